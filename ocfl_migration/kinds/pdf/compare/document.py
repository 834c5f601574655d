"""One side of a comparison: a PDF whose objects can be read by what they mean, however they are spelt."""

import hashlib
from collections.abc import Hashable, Iterator
from functools import cached_property
from pathlib import Path

import pikepdf
from pikepdf import Name

from ..carried import PIECE_INFO_KEY, Part
from ..read import (
    descendant_of,
    elements,
    font_name,
    is_attachment,
    is_dictionary,
    reachable,
    rectangle,
    subdictionary,
    text_of,
)

#: An object's number and generation.
Reference = tuple[int, int]
#: What a dictionary says. A value is a PDF object, or a `list` or `dict` of such values.
Entries = dict[str, object]

#: Codecs that qpdf leaves alone. A stream that has one is compared as it is stored.
_IMAGE_CODECS = frozenset({"DCTDecode", "JPXDecode", "JBIG2Decode", "CCITTFaxDecode", "DCT", "CCF"})
_STREAM_LENGTHS = ("/Length", "/DL")
_STREAM_ENCODING = ("/Filter", "/DecodeParms")
#: ProcSet is obsolete. The others list the glyphs that a font program has.
_INDEXES = ("/ProcSet", "/CIDSet", "/CharSet")
_TREES = ("/ParentTree", "/IDTree", "/PageLabels", "/EmbeddedFiles")
#: An entry that has one of these values says no more than its absence.
_DEFAULTS: dict[str, tuple[object, ...]] = {
    "/AFRelationship": (Name.Unspecified,),
    "/Border": (pikepdf.Array([0, 0, 1]),),
    "/CIDToGIDMap": (Name.Identity,),
    "/Ff": (0,),
    "/FormType": (1,),
    "/Interpolate": (False,),
    "/Matrix": (pikepdf.Array([1, 0, 0, 1, 0, 0]),),
    "/NeedsRendering": (False,),
    "/PageLayout": (Name.SinglePage,),
    "/PageMode": (Name.UseNone,),
    "/Subtype": (Name("/application/octet-stream"),),
    "/TR": (Name.Identity,),
    "/TR2": (Name.Identity, Name.Default),
}


def has_image_codec(stream: pikepdf.Object) -> bool:
    """Whether the stream is compressed as JPEG, JPEG 2000, JBIG2 or fax."""
    return any(text_of(name) in _IMAGE_CODECS for name in elements(stream.get("/Filter")))


def decoded(stream: pikepdf.Object) -> bytes | None:
    """The stream's data, or None if it has an image codec or is damaged."""
    try:
        return bytes(stream.read_bytes(pikepdf.StreamDecodeLevel.specialized))
    except (pikepdf.PdfError, pikepdf.DataDecodingError, RuntimeError):
        return None


def tree_nodes(root: object) -> Iterator[pikepdf.Object]:
    """A dictionary and all that lie below it through /Kids, in order, once each."""
    seen = set()
    stack = [root]
    while stack:
        node = stack.pop()
        if not is_dictionary(node) or node.objgen in seen:
            continue
        if node.is_indirect:
            seen.add(node.objgen)
        yield node
        stack += reversed(elements(node.get("/Kids")))


def tree_entries(root: object) -> Entries:
    """A name tree or number tree as one dictionary."""
    entries: Entries = {}
    for node in tree_nodes(root):
        pairs = elements(node.get("/Names")) + elements(node.get("/Nums"))
        for key, value in zip(pairs[::2], pairs[1::2], strict=False):
            name = f"({text_of(key)})"
            while name in entries:  # a key should be unique, but a second value is still a value
                name += "'"
            entries[name] = value
    return entries


def _is_vertical(encoding: object) -> bool:
    if isinstance(encoding, pikepdf.Stream):
        return bool(encoding.get("/WMode") == 1)
    return text_of(encoding).endswith("V")


class Document:
    """An open PDF, and the names by which its objects are known in both files."""

    def __init__(self, pdf: pikepdf.Pdf, path: Path) -> None:
        self.pdf = pdf
        self.path = path
        #: Whether qpdf had to repair the file to open it.
        self.was_repaired = bool(pdf.get_warnings())
        self.pages = [page.obj for page in pdf.pages]
        #: Objects that are compared in a place of their own. Elsewhere it only matters which one is meant.
        self.labels: dict[Reference, Hashable] = {pdf.Root.objgen: "catalog"}
        self.labels |= {node.objgen: "page tree" for node in tree_nodes(pdf.Root.get("/Pages"))}
        self.labels |= {page.objgen: ("page", number) for number, page in enumerate(self.pages, 1)}
        self._digests: dict[Reference, bytes | None] = {}

    @cached_property
    def objects(self) -> list[pikepdf.Object]:
        """Every dictionary, stream and array that can be reached from the trailer."""
        return list(reachable(self.pdf.trailer))

    @cached_property
    def dictionaries(self) -> list[pikepdf.Object]:
        """Every dictionary and stream that can be reached from the trailer."""
        return [item for item in self.objects if not isinstance(item, pikepdf.Array)]

    @cached_property
    def vertical_fonts(self) -> set[str]:
        """The names of the composite fonts for vertical lines, and of their descendants."""
        composite = (each for each in self.dictionaries if "/DescendantFonts" in each)
        vertical = (font for font in composite if _is_vertical(font.get("/Encoding")))
        return {font_name(each) for font in vertical for each in (font, descendant_of(font))}

    @cached_property
    def symbols_misread(self) -> dict[tuple[str, str], str]:
        """For `PageText.respell`."""
        from .symbols import symbols_misread  # loads PDFium

        return symbols_misread(self.pdf, self.dictionaries)

    @cached_property
    def destinations(self) -> Entries:
        """The named ones: those of the catalog, as PDF 1.1 has them, and those of the later name tree."""
        named: Entries = {
            f"({key[1:]})": view for key, view in subdictionary(self.pdf.Root, "/Dests").items()
        }
        named |= tree_entries(subdictionary(self.pdf.Root, "/Names").get("/Dests"))
        return {name: _view(destination) for name, destination in named.items()}

    def label(self, item: object) -> Hashable:
        """The label of an object, or None."""
        return self.labels.get(item.objgen) if is_dictionary(item) else None

    def digest(self, stream: pikepdf.Object) -> bytes | None:
        """Of a stream's decoded data. None if it has an image codec or is damaged."""
        if stream.objgen not in self._digests:
            data = None if has_image_codec(stream) else decoded(stream)
            self._digests[stream.objgen] = None if data is None else hashlib.sha256(data).digest()
        return self._digests[stream.objgen]

    def carried(self, part: Part) -> object:
        """A part that the document holds for its source, or None."""
        piece = subdictionary(subdictionary(self.pdf.Root, "/PieceInfo"), PIECE_INFO_KEY)
        return subdictionary(piece, "/Private").get(part)

    def carried_bytes(self, part: Part) -> bytes | None:
        """The data of a carried stream, or None."""
        stream = self.carried(part)
        return decoded(stream) if isinstance(stream, pikepdf.Stream) else None

    def carried_source_parts(self) -> dict[str, bytes | None]:
        """The parts of a source that is no PDF, by their names."""
        streams = (
            each for each in elements(self.carried(Part.SOURCE_PARTS)) if isinstance(each, pikepdf.Stream)
        )
        return {text_of(stream.get("/Name")): decoded(stream) for stream in streams}

    @cached_property
    def _carried_entries(self) -> dict[tuple[Reference, str], object]:
        return {
            (entry.From.objgen, "/" + text_of(entry.get("/Key"))): entry.get("/Value")
            for entry in elements(self.carried(Part.ENTRIES))
            if is_dictionary(entry) and isinstance(entry.get("/From"), pikepdf.Dictionary | pikepdf.Stream)
        }

    def carried_entry(self, dictionary: object, key: str) -> object:
        """What the dictionary had under this key in the source, if that is carried; or None."""
        if not isinstance(dictionary, pikepdf.Object) or not dictionary.is_indirect:
            return None
        return self._carried_entries.get((dictionary.objgen, key))

    def entries(self, dictionary: object) -> Entries:
        """What a dictionary or a stream's dictionary says, spelt in one way."""
        if isinstance(dictionary, dict):
            return dictionary
        if not isinstance(dictionary, pikepdf.Dictionary | pikepdf.Stream):
            return {}
        entries: Entries = {
            key: value
            for key, value in dictionary.items()
            if value is not None and key not in _INDEXES and value not in _DEFAULTS.get(key, ())
        }
        if isinstance(dictionary, pikepdf.Stream):
            is_decoded = self.digest(dictionary) is not None
            for key in _STREAM_LENGTHS + (_STREAM_ENCODING if is_decoded else ()):
                entries.pop(key, None)
        if is_attachment(dictionary):
            name = entries.get("/UF") or entries.get("/F") or pikepdf.String("attachment")
            entries |= {"/UF": name, "/F": entries.get("/F") or name}
        self._respell(entries)
        return entries

    def _respell(self, entries: Entries) -> None:
        for key in entries.keys() & _TREES:
            entries[key] = tree_entries(entries[key])
        for key in entries.keys() & {"/K", *_STREAM_ENCODING}:
            entries[key] = elements(entries[key])
        if "/Rect" in entries:
            entries["/Rect"] = rectangle(entries["/Rect"]).as_array()
        if entries.get("/S") == Name.GoTo:
            entries["/D"] = self._destination(entries.get("/D"))
        if "/Dest" in entries and "/A" not in entries:
            entries["/A"] = self._go_to(entries.pop("/Dest"))
        if "/OpenAction" in entries and not is_dictionary(entries["/OpenAction"]):
            entries["/OpenAction"] = self._go_to(entries["/OpenAction"])

    def _go_to(self, destination: object) -> Entries:
        return {"/S": Name.GoTo, "/D": self._destination(destination)}

    def _destination(self, destination: object) -> object:
        """The page and view that a destination stands for. A name that stands for none stays a name."""
        if isinstance(destination, pikepdf.Name | pikepdf.String):
            name = text_of(destination)
            return self.destinations.get(f"({name})", name)
        return _view(destination)


def _view(destination: object) -> object:
    """A destination's array, which a dictionary may wrap. A zoom of 0 means the same as none."""
    if is_dictionary(destination) and destination.keys() == {"/D"}:
        destination = destination.D
    if not isinstance(destination, pikepdf.Array):
        return destination
    view: list[object] = list(destination)
    if view[1:2] == [Name.XYZ] and view[4:] == [0]:
        view[4] = None
    while view and view[-1] is None:
        view.pop()
    return view
