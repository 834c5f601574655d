"""What a PostScript file states about itself, in the comments of Adobe's Document Structuring Conventions."""

import mmap
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ...errors import unreadable

#: An EPS file for DOS starts with this, and the offsets and lengths of its program and its previews.
_DOS_MAGIC = b"\xc5\xd0\xd3\xc6"
_DOS_HEADER = struct.Struct("<4s6I")
_DOS_HEADER_SIZE = 30  # with its checksum

_COMMENT = re.compile(rb"%%(?<![^\r\n]%%)(\+|\w+):?[ \t]*([^\r\n]*)")
#: The lines from the start to %%EndComments, or to the first that is no comment.
_HEADER = re.compile(rb"%![^\r\n]*(?:[\r\n]+%(?!%EndComments|%Begin|%Page:|%EOF)[^\r\n]*)*")
_HEADER_WITHIN = 1024  # bytes; a printer's job commands may come first
#: Around these lies another document, or data that may look like comments.
_NESTING = {
    "BeginDocument": 1,
    "EndDocument": -1,
    "BeginData": 1,
    "EndData": -1,
    "BeginBinary": 1,
    "EndBinary": -1,
}
#: Blocks that Ghostscript passes over, by their first and last bytes.
_BLOCKS = {
    "XMP": (b"<?xpacket begin=", re.compile(rb"<\?xpacket end=[^>]*>")),
    "Photoshop's resources": (b"%BeginPhotoshop", re.compile(rb"%EndPhotoshop")),
    "Illustrator's private data": (b"%AI9_PrivateDataBegin", re.compile(rb"%AI9_PrivateDataEnd|\Z")),
}
_OF_ILLUSTRATOR = re.compile(rb"%AI5_FileFormat [1-4]\b|%AI3_|%%Creator: ?Adobe Illustrator ?(?:\(TM\)|88)")
_PADDING = b"\0\t\n\f\r \x04\x1a"
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_MEDIUM = re.compile(rf"(\([^)]*\)|\S+)\s+({_NUMBER})\s+({_NUMBER})")
#: For %%DocumentPaperSizes, which names them.
_PAPER_SIZES = {
    "a3": (842, 1191),
    "a4": (595, 842),
    "a5": (420, 595),
    "letter": (612, 792),
    "legal": (612, 1008),
    "tabloid": (792, 1224),
    "ledger": (1224, 792),
}


class Size(NamedTuple):
    """In points."""

    width: float
    height: float


class Box(NamedTuple):
    """In points."""

    left: float
    bottom: float
    right: float
    top: float


@dataclass
class Statements:
    """All that can be told of a PostScript file without running it."""

    is_encapsulated: bool = False
    #: The header's comments, with the trailer's values for those that it defers. One line for each %%+.
    comments: dict[str, str] = field(default_factory=dict)
    #: For each %%Page the name of its medium, or "".
    page_media: list[str] = field(default_factory=list)
    default_medium: str = ""
    has_end: bool = False
    has_preview: bool = False
    #: Whether the program is itself the document that Illustrator edits, as it was before version 9.
    is_artwork: bool = False
    #: What is in the file and is no part of the drawing, by a name for people.
    parts: dict[str, bytes] = field(default_factory=dict)

    @property
    def page_count(self) -> int | None:
        """None if the file does not say."""
        stated = re.match(r"\d{1,9}\b", self.comments.get("Pages", ""))
        count = max(int(stated[0]) if stated else 0, len(self.page_media))
        return count or (1 if self.is_encapsulated else None)

    @property
    def bounding_box(self) -> Box | None:
        """Around all the marks of all the pages."""
        edges = [float(edge) for edge in re.findall(_NUMBER, self.comments.get("BoundingBox", ""))]
        return Box(*edges) if len(edges) == 4 and edges[2] > edges[0] and edges[3] > edges[1] else None

    @property
    def media(self) -> dict[str, Size]:
        """The sheets that the document needs, by their names."""
        found = filter(None, map(_MEDIUM.match, self.comments.get("DocumentMedia", "").splitlines()))
        sizes = {each[1].strip("()"): Size(float(each[2]), float(each[3])) for each in found}
        for name in self.comments.get("DocumentPaperSizes", "").lower().split():
            if not sizes and name in _PAPER_SIZES:
                sizes[name] = Size(*_PAPER_SIZES[name])
        return {name: size for name, size in sizes.items() if min(size) > 0}

    def page_size(self, index: int) -> Size | None:
        """The size that the file states for a page. A bounding box is a sheet if it starts at the origin."""
        box = self.bounding_box
        if self.is_encapsulated:
            return box and Size(box.right - box.left, box.top - box.bottom)
        if media := self.media:
            name = self.page_media[index] if index < len(self.page_media) else ""
            return media.get(name or self.default_medium, next(iter(media.values())))
        return Size(box.right, box.top) if box and box.left == box.bottom == 0 else None

    def media_open_to(self, index: int) -> list[Size]:
        """A page that names no medium may ask for any of the document's."""
        is_named = self.default_medium or any(self.page_media[index : index + 1])
        return [] if is_named or self.is_encapsulated else list(self.media.values())

    @property
    def is_landscape(self) -> bool:
        """Whether the pages are drawn across their sheets."""
        return not self.is_encapsulated and self.comments.get("Orientation") == "Landscape"

    @property
    def fonts(self) -> set[str]:
        """Those that the file says it uses."""
        names = set()
        for key in ("DocumentFonts", "DocumentNeededFonts"):
            names.update(self.comments.get(key, "").split())
        for line in self.comments.get("DocumentNeededResources", "").splitlines():
            if line.startswith("font "):
                names.update(line.split()[1:])
        return names - {"(atend)"}


#: The name in `Statements.parts` of the header.
HEADER = "header comments"
#: That of the whole program, if it is what Illustrator edits.
ARTWORK = "Illustrator's editable artwork"


def _program_range(data: mmap.mmap, statements: Statements) -> tuple[int, int]:
    """Where the PostScript itself starts and ends."""
    if data[: len(_DOS_MAGIC)] != _DOS_MAGIC:
        return 0, len(data)
    if len(data) < _DOS_HEADER_SIZE:
        raise unreadable("the EPS file ends within its header.")
    _, *numbers = _DOS_HEADER.unpack_from(data)
    program, *previews = [
        (start, start + length) for start, length in zip(numbers[::2], numbers[1::2], strict=True)
    ]
    if program[1] > len(data):
        raise unreadable("the EPS file is shorter than its header says.")
    statements.has_preview = any(end > start for start, end in previews)
    position = _DOS_HEADER_SIZE
    for start, end in [*sorted([program, *previews]), (len(data), len(data))]:
        _add_part(statements, f"the bytes from {position:,} on", data[position:start])
        position = max(position, end)
    return program


def _add_part(statements: Statements, name: str, data: bytes) -> None:
    if data.strip(_PADDING):
        statements.parts[name] = data


def _own_comments(data: mmap.mmap, start: int, end: int) -> Iterator[tuple[str, str, int]]:
    """The key, the value and the end of each comment that does not belong to an included file."""
    depth = 0
    for found in _COMMENT.finditer(data, start, end):
        key = found[1].decode("ascii")
        depth = max(depth + _NESTING.get(key, 0), 0)
        if not depth:
            yield key, found[2].decode("latin-1").strip(), found.end()


def _read_comments(data: mmap.mmap, start: int, header_end: int, end: int, statements: Statements) -> int:
    """Returns where the document ends."""
    comments = statements.comments
    continued = ""
    document_end = end
    for key, value, position in _own_comments(data, start, end):
        if key == "+":
            if continued:
                comments[continued] += f"\n{value}"
            continue
        continued = ""
        is_first_in_header = position <= header_end and key not in comments
        if is_first_in_header or comments.get(key) == "(atend)":
            comments[key] = value
            continued = key
        elif key == "Page":
            statements.page_media.append("")
        elif key == "PageMedia" and statements.page_media:
            statements.page_media[-1] = value.strip("()")
        elif key == "PageMedia":
            statements.default_medium = value.strip("()")
        elif key == "BeginPreview":
            statements.has_preview = True
        elif key == "EOF":
            statements.has_end = True
            document_end = position
    return document_end


def _read_blocks(data: mmap.mmap, start: int, end: int, statements: Statements) -> None:
    for name, (opening, closing) in _BLOCKS.items():
        position = start
        number = 1
        while (first := data.find(opening, position, end)) >= 0 and (
            last := closing.search(data, first, end)
        ):
            _add_part(statements, name if number == 1 else f"{name} {number}", data[first : last.end()])
            position = last.end()
            number += 1


def statements_of(path: Path) -> Statements:
    """Read a PostScript or EPS file's comments."""
    statements = Statements()
    if not path.stat().st_size:
        raise unreadable("the file is empty.")
    with open(path, "rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        start, end = _program_range(data, statements)
        header_start = data.find(b"%!", start, min(start + _HEADER_WITHIN, end))
        header = _HEADER.match(data, header_start, end) if header_start >= 0 else None
        if header:
            _add_part(statements, "the bytes before the header", data[start:header_start])
            statements.parts[HEADER] = header[0]
            statements.is_encapsulated = b"EPSF" in header[0].splitlines()[0]
        document_end = _read_comments(data, start, header.end() if header else start, end, statements)
        _read_blocks(data, start, document_end, statements)
        if header and _OF_ILLUSTRATOR.search(header[0]) and data.find(b"%AI9_PrivateDataBegin") < 0:
            statements.is_artwork = True  # layers, guides and hidden objects are comments all through it
            statements.parts[ARTWORK] = data[header_start:document_end]
        _add_part(statements, "the bytes after %%EOF", data[document_end:end])
    return statements
