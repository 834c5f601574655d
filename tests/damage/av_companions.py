"""Damages to what comes with a film: its texts, its attachments and its further streams."""

import struct

from tests.damage.av_edits import movie_atoms
from tests.damage.av_matroska import AUDIO, SUBTITLES, matroska
from tests.damage.av_sources import FONT, NOTES, PRIVATE_ATOM, TELEMETRY, XMP
from tests.damage.raster_edits import bit_flipped, replace_bytes, swap_bytes
from tests.damage.suite import Damages

DAMAGES = Damages()
MILLISECOND = 1_000_000  # in a chapter's nanoseconds


def replace_in_elements(path, old, new):
    """Unlike a change in place, this leaves no checksum wrong."""
    with matroska(path):
        pass
    replace_bytes(path, old, new)


def drop_holder(path, content):
    """Remove each tag and attachment that holds these bytes."""
    with matroska(path) as file:
        holders = file.segment.all("SimpleTag") + file.segment.all("AttachedFile")
        found = [holder for holder in holders if content in bytes(holder)]
        assert found
        file.segment.remove(*found)


@DAMAGES.to("timecode", "master.ffv1")
def timecode_one_frame_later(path, random):
    replace_in_elements(path, b"10:00:00:05", b"10:00:00:06")


@DAMAGES.to("timecode", "master.ffv1")
def timecode_declared_to_drop_frames(path, random):
    replace_in_elements(path, b"10:00:00:05", b"10:00:00;05")


@DAMAGES.to("timecode", "master.ffv1")
def timecode_dropped(path, random):
    drop_holder(path, b"10:00:00:05")


@DAMAGES.to("tags", "master.ffv1")
def one_digit_of_a_comment(path, random):
    replace_in_elements(path, b"Print 7 of 9", b"Print 1 of 9")


@DAMAGES.to("tags", "film.ffv1")
def languages_of_two_sound_tracks_swapped(path, random):
    with matroska(path) as file:
        first, second = (track.entry["Language"] for track in file.of_type(AUDIO))
        first.data, second.data = second.data, first.data


@DAMAGES.to("tags", "master.ffv1")
def artist_made_the_publisher(path, random):
    with matroska(path) as file:
        file.segment.holding("SimpleTag", b"Film Unit")["TagName"].data = b"PUBLISHER"


@DAMAGES.to("tags", "film.ffv1")
def language_overruled_by_the_newer_element(path, random):
    with matroska(path) as file:
        file.of_type(AUDIO)[1].entry.put(LanguageBCP47=b"ja")


@DAMAGES.to("tags", "plain.ffv1", or_named=["video tracks"])
def only_track_disabled(path, random):
    with matroska(path) as file:
        file.video.entry.put(FlagEnabled=0)


@DAMAGES.to("xmp", "master.ffv1")
def one_digit_of_the_packet(path, random):
    replace_in_elements(path, b"Reel 5512", b"Reel 5521")


@DAMAGES.to("xmp", "master.ffv1")
def packet_declared_read_only(path, random):
    replace_in_elements(path, XMP, XMP.replace(b'end="w"', b'end="r"'))


@DAMAGES.to("xmp", "master.ffv1")
def packet_dropped(path, random):
    drop_holder(path, XMP)


@DAMAGES.to("chapters", "master.ffv1")
def chapter_starts_10_ms_late(path, random):
    with matroska(path) as file:
        chapter = file.segment.all("ChapterAtom")[1]
        chapter.put(ChapterTimeStart=chapter.integer("ChapterTimeStart") + 10 * MILLISECOND)


@DAMAGES.to("chapters", "master.ffv1")
def last_chapter_ends_10_ms_early(path, random):
    with matroska(path) as file:
        chapter = file.segment.all("ChapterAtom")[-1]
        chapter.put(ChapterTimeEnd=chapter.integer("ChapterTimeEnd") - 10 * MILLISECOND)


@DAMAGES.to("chapters", "master.ffv1")
def titles_of_two_chapters_swapped(path, random):
    with matroska(path) as file:
        first, second = file.segment.all("ChapString")
        first.data, second.data = second.data, first.data


@DAMAGES.to("chapters", "master.ffv1")
def one_chapter_dropped(path, random):
    with matroska(path) as file:
        file.segment.remove(random.choice(file.segment.all("ChapterAtom")))


@DAMAGES.to("chapters", "master.ffv1")
def one_chapter_hidden(path, random):
    with matroska(path) as file:
        random.choice(file.segment.all("ChapterAtom")).put(ChapterFlagHidden=1)


@DAMAGES.to("subtitles", "subtitled.ffv1")
def one_word_of_a_cue_dropped(path, random):
    with matroska(path) as file:
        cue = file.of_type(SUBTITLES)[0].blocks[0]
        cue.data = cue.data.replace(b"not ", b"")


@DAMAGES.to("subtitles", "subtitled.ffv1")
def question_made_a_statement(path, random):
    replace_in_elements(path, b"else knew?", b"else knew.")


@DAMAGES.to("subtitles", "subtitled.ffv1")
def two_cues_swapped(path, random):
    with matroska(path) as file:
        first, second, *_ = file.of_type(SUBTITLES)[0].blocks
        first.time, second.time = second.time, first.time


@DAMAGES.to("subtitles", "subtitled.ffv1", or_named=["timing"])
def one_cue_one_frame_late(path, random):
    with matroska(path) as file:
        file.of_type(SUBTITLES)[0].blocks[1].time += 40


@DAMAGES.to("subtitles", "subtitled.ffv1", or_named=["timing"])
def one_cue_ends_one_frame_early(path, random):
    with matroska(path) as file:
        cue = file.of_type(SUBTITLES)[0].blocks[1].element
        cue.put(BlockDuration=cue.integer("BlockDuration") - 40)


@DAMAGES.to("attachments", "angles.ffv1")
def one_bit_of_an_attachment(path, random):
    replace_in_elements(path, FONT, bit_flipped(FONT, random.randrange(len(FONT))))


@DAMAGES.to("attachments", "angles.ffv1")
def names_of_two_attachments_swapped(path, random):
    with matroska(path) as file:
        first, second = (file.segment.holding("AttachedFile", data)["FileName"] for data in (FONT, NOTES))
        first.data, second.data = second.data, first.data


@DAMAGES.to("attachments", "angles.ffv1")
def one_attachment_dropped(path, random):
    drop_holder(path, NOTES)


@DAMAGES.to("data streams", "logged.copy")
def one_bit_of_a_packet(path, random):
    packet = TELEMETRY[1000:2000]
    replace_bytes(path, packet, bit_flipped(packet, random.randrange(len(packet))))


@DAMAGES.to("data streams", "logged.copy")
def two_packets_swapped(path, random):
    swap_bytes(path, TELEMETRY[:1000], TELEMETRY[1000:2000])


@DAMAGES.to("data streams", "logged.copy", or_named=["timing"])
def packets_come_a_tenth_sooner(path, random):
    with movie_atoms(path) as movie:
        header = movie.all(b"mdhd")[1]
        (ticks,) = struct.unpack_from(">I", header.data, 12)
        header.data = header.data[:12] + struct.pack(">I", ticks * 11 // 10) + header.data[16:]


@DAMAGES.to("data streams", "logged.copy")
def data_stream_dropped(path, random):
    with movie_atoms(path) as movie:
        movie.children.remove(movie.all(b"trak")[1])


@DAMAGES.to("other parts", "master.ffv1")
def one_bit_of_an_unknown_atom(path, random):
    replace_in_elements(path, PRIVATE_ATOM, bit_flipped(PRIVATE_ATOM, random.randrange(len(PRIVATE_ATOM))))


@DAMAGES.to("other parts", "master.ffv1")
def unknown_atom_dropped(path, random):
    drop_holder(path, PRIVATE_ATOM)


@DAMAGES.to("other parts", "master.ffv1")
def unknown_atom_cut_short(path, random):
    with matroska(path) as file:
        attached = file.segment.holding("FileData", PRIVATE_ATOM)
        attached.data = attached.data.replace(PRIVATE_ATOM, PRIVATE_ATOM[:-1])
