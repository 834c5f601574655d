"""The code page that a dBase table states, in its header or in a .cpg file."""

import re
from pathlib import Path

from ...code_page import windows_code_page

#: The language drivers of each code page. 0x57 is none: it stands for the ANSI page of whichever system.
_DRIVERS = {
    "cp437": (0x01, 0x09, 0x0B, 0x0D, 0x0F, 0x11, 0x15, 0x18, 0x19, 0x1B),
    "cp850": (0x02, 0x0A, 0x0E, 0x10, 0x12, 0x14, 0x16, 0x1A, 0x1D, 0x25, 0x37),
    "cp852": (0x1F, 0x22, 0x23, 0x40, 0x64, 0x87),
    "cp737": (0x6A, 0x86),
    "cp857": (0x6B, 0x88),
    "cp860": (0x24,),
    "cp861": (0x67,),
    "cp863": (0x1C, 0x6C),
    "cp865": (0x08, 0x17, 0x66),
    "cp866": (0x26, 0x65),
    "cp874": (0x50, 0x7C),
    "cp932": (0x13, 0x7B),
    "cp936": (0x4D, 0x7A),
    "cp949": (0x4E, 0x79),
    "cp950": (0x4F, 0x78),
    "cp1250": (0xC8,),
    "cp1251": (0xC9,),
    "cp1252": (0x03, 0x58, 0x59),
    "cp1253": (0xCB,),
    "cp1254": (0xCA,),
    "cp1255": (0x7D,),
    "cp1256": (0x7E,),
    "cp1257": (0xCC,),
    "mac-roman": (0x04,),
    "mac-cyrillic": (0x96,),
    "mac-latin2": (0x97,),
    "mac-greek": (0x98,),
    "Kamenický": (0x68,),
    "Mazovia": (0x69,),
}
_BY_DRIVER = {driver: name for name, drivers in _DRIVERS.items() for driver in drivers}


def of_driver(number: int, name: bytes) -> str:
    """The encoding of a language driver, or "". dBase 7 gives the driver's name, such as DB437US0."""
    if found := re.match(rb"DB([0-9]{3})", name):
        return f"cp{found[1].decode()}"
    if name.startswith(b"DBWIN"):
        return "cp1252"
    return _BY_DRIVER.get(number, "")


def of_cpg(path: Path) -> str:
    """The encoding that a .cpg file names: "UTF-8", "1252", "ANSI 1251" or "88591", for instance."""
    with path.open("rb") as file:
        name = file.read(100).decode("utf-8-sig", "replace").strip()
    if found := re.fullmatch(r"(?i)(?:ISO)?[ _-]?8859[ _-]?([0-9]+)", name):
        return f"iso8859-{found[1]}"
    if found := re.fullmatch(r"(?i)(?:ANSI|OEM)? ?([0-9]+)", name):
        return windows_code_page(int(found[1]))
    return name
