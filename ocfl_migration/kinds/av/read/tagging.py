"""Which tags are a file's, and which a stream's."""

from .contents import Tag
from .encodings import Stream
from .inventory import Inventory
from .tags.keys import canonical, merged, values_by_key


def file_tag_blocks(found: Inventory) -> list[tuple[Tag, ...]]:
    """The tags of each block. Those of a lone track of sound count as one more."""
    blocks = [part.tags for part in found.parts if part.tags]
    if found.is_one_sound:
        blocks.append(tuple(found.media.tags_of(found.media.streams("audio")[0])))
    return blocks


def file_tags(found: Inventory) -> list[Tag]:
    """The descriptive tags of the whole file."""
    return merged(file_tag_blocks(found))


def stream_tags(found: Inventory, stream: Stream) -> list[Tag]:
    """The descriptive tags of a stream, without the file's date and reel, which ffprobe repeats for each."""
    of_file = values_by_key(file_tags(found))

    def is_repeated(tag: Tag) -> bool:
        key = canonical(tag.key)
        return key in ("creationtime", "reelname") and values_by_key([tag])[key] == of_file.get(key)

    return [tag for tag in merged([found.media.tags_of(stream)]) if not is_repeated(tag)]
