"""What TIFF, TIFF/EP, GeoTIFF, DNG and Exif prescribe for a tag, as far as validators hold a file to it."""

from collections.abc import Container
from typing import NamedTuple

from .exif import EXIF, GPS, INTEROP, MAIN, TagKey
from .tiff_tags import FieldType

BYTE, ASCII, SHORT, LONG = FieldType.BYTE, FieldType.ASCII, FieldType.SHORT, FieldType.LONG
RATIONAL, SRATIONAL, DOUBLE = FieldType.RATIONAL, FieldType.SRATIONAL, FieldType.DOUBLE
UNDEFINED, SSHORT = FieldType.UNDEFINED, FieldType.SSHORT


class FieldRule(NamedTuple):
    """A tag's field type, and the fewest values that it may have."""

    type: FieldType
    fewest: int


# For each rule, the numbers of the tags that follow it.
_MAIN = {
    FieldRule(ASCII, 1): (
        "269 270 271 272 285 305 315 316 333 337 32781 33432 34016 34017 34018 34029 34737 34852 37394 37395 "
        "50708 50735"
    ),
    FieldRule(ASCII, 20): "306 36867",
    FieldRule(BYTE, 1): "343 33422 34022 34023 34024 34025 34026 34027 34028 50710 50740",
    FieldRule(BYTE, 4): "50706 50707",
    FieldRule(SHORT, 1): (
        "263 264 265 274 290 291 301 332 334 346 351 34019 34020 34021 34735 34850 34855 34857 34859 37383 "
        "37384 37385 37392 37396 37399 50711 50712 50713 50741 50778 50779"
    ),
    FieldRule(SHORT, 2): "297 321 336 33421",
    FieldRule(SHORT, 4): "37398",
    FieldRule(SHORT, 6): "342",
    FieldRule(SSHORT, 1): "34858",
    FieldRule(LONG, 1): "254 255 344 345 559 34030 37393 50733",
    FieldRule(RATIONAL, 1): (
        "286 287 33434 33437 37122 37378 37381 37382 37386 37387 37390 37391 50727 50731 50732 50734 50737 "
        "50738 50780"
    ),
    FieldRule(RATIONAL, 2): "318 50718 50729",
    FieldRule(RATIONAL, 4): "50736",
    FieldRule(RATIONAL, 6): "319",
    FieldRule(SRATIONAL, 1): "37379 37380 50715 50716 50721 50722 50723 50724 50725 50726 50730",
    FieldRule(DOUBLE, 1): "33922 34736",
    FieldRule(DOUBLE, 3): "33550",
    FieldRule(DOUBLE, 16): "34264",
    FieldRule(UNDEFINED, 1): "34856 37388 37389",
}
_EXIF = {
    FieldRule(ASCII, 1): "271 272 34852 37520 37521 37522",
    FieldRule(ASCII, 13): "40964",
    FieldRule(ASCII, 20): "36867 36868",
    FieldRule(ASCII, 33): "42016",
    FieldRule(SHORT, 1): (
        "296 34850 34855 34856 37383 37384 37385 37396 40961 41488 41492 41495 41985 41986 41987 41989 41990 "
        "41991 41992 41993 41994 41996"
    ),
    FieldRule(LONG, 1): "40962 40963",
    FieldRule(RATIONAL, 1): "282 283 33434 33437 37122 37378 37381 37382 37386 41483 41486 41487 41493 41988",
    FieldRule(SRATIONAL, 1): "37377 37379 37380",
    FieldRule(UNDEFINED, 1): "37121 37510 41484 41728 41729 41730 41995",
    FieldRule(UNDEFINED, 4): "36864 40960",
}
_GPS = {
    FieldRule(ASCII, 1): "8 18",
    FieldRule(ASCII, 2): "1 3 9 10 12 14 16 19 21 23 25",
    FieldRule(ASCII, 11): "29",
    FieldRule(BYTE, 1): "5",
    FieldRule(BYTE, 4): "0",
    FieldRule(SHORT, 1): "30",
    FieldRule(RATIONAL, 1): "6 11 13 15 17 24 26 31",
    FieldRule(RATIONAL, 3): "2 4 7 20 22",
    FieldRule(UNDEFINED, 1): "27",
}
_BY_DIRECTORY = {MAIN: _MAIN, EXIF: _EXIF, GPS: _GPS, INTEROP: {FieldRule(ASCII, 1): "1"}}

RULES: dict[TagKey, FieldRule] = {
    (directory, int(tag)): rule
    for directory, rules in _BY_DIRECTORY.items()
    for rule, tags in rules.items()
    for tag in tags.split()
}

_FLASH = (0, 1, 5, 7, 9, 13, 15, 16, 24, 25, 29, 31, 32)
#: For tags that choose from a list: the values that JHOVE knows. It rejects a file for any other.
CHOICES: dict[TagKey, Container[float]] = {
    (MAIN, 254): range(4),  # NewSubfileType
    (MAIN, 274): range(1, 9),  # Orientation
    (MAIN, 34850): range(9),  # ExposureProgram
    (MAIN, 37385): _FLASH,
    (MAIN, 37392): range(6),  # FocalPlaneResolutionUnit
    (EXIF, 34850): range(9),  # ExposureProgram
    (EXIF, 37383): (*range(7), 255),  # MeteringMode
    (EXIF, 37384): (*range(5), *range(9, 16), *range(17, 25), 255),  # LightSource
    (EXIF, 37385): (*_FLASH, 65, 69, 71, 73, 77, 79, 89, 93, 95),
    (EXIF, 40961): (1, 65535),  # ColorSpace
    (EXIF, 41484): (),  # SpatialFrequencyResponse, at which JHOVE stops with an exception
    (EXIF, 41488): range(6),  # FocalPlaneResolutionUnit
    (EXIF, 41495): range(9),  # SensingMethod
    (EXIF, 41728): range(4),  # FileSource
    (EXIF, 41729): range(2),  # SceneType
    (EXIF, 41985): range(2),  # CustomRendered
    (EXIF, 41986): range(3),  # ExposureMode
    (EXIF, 41987): range(2),  # WhiteBalance
    (EXIF, 41990): range(4),  # SceneCaptureType
    (EXIF, 41991): range(5),  # GainControl
    (EXIF, 41992): range(3),  # Contrast
    (EXIF, 41993): range(3),  # Saturation
    (EXIF, 41994): range(3),  # Sharpness
    (EXIF, 41996): range(4),  # SubjectDistanceRange
}
