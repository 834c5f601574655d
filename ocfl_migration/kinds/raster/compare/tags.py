"""TIFF, Exif and GPS tags by their values, and a maker note by the values that its offsets lead to."""

import math

import numpy as np

from ....text import brief, counted
from ....verify.comparison import Comparison
from ..exif import EXIF, GPS, INTEROP, MAIN, MAKER_NOTE_KEY, Field, MakerNote, TagKey
from ..frame import ORIENTATION_KEY, SRGB_CHROMATICITIES, Frame, comments_as_text
from ..parts import Part, tag_name, tag_part
from ..read.metadata import comment_text
from ..tiff_tags import GEOTIFF, FieldType, Tag

_CHROMATICITY_TOLERANCE = 0.002
_BYTE_TYPES = (FieldType.BYTE, FieldType.ASCII, FieldType.UNDEFINED)

#: An output may do without these, or state its own.
_INCIDENTAL: dict[TagKey, str] = {
    (MAIN, Tag.SOFTWARE): "the program that saved it",
    (MAIN, Tag.NEW_SUBFILE_TYPE): "the page's role in its file",
    (MAIN, Tag.SUBFILE_TYPE): "the page's role in its file",
    (MAIN, Tag.PAGE_NUMBER): "the page's place in its file",
    (MAIN, Tag.INK_SET): "compared as the colour model",
    (EXIF, Tag.PIXEL_X_DIMENSION): "compared as the size",
    (EXIF, Tag.PIXEL_Y_DIMENSION): "compared as the size",
}
#: What readers assume without these tags.
_SRGB = {
    (MAIN, Tag.WHITE_POINT): SRGB_CHROMATICITIES[:2],
    (MAIN, Tag.PRIMARY_CHROMATICITIES): SRGB_CHROMATICITIES[2:],
}
#: An output that adds one of these says something about the picture that the source did not.
_CLAIMS = {
    *(
        (MAIN, tag)
        for tag in (Tag.ARTIST, Tag.COPYRIGHT, Tag.MAKE, Tag.MODEL, Tag.TRANSFER_FUNCTION, *GEOTIFF)
    ),
    (EXIF, Tag.DATE_TIME_ORIGINAL),
    *_SRGB,
}
_COLORIMETRY = {(MAIN, Tag.TRANSFER_FUNCTION), *_SRGB}
_COLOUR_RULES = (INTEROP, 1)
_ADOBE_RGB = Field(FieldType.ASCII, 4, b"R03\0")


def place_of(part: Part, output: Frame) -> str:
    """Where the output holds a part whole, or ""."""
    return next((each.place for each in output.parts if (each.name, each.data) == (part.name, part.data)), "")


def compare_tags(comparison: Comparison, source: Frame, output: Frame) -> None:
    """The orientation is left to the pixels."""
    missing: list[TagKey] = []
    kept: list[TagKey] = []
    texts = {text.strip() for text in output.comments.values()}
    for key, field in source.tags.items():
        counterpart = output.tags.get(key)
        if key == MAKER_NOTE_KEY:
            (kept if counterpart and _same_maker_note(source, output) else missing).append(key)
        elif counterpart and same_values(field, counterpart):
            kept.append(key)
        elif not counterpart and (place := place_of(tag_part(key, field), output)):
            comparison.carried(tag_name(key), place)
        elif key in _INCIDENTAL or (not counterpart and _repeats_srgb(key, field)):
            comparison.left_out(tag_name(key), _INCIDENTAL.get(key, "it repeats sRGB"))
        elif (
            key == (MAIN, Tag.IMAGE_DESCRIPTION)
            and not counterpart
            and comment_text(field.data).strip() in texts
        ):
            kept.append(key)  # it has become a comment
        elif key != ORIENTATION_KEY:
            missing.append(key)
    added = [
        key
        for key, field in output.tags.items()
        if key not in source.tags and not _is_implied(key, field, source)
    ]
    for name in ("exif", "georeference", "colour profile"):
        findings = (
            [key for key in keys if _property_of(key, source) == name] for keys in (kept, missing, added)
        )
        _report(comparison, name, *findings)
    if output.tags.get(_COLOUR_RULES) == _ADOBE_RGB != source.tags.get(_COLOUR_RULES):
        comparison.lost("colour profile", "the output's Exif says Adobe RGB, and the source's does not")
    if source.maker_note and output.maker_note:
        _report_blind_spots(comparison, source.maker_note, output.maker_note)


def _property_of(key: TagKey, source: Frame) -> str:
    if key in _COLORIMETRY and not source.icc:  # a profile would count before these tags
        return "colour profile"
    return "georeference" if key[0] == MAIN and key[1] in GEOTIFF else "exif"


def _report(
    comparison: Comparison, name: str, kept: list[TagKey], missing: list[TagKey], added: list[TagKey]
) -> None:
    if claims := [key for key in added if key in _CLAIMS or key[0] == GPS]:
        comparison.lost(name, f"the source does not have: {brief(map(tag_name, claims))}")
    if missing:
        names = ("the maker note" if key == MAKER_NOTE_KEY else tag_name(key) for key in missing)
        comparison.lost(name, f"missing or altered: {brief(names)}")
    if added:
        comparison.changed(name, f"added: {brief(map(tag_name, added))}")
    if kept:
        comparison.kept(name, counted(len(kept), "tag"))


def _repeats_srgb(key: TagKey, field: Field) -> bool:
    return key in _SRGB and _is_near(field, _SRGB[key])


def _is_near(field: Field, chromaticities: tuple[float, ...]) -> bool:
    values = tuple(field.values())
    return len(values) == len(chromaticities) and np.allclose(
        values, chromaticities, 0, _CHROMATICITY_TOLERANCE
    )


def _is_implied(key: TagKey, field: Field, source: Frame) -> bool:
    """Whether a tag that only the output has says no more than the source says elsewhere."""
    if key in _INCIDENTAL or key == ORIENTATION_KEY or _repeats_srgb(key, field):
        return True
    if key in _SRGB:
        stated = source.full_gamma[1:] if source.gamma else ()
        return bool(source.icc) or _is_near(field, stated[:2]) or _is_near(field, stated[2:])
    text = field.data.decode("utf-16-le", "replace") if key[1] == Tag.XP_COMMENT else comment_text(field.data)
    texts = {comments_as_text(source.comments), *source.comments.values()}
    return text.rstrip("\0").strip() in {each.strip() for each in texts}


def same_values(before: Field, after: Field) -> bool:
    """Whether two fields say the same, though a writer may have chosen another field type."""
    if before.type in _BYTE_TYPES and after.type in _BYTE_TYPES:
        padding = b"\0 " if FieldType.ASCII in (before.type, after.type) else b"\0"
        return before.data.rstrip(padding) == after.data.rstrip(padding)
    if FieldType.ASCII in (before.type, after.type) or before.count != after.count:
        return False
    pairs = zip(before.numbers(), after.numbers(), strict=True)
    return all(one == other or (math.isnan(one) and math.isnan(other)) for one, other in pairs)


def _same_maker_note(source: Frame, output: Frame) -> bool:
    """Equal bytes are not enough, since the offsets in them may now lead elsewhere."""
    before, after = source.maker_note, output.maker_note
    old_bytes, new_bytes = source.tags[MAKER_NOTE_KEY].data, output.tags[MAKER_NOTE_KEY].data
    if not before or not after or not before.entries:
        return old_bytes == new_bytes
    if any(field and field != after.entries.get(tag) for tag, field in before.entries.items()):
        return False
    if not before.nested.items() <= after.nested.items():
        return False
    if before.is_movable or before.offset == after.offset or _is_copied_in_place(before, after):
        is_whole = all(before.entries.values()) and before.entries.keys() == after.entries.keys()
        return old_bytes == new_bytes or (is_whole and len(old_bytes) != len(new_bytes))
    # It has moved, so it needs new offsets. Those of directories within it are more than we can follow.
    has_directories = any(field is None or field.type == FieldType.IFD for field in before.entries.values())
    return not has_directories and before.entries.keys() == after.entries.keys()


def _report_blind_spots(comparison: Comparison, before: MakerNote, after: MakerNote) -> None:
    for tag, value in before.entries.items():
        if value is None:
            comparison.left_out(f"maker note entry {tag}", "it leads out of the Exif data, as to a preview")
    has_moved = before.offset != after.offset and not _is_copied_in_place(before, after)
    if has_moved and not before.entries and not before.is_movable:
        comparison.unchecked("exif", "the maker note has moved, and its unknown layout may hold offsets")


def _is_copied_in_place(before: MakerNote, after: MakerNote) -> bool:
    """Whether the output still has the note where its offsets lead, though the tag points to a copy."""
    start = before.offset - after.surroundings_offset
    return start >= 0 and after.surroundings.startswith(before.data, start)
