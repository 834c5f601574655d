"""The text of one shape of PowerPoint, with its links and fields."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

from ...story import LIVE_MARK, PAGE_MARK, Run, Story
from ..code_pages import utf16
from ..drawing import Record
from .records import Type

#: What stands for the character at the position that one of these records gives.
_FIELDS: dict[int, str] = {
    Type.SLIDE_NUMBER_ATOM: PAGE_MARK,
    Type.DATE_TIME_ATOM: LIVE_MARK,
    Type.GENERIC_DATE_ATOM: LIVE_MARK,
    Type.RTF_DATE_TIME_ATOM: LIVE_MARK,
    Type.HEADER_ATOM: LIVE_MARK,
    Type.FOOTER_ATOM: LIVE_MARK,
}
_HYPERLINK_ID_OFFSET = 4
_ON_CLICK = 0


def link_of(info: Record, targets: Mapping[int, str]) -> str:
    """Where a click leads, by an InteractiveInfo container."""
    atom = info.first(Type.INTERACTIVE_INFO_ATOM)
    return targets.get(atom.number(_HYPERLINK_ID_OFFSET), "") if atom and info.instance == _ON_CLICK else ""


def story_of(text_records: Iterable[Record], targets: Mapping[int, str]) -> Story:
    """The text that follows a TextHeaderAtom. `targets` are the presentation's links, by their IDs."""
    units = b""  # positions count UTF-16's units
    fields: dict[int, str] = {}
    links: dict[range, str] = {}
    link = ""
    for record in text_records:
        if record.type == Type.TEXT_CHARS_ATOM:
            units = bytes(record.data)
        elif record.type == Type.TEXT_BYTES_ATOM:
            units = bytes(record.data).decode("latin-1").encode("utf-16-le")
        elif record.type in _FIELDS:
            fields[record.number()] = _FIELDS[record.type]
        elif record.type == Type.INTERACTIVE_INFO:
            link = link_of(record, targets)
        elif record.type == Type.TEXT_INTERACTIVE_INFO_ATOM and link:
            links[range(record.number(), record.number(4))] = link

    length = len(units) // 2
    cuts = {0, length, *fields, *(position + 1 for position in fields)}
    cuts.update(edge for span in links for edge in (span.start, span.stop))
    story = Story()
    for start, end in pairwise(sorted(cut for cut in cuts if cut <= length)):
        link = next((target for span, target in links.items() if start in span), "")
        story.write(Run(fields.get(start) or utf16(units[2 * start : 2 * end]), link=link))
    return story
