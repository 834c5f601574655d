"""ffmpeg's names for the colour properties of a picture, with the numbers of Matroska and ITU-T H.273."""

#: By the keys of `Display.colour`. What is unspecified or reserved has no entry.
CODES = {
    "range": {"tv": 1, "pc": 2},
    "matrix": {
        "bt709": 1,
        "fcc": 4,
        "bt470bg": 5,
        "smpte170m": 6,
        "smpte240m": 7,
        "ycgco": 8,
        "bt2020nc": 9,
        "bt2020c": 10,
        "smpte2085": 11,
        "chroma-derived-nc": 12,
        "chroma-derived-c": 13,
        "ictcp": 14,
        "ipt-c2": 15,
        "ycgco-re": 16,
        "ycgco-ro": 17,
    },
    "primaries": {
        "bt709": 1,
        "bt470m": 4,
        "bt470bg": 5,
        "smpte170m": 6,
        "smpte240m": 7,
        "film": 8,
        "bt2020": 9,
        "smpte428": 10,
        "smpte431": 11,
        "smpte432": 12,
        "ebu3213": 22,
        "jedec-p22": 22,
    },
    "transfer": {
        "bt709": 1,
        "bt470m": 4,
        "bt470bg": 5,
        "smpte170m": 6,
        "smpte240m": 7,
        "linear": 8,
        "log100": 9,
        "log316": 10,
        "iec61966-2-4": 11,
        "bt1361e": 12,
        "iec61966-2-1": 13,
        "bt2020-10": 14,
        "bt2020-12": 15,
        "smpte2084": 16,
        "smpte428": 17,
        "arib-std-b67": 18,
    },
}
LIMITED_RANGE = CODES["range"]["tv"]
#: Where chroma lies, across and down. In Matroska 1 is on the first luma sample, and 2 halfway to the next.
CHROMA_POSITIONS = {"left": (1, 2), "center": (2, 2), "topleft": (1, 1), "top": (2, 1)}


def colour_name(key: str, code: int | None) -> str:
    """A property's value, for people."""
    names = {number: name for name, number in CODES[key].items()}
    return "unstated" if code is None else names.get(code, str(code))
