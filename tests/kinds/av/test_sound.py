"""Sound and its tags, to WAVE and FLAC."""

import array
import base64
import struct
import wave

import pytest

from ocfl_migration import ConversionError
from ocfl_migration.kinds.catalogue import puids_for_extension
from tests.support.helpers import job, shared, tool
from tests.support.objects import make_object, picture
from tests.support.verdicts import converted, found, identified, judged

from .blocks import ape, asf_attributes, id3v1, id3v2, lyrics3, with_asf_object, with_chunk
from .containers import plain
from .inputs import TONE, made, mediainfo, remade, replaced, written
from .verdicts import losses, migrated

BARE = "-id3v2_version 0 -write_xing 0"


def exiftool(path, *tags):
    return tool("exiftool", "-s3", *(f"-{tag}" for tag in tags), path).decode().splitlines()


def test_a_rise_in_channels_is_not_mixed_down_on_both_sides(tmp_path):
    source = written(tmp_path, "a.mp3", made("mp3", f"{TONE} {BARE}") + made("mp3", f"{TONE} {BARE} -ac 2"))
    verdict = judged(source, converted(source, "wav"))
    assert found(verdict, "lost")["channels"] == "1, then 2 became 1"
    assert "allow_loss" not in verdict.refusal


def test_sound_of_which_nothing_is_decoded_gives_no_empty_successor(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"a.mp3": shared("data/wild/audio/taglib-itunes10.mp3").read_bytes()})
    (file,) = job(obj, pool, "audio").files
    assert file.code == "would-lose"
    assert "ffmpeg decodes nothing" in file.reason


def test_aac_in_an_m4a_file_is_what_its_name_says_and_is_compared(tmp_path):
    source = written(tmp_path, "a.wav", made("wav", TONE))
    output = remade(source, "b.m4a", "-c:a aac -movflags +faststart")
    assert identified(output).pronom in puids_for_extension("m4a")
    assert "samples" in losses(source, output)


def test_tags_at_the_end_of_an_mp3(tmp_path):
    ending = ape(Conductor=b"Ash\0Birch", Notes=b"\xc3\xbf" * 900) + lyrics3(b"La la") + id3v1(b"Tide")
    source = written(tmp_path, "a.mp3", made("mp3", f"{TONE} {BARE}") + ending)
    output, _ = migrated(source, "wav")
    assert exiftool(output, "RIFF:Title", "Lyrics-XXX") == ["Tide", "La la"]
    assert b"Conductor\0Ash\0Birch" in output.read_bytes()
    assert (
        losses(source, remade(source, "b.wav", "-c:a pcm_f32le"))["tags"]
        == "missing: Conductor, Notes, lyrics"
    )


def test_an_id3_tag_stays_whole_and_what_has_no_room_beside_it_is_carried(tmp_path):
    tag = id3v2((b"TIT2", b"\0Tide"), (b"TPE1", b"\0Wren"), (b"PRIV", b"owner\0\1"))
    source = written(tmp_path, "a.mp3", tag + made("mp3", f"{TONE} {BARE}") + ape(Conductor=b"Ash"))
    output, verdict = migrated(source, "wav")
    assert tag in output.read_bytes()
    assert found(verdict, "kept")["carried parts"] == "APE tag in a WAVE chunk orig"
    assert "Conductor" in losses(source, replaced(output, b"Ash", b"Elm"))["tags"]
    assert "title" in losses(source, replaced(output, b"Tide", b"Wren"))["tags"]  # in the list INFO alone
    assert losses(source, replaced(output, b"owner\0\1", b"owner\0\2")).keys() == {"tags"}


def test_repeated_keys_and_the_language_of_wma(tmp_path):
    values = asf_attributes(("WM/Conductor", "Ash"), ("WM/Conductor", "Birch"))
    data = made("wma", f"{TONE} -metadata:s:a language=eng")
    source = written(tmp_path, "a.wma", with_asf_object(data, values))
    output, _ = migrated(source, "flac")
    (general,) = mediainfo(output, "General")
    assert general["WM_CONDUCTOR"] == "Ash / Birch"
    assert exiftool(output, "Language") == ["eng"]
    assert "['Ash', 'Birch'] to ['Birch']" in losses(source, remade(source, "b.flac", ""))["tags"]


def test_the_chunks_of_aiff(tmp_path):
    data = plain("aiff")
    for chunk_id, body in ((b"ANNO", b"First"), (b"ANNO", b"Second"), (b"MARK", b"\0\0")):
        data = with_chunk(data, chunk_id, body)
    source = written(tmp_path, "a.aif", data)
    output, verdict = migrated(source, "wav")
    assert exiftool(output, "Comment") == ["First; Second"]
    assert "our own reader of PCM" in verdict.readers
    assert losses(source, remade(source, "b.wav", "")).keys() == {"tags", "bwf chunks"}


def test_the_cover_and_the_chapters_of_ogg(tmp_path):
    cover = picture(form="PNG")
    block = struct.pack(">II9sI4s16xI", 4, 9, b"image/png", 4, b"back", len(cover)) + cover
    tags = [f"METADATA_BLOCK_PICTURE={base64.b64encode(block).decode()}"]
    tags += ["CHAPTER001=00:00:00.100", "CHAPTER001NAME=One"]
    source = written(tmp_path, "a.ogg", made("ogg", " -metadata ".join([TONE, *tags])))
    output, verdict = migrated(source, "wav")
    assert tool("exiftool", "-b", "-Picture", output) == cover
    assert "chapters in a WAVE chunk orig" in found(verdict, "kept")["carried parts"]
    assert losses(source, replaced(output, b"\4back\0", b"\3back\0")).keys() == {"cover art"}


@pytest.mark.parametrize("converter", ["wav", "flac"])
def test_the_chapters_of_an_mp3_count_from_its_first_sample(tmp_path, converter):
    listed = b";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=100\nEND=200\ntitle=One\n"
    source = remade(
        written(tmp_path, "plain.wav", plain("wav")), "a.mp3", f"-i {written(tmp_path, 'chapters', listed)}"
    )
    output, _ = migrated(source, converter)
    assert b"0.100\t0.200\tOne\n" in output.read_bytes()


def test_a_layout_has_to_keep_its_label(tmp_path):
    source = written(tmp_path, "a.wav", made("wav", f"{TONE} -af pan=quad|c0=c0|c3=c0"))
    migrated(source, "flac")
    mask = struct.pack("<HI", 16, 0x33)
    assert losses(source, replaced(source, mask, struct.pack("<HI", 16, 0x107))) == {
        "channel layout": "quad became 4.0"
    }


@pytest.mark.parametrize(("steps", "lost"), [(0, set()), (2, {"samples"})])
def test_lossy_sound_may_be_rounded_by_one_step_of_24_bits(tmp_path, steps, lost):
    source = written(tmp_path, "a.mp3", made("mp3", f"{TONE} {BARE}"))
    exact = array.array("d", tool("ffmpeg", "-v", "error", "-i", source, "-f", "f64le", "-"))
    rounded = [round(sample * 2**23) for sample in exact]
    rounded[-1] += steps
    with wave.open(str(tmp_path / "b.wav"), "wb") as output:
        output.setparams((1, 3, 44100, 0, "NONE", ""))
        output.writeframes(b"".join(sample.to_bytes(3, "little", signed=True) for sample in rounded))
    assert losses(source, tmp_path / "b.wav").keys() == lost


def test_sound_that_falls_short_of_what_its_header_states_is_unverified(tmp_path):
    data = plain("aiff")
    count_at = data.index(b"COMM") + 10
    source = written(tmp_path, "a.aif", data[:count_at] + struct.pack(">I", 17641) + data[count_at + 4 :])
    verdict = judged(source, converted(source, "wav"))
    assert (verdict.refusal, verdict.verified) == ("", False)
    unchecked = found(verdict, "unchecked")
    assert unchecked["samples"] == "the source states 17,641, and ffmpeg decodes 17,640"
    assert "which end at byte 35," in unchecked["content"]


def test_a_container_that_we_cannot_walk_is_unverified(tmp_path):
    source = written(tmp_path, "a.ac3", made("eac3", TONE))
    verdict = judged(source, converted(source, "wav"))
    assert (found(verdict, "kept")["samples"], verdict.verified) == ("identical", False)


@pytest.mark.parametrize(("gap", "lost"), [(0.09, set()), (0.11, {"timing"})])
def test_a_gap_in_lone_sound_that_wave_cannot_hold(tmp_path, gap, lost):
    source = written(
        tmp_path, "a.mka", made("mka", f"{TONE} -af asetpts=PTS+gt(T\\,0.2)*{gap}/TB -c:a pcm_s16le")
    )
    assert losses(source, converted(source, "wav")).keys() == lost


def test_ogg_that_decodes_to_one_sample_less_than_it_states_is_unverified(tmp_path):
    data = bytearray(made("ogg", f"{TONE} -c:a flac"))
    page = data.rindex(b"OggS")
    struct.pack_into("<q", data, page + 6, 17641)
    struct.pack_into("<I", data, page + 22, 0)
    checksum = 0
    for byte in data[page:]:
        checksum ^= byte << 24
        for _ in range(8):
            checksum = (checksum << 1) ^ (0x104C11DB7 if checksum >> 31 else 0)
    struct.pack_into("<I", data, page + 22, checksum)
    source = written(tmp_path, "a.ogg", data)
    verdict = judged(source, converted(source, "wav"))
    assert found(verdict, "unchecked") == {"samples": "the source states 17,641, and ffmpeg decodes 17,640"}


def test_a_file_of_which_only_the_header_is_left_is_damaged(tmp_path):
    data = plain("wma")
    source = written(tmp_path, "a.wma", data[: struct.unpack_from("<Q", data, 16)[0] + 50])
    with pytest.raises(ConversionError, match=r"it ends at byte \d+, 9,600 bytes before its packets do"):
        judged(source, converted(source, "wav"))


def test_what_a_wave_header_declares_of_the_same_samples(tmp_path):
    source = written(tmp_path, "a.wav", made("wav", f"{TONE} -ac 2 -c:a pcm_s24le"))
    declared = struct.pack("<HHI", 22, 24, 0b011)
    assert losses(source, replaced(source, declared, struct.pack("<HHI", 22, 20, 0b011))).keys() == {"depth"}
    assert losses(source, replaced(source, declared, struct.pack("<HHI", 22, 24, 0b101))).keys() == {
        "channel layout"
    }


def test_vorbis_of_one_page_keeps_its_last_samples(tmp_path):
    source = written(tmp_path, "a.ogg", plain("ogg"))
    output, _ = migrated(source, "wav")
    assert mediainfo(output, "Audio")[0]["SamplingCount"] == "17640"
    assert losses(source, remade(output, "b.wav", "-af atrim=end_sample=17512 -c:a pcm_f32le")).keys() == {
        "samples"
    }


def test_chained_ogg(tmp_path):
    def floats(path):
        return tool("ffmpeg", "-v", "error", "-i", path, "-f", "f32le", "-")

    links = [made("ogg", TONE.replace("0.4", seconds)) for seconds in "23"]
    first, second = (floats(written(tmp_path, f"link{n}.ogg", link)) for n, link in enumerate(links))
    output, verdict = migrated(written(tmp_path, "a.ogg", b"".join(links)), "wav")
    joined = floats(output)
    assert joined.startswith(first)
    assert joined.endswith(second)
    # Some releases of ffmpeg give samples for the packet that primes the second link's decoder.
    if padding := (len(joined) - len(first + second)) // 4:
        assert f"{padding} more than the source states" in found(verdict, "changed")["samples"]


def test_the_padding_of_a_last_block_is_on_record(tmp_path):
    data = made("wav", f"{TONE} -c:a adpcm_ima_wav")
    count_at = data.index(b"fact") + 8
    source = written(tmp_path, "a.wav", data[:count_at] + struct.pack("<I", 17640) + data[count_at + 4 :])
    assert "more than the source states" in found(migrated(source, "flac")[1], "changed")["samples"]


def test_a_file_that_ffmpeg_fails_on_because_it_is_cut_short(tmp_path):
    with pytest.raises(
        ConversionError, match=r"at byte [\d,]+, 1,001 bytes before its sound does\. Look for an undamaged"
    ):
        converted(written(tmp_path, "a.wav", plain("wav")[:-1001]), "flac")
