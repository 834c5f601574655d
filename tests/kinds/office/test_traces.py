"""The partial readers, and the recognition of their formats."""

import random
import struct
import zlib
from contextlib import suppress

import pytest
from lxml import etree

from ocfl_migration import ConversionError, Limits
from ocfl_migration.kinds.office import KIND
from ocfl_migration.kinds.office.compare.traces import missing_words
from ocfl_migration.kinds.office.convert.field_names import add_field_names
from ocfl_migration.kinds.office.more_formats import MORE_FAMILIES
from ocfl_migration.kinds.office.read.odf.names import OFFICE, TABLE
from ocfl_migration.kinds.office.read.odf.package import Package
from ocfl_migration.kinds.office.read.traces import visio
from ocfl_migration.kinds.office.read.traces.sources import read_traces
from tests.support.compound import compound

from . import older_formats
from .documents import repacked


def quill(text):
    stored = text.encode("utf-16-le")
    index = struct.pack("<8s18xH4x", b"CHNKINK ", 1) + struct.pack("<2x4s10xII", b"TEXT", 56, len(stored))
    return index + stored


def chunk(name, body=b""):
    return name + struct.pack("<I", len(body)) + body


def coreldraw():
    """A master page, and a page with text, in a compressed list whose chunks have their sizes in a table."""
    numbered = b"LIST\0\0\0\0page" + b"LIST\1\0\0\0page" + b"txsm\2\0\0\0"
    first, second = (
        b"CPng\1\0\4\0" + zlib.compress(each) for each in (numbered, struct.pack("<3I", 4, 12, 0))
    )
    sizes = struct.pack("<4I", len(first), len(numbered), len(second), 12)
    return chunk(b"RIFF", b"CDR9" + chunk(b"LIST", b"cmpr" + sizes + first + second))


def binary_visio(text):
    """The root, the list of pages, a page, and its shapes: each points to the next."""

    def pointer(stream_type, offset, size, stream_format):
        return struct.pack("<I4xIIH", stream_type, offset, size, stream_format)

    stored = (text + "\n\0").encode("utf-16-le")
    shapes = struct.pack("<4IHB8x", 0x0E, 1, 0, 8 + len(stored), 2, 0x54) + stored
    links = [pointer(0x27, 84, 30, 0x50), pointer(0x15, 114, 30, 0x50), pointer(0x46, 144, len(shapes), 0xD0)]
    header = bytes(0x1A) + b"\x0b" + bytes(9) + pointer(0x14, 54, 30, 0x50)
    return compound(
        {"VisioDocument": header + b"".join(struct.pack("<3I", 4, 1, 0) + each for each in links) + shapes}
    )


def starwriter(text):
    def record(letter, body):
        return letter + (4 + len(body)).to_bytes(3, "little") + body

    paragraph = record(b"T", b"\x02\0\0" + struct.pack("<H", len(text)) + text)
    name = b"StarWriter 5.0\0"
    return compound(
        {
            "StarWriterDocument": b"SW5HDR\0\x04\0\0\0\0" + record(b"N", b"\0" + paragraph),
            "\x01CompObj": bytes(28) + b"\x05\0\0\0Text\0" + struct.pack("<I", len(name)) + name,
            "EmbeddedPictures": {"Pic1": b"GRF5"},
        }
    )


def keynote(path):
    names = " ".join(
        f'xmlns:{prefix}="http://developer.apple.com/namespaces/{name}"'
        for prefix, name in {"key": "keynote2", "sf": "sf", "sfa": "sfa"}.items()
    )
    slide = """<key:title-placeholder sfa:ID="t"><sf:p>Reading room</sf:p></key:title-placeholder>
<key:body-placeholder sfa:ID="b"><sf:p>Unused</sf:p></key:body-placeholder>
<key:page><sf:title-placeholder-ref sfa:IDREF="t"/></key:page>"""
    index = f"<key:p {names}><key:slide-list><key:slide>{slide}</key:slide></key:slide-list></key:p>"
    return repacked(path, {"index.apxl": index}).read_bytes()


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """By PUID. Those with words that can be read have "Reading room"."""
    folder = tmp_path_factory.mktemp("traces")
    pictures = struct.pack("<HHI", 0, 0xF01E, 0) + struct.pack("<HHI", 0, 0xF01B, 0)
    word = struct.pack(">6s8xI", b"\xfe\x32\0\0\xab\0", 140).ljust(128, b"\0") + b"Reading room"
    return {
        "fmt/163": older_formats.works_text(b"Reading\x06room\r\n"),
        "fmt/233": compound({"MN0": older_formats.works_text(b"Reading room")}),
        "fmt/346": word,
        "x-fmt/400": starwriter(b"Reading room"),
        "x-fmt/119": older_formats.wmf(b"Reading room"),
        "fmt/924": older_formats.visio(folder / "a.vsdx", "Reading <fld>12 mm</fld>room").read_bytes(),
        "fmt/443": binary_visio("Reading room"),
        "fmt/646": keynote(folder / "a.key"),
        "fmt/1513": compound(
            {
                "Quill": {"QuillSub": {"CONTENTS": quill("Reading\rroom")}},
                "Escher": {"EscherDelayStm": pictures},
            }
        ),
        "x-fmt/374": coreldraw(),
        "x-fmt/344": older_formats.works_database(),
        "fmt/128": older_formats.openoffice(folder / "a.sxw", "text", "").read_bytes(),
    }


@pytest.fixture
def traces(tmp_path):
    def read(data, puid):
        (tmp_path / "source").write_bytes(data)
        return read_traces(tmp_path / "source", puid, Limits())

    return read


@pytest.fixture
def recognised(tmp_path):
    def read(data):
        (tmp_path / "source").write_bytes(data)
        return {KIND.recognise(tmp_path / "source", family) for family in MORE_FAMILIES} - {""}

    return read


@pytest.mark.parametrize(
    "puid",
    ["fmt/163", "fmt/233", "fmt/346", "x-fmt/400", "x-fmt/119", "fmt/924", "fmt/443", "fmt/646", "fmt/1513"],
)
def test_the_words_are_read(sources, traces, puid):
    assert " ".join(traces(sources[puid], puid).passages).replace("\0", "").split() == ["Reading", "room"]


@pytest.mark.parametrize(
    ("puid", "name", "value"),
    [
        ("fmt/1513", "pictures", 2),
        ("fmt/1513", "bitmaps", 1),
        ("x-fmt/400", "pictures", 1),
        ("x-fmt/374", "pages", 1),
        ("x-fmt/374", "has_text", True),
        ("fmt/443", "pages", 1),
        ("x-fmt/344", "numbers", [412, 87]),
        ("x-fmt/344", "field_names", {0: "Parish", 1: "Souls"}),
    ],
)
def test_the_rest_is_read(sources, traces, puid, name, value):
    assert getattr(traces(sources[puid], puid), name) == value


@pytest.mark.parametrize(
    "puid", ["fmt/163", "fmt/233", "fmt/346", "x-fmt/400", "x-fmt/119", "fmt/924", "x-fmt/344", "fmt/128"]
)
def test_a_file_is_recognised_as_its_own_family_alone(sources, recognised, puid):
    assert recognised(sources[puid]) == {puid}
    assert recognised(sources[puid][: len(sources[puid]) // 3]) == set()


def test_text_and_noise_are_not_recognised(recognised):
    noise = (random.Random(seed).randbytes(600) for seed in range(30))
    assert not any(map(recognised, (b"", b"Reading room\n" * 50, bytes(600), *noise)))


def test_altered_files_give_traces_or_none_or_a_stated_damage(sources, traces, recognised):
    chance = random.Random(1)
    for puid, data in sources.items():
        for _ in range(15):
            altered = bytearray(data)
            for _ in range(3):
                altered[chance.randrange(len(altered))] = chance.randrange(256)
            recognised(altered)
            with suppress(ConversionError):
                traces(altered, puid)


def test_visio_repeats_bytes_from_its_ring():
    assert visio.decompressed(b"\x03ab\xee\xf3") == b"ab" * 4


@pytest.mark.parametrize(
    ("text", "missing"),
    [
        ("ROOM, room: Rea-ding", []),
        ("Readingroomroom", []),
        ("Reading room", ["room"]),
        ("room room", ["reading"]),
    ],
)
def test_each_use_of_a_word_counts_however_it_is_laid_out(text, missing):
    assert missing_words(["Reading room", "room"], text) == missing


def test_formulas_follow_their_cells_below_the_names_of_fields():
    content = etree.Element(OFFICE + "document-content")
    parent = content
    for tag in (
        OFFICE + "body",
        OFFICE + "spreadsheet",
        TABLE + "table",
        TABLE + "table-row",
        TABLE + "table-cell",
    ):
        parent = etree.SubElement(parent, tag)
    parent.set(TABLE + "formula", 'of:=SUM([.A1:.$B$9])&"[.A1]"')
    package = Package({"content.xml": etree.tostring(content)})
    add_field_names(package, {0: "Parish"})
    *_, cell = package.body.iter(TABLE + "table-cell")
    assert cell.get(TABLE + "formula") == 'of:=SUM([.A2:.$B$10])&"[.A1]"'
