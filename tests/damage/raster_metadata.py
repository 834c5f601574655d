"""Damages to what a picture says about itself, and to its parts that are not shown."""

import re

from tifffile import DATATYPE

from tests.damage.raster_edits import (
    Tiff,
    bit_flipped,
    png_chunks,
    replace_bytes,
    store_samples,
    swap_bytes,
    tiff_page,
    tiff_pages,
)
from tests.damage.raster_sources import (
    EXTENSION,
    PRIVATE_CHUNK,
    RESOURCE,
    SEGMENT,
    TRAILER,
    layer_samples,
    noise,
)
from tests.damage.suite import Damages
from tests.support.helpers import tool

DAMAGES = Damages()
GPS_LATITUDE, GPS_LONGITUDE_REF = 2, 3


def exiftool(path, *assignments):
    tool("exiftool", "-overwrite_original", "-m", *assignments, path)


def flip_bit_in(path, part, random):
    replace_bytes(path, part, bit_flipped(part, random.randrange(len(part) // 2, len(part))))


def change_xmp(path, pattern, replacement):
    with tiff_page(path) as page:
        page["XMP"] = re.sub(pattern, replacement, page["XMP"], count=1, flags=re.DOTALL)


@DAMAGES.to("exif", "camera.tiff")
def taken_one_second_later(path, random):
    with tiff_page(path) as page:
        page.exif["DateTimeOriginal"] = b"2009:06:14 10:31:08\0"


@DAMAGES.to("exif", "camera.tiff")
def sign_of_the_exposure_bias(path, random):
    with tiff_page(path) as page:
        numerator, denominator = page.exif["ExposureBiasValue"]
        page.exif["ExposureBiasValue"] = [-numerator, denominator]


@DAMAGES.to("exif", "camera.tiff")
def last_digit_of_the_latitude(path, random):
    with tiff_page(path) as page:
        *start, numerator, denominator = page.gps[GPS_LATITUDE]
        page.gps[GPS_LATITUDE] = [*start, numerator * 100_000 + 1, denominator * 100_000]


@DAMAGES.to("exif", "camera.png")
def east_made_west(path, random):
    with png_chunks(path) as chunks:
        exif = Tiff(chunks.first(b"eXIf").data)
        exif.pages[0].gps[GPS_LONGITUDE_REF] = b"W\0"
        chunks.first(b"eXIf").data = bytes(exif)


@DAMAGES.to("exif", "camera.tiff")
def one_tag_dropped(path, random):
    with tiff_page(path) as page:
        page.exif.drop(random.choice(["ISOSpeedRatings", "ExposureTime", "UserComment"]))


@DAMAGES.to("exif", "camera.tiff")
def interoperability_directory_dropped(path, random):
    with tiff_page(path) as page:
        page.exif.drop("InteroperabilityTag")


@DAMAGES.to("exif", "camera.tiff")
def model_and_artist_swapped(path, random):
    with tiff_page(path) as page:
        page["Model"], page["Artist"] = page["Artist"], page["Model"]


@DAMAGES.to("exif", "camera.tiff")
def maker_note_moved_without_its_offsets(path, random):
    with tiff_page(path) as page:
        page.exif["MakerNote"] = page.exif["MakerNote"]


@DAMAGES.to("exif", "camera.png")
def one_digit_in_the_maker_note(path, random):
    replace_bytes(path, b"Version 1.1.1", b"Version 1.1.0")


@DAMAGES.to("exif", "bitmap.tiff")
def copyright_added(path, random):
    with tiff_page(path) as page:
        page.put("Copyright", DATATYPE.ASCII, b"Conversion Service\0")


@DAMAGES.to("exif", "bitmap.png")
def position_added(path, random):
    exiftool(path, "-EXIF:GPSLatitude=51.5", "-EXIF:GPSLatitudeRef=N")


@DAMAGES.to("exif", "book.tiff", or_named=["comments"])
def descriptions_of_two_pages_swapped(path, random):
    swap_bytes(path, b"Leaf 2", b"Leaf 3")


@DAMAGES.to("xmp", "camera.png")
def one_digit_inside_a_structure(path, random):
    replace_bytes(path, b"34117", b"34119")


@DAMAGES.to("xmp", "camera.tiff")
def two_creators_swapped(path, random):
    swap_bytes(path, b"Studio North", b"Studio South")


@DAMAGES.to("xmp", "camera.png")
def values_of_two_properties_swapped(path, random):
    swap_bytes(path, b"Kassel", b"Hessen")


@DAMAGES.to("xmp", "camera.tiff")
def language_of_a_title_changed(path, random):
    change_xmp(path, rb"(lang=.)de", rb"\1nl")


@DAMAGES.to("xmp", "camera.tiff")
def sign_of_the_rating_dropped(path, random):
    change_xmp(path, rb">-1<", rb">1<")


@DAMAGES.to("xmp", "camera.tiff")
def property_moved_to_another_namespace(path, random):
    change_xmp(path, rb"ns.adobe.com/photoshop/1.0/", rb"ns.adobe.com/photoshop/2.0/")


@DAMAGES.to("xmp", "camera.tiff")
def one_translation_dropped(path, random):
    exiftool(path, "-XMP-dc:Title-de=")


@DAMAGES.to("iptc", "camera.tiff")
def one_digit_of_the_caption(path, random):
    replace_bytes(path, b"mark of 1909", b"mark of 1900")


@DAMAGES.to("iptc", "camera.tiff")
def two_keywords_swapped(path, random):
    swap_bytes(path, b"river", b"stone")


@DAMAGES.to("iptc", "camera.tiff")
def byline_made_a_credit(path, random):
    replace_bytes(path, b"\x1c\x02\x50\0\x0cPicture", b"\x1c\x02\x6e\0\x0cPicture")


@DAMAGES.to("iptc", "camera.png")
def one_keyword_dropped(path, random):
    exiftool(path, f"-IPTC:Keywords-={random.choice(['river', 'stone'])}")


@DAMAGES.to("comments", "camera.tiff")
def one_digit_of_a_comment(path, random):
    replace_bytes(path, b"Negative 4471", b"Negative 4477")


@DAMAGES.to("comments", "camera.png")
def comma_of_a_comment_dropped(path, random):
    replace_bytes(path, b"4471, slightly", b"4471  slightly")


@DAMAGES.to("comments", "cutout.png")
def texts_of_two_keywords_swapped(path, random):
    swap_bytes(path, b"Plate 118", b"Plate 204")


@DAMAGES.to("comments", "cutout.tiff")
def keyword_changed(path, random):
    replace_bytes(path, b"Warning", b"Meaning")


@DAMAGES.to("comments", "animation.png")
def comment_continued(path, random):
    with png_chunks(path) as chunks:
        (chunk,) = (chunk for chunk in chunks.named(b"tEXt", b"iTXt") if chunk.data.endswith(b"7 of 12"))
        chunk.data += b"0"


@DAMAGES.to("layers", "layered.tiff")
def one_sample_of_a_covered_layer(path, random):
    flip_bit_in(path, layer_samples(0), random)


@DAMAGES.to("layers", "layered.tiff")
def name_of_a_layer_changed(path, random):
    replace_bytes(path, b"Lettering 1", b"Lettering 2")


@DAMAGES.to("layers", "layered.tiff")
def layers_dropped(path, random):
    with tiff_page(path) as page:
        page.drop("ImageSourceData")


@DAMAGES.to("layers", "document.tiff")
def covered_layer_of_a_psd_repainted(path, random):
    path.write_bytes(path.read_bytes().replace(layer_samples(0), layer_samples(1), 1))


@DAMAGES.to("layers", "document.tiff")
def layer_of_a_psd_hidden(path, random):
    path.write_bytes(path.read_bytes().replace(b"norm\xff\0\0", b"norm\xff\0\2", 1))


@DAMAGES.to("layers", "document.tiff")
def layers_of_a_psd_dropped(path, random):
    with tiff_page(path) as page:
        page.drop("ImageSourceData")


@DAMAGES.to("layers", "fireworks.rewritten")
def one_bit_of_a_fireworks_tile(path, random):
    flip_bit_in(path, layer_samples(0), random)


@DAMAGES.to("sub-images", "bands.rewritten")
def one_sub_image_dropped(path, random):
    with tiff_page(path) as page:
        del page.children("SubIFDs")[random.randrange(2)]


@DAMAGES.to("sub-images", "bands.rewritten")
def two_sub_images_swapped(path, random):
    with tiff_page(path) as page:
        page.children("SubIFDs").reverse()


@DAMAGES.to("sub-images", "bands.rewritten", or_named=["samples"])
def one_sample_of_a_sub_image(path, random):
    samples = noise(1, seed=2)
    samples.flat[random.randrange(samples.size)] ^= 1
    with tiff_page(path) as page:
        store_samples(page.children("SubIFDs")[1], samples)


@DAMAGES.to("georeference", "geotiff.tiff")
def tie_point_moved_by_a_micrometre(path, random):
    with tiff_page(path) as page:
        tie_point = page["ModelTiepointTag"]
        tie_point[random.choice([3, 4])] += 1e-6
        page["ModelTiepointTag"] = tie_point


@DAMAGES.to("georeference", "geotiff.tiff")
def neighbouring_zone(path, random):
    with tiff_page(path) as page:
        page["GeoKeyDirectoryTag"] = [*page["GeoKeyDirectoryTag"][:-1], 25833]


@DAMAGES.to("georeference", "geotiff.tiff")
def pixel_scale_dropped(path, random):
    with tiff_page(path) as page:
        page.drop("ModelPixelScaleTag")


@DAMAGES.to("georeference", "geojp2.tiff")
def easting_from_a_box_changed(path, random):
    with tiff_page(path) as page:
        page["ModelTiepointTag"] = [*page["ModelTiepointTag"][:3], 565000.25, *page["ModelTiepointTag"][4:]]


@DAMAGES.to("other parts", "appended.tiff")
def one_bit_of_an_unknown_segment(path, random):
    flip_bit_in(path, SEGMENT, random)


@DAMAGES.to("other parts", "appended.png")
def last_of_the_trailing_bytes(path, random):
    replace_bytes(path, TRAILER, bit_flipped(TRAILER, -1))


@DAMAGES.to("other parts", "appended.tiff")
def photoshop_resource_wiped(path, random):
    replace_bytes(path, RESOURCE, bytes(len(RESOURCE)))


@DAMAGES.to("other parts", "cutout.tiff")
def two_words_of_a_private_chunk_swapped(path, random):
    replace_bytes(path, PRIVATE_CHUNK, PRIVATE_CHUNK.replace(b"9, patch 22", b"22, patch 9"))


@DAMAGES.to("other parts", "animation.png")
def one_bit_of_a_gif_extension(path, random):
    flip_bit_in(path, EXTENSION, random)


@DAMAGES.to("other parts", "appended.tiff")
def parts_left_in_the_file_with_no_tag_that_leads_to_them(path, random):
    with tiff_pages(path) as (page,):
        for tag in list(page.entries):
            place = page.place(tag)
            if place and SEGMENT in page.tiff.data[place]:
                del page.entries[tag]
