"""LibreOffice with a private profile and macros off. It stays running between files where it can."""

import functools
import os
import shutil
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

import orjson

from ...errors import ConversionError
from ...tools.processes import Resident, run
from ...tools.programs import SOFFICE
from .formats import ODF_EXTENSIONS

#: The path, name and value of each setting of the private profile.
_SETTINGS = (
    ("Common/Security/Scripting", "DisableMacrosExecution", "true"),
    ("Common/Security/Scripting", "MacroSecurityLevel", "3"),  # very high
    ("Common/Security/Scripting", "BlockUntrustedRefererLinks", "true"),
    ("Common/Security/Scripting", "DisableActiveContent", "true"),
    ("Common/Save/Document", "GenerateThumbnail", "false"),
    ("Common/Save/URL", "FileSystem", "false"),  # so that only relative links lead into scratch space
    # Embedded objects stay as they are, since nothing would check their conversion.
    ("Common/Filter/Microsoft/Import", "MathTypeToMath", "false"),
    ("Common/Filter/Microsoft/Import", "WinWordToWriter", "false"),
    ("Common/Filter/Microsoft/Import", "ExcelToCalc", "false"),
    ("Common/Filter/Microsoft/Import", "PowerPointToImpress", "false"),
    ("Common/Misc", "UseLocking", "false"),
    ("Writer/Content/Update", "Link", "2"),  # never
    ("Calc/Content/Update", "Link", "1"),  # never
    ("Calc/Formula/Load", "OOXMLRecalcMode", "1"),  # keep the stored values
    ("Calc/Formula/Load", "ODFRecalcMode", "1"),
    ("Common/Font/Substitution", "Replacement", "true"),
)
#: Else it may draw Symbol with Ghostscript's font of that name, in which it does not find the signs.
_SYMBOL_FONT = (
    '<item oor:path="/org.openoffice.Office.Common/Font/Substitution/FontPairs">'
    '<node oor:name="_0" oor:op="replace">'
    '<prop oor:name="Always"><value>true</value></prop>'
    '<prop oor:name="OnScreenOnly"><value>false</value></prop>'
    '<prop oor:name="ReplaceFont"><value>Symbol</value></prop>'
    '<prop oor:name="SubstituteFont"><value>OpenSymbol</value></prop>'
    "</node></item>"
)
#: LibreOffice falls back on this type for whatever it does not recognise, and shows its bytes as letters.
_WITHOUT_PLAIN_TEXT = (
    '<item oor:path="/org.openoffice.TypeDetection.Types/Types/generic_Text">'
    '<prop oor:name="DetectService" oor:op="fuse"><value>none</value></prop></item>'
)
#: LibreOfficeKit is in one of these. A build that has merged its libraries leaves a stub for the first.
_KIT_LIBRARIES = ("libsofficeapp.so", "libmergedlo.so")
_LARGEST_STUB = 1000  # bytes
_PDF_FILTERS = {
    "text": "writer_pdf_Export",
    "sheet": "calc_pdf_Export",
    "slides": "impress_pdf_Export",
    "drawing": "draw_pdf_Export",
}
#: Every page, with bookmarks and tags, and pictures as they are.
PDF_OPTIONS: dict[str, int] = {
    "UseLosslessCompression": True,
    "ReduceImageResolution": False,
    "UseTaggedPDF": True,
    "ExportBookmarks": True,
    "ExportHiddenSlides": True,
    "ExportNotes": True,
    "ExportFormFields": False,
}


@functools.cache
def _profile(reads_plain_text: bool) -> Path:
    """A new user profile for this process, apart from the user's own and those of other workers."""
    profile = Path(tempfile.mkdtemp(prefix="libreoffice-"))
    (profile / "user").mkdir()
    items = "".join(
        f'<item oor:path="/org.openoffice.Office.{path}"><prop oor:name="{name}" oor:op="fuse">'
        f"<value>{value}</value></prop></item>"
        for path, name, value in _SETTINGS
    )
    items += _SYMBOL_FONT
    if not reads_plain_text:
        items += _WITHOUT_PLAIN_TEXT
    (profile / "user/registrymodifications.xcu").write_text(
        f'<?xml version="1.0"?><oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>'
    )
    return profile


@functools.cache
def _kit(program: str, reads_plain_text: bool) -> Resident | None:
    """LibreOfficeKit in a process of its own, or None where `soffice` is a wrapper or another system's."""
    folder = Path(os.path.realpath(program)).parent
    for name in _KIT_LIBRARIES:
        library = folder / name
        if library.exists() and library.stat().st_size > _LARGEST_STUB:
            host = Path(__file__).with_name("libreoffice_host.py")
            arguments = [sys.executable, "-I", str(host), str(library), _profile(reads_plain_text).as_uri()]
            return Resident("LibreOffice", arguments, {"SAL_USE_VCLPLUGIN": "svp"})  # needs no display
    return None


def _filter_options(options: Mapping[str, int]) -> str:
    """The options as the JSON that LibreOffice's export filters take."""
    typed = {}
    for name, value in options.items():
        uno_type = "boolean" if isinstance(value, bool) else "long"
        typed[name] = {"type": uno_type, "value": str(value).lower()}
    return orjson.dumps(typed).decode()


def _export_by_kit(
    kit: Resident, source: Path, destination: Path, filter_options: str, timeout: float
) -> str:
    """Returns what LibreOffice had to say."""
    extension = destination.suffix[1:]
    target = "odf" if extension in ODF_EXTENSIONS.values() else extension
    request = [source.as_uri(), destination.as_uri(), target, filter_options]
    answer = kit.ask(orjson.dumps(request).decode(), timeout)
    return str(orjson.loads(answer))


def _command_targets(group: str, extension: str, filter_options: str) -> list[str]:
    """What to try after `--convert-to`. The command cannot be asked for the kind of a document."""
    if filter_options:
        return [f"{extension}:{_PDF_FILTERS[group]}:{filter_options}"]
    if extension in ODF_EXTENSIONS.values():  # it fails for those of another kind
        return list(dict.fromkeys((extension, *ODF_EXTENSIONS.values())))
    return [extension]


def _export_by_command(
    source: Path, targets: list[str], destination: Path, profile: Path, timeout: float
) -> str:
    """Start LibreOffice for this one file. Returns what it had to say."""
    problem = ""
    with tempfile.TemporaryDirectory() as folder:  # LibreOffice chooses the output's name
        for target in targets:
            arguments = [SOFFICE.path(), f"-env:UserInstallation={profile.as_uri()}", "--headless"]
            arguments += ["--convert-to", target, "--outdir", folder]
            problem = run([*arguments, source], timeout).stderr
            if output := next(Path(folder).iterdir(), None):
                shutil.move(output, destination)
                break
    return problem


def export(
    source: Path,
    group: str,
    destination: Path,
    timeout: float,
    *,
    options: Mapping[str, int] | None = None,
    is_plain_text: bool = False,
) -> None:
    """Save `source`, which is expected to be of `group`, in the format of `destination`'s extension.

    Any extension of OpenDocument gives the kind of document that LibreOffice finds in the file. `options` are
    for the PDF export filter.
    """
    filter_options = _filter_options(options) if options else ""
    kit = _kit(SOFFICE.path(), is_plain_text)
    if kit:
        problem = _export_by_kit(kit, source, destination, filter_options, timeout)
    else:
        targets = _command_targets(group, destination.suffix[1:], filter_options)
        problem = _export_by_command(source, targets, destination, _profile(is_plain_text), timeout)
    if not destination.exists():
        raise ConversionError(
            f"LibreOffice could not convert it ({problem}). It may be locked by a password, or of a "
            "variant that is not supported. Keep the file as it is, or use a command rule."
        )


def save_recalculated(source: Path, destination: Path, timeout: float) -> bool:
    """Save a text document with its fields as they show. Returns whether that could be done.

    LibreOffice works them out only as it lays out the pages. So the open document is printed first, which
    only LibreOfficeKit can do.
    """
    kit = _kit(SOFFICE.path(), False) if SOFFICE.find() else None
    if kit is None:
        return False
    printed = destination.with_suffix(".pdf")
    request = [source.as_uri(), printed.as_uri(), "pdf", "", destination.as_uri(), "odt", ""]
    kit.ask(orjson.dumps(request).decode(), timeout)
    return destination.exists()
