"""The types of Word's fields. Their instructions may name them in the author's language, as NBPAGES does."""

from .fib import Fib, Subdocument, Table

_TABLES = {
    Subdocument.BODY: Table.BODY_FIELDS,
    Subdocument.HEADERS: Table.HEADER_FIELDS,
    Subdocument.FOOTNOTES: Table.FOOTNOTE_FIELDS,
    Subdocument.COMMENTS: Table.COMMENT_FIELDS,
    Subdocument.ENDNOTES: Table.ENDNOTE_FIELDS,
    Subdocument.TEXT_BOXES: Table.TEXT_BOX_FIELDS,
    Subdocument.HEADER_TEXT_BOXES: Table.HEADER_TEXT_BOX_FIELDS,
}
_FLD_SIZE = 2
_CHARACTER_MASK = 0x1F
_BEGIN = 0x13
#: Those whose names matter to a reader, by their flt.
_NAMES = {
    0x1A: "NUMPAGES",
    0x1D: "FILENAME",
    0x1F: "DATE",
    0x20: "TIME",
    0x21: "PAGE",
    0x25: "PAGEREF",
    0x38: "LINK",
    0x39: "SYMBOL",
    0x3A: "EMBED",
    0x42: "SECTIONPAGES",
    0x57: "CONTROL",
    0x58: "HYPERLINK",
}


def field_names(fib: Fib) -> dict[int, str]:
    """The English name of the field that begins at a position."""
    names = {}
    for subdocument, table in _TABLES.items():
        for entry in fib.plc(table, _FLD_SIZE):
            character, field_type = entry.data
            if character & _CHARACTER_MASK == _BEGIN and field_type in _NAMES:
                names[fib.positions(subdocument).start + entry.start] = _NAMES[field_type]
    return names
