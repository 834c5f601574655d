"""JPEG and PNG by imagecodecs. They are given as bytes, since other formats embed them."""

from collections.abc import Iterator

from ..frame import COLOURS
from ..read import jpeg
from ..read.jpeg_segments import split_pictures
from ..read.png_chunks import split_chunks
from .opinion import Opinion, whole_range


def png_opinions(data: bytes) -> Iterator[Opinion]:
    """Each picture that counts as a page or frame."""
    import imagecodecs

    names = [chunk.name for chunk in split_chunks(data)[0]]
    before_the_pixels = names[: names.index(b"IDAT")]
    if b"acTL" not in before_the_pixels:
        yield Opinion("libpng", whole_range(imagecodecs.png_decode(data)))
        return
    has_hidden_first = b"fcTL" not in before_the_pixels
    decoded = imagecodecs.apng_decode(data)
    for samples in decoded[has_hidden_first:] if names.count(b"fcTL") + has_hidden_first > 1 else [decoded]:
        yield Opinion("libpng", whole_range(samples))


def jpeg_opinions(data: bytes) -> Iterator[Opinion]:
    """Each picture that counts as a page or frame."""
    import imagecodecs

    main, *further = split_pictures(data)
    for picture in [main, *(picture for picture in further if jpeg.is_page(picture, main))]:
        samples = imagecodecs.jpeg8_decode(jpeg.with_height(data, picture)[slice(*picture.span)])
        if samples.shape[2:] == (COLOURS["CMYK"],):  # stored with full ink at 0, as Photoshop does
            yield Opinion("imagecodecs", whole_range(~samples, "CMYK"))
        else:
            yield Opinion("imagecodecs", whole_range(samples))
