"""The form fields of Word whose value is not in the text: check boxes and drop-down lists."""

import struct

from ...story import CHECK_BOXES
from ..code_pages import utf16

_VERSION = b"\xff\xff\xff\xff"
_CHECK_BOX = 1
_DROP_DOWN = 2
#: The result of a field that has its default value.
DEFAULT_RESULT = 25
#: Its format, help, status line, entry macro and exit macro.
_STRINGS_BEFORE_THE_LIST = 5


def _after_string(data: bytes, position: int) -> int:
    """An Xstz is a length, so many characters, and a terminator."""
    return position + 4 + 2 * int.from_bytes(data[position : position + 2], "little")


def form_value(data: bytes) -> str | None:
    """What the field with this FFData shows. None for a text field, and for other data."""
    if not data.startswith(_VERSION):
        return None
    (bits,) = struct.unpack_from("<H", data, 4)
    field_type, result = bits & 0x3, bits >> 2 & 0x1F
    if field_type not in (_CHECK_BOX, _DROP_DOWN):
        return None
    position = _after_string(data, 10)  # its name
    if result == DEFAULT_RESULT:
        (result,) = struct.unpack_from("<H", data, position)
    if field_type == _CHECK_BOX:
        return CHECK_BOXES[bool(result)]

    position += 2
    for _ in range(_STRINGS_BEFORE_THE_LIST):
        position = _after_string(data, position)
    choices = strings_in(data[position + 6 :])  # after the header of a string table
    return choices[result] if result < len(choices) else ""


def strings_in(data: bytes) -> list[str]:
    """Strings that follow each other, each after its length."""
    strings = []
    position = 0
    while position + 2 <= len(data):
        end = position + 2 + 2 * int.from_bytes(data[position : position + 2], "little")
        strings.append(utf16(data[position + 2 : end]))
        position = end
    return strings
