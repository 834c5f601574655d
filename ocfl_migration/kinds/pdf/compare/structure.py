"""The parts of a PDF that no drawing shows, as lists that can be compared."""

import hashlib
from collections.abc import Hashable, Iterator
from typing import Any

import pikepdf
from lxml import etree

from ..read import PIECE_INFO_KEY, all_dictionaries, annotations, is_attachment, is_dictionary, missing_fonts

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_LOSSY = ("/DCTDecode", "/JPXDecode", "/JBIG2Decode")


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _plain(value: Any) -> str:
    if isinstance(value, pikepdf.Array):
        return " ".join(map(_plain, value))
    if isinstance(value, pikepdf.Stream):
        return _hash(value.read_bytes())
    if is_dictionary(value):
        return _plain(value.get("/UF") or value.get("/F") or value.get("/T") or "")
    return "" if value is None else str(value)


class Structure:
    def __init__(self, pdf: Any) -> None:
        self.pdf = pdf
        self.every = list(all_dictionaries(pdf))
        self._numbers = {page.obj.objgen: number for number, page in enumerate(pdf.pages, 1)}
        self._named: dict[str, Any] = {key[1:]: value for key, value in pdf.Root.get("/Dests", {}).items()}
        if is_dictionary(tree := pdf.Root.get("/Names", {}).get("/Dests")):
            self._named |= dict(pikepdf.NameTree(pdf.make_indirect(tree)).items())

    def _goal(self, item: Any) -> str:
        """Where a link or bookmark leads."""
        action, place = item.get("/A"), item.get("/Dest")
        if is_dictionary(action):
            if action.get("/S") != "/GoTo":
                goal = action.get("/URI") or action.get("/F") or action.get("/Win") or action.get("/N")
                return f"{_plain(action.get('/S'))[1:]} {_plain(goal)}".strip()
            place = action.get("/D")
        if isinstance(place, pikepdf.String | pikepdf.Name):
            place = self._named.get(str(place).removeprefix("/" if isinstance(place, pikepdf.Name) else ""))
        if is_dictionary(place):
            place = place.get("/D")
        if isinstance(place, pikepdf.Array) and len(place) and is_dictionary(place[0]):
            return f"page {self._numbers.get(place[0].objgen)}"
        return ""

    def _annotations(self) -> Iterator[tuple[int, str, Any]]:
        for number, page in enumerate(self.pdf.pages, 1):
            for item in annotations(page.obj):
                yield number, _plain(item.get("/Subtype"))[1:], item

    def _bookmarks(self) -> Iterator[str]:
        seen, stack = set(), [(self.pdf.Root.get("/Outlines", {}).get("/First"), 1)]
        while stack:
            item, level = stack.pop()
            if is_dictionary(item) and item.objgen not in seen:
                seen.add(item.objgen)
                yield f"{_plain(item.get('/Title'))} (level {level}, {self._goal(item)})"
                stack += [(item.get("/Next"), level), (item.get("/First"), level + 1)]

    def _tags(self) -> Iterator[str]:
        if "/StructTreeRoot" in self.pdf.Root:
            yield from (
                _plain(item.S) for item in self.every if "/S" in item and "/P" in item and "/K" in item
            )
            for number, page in enumerate(self.pdf.pages, 1):
                contents = page.obj.get("/Contents", pikepdf.Array())
                streams = contents if isinstance(contents, pikepdf.Array) else [contents]
                if any(b"/MCID" in stream.read_bytes() for stream in streams):
                    yield f"the marks on page {number}"

    def _scripts(self) -> Iterator[str]:
        for item in self.every:
            if "/JS" in item:
                yield f"JavaScript {_hash(_plain(item.JS).encode())}"
            if is_dictionary(triggers := item.get("/AA")):
                yield from (f"action on {key}" for key in triggers.keys())  # noqa: SIM118
            if is_dictionary(action := item.get("/OpenAction")) and action.get("/S") not in (
                "/GoTo",
                "/JavaScript",
            ):
                yield f"{_plain(action.get('/S'))} on opening"
            if is_dictionary(action := item.get("/Next")) and "/S" in action:
                yield f"chained {_plain(action.S)}"
            if "/AlternatePresentations" in item or "/PresSteps" in item:
                yield "a slide show"

    def parts(self) -> dict[str, list[Hashable]]:
        """By property, everything that has to be found again in an output."""
        listed = list(self._annotations())
        fields = [
            f"{_plain(item.T)}={_plain(item.get('/V'))}"
            for item in self.every
            if "/T" in item and "/FT" in item
        ]
        fields += [
            f"a field on page {n} {self._goal(item)}".strip() for n, kind, item in listed if kind == "Widget"
        ]
        files = [
            (item, item.EF.get("/F") or item.EF.get("/UF")) for item in self.every if is_attachment(item)
        ]
        return {
            "links": [
                f"{goal} on page {n}"
                for n, kind, item in listed
                if kind == "Link" and (goal := self._goal(item))
            ],
            "annotations": [
                f"{kind} on page {n} {_plain(item.get('/Contents'))}".strip()
                for n, kind, item in listed
                if kind not in ("Link", "Widget", "Popup")
            ],
            "bookmarks": list(self._bookmarks()),
            "forms": [*fields, *("XFA" for item in self.every if "/XFA" in item)],
            "attachments": list({f"{_plain(item)} {_plain(data)}" for item, data in files}),
            "tags": list(self._tags()),
            "scripts": list(self._scripts()),
            "layers": [
                _plain(item.get("/Name"))
                for item in self.pdf.Root.get("/OCProperties", {}).get("/OCGs", ())
                if item
            ],
            "page labels": [page.label for page in self.pdf.pages] if "/PageLabels" in self.pdf.Root else [],
        }

    @property
    def signatures(self) -> int:
        """Those that vouch for the document; one that only unlocks features of a viewer is none."""
        rights = self.pdf.Root.get("/Perms", {}).get("/UR3")
        return sum("/ByteRange" in item and "/Contents" in item and item != rights for item in self.every)

    @property
    def missing_fonts(self) -> list[str]:
        return missing_fonts(self.every)

    def images(self) -> tuple[set[str], set[str]]:
        """The shapes of the pictures that are larger than an icon, and hashes of those compressed with
        loss.
        """
        shapes, lossy = set(), set()
        for item in self.every:
            if isinstance(item, pikepdf.Stream) and item.get("/Subtype") == "/Image":
                width, height = int(item.get("/Width", 0)), int(item.get("/Height", 0))
                if width * height > 64 * 64:
                    shapes.add(
                        f"{width} × {height}" + (" at 16 bits" if item.get("/BitsPerComponent") == 16 else "")
                    )
                if any(name in _plain(item.get("/Filter")) for name in _LOSSY):
                    lossy.add(_hash(item.read_raw_bytes()))
        return shapes, lossy

    def packet(self, set_aside: bool = False) -> bytes:
        """The XMP packet, or the original one that `pdfa` has set aside."""
        holder = self.pdf.Root.get("/PieceInfo", {}).get(PIECE_INFO_KEY, {}) if set_aside else self.pdf.Root
        stream = holder.get("/Private" if set_aside else "/Metadata")
        return bytes(stream.read_bytes()) if isinstance(stream, pikepdf.Stream) else b""

    def information(self) -> list[tuple[str, str]]:
        return [(key[1:], _plain(value).strip()) for key, value in self.pdf.docinfo.items()]

    def xmp(self) -> list[tuple[str, str]] | None:
        """Each value with the name of its top-level property, or None if the packet is unreadable."""
        if not (packet := self.packet().strip(b"\0 \r\n")):
            return []
        try:
            root = etree.fromstring(packet, etree.XMLParser(resolve_entities=False))
        except etree.XMLSyntaxError:
            return None
        found = []
        for description in root.iterfind(f".//{_RDF}RDF/{_RDF}Description"):
            found += [
                (key, value) for key, value in description.items() if not key.startswith(_RDF) and "}" in key
            ]
            for child in description.iterchildren("{*}*"):
                values = child.xpath(".//text() | .//@*[not(contains(namespace-uri(), 'www.w3.org'))]")
                found += [(child.tag, value) for value in values]
        return [(key, value.strip()) for key, value in found if value.strip()]
