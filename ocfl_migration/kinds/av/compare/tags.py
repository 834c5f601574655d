"""Tags as keys with their values, and cover art."""

from collections.abc import Iterable, Sequence

from ....text import brief
from ....verify.comparison import Comparison
from ..read.contents import Part, Picture, Tag
from ..read.encodings import Stream
from ..read.inventory import Inventory
from ..read.tagging import file_tag_blocks, file_tags, stream_tags
from ..read.tags import id3
from ..read.tags.keys import canonical, is_descriptive, values_by_key
from ..read.tags.vorbis import FIT_KEY
from ..read.walk import FLAC, MATROSKA, QUICKTIME, WAVE

#: Whom a track is for.
_PURPOSES = ("forced", "hearing_impaired", "visual_impaired", "comment")
#: Their pictures have no role, and no description that other formats would take over.
_WITH_BARE_PICTURES = (MATROSKA, QUICKTIME, "")


def _report(
    comparison: Comparison, wanted: Sequence[Tag], found: Sequence[Tag], excused: Iterable[str] = ()
) -> None:
    before, after = values_by_key(wanted), values_by_key(found)
    names = {canonical(tag.key): tag.key for tag in (*found, *wanted)}
    keys = [key for key in before | after if before.get(key) != after.get(key) and key not in set(excused)]
    findings = {
        "missing": [names[key] for key in keys if key not in after],
        "changed": [
            f"{names[key]} {before[key]} to {after[key]}" for key in keys if key in before and key in after
        ],
        "added": [names[key] for key in keys if key not in before],
    }
    if keys:
        comparison.lost(
            "tags", "; ".join(f"{word}: {brief(each)}" for word, each in findings.items() if each)
        )
    elif before:
        comparison.kept("tags", brief(names[key] for key in before))


def _held_whole(source: Inventory, output: Inventory) -> list[Part]:
    held = {part.data for part in output.parts}
    return [part for part in source.parts if part.data and part.data in held]


def _has_no_more_room(source: Inventory, output: Inventory) -> bool:
    """WAVE has one place for tags of any key and for pictures, and the source's ID3 tag may have taken it."""
    natives = {part.data for part in output.parts if part.name == id3.NAME and not part.place}
    return output.media.contents.container == WAVE and any(part.data in natives for part in source.parts)


def _keys_only_carried(source: Inventory, output: Inventory) -> set[str]:
    """Keys for whose values the output has no field, and which are all in blocks that it carries."""
    whole = _held_whole(source, output)
    tags = [tag for part in whole for tag in part.tags]
    if not _has_no_more_room(source, output):
        is_flac = output.media.contents.container == FLAC
        tags = [tag for tag in tags if is_flac and not FIT_KEY.fullmatch(tag.key)]
    carried, found = values_by_key(tags), values_by_key(file_tags(output))
    return {
        key
        for key, values in values_by_key(file_tags(source)).items()
        if key in carried and set(values) <= {*carried[key], *found.get(key, ())}
    }


def _compare_file_tags(comparison: Comparison, source: Inventory, output: Inventory) -> None:
    wanted = file_tags(source)
    _report(comparison, wanted, file_tags(output), _keys_only_carried(source, output))
    # Readers differ in which block they believe, so no block may say what the source does not.
    truths = [values_by_key(block) for block in (wanted, *file_tag_blocks(source))]
    for block in file_tag_blocks(output):
        for key, values in values_by_key(block).items():
            if not any(truth.get(key) == values for truth in truths):
                comparison.lost("tags", f"changed: {key} {truths[0].get(key, [])} to {values}")
    whole = _held_whole(source, output)
    for part in source.parts:
        for tag in part.tags if part not in whole else ():
            if not is_descriptive(tag):
                comparison.left_out(f"the tag {tag.key}", "it describes the old encoding")


def _purposes(stream: Stream) -> list[Tag]:
    return [Tag("disposition", name) for name in _PURPOSES if stream.get("disposition", {}).get(name)]


def _default_track(file: Inventory, stream_type: str) -> int:
    """Players take the first that is marked, or else the first. Muxers differ in which they mark."""
    marks = [bool(stream.get("disposition", {}).get("default")) for stream in file.media.streams(stream_type)]
    return marks.index(True) + 1 if any(marks) else 1


def _compare_defaults(comparison: Comparison, source: Inventory, output: Inventory) -> None:
    for stream_type in ("video", "audio", "subtitle"):
        before, after = _default_track(source, stream_type), _default_track(output, stream_type)
        if before != after:
            comparison.lost(
                "tags", f"the default {stream_type} track was number {before}, and is number {after}"
            )


def _compare_pictures(comparison: Comparison, source: Inventory, output: Inventory) -> None:
    containers = {each.media.contents.container for each in (source, output)}

    def labels(pictures: Iterable[Picture]) -> list[Picture]:
        is_bare = not containers.isdisjoint(_WITH_BARE_PICTURES)
        return [Picture(picture.data) if is_bare else picture for picture in pictures]

    before, after = labels(source.pictures), labels(output.pictures)
    carried = labels(picture for part in _held_whole(source, output) for picture in part.pictures)
    if _has_no_more_room(source, output):
        before = [picture for picture in before if picture in after or picture not in carried]
    if sorted(before) == sorted(after):
        if before:
            comparison.kept("cover art", str(len(before)))
    elif len(before) == len(after):
        comparison.lost("cover art", "a picture, its role or its description differs")
    else:
        comparison.lost("cover art", f"{len(before)} pictures became {len(after)}")


def compare_tags(
    comparison: Comparison, source: Inventory, output: Inventory, pairs: Sequence[tuple[Stream, Stream]]
) -> None:
    """Report the tags of the file and of each pair of streams, and the pictures."""
    _compare_file_tags(comparison, source, output)
    if not (source.is_one_sound and output.is_one_sound):
        for before, after in pairs:
            wanted, found = stream_tags(source, before), stream_tags(output, after)
            _report(comparison, wanted + _purposes(before), found + _purposes(after))
    _compare_pictures(comparison, source, output)
    _compare_defaults(comparison, source, output)
