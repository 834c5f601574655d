"""A program that holds LibreOfficeKit: one JSON request a line in, one JSON problem (or "") a line out."""

import ctypes
import json
import os
import sys
from typing import Any

# Places in the function tables of LibreOfficeKit.h, which only ever grow at their end.
_OFFICE_ERROR, _OFFICE_LOAD = 3, 4
_DOCUMENT_DESTROY, _DOCUMENT_SAVE = 1, 2


def _call(handle: int, place: int, result: Any, *arguments: bytes | None) -> Any:
    pointers = ctypes.POINTER(ctypes.c_void_p)
    function = ctypes.cast(ctypes.cast(handle, pointers)[0], pointers)[place]
    prototype = ctypes.CFUNCTYPE(result, ctypes.c_void_p, *[ctypes.c_char_p] * len(arguments))
    return prototype(function)(handle, *arguments)


def main(library: str, profile: str) -> None:
    answers = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)  # LibreOffice prints
    hook = ctypes.CDLL(library).libreofficekit_hook_2
    hook.restype = ctypes.c_void_p
    office = hook(os.fsencode(os.path.dirname(library)), profile.encode())
    if not office:
        sys.exit("LibreOfficeKit did not start")
    for line in sys.stdin:
        source, destination, extension, settings = (text.encode() for text in json.loads(line))
        options = b"Batch=true,EnableMacrosExecution=false,MacroSecurityLevel=3"
        document = _call(office, _OFFICE_LOAD, ctypes.c_void_p, source, options)
        saved = document and _call(
            document, _DOCUMENT_SAVE, ctypes.c_int, destination, extension, settings or None
        )
        problem = b"" if saved else _call(office, _OFFICE_ERROR, ctypes.c_char_p) or b"no message"
        if document:
            _call(document, _DOCUMENT_DESTROY, None)
        answers.write(json.dumps(problem.decode(errors="replace")) + "\n")
    os._exit(0)  # LibreOffice's own exit handlers crash outside its main program


if __name__ == "__main__":
    main(*sys.argv[1:])
