"""Editing TIFF and PNG files by their specifications, without touching anything else in them."""

import struct
import zlib
from contextlib import contextmanager
from dataclasses import dataclass

import imagecodecs
import numpy
import tifffile
from tifffile import DATATYPE

#: The struct code of each TIFF type, and how many of those make one value.
CODES = {1: "B", 2: "B", 3: "H", 4: "I", 5: "II", 7: "B", 8: "h", 9: "i", 10: "ii", 11: "f", 12: "d", 13: "I"}
OCTETS = (DATATYPE.BYTE, DATATYPE.ASCII, DATATYPE.UNDEFINED)
PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"


def number_of(tag):
    """A tag is given by its number, or by its name in the TIFF and Exif specifications."""
    return tag if isinstance(tag, int) else tifffile.TIFF.TAGS[tag]


class Directory:
    """One IFD. Values are bytes or a list of numbers, with two for each rational."""

    def __init__(self, tiff, offset):
        self.tiff = tiff
        self.entries = {}
        self.opened = {}
        (count,) = tiff.unpack("H", offset)
        for index in range(count):
            tag, *entry = tiff.unpack("HHI4s", offset + 2 + 12 * index)
            self.entries[tag] = entry
        (self.next,) = tiff.unpack("I", offset + 2 + 12 * count)

    def __contains__(self, tag):
        return number_of(tag) in self.entries

    def place(self, tag):
        """The slice of the file that holds the values, or None if they are in the entry."""
        kind, count, field = self.entries[number_of(tag)]
        size = count * struct.calcsize("=" + CODES[kind])
        (offset,) = struct.unpack(self.tiff.order + "I", field)
        return slice(offset, offset + size) if size > 4 else None

    def __getitem__(self, tag):
        kind, count, field = self.entries[number_of(tag)]
        place = self.place(tag)
        raw = self.tiff.data[place] if place else field
        values = struct.unpack_from(self.tiff.order + CODES[kind] * count, raw)
        return bytes(values) if kind in OCTETS else list(values)

    def __setitem__(self, tag, values):
        self.put(tag, self.entries[number_of(tag)][0], values)

    def put(self, tag, kind, values):
        count = len(values) // len(CODES[kind])
        raw = struct.pack(self.tiff.order + CODES[kind] * count, *values)
        if len(raw) > 4:
            raw = struct.pack(self.tiff.order + "I", self.tiff.append(raw))
        if tag in self:
            self.drop(tag)
        self.entries[number_of(tag)] = [kind, count, raw.ljust(4, b"\0")]

    def drop(self, *tags):
        """The values are wiped too, so that a search of the file does not find them."""
        for tag in tags:
            if place := self.place(tag):
                self.tiff.data[place] = bytes(place.stop - place.start)
            del self.entries[number_of(tag)]

    def children(self, tag):
        """The directories that a tag points to, as a list that may be changed."""
        if tag not in self.opened:
            self.opened[tag] = [Directory(self.tiff, offset) for offset in self[tag]]
        return self.opened[tag]

    @property
    def exif(self):
        return self.children("ExifTag")[0]

    @property
    def gps(self):
        return self.children("GPSTag")[0]

    def write(self, following=0):
        for tag, children in self.opened.items():
            self[tag] = [child.write() for child in children]
        order = self.tiff.order
        raw = struct.pack(order + "H", len(self.entries))
        for tag, entry in sorted(self.entries.items()):
            raw += struct.pack(order + "HHI4s", tag, *entry)
        return self.tiff.append(raw + struct.pack(order + "I", following))


class Tiff:
    """A classic TIFF or an Exif block. Whatever changes is appended, so all other offsets stay right."""

    def __init__(self, data):
        self.data = bytearray(data)
        self.order = "<" if data[:2] == b"II" else ">"
        self.pages = []
        (offset,) = self.unpack("I", 4)
        while offset:
            self.pages.append(Directory(self, offset))
            offset = self.pages[-1].next

    def unpack(self, codes, offset):
        return struct.unpack_from(self.order + codes, self.data, offset)

    def append(self, raw):
        self.data += bytes(len(self.data) % 2)
        offset = len(self.data)
        self.data += raw
        return offset

    def __bytes__(self):
        following = 0
        for page in reversed(self.pages):
            following = page.write(following)
        struct.pack_into(self.order + "I", self.data, 4, following)
        return bytes(self.data)


@contextmanager
def tiff_pages(path):
    """The list of a file's pages. It is written back with any change to it or to them."""
    tiff = Tiff(path.read_bytes())
    yield tiff.pages
    path.write_bytes(bytes(tiff))


@contextmanager
def tiff_page(path, number=0):
    with tiff_pages(path) as pages:
        yield pages[number]


def store_samples(page, samples):
    """Give a page these samples as one plain strip."""
    height, width, channels = numpy.atleast_3d(samples).shape
    raw = samples.astype(samples.dtype.newbyteorder(page.tiff.order)).tobytes()
    page.drop(*(tag for tag in ("Predictor", "PlanarConfiguration", "SampleFormat") if tag in page))
    page.put("ImageWidth", DATATYPE.LONG, [width])
    page.put("ImageLength", DATATYPE.LONG, [height])
    page.put("RowsPerStrip", DATATYPE.LONG, [height])
    page.put("SamplesPerPixel", DATATYPE.SHORT, [channels])
    page.put("BitsPerSample", DATATYPE.SHORT, [8 * samples.itemsize] * channels)
    page.put("Compression", DATATYPE.SHORT, [1])
    page.put("StripOffsets", DATATYPE.LONG, [page.tiff.append(raw)])
    page.put("StripByteCounts", DATATYPE.LONG, [len(raw)])


@dataclass
class Chunk:
    name: bytes
    data: bytes

    def __bytes__(self):
        body = self.name + self.data
        return struct.pack(">I", len(self.data)) + body + struct.pack(">I", zlib.crc32(body))


class Png(list):
    """A PNG's chunks. Checksums, and an animation's count and sequence numbers, are put right on writing."""

    def __init__(self, data):
        at = len(PNG_SIGNATURE)
        while at < len(data):
            size, name = struct.unpack_from(">I4s", data, at)
            self.append(Chunk(name, data[at + 8 : at + 8 + size]))
            at += 12 + size

    def named(self, *names):
        return [chunk for chunk in self if chunk.name in names]

    def first(self, name):
        return self.named(name)[0]

    def drop(self, *names):
        self[:] = [chunk for chunk in self if chunk.name not in names]

    def add(self, name, data):
        self.insert(1, Chunk(name, data))

    def __bytes__(self):
        for number, chunk in enumerate(self.named(b"fcTL", b"fdAT")):
            chunk.data = struct.pack(">I", number) + chunk.data[4:]
        for chunk in self.named(b"acTL"):
            chunk.data = struct.pack(">I", len(self.named(b"fcTL"))) + chunk.data[4:]
        return PNG_SIGNATURE + b"".join(map(bytes, self))


@contextmanager
def png_chunks(path):
    chunks = Png(path.read_bytes())
    yield chunks
    path.write_bytes(bytes(chunks))


@contextmanager
def later_frames(path):
    """An APNG's frames after the first, each a list of its control chunk and its data chunks."""
    with png_chunks(path) as chunks:
        later = chunks.named(b"fcTL", b"fdAT")[1:]
        frames = []
        for chunk in later:
            chunks.remove(chunk)
            if chunk.name == b"fcTL":
                frames.append([])
            frames[-1].append(chunk)
        yield frames
        chunks[-1:-1] = [chunk for frame in frames for chunk in frame]


def change_samples(path, change, page=0):
    """Replace the stored samples of a TIFF's page, or of a still PNG, by `change(samples)`."""
    if path.suffix != ".png":
        samples = change(tifffile.imread(path, key=page))
        with tiff_page(path, page) as directory:
            store_samples(directory, samples)
        return
    samples = numpy.atleast_3d(change(imagecodecs.png_decode(path.read_bytes())))
    height, width, channels = samples.shape
    colour_type = {1: 0, 2: 4, 3: 2, 4: 6}[channels]
    rows = b"".join(b"\0" + row.tobytes() for row in samples.astype(samples.dtype.newbyteorder(">")))
    with png_chunks(path) as chunks:
        chunks[0].data = struct.pack(">IIBB3x", width, height, 8 * samples.itemsize, colour_type)
        chunks.drop(b"IDAT", b"PLTE", b"tRNS")
        chunks.insert(-1, Chunk(b"IDAT", zlib.compress(rows)))


def replace_bytes(path, old, new):
    """Overwrite every occurrence. In a PNG, compressed chunks are searched too."""
    assert len(old) == len(new)
    if path.suffix != ".png":
        assert old in path.read_bytes()
        path.write_bytes(path.read_bytes().replace(old, new))
        return
    with png_chunks(path) as chunks:
        for chunk in chunks:
            start = compressed_from(chunk)
            if start is None:
                chunk.data = chunk.data.replace(old, new)
            elif old in (plain := zlib.decompress(chunk.data[start:])):
                chunk.data = chunk.data[:start] + zlib.compress(plain.replace(old, new))


def swap_bytes(path, first, second):
    spare = b"?" * len(first)
    replace_bytes(path, first, spare)
    replace_bytes(path, second, first)
    replace_bytes(path, spare, second)


def compressed_from(chunk):
    """Where the zlib stream starts in a chunk of text or with a profile, if it has one."""
    keyword, _, rest = chunk.data.partition(b"\0")
    if chunk.name in (b"zTXt", b"iCCP"):
        return len(keyword) + 2
    if chunk.name == b"iTXt" and rest[0]:
        return len(chunk.data) - len(rest[2:].split(b"\0", 2)[2])
    return None


def bit_flipped(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at:][1:]
