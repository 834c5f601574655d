"""Tag blocks, read as keys with values."""

import struct

from ocfl_migration.kinds.av.read.contents import Contents, Need, Picture, Tag
from ocfl_migration.kinds.av.read.tags.id3 import read_id3
from ocfl_migration.kinds.av.read.tags.keys import merged, values_by_key
from ocfl_migration.kinds.av.read.tags.loose import take_rest, without_abridged
from ocfl_migration.kinds.av.read.tags.vorbis import read_comments

from .blocks import ape, id3v1, id3v2, lyrics3


def test_id3_frames():
    part = read_id3(
        id3v2(
            (b"TIT2", b"\1" + "Zoë".encode("utf-16")),
            (b"TCON", b"\0(17)"),
            (b"TYER", b"\x001968"),
            (b"TDAT", b"\x000203"),
            (b"APIC", b"\0image/png\0\4back\0PNG"),
            (b"PRIV", b"owner\0\1\2"),
        )
    )
    assert dict(part.tags) == {"title": "Zoë", "genre": "Rock", "date": "1968-03-02"}
    assert part.pictures == (Picture(b"PNG", "back", 4),)
    assert part.items == (("ID3 frame PRIV", b"owner\0\1\2"),)


def test_every_block_at_the_end_of_a_file():
    contents = Contents("")
    title = b"A title that is longer than thirty letters"
    take_rest(
        contents,
        b"what?" + ape(Title=title, Artist=b"Ash\0Birch") + lyrics3(b"La") + id3v1(title, b"Cedar"),
        0,
    )
    parts = without_abridged(contents.parts)
    assert [part.name for part in parts] == ["APE tag", "Lyrics3 tag", "ID3v1 tag", "bytes after the end"]
    assert values_by_key(merged(part.tags for part in parts)) == {
        "title": [title.decode()],
        "artist": ["Ash", "Birch", "Cedar"],
        "lyrics": ["La"],
    }


def test_vorbis_comments_keep_their_repeats_and_a_broken_block_counts_whole():
    block = struct.pack("<II", 0, 2) + b"".join(struct.pack("<I", 3) + each for each in (b"A=1", b"a=2"))
    assert values_by_key(read_comments(block).tags) == {"a": ["1", "2"]}
    assert read_comments(block[:-1]).need == Need.WHOLE


def test_what_counts_as_the_same_tag():
    def same(first, second):
        return values_by_key(map(Tag._make, first)) == values_by_key(map(Tag._make, second))

    assert same([("TRACKNUMBER", "3"), ("encoder", "LAME")], [("track", "3")])
    assert same([("language", "deu")], [("LANGUAGE", "ger")])
    assert same(
        [("creation_time", "2001-02-03 04:05:06")], [("creation_time", "2001-02-03T04:05:06.000000Z")]
    )
    assert same([("artist", "A"), ("artist", "B")], [("artist", "A; B")])
    assert not same([("artist", "A"), ("artist", "B")], [("artist", "B; A")])
    assert not same([("artist", "A"), ("title", "B")], [("artist", "B"), ("title", "A")])
    assert not same([("title", "a")], [("title", "A")])
