"""The user data of QuickTime, and the tag lists of iTunes and of Apple's cameras."""

from dataclasses import replace

from ..contents import Contents, Item, Need, Part, Picture, Tag, label, number, tag_block, text_of
from ..tags.assets import asset_tags
from ..tags.genres import genre
from ..tags.keys import is_descriptive, merged
from .atoms import VERSION_SIZE, Atom, children, places

#: By the names that ffmpeg gives them, so that a command's output can be held to them.
_KEYS = {
    "©nam": "title",
    "©ART": "artist",
    "©aut": "artist",
    "aART": "album_artist",
    "©alb": "album",
    "©cmt": "comment",
    "©inf": "comment",
    "©des": "description",
    "©day": "date",
    "©gen": "genre",
    "gnre": "genre",
    "©wrt": "composer",
    "©com": "composer",
    "©too": "encoder",
    "©swr": "encoder",
    "©enc": "encoder",
    "cprt": "copyright",
    "©cpy": "copyright",
    "desc": "description",
    "ldes": "synopsis",
    "©lyr": "lyrics",
    "©grp": "grouping",
    "trkn": "track",
    "disk": "disc",
    "©xyz": "location",
    "©mak": "make",
    "©mod": "model",
    "©dir": "director",
    "©prd": "producer",
    "©PRD": "producer",
    "©prf": "performers",
    "©key": "keywords",
    "keyw": "keywords",
    "tvsh": "show",
    "tven": "episode_id",
    "tvnn": "network",
    "tves": "episode_sort",
    "tvsn": "season_number",
    "cpil": "compilation",
    "pgap": "gapless_playback",
    "stik": "media_type",
    "hdvd": "hd_video",
    "rtng": "rating",
    "sonm": "sort_name",
    "soal": "sort_album",
    "soar": "sort_artist",
    "soaa": "sort_album_artist",
    "soco": "sort_composer",
    "©st3": "subtitle",
}
_ENCODINGS = {1: "utf-8", 2: "utf-16-be"}
_SIGNED, _UNSIGNED = 21, 22
_DATA_HEADER_SIZE = 8  # the type of the value, and its locale
#: Below this, a language is one of the Macintosh's, and so is the text's encoding.
_FIRST_ISO_LANGUAGE = 0x400
#: Statistics and session descriptions for streaming, which are derived from the tracks.
_HINTS = (b"hnti", b"hinf")


def _key(atom_type: bytes) -> str:
    return _KEYS.get(label(atom_type), label(atom_type).removeprefix("©"))


def _atoms_filling(data: bytes) -> list[Atom]:
    found = [place.read(data) for place in places(data, 0)]
    if any(data[sum(len(atom.whole) for atom in found) :]):
        raise ValueError("the atoms do not fill their list")
    return found


def _text(key: str, value_type: int, value: bytes) -> str:
    """Raises ValueError for a value that is neither text nor a whole number."""
    if value_type in _ENCODINGS:
        return value.decode(_ENCODINGS[value_type])
    if key in ("track", "disc"):
        place, total = number(value, 2, 2), number(value, 4, 2)
        return f"{place}/{total}" if total else str(place)
    if key == "genre":
        return genre(number(value, 0, 2) - 1)
    if value_type in (_SIGNED, _UNSIGNED) and len(value) <= 8:
        return str(int.from_bytes(value, "big", signed=value_type == _SIGNED))
    raise ValueError("the value is no text")


def _entry(entry: Atom, names: list[str]) -> tuple[list[Tag], list[Picture]]:
    position = number(entry.type, 0, 4)
    key = names[position - 1] if 0 < position <= len(names) else _key(entry.type)
    tags, pictures = [], []
    for atom in _atoms_filling(entry.body):
        if atom.type == b"name":
            key = text_of(atom.body[VERSION_SIZE:])
        elif atom.type == b"data" and entry.type == b"covr":
            pictures.append(Picture(atom.body[_DATA_HEADER_SIZE:]))
        elif atom.type == b"data":
            tags.append(Tag(key, _text(key, number(atom.body, 0, 4), atom.body[_DATA_HEADER_SIZE:])))
        elif atom.type != b"mean":  # which says whose name that is
            raise ValueError("the entry has more than values")
    return tags, pictures


def _tag_list(contents: Contents, meta: Atom) -> Part:
    """QuickTime's `meta` has no version, and MP4's has."""
    atoms = children(contents, meta, 0 if meta.body[4:8] == b"hdlr" else VERSION_SIZE)
    names: list[str] = []
    tags, pictures, items = [], [], []
    for atom in atoms:
        if atom.type == b"keys":
            names = [text_of(key.body) for key in _atoms_filling(atom.body[VERSION_SIZE + 4 :])]
        elif atom.type not in (b"hdlr", b"ilst"):
            items.append(Item(f"QuickTime atom {label(atom.type)}", atom.whole))
    for entry in (each for atom in atoms if atom.type == b"ilst" for each in children(contents, atom)):
        try:
            entry_tags, entry_pictures = _entry(entry, names)
        except (ValueError, IndexError):
            items.append(Item(f"QuickTime tag {label(entry.type)}", entry.whole))
        else:
            tags += entry_tags
            pictures += entry_pictures
    return tag_block("QuickTime tag list", meta.whole, tags, pictures, items)


def take_tag_list(contents: Contents, meta: Atom) -> None:
    """Add an atom `meta`."""
    try:
        contents.parts.append(_tag_list(contents, meta))
    except ValueError:
        contents.parts.append(meta.as_part("tags"))


def _texts(atom: Atom) -> list[Tag]:
    """An atom whose type starts with © has its text in one language or more."""
    if atom.body[4:8] == b"data":
        return _entry(atom, [])[0]
    tags = []
    rest = atom.body
    while any(rest):
        size, language = number(rest, 0, 2), number(rest, 2, 2)
        if size > len(rest) - 4:
            raise ValueError("the text is longer than its atom")
        stored, rest = rest[4 : 4 + size], rest[4 + size :]
        is_macintosh = language < _FIRST_ISO_LANGUAGE
        tags.append(Tag(_key(atom.type), stored.decode("mac-roman") if is_macintosh else stored.decode()))
    return tags


def take_user_data(contents: Contents, user_data: Atom) -> None:
    """Add the movie's atom `udta`."""
    tags, tagged = [], b""
    for atom in children(contents, user_data):
        if atom.type == b"meta":
            take_tag_list(contents, atom)
        elif atom.type == b"XMP_":
            contents.parts.append(Part("XMP", atom.body, lost_as="xmp"))
        elif atom.type == b"chpl":  # compared as chapters
            contents.parts.append(Part("QuickTime chapter list", atom.whole, Need.MEANING))
        elif atom.type.startswith(b"\xa9"):
            try:
                tags += _texts(atom)
                tagged += atom.whole
            except (ValueError, IndexError):
                contents.parts.append(atom.as_part("tags"))
        elif atom.type not in _HINTS:
            contents.parts.append(replace(atom.as_part(), tags=asset_tags(atom.type, atom.body)))
    if tagged:  # in which programs write a text under several names, and for several languages
        technical = [tag for tag in tags if not is_descriptive(tag)]
        contents.parts.append(
            tag_block("QuickTime user data", tagged, merged([tag] for tag in tags) + technical)
        )


def track_tags(contents: Contents, user_data: Atom) -> list[Tag]:
    """A track's name, from its atom `udta`. The rest of that is added as parts."""
    tags = []
    for atom in children(contents, user_data):
        if atom.type == b"name":
            tags.append(Tag("title", text_of(atom.body)))
        elif atom.type not in _HINTS:
            contents.parts.append(atom.as_part("tags"))
    return tags
