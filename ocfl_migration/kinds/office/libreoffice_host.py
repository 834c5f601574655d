"""A program that holds LibreOfficeKit: one JSON request a line in, one JSON problem (or "") a line out."""

import ctypes
import json
import os
import sys
from typing import Any

# Places in the function tables of LibreOfficeKit.h, which only ever grow at their end.
_OFFICE_GET_ERROR = 3
_OFFICE_DOCUMENT_LOAD_WITH_OPTIONS = 4
_DOCUMENT_DESTROY = 1
_DOCUMENT_SAVE_AS = 2
_DOCUMENT_GET_TYPE = 3

#: By LibreOfficeKitDocumentType.
_ODF_EXTENSIONS = {0: b"odt", 1: b"ods", 2: b"odp", 3: b"odg"}

_LOAD_OPTIONS = b"Batch=true,EnableMacrosExecution=false,MacroSecurityLevel=3"
_STDOUT = 1
_STDERR = 2


def _call(handle: int, place: int, result_type: Any, *arguments: bytes | None) -> Any:
    """Call a method that takes strings. A handle points to a pointer to its table of functions."""
    pointer_array = ctypes.POINTER(ctypes.c_void_p)
    table = ctypes.cast(handle, pointer_array)[0]
    address = ctypes.cast(table, pointer_array)[place]
    argument_types = [ctypes.c_char_p] * len(arguments)
    prototype = ctypes.CFUNCTYPE(result_type, ctypes.c_void_p, *argument_types)
    return prototype(address)(handle, *arguments)


def _start(library: str, profile: str) -> int:
    hook = ctypes.CDLL(library).libreofficekit_hook_2
    hook.restype = ctypes.c_void_p
    office = hook(os.fsencode(os.path.dirname(library)), profile.encode())
    if not office:
        sys.exit("LibreOfficeKit did not start")
    return int(office)


def _last_error(office: int) -> str:
    message: bytes = _call(office, _OFFICE_GET_ERROR, ctypes.c_char_p) or b"no message"
    return message.decode(errors="replace")


def _convert(office: int, request: list[str]) -> str:
    """Load one document and save it, once or more. Returns the problem, or "".

    A request is the source, and then a destination, its extension and the filter's options for each save.
    The extension "odf" stands for that of the kind of document which was loaded.
    """
    source, *saves = (text.encode() for text in request)
    document = _call(office, _OFFICE_DOCUMENT_LOAD_WITH_OPTIONS, ctypes.c_void_p, source, _LOAD_OPTIONS)
    if not document:
        return _last_error(office)
    problem = ""
    while saves and not problem:
        destination, extension, options, *saves = saves
        if extension == b"odf":
            extension = _ODF_EXTENSIONS.get(_call(document, _DOCUMENT_GET_TYPE, ctypes.c_int), extension)
        saved = _call(document, _DOCUMENT_SAVE_AS, ctypes.c_int, destination, extension, options or None)
        problem = "" if saved else _last_error(office)
    _call(document, _DOCUMENT_DESTROY, None)
    return problem


def main(library: str, profile: str) -> None:
    """Answer requests until the input ends. `library` is a path, and `profile` a file URL."""
    answers = os.fdopen(os.dup(_STDOUT), "w", buffering=1)
    os.dup2(_STDERR, _STDOUT)  # what LibreOffice prints must not pass for an answer
    office = _start(library, profile)
    for line in sys.stdin:
        problem = _convert(office, json.loads(line))
        answers.write(json.dumps(problem) + "\n")
    os._exit(0)  # LibreOffice's own exit handlers crash outside its main program


if __name__ == "__main__":
    main(*sys.argv[1:])
