"""Damages to what a picture shows, and to how it is shown."""

import struct
import zlib
from copy import deepcopy

import imagecodecs
import numpy
from tifffile import DATATYPE, EXTRASAMPLE, PHOTOMETRIC, RESUNIT

from tests.damage.raster_edits import (
    bit_flipped,
    change_samples,
    later_frames,
    png_chunks,
    tiff_page,
    tiff_pages,
)
from tests.damage.raster_metadata import exiftool
from tests.damage.raster_sources import HEIGHT, WIDTH, odd_profile
from tests.damage.suite import Damages

DAMAGES = Damages()


def nudge(path, random, channel, page=0, row=None):
    """Change one sample by one."""

    def change(samples):
        y = random.randrange(1, len(samples)) if row is None else row
        samples[y, random.randrange(samples.shape[1]), channel] ^= 1
        return samples

    change_samples(path, change, page)


def change_delay(chunk, change):
    """`change` maps a frame's duration, in tenths of a millisecond."""
    numerator, denominator = struct.unpack_from(">HH", chunk.data, 20)
    delay = struct.pack(">HH", change(numerator * 10_000 // denominator), 10_000)
    chunk.data = chunk.data[:20] + delay + chunk.data[24:]


def scale_resolution(page, tag, factor):
    numerator, denominator = page[tag]
    page[tag] = [round(numerator / denominator * factor * 100_000), 100_000]


@DAMAGES.to("pages", "book.tiff")
def one_page_dropped(path, random):
    with tiff_pages(path) as pages:
        del pages[random.randrange(3)]


@DAMAGES.to("samples", "book.tiff")
def two_pages_swapped(path, random):
    with tiff_pages(path) as pages:
        pages[1], pages[2] = pages[2], pages[1]


@DAMAGES.to("pages", "book.tiff")
def last_page_twice(path, random):
    with tiff_pages(path) as pages:
        pages.append(pages[-1])


@DAMAGES.to("pages", "book.tiff")
def last_page_marked_as_a_thumbnail(path, random):
    with tiff_page(path, -1) as page:
        page.put("NewSubfileType", DATATYPE.LONG, [1])


@DAMAGES.to("pages", "bitmap.tiff")
def only_page_marked_as_a_mask(path, random):
    with tiff_page(path) as page:
        page.put("NewSubfileType", DATATYPE.LONG, [4])


@DAMAGES.to("pages", "stereo.tiff")
def picture_behind_a_jpeg_dropped(path, random):
    with tiff_pages(path) as pages:
        del pages[1]


@DAMAGES.to("frames", "animation.png")
def one_frame_dropped(path, random):
    with later_frames(path) as frames:
        del frames[random.randrange(3)]


@DAMAGES.to("samples", "animation.png")
def two_frames_swapped(path, random):
    with later_frames(path) as frames:
        frames[0], frames[1] = frames[1], frames[0]


@DAMAGES.to("frames", "animation.png")
def last_frame_twice(path, random):
    with later_frames(path) as frames:
        frames.append(deepcopy(frames[-1]))


@DAMAGES.to("frames", "animation.png")
def frames_left_in_a_still_picture(path, random):
    """Without acTL, every reader shows the first frame only."""
    with png_chunks(path) as chunks:
        chunks.drop(b"acTL")


@DAMAGES.to("size", "camera.tiff")
def last_row_dropped(path, random):
    change_samples(path, lambda samples: samples[:-1])


@DAMAGES.to("size", "camera.png")
def last_column_twice(path, random):
    change_samples(path, lambda samples: numpy.hstack([samples, samples[:, -1:]]))


@DAMAGES.to("size", "book.tiff")
def same_samples_in_rows_of_another_length(path, random):
    change_samples(path, lambda samples: samples.reshape(WIDTH, HEIGHT, 3), page=2)


@DAMAGES.to("samples", "camera.tiff")
def one_sample_of_a_jpeg_off_by_one(path, random):
    nudge(path, random, random.randrange(3))


@DAMAGES.to("samples", "book.tiff")
def lowest_of_sixteen_bits_on_the_last_page(path, random):
    nudge(path, random, random.randrange(3), page=2)


@DAMAGES.to("samples", "cutout.tiff")
def colour_under_full_transparency(path, random):
    nudge(path, random, random.randrange(3), row=0)


@DAMAGES.to("samples", "inks.tiff")
def black_ink_off_by_one(path, random):
    nudge(path, random, 3)


@DAMAGES.to("samples", "camera.png")
def two_rows_swapped(path, random):
    row = random.randrange(HEIGHT - 1)
    order = [*range(row), row + 1, row, *range(row + 2, HEIGHT)]
    change_samples(path, lambda samples: samples[order])


@DAMAGES.to("samples", "bitmap.png")
def one_pixel_of_a_palette_picture(path, random):
    nudge(path, random, random.randrange(3))


@DAMAGES.to("samples", "animation.png")
def last_pixel_of_a_later_frame(path, random):
    with later_frames(path) as frames:
        frame = random.choice(frames)
        rows = zlib.decompress(b"".join(chunk.data[4:] for chunk in frame[1:]))
        del frame[2:]
        frame[1].data = bytes(4) + zlib.compress(bit_flipped(rows, -2))


@DAMAGES.to("samples", "nearly_shallow.tiff")
def white_declared_to_be_zero(path, random):
    with tiff_page(path) as page:
        page["PhotometricInterpretation"] = [PHOTOMETRIC.MINISWHITE]


@DAMAGES.to("depth", "book.tiff")
def one_page_cut_to_eight_bits(path, random):
    change_samples(path, lambda samples: (samples >> 8).astype("uint8"), page=random.randrange(3))


@DAMAGES.to("depth", "nearly_shallow.tiff")
def eight_bits_where_one_sample_needs_more(path, random):
    change_samples(path, lambda samples: (samples // 257).astype("uint8"))


@DAMAGES.to("depth", "book.tiff", or_named=["samples"])
def eight_bits_widened_to_sixteen_again(path, random):
    change_samples(path, lambda samples: (samples >> 8) * 257)


@DAMAGES.to("alpha", "cutout.tiff")
def one_alpha_sample_off_by_one(path, random):
    nudge(path, random, 3)


@DAMAGES.to("alpha", "cutout.png")
def alpha_dropped(path, random):
    change_samples(path, lambda samples: samples[..., :3])


@DAMAGES.to("alpha", "cutout.tiff")
def straight_alpha_declared_premultiplied(path, random):
    with tiff_page(path) as page:
        page["ExtraSamples"] = [EXTRASAMPLE.ASSOCALPHA]


@DAMAGES.to("alpha", "cutout.tiff")
def alpha_declared_a_channel_without_meaning(path, random):
    with tiff_page(path) as page:
        page["ExtraSamples"] = [EXTRASAMPLE.UNSPECIFIED]


@DAMAGES.to("alpha", "camera.png")
def one_colour_made_transparent(path, random):
    colour = imagecodecs.png_decode(path.read_bytes())[3, 3]
    with png_chunks(path) as chunks:
        chunks.add(b"tRNS", struct.pack(">3H", *colour))


@DAMAGES.to("colour model", "nearly_grey.png")
def grey_where_one_pixel_has_a_colour(path, random):
    change_samples(path, lambda samples: samples[..., 0])


@DAMAGES.to("colour model", "inks.tiff")
def inks_declared_rgb_with_alpha(path, random):
    with tiff_page(path) as page:
        page["PhotometricInterpretation"] = [PHOTOMETRIC.RGB]
        page.put("ExtraSamples", DATATYPE.SHORT, [EXTRASAMPLE.UNASSALPHA])


@DAMAGES.to("colour model", "book.tiff")
def one_page_declared_lab(path, random):
    with tiff_page(path, random.randrange(3)) as page:
        page["PhotometricInterpretation"] = [PHOTOMETRIC.CIELAB]


@DAMAGES.to("colour profile", "camera.tiff")
def one_bit_of_the_profile(path, random):
    with tiff_page(path) as page:
        page["InterColorProfile"] = bit_flipped(page["InterColorProfile"], -random.randrange(1, 20))


@DAMAGES.to("colour profile", "camera.png")
def profile_replaced_by_the_srgb_chunk(path, random):
    with png_chunks(path) as chunks:
        chunks.drop(b"iCCP")
        chunks.add(b"sRGB", b"\0")


@DAMAGES.to("colour profile", "bitmap.tiff")
def profile_added_that_is_srgb_in_name_only(path, random):
    with tiff_page(path) as page:
        page.put("InterColorProfile", DATATYPE.UNDEFINED, odd_profile())


@DAMAGES.to("colour profile", "cutout.png")
def last_digit_of_the_gamma(path, random):
    with png_chunks(path) as chunks:
        chunks.first(b"gAMA").data = struct.pack(">I", 55557)


@DAMAGES.to("colour profile", "cutout.png")
def primaries_dropped(path, random):
    with png_chunks(path) as chunks:
        chunks.drop(b"cHRM")


@DAMAGES.to("colour profile", "cutout.png")
def gamma_overruled_by_the_srgb_chunk(path, random):
    with png_chunks(path) as chunks:
        chunks.add(b"sRGB", b"\0")


@DAMAGES.to("colour profile", "camera.png")
def profile_overruled_by_code_points_for_hdr(path, random):
    with png_chunks(path) as chunks:
        chunks.add(b"cICP", bytes([9, 16, 0, 1]))


@DAMAGES.to("colour profile", "bitmap.png")
def linear_gamma_added(path, random):
    with png_chunks(path) as chunks:
        chunks.add(b"gAMA", struct.pack(">I", 100_000))


@DAMAGES.to("colour profile", "bitmap.png")
def declared_adobe_rgb_in_exif(path, random):
    exiftool(path, "-ExifIFD:ColorSpace#=65535", "-InteropIndex=R03")


@DAMAGES.to("resolution", "book.tiff")
def just_over_a_thousandth_on_one_page(path, random):
    with tiff_page(path, 2) as page:
        scale_resolution(page, "YResolution", 1.0011)


@DAMAGES.to("resolution", "camera.tiff")
def directions_swapped(path, random):
    with tiff_page(path) as page:
        page["XResolution"], page["YResolution"] = page["YResolution"], page["XResolution"]


@DAMAGES.to("resolution", "bitmap.tiff")
def inches_and_centimetres_confused(path, random):
    with tiff_page(path) as page:
        in_inches = page["ResolutionUnit"] == [RESUNIT.INCH]
        page["ResolutionUnit"] = [RESUNIT.CENTIMETER if in_inches else RESUNIT.INCH]


@DAMAGES.to("resolution", "bitmap.png")
def unit_dropped(path, random):
    with png_chunks(path) as chunks:
        chunks.first(b"pHYs").data = chunks.first(b"pHYs").data[:8] + b"\0"


@DAMAGES.to("resolution", "camera.png")
def right_in_exif_but_wrong_in_the_chunk(path, random):
    with png_chunks(path) as chunks:
        chunks.first(b"pHYs").data = struct.pack(">IIB", 2835, 2835, 1)


@DAMAGES.to("aspect", "cutout.png")
def oblong_pixels_made_square(path, random):
    with png_chunks(path) as chunks:
        chunks.drop(b"pHYs")


@DAMAGES.to("aspect", "cutout.tiff")
def wide_pixels_made_tall(path, random):
    with tiff_page(path) as page:
        page["XResolution"], page["YResolution"] = page["YResolution"], page["XResolution"]


@DAMAGES.to("aspect", "square.png")
def square_pixels_made_a_hundredth_wider(path, random):
    with png_chunks(path) as chunks:
        chunks.drop(b"pHYs")
        chunks.add(b"pHYs", struct.pack(">IIB", 100, 101, 0))


@DAMAGES.to("aspect", "animation.png", or_named=["resolution"])
def unequal_resolutions_added(path, random):
    with png_chunks(path) as chunks:
        chunks.drop(b"pHYs")
        chunks.add(b"pHYs", struct.pack(">IIB", 8000, 4000, 1))


@DAMAGES.to("orientation", "turned.tiff", or_named=["samples"])
def turned_the_other_way(path, random):
    change_samples(path, lambda samples: samples[::-1, ::-1])


@DAMAGES.to("orientation", "book.tiff", or_named=["samples"])
def one_page_declared_mirrored(path, random):
    with tiff_page(path, random.randrange(3)) as page:
        page.put("Orientation", DATATYPE.SHORT, [2])


@DAMAGES.to("orientation", "turned.png", or_named=["samples"])
def turned_samples_under_a_tag_that_turns_again(path, random):
    with png_chunks(path) as chunks:
        chunks.drop(b"eXIf")
        chunks.add(b"eXIf", b"MM" + struct.pack(">HIHHHIH2xI", 42, 8, 1, 274, DATATYPE.SHORT, 1, 3, 0))


@DAMAGES.to("frame timing", "animation.png")
def one_frame_just_over_half_a_millisecond_longer(path, random):
    with png_chunks(path) as chunks:
        change_delay(random.choice(chunks.named(b"fcTL")), lambda delay: delay + 6)


@DAMAGES.to("frame timing", "animation.png")
def two_durations_swapped(path, random):
    with png_chunks(path) as chunks:
        first, second, *_ = chunks.named(b"fcTL")
        change_delay(first, lambda _: 2000)
        change_delay(second, lambda _: 1000)


@DAMAGES.to("frame timing", "animation.png")
def one_play_fewer(path, random):
    with png_chunks(path) as chunks:
        frames, plays = struct.unpack(">II", chunks.first(b"acTL").data)
        chunks.first(b"acTL").data = struct.pack(">II", frames, plays - 1)
