"""Damages to moving pictures, and to how they are shown."""

from copy import copy

from tests.damage.av_matroska import AUDIO, VIDEO, matroska, recode_video, video_settings
from tests.damage.suite import Damages

DAMAGES = Damages()
#: Matroska's values of FlagInterlaced and of FieldOrder.
INTERLACED, PROGRESSIVE = 1, 2
TOP_FIRST, BOTTOM_FIRST = 1, 6
#: Code points of ITU-T H.273, and Matroska's Range.
BT_601, BT_2020, PERCEPTUAL_QUANTISER, FULL_RANGE = 6, 9, 16, 2


def changed_sample(plane, frame, x, y):
    """The filter that lowers one sample by one."""
    planes = {name: f"{name}(X\\,Y)" for name in ("lum", "cb", "cr")}
    planes[plane] += f"-eq(N\\,{frame})*eq(X\\,{x})*eq(Y\\,{y})"
    return "geq=i=nearest:" + ":".join(f"{name}={value}" for name, value in planes.items())


@DAMAGES.to("video tracks", "angles.ffv1")
def second_video_track_dropped(path, random):
    with matroska(path) as file:
        file.tracks.remove(file.of_type(VIDEO)[1])


@DAMAGES.to("video tracks", "plain.ffv1")
def video_track_twice(path, random):
    with matroska(path) as file:
        file.repeat(file.video)


@DAMAGES.to("video tracks", "film.ffv1")
def only_the_sound_left(path, random):
    with matroska(path) as file:
        file.tracks.remove(file.video)


@DAMAGES.to("video tracks", "angles.ffv1", or_named=["samples"])
def video_tracks_swapped(path, random):
    with matroska(path) as file:
        file.tracks.reverse()


@DAMAGES.to("samples", "master.ffv1")
def lowest_of_ten_bits_in_one_pixel(path, random):
    recode_video(
        path, changed_sample("lum", random.randrange(12), random.randrange(64), random.randrange(48))
    )


@DAMAGES.to("samples", "plain.ffv1")
def one_colour_sample_of_the_last_frame(path, random):
    recode_video(path, changed_sample("cr", 11, random.randrange(32), random.randrange(24)))


@DAMAGES.to("samples", "cropped.ffv1")
def one_pixel_outside_the_aperture(path, random):
    recode_video(path, changed_sample("lum", random.randrange(12), 0, 0))


@DAMAGES.to("samples", "angles.ffv1")
def two_frames_of_the_second_track_swapped(path, random):
    with matroska(path) as file:
        first, second = random.sample(file.of_type(VIDEO)[1].blocks, 2)
        first.data, second.data = second.data, first.data


@DAMAGES.to("depth", "master.ffv1", or_named=["samples"])
def ten_bits_cut_to_nine(path, random):
    recode_video(path, "format=yuv422p9le")


@DAMAGES.to("frames", "plain.ffv1")
def last_frame_dropped(path, random):
    with matroska(path) as file:
        del file.video.blocks[-1]


@DAMAGES.to("frames", "master.ffv1")
def one_frame_in_the_middle_dropped(path, random):
    with matroska(path) as file:
        del file.video.blocks[random.randrange(1, 11)]


@DAMAGES.to("frames", "angles.ffv1")
def one_frame_of_the_second_track_shown_in_two_halves(path, random):
    with matroska(path) as file:
        blocks = file.of_type(VIDEO)[1].blocks
        blocks.append(copy(random.choice(blocks)))
        blocks[-1].time += 20


@DAMAGES.to("size", "plain.ffv1")
def last_two_rows_cut_off(path, random):
    recode_video(path, "crop=64:46:0:0")


@DAMAGES.to("size", "master.ffv1")
def two_black_columns_added(path, random):
    recode_video(path, "pad=66:48")


@DAMAGES.to("size", "bright.ffv1")
def each_pixel_doubled(path, random):
    recode_video(path, "scale=128:96:flags=neighbor")


@DAMAGES.to("timing", "plain.ffv1")
def one_frame_5_ms_late(path, random):
    with matroska(path) as file:
        random.choice(file.video.blocks[1:]).time += 5


@DAMAGES.to("timing", "film.ffv1")
def second_sound_track_5_ms_late(path, random):
    with matroska(path) as file:
        for block in file.of_type(AUDIO)[1].blocks:
            block.time += 5


@DAMAGES.to("timing", "film.ffv1")
def sound_slips_by_10_ms_before_its_last_block(path, random):
    with matroska(path) as file:
        file.of_type(AUDIO)[0].blocks[-1].time += 10


@DAMAGES.to("timing", "plain.ffv1")
def played_at_24_frames_a_second_for_25(path, random):
    with matroska(path) as file:
        for block in file.video.blocks:
            block.time = block.time * 25 // 24


@DAMAGES.to("timing", "angles.ffv1")
def second_video_track_one_frame_late(path, random):
    with matroska(path) as file:
        for block in file.of_type(VIDEO)[1].blocks:
            block.time += 40


@DAMAGES.to("interlacing", "master.ffv1")
def other_field_first(path, random):
    recode_video(path, "setfield=bff")
    with video_settings(path) as video:
        video.put(FieldOrder=BOTTOM_FIRST)


@DAMAGES.to("interlacing", "master.ffv1")
def declared_progressive_by_the_container_only(path, random):
    with video_settings(path) as video:
        video.drop("FieldOrder")
        video.put(FlagInterlaced=PROGRESSIVE)


@DAMAGES.to("interlacing", "master.ffv1")
def declared_progressive_by_the_frames_only(path, random):
    recode_video(path, "setfield=prog")


@DAMAGES.to("interlacing", "plain.ffv1")
def progressive_declared_interlaced(path, random):
    recode_video(path, "setfield=tff")
    with video_settings(path) as video:
        video.put(FlagInterlaced=INTERLACED, FieldOrder=TOP_FIRST)


@DAMAGES.to("aspect", "master.ffv1")
def oblong_pixels_made_square(path, random):
    recode_video(path, "setsar=1")
    with video_settings(path) as video:
        video.drop("DisplayWidth", "DisplayHeight", "DisplayUnit")


@DAMAGES.to("aspect", "master.ffv1")
def pixels_of_12_to_11_for_16_to_15(path, random):
    recode_video(path, "setsar=12/11")
    with video_settings(path) as video:
        video.put(DisplayWidth=64 * 12, DisplayHeight=48 * 11)


@DAMAGES.to("aspect", "plain.ffv1")
def shown_one_pixel_wider_by_the_container_only(path, random):
    with video_settings(path) as video:
        video.put(DisplayWidth=65, DisplayHeight=48, DisplayUnit=0)


@DAMAGES.to("colour", "master.ffv1")
def limited_range_declared_full(path, random):
    with video_settings(path) as video:
        video["Colour"].put(Range=FULL_RANGE)


@DAMAGES.to("colour", "master.ffv1")
def matrix_of_standard_definition(path, random):
    with video_settings(path) as video:
        video["Colour"].put(MatrixCoefficients=BT_601)


@DAMAGES.to("colour", "master.ffv1")
def primaries_dropped(path, random):
    with video_settings(path) as video:
        video.drop("Primaries")


@DAMAGES.to("colour", "plain.ffv1")
def unlabelled_picture_declared_hdr(path, random):
    with video_settings(path) as video:
        video["Colour"].put(Primaries=BT_2020, TransferCharacteristics=PERCEPTUAL_QUANTISER)


@DAMAGES.to("colour", "plain.ffv1")
def chroma_moved_by_half_a_pixel(path, random):
    with video_settings(path) as video:
        video["Colour"].put(ChromaSitingHorz=video.integer("ChromaSitingHorz") + 1)


@DAMAGES.to("mastering data", "bright.ffv1")
def brightest_pixel_one_candela_less(path, random):
    with video_settings(path) as video:
        video["Colour"].put(MaxCLL=video.integer("MaxCLL") - 1)


@DAMAGES.to("mastering data", "bright.ffv1")
def red_primary_moved_by_a_thousandth(path, random):
    with video_settings(path) as video:
        video["MasteringMetadata"].put(PrimaryRChromaticityX=video.real("PrimaryRChromaticityX") + 0.001)


@DAMAGES.to("mastering data", "bright.ffv1")
def darkest_level_one_step_higher(path, random):
    with video_settings(path) as video:
        video["MasteringMetadata"].put(LuminanceMin=video.real("LuminanceMin") + 0.0001)


@DAMAGES.to("mastering data", "bright.ffv1")
def display_dropped(path, random):
    with video_settings(path) as video:
        video.drop("MasteringMetadata")


@DAMAGES.to("rotation", "turned.ffv1")
def turn_dropped(path, random):
    with video_settings(path) as video:
        video.drop("Projection")


@DAMAGES.to("rotation", "turned.ffv1")
def turned_the_other_way(path, random):
    with video_settings(path) as video:
        video["Projection"].put(ProjectionPoseRoll=-video.real("ProjectionPoseRoll"))


@DAMAGES.to("rotation", "plain.ffv1")
def declared_mirrored(path, random):
    with video_settings(path) as video:
        video.put(Projection={"ProjectionPoseYaw": 180.0})


@DAMAGES.to("aperture", "cropped.ffv1")
def margins_of_left_and_right_swapped(path, random):
    with video_settings(path) as video:
        video.put(
            PixelCropLeft=video.integer("PixelCropRight"), PixelCropRight=video.integer("PixelCropLeft")
        )


@DAMAGES.to("aperture", "cropped.ffv1")
def aperture_dropped(path, random):
    with video_settings(path) as video:
        video.drop("PixelCropLeft", "PixelCropRight", "PixelCropTop", "PixelCropBottom")


@DAMAGES.to("aperture", "plain.ffv1")
def last_row_hidden(path, random):
    with video_settings(path) as video:
        video.put(PixelCropBottom=1)
