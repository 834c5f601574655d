"""`odf`: OpenDocument by LibreOffice, with what that alters put back, and the source's parts carried."""

import re
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import unquote

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import ConversionError
from ....limits import Limits
from ....text import counted
from ..document import Document
from ..formats import FORMATS
from ..more_formats import OF_SEVERAL_KINDS
from ..read.odf.names import HREF, OFFICE, STYLE
from ..read.odf.package import Package
from ..read.package import local_name, read_members
from ..staging import unstaged
from . import fields, results
from .early_dates import restore_days
from .field_names import add_field_names
from .freezing import freeze_changing_fields
from .omissions import restore_omissions
from .package import add_member, carry, write
from .properties import remove_dates_of_the_run, restore_properties
from .source import export, read_source, traces_of

#: A link counts from inside the package, as if that were a folder.
_OUT_OF_THE_PACKAGE = "../"
#: By the name of the element in a package's body.
_GROUPS = {"text": "text", "spreadsheet": "sheet", "presentation": "slides", "drawing": "drawing"}
_IN_THE_PROFILE = re.compile(r"/libreoffice-\w+/user/")


def _exported_package(path: Path, limits: Limits) -> Package:
    members = read_members(path.read_bytes(), limits)
    for name, data in members.items():
        if name.endswith((".xml", ".rdf")):
            members[name] = unstaged(data.decode("latin-1"), start=_OUT_OF_THE_PACKAGE).encode("latin-1")
    return Package(members)


def _embed_sounds(package: Package, sounds: Mapping[str, bytes]) -> None:
    """LibreOffice unpacks a presentation's sounds into its profile, and links to them there."""
    numbers = {name: number for number, name in enumerate(sounds, 1)}
    for part in package.content, package.styles:
        for element in part.iterfind(f".//*[@{HREF}]"):
            address = unquote(element.get(HREF))
            if not _IN_THE_PROFILE.search(address):
                continue
            name = address.rpartition("/")[2]
            element.set(HREF, f"Media/sound{numbers[name]}.wav" if name in sounds else "")
            if name in sounds:
                add_member(package, element.get(HREF), sounds[name])


def _switch_off_empty_headers(package: Package) -> None:
    """The import libraries give a sheet a header of no size, with which LibreOffice prints blank pages."""
    if package.body.tag != OFFICE + "spreadsheet":
        return
    for element in package.styles.iter(STYLE + "header", STYLE + "footer"):
        if not len(element):
            element.set(STYLE + "display", "false")


def _restore(package: Package, source: Document, request: Request) -> None:
    results.restore_times(source, package)
    restore_properties(package, source.properties)
    restore_omissions(source, package, request)
    if count := results.restore_results(source, package, request.limits):
        request.notes.append(
            f"restored the saved results of {counted(count, 'formula')}, which LibreOffice calculates anew"
        )
    if count := restore_days(source, package, request.limits):
        request.notes.append(f"renumbered {counted(count, 'date')} before March 1900, to keep the day")
    count = fields.restore_results(source, package, request.limits)
    count += freeze_changing_fields(source, package, request)
    if count:
        request.notes.append(f"turned {counted(count, 'field')} into text, to keep the saved results")


def _hold_to_group(package: Package, puid: str) -> None:
    """Another kind of document than the format has was made by a filter for another format."""
    family, kind = FORMATS.get(puid), local_name(package.body)
    if family and family.name not in OF_SEVERAL_KINDS and family.group != _GROUPS[kind]:
        raise ConversionError(
            f"LibreOffice does not take it for {family.title}, but for a {kind} document of another format. "
            "Keep the file as it is, or use a command rule.",
            code=ReasonCode.UNSUPPORTED,
        )


def mended(exported: Path, source: Document, request: Request) -> Package:
    """The package that LibreOffice has written, without traces of this run."""
    package = _exported_package(exported, request.limits)
    _hold_to_group(package, request.source_format)
    remove_dates_of_the_run(package)
    fields.empty_live_fields(package)
    _switch_off_empty_headers(package)
    _embed_sounds(package, source.sounds)
    _restore(package, source, request)
    if package.body.tag == OFFICE + "spreadsheet" and (names := traces_of(request).field_names):
        add_field_names(package, names)
        request.notes.append(f"added a first row with the names of {counted(len(names), 'field')}")
    return package


def convert(request: Request) -> None:
    """Write OpenDocument of the kind that the source turns out to be, whatever the destination is called."""
    source = read_source(request)
    export(request, request.destination)
    package = mended(request.destination, source, request)
    carry(package, source.parts)
    write(package, request.destination)
