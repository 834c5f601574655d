"""The numbers of TIFF and Exif: tags, field types, and the values of the tags that we read or write."""

from enum import IntEnum


class Tag(IntEnum):
    """The tags that we act on. Any other is carried over under its number."""

    NEW_SUBFILE_TYPE = 254
    SUBFILE_TYPE = 255
    IMAGE_WIDTH = 256
    IMAGE_LENGTH = 257
    BITS_PER_SAMPLE = 258
    COMPRESSION = 259
    PHOTOMETRIC_INTERPRETATION = 262
    THRESHHOLDING = 263  # as the specification spells it
    CELL_WIDTH = 264
    CELL_LENGTH = 265
    FILL_ORDER = 266
    DOCUMENT_NAME = 269
    IMAGE_DESCRIPTION = 270
    MAKE = 271
    MODEL = 272
    STRIP_OFFSETS = 273
    ORIENTATION = 274
    SAMPLES_PER_PIXEL = 277
    ROWS_PER_STRIP = 278
    STRIP_BYTE_COUNTS = 279
    MIN_SAMPLE_VALUE = 280
    MAX_SAMPLE_VALUE = 281
    X_RESOLUTION = 282
    Y_RESOLUTION = 283
    PLANAR_CONFIGURATION = 284
    FREE_OFFSETS = 288
    FREE_BYTE_COUNTS = 289
    T4_OPTIONS = 292
    T6_OPTIONS = 293
    RESOLUTION_UNIT = 296
    PAGE_NUMBER = 297
    TRANSFER_FUNCTION = 301
    SOFTWARE = 305
    DATE_TIME = 306
    ARTIST = 315
    HOST_COMPUTER = 316
    PREDICTOR = 317
    WHITE_POINT = 318
    PRIMARY_CHROMATICITIES = 319
    COLOR_MAP = 320
    TILE_WIDTH = 322
    TILE_LENGTH = 323
    TILE_OFFSETS = 324
    TILE_BYTE_COUNTS = 325
    BAD_FAX_LINES = 326
    CLEAN_FAX_DATA = 327
    CONSECUTIVE_BAD_FAX_LINES = 328
    SUB_IFDS = 330
    INK_SET = 332
    EXTRA_SAMPLES = 338
    SAMPLE_FORMAT = 339
    S_MIN_SAMPLE_VALUE = 340
    S_MAX_SAMPLE_VALUE = 341
    JPEG_TABLES = 347
    GLOBAL_PARAMETERS_IFD = 400
    JPEG_PROC = 512  # the first of old-style JPEG's tags
    JPEG_INTERCHANGE_FORMAT = 513
    JPEG_INTERCHANGE_FORMAT_LENGTH = 514
    JPEG_AC_TABLES = 521  # and the last
    YCBCR_COEFFICIENTS = 529
    YCBCR_SUBSAMPLING = 530
    YCBCR_POSITIONING = 531
    REFERENCE_BLACK_WHITE = 532
    XMP = 700
    MATTEING = 32995
    DATA_TYPE = 32996
    IMAGE_DEPTH = 32997
    TILE_DEPTH = 32998
    COPYRIGHT = 33432
    IPTC = 33723
    PHOTOSHOP_RESOURCES = 34377
    EXIF_IFD = 34665
    ICC_PROFILE = 34675
    GPS_IFD = 34853
    DATE_TIME_ORIGINAL = 36867
    MAKER_NOTE = 37500
    USER_COMMENT = 37510
    IMAGE_SOURCE_DATA = 37724  # Photoshop's layers
    XP_COMMENT = 40092
    PIXEL_X_DIMENSION = 40962
    PIXEL_Y_DIMENSION = 40963
    INTEROPERABILITY_IFD = 40965
    CARRIED_PARTS = 65300  # private: see spec/carried/raster.md


#: Tags that say how the pixels are stored, or that a `Frame` holds in an attribute of its own.
STRUCTURAL = frozenset(
    {
        Tag.IMAGE_WIDTH,
        Tag.IMAGE_LENGTH,
        Tag.BITS_PER_SAMPLE,
        Tag.COMPRESSION,
        Tag.PHOTOMETRIC_INTERPRETATION,
        Tag.FILL_ORDER,
        Tag.STRIP_OFFSETS,
        Tag.SAMPLES_PER_PIXEL,
        Tag.ROWS_PER_STRIP,
        Tag.STRIP_BYTE_COUNTS,
        Tag.X_RESOLUTION,
        Tag.Y_RESOLUTION,
        Tag.PLANAR_CONFIGURATION,
        Tag.FREE_OFFSETS,
        Tag.FREE_BYTE_COUNTS,
        Tag.T4_OPTIONS,
        Tag.T6_OPTIONS,
        Tag.RESOLUTION_UNIT,
        Tag.PREDICTOR,
        Tag.COLOR_MAP,
        Tag.TILE_WIDTH,
        Tag.TILE_LENGTH,
        Tag.TILE_OFFSETS,
        Tag.TILE_BYTE_COUNTS,
        Tag.SUB_IFDS,
        Tag.EXTRA_SAMPLES,
        Tag.SAMPLE_FORMAT,
        Tag.JPEG_TABLES,
        Tag.YCBCR_COEFFICIENTS,
        Tag.YCBCR_SUBSAMPLING,
        Tag.YCBCR_POSITIONING,
        Tag.XMP,
        Tag.MATTEING,
        Tag.DATA_TYPE,
        Tag.IMAGE_DEPTH,
        Tag.TILE_DEPTH,
        Tag.IPTC,
        Tag.PHOTOSHOP_RESOURCES,
        Tag.ICC_PROFILE,
        Tag.IMAGE_SOURCE_DATA,
        Tag.CARRIED_PARTS,
        *range(Tag.JPEG_PROC, Tag.JPEG_AC_TABLES + 1),
    }
)
#: Tags about the stored values and their coding, which need not hold true of an output.
ABOUT_THE_CODING = frozenset(
    {
        Tag.MIN_SAMPLE_VALUE,
        Tag.MAX_SAMPLE_VALUE,
        Tag.BAD_FAX_LINES,
        Tag.CLEAN_FAX_DATA,
        Tag.CONSECUTIVE_BAD_FAX_LINES,
        Tag.S_MIN_SAMPLE_VALUE,
        Tag.S_MAX_SAMPLE_VALUE,
        Tag.REFERENCE_BLACK_WHITE,
    }
)
#: Tags that hold another format's bytes, whatever field type they state.
BLOCKS = frozenset({Tag.XMP, Tag.IPTC, Tag.PHOTOSHOP_RESOURCES, Tag.ICC_PROFILE, Tag.CARRIED_PARTS})
#: GeoTIFF's pixel scale, tie points, transformation, and keys with their numbers and texts.
GEOTIFF = frozenset({33550, 33922, 34264, 34735, 34736, 34737})


class FieldType(IntEnum):
    """What the values of a field are. The last three exist only in BigTIFF."""

    BYTE = 1
    ASCII = 2
    SHORT = 3
    LONG = 4
    RATIONAL = 5
    SBYTE = 6
    UNDEFINED = 7
    SSHORT = 8
    SLONG = 9
    SRATIONAL = 10
    FLOAT = 11
    DOUBLE = 12
    IFD = 13
    LONG8 = 16
    SLONG8 = 17
    IFD8 = 18


class Compression(IntEnum):
    """Values of `Tag.COMPRESSION`."""

    NONE = 1
    LZW = 5
    OLD_JPEG = 6
    JPEG = 7
    DEFLATE = 8


class Photometric(IntEnum):
    """Values of `Tag.PHOTOMETRIC_INTERPRETATION`."""

    WHITE_IS_ZERO = 0
    BLACK_IS_ZERO = 1
    RGB = 2
    PALETTE = 3
    SEPARATED = 5  # CMYK
    YCBCR = 6
    CIELAB = 8


class Orientation(IntEnum):
    """Values of `Tag.ORIENTATION`: the sides at which the first stored row and column are shown."""

    TOP_LEFT = 1
    TOP_RIGHT = 2
    BOTTOM_RIGHT = 3
    BOTTOM_LEFT = 4
    LEFT_TOP = 5
    RIGHT_TOP = 6
    RIGHT_BOTTOM = 7
    LEFT_BOTTOM = 8


class PlanarConfiguration(IntEnum):
    """Values of `Tag.PLANAR_CONFIGURATION`."""

    CHUNKY = 1  # the samples of a pixel stand together
    PLANAR = 2


class ResolutionUnit(IntEnum):
    """Values of `Tag.RESOLUTION_UNIT`."""

    NONE = 1
    INCH = 2
    CENTIMETRE = 3


class Predictor(IntEnum):
    """Values of `Tag.PREDICTOR`."""

    NONE = 1
    HORIZONTAL_DIFFERENCING = 2


class ExtraSample(IntEnum):
    """Values of `Tag.EXTRA_SAMPLES`, one for each channel after the colours."""

    UNSPECIFIED = 0
    ASSOCIATED_ALPHA = 1  # premultiplied
    UNASSOCIATED_ALPHA = 2  # straight


class SampleFormat(IntEnum):
    """Values of `Tag.SAMPLE_FORMAT`."""

    UNSIGNED = 1
    SIGNED = 2
    FLOAT = 3
