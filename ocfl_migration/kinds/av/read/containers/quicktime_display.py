"""What a QuickTime or MP4 track says about how its picture is shown."""

import struct
from fractions import Fraction

from ..contents import Contents, Crop, Orientation, Track, number
from ..mastering import read_light_levels, read_mastering_display
from .atoms import Atom

_LIMITED_RANGE, _FULL_RANGE = 1, 2
_UNSPECIFIED = 2
_MATRIX = struct.Struct(">9i")
#: The matrix is followed by the track's width and height.
_MATRIX_FROM_THE_END = _MATRIX.size + 8


def orientation_of(track_header: bytes, movie_header: bytes) -> Orientation:
    """The track's matrix is applied first, and then the movie's."""
    a, b, _, c, d, *_ = _MATRIX.unpack_from(track_header, len(track_header) - _MATRIX_FROM_THE_END)
    e, f, _, g, h, *_ = _MATRIX.unpack_from(movie_header, 48 if movie_header[0] == 1 else 36)
    return Orientation.of_matrix(a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h)


def _take_colour(track: Track, body: bytes) -> None:
    codes = dict(zip(("primaries", "transfer", "matrix"), struct.unpack_from(">3H", body, 4), strict=True))
    track.display.colour = {key: code for key, code in codes.items() if code not in (0, _UNSPECIFIED)}
    if body.startswith(b"nclx") and len(body) > 10:
        track.display.colour["range"] = _FULL_RANGE if body[10] & 0x80 else _LIMITED_RANGE


def _take_aperture(contents: Contents, track: Track, atom: Atom) -> None:
    """It states a size, and how far its centre is from the picture's. Each is a fraction."""
    pairs = list(struct.iter_unpack(">iI", atom.body[:32]))
    if len(pairs) < 4 or not all(denominator for _, denominator in pairs):
        contents.parts.append(atom.as_part("aperture"))
        return
    width, height, across, down = (Fraction(*pair) for pair in pairs)
    side, top = (track.width - width) / 2, (track.height - height) / 2
    edges = (side + across, top + down, side - across, top - down)
    crop = Crop(*(max(int(edge), 0) for edge in edges)) if width > 0 and height > 0 else Crop()
    is_of_whole_pixels = all(edge == pixels for edge, pixels in zip(edges, crop, strict=True))
    if not any(track.display.crop):  # some programs add a second atom, of the whole picture
        track.display.crop = crop
    if not is_of_whole_pixels or (any(crop) and crop != track.display.crop):
        contents.parts.append(atom.as_part("aperture"))


def take_extension(contents: Contents, track: Track, atom: Atom) -> None:
    """Add an atom of a sample description that does not merely set up the decoder."""
    if atom.type == b"colr" and atom.body.startswith((b"nclc", b"nclx")):
        _take_colour(track, atom.body)
    elif atom.type in (b"colr", b"gama"):  # an ICC profile, or a gamma
        contents.parts.append(atom.as_part("colour"))
    elif atom.type == b"clap":
        _take_aperture(contents, track, atom)
    elif atom.type == b"pasp":
        across, down = number(atom.body, 0, 4), number(atom.body, 4, 4)
        track.display.pixel_aspect = Fraction(across, down) if across and down else None
    elif atom.type == b"mdcv":
        track.display.mastering |= read_mastering_display(atom.body)
    elif atom.type == b"clli":
        track.display.mastering |= read_light_levels(atom.body)
    else:
        contents.parts.append(atom.as_part())
