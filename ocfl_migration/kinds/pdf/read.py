"""What a PDF holds: its structure through pikepdf, its text and looks through PDFium."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pikepdf

from ...errors import RefusedError, needs_password, unreadable
from ...files import File
from ...limits import Limits

#: Where the catalog's PieceInfo keeps an XMP packet that PDF/A does not permit as it is.
PIECE = "/OCFLMigration"


def open_pdf(path: Path, limits: Limits) -> Any:
    try:
        pdf = pikepdf.open(path)
    except pikepdf.PasswordError:
        raise needs_password() from None
    except pikepdf.PdfError as error:
        cause = str(error).replace(str(path), path.name)
        raise unreadable(f"the PDF cannot be read: {cause}.") from None
    limits.enforce("pages", len(pdf.pages), f"{len(pdf.pages):,} pages")
    return pdf


def dictionaries(pdf: Any) -> Iterator[Any]:
    """Every dictionary and stream that the document uses, direct ones too, once each."""
    seen = set()
    stack = [pdf.Root]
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
        stack.extend(
            c for c in children if isinstance(c, pikepdf.Dictionary | pikepdf.Array | pikepdf.Stream)
        )


def is_dictionary(item: Any) -> bool:
    return isinstance(item, pikepdf.Dictionary)


def lacks_program(font: Any) -> bool:
    """Whether this is the dictionary of a font that the file does not embed."""
    if font.get("/Subtype") not in ("/Type1", "/MMType1", "/TrueType", "/CIDFontType0", "/CIDFontType2"):
        return False
    descriptor = font.get("/FontDescriptor")
    return not is_dictionary(descriptor) or not {"/FontFile", "/FontFile2", "/FontFile3"} & descriptor.keys()


def missing_fonts(every: list[Any]) -> list[str]:
    return sorted({str(font.get("/BaseFont", "/?"))[1:] for font in every if lacks_program(font)})


def annotations(page: Any) -> list[Any]:
    listed = page.get("/Annots")
    return [item for item in listed if is_dictionary(item)] if isinstance(listed, pikepdf.Array) else []


def is_attachment(item: Any) -> bool:
    return is_dictionary(item.get("/EF"))


@contextmanager
def rendered(path: Path) -> Iterator[Any]:
    """The document in PDFium."""
    import pypdfium2

    try:
        document = pypdfium2.PdfDocument(path)
    except pypdfium2.PdfiumError as error:
        raise unreadable(f"the PDF cannot be drawn: {error}") from None
    try:
        yield document
    finally:
        document.close()


def page_text(page: Any) -> str:
    return str(page.get_textpage().get_text_range())


def draw(page: Any, scale: float) -> Any:
    """The page as an RGB Pillow image; `scale` is pixels per point."""
    return page.render(scale=scale).to_pil().convert("RGB")


def pages_of(files: Sequence[File]) -> Iterator[Any]:
    for file in files:
        with rendered(file.path) as document:
            for page in document:
                yield page
                page.close()


def preview(file: File, side: int, limits: Limits) -> Any:
    """The first page, within `side` pixels."""
    with rendered(file.path) as document:
        return draw(document[0], side / max(document[0].get_size()))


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
            "fonts_embedded": not missing_fonts(list(dictionaries(document))),
        }
