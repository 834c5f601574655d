"""What a PDF holds: its structure through pikepdf, its text and appearance through PDFium."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard, cast
from urllib.parse import unquote

import pikepdf

from ...errors import RefusedError, needs_password, unreadable, unsupported
from ...files import File
from ...limits import Limits

if TYPE_CHECKING:
    from PIL.Image import Image
    from pypdfium2 import PdfDocument, PdfPage

#: The fonts that have a font program. Type 0 leaves that to its descendant, and Type 3 draws its own glyphs.
_FONTS_WITH_PROGRAM = ("/Type1", "/MMType1", "/TrueType", "/CIDFontType0", "/CIDFontType2")
_FONT_FILE_KEYS = {"/FontFile", "/FontFile2", "/FontFile3"}
#: The entries of an annotation that say how it looks.
_ANNOTATION_LOOKS = (
    "/Subtype",
    "/Rect",
    "/AP",
    "/AS",
    "/C",
    "/IC",
    "/CA",
    "/BS",
    "/Border",
    "/QuadPoints",
    "/InkList",
)
#: How deep fields, or forms that draw forms, are followed. In a damaged file they can run in a circle.
DEEPEST_NESTING = 64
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


def reachable(start: pikepdf.Object) -> Iterator[pikepdf.Object]:
    """Every dictionary, stream and array that `start` leads to, direct ones too, once each."""
    seen = set()
    stack = [start]
    while stack:
        item = stack.pop()
        if item.is_indirect:
            if item.objgen in seen:
                continue
            seen.add(item.objgen)
        yield item
        children = list(item) if isinstance(item, pikepdf.Array) else [value for _, value in item.items()]
        stack.extend(child for child in children if isinstance(child, _CONTAINERS))


def all_dictionaries(pdf: pikepdf.Pdf) -> Iterator[pikepdf.Object]:
    """Every dictionary and stream that the document uses."""
    return (item for item in reachable(pdf.Root) if not isinstance(item, pikepdf.Array))


def is_dictionary(item: object) -> TypeGuard[pikepdf.Dictionary]:
    """Whether it is a dictionary. A damaged file can have any type of object under any key."""
    return isinstance(item, pikepdf.Dictionary)


def subdictionary(dictionary: pikepdf.Object, key: str) -> pikepdf.Object:
    """The dictionary under an optional key, or an empty one."""
    value = dictionary.get(key)
    return value if is_dictionary(value) else pikepdf.Dictionary()


def elements(value: object) -> list[pikepdf.Object]:
    """The elements of an array. Many keys take one value in place of an array, or none."""
    if isinstance(value, pikepdf.Array):
        return list(value)
    return [] if value is None else [cast(pikepdf.Object, value)]


def text_of(value: object) -> str:
    """A string, or a name without its slash, as text; "" for nothing."""
    if isinstance(value, pikepdf.Name):  # its bytes need not be UTF-8
        spelling = value.unparse(resolved=True)[1:].decode("ascii")
        return unquote(spelling.replace("%", "%25").replace("#", "%"))
    if isinstance(value, pikepdf.String):
        try:
            return str(value)
        except UnicodeDecodeError:
            return bytes(value).decode("latin-1")
    if isinstance(value, pikepdf.Object):
        return value.unparse(resolved=True).decode("latin-1")
    return "" if value is None else str(value)


def numbers(value: object) -> list[float]:
    """The numbers in an array."""
    return [float(each) for each in elements(value) if isinstance(each, int | Decimal)]


def rectangle(value: object) -> pikepdf.Rectangle:
    """A rectangle, from whichever two corners the array names. It is empty if the array is none."""
    corners = numbers(value)
    if len(corners) != 4:
        return pikepdf.Rectangle(0, 0, 0, 0)
    left, right = sorted(corners[::2])
    bottom, top = sorted(corners[1::2])
    return pikepdf.Rectangle(left, bottom, right, top)


def matrix_of(values: list[float]) -> pikepdf.Matrix:
    """A matrix from its six numbers. Any other count changes nothing."""
    return pikepdf.Matrix(*values) if len(values) == 6 else pikepdf.Matrix()


def instructions_of(
    owner: pikepdf.Object, operators: str = ""
) -> list[pikepdf.ContentStreamInstruction | pikepdf.ContentStreamInlineImage]:
    """The content of a page or a stream; only these operators, if any are given."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about stray operands, which viewers pass over too
        try:
            return pikepdf.parse_content_stream(owner, operators)
        except (pikepdf.PdfError, TypeError):  # what cannot be decoded is reported where that is checked
            return []


def inherited(field: pikepdf.Object, key: str) -> pikepdf.Object | None:
    """An entry of a form field or its widget, which it may have from any of its ancestors."""
    for _ in range(DEEPEST_NESTING):
        if key in field:
            return field[key]
        field = subdictionary(field, "/Parent")
        if not field.keys():
            break
    return None


def lacks_program(font: pikepdf.Object) -> bool:
    """Whether this is the dictionary of a font that the file does not embed."""
    if font.get("/Subtype") not in _FONTS_WITH_PROGRAM:
        return False
    descriptor = font.get("/FontDescriptor")
    return not is_dictionary(descriptor) or not _FONT_FILE_KEYS & descriptor.keys()


def descendant_of(font: pikepdf.Object) -> pikepdf.Object:
    """The CID font of a composite font. Of any other, an empty dictionary."""
    return next(filter(is_dictionary, elements(font.get("/DescendantFonts"))), pikepdf.Dictionary())


def font_name(font: pikepdf.Object) -> str:
    """The font's PostScript name, or "?"."""
    return text_of(font.get("/BaseFont")) or "?"


def missing_fonts(dictionaries: Sequence[pikepdf.Object]) -> list[str]:
    """The names of the fonts among `dictionaries` that are not embedded."""
    return sorted({font_name(font) for font in dictionaries if lacks_program(font)})


def annotations(page: pikepdf.Object) -> list[pikepdf.Dictionary]:
    """The annotations of a page dictionary, links and form fields among them."""
    entries = page.get("/Annots")
    if not isinstance(entries, pikepdf.Array):
        return []
    return [entry for entry in entries if is_dictionary(entry)]


def on_a_page_of_its_own(pdf: pikepdf.Pdf, annotation: pikepdf.Object, grey: float = 0.8) -> bytes:
    """A PDF of one annotation, with a margin around it. The page is grey, so that white paint shows too."""
    box = rectangle(annotation.get("/Rect"))
    looks = pikepdf.Dictionary({key: annotation[key] for key in _ANNOTATION_LOOKS if key in annotation})
    data = io.BytesIO()
    with pikepdf.new() as single:
        media_box = [box.llx - 1, box.lly - 1, box.urx + 1, box.ury + 1]
        page = pikepdf.Dictionary(Type=pikepdf.Name.Page, MediaBox=media_box)
        page.Annots = [single.copy_foreign(pdf.make_indirect(looks))]
        paper = f"{grey:f} g {box.llx - 1:f} {box.lly - 1:f} 32000 32000 re f"
        page.Contents = single.make_stream(paper.encode())
        single.pages.append(pikepdf.Page(page))
        single.save(data)
    return data.getvalue()


def is_attachment(dictionary: pikepdf.Object) -> bool:
    """Whether this is the file specification of an embedded file."""
    return is_dictionary(dictionary.get("/EF"))


@contextmanager
def open_in_pdfium(path: Path | bytes) -> Iterator["PdfDocument"]:
    """The document in PDFium, which can draw its pages with their form fields, and extract their text."""
    import pypdfium2

    try:
        document = pypdfium2.PdfDocument(path)
    except pypdfium2.PdfiumError as error:
        raise unsupported(f"this PDF is not supported by PDFium: {error}") from None
    try:
        if document.get_formtype() == pypdfium2.raw.FORMTYPE_ACRO_FORM:
            document.init_forms()
        yield document
    except pypdfium2.PdfiumError as error:
        raise unsupported(f"a page of this PDF is not supported by PDFium: {error}") from None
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
