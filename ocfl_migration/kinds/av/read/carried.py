"""How outputs hold the parts that they have no field for. `spec/carried/av.md` describes it."""

import re

from .contents import Need, Part
from .tags.keys import is_descriptive

#: The ID of the WAVE chunk, and of the application in a FLAC block. The name, a NUL and the bytes follow.
CARRIER_ID = b"orig"
#: Matroska attachments are named by this, a number and the part's name.
ATTACHMENT_PREFIX = "source-part-"
_ATTACHMENT_NAME = re.compile(re.escape(ATTACHMENT_PREFIX) + r"\d+-.*\.bin")


def is_worth_carrying(part: Part) -> bool:
    """A tag block is carried beside the tags that are made of it, which lack some of its detail."""
    if part.need == Need.MEANING:
        return bool(part.data and (part.pictures or part.items or any(map(is_descriptive, part.tags))))
    return part.need == Need.WHOLE


def packed(part: Part) -> bytes:
    """The body of the chunk or block that carries a part."""
    return part.name.encode() + b"\0" + part.data


def unpacked(body: bytes, place: str) -> Part:
    """The part in such a body."""
    name, _, data = body.partition(b"\0")
    return Part(name.decode(errors="replace"), data, place=place)


def attachment_name(position: int, part: Part) -> str:
    """The file name of the attachment that carries a part."""
    words = re.sub("[^a-z0-9]+", "-", part.name.lower()).strip("-")
    return f"{ATTACHMENT_PREFIX}{position}-{words[:60]}.bin"


def is_carrier(attachment: str) -> bool:
    """Whether an attachment of this name carries a part."""
    return bool(_ATTACHMENT_NAME.fullmatch(attachment))
