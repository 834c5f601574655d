"""Small files of the formats that ffmpeg cannot write, built from their descriptions."""

import hashlib
import struct

from .blocks import chunk, id3v2

#: The samples of all that hold plain sound.
RAMP = [(7 * place) % 200 - 100 for place in range(512)]
PLAIN = struct.pack(f"<{len(RAMP)}h", *RAMP)


def wave_header(*chunks):
    body = b"WAVE" + chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, 8000, 16000, 2, 16)) + b"".join(chunks)
    body += b"data" + struct.pack("<I", len(PLAIN))
    return b"RIFF" + struct.pack("<I", len(body) + len(PLAIN)) + body


def amr(frames=20, pause=b""):
    speech = b"\x3c" + bytes(31)
    return b"#!AMR\n" + speech * frames + pause + speech


def voc(*blocks):
    """After a block of sound. Each further one is a type and a body."""
    sound = (1, bytes([256 - 125, 0, *(sample + 128 for sample in RAMP)]))
    packed = (
        bytes([block_type]) + len(body).to_bytes(3, "little") + body for block_type, body in (sound, *blocks)
    )
    return b"Creative Voice File\x1a" + struct.pack("<3H", 26, 0x10A, 0x1129) + b"".join(packed) + b"\0"


def svx(*chunks, repeated=0):
    header = struct.pack(">3IHBBI", len(RAMP) - repeated, repeated, 0, 8000, 1, 0, 0x10000)
    body = chunk(b"BODY", struct.pack(f"{len(RAMP)}b", *RAMP), ">")
    return chunk(b"FORM", b"8SVX" + chunk(b"VHDR", header, ">") + b"".join(chunks) + body, ">")


def qcp(*chunks):
    codec = b"\1\0" + bytes.fromhex("416d7f5e15b1d011ba9100805fb4b97e") + b"\2\0" + bytes(80)
    description = codec + struct.pack("<5HI", 13000, 35, 160, 8000, 16, 1) + b"\x22\4".ljust(36, b"\0")
    sound = chunk(b"vrat", struct.pack("<II", 1, 10)) + chunk(b"data", (b"\4" + bytes(34)) * 10)
    return chunk(b"RIFF", b"QLCM" + chunk(b"fmt ", description) + sound + b"".join(chunks))


def realaudio(title=b"Tide", frames=51):
    """Of version 3."""
    fields = struct.pack(">10xIB", 20 * frames, len(title)) + title + b"\0\0\0\0\4lpcJ"
    return b".ra\xfd" + struct.pack(">HH", 3, len(fields)) + fields + bytes(20 * frames)


def dss(comment=b"Tide", counts=(13, 3)):
    header = bytearray(b"\xff" * 1024)
    header[:28] = b"\2dss" + bytes(8) + b"Ann".ljust(16)
    header[0x26:0x44] = b"040817173302040817173304000000"
    header[0x31E : 0x31E + len(comment)] = comment
    header[0x2A4] = 0
    return bytes(header) + b"".join(bytes([15, 3, count, 255, 0, 255]) + bytes(506) for count in counts)


def openmg(key=b"\xff\xff", codec=1):
    header = (b"EA3\1\0\x60" + key).ljust(32, b"\0") + bytes([codec, 0, 0x28, 0x8B])
    return b"ea3" + id3v2((b"TIT2", b"\0Tide"))[3:] + header.ljust(96, b"\0") + bytes(2 * 1120)


def aea():
    header = b"\0\x08\0\0" + b"Tide".ljust(256, b"\0") + struct.pack("<IB", 4, 1)
    return header.ljust(2048, b"\0") + bytes(4 * 212)


def ape(before=None, after=b""):
    """Of version 3.99. Its frame holds no sound."""
    before = wave_header() if before is None else before
    header = struct.pack("<HH3IHHI", 2000, 0, 73728, len(RAMP), 1, 16, 1, 8000) + bytes(4)
    stored = before + b"frame" * 20 + after
    sizes = struct.pack("<HH4IQI", 3990, 0, 52, 24, 4, len(before), 100, len(after))
    return b"MAC " + sizes + hashlib.md5(stored + header).digest() + header + stored


def _rice(value, width):
    return "0" * (value >> width) + "1" + (f"{value & ((1 << width) - 1):0{width}b}" if width else "")


def _verbatim(data):
    return _rice(9, 2) + _rice(len(data), 5) + "".join(_rice(byte, 8) for byte in data) if data else ""


def shorten(before=None, after=b""):
    """Of version 2, in blocks of 256 samples without prediction."""
    bits = "".join(_rice(9, 2) + _rice(number, 9) for number in (5, 1, 256, 0, 0, 0))
    bits += _verbatim(wave_header() if before is None else before)
    for start in range(0, len(RAMP), 256):
        folded = (2 * sample if sample >= 0 else -2 * sample - 1 for sample in RAMP[start : start + 256])
        bits += _rice(0, 2) + _rice(5, 3) + "".join(_rice(each, 6) for each in folded)
    bits += _verbatim(after) + _rice(4, 2)
    bits += "0" * (-len(bits) % 32)
    return b"ajkg\2" + int(bits, 2).to_bytes(len(bits) // 8, "big")


def klv(key, value):
    """A packet of MXF. `key` is the hexadecimal of all but its first four bytes."""
    return bytes.fromhex("060e2b34" + key) + b"\x83" + len(value).to_bytes(3, "big") + value
