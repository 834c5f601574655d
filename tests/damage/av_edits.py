"""Editing WAVE, FLAC and QuickTime files by their specifications, without touching anything else in them."""

import struct
from contextlib import contextmanager
from dataclasses import dataclass

from tests.support.helpers import tool

STREAMINFO, SEEKTABLE, VORBIS_COMMENT, PICTURE = 0, 3, 4, 6
#: Where the fields of WAVE's `fmt ` chunk lie, and their struct codes.
FORMAT_FIELDS = {
    "channels": (2, "<H"),
    "rate": (4, "<I"),
    "bytes_a_second": (8, "<I"),
    "bytes_a_frame": (12, "<H"),
    "bits": (14, "<H"),
    "valid_bits": (18, "<H"),
    "speakers": (20, "<I"),
}
#: The atoms that hold others, and how many bytes of their own come first.
PARENT_ATOMS = {
    b"moov": 0,
    b"trak": 0,
    b"mdia": 0,
    b"minf": 0,
    b"stbl": 0,
    b"udta": 0,
    b"edts": 0,
    b"stsd": 8,
}


def ffmpeg(*arguments):
    """Strings are split at spaces, and paths are not."""
    words = [word for each in arguments for word in (each.split() if isinstance(each, str) else [each])]
    return tool("ffmpeg", "-nostdin", "-v", "error", "-y", *words)


@dataclass
class Part:
    """A WAVE chunk, or a FLAC block with its type as the name."""

    name: bytes | int
    data: bytes


class Parts(list):
    def named(self, name):
        return [part for part in self if part.name == name]

    def first(self, name):
        return self.named(name)[0]

    def holding(self, content):
        return next(part for part in self if content in part.data)


def chunk(name, data, order="<"):
    return name + struct.pack(order + "I", len(data)) + data + bytes(len(data) % 2)


@contextmanager
def wave_chunks(path):
    data, at, chunks = path.read_bytes(), 12, Parts()
    while at < len(data):
        name, size = struct.unpack_from("<4sI", data, at)
        chunks.append(Part(name, data[at + 8 : at + 8 + size]))
        at += 8 + size + size % 2
    yield chunks
    path.write_bytes(chunk(b"RIFF", b"WAVE" + b"".join(chunk(part.name, part.data) for part in chunks)))


@contextmanager
def wave_sound(path):
    """The fields of `fmt `, and the frames as lists of each channel's bytes. Derived fields are put right."""
    with wave_chunks(path) as chunks:
        header, data = bytearray(chunks.first(b"fmt ").data), chunks.first(b"data").data
        places = {name: place for name, place in FORMAT_FIELDS.items() if place[0] < len(header)}
        fields = {name: struct.unpack_from(code, header, at)[0] for name, (at, code) in places.items()}
        width, channels = fields["bits"] // 8, fields["channels"]
        samples = [data[at : at + width] for at in range(0, len(data), width)]
        frames = [samples[at : at + channels] for at in range(0, len(samples), channels)]
        yield fields, frames
        fields["channels"], fields["bits"] = len(frames[0]), 8 * len(frames[0][0])
        fields["valid_bits"] = min(fields.get("valid_bits", 0), fields["bits"])
        fields["bytes_a_frame"] = fields["channels"] * fields["bits"] // 8
        fields["bytes_a_second"] = fields["rate"] * fields["bytes_a_frame"]
        for name, (at, code) in places.items():
            struct.pack_into(code, header, at, fields[name])
        chunks.first(b"fmt ").data = bytes(header)
        chunks.first(b"data").data = b"".join(sample for frame in frames for sample in frame)
        for fact in chunks.named(b"fact"):
            fact.data = struct.pack("<I", len(frames))


def split_flac(data):
    """The metadata blocks, and the sound that follows them."""
    at, last, blocks = 4, False, Parts()
    while not last:
        last, kind = divmod(data[at], 0x80)
        size = int.from_bytes(data[at + 1 : at + 4])
        blocks.append(Part(kind, data[at + 4 : at + 4 + size]))
        at += 4 + size
    return blocks, data[at:]


def joined_flac(blocks, sound):
    data = b"fLaC"
    for block in blocks:
        data += bytes([block.name + 0x80 * (block is blocks[-1])]) + len(block.data).to_bytes(3) + block.data
    return data + sound


@contextmanager
def flac_blocks(path):
    blocks, sound = split_flac(path.read_bytes())
    yield blocks
    path.write_bytes(joined_flac(blocks, sound))


@contextmanager
def flac_comments(path):
    """The list of `KEY=value`."""
    with flac_blocks(path) as blocks:
        block, texts = blocks.first(VORBIS_COMMENT), []
        start = 4 + int.from_bytes(block.data[:4], "little")
        at = start + 4
        while at < len(block.data):
            size = int.from_bytes(block.data[at : at + 4], "little")
            texts.append(block.data[at + 4 : at + 4 + size])
            at += 4 + size
        yield texts
        listed = b"".join(struct.pack("<I", len(text)) + text for text in texts)
        block.data = block.data[:start] + struct.pack("<I", len(texts)) + listed


def recode_flac(path, options):
    """Encode the sound again with these options of ffmpeg's, and keep the file's own metadata."""
    recoded = path.with_name("recoded.flac")
    ffmpeg("-i", path, "-map 0:a", options, recoded)
    (streaminfo, *_), sound = split_flac(recoded.read_bytes())
    blocks, _ = split_flac(path.read_bytes())
    kept = [block for block in blocks if block.name not in (STREAMINFO, SEEKTABLE)]
    path.write_bytes(joined_flac([streaminfo, *kept], sound))


class Atom:
    """A QuickTime atom: its own bytes, and then its children."""

    def __init__(self, name, body):
        at = PARENT_ATOMS.get(name, len(body)) if name else 0
        self.name, self.data, self.children = name, body[:at], []
        while at < len(body):
            size, child = struct.unpack_from(">I4s", body, at)
            self.children.append(Atom(child, body[at + 8 : at + size]))
            at += size

    def all(self, name):
        """At any depth."""
        below = [atom for child in self.children for atom in child.all(name)]
        return [self, *below] if self.name == name else below

    def first(self, name):
        return self.all(name)[0]

    def __bytes__(self):
        body = self.data + b"".join(map(bytes, self.children))
        return struct.pack(">I4s", len(body) + 8, self.name) + body if self.name else body


@contextmanager
def movie_atoms(path):
    """The `moov` atom. It has to follow the media, so that their offsets stay right."""
    file = Atom(None, path.read_bytes())
    assert file.children[-1].name == b"moov"
    yield file.children[-1]
    path.write_bytes(bytes(file))
