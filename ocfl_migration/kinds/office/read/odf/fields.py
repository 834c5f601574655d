"""The fields of OpenDocument, sorted by what their results depend on.

The lists say what is harmless. An element that none of them has is taken to change when it is opened.
"""

from collections.abc import Iterator

from lxml import etree

from ...story import Field
from ..package import local_name
from .names import DRAW, DRAW_3D, EXTENSION, FIELD, OFFICE, PRESENTATION, TABLE, TEXT
from .package import Package


def _tags(*names: str) -> frozenset[str]:
    return frozenset(TEXT + name for name in names)


PAGE_FIELDS = _tags("page-number", "page-count")
#: A program fills these in from the day, or from the file. Sheets and slides save no results for them.
LIVE_FIELDS = _tags("date", "time", "file-name", "sheet-name", "title") | {
    PRESENTATION + name for name in ("date-time", "header", "footer")
}
#: Text and fields stand in these.
_CONTAINERS = _tags("p", "h", "span", "a", "meta", "meta-field", "ruby", "ruby-base") | {
    EXTENSION + "content-control"
}
_MARKS = ("bookmark", "reference-mark", "change", "toc-mark", "user-index-mark", "alphabetical-index-mark")
_NO_FIELDS = (
    _CONTAINERS
    | _tags("s", "tab", "line-break", "soft-page-break", "note", "number", "ruby-text")
    | _tags(*(mark + end for mark in _MARKS for end in ("", "-start", "-end")))
)
#: Shapes, comments, and the marks around a field of Word that LibreOffice does not work out.
_NAMESPACES_WITHOUT_FIELDS = (DRAW, DRAW_3D, OFFICE, FIELD)
#: They show the text that they hold.
_CONSTANT = _tags("text-input", "placeholder", "execute-macro")
_TEXT_PROPERTIES = _tags(
    "title", "subject", "keywords", "description", "initial-creator", "creator", "printed-by"
)
#: They show the text that they hold if they are marked as fixed.
_FIXABLE = _TEXT_PROPERTIES | _tags("author-name", "author-initials", "file-name")
#: Their results follow from the document alone, so that they are the same each time it is opened.
_OF_THE_DOCUMENT = _TEXT_PROPERTIES | _tags(
    *("sequence", "table-formula", "expression", "drop-down", "chapter", "bibliography-mark"),
    *("variable-set", "variable-get", "variable-input", "user-field-get", "user-field-input"),
    *("bookmark-ref", "reference-ref", "sequence-ref", "note-ref"),
    *("creation-date", "creation-time", "modification-date", "modification-time", "print-date", "print-time"),
    *("user-defined", "template-name", "editing-cycles"),
    *("paragraph-count", "word-count", "character-count", "table-count", "image-count", "object-count"),
)
#: These attributes say what a field works out.
_INSTRUCTIONS = (TEXT + "formula", TEXT + "condition", TABLE + "formula")
#: Word's names for the fields that stay live where the source has saved no result.
_WORD_NAMES = {"date": ("DATE", "TIME"), "time": ("DATE", "TIME"), "file-name": ("FILENAME",)}


def _is_fixed(field: etree._Element) -> bool:
    return bool(field.get(TEXT + "fixed") == "true")


def _is_calculated(element: etree._Element, *, is_text: bool) -> bool:
    tag = element.tag
    if tag in _NO_FIELDS or tag in _CONSTANT or tag.startswith(_NAMESPACES_WITHOUT_FIELDS):
        return False
    if tag in _FIXABLE and _is_fixed(element):
        return False
    if tag == TEXT + "database-display":  # a field of a form letter is only text without its database
        return bool(element.get(TEXT + "table-name"))
    is_read_as_a_mark = tag in PAGE_FIELDS or (tag in LIVE_FIELDS and not is_text and not _is_fixed(element))
    return not is_read_as_a_mark


def calculated_fields(package: Package) -> Iterator[etree._Element]:
    """The elements that are read by the text that they hold, although a program works them out anew."""
    is_text = package.body.tag == OFFICE + "text"
    for part in package.content, package.styles:
        for container in part.iter(*_CONTAINERS):
            children = container.iterchildren(etree.Element)
            yield from (child for child in children if _is_calculated(child, is_text=is_text))
    if is_text:
        yield from package.content.iterfind(f".//{TABLE}table-cell[@{TABLE}formula]")


def follows_from_the_document(field: etree._Element) -> bool:
    """Whether its result is the same whenever, wherever and by whomever the document is opened."""
    if field.tag in (TEXT + "date", TEXT + "time"):
        return _is_fixed(field) and any(name.endswith("-value") for name in field.attrib)
    return field.tag in _OF_THE_DOCUMENT


def result_of(field: etree._Element) -> str:
    """The text that it holds, without white space."""
    return "".join("".join(field.itertext()).split())


def described(field: etree._Element) -> Field:
    """What it works out, and its saved result."""
    instructions = (field.get(name) for name in _INSTRUCTIONS if field.get(name))
    return Field(" ".join([local_name(field), *instructions]), result_of(field))


def counterparts(field: etree._Element) -> set[Field]:
    """The fields of a source for which this one may stay live, whatever it will show."""
    result = result_of(field)
    names: tuple[str, ...] = ()
    if field.tag == TEXT + "bookmark-ref" and field.get(TEXT + "reference-format") == "page":
        names = ("PAGEREF",)
    elif not result:
        names = _WORD_NAMES.get(local_name(field), ())
    return {described(field), *(Field(name, result) for name in names)}
