"""3GPP's asset information (TS 26.244): the tags that mobile telephones write into a movie's user data."""

import codecs

from ..contents import Tag, number, text_of

_KEYS = {
    b"titl": "title",
    b"auth": "artist",
    b"perf": "performer",
    b"albm": "album",
    b"dscp": "comment",
    b"cprt": "copyright",
    b"gnre": "genre",
}
_YEAR = b"yrrc"
#: A text follows the version, the flags and its language.
_TEXT_OFFSET = 6


def asset_tags(atom_type: bytes, body: bytes) -> tuple[Tag, ...]:
    """What an atom says, if it is one of these. An album's text may be followed by a number."""
    if len(body) < _TEXT_OFFSET or any(body[:4]):
        return ()
    if atom_type == _YEAR:
        year = number(body, 4, 2)
        return (Tag("date", str(year)),) if year else ()
    stored = body[_TEXT_OFFSET:]
    if stored.startswith((codecs.BOM_UTF16_BE, codecs.BOM_UTF16_LE)):
        text = stored.decode("utf-16", errors="replace").partition("\0")[0].strip()
    else:
        text = text_of(stored.partition(b"\0")[0]).strip()
    return (Tag(_KEYS[atom_type], text),) if text and atom_type in _KEYS else ()
