"""Making a source's tags fit for a valid file. No value changes: a tag that cannot be mended is carried."""

import re
import struct

from ..exif import MAIN, RATIONAL_TYPES, STRUCT_CODES, Field, TagKey
from ..field_rules import CHOICES, RULES, FieldRule
from ..frame import Frame
from ..parts import tag_name, tag_part
from ..tiff_tags import FieldType, Tag

_BYTE_TYPES = (FieldType.BYTE, FieldType.ASCII, FieldType.UNDEFINED)
#: In place of the types that only BigTIFF has.
_CLASSIC_TYPES: dict[int, FieldType] = {FieldType.LONG8: FieldType.LONG, FieldType.SLONG8: FieldType.SLONG}
#: TIFF allows these only with an ordered dither.
_DITHERING_CELL = ((MAIN, Tag.CELL_WIDTH), (MAIN, Tag.CELL_LENGTH))
_ORDERED_DITHER = 2
_DATE_TIME = re.compile(rb"\d{4}:(0[1-9]|1[0-2]):(0[1-9]|[12]\d|3[01]) ([01]\d|2[0-4]):[0-5]\d:\d\d\0+")


def repair_tags(frame: Frame) -> list[str]:
    """Mend the frame's tags, or move them to its parts. Returns a sentence for each of the two."""
    mended, moved = [], []
    thresholding = frame.tags.get((MAIN, Tag.THRESHHOLDING))
    is_dithered = thresholding is not None and thresholding.number(0) == _ORDERED_DITHER
    for key, field in list(frame.tags.items()):
        valid = None if key in _DITHERING_CELL and not is_dithered else _valid(key, field)
        if valid is None:
            frame.parts.append(tag_part(key, frame.tags.pop(key)))
            moved.append(tag_name(key))
        elif valid != field:
            frame.tags[key] = valid
            mended.append(tag_name(key))
    notes = []
    if mended:
        notes.append(f"Repaired the field type or length of {', '.join(mended)}; the values are the same.")
    if moved:
        notes.append(f"Moved to the carried parts, since validators reject them as tags: {', '.join(moved)}.")
    return notes


def _valid(key: TagKey, field: Field) -> Field | None:
    rule = RULES.get(key) or FieldRule(_CLASSIC_TYPES.get(field.type) or FieldType(field.type), 1)
    if key[0] != MAIN and (field.type, rule.type) == (FieldType.SHORT, FieldType.LONG):
        rule = rule._replace(type=FieldType.SHORT)  # Exif allows either
    valid = _retyped(field, rule.type)
    if valid is not None and valid.type == FieldType.ASCII:
        text = valid.data if valid.data.endswith(b"\0") else valid.data + b"\0"
        valid = Field(FieldType.ASCII, max(len(text), rule.fewest), text.ljust(rule.fewest, b"\0"))
    if valid is None or valid.count < rule.fewest:
        return None
    if key in CHOICES and valid.numbers()[0] not in CHOICES[key]:
        return None
    if key == (MAIN, Tag.DATE_TIME) and not _DATE_TIME.fullmatch(valid.data):
        return None
    return valid


def _retyped(field: Field, wanted: FieldType) -> Field | None:
    """The same values in another field type, if that can hold them."""
    if field.type == wanted or (field.type in _BYTE_TYPES and wanted in _BYTE_TYPES):
        return field._replace(type=wanted)
    if FieldType.ASCII in (field.type, wanted):
        return None
    numbers = field.numbers()
    if field.type in RATIONAL_TYPES and wanted in RATIONAL_TYPES:
        numbers = struct.unpack(f"<{2 * field.count}{STRUCT_CODES[field.type]}", field.data)
    elif wanted != FieldType.DOUBLE:
        if not all(float(number).is_integer() for number in numbers):
            return None
        denominator = (1,) if wanted in RATIONAL_TYPES else ()
        numbers = tuple(each for number in numbers for each in (int(number), *denominator))
    try:
        return Field(wanted, field.count, struct.pack(f"<{len(numbers)}{STRUCT_CODES[wanted]}", *numbers))
    except struct.error:  # out of its range
        return None
