"""The parts of a PDF that no drawing shows, as lists that can be compared."""

import hashlib
from collections.abc import Iterator
from typing import NamedTuple

import pikepdf

from ..read import all_dictionaries, annotations, is_attachment, is_dictionary, missing_fonts, subdictionary

_LOSSY_FILTERS = ("/DCTDecode", "/JPXDecode", "/JBIG2Decode")
_ICON_PIXELS = 64 * 64


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def as_text(value: object) -> str:
    """A PDF object as text to compare: a stream by its digest, a dictionary by its file name or title."""
    if isinstance(value, pikepdf.Array):
        return " ".join(map(as_text, value))
    if isinstance(value, pikepdf.Stream):
        return _digest(value.read_bytes())
    if is_dictionary(value):
        return as_text(value.get("/UF") or value.get("/F") or value.get("/T") or "")
    return "" if value is None else str(value)


class _Annotation(NamedTuple):
    page_number: int
    subtype: str
    dictionary: pikepdf.Object


class Images(NamedTuple):
    """What can be told of a document's images without decoding them."""

    #: Such as "640 × 480", of those that are larger than an icon.
    shapes: set[str]
    #: Of those that are compressed with loss. A new digest means a new compression.
    lossy_digests: set[str]


def _named_destinations(pdf: pikepdf.Pdf) -> dict[str, pikepdf.Object]:
    """Those of the catalog's dictionary, as PDF 1.1 has them, and those of the later name tree."""
    destinations = {key[1:]: value for key, value in subdictionary(pdf.Root, "/Dests").items()}
    tree = subdictionary(pdf.Root, "/Names").get("/Dests")
    if is_dictionary(tree):
        destinations.update(pikepdf.NameTree(pdf.make_indirect(tree)).items())
    return destinations


def _has_marked_content(page: pikepdf.Page) -> bool:
    contents = page.obj.get("/Contents", pikepdf.Array())
    streams = contents if isinstance(contents, pikepdf.Array) else [contents]
    return any(b"/MCID" in stream.read_bytes() for stream in streams)


def _scripts_in(dictionary: pikepdf.Object) -> Iterator[str]:
    if "/JS" in dictionary:
        yield f"JavaScript {_digest(as_text(dictionary.JS).encode())}"
    additional_actions = dictionary.get("/AA")
    if is_dictionary(additional_actions):
        triggers = additional_actions.keys()
        yield from (f"action on {trigger}" for trigger in triggers)
    open_action = dictionary.get("/OpenAction")
    if is_dictionary(open_action) and open_action.get("/S") not in ("/GoTo", "/JavaScript"):
        yield f"{as_text(open_action.get('/S'))} on opening"
    next_action = dictionary.get("/Next")
    if is_dictionary(next_action) and "/S" in next_action:
        yield f"chained {as_text(next_action.S)}"
    if "/AlternatePresentations" in dictionary or "/PresSteps" in dictionary:
        yield "a slide show"


class Structure:
    """Describes the parts of an open PDF in words that do not depend on how the file numbers its objects."""

    def __init__(self, pdf: pikepdf.Pdf) -> None:
        self.pdf = pdf
        self._dictionaries = list(all_dictionaries(pdf))
        self._page_numbers = {page.obj.objgen: number for number, page in enumerate(pdf.pages, 1)}
        self._named_destinations = _named_destinations(pdf)

    def parts(self) -> dict[str, list[str]]:
        """By property, everything that has to be found again in an output."""
        all_annotations = list(self._annotations())
        return {
            "links": list(self._links(all_annotations)),
            "annotations": list(self._comments(all_annotations)),
            "bookmarks": list(self._bookmarks()),
            "forms": list(self._forms(all_annotations)),
            "attachments": self._attachments(),
            "tags": list(self._tags()),
            "scripts": list(self._scripts()),
            "layers": self._layers(),
            "page labels": self._page_labels(),
        }

    @property
    def signatures(self) -> int:
        """How many vouch for the document; one that only unlocks features of a viewer is none."""
        usage_rights = subdictionary(self.pdf.Root, "/Perms").get("/UR3")
        signatures = [each for each in self._dictionaries if "/ByteRange" in each and "/Contents" in each]
        return sum(signature != usage_rights for signature in signatures)

    @property
    def missing_fonts(self) -> list[str]:
        """The names of the fonts that are not embedded."""
        return missing_fonts(self._dictionaries)

    def images(self) -> Images:
        """The shapes and digests of the image XObjects."""
        images = Images(shapes=set(), lossy_digests=set())
        for stream in self._dictionaries:
            if not isinstance(stream, pikepdf.Stream) or stream.get("/Subtype") != "/Image":
                continue
            width = int(stream.get("/Width", 0))
            height = int(stream.get("/Height", 0))
            if width * height > _ICON_PIXELS:
                depth = " at 16 bits" if stream.get("/BitsPerComponent") == 16 else ""
                images.shapes.add(f"{width} × {height}{depth}")
            filters = as_text(stream.get("/Filter"))
            if any(name in filters for name in _LOSSY_FILTERS):
                images.lossy_digests.add(_digest(stream.read_raw_bytes()))
        return images

    def _target(self, link: pikepdf.Object) -> str:
        """Where a link, bookmark or button leads, or ""."""
        action = link.get("/A")
        if not is_dictionary(action):
            return self._destination_page(link.get("/Dest"))
        if action.get("/S") == "/GoTo":
            return self._destination_page(action.get("/D"))
        action_type = as_text(action.get("/S"))[1:]
        target = action.get("/URI") or action.get("/F") or action.get("/Win") or action.get("/N")
        return f"{action_type} {as_text(target)}".strip()

    def _destination_page(self, destination: pikepdf.Object | None) -> str:
        """A destination is an array that starts with its page, or a name or dictionary for such an array."""
        if isinstance(destination, pikepdf.Name):
            destination = self._named_destinations.get(str(destination).removeprefix("/"))
        elif isinstance(destination, pikepdf.String):
            destination = self._named_destinations.get(str(destination))
        if is_dictionary(destination):
            destination = destination.get("/D")
        if isinstance(destination, pikepdf.Array) and len(destination) and is_dictionary(destination[0]):
            return f"page {self._page_numbers.get(destination[0].objgen)}"
        return ""

    def _annotations(self) -> Iterator[_Annotation]:
        for page_number, page in enumerate(self.pdf.pages, 1):
            for dictionary in annotations(page.obj):
                subtype = as_text(dictionary.get("/Subtype"))[1:]
                yield _Annotation(page_number, subtype, dictionary)

    def _links(self, all_annotations: list[_Annotation]) -> Iterator[str]:
        for page_number, subtype, dictionary in all_annotations:
            if subtype == "Link" and (target := self._target(dictionary)):
                yield f"{target} on page {page_number}"

    def _comments(self, all_annotations: list[_Annotation]) -> Iterator[str]:
        """Links and fields count elsewhere, and a pop-up only shows the text of another annotation."""
        for page_number, subtype, dictionary in all_annotations:
            if subtype not in ("Link", "Widget", "Popup"):
                yield f"{subtype} on page {page_number} {as_text(dictionary.get('/Contents'))}".strip()

    def _forms(self, all_annotations: list[_Annotation]) -> Iterator[str]:
        for field in self._dictionaries:
            if "/T" in field and "/FT" in field:
                yield f"{as_text(field.T)}={as_text(field.get('/V'))}"
        for page_number, subtype, dictionary in all_annotations:
            if subtype == "Widget":
                yield f"a field on page {page_number} {self._target(dictionary)}".strip()
        for form in self._dictionaries:
            if "/XFA" in form:
                yield "XFA"

    def _bookmarks(self) -> Iterator[str]:
        seen = set()  # the outline of a damaged file can run in a circle
        first = subdictionary(self.pdf.Root, "/Outlines").get("/First")
        stack = [(first, 1)]
        while stack:
            bookmark, level = stack.pop()
            if not is_dictionary(bookmark) or bookmark.objgen in seen:
                continue
            seen.add(bookmark.objgen)
            yield f"{as_text(bookmark.get('/Title'))} (level {level}, {self._target(bookmark)})"
            stack.append((bookmark.get("/Next"), level))
            stack.append((bookmark.get("/First"), level + 1))

    def _attachments(self) -> list[str]:
        """The name and digest of each, once, however many file specifications refer to it."""
        attachments = set()
        for specification in self._dictionaries:
            if is_attachment(specification):
                content = specification.EF.get("/F") or specification.EF.get("/UF")
                attachments.add(f"{as_text(specification)} {as_text(content)}")
        return list(attachments)

    def _tags(self) -> Iterator[str]:
        """The type of each structure element, and the pages whose content is marked for them."""
        if "/StructTreeRoot" not in self.pdf.Root:
            return
        for element in self._dictionaries:
            if "/S" in element and "/P" in element and "/K" in element:
                yield as_text(element.S)
        for page_number, page in enumerate(self.pdf.pages, 1):
            if _has_marked_content(page):
                yield f"the marks on page {page_number}"

    def _scripts(self) -> Iterator[str]:
        for dictionary in self._dictionaries:
            yield from _scripts_in(dictionary)

    def _layers(self) -> list[str]:
        groups = subdictionary(self.pdf.Root, "/OCProperties").get("/OCGs", ())
        return [as_text(group.get("/Name")) for group in groups if group]

    def _page_labels(self) -> list[str]:
        if "/PageLabels" not in self.pdf.Root:
            return []
        return [page.label for page in self.pdf.pages]
