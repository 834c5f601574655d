"""What Microsoft's binary formats share: the OLE container, and the drawing layer's pictures."""

import re

from olefile import OleFileIO

#: How the record of a stored picture (an OfficeArtBlip of [MS-ODRAW]) starts: the version and instance,
#: then the low byte of the type. Each has two instances, for one digest and for two.
_BLIP_STARTS = (
    rb"[\x40\x50]\x3d\x1a",  # EMF
    rb"[\x60\x70]\x21\x1b",  # WMF
    rb"[\x20\x30]\x54\x1c",  # PICT
    rb"[\xa0\xb0]\x46\x1d",  # JPEG in RGB
    rb"[\x20\x30]\x6e\x1d",  # JPEG in CMYK
    rb"[\x00\x10]\x6e\x1e",  # PNG
    rb"[\x80\x90]\x7a\x1f",  # DIB
    rb"[\x40\x50]\x6e\x29",  # TIFF
)
_BLIP = re.compile(rb"(?:%b)\xf0(?P<length>.{4})(?P<digest>.{16})" % b"|".join(_BLIP_STARTS), re.DOTALL)


def count_pictures(*streams: bytes, embedded_objects: int) -> int:
    """The distinct pictures in the streams, less one for each embedded object.

    An embedded object has a picture of itself, which the output keeps elsewhere.
    """
    digests = set()
    for stream in streams:
        for blip in _BLIP.finditer(stream):
            if int.from_bytes(blip["length"], "little") < len(stream):  # or else it matched by chance
                digests.add(blip["digest"])
    return max(0, len(digests) - embedded_objects)


def stream_bytes(ole: OleFileIO, name: str) -> bytes:
    """The content of a stream, or nothing if the container has none of that name."""
    return bytes(ole.openstream(name).read()) if ole.exists(name) else b""


def count_parts(ole: OleFileIO) -> dict[str, int]:
    """`Document.parts` for a file of Word or Excel."""
    paths = ole.listdir()
    word_objects = {path[1] for path in paths if path[0] == "ObjectPool" and len(path) > 2}
    excel_objects = {path[0] for path in paths if path[0].startswith("MBD")}
    has_macros = any("VBA" in path for path in paths)
    return {"embedded objects": len(word_objects | excel_objects), "macros": int(has_macros)}
