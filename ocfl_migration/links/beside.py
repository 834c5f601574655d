"""What XML and HTML of any vocabulary state right beside a reference. Only the names of things can tell."""

import functools
import re
from collections.abc import Iterable

from .reference import MEDIA_TYPE, MIMETYPE, SIZE, Reference, Span

_MEDIA_TYPE_NAME = re.compile("(?i)((mime|media|content)[-_]?)?type")
_SIZE_NAME = re.compile("(?i)((file|byte|content)[-_]?)?(size|length)|bytes")
_OF_THE_BYTES = re.compile(r"(?i)checksum|digest|hash|fixity|integrity|md5|crc|^sha-?\d")
_OF_THE_FORMAT = re.compile("(?i)mime|media[-_]?type|^(file[-_]?)?format")


def with_attributes(reference: Reference, attributes: Iterable[tuple[str, str, Span]]) -> Reference:
    """For the other attributes of the reference's own element, each with its value and its place."""
    for name, value, span in attributes:
        if _MEDIA_TYPE_NAME.fullmatch(name) and MEDIA_TYPE.fullmatch(value):
            reference = reference._replace(stated=(*reference.stated, (MIMETYPE, span)))
        elif _SIZE_NAME.fullmatch(name) and value.isdigit():  # which may yet be a duration
            stated, claimed = (*reference.stated, (SIZE, span)), (*reference.claimed, (SIZE, value))
            reference = reference._replace(stated=stated, claimed=claimed)
        else:
            reference = with_neighbours(reference, [name])
    return reference


@functools.lru_cache(maxsize=4096)  # asked for every element
def is_telling(name: str) -> bool:
    """Whether an attribute or element of this name may say something about a file."""
    return bool(_SIZE_NAME.fullmatch(name) or _OF_THE_BYTES.search(name) or _OF_THE_FORMAT.search(name))


def with_neighbours(reference: Reference, names: Iterable[str]) -> Reference:
    """For attributes and elements nearby. They may be of this file, but that is too unsure to renew them."""
    for name in filter(is_telling, names):
        reason = f"{name} stands beside the reference"
        if _OF_THE_FORMAT.search(name):
            reference = reference._replace(needs_same_format=reason)
        else:
            reference = reference._replace(needs_same_bytes=reason)
    return reference
