"""The records that precede the cases of an SPSS system file, with their text still undecoded."""

from dataclasses import dataclass, field

from .....errors import needs_password, unsupported
from ..binary import Cursor

MARKS = (b"$FL2", b"$FL3")
_VARIABLE, _VALUE_LABELS, _LABELLED, _DOCUMENT, _EXTENSION, _END = 2, 3, 4, 6, 7, 999


@dataclass
class Variable:
    """Eight bytes of a case. Its width is 0 for a number, and -1 where a string goes on."""

    width: int
    name: bytes
    shown: tuple[int, ...]
    written: tuple[int, ...]
    label: bytes
    #: If there is a range, the first two are its ends.
    missing: list[bytes]
    has_range: bool


@dataclass
class Records:
    """The dictionary of a file."""

    product: bytes
    compression: int
    weight: int
    count: int
    bias: float
    created: bytes
    label: bytes
    variables: list[Variable] = field(default_factory=list)
    #: Values with their labels, and the variables that they are for, counted from 1.
    value_labels: list[tuple[list[tuple[bytes, bytes]], tuple[int, ...]]] = field(default_factory=list)
    document: list[bytes] = field(default_factory=list)
    extensions: dict[int, list[bytes]] = field(default_factory=dict)


def read_records(cursor: Cursor) -> Records:
    """Sets the cursor's byte order, and leaves it at the cases."""
    head = cursor.at(0, 68)
    if head[8:17] == b"ENCRYPTED":
        raise needs_password()
    if head[:4].decode("cp037").encode() in MARKS:
        raise unsupported("we cannot read a system file in EBCDIC.")
    if head[:4] not in MARKS:
        raise ValueError("it does not start as a system file does")
    cursor.order = "<" if head[64] else ">"
    records = Records(head[4:64], *cursor.unpack("4xiiid17s64s3x"))
    while (kind := cursor.number("i")) != _END:
        if kind == _VARIABLE:
            records.variables.append(_variable(cursor))
        elif kind == _VALUE_LABELS:
            records.value_labels.append(_value_labels(cursor))
        elif kind == _DOCUMENT:
            records.document += [cursor.take(80) for _ in range(cursor.number("i"))]
        elif kind == _EXTENSION:
            subtype, size, count = cursor.unpack("iII")
            records.extensions.setdefault(subtype, []).append(cursor.take(size * count))
        else:
            raise ValueError(f"there is no record of type {kind}")
    if not records.variables:
        raise ValueError("it has no variables")
    cursor.take(4)
    return records


def _variable(cursor: Cursor) -> Variable:
    width, has_label, missing, shown, written, name = cursor.unpack("iiiII8s")
    if not -1 <= width <= 255 or missing not in (-3, -2, 0, 1, 2, 3):
        raise ValueError("a variable has an impossible width or number of missing values")
    label = b""
    if has_label:
        label = cursor.take(cursor.number("i"))
        cursor.take(-len(label) % 4)
    values = [cursor.take(8) for _ in range(abs(missing))]
    formats = (tuple(each.to_bytes(4)[1:]) for each in (shown, written))
    return Variable(width, name.rstrip(b" \0"), next(formats), next(formats), label, values, missing < 0)


def _value_labels(cursor: Cursor) -> tuple[list[tuple[bytes, bytes]], tuple[int, ...]]:
    labels = []
    for _ in range(cursor.number("i")):
        value, length = cursor.unpack("8sB")
        labels.append((value, cursor.take(length)))
        cursor.take(-(length + 1) % 8)
    if cursor.number("i") != _LABELLED:
        raise ValueError("value labels are not followed by their variables")
    return labels, cursor.unpack(f"{cursor.number('I')}I")
