"""A PDF's metadata, key by key: its document information and its XMP packet."""

import re
from datetime import datetime

import pikepdf
from pikepdf.models.metadata import decode_pdf_date

from ....text import brief, printable
from ....verify.comparison import Comparison
from ..carried import Part, place_of
from ..read import elements, is_dictionary, subdictionary, text_of
from .document import Document, decoded
from .matcher import Matcher
from .xmp import Leaf, Properties, properties_of

_DC = "{http://purl.org/dc/elements/1.1/}"
_XMP = "{http://ns.adobe.com/xap/1.0/}"
_PDF = "{http://ns.adobe.com/pdf/1.3/}"
_MEDIA_MANAGEMENT = "{http://ns.adobe.com/xap/1.0/mm/}"
#: The keys of the document information, and the XMP properties that mean the same.
_XMP_TWINS = {
    "/Title": f"{_DC}title",
    "/Author": f"{_DC}creator",
    "/Subject": f"{_DC}description",
    "/Keywords": f"{_PDF}Keywords",
    "/Creator": f"{_XMP}CreatorTool",
    "/Producer": f"{_PDF}Producer",
    "/CreationDate": f"{_XMP}CreateDate",
    "/ModDate": f"{_XMP}ModifyDate",
    "/Trapped": f"{_PDF}Trapped",
}
_TWINS = _XMP_TWINS | {xmp: key for key, xmp in _XMP_TWINS.items()}
_DATES = {"/CreationDate", "/ModDate", f"{_XMP}CreateDate", f"{_XMP}ModifyDate", f"{_XMP}MetadataDate"}
_CREATION_DATES = ("/CreationDate", f"{_XMP}CreateDate")
#: About the file and not the work. An output may not lose or replace them.
_FILE_HISTORY = (_DATES - {f"{_XMP}MetadataDate"}) | {
    "/Creator",
    f"{_XMP}CreatorTool",
    f"{_MEDIA_MANAGEMENT}DocumentID",
}
#: About these very bytes, so that whatever writes the file may state them anew.
_RESTATED = re.compile(
    r"/Producer|\{http://ns.adobe.com/.*\}(Producer|MetadataDate|PDFVersion|InstanceID)"
    r"|\{http://purl.org/dc/elements/1.1/\}format|\{http://www.aiim.org/pdfa/.*"
)
_PLACEHOLDER_TITLES = ([Leaf("", "Untitled")], [Leaf("", "'Untitled'")])  # Ghostscript's
_LONGEST_DETAIL = 600  # characters


def is_file_property(key: str) -> bool:
    """Whether a key is about the file as a file."""
    return key in _FILE_HISTORY or bool(_RESTATED.fullmatch(key))


def short_name(key: str) -> str:
    """A key without its slash or its namespace."""
    return printable(key.rpartition("}")[2].removeprefix("/"))


def _packet(document: Document) -> bytes:
    stream = document.pdf.Root.get("/Metadata")
    return (decoded(stream) or stream.read_raw_bytes()) if isinstance(stream, pikepdf.Stream) else b""


def _is_text(value: object) -> bool:
    return not isinstance(value, pikepdf.Dictionary | pikepdf.Array | pikepdf.Stream)


def _information(dictionary: object) -> Properties:
    """The entries that are text. Writers in C leave a NUL at the end."""
    entries = dictionary.items() if is_dictionary(dictionary) else ()
    texts = {key: text_of(value).rstrip("\0").strip() for key, value in entries if _is_text(value)}
    return {key: [Leaf("", text)] for key, text in texts.items() if text}


def metadata_of(document: Document) -> Properties:
    """The document information and the XMP together. The keys of the first start with a slash."""
    return _information(document.pdf.trailer.get("/Info")) | (properties_of(_packet(document)) or {})


def _moment(text: str) -> datetime | str:
    """A date in XMP's or PDF's spelling as a point in time; other text as it is."""
    try:
        if re.match(r"\d{4}-", text):
            return datetime.fromisoformat(text)
        return decode_pdf_date(text)
    except ValueError:
        return text


def _same(key: str, before: list[Leaf] | None, after: list[Leaf] | None) -> bool:
    if not before or not after:
        return False
    if key in _DATES and len(before) == len(after) == 1:
        return _moment(before[0].text) == _moment(after[0].text)
    return _plain(before) == _plain(after)


def _plain(leaves: list[Leaf]) -> list[Leaf]:
    """XML has one way to end a line."""
    return [Leaf(path, re.sub(r"\r\n?", "\n", text)) for path, text in leaves]


def _as_information(key: str, leaves: list[Leaf] | None) -> list[list[Leaf]]:
    """The ways in which the document information can state an XMP property: by one of its languages, or
    with all its items in a row."""
    if not leaves:
        return []
    if key in (f"{_DC}title", f"{_DC}description"):
        return [[Leaf("", leaves[0].text)]]
    return [[Leaf("", separator.join(leaf.text for leaf in leaves))] for separator in ("; ", ", ", ";")]


def _is_stated_by_twin(key: str, value: list[Leaf], properties: Properties) -> bool:
    """Whether all of a key's value is under the key's twin."""
    twin = _TWINS.get(key, "")
    if key.startswith("/"):
        return any(_same(key, value, each) for each in _as_information(twin, properties.get(twin)))
    return _same(key, value, properties.get(twin))


def _only_gains_a_zone(key: str, before: list[Leaf] | None, after: list[Leaf]) -> bool:
    """PDF/A-1 wants a time zone with each date."""
    if key not in _DATES or not before:
        return False
    one, other = _moment(before[0].text), _moment(after[0].text)
    return isinstance(other, datetime) and one == other.replace(tzinfo=None)


def _follows_from_source(key: str, value: list[Leaf], source: Properties) -> bool:
    twin = source.get(_TWINS.get(key, ""))
    return (
        _is_stated_by_twin(key, value, source)
        or _only_gains_a_zone(key, source.get(key), value)
        or _only_gains_a_zone(key, twin, value)
    )


def _is_placeholder_for_title(key: str, value: list[Leaf] | None) -> bool:
    return key in ("/Title", f"{_DC}title") and value in _PLACEHOLDER_TITLES


def _carried_keys(comparison: Comparison, source: Document, output: Document) -> set[str]:
    """The keys whose values the output holds in an original dictionary or packet."""
    keys: set[str] = set()
    information = _information(source.pdf.trailer.get("/Info"))
    if information and information == _information(output.carried(Part.INFORMATION)):
        comparison.carried("the original document information", place_of(Part.INFORMATION))
        keys.update(information)
    packet = _packet(source)
    properties = properties_of(packet)
    if packet and packet == output.carried_bytes(Part.XMP):
        comparison.carried("the original XMP packet", place_of(Part.XMP))
        keys.update(properties or ())
    elif properties is None and packet != _packet(output):
        comparison.lost("metadata", "an XMP packet that is not well-formed was dropped")
    return keys


def _report(comparison: Comparison, how: str, keys: list[str], source: Properties) -> None:
    """Each key under the property that it belongs to."""
    if names := [short_name(key) for key in keys if not is_file_property(key)]:
        comparison.lost("metadata", f"{how}: {brief(dict.fromkeys(names))}")
    stated = {key: f"{short_name(key)} was {source[key][0].text}" for key in keys if key in source}
    if history := [words for key, words in stated.items() if key in _FILE_HISTORY]:
        comparison.lost("file properties", printable(f"{how}: {brief(history)}"))
    if restated := [words for key, words in stated.items() if _RESTATED.fullmatch(key)]:
        comparison.changed("file properties", printable("; ".join(restated)[:_LONGEST_DETAIL]))


def _compare_values(
    comparison: Comparison, source: Properties, output: Properties, carried: set[str]
) -> None:
    gone = []
    set_aside = []
    for key, value in source.items():
        found = output.get(key)
        if _same(key, value, found) or (not found and _is_stated_by_twin(key, value, output)):
            comparison.kept("file properties" if is_file_property(key) else "metadata")
        elif _is_placeholder_for_title(key, found):
            gone.append(key)
        elif key in carried and (not found or _follows_from_source(key, found, source)):
            set_aside.append(key)
        else:
            gone.append(key)
    _report(comparison, "missing or altered", gone, source)
    if names := dict.fromkeys(short_name(key) for key in set_aside if not _RESTATED.fullmatch(key)):
        comparison.changed("metadata", f"only in the carried original: {', '.join(names)}"[:_LONGEST_DETAIL])
    added = [
        key
        for key, value in output.items()
        if key not in source and not _follows_from_source(key, value, source)
        if _TWINS.get(key) in source or value not in _PLACEHOLDER_TITLES
    ]
    _report(comparison, "added", added, source)
    for key in (key for key in added if key in _FILE_HISTORY):
        is_untrue = key in _CREATION_DATES or _TWINS.get(key) in source
        report = comparison.lost if is_untrue else comparison.changed
        report("file properties", f"added: {short_name(key)}")


def compare_metadata(comparison: Comparison, matcher: Matcher) -> None:
    """Report "metadata", which describes the work, and "file properties"."""
    source, output = matcher.sides
    carried = _carried_keys(comparison, source, output)
    _compare_values(comparison, metadata_of(source), metadata_of(output), carried)
    structured = (
        {key: value for key, value in subdictionary(side.pdf.trailer, "/Info").items() if not _is_text(value)}
        for side in matcher.sides
    )
    if keys := matcher.differing_keys(*structured):
        comparison.lost("metadata", f"missing, altered or added: {brief(map(short_name, keys))}")
    before, after = (elements(side.pdf.trailer.get("/ID"))[:1] for side in matcher.sides)
    if before and isinstance(before[0], pikepdf.String) and before != after:
        comparison.lost("file properties", f"the permanent identifier was {bytes(before[0]).hex()}")
