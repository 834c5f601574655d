"""The targets of links, spelled alike whatever the format."""

import posixpath
import re
import struct
from urllib.parse import unquote

from .code_pages import utf16

_DRIVE = re.compile(r"(?:file:)?/*([A-Za-z])[:|](?=/|$)", re.IGNORECASE)
_SERVER = re.compile(r"(?:file:|smb:)/*//(?=[^/])", re.IGNORECASE)
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:")
_SITE = re.compile(r"([A-Za-z]+://[^/?]*)/?")

# A Hyperlink Object of [MS-OSHARED]: a class identifier, a version, and these flags.
_FLAGS_OFFSET = 20
_HAS_MONIKER = 0x1
_HAS_LOCATION = 0x8
_HAS_DISPLAY_NAME = 0x10
_HAS_FRAME_NAME = 0x80
_MONIKER_IS_STRING = 0x100
_URL_MONIKER = bytes.fromhex("e0c9ea79f9bace118c8200aa004ba90b")


def target(address: str, location: str = "") -> str:
    """A URL or a Windows path, with a place in it. A relative one starts from the document's folder."""
    path, _, fragment = address.strip().partition("#")
    path = unquote(path).replace("\\", "/")
    if drive := _DRIVE.match(path):
        path = f"file:///{drive[1].upper()}:{path[drive.end() :]}"
    elif path.lower().startswith("file:///") and path[8:9] != "/":
        path = path[len("file://") :]
    elif server := _SERVER.match(path):
        path = "//" + path[server.end() :]
    elif site := _SITE.match(path):
        path = f"{site[1].lower()}/{path[site.end() :]}"
    elif path and not _SCHEME.match(path):
        path = posixpath.normpath(path)
    fragment = unquote(location or fragment)
    return f"{path}#{fragment}" if fragment else path


def packaged_target(href: str) -> str:
    """The same for OpenDocument, whose relative links count from inside the package, as from a folder."""
    if href[:1] in ("", "#", "/") or _SCHEME.match(href) or _DRIVE.match(href):
        return target(href)
    return target(href.removeprefix("../") if href.startswith("../") else f"(in the package)/{href}")


def sheet_target(link: str) -> str:
    """Excel writes a place as 'Sheet 2'!A1, and OpenDocument as $'Sheet 2'.A1."""
    address, mark, place = link.partition("#")
    return address + mark + place.translate(str.maketrans("!", ".", "$'"))


def _string(data: bytes, position: int) -> tuple[str, int]:
    """A HyperlinkString, and the position after it."""
    end = position + 4 + 2 * struct.unpack_from("<I", data, position)[0]
    return utf16(data[position + 4 : end]).partition("\0")[0], end


def _moniker(data: bytes, position: int) -> tuple[str, int]:
    """The address in a URL moniker or a file moniker, and the position after it."""
    start = position + len(_URL_MONIKER)
    if data.startswith(_URL_MONIKER, position):
        end = start + 4 + struct.unpack_from("<I", data, start)[0]
        return utf16(data[start + 4 : end]).partition("\0")[0], end
    levels_up, size = struct.unpack_from("<HI", data, start)
    path = data[start + 6 : start + 6 + size].decode("cp1252", "replace").partition("\0")[0]
    position = start + 6 + size + 24  # past reserved fields
    (unicode_size,) = struct.unpack_from("<I", data, position)
    end = position + 4 + unicode_size
    if unicode_size:
        path = utf16(data[position + 10 : end])
    return "../" * levels_up + path, end


def stored_hyperlink(data: bytes) -> str:
    """The target of a Hyperlink Object."""
    (flags,) = struct.unpack_from("<I", data, _FLAGS_OFFSET)
    position = _FLAGS_OFFSET + 4
    for flag in (_HAS_DISPLAY_NAME, _HAS_FRAME_NAME):
        if flags & flag:
            _, position = _string(data, position)
    address = ""
    if flags & _HAS_MONIKER:
        address, position = (_string if flags & _MONIKER_IS_STRING else _moniker)(data, position)
    return target(address, _string(data, position)[0] if flags & _HAS_LOCATION else "")
