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

_SETTINGS = (
    ("Common/Security/Scripting", "DisableMacrosExecution", "true"),
    ("Common/Security/Scripting", "MacroSecurityLevel", "3"),
    ("Common/Security/Scripting", "BlockUntrustedRefererLinks", "true"),
    ("Common/Security/Scripting", "DisableActiveContent", "true"),
    ("Common/Save/Document", "GenerateThumbnail", "false"),
    ("Common/Misc", "UseLocking", "false"),
    ("Writer/Content/Update", "Link", "2"),  # never
    ("Calc/Content/Update", "Link", "1"),  # never
    ("Calc/Formula/Load", "OOXMLRecalcMode", "1"),  # keep the stored values
    ("Calc/Formula/Load", "ODFRecalcMode", "1"),
)
_PDF_FILTERS = {"text": "writer_pdf_Export", "sheet": "calc_pdf_Export", "slides": "impress_pdf_Export"}
#: Every page, with bookmarks and tags, and pictures as they are.
PDF_OPTIONS = {
    "UseLosslessCompression": True,
    "ReduceImageResolution": False,
    "UseTaggedPDF": True,
    "ExportBookmarks": True,
    "ExportHiddenSlides": True,
    "ExportNotes": True,
    "ExportFormFields": False,
}


@functools.cache
def _profile() -> Path:
    profile = Path(tempfile.mkdtemp(prefix="libreoffice-"))
    (profile / "user").mkdir()
    items = "".join(
        f'<item oor:path="/org.openoffice.Office.{path}"><prop oor:name="{name}" oor:op="fuse">'
        f"<value>{value}</value></prop></item>"
        for path, name, value in _SETTINGS
    )
    (profile / "user/registrymodifications.xcu").write_text(
        f'<?xml version="1.0"?><oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>'
    )
    return profile


@functools.cache
def _kit(program: str) -> Resident | None:
    """LibreOfficeKit in a process of its own, or None where `soffice` is a wrapper or another system's."""
    folder = Path(os.path.realpath(program)).parent
    for name in ("libsofficeapp.so", "libmergedlo.so"):
        if (folder / name).exists() and (folder / name).stat().st_size > 1000:
            host = Path(__file__).with_name("libreoffice_host.py")
            arguments = [sys.executable, "-I", str(host), str(folder / name), _profile().as_uri()]
            return Resident("LibreOffice", arguments, {"SAL_USE_VCLPLUGIN": "svp"})
    return None


def export(
    source: Path, kind: str, destination: Path, timeout: float, options: Mapping[str, object] | None = None
) -> None:
    """Save `source` in the format of `destination`'s extension."""
    extension = destination.suffix[1:]
    typed = {
        key: {"type": "boolean" if isinstance(value, bool) else "long", "value": str(value).lower()}
        for key, value in (options or {}).items()
    }
    settings = orjson.dumps(typed).decode() if typed else ""
    if kit := _kit(SOFFICE.path()):
        request = [source.as_uri(), destination.as_uri(), extension, settings]
        problem = orjson.loads(kit.ask(orjson.dumps(request).decode(), timeout))
    else:
        wanted = f"{extension}:{_PDF_FILTERS[kind]}:{settings}" if typed else extension
        with tempfile.TemporaryDirectory() as folder:
            start = [SOFFICE.path(), f"-env:UserInstallation={_profile().as_uri()}", "--headless"]
            problem = run([*start, "--convert-to", wanted, "--outdir", folder, source], timeout).stderr
            for made in Path(folder).iterdir():
                shutil.move(made, destination)
    if not destination.exists():
        raise ConversionError(
            f"LibreOffice could not convert it ({problem}). It may be damaged, locked by a password, or of a "
            "version that LibreOffice cannot read."
        )
