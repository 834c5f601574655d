"""Whether an object of the source and one of the output say the same, with all that they refer to."""

import math
import re
from collections.abc import Collection, Iterator
from decimal import Decimal

import pikepdf

from ..read import descendant_of, font_name, is_dictionary, lacks_program, text_of
from .colours import is_ordinary_default
from .document import Document, Entries, Reference

#: The label of a source's object that has no counterpart. That loss is reported once, in its own place.
MISSING = "missing"

#: PDF's real numbers have about five significant digits.
_REAL_PRECISION = 1e-5
#: Entries that PDF/A forbids and that do not change what a page holds. If one is gone, it may be carried.
_REMOVABLE = frozenset({"/Interpolate", "/Alternates", "/OPI", "/OPM", "/Metadata", "/HalftoneName"})
#: PDF/A wants a font's name to be UTF-8. If it was spelt anew, the old one may be carried.
_FONT_NAMES = frozenset({"/BaseFont", "/FontName"})
#: What describes a font's program, and so changes with a stand-in.
_FONT_DESCRIPTION = frozenset(
    {
        "/Subtype",
        "/BaseFont",
        "/FontDescriptor",
        "/Encoding",
        "/FirstChar",
        "/LastChar",
        "/Widths",
        "/CIDToGIDMap",
    }
)
#: A reference to an object, or to a destination by its name.
_REFERS = re.compile(rb" R\b|/D |/Dest ")
_DICTIONARIES = (pikepdf.Dictionary, dict)
_ARRAYS = (pikepdf.Array, list)
_CONTAINERS = (pikepdf.Dictionary, pikepdf.Array, pikepdf.Stream)

_Pair = tuple[object, object]


def _same_scalar(before: object, after: object) -> bool:
    if isinstance(before, bool) or isinstance(after, bool):
        return before is after
    if isinstance(before, int | Decimal) and isinstance(after, int | Decimal):
        is_real = isinstance(before, Decimal) or isinstance(after, Decimal)
        return before == after or (is_real and math.isclose(before, after, rel_tol=_REAL_PRECISION))
    if isinstance(before, pikepdf.String) and isinstance(after, pikepdf.String):
        return bytes(before) == bytes(after) or _same_text(before, after)
    if isinstance(before, pikepdf.Name) and isinstance(after, pikepdf.Name):
        return before.unparse(resolved=True) == after.unparse(resolved=True)
    return (before is None or isinstance(before, str)) and before == after


def _same_text(before: pikepdf.String, after: pikepdf.String) -> bool:
    """Text can be encoded in three ways. Binary data that is no text does not pass for the same."""
    text = text_of(before)
    return "\ufffd" not in text and text == text_of(after)


def _spelt_alike(before: object, after: object) -> bool:
    """A quick proof for arrays and dictionaries that refer to nothing."""
    kinds = (pikepdf.Array, pikepdf.Dictionary)
    if not isinstance(before, kinds) or not isinstance(after, kinds):
        return False
    spelling = before.unparse(resolved=True)
    return not _REFERS.search(spelling) and spelling == after.unparse(resolved=True)


def _references(before: object, after: object) -> tuple[Reference, Reference] | None:
    if isinstance(before, _CONTAINERS) and isinstance(after, _CONTAINERS):
        return (before.objgen, after.objgen) if before.is_indirect and after.is_indirect else None
    return None


class Matcher:
    """Compares objects of two documents, and remembers the pairs that it has proven.

    With `stand_ins`, an embedded font passes for one that the source does not embed. Only a drawing can
    then tell whether it shows the same text.
    """

    def __init__(self, source: Document, output: Document, *, stand_ins: bool = False) -> None:
        self.source = source
        self.output = output
        self.sides = (source, output)
        self._stand_ins = stand_ins
        self._proven: set[tuple[Reference, Reference]] = set()
        self._disproven: set[tuple[Reference, Reference]] = set()
        #: The keys of the entries that were found among the output's carried ones.
        self.carried_keys: set[str] = set()
        #: Whether the output says what device CMYK means where the source leaves that open.
        self.defines_cmyk = False

    def same(self, before: object, after: object) -> bool:
        """Whether the two say the same. An empty array or dictionary says as much as none."""
        assumed: set[tuple[Reference, Reference]] = set()  # objects refer to each other in circles
        stack = [(before, after)]
        while stack:
            one, other = stack.pop()
            references = _references(one, other)
            if references in self._proven or references in assumed:
                continue
            parts = None if references in self._disproven else self._parts(one, other)
            if parts is None:
                self._disproven.update(filter(None, (references, _references(before, after))))
                return False
            if references:
                assumed.add(references)
            stack += parts
        self._proven |= assumed
        return True

    def differing_keys(self, before: object, after: object, skip: Collection[str] = ()) -> list[str]:
        """The keys under which two dictionaries differ, whichever of them has the key."""
        pairs = self._entry_pairs(before, after)
        return sorted(key for key, (one, other) in pairs if key not in skip and not self.same(one, other))

    def _parts(self, before: object, after: object) -> list[_Pair] | None:
        """What else has to be the same for these two to be; None if they differ in themselves."""
        label = self.source.label(before)
        if label or self.output.label(after):
            return [] if label in (MISSING, self.output.label(after)) else None
        if _spelt_alike(before, after):
            return []
        if isinstance(before, pikepdf.Stream) and isinstance(after, pikepdf.Stream):
            if not self._same_data(before, after):
                return None
            return [pair for _, pair in self._entry_pairs(before, after)]
        present = [each for each in (before, after) if each is not None]
        if present and all(isinstance(each, _DICTIONARIES) for each in present):
            return [pair for _, pair in self._entry_pairs(before, after)]
        if present and all(isinstance(each, _ARRAYS) for each in present):
            one, other = (list(each) if isinstance(each, _ARRAYS) else [] for each in (before, after))
            return list(zip(one, other, strict=True)) if len(one) == len(other) else None
        return [] if _same_scalar(before, after) else None

    def _same_data(self, before: pikepdf.Stream, after: pikepdf.Stream) -> bool:
        digests = self.source.digest(before), self.output.digest(after)
        if digests == (None, None):
            return bool(before.read_raw_bytes() == after.read_raw_bytes())
        return digests[0] == digests[1]

    def _entry_pairs(self, before: object, after: object) -> Iterator[tuple[str, _Pair]]:
        source_entries = self.source.entries(before)
        output_entries = self.output.entries(after)
        keys = source_entries.keys() | output_entries.keys()
        if self._stand_ins and is_stand_in(before, after):
            keys -= _FONT_DESCRIPTION | ({"/ToUnicode"} - source_entries.keys())  # the text is compared
            if _collection(source_entries) == _collection(output_entries):
                keys -= {"/CIDSystemInfo"}
        elif self._stand_ins and _has_stand_in(before, after):
            keys -= {"/BaseFont"}
        for key in keys:
            one, other = source_entries.get(key), output_entries.get(key)
            if key == "/Type" and None in (one, other) and source_entries and output_entries:
                continue  # optional nearly everywhere
            if one is None and is_ordinary_default(key, other):
                self.defines_cmyk |= key == "/DefaultCMYK"
            elif not self._is_carried(after, key, one, other):
                yield key, (one, other)

    def _is_carried(self, dictionary: object, key: str, before: object, after: object) -> bool:
        """Whether an entry that PDF/A does not permit has moved to the carried ones."""
        is_removed = key in _REMOVABLE and after is None
        is_renamed = key in _FONT_NAMES and "\ufffd" in text_of(before)
        is_media_type = key == "/Subtype" and after is None and isinstance(dictionary, pikepdf.Stream)
        if not (is_removed or is_renamed or is_media_type):
            return False
        return self.is_carried(dictionary, key, before)

    def is_carried(self, dictionary: object, key: str, before: object) -> bool:
        """Whether the output carries `before` as what its `dictionary` had under this key."""
        carried = self.output.carried_entry(dictionary, key)
        if carried is None or not self.same(before, carried):
            return False
        self.carried_keys.add(key)
        return True


def _collection(font: Entries) -> list[str]:
    """What a CID font's numbers stand for. Its supplement only says how many of them its program has."""
    stated = font.get("/CIDSystemInfo")
    return [text_of(stated.get(key)) for key in ("/Registry", "/Ordering")] if is_dictionary(stated) else []


def _has_stand_in(before: object, after: object) -> bool:
    """The same of the descendants of two composite fonts."""
    if not is_dictionary(before) or not is_dictionary(after) or "/DescendantFonts" not in before:
        return False
    return is_stand_in(descendant_of(before), descendant_of(after))


def is_stand_in(before: object, after: object) -> bool:
    """Whether the first is a font that is not embedded, and the second a font that is."""
    if not is_dictionary(before) or not is_dictionary(after) or not lacks_program(before):
        return False
    return font_name(after) != "?" and not lacks_program(after)
