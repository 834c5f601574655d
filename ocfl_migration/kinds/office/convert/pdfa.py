"""`office-pdfa`: LibreOffice exports PDF/A, which is then repaired and validated as any other PDF."""

import tempfile
from dataclasses import replace
from pathlib import Path

import pikepdf
from lxml import etree

from ....convert.protocol import Request
from ...pdf.convert.pdfa import make_conform
from ...pdf.read import annotations, open_pdf, subdictionary
from .. import information, libreoffice
from ..document import Document, StoryKind
from ..formats import ODF_EXTENSIONS
from ..read.odf.names import OFFICE, STYLE, TEXT
from ..read.odf.package import Package
from ..staging import staged, unstaged
from .odf import mended
from .package import write
from .source import export, read_source, source_group, traces_of

_NO_STYLE = "Default_20_Style"
_LINK_STYLE = "PlainLink"


def _has_fields_or_links(source: Document) -> bool:
    stories = (story for stories in source.stories.values() for story in stories)
    runs = (run for story in stories for paragraph in story.all_paragraphs() for run in paragraph.runs)
    return any(run.field is not None or run.link for run in runs)


def _give_links_a_style(package: Package) -> None:
    """LibreOffice leaves a link out of a PDF unless it has a character style. This one changes nothing."""
    attributes = {STYLE + "name": _LINK_STYLE, STYLE + "family": "text"}
    etree.SubElement(package.styles.find(OFFICE + "styles"), STYLE + "style", attributes)
    for link in (*package.content.iter(TEXT + "a"), *package.styles.iter(TEXT + "a")):
        for attribute in (TEXT + "style-name", TEXT + "visited-style-name"):
            if link.get(attribute) == _NO_STYLE:
                link.set(attribute, _LINK_STYLE)


def _export_pdf(request: Request, source: Document, destination: Path) -> None:
    level = request.options.get("level", "2b")
    options = libreoffice.PDF_OPTIONS | {"SelectPdfVersion": int(level[0])}  # 1 to 3 are PDF/A's parts
    traces = traces_of(request)
    if traces.has_speaker_notes or any(place.kind == StoryKind.SPEAKER_NOTES for place in source.stories):
        options["ExportNotesPages"] = True  # they follow the slides
    group = source_group(request)
    if not (traces.field_names or (group == "text" and _has_fields_or_links(source))):
        export(request, destination, options)
        return
    draft = destination.with_suffix(f".{ODF_EXTENSIONS[group]}")  # only OpenDocument can be mended
    export(request, draft)
    package = mended(draft, source, request)
    _give_links_a_style(package)
    write(package, draft)
    with staged(replace(request.sources[0], path=draft)) as path:
        libreoffice.export(path, group, destination, request.timeout, options=options)


def _restore_links(pdf: pikepdf.Pdf) -> None:
    for page in pdf.pages:
        for annotation in annotations(page.obj):
            action = subdictionary(annotation, "/A")
            for key in ("/URI", "/F"):
                if isinstance(action.get(key), pikepdf.String):
                    action[key] = pikepdf.String(unstaged(str(action[key])))


def _restore_properties(pdf: pikepdf.Pdf, source: Document) -> None:
    """LibreOffice dates the PDF today, and writes only four of the source's properties."""
    if "/CreationDate" in pdf.docinfo:
        del pdf.docinfo["/CreationDate"]
    for name, value in source.properties.items():
        key, text = information.entry(name, value)
        pdf.docinfo[key] = text
    if "/Metadata" in pdf.Root:  # it is written anew from those
        del pdf.Root.Metadata


def convert(request: Request) -> None:
    """Write PDF/A, with the source's properties and links, and its parts carried."""
    source = read_source(request)
    with tempfile.TemporaryDirectory() as folder:
        exported, completed = Path(folder, "exported.pdf"), Path(folder, "completed.pdf")
        _export_pdf(request, source, exported)
        with open_pdf(exported, request.limits) as pdf:
            _restore_links(pdf)
            _restore_properties(pdf, source)
            pdf.save(completed)
        make_conform(completed, request, {part.name: part.data for part in source.parts})
