"""What the headers of a QuickTime or MP4 file ask of a player, beyond playing each track as it is."""

import struct

from ..contents import Part, number
from .atoms import VERSION_SIZE, Atom

# The fixed-point numbers for 1.
_USUAL_SPEED, _FULL_VOLUME = 0x10000, 0x100
#: Copying, with or without dither. Any other mode blends the picture with what lies behind it.
_OPAQUE_MODES = (0, 0x40)
#: The speed and the volume; and after the matrix, the length of the preview and the time of the poster.
_MOVIE_FIELDS = struct.Struct(">IH46x4xII")
#: Where those begin in `mvhd`, and where the volume lies in `tkhd`, by the header's version.
_MOVIE_FIELDS_AT = {0: 20, 1: 32}
_TRACK_VOLUME_AT = {0: 36, 1: 48}


def movie_settings(header: Atom, has_sound: bool) -> list[Part]:
    """The atom `mvhd` as a part, if it states anything unusual."""
    speed, volume, preview, poster = _MOVIE_FIELDS.unpack_from(header.body, _MOVIE_FIELDS_AT[header.body[0]])
    is_unusual = {
        "speed": speed != _USUAL_SPEED,
        "volume": has_sound and volume != _FULL_VOLUME,
        "preview": preview > 0,
        "poster": poster > 0,
    }
    unusual = ", ".join(name for name, is_so in is_unusual.items() if is_so)
    return [Part(f"QuickTime playback settings ({unusual})", header.whole)] if unusual else []


def track_settings(atoms: dict[bytes, Atom]) -> list[Part]:
    """Each of a track's headers that states anything unusual, as a part."""
    unusual = {}
    if sound := atoms.get(b"smhd"):
        header = atoms[b"tkhd"]
        if number(header.body, _TRACK_VOLUME_AT[header.body[0]], 2) != _FULL_VOLUME:
            unusual["volume"] = header
        if number(sound.body, VERSION_SIZE, 2):
            unusual["balance"] = sound
    if (video := atoms.get(b"vmhd")) and number(video.body, VERSION_SIZE, 2) not in _OPAQUE_MODES:
        unusual["graphics mode"] = video
    return [Part(f"QuickTime track's {name}", atom.whole) for name, atom in unusual.items()]
