"""Confirming PDF and PostScript where PRONOM's signatures miss, as if anything precedes the header."""

import mmap
import re
from pathlib import Path

import pikepdf

from ...errors import MigrationError
from ...formats import Family
from .claims import claimed_level, exchange_standard
from .dsc import HEADER, statements_of
from .envelope import has_pdf_header
from .formats import AI_FILE_FORMATS, EXCHANGE_STANDARDS
from .illustrator import private_data
from .read import text_of

#: The first line of a program. Fonts and TeX's sources have others that start with %!.
_FIRST_LINE = re.compile(
    rb"%!(?:PS(?:-Adobe-?(?P<version>\d\.\d)?)?)?(?:[ \t].*?)?(?:EPSF-(?P<eps>\d\.\d).*)?"
)
#: What may precede it: a printer's job commands, or the character that ends a job.
_FOR_A_PRINTER = re.compile(rb"(?:\s|\x04|\x1b%-12345X|\x1bE|\x01M|@PJL[^\r\n]*+)*+")
_PRINTS_A_PAGE = re.compile(rb"(?:\A|[\r\n])[^%\r\n]*?(?<![\w.-])showpage(?![\w.-])")
_AI_FILE_FORMAT = re.compile(rb"%AI5_FileFormat (\d{1,2})\b")
#: A program that states no version follows the first, which asks for no more than the %!.
_FIRST_VERSION = "1.0"


def _puid(family: Family, version: str) -> str:
    return next((puid for puid, name in family.versions.items() if version and name == version), "")


def _illustrator_puid(header: bytes, family: Family) -> str:
    found = _AI_FILE_FORMAT.search(header)
    puid = AI_FILE_FORMATS.get(int(found[1]), "") if found else ""
    return puid if puid in family.versions else ""


def _pdf_puid(document: pikepdf.Pdf, family: Family) -> str:
    """As in PRONOM, a claim to PDF/A or PDF/X goes before the version."""
    if family.name == "ai":
        private = private_data(document.pages[0].obj)
        header = None if private is None else private.get("/AIMetaData", private.get("/AIPrivateData1"))
        return _illustrator_puid(header.read_bytes(), family) if isinstance(header, pikepdf.Stream) else ""
    if level := claimed_level(document):
        return _puid(family, level) if family.name == "pdfa" else ""
    if puid := EXCHANGE_STANDARDS.get(exchange_standard(document)):
        return puid if puid in family.versions else ""
    return _puid(family, document.pdf_version) or _puid(family, text_of(document.Root.get("/Version")))


def _recognise_pdf(path: Path, family: Family) -> str:
    if not has_pdf_header(path):
        return ""
    with pikepdf.open(path) as document:
        return _pdf_puid(document, family) if document.pages else ""


def _prints_a_page(path: Path) -> bool:
    with open(path, "rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return _PRINTS_A_PAGE.search(data) is not None


def _recognise_postscript(path: Path, family: Family) -> str:
    """The program is not run here. It has to start as one does, and print a page or state its box."""
    statements = statements_of(path)
    header = statements.parts.get(HEADER, b"")
    first_line = _FIRST_LINE.fullmatch(b"".join(header.splitlines()[:1]))
    if not first_line or not _FOR_A_PRINTER.fullmatch(
        statements.parts.get("the bytes before the header", b"")
    ):
        return ""
    if not statements.bounding_box and not _prints_a_page(path):
        return ""
    if family.name == "ai-ps":
        return _illustrator_puid(header, family)
    if family.name == "eps":
        version = (first_line["eps"] or b"").decode()
        return _puid(family, version) or _puid(family, version.removesuffix(".0"))
    return _puid(family, (first_line["version"] or b"").decode() or _FIRST_VERSION)


def recognise(path: Path, family: Family) -> str:
    """The PUID of the file's version if it is of this family, else ""."""
    try:
        return _recognise_pdf(path, family) if family.group == "pdf" else _recognise_postscript(path, family)
    except (pikepdf.PdfError, pikepdf.PasswordError, MigrationError):
        return ""
