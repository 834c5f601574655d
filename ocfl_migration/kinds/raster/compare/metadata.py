"""What two frames say about their picture, and all other parts of their files."""

import re
from collections import defaultdict
from collections.abc import Callable

from ....text import brief
from ....verify.comparison import OTHER_PARTS, Comparison
from ..exif import EXIF, MAIN
from ..frame import Frame, comments_as_text
from ..parts import OWN_PLACE, TRAILER, Part, comment_part
from ..read.metadata import comment_text
from ..resources import PHOTOSHOP_SIGNATURE, ResourceId
from ..tiff_tags import Tag
from .blocks import iptc_datasets, xmp_properties
from .tags import compare_tags, place_of

#: Keywords under which programs note themselves and the time of saving.
_INCIDENTAL_COMMENT = re.compile("date:|Software$")
#: PNG's keywords that have a tag of their own in TIFF.
_TAGS_OF_KEYWORDS = {
    "Title": Tag.DOCUMENT_NAME,
    "Author": Tag.ARTIST,
    "Copyright": Tag.COPYRIGHT,
    "Source": Tag.MODEL,
    "Description": Tag.IMAGE_DESCRIPTION,
}
_CHARACTER_CODE_SIZE = 8  # bytes, at the start of Exif's user comment
#: Resources that an output may do without, and why.
_NEEDLESS_RESOURCES: dict[int, str] = {
    ResourceId.RESOLUTION_INFO: "compared as the resolution",
    ResourceId.TRANSPARENT_INDEX: "compared as alpha",
    ResourceId.VERSION_INFO: "the program that saved it",
    ResourceId.IPTC_DIGEST: "a checksum",
}


def compare_metadata(comparison: Comparison, source: Frame, output: Frame) -> None:
    """Tags, XMP, IPTC, comments, Photoshop's resources, and every other part of the source."""
    compare_tags(comparison, source, output)
    _compare_block(comparison, "xmp", source.xmp, output.xmp, xmp_properties)
    _compare_block(comparison, "iptc", source.iptc, output.iptc, iptc_datasets)
    _compare_comments(comparison, source, output)
    _compare_resources(comparison, source, output)
    _compare_parts(comparison, source, output)
    for name, why in source.left_out.items():
        if name not in output.left_out:
            comparison.left_out(name, why)


def _compare_block(
    comparison: Comparison,
    name: str,
    before: bytes | None,
    after: bytes | None,
    values_of: Callable[[bytes], dict[str, object]],
) -> None:
    if before == after:
        if before:
            comparison.kept(name)
        return
    old, new = (values_of(block) if block else {} for block in (before, after))
    if missing := [key for key in old if old[key] != new.get(key)]:
        comparison.lost(name, f"missing or altered: {_without_namespaces(missing)}")
    elif added := [key for key in new if key not in old]:
        comparison.changed(name, f"added: {_without_namespaces(added)}")
    elif before:
        comparison.kept(name)


def _without_namespaces(keys: list[str]) -> str:
    return brief(key.rpartition("}")[2] for key in keys)


def _tag_text(frame: Frame, tag: int) -> str:
    field = frame.tags.get((MAIN, tag))
    return comment_text(field.data).strip() if field else ""


def _free_texts(frame: Frame) -> set[str]:
    """The fields in which a converter may have put a comment that has no keyword."""
    texts = {_tag_text(frame, Tag.IMAGE_DESCRIPTION)}
    texts |= {text for keyword, text in frame.comments.items() if keyword.lower() == "comment"}
    if field := frame.tags.get((MAIN, Tag.XP_COMMENT)):
        texts.add(field.data.decode("utf-16-le", "replace").rstrip("\0"))
    if field := frame.tags.get((EXIF, Tag.USER_COMMENT)):
        texts.add(comment_text(field.data[_CHARACTER_CODE_SIZE:]))
    return {text.strip() for text in texts}


def _compare_comments(comparison: Comparison, source: Frame, output: Frame) -> None:
    free_texts = _free_texts(output)
    has_all = comments_as_text(source.comments).strip() in free_texts
    by_keyword = defaultdict(set, comment=free_texts)
    for keyword, text in output.comments.items():
        by_keyword[keyword.lower()].add(text.strip())
    for keyword, tag in _TAGS_OF_KEYWORDS.items():
        by_keyword[keyword.lower()].add(_tag_text(output, tag))

    missing = []
    for keyword, text in source.comments.items():
        part = comment_part(keyword, text)
        if has_all or text.strip() in by_keyword[keyword.lower()]:
            comparison.kept("comments", str(len(source.comments)))
        elif place := place_of(part, output):
            comparison.carried(part.name, place)
        elif _INCIDENTAL_COMMENT.match(keyword):
            comparison.left_out(part.name, "the program or the time of saving")
        else:
            missing.append(keyword)
    if missing:
        comparison.lost("comments", f"missing or altered: {brief(missing)}")
    known = {keyword.lower() for keyword in source.comments}
    if added := [keyword for keyword in output.comments if keyword.lower() not in known]:
        comparison.changed("comments", f"added: {brief(added)}")


def _compare_resources(comparison: Comparison, source: Frame, output: Frame) -> None:
    found = set(output.resources)
    carried = [str(resource.id) for resource in source.resources if resource in found]
    if carried:
        comparison.carried(f"Photoshop resources {' '.join(carried)}", "the output's Photoshop resources")
    stated_ids = {resource.id for resource in output.resources}
    for resource in source.resources:
        if resource in found:
            continue
        name = f"Photoshop resource {resource.id}"
        is_known = resource.signature == PHOTOSHOP_SIGNATURE and resource.id in _NEEDLESS_RESOURCES
        if is_known and (resource.id not in stated_ids or resource.id == ResourceId.IPTC_DIGEST):
            comparison.left_out(name, _NEEDLESS_RESOURCES[resource.id])
        else:
            comparison.unaccounted(name)


def _compare_parts(comparison: Comparison, source: Frame, output: Frame) -> None:
    """Each part of the output can stand for one of the source."""
    unmatched: dict[tuple[str, bytes], list[Part]] = defaultdict(list)
    for part in output.parts:
        unmatched[part.name, part.data].append(part)
    for part in source.parts:
        if counterparts := unmatched[part.name, part.data]:
            comparison.carried(part.name, counterparts.pop().place)
        elif part.loss and part.loss != OTHER_PARTS:
            comparison.lost(part.loss, f"the output does not hold {part.name}")
        elif part.needless:
            comparison.left_out(part.name, part.needless)
        else:
            comparison.unaccounted(part.name)
    _report_added(comparison, source, [part for parts in unmatched.values() for part in parts])


def _report_added(comparison: Comparison, source: Frame, added: list[Part]) -> None:
    """What the output has in its archive of carried parts is no addition: it came from tags and comments."""
    for part in added:
        if part.loss and any(part.name == own.name for own in source.parts):
            comparison.lost(part.loss, f"the output has {part.name} with other bytes")
        elif part.loss:
            comparison.lost(part.loss, f"the output has {part.name}, which the source has not")
        elif part.name == TRAILER:
            comparison.unaccounted(f"the output has {TRAILER}, which the source has not")
    known = {part.name for part in source.parts}
    if names := [part.name for part in added if part.name not in known and part.place == OWN_PLACE]:
        comparison.changed(OTHER_PARTS, f"added: {brief(dict.fromkeys(names))}")
