"""What system files and portable files have in common: print formats, and the clock."""

from datetime import datetime

from ...model import Clock, Column, Type

_EPOCH = datetime(1582, 10, 14)
_FORMATS = dict(
    enumerate(
        "- A AHEX COMMA DOLLAR F IB PIBHEX P PIB PK RB RBHEX - - Z N E - - DATE TIME DATETIME ADATE JDATE "  # noqa: SIM905
        "DTIME WKDAY MONTH MOYR QYR WKYR PCT DOT CCA CCB CCC CCD CCE EDATE SDATE MTIME YMDHMS".split()
    )
)
_SHOWS = {
    **dict.fromkeys(("DATE", "ADATE", "JDATE", "EDATE", "SDATE", "MOYR", "QYR", "WKYR"), Type.DATE),
    **dict.fromkeys(("DATETIME", "YMDHMS"), Type.DATETIME),
    "TIME": Type.TIME,
}

#: The code of a format, its width, and its decimals.
Format = tuple[int, ...]


def format_name(shown: Format) -> str:
    """Such as F8.2."""
    code, width, decimals = shown
    name = _FORMATS.get(code, "-").replace("-", f"({code})")
    return f"{name}{width}.{decimals}" if decimals else f"{name}{width}"


def variable(name: str, width: int, shown: Format, written: Format) -> Column:
    """A string of this width, or a number if that is 0."""
    column = Column(name, Type.TEXT if width else Type.FLOAT, f"string({width})" if width else "numeric")
    column.display_format = format_name(shown)
    if written != shown:
        column.properties["writeFormat"] = format_name(written)
    if not width and (shows := _SHOWS.get(_FORMATS.get(shown[0], ""))):
        column.clock = Clock(shows, _EPOCH, 1_000_000)
    return column
