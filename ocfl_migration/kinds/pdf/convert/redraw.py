"""The last resort: Ghostscript draws the pages anew. Links, bookmarks and all else stay out of it."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pikepdf

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import RefusedError
from ....tools.programs import GHOSTSCRIPT
from .. import ghostscript
from ..read import all_dictionaries, elements, subdictionary
from .repair import drop_keys

_JPEG_START = 128  # bytes by which to find the candidates for a JPEG's original


def _draw_with_ghostscript(level: str, request: Request) -> Path:
    """A PDF of the destination's pages, drawn anew."""
    plain_path = request.destination.parent.with_name("plain.pdf")
    drawn_path = request.destination.parent.with_name("drawn.pdf")
    with pikepdf.open(request.destination) as plain:
        for page in plain.pages:  # so that Ghostscript keeps the coordinates, and draws the content only
            drop_keys(page.obj, "/Annots", "/Rotate", "/CropBox", "/UserUnit")
        plain.save(plain_path)
    options = [
        f"-dPDFA={level[0]}",
        "-dPDFACompatibilityPolicy=1",
        "-sColorConversionStrategy=LeaveColorUnchanged",
    ]
    ghostscript.distil(plain_path, drawn_path, request.timeout, *options)
    request.used(GHOSTSCRIPT)
    if ghostscript.can_garble_text():
        request.doubts.append(f"Ghostscript {GHOSTSCRIPT.version()} is known to garble the text of some PDFs")
    return drawn_path


def _replace_content(
    document: pikepdf.Pdf, page: pikepdf.Page, drawn: pikepdf.Pdf, drawn_page: pikepdf.Page
) -> None:
    """Give `page` the content of `drawn_page`, moved to the origin of its own media box."""
    x_shift = float(page.mediabox[0]) - float(drawn_page.mediabox[0])
    y_shift = float(page.mediabox[1]) - float(drawn_page.mediabox[1])
    translation = f"1 0 0 1 {x_shift:.4f} {y_shift:.4f} cm\n".encode()
    drawn_page.contents_coalesce()
    content = drawn_page.obj.Contents.read_bytes() if "/Contents" in drawn_page else b""
    page.obj.Contents = document.make_stream(translation + content)
    for key in ("/Resources", "/Group"):
        if key in drawn_page:
            page.obj[key] = document.copy_foreign(drawn.make_indirect(drawn_page.obj[key]))
        else:
            drop_keys(page.obj, key)


def _jpegs(document: pikepdf.Pdf) -> Iterator[pikepdf.Stream]:
    for stream in all_dictionaries(document):
        if isinstance(stream, pikepdf.Stream) and elements(stream.get("/Filter")) == [pikepdf.Name.DCTDecode]:
            yield stream


def _mend_jpegs(document: pikepdf.Pdf, drawn: pikepdf.Pdf) -> None:
    """Put back the end of each JPEG that Ghostscript has cut short."""
    originals: defaultdict[bytes, list[pikepdf.Stream]] = defaultdict(list)
    for jpeg in _jpegs(document):
        originals[jpeg.read_raw_bytes()[:_JPEG_START]].append(jpeg)
    for jpeg in _jpegs(drawn):
        cut = jpeg.read_raw_bytes()
        for original in originals[cut[:_JPEG_START]]:
            if (whole := original.read_raw_bytes()).startswith(cut):
                parameters = pikepdf.Dictionary(dict(subdictionary(jpeg, "/DecodeParms").items()))
                jpeg.write(whole, filter=pikepdf.Name.DCTDecode, decode_parms=parameters)
                break


@contextmanager
def redrawn(document: pikepdf.Pdf, level: str, request: Request) -> Iterator[None]:
    """Put Ghostscript's drawing of the destination's pages into `document`, which can be saved meanwhile."""
    with pikepdf.open(_draw_with_ghostscript(level, request)) as drawn:
        if len(drawn.pages) != len(document.pages):
            message = "Ghostscript could not draw every page. Keep the original, or try a command rule."
            raise RefusedError(message, code=ReasonCode.WOULD_LOSE)
        if ghostscript.cuts_jpegs():
            _mend_jpegs(document, drawn)
        for page, drawn_page in zip(document.pages, drawn.pages, strict=True):
            _replace_content(document, page, drawn, drawn_page)
        # Tags and layers describe content that is gone.
        drop_keys(document.Root, "/StructTreeRoot", "/MarkInfo", "/OCProperties")
        request.notes.append("pages redrawn by Ghostscript")
        yield
