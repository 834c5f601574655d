"""QuickTime and MP4."""

import uuid
import zlib

from ..contents import LARGEST_PART, Bytes, Contents, Part, label, tag_block
from ..tags.loose import take_rest
from .atoms import FREE_TYPES, Atom, Place, children, places, read_times
from .quicktime_playback import movie_settings
from .quicktime_tags import take_tag_list, take_user_data
from .quicktime_track import TrackWalk

FIRST_TYPES = (b"ftyp", b"moov", b"mdat", b"pnot", b"styp", b"jP  ", *FREE_TYPES)
#: JPEG 2000's signature, brands, and the tables and indexes of fragments.
_STRUCTURE = (b"jP  ", b"ftyp", b"styp", b"moof", b"mfra", b"sidx", b"ssix", b"mvex", b"iods")
_XMP = uuid.UUID("be7acfcb-97a9-42e8-9c71-999491e3afac").bytes
#: Writers leave a few bytes for headers that they did not need.
_MOST_SPARE_BYTES = 64


def _take_other(contents: Contents, atom: Atom) -> None:
    if atom.type == b"udta":
        take_user_data(contents, atom)
    elif atom.type == b"meta":
        take_tag_list(contents, atom)
    elif atom.type == b"uuid" and atom.body.startswith(_XMP):
        contents.parts.append(Part("XMP", atom.body[len(_XMP) :], lost_as="xmp"))
    elif atom.type in FREE_TYPES:
        contents.add_free_space(f"QuickTime atom {label(atom.type)}", atom.whole, atom.header_size)
    elif atom.type not in _STRUCTURE:
        contents.parts.append(atom.as_part())


def _movie_atoms(contents: Contents, movie: Atom) -> list[Atom]:
    """Old movies have these compressed."""
    atoms = []
    for atom in children(contents, movie):
        if atom.type == b"cmov":
            packed = {each.type: each.body for each in children(contents, atom)}[b"cmvd"]
            plain = zlib.decompressobj().decompress(packed[4:], LARGEST_PART)
            atoms += children(contents, next(places(plain, 0)).read(plain))
        else:
            atoms.append(atom)
    return atoms


def _take_movie(contents: Contents, movie: Atom) -> list[TrackWalk]:
    atoms = _movie_atoms(contents, movie)
    header = {atom.type: atom for atom in atoms}[b"mvhd"]
    created = read_times(header.body).created
    if created:
        contents.parts.append(tag_block("QuickTime movie header", header.whole, created))
    walks = []
    for atom in atoms:
        if atom.type == b"trak":
            walks.append(TrackWalk(contents, atom, header.body))
        elif atom.type != b"mvhd":
            _take_other(contents, atom)
    contents.parts += movie_settings(header, has_sound=any(each.track.type == "audio" for each in walks))
    return walks


def _check_media(contents: Contents, data: Bytes, media: list[Place], walks: list[TrackWalk]) -> None:
    """Hold the size of the media data to what the tracks' tables take of it."""
    sizes = [each.media_bytes() for each in walks]
    if None not in sizes:
        spare = sum(min(place.end, len(data)) - place.body for place in media) - sum(filter(None, sizes))
        if spare > _MOST_SPARE_BYTES:
            contents.deleted[f"{spare:,} bytes of media data"] = "no track uses them"


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a QuickTime or MP4 file."""
    found = list(places(data, start))
    movie = {place.type: place for place in reversed(found)}[b"moov"]
    walks = _take_movie(contents, movie.read(data))
    for place in found:
        if place.type == b"moov" and place != movie:
            contents.parts.append(Part("a second QuickTime movie", place.read(data).whole))
            contents.unapplied.append(
                f"a second movie is described at byte {place.start:,}, and is not converted"
            )
        elif place.type not in (b"moov", b"mdat", *_STRUCTURE):
            _take_other(contents, place.read(data))
    if found[-1].end > len(data):
        contents.doubt_end(len(data), f"{found[-1].end - len(data):,} bytes before its media data does")
    take_rest(contents, data, min(found[-1].end, len(data)))
    if any(place.type == b"moof" for place in found):
        contents.tracks += [each.track for each in walks]
        return
    for each in walks:
        if each.count:
            each.state_length()
            contents.tracks.append(each.track)
    _check_media(contents, data, [place for place in found if place.type == b"mdat"], walks)
