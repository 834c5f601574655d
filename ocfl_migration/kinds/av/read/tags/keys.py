"""Keys that mean the same in different formats, and keys that say nothing about the work."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime

from ..contents import Tag
from .languages import language_code

_SYNONYMS = {
    "author": "artist",
    "description": "comment",
    "discnumber": "disc",
    "leadperformer": "performer",
    "partnumber": "track",
    "tracknumber": "track",
    "year": "date",
}
#: ffmpeg adds the language to the key of lyrics.
_LYRICS_LANGUAGE = re.compile(r"(?<=^lyrics)-[a-z]{3}$")
#: They describe the old encoding or the program that wrote it. The timecode is compared as such.
_TECHNICAL = re.compile(
    r"encoder|encodingtool|software|majorbrand|minorversion|compatiblebrands|vendorid|timecode"
    r"|(duration|bps|numberof(frames|bytes))(eng)?|statistics.*|itunsmpb|tlen|encodingparams"
    r"|waveformatextensiblechannelmask|channellayout|alphamode"
    r"|wmfsdk.*|isvbr|deviceconformancetemplate|asfleakybucketpairs|bufferaverage|vbrpeak|aspectratio[xy]"
    r"|wmwmadrc.*|wmencodingsettings|numberofframes"
)
#: What programs call a QuickTime track when its author has not named it.
_STOCK_HANDLER = re.compile(r"handler|media|gpac|produced by|mainconcept|gestionnaire|^\W*$", re.IGNORECASE)


def canonical(key: str) -> str:
    """One spelling for all that formats and programs give a key."""
    key = _LYRICS_LANGUAGE.sub("", key.casefold())
    letters = re.sub(r"[\W_]", "", key) or key
    return _SYNONYMS.get(letters, letters)


def is_descriptive(tag: Tag) -> bool:
    """Whether a tag says something about the work."""
    key = canonical(tag.key)
    if key == "handlername":
        return not _STOCK_HANDLER.search(tag.value)
    return bool(tag.value) and not _TECHNICAL.fullmatch(key) and (key, tag.value) != ("language", "und")


def iso_time(moment: datetime) -> str:
    """A time as the value of `creation_time`. One without a zone counts as UTC, as Matroska stores it."""
    if moment.tzinfo:
        moment = moment.astimezone(UTC)
    return moment.replace(tzinfo=None).isoformat() + "Z"


def _meanings(tag: Tag) -> list[Tag]:
    """A tag in a form to compare. Semicolons part values, as formats need that have one value for a key."""
    key = canonical(tag.key)
    if key == "creationtime":
        with suppress(ValueError, OverflowError):
            return [Tag(key, iso_time(datetime.fromisoformat(tag.value)))]
    if key == "language":
        return [Tag(key, language_code(tag.value))]
    return [Tag(key, piece.strip()) for piece in tag.value.split(";")]


def values_by_key(tags: Iterable[Tag]) -> dict[str, list[str]]:
    """The descriptive tags, in a form to compare."""
    values: dict[str, list[str]] = {}
    for tag in filter(is_descriptive, tags):
        for key, value in _meanings(tag):
            values.setdefault(key, []).append(value)
    return values


def merged(blocks: Iterable[Iterable[Tag]]) -> list[Tag]:
    """The descriptive tags of several blocks as one, without what a later block repeats."""
    tags: list[Tag] = []
    known: set[Tag] = set()
    for block in blocks:
        new = [tag for tag in filter(is_descriptive, block) if not known.issuperset(_meanings(tag))]
        known.update(*map(_meanings, new))
        tags += new
    return tags
