"""What Matroska states of a track."""

from fractions import Fraction

from ..contents import Contents, Crop, Display, Orientation, Part, Tag, Track
from ..mastering import FIELDS, LIGHT_LEVELS
from ..tags.languages import language_code
from .ebml import COLOUR_IDS, CROP_IDS, Element, Fields, Id

SWITCHED_OFF = Tag("enabled", "no")

_TYPES = {1: "video", 2: "audio"}
_UNSPECIFIED = 2
_UNIT_UNKNOWN = 4
_ALPHA_MODE = 0x53C0
_CODECS_WITH_ALPHA_BESIDE = ("V_VP8", "V_VP9", "V_AV1")
#: Flags, caches, durations, delays, and what sets up the decoder.
_TRACK_STRUCTURE = (
    *(0x88, 0x55AA, 0x55AB, 0x55AC, 0x55AD, 0x55AE, 0x55AF, 0x9C, 0x6DE7, 0x6DF8, 0x23E383, 0x234E7A),
    *(0x23314F, 0x55EE, 0x63A2, 0x258688, 0xAA, 0x56AA, 0x56BB, 0x6D80),
)
#: The output rate and depth of sound; and of a picture its alpha flag, pixel format and frame rate.
_ENCODING_STRUCTURE = (0x78B5, 0x6264, _ALPHA_MODE, 0x2EB524, 0x2383E3, 0x54B3)
_KNOWN = frozenset((*Id, *_TRACK_STRUCTURE, *_ENCODING_STRUCTURE))


def take_unknown(contents: Contents, parent: Element, known: frozenset[int]) -> None:
    """Add the children that have no meaning here."""
    for child in parent.children:
        if child.id not in known:
            contents.parts.append(Part(f"Matroska element {child.id:#x}", child.whole))


def _take_colour(display: Display, colour: Fields) -> None:
    for key, element_id in COLOUR_IDS.items():
        code = colour.whole_number(element_id)
        if code and (key == "range" or code != _UNSPECIFIED):
            display.colour[key] = code
    mastering = colour[Id.MASTERING].fields if Id.MASTERING in colour else Fields()
    for name, element_id in FIELDS.items():
        if name in LIGHT_LEVELS and element_id in colour:
            display.mastering[name] = colour.whole_number(element_id)
        elif element_id in mastering:
            display.mastering[name] = mastering.fraction(element_id)


def _take_projection(contents: Contents, display: Display, projection: Element) -> None:
    """A flat picture is mirrored by a yaw of 180°, and then turned anticlockwise by the roll."""
    fields = projection.fields
    yaw, roll = abs(fields.fraction(Id.YAW)), fields.fraction(Id.ROLL)
    if fields.whole_number(Id.PROJECTION_TYPE) or fields.fraction(Id.PITCH) or yaw not in (0, 180):
        contents.parts.append(Part("Matroska projection", projection.whole, lost_as="rotation"))
    else:
        display.orientation = Orientation(round(roll if yaw else -roll, 2) % 360, mirrored=bool(yaw))


def _take_video(contents: Contents, track: Track, video: Fields) -> None:
    track.width, track.height = video.whole_number(Id.WIDTH), video.whole_number(Id.HEIGHT)
    crop = track.display.crop = Crop(*map(video.whole_number, CROP_IDS))
    width, height = track.width - crop.left - crop.right, track.height - crop.top - crop.bottom
    is_stated = Id.DISPLAY_WIDTH in video or Id.STEREO_MODE in video or any(crop)
    if video.whole_number(Id.DISPLAY_UNIT) != _UNIT_UNKNOWN and is_stated:
        shape = Fraction(
            video.whole_number(Id.DISPLAY_WIDTH, width), video.whole_number(Id.DISPLAY_HEIGHT, height)
        )
        track.display.pixel_aspect = shape * height / width
    if Id.COLOUR in video:
        _take_colour(track.display, video[Id.COLOUR].fields)
    if Id.PROJECTION in video:
        _take_projection(contents, track.display, video[Id.PROJECTION])
    if video.whole_number(Id.STEREO_MODE):
        contents.parts.append(Part("Matroska stereo mode", video[Id.STEREO_MODE].whole))


def _tags(fields: Fields) -> list[Tag]:
    language, ietf_language = fields.text(Id.LANGUAGE, "eng"), fields.text(Id.IETF_LANGUAGE)
    tags = [Tag("title", fields.text(Id.NAME)), Tag("language", language)]
    if ietf_language and language_code(ietf_language) != language_code(language):
        tags.append(Tag("language_ietf", ietf_language))
    if not fields.whole_number(Id.ENABLED, 1):
        tags.append(SWITCHED_OFF)
    return tags


def read_track(contents: Contents, entry: Element) -> Track:
    """A track's entry."""
    fields = entry.fields
    track = Track(_TYPES.get(fields.whole_number(Id.TRACK_TYPE), "other"))
    track.tags = _tags(fields)
    for element in filter(None, (entry, fields.get(Id.VIDEO), fields.get(Id.AUDIO))):
        take_unknown(contents, element, _KNOWN)
    if Id.VIDEO in fields:
        video = fields[Id.VIDEO].fields
        _take_video(contents, track, video)
        if fields.text(Id.CODEC) in _CODECS_WITH_ALPHA_BESIDE:
            track.has_alpha_beside = bool(video.whole_number(_ALPHA_MODE))
    if Id.AUDIO in fields and fields.text(Id.CODEC).startswith("A_PCM"):  # compressed frames state their own
        audio = fields[Id.AUDIO].fields
        track.channels = audio.whole_number(Id.CHANNELS, 1)
        track.rate = round(audio.fraction(Id.SAMPLE_RATE))
    return track
