"""Files with one line for each file: checksum lists, and a bag's manifests and its Payload-Oxum."""

import codecs
import re
from collections.abc import Iterator, Sequence

from .checksums import BY_LENGTH
from .reference import BAG_SIZE, OXUM, SOME_CHECKSUM, Edit, Reference, Span

_LINE = re.compile(rb"[^\r\n]+")
_LINE_END = re.compile(rb"\r\n|\r|\n")
_CHECKSUM_FIRST = re.compile(rb"[ \t]*(?P<checksum>[0-9A-Fa-f]+)[ \t]+\*?(?P<name>.+)")
_LIST_LINES = (
    _CHECKSUM_FIRST,  # as md5sum writes it
    re.compile(rb"[\w-]+ ?\((?P<name>.+)\) ?= (?P<checksum>[0-9A-Fa-f]+)"),  # as BSD and OpenSSL do
    re.compile(rb"(?P<name>.+?)[ \t]+(?P<checksum>[0-9A-Fa-f]{8})"),  # SFV
)
_SIZE_LINE = re.compile(rb"(?i)(?:(?P<oxum>Payload-Oxum)|Bag-Size)[ \t]*:[ \t]*(?P<value>.*?)[ \t]*")


def _lines(text: bytes) -> Iterator[Span]:
    """Those that are not blank, without their line ends."""
    start = len(codecs.BOM_UTF8) if text.startswith(codecs.BOM_UTF8) else 0
    return (line.span() for line in _LINE.finditer(text, start) if line[0].strip(b" \t\x1a"))


def _list_line(text: bytes, line: Span) -> re.Match[bytes] | None:
    matches = (pattern.fullmatch(text, *line) for pattern in _LIST_LINES)
    return next((match for match in matches if match and len(match["checksum"]) in BY_LENGTH), None)


def _is_a_comment(text: bytes, line: Span) -> bool:
    return text.startswith((b"#", b";"), line[0])


def is_a_checksum_list(head: bytes) -> bool:
    """Such lists have all kinds of names, so their first line decides."""
    first = next((line for line in _lines(head) if not _is_a_comment(head, line)), None)
    return bool(first and _list_line(head, first))


def _reference(line: re.Match[bytes], algorithm: str) -> Reference:
    return Reference(
        line["name"].decode(),
        line.span("name"),
        style="line",
        stated=((algorithm, line.span("checksum")),),
        claimed=((algorithm, line["checksum"].decode().lower()),),
    )


def in_checksum_list(text: bytes) -> list[Reference]:
    """One for each line that has a name and a checksum."""
    lines = (_list_line(text, line) for line in _lines(text) if not _is_a_comment(text, line))
    return [_reference(line, SOME_CHECKSUM) for line in lines if line]


def in_bag_manifest(text: bytes, algorithm: str, *, lists_payload: bool) -> list[Reference]:
    """One for each line. That of a malformed line leads nowhere, which makes the bag invalid."""
    references = []
    for start, end in _lines(text):
        if line := _CHECKSUM_FIRST.fullmatch(text, start, end):
            references.append(_reference(line, algorithm)._replace(style="bag-line", is_listed=lists_payload))
        elif not text.startswith(b"#", start):
            references.append(Reference(f"/{text[start:end].decode()}", style="bag-line"))
    return references


def in_bag_info(text: bytes) -> list[Reference]:
    """What it states of the whole payload. That names no file, and is due for an edit when a manifest is."""
    lines = filter(None, (_SIZE_LINE.fullmatch(text, *line) for line in _lines(text)))
    values = [(OXUM if line["oxum"] else BAG_SIZE, line) for line in lines]
    stated = tuple((label, line.span("value")) for label, line in values)
    claimed = tuple((label, line["value"].decode()) for label, line in values if label == OXUM)
    return [Reference("", style="bag-line", stated=stated, claimed=claimed)] if stated else []


def new_manifest_lines(text: bytes, additions: Sequence[Edit]) -> Iterator[tuple[Span, str]]:
    """The lines go at the end, with the separator and the line end that the manifest has."""
    first_line_end = _LINE_END.search(text)
    line_end = first_line_end[0].decode() if first_line_end else "\n"
    position = len(text.rstrip(b"\r\n\x1a"))
    for model, name, facts in {addition.value: addition for addition in additions}.values():
        assert model.span
        ((algorithm, (start, end)),) = model.stated
        checksum = facts[algorithm].upper() if text[start:end].isupper() else facts[algorithm]
        separator = text[end : model.span[0]].decode()
        yield (position, position), f"{line_end}{checksum}{separator}{name}"


def line_around(text: bytes, span: Span) -> Span:
    """The whole line that a name stands in, with its line end."""
    start = len(codecs.BOM_UTF8) if text.startswith(codecs.BOM_UTF8) else 0
    position = span[0]
    while position > start and text[position - 1] not in b"\r\n":
        position -= 1
    line_end = _LINE_END.search(text, span[1])
    return position, line_end.end() if line_end else len(text)
