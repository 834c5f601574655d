"""The pictures of one document against those of another: by their bytes, or else by their pixels."""

import hashlib
import io
import struct
from collections import Counter
from collections.abc import Iterable
from enum import Enum, auto
from functools import cached_property
from typing import TYPE_CHECKING

from ....limits import Limits
from ....text import brief, counted
from ....verify.comparison import Comparison
from ..document import Document, Picture
from ..read.drawing import bare_picture

if TYPE_CHECKING:
    from PIL.Image import Image

_WMF_HEADERS = (b"\x01\x00\x09\x00", b"\x02\x00\x09\x00")
_EMF_SIGNATURE = slice(40, 44)
_BITMAP_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "DIB", "TIFF")


class Sort(Enum):
    """What a picture is, as far as that decides how it can be compared."""

    BITMAP = auto()
    WMF = auto()
    EMF = auto()
    OTHER = auto()


def digest_of_pixels(image: "Image") -> bytes:
    """The same for two pictures that look the same, however they are stored."""
    return hashlib.sha256(struct.pack("<2I", *image.size) + image.convert("RGBA").tobytes()).digest()


class Graphic:
    """The content of a picture. It is decoded only if its bytes do not settle the matter."""

    def __init__(self, data: bytes, limits: Limits) -> None:
        self.data = bare_picture(data)
        self._limits = limits

    @cached_property
    def pixels(self) -> bytes | None:
        """Their digest, or None if it is no bitmap that can be decoded."""
        from PIL import Image

        try:
            with Image.open(io.BytesIO(self.data), formats=_BITMAP_FORMATS) as image:
                self._limits.enforce("pixels", image.width * image.height, "a picture")
                return digest_of_pixels(image)
        except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
            return None

    @property
    def sort(self) -> Sort:
        """By its content."""
        if self.data.startswith(_WMF_HEADERS):
            return Sort.WMF
        if self.data[_EMF_SIGNATURE] == b" EMF":
            return Sort.EMF
        return Sort.BITMAP if self.pixels else Sort.OTHER


class _Gallery:
    """Numbers the source's different pictures from 1, and finds them again in the output."""

    def __init__(self, source: Iterable[Picture], output: Iterable[Picture], limits: Limits) -> None:
        self.graphics = {picture.data: Graphic(picture.data, limits) for picture in (*source, *output)}
        old = dict.fromkeys(self.graphics[picture.data] for picture in source)
        new = dict.fromkeys(self.graphics[picture.data] for picture in output)
        is_verbatim = {graphic.data for graphic in new} <= {graphic.data for graphic in old}
        is_verbatim &= {self.graphics[each.data].data for each in source if not each.optional} <= {
            graphic.data for graphic in new
        }
        numbers: dict[bytes, int] = {}
        self._numbers: dict[Graphic, int] = {}
        for graphic in (*old, *new):
            key = graphic.data if is_verbatim else graphic.pixels or graphic.data
            self._numbers[graphic] = numbers.setdefault(key, len(numbers) + 1)

    def number(self, picture: Picture) -> int:
        return self._numbers[self.graphics[picture.data]]

    def sort(self, picture: Picture) -> Sort:
        return self.graphics[picture.data].sort


def _absent(pictures: list[Picture], others: list[Picture], gallery: _Gallery) -> list[Picture]:
    """Those that are shown, and that `others` lack. On a slide or a sheet, each use counts."""
    anywhere = {gallery.number(picture) for picture in others}
    uses = Counter((gallery.number(picture), picture.place) for picture in others)
    absent = []
    for picture in pictures:
        use = gallery.number(picture), picture.place
        if not picture.optional:
            uses[use] -= 1
            if use[0] not in anywhere or (picture.place and uses[use] < 0):
                absent.append(picture)
    return absent


def _order(pictures: list[Picture], others: list[Picture], gallery: _Gallery) -> list[tuple[int, int]]:
    """The place and the number of each shown picture that has the same place among `others`."""
    shared = {(picture.place, gallery.number(picture)) for picture in others if not picture.optional}
    uses = (
        (picture.place, gallery.number(picture))
        for picture in pictures
        if picture.place and not picture.optional
    )
    return [use for use in dict.fromkeys(uses) if use in shared]


def compare_pictures(comparison: Comparison, source: Document, output: Document) -> None:
    """Each picture that the source shows has to be in its place, and no other."""
    gallery = _Gallery(source.pictures, output.pictures, comparison.limits)
    missing = _absent(source.pictures, output.pictures, gallery)
    known = {gallery.number(picture) for picture in source.pictures}
    added = [each for each in output.pictures if not each.optional and gallery.number(each) not in known]
    new_sorts = {gallery.sort(picture) for picture in added}
    # A drawing that was turned into another format cannot be compared. One of the same format can.
    redrawn = [
        each
        for each in missing
        if added and gallery.sort(each) not in {Sort.BITMAP, *new_sorts} - {Sort.OTHER}
    ]
    if lost := [gallery.number(each) for each in missing if each not in redrawn]:
        comparison.lost("images", f"missing or altered: picture {brief(lost)}")
    elif redrawn or (added and "images" in source.unread):
        comparison.unchecked(
            "images", f"{counted(len(added), 'picture')} in another format than the source has"
        )
    elif added:
        comparison.lost("images", f"{counted(len(added), 'picture')} that the source does not have")
    elif _order(source.pictures, output.pictures, gallery) != _order(
        output.pictures, source.pictures, gallery
    ):
        comparison.lost("images", "they are in another order")
    elif shown := sum(not picture.optional for picture in source.pictures):
        comparison.kept("images", str(shown))
