"""What a PDF holds: its structure through pikepdf, its text and appearance through PDFium."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

import pikepdf

from ...errors import RefusedError, needs_password, unreadable
from ...files import File
from ...limits import Limits

if TYPE_CHECKING:
    from PIL.Image import Image
    from pypdfium2 import PdfDocument, PdfPage

#: Where the catalog's PieceInfo keeps an XMP packet that PDF/A does not permit as it is.
PIECE_INFO_KEY = "/OCFLMigration"

#: The fonts that have a font program. Type 0 leaves that to its descendant, and Type 3 draws its own glyphs.
_FONTS_WITH_PROGRAM = ("/Type1", "/MMType1", "/TrueType", "/CIDFontType0", "/CIDFontType2")
_FONT_FILE_KEYS = {"/FontFile", "/FontFile2", "/FontFile3"}
_CONTAINERS = (pikepdf.Dictionary, pikepdf.Array, pikepdf.Stream)


def open_pdf(path: Path, limits: Limits) -> pikepdf.Pdf:
    """The document in pikepdf. Raises if it needs a password, is damaged or has too many pages."""
    try:
        pdf = pikepdf.open(path)
    except pikepdf.PasswordError:
        raise needs_password() from None
    except pikepdf.PdfError as error:
        cause = str(error).replace(str(path), path.name)
        raise unreadable(f"the PDF cannot be read: {cause}.") from None
    limits.enforce("pages", len(pdf.pages), f"{len(pdf.pages):,} pages")
    return pdf


def all_dictionaries(pdf: pikepdf.Pdf) -> Iterator[pikepdf.Object]:
    """Every dictionary and stream that the document uses, direct ones too, once each."""
    seen = set()
    stack: list[pikepdf.Object] = [pdf.Root]
    while stack:
        item = stack.pop()
        if item.is_indirect:
            if item.objgen in seen:
                continue
            seen.add(item.objgen)
        if isinstance(item, pikepdf.Array):
            children = list(item)
        else:
            yield item
            children = [value for _, value in item.items()]
        stack.extend(child for child in children if isinstance(child, _CONTAINERS))


def is_dictionary(item: object) -> TypeGuard[pikepdf.Dictionary]:
    """Whether it is a dictionary. A damaged file can have any type of object under any key."""
    return isinstance(item, pikepdf.Dictionary)


def subdictionary(dictionary: pikepdf.Object, key: str) -> pikepdf.Object:
    """The dictionary under an optional key, or an empty one."""
    return dictionary.get(key, pikepdf.Dictionary())


def lacks_program(font: pikepdf.Object) -> bool:
    """Whether this is the dictionary of a font that the file does not embed."""
    if font.get("/Subtype") not in _FONTS_WITH_PROGRAM:
        return False
    descriptor = font.get("/FontDescriptor")
    return not is_dictionary(descriptor) or not _FONT_FILE_KEYS & descriptor.keys()


def font_name(font: pikepdf.Object) -> str:
    """The font's PostScript name, or "?"."""
    return str(font.get("/BaseFont", "/?"))[1:]


def missing_fonts(dictionaries: Sequence[pikepdf.Object]) -> list[str]:
    """The names of the fonts among `dictionaries` that are not embedded."""
    return sorted({font_name(font) for font in dictionaries if lacks_program(font)})


def annotations(page: pikepdf.Object) -> list[pikepdf.Dictionary]:
    """The annotations of a page dictionary, links and form fields among them."""
    entries = page.get("/Annots")
    if not isinstance(entries, pikepdf.Array):
        return []
    return [entry for entry in entries if is_dictionary(entry)]


def is_attachment(dictionary: pikepdf.Object) -> bool:
    """Whether this is the file specification of an embedded file."""
    return is_dictionary(dictionary.get("/EF"))


@contextmanager
def open_in_pdfium(path: Path) -> Iterator["PdfDocument"]:
    """The document in PDFium, which can draw its pages and extract their text."""
    import pypdfium2

    try:
        document = pypdfium2.PdfDocument(path)
    except pypdfium2.PdfiumError as error:
        raise unreadable(f"the PDF cannot be drawn: {error}") from None
    try:
        yield document
    finally:
        document.close()


def page_text(page: "PdfPage") -> str:
    """All the text of a page, in PDFium's reading order."""
    return str(page.get_textpage().get_text_range())


def draw(page: "PdfPage", scale: float) -> "Image":
    """The page as an RGB image; `scale` is pixels per point."""
    image: Image = page.render(scale=scale).to_pil()
    return image.convert("RGB")


def pages_of(files: Sequence[File]) -> Iterator["PdfPage"]:
    """The pages of all the files in turn. Each page is closed when the next is asked for."""
    for file in files:
        with open_in_pdfium(file.path) as document:
            for page in document:
                yield page
                page.close()


def preview(file: File, side: int, limits: Limits) -> "Image":
    """The first page, within `side` pixels."""
    with open_in_pdfium(file.path) as document:
        page = document[0]
        return draw(page, side / max(page.get_size()))


def measure(file: File, limits: Limits) -> dict[str, Any]:
    """What a rule's `where` can ask of a PDF. Of one that needs a password, only that is known."""
    try:
        document = open_pdf(file.path, limits)
    except RefusedError:
        return {"encrypted": True}
    with document:
        return {
            "encrypted": document.is_encrypted,
            "pages": len(document.pages),
            "fonts_embedded": not missing_fonts(list(all_dictionaries(document))),
        }
