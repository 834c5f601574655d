"""Damages to sound, and to what a sound file says about itself."""

import struct

from tests.damage.av_edits import (
    PICTURE,
    Part,
    flac_blocks,
    flac_comments,
    recode_flac,
    wave_chunks,
    wave_sound,
)
from tests.damage.av_matroska import AUDIO, matroska
from tests.damage.av_sources import (
    BACK_COVER,
    BEXT,
    CUE,
    FRONT_COVER,
    IXML,
    PRIVATE_FRAME,
    RATE,
    SAMPLER_CHUNK,
)
from tests.damage.raster_edits import bit_flipped, replace_bytes, swap_bytes
from tests.damage.suite import Damages

DAMAGES = Damages()
#: WAVE's channel masks.
FRONT_AND_CENTRE, FIVE_ONE_BACK, SIX_WITHOUT_BASS = 0x5, 0x3F, 0x707
BASS = 3


@DAMAGES.to("audio tracks", "film.ffv1")
def second_sound_track_dropped(path, random):
    with matroska(path) as file:
        file.tracks.remove(file.of_type(AUDIO)[1])


@DAMAGES.to("audio tracks", "film.ffv1")
def one_sound_track_twice(path, random):
    with matroska(path) as file:
        file.repeat(random.choice(file.of_type(AUDIO)))


@DAMAGES.to("audio tracks", "film.ffv1", or_named=["samples"])
def second_sound_track_declared_but_empty(path, random):
    with matroska(path) as file:
        file.of_type(AUDIO)[1].blocks.clear()


@DAMAGES.to("audio tracks", "film.ffv1", or_named=["samples"])
def sound_tracks_swapped(path, random):
    with matroska(path) as file:
        file.tracks[1], file.tracks[2] = file.tracks[2], file.tracks[1]


@DAMAGES.to("samples", "tune.wav")
def lowest_of_24_bits_in_one_sample(path, random):
    with wave_sound(path) as (_, frames):
        frame = random.choice(frames)
        frame[1] = bit_flipped(frame[1], 0)


@DAMAGES.to("samples", "tune.wav")
def last_sample_dropped(path, random):
    with wave_sound(path) as (_, frames):
        del frames[-1]


@DAMAGES.to("samples", "song.wav")
def one_silent_sample_added(path, random):
    with wave_sound(path) as (_, frames):
        frames.append([bytes(len(sample)) for sample in frames[0]])


@DAMAGES.to("samples", "surround.wav")
def one_bass_sample_of_a_lossy_source_inverted(path, random):
    with wave_sound(path) as (_, frames):
        frame = frames[len(frames) // 2]
        frame[BASS] = struct.pack("<f", -struct.unpack("<f", frame[BASS])[0])


@DAMAGES.to("samples", "broadcast.flac")
def left_and_right_swapped(path, random):
    recode_flac(path, "-af pan=stereo|c0=c1|c1=c0")


@DAMAGES.to("samples", "song.flac")
def lossy_source_a_thousandth_of_a_decibel_softer(path, random):
    recode_flac(path, "-af volume=-0.001dB:precision=double -sample_fmt s32")


@DAMAGES.to("samples", "film.ffv1")
def last_sample_of_the_second_sound_track(path, random):
    with matroska(path) as file:
        block = file.of_type(AUDIO)[1].blocks[-1]
        block.data = bit_flipped(block.data, -3)


@DAMAGES.to("depth", "tune.wav")
def lowest_byte_of_each_sample_cut_off(path, random):
    with wave_sound(path) as (_, frames):
        frames[:] = [[sample[1:] for sample in frame] for frame in frames]


@DAMAGES.to("depth", "song.flac")
def lossy_source_rounded_to_16_bits(path, random):
    recode_flac(path, "-sample_fmt s16")


@DAMAGES.to("depth", "tune.wav")
def only_20_of_24_bits_declared_valid(path, random):
    with wave_sound(path) as (fields, _):
        fields["valid_bits"] = 20


@DAMAGES.to("sample rate", "tune.wav")
def one_hertz_faster(path, random):
    with wave_sound(path) as (fields, _):
        fields["rate"] += 1


@DAMAGES.to("sample rate", "broadcast.flac")
def slowed_by_a_thousandth(path, random):
    recode_flac(path, f"-af asetrate={RATE - RATE // 1000}")


@DAMAGES.to("sample rate", "film.ffv1")
def second_sound_track_declared_one_hertz_slower(path, random):
    with matroska(path) as file:
        file.of_type(AUDIO)[1].entry["Audio"].put(SamplingFrequency=RATE - 1.0)


@DAMAGES.to("channels", "surround.wav")
def bass_channel_dropped(path, random):
    with wave_sound(path) as (fields, frames):
        fields["speakers"] &= ~(1 << BASS)
        for frame in frames:
            del frame[BASS]


@DAMAGES.to("channels", "broadcast.flac")
def silent_channel_added(path, random):
    recode_flac(path, "-af pan=3.0|c0=c0|c1=c1")


@DAMAGES.to("channels", "film.ffv1")
def stereo_declared_mono_at_twice_the_rate(path, random):
    with matroska(path) as file:
        file.of_type(AUDIO)[0].entry["Audio"].put(Channels=1, SamplingFrequency=2.0 * RATE)


@DAMAGES.to("channel layout", "surround.wav")
def side_speakers_declared_at_the_back(path, random):
    with wave_sound(path) as (fields, _):
        fields["speakers"] = FIVE_ONE_BACK


@DAMAGES.to("channel layout", "surround.wav")
def bass_declared_a_speaker_at_the_back(path, random):
    with wave_sound(path) as (fields, _):
        fields["speakers"] = SIX_WITHOUT_BASS


@DAMAGES.to("channel layout", "surround.wav")
def speakers_unlabelled(path, random):
    with wave_sound(path) as (fields, _):
        fields["speakers"] = 0


@DAMAGES.to("channel layout", "broadcast.wav")
def right_speaker_declared_the_centre(path, random):
    with wave_sound(path) as (fields, _):
        fields["speakers"] = FRONT_AND_CENTRE


@DAMAGES.to("tags", "song.wav")
def sign_of_a_gain_changed(path, random):
    replace_bytes(path, b"-1.50 dB", b"+1.50 dB")


@DAMAGES.to("tags", "song.flac")
def title_and_album_swapped(path, random):
    swap_bytes(path, b"Evening song", b"Winter songs")


@DAMAGES.to("tags", "song.flac")
def two_artists_swapped(path, random):
    swap_bytes(path, b"North Choir", b"South Choir")


@DAMAGES.to("tags", "song.flac")
def title_changed_where_players_read_it(path, random):
    with flac_comments(path) as comments:
        comments[:] = [comment.replace(b"Evening song", b"Evening") for comment in comments]


@DAMAGES.to("tags", "song.wav")
def title_changed_in_the_list_only(path, random):
    with wave_chunks(path) as chunks:
        listed = chunks.first(b"LIST")
        listed.data = listed.data.replace(b"Evening", b"Morning")


@DAMAGES.to("tags", "tune.flac")
def copyright_added(path, random):
    with flac_comments(path) as comments:
        comments.append(b"COPYRIGHT=Conversion Service")


@DAMAGES.to("tags", "tune.wav")
def one_digit_of_an_annotation(path, random):
    replace_bytes(path, b"Speed 19", b"Speed 38")


@DAMAGES.to("xmp", "broadcast.flac", or_named=["bwf chunks"])
def one_digit_of_a_packet_from_a_chunk(path, random):
    replace_bytes(path, b"Reel 5512", b"Reel 5513")


@DAMAGES.to("cover art", "song.wav")
def one_bit_of_the_second_cover(path, random):
    replace_bytes(path, BACK_COVER, bit_flipped(BACK_COVER, random.randrange(60, len(BACK_COVER))))


@DAMAGES.to("cover art", "song.flac")
def one_bit_of_the_first_cover(path, random):
    replace_bytes(path, FRONT_COVER, bit_flipped(FRONT_COVER, -1))


@DAMAGES.to("cover art", "song.flac")
def second_cover_dropped(path, random):
    with flac_blocks(path) as blocks:
        blocks.remove(blocks.named(PICTURE)[1])


@DAMAGES.to("cover art", "song.flac")
def front_and_back_swapped(path, random):
    swap_bytes(path, FRONT_COVER, BACK_COVER)


@DAMAGES.to("bwf chunks", "broadcast.flac")
def time_reference_one_sample_later(path, random):
    replace_bytes(path, BEXT, bit_flipped(BEXT, 338))


@DAMAGES.to("bwf chunks", "broadcast.flac")
def cue_point_moved_by_one_sample(path, random):
    replace_bytes(path, CUE, bit_flipped(CUE, -4))


@DAMAGES.to("bwf chunks", "broadcast.flac")
def chunk_dropped(path, random):
    with flac_blocks(path) as blocks:
        blocks.remove(blocks.holding(IXML))


@DAMAGES.to("bwf chunks", "tune.wav")
def one_digit_of_a_samplers_chunk(path, random):
    replace_bytes(path, SAMPLER_CHUNK, SAMPLER_CHUNK.replace(b"340", b"341"))


@DAMAGES.to("bwf chunks", "tune.wav")
def chunk_turned_into_padding(path, random):
    with wave_chunks(path) as chunks:
        chunk = chunks.holding(SAMPLER_CHUNK)
        chunks[chunks.index(chunk)] = Part(b"JUNK", chunk.data)


@DAMAGES.to("other parts", "song.wav", or_named=["tags"])
def one_bit_of_a_private_frame(path, random):
    replace_bytes(path, PRIVATE_FRAME, bit_flipped(PRIVATE_FRAME, -1))
