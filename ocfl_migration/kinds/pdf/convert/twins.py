"""Where the document information and the XMP describe the work differently. PDF/A-1 has room for one."""

import pikepdf
from lxml import etree

from ....text import single_spaced
from ..claims import descriptions_in, packet_of, parsed
from ..read import subdictionary, text_of

_DC = "{http://purl.org/dc/elements/1.1/}"
_TWINS = {
    "/Title": f"{_DC}title",
    "/Author": f"{_DC}creator",
    "/Subject": f"{_DC}description",
    "/Keywords": "{http://ns.adobe.com/pdf/1.3/}Keywords",
}
_PLACEHOLDER_TITLES = (["Untitled"], ["'Untitled'"])  # Ghostscript's


def _information(document: pikepdf.Pdf, key: str) -> str:
    return single_spaced(text_of(subdictionary(document.trailer, "/Info").get(key)).rstrip("\0"))


def _values(root: etree._Element | None, key: str) -> list[str]:
    """Those of the key's twin: its items, or its languages."""
    texts = []
    for description in descriptions_in(root):
        texts.append(description.get(_TWINS[key], ""))
        texts += [text for element in description.iterchildren(_TWINS[key]) for text in element.itertext()]
    return [single_spaced(text) for text in texts if text.strip()]


def disagreements(document: pikepdf.Pdf) -> list[str]:
    """The names of the keys that have one value in the document information, and another in the XMP."""
    root = parsed(packet_of(document))
    names = []
    for key in _TWINS:
        stated, values = _information(document, key), _values(root, key)
        spellings = [*values, *(separator.join(values) for separator in ("; ", ", ", ";"))]
        if stated and values and stated not in spellings and values not in _PLACEHOLDER_TITLES:
            names.append(key[1:])
    return names


def drop_placeholder_title(document: pikepdf.Pdf) -> bool:
    """Take it out of the XMP if the document information has a real one. Returns whether it did."""
    root = parsed(packet_of(document))
    title, values = _information(document, "/Title"), _values(root, "/Title")
    if root is None or values not in _PLACEHOLDER_TITLES or title in ("", *values):
        return False
    for description in descriptions_in(root):
        etree.strip_attributes(description, _TWINS["/Title"])
        etree.strip_elements(description, _TWINS["/Title"], with_tail=False)
    document.Root.Metadata.write(etree.tostring(root.getroottree(), encoding="utf-8"))
    return True
