"""The mastering display and the light levels of an HDR picture."""

import struct

#: Each field with the ID of its Matroska element. Colours are CIE x and y, and light is in cd/m².
FIELDS = {
    "red x": 0x55D1,
    "red y": 0x55D2,
    "green x": 0x55D3,
    "green y": 0x55D4,
    "blue x": 0x55D5,
    "blue y": 0x55D6,
    "white x": 0x55D7,
    "white y": 0x55D8,
    "most light": 0x55D9,
    "least light": 0x55DA,
    "MaxCLL": 0x55BC,
    "MaxFALL": 0x55BD,
}
LIGHT_LEVELS = ("MaxCLL", "MaxFALL")

_STORED_ORDER = ("green x", "green y", "blue x", "blue y", "red x", "red y", "white x", "white y")
_STEPS_OF_COLOUR = 50_000
_STEPS_OF_LIGHT = 10_000


def read_mastering_display(data: bytes) -> dict[str, float]:
    """The layout that the SEI message of H.264 and HEVC shares with the atom `mdcv`."""
    *colours, most, least = struct.unpack_from(">8H2I", data)
    fields = {name: value / _STEPS_OF_COLOUR for name, value in zip(_STORED_ORDER, colours, strict=True)}
    return fields | {"most light": most / _STEPS_OF_LIGHT, "least light": least / _STEPS_OF_LIGHT}


def read_light_levels(data: bytes) -> dict[str, float]:
    """The layout that the SEI message shares with the atom `clli`."""
    return dict(zip(LIGHT_LEVELS, struct.unpack_from(">2H", data), strict=True))
