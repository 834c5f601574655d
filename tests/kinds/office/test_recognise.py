"""Documents are confirmed by their structure, and nothing else is."""

import random
import struct

import pytest

from ocfl_migration.kinds.office.formats import FORMATS
from ocfl_migration.kinds.office.read.recognise import recognise
from tests.support.verdicts import identified

from .documents import with_streams

SMALL = {
    "fmt/50": rb"{\rtf1\fbidis\ansi\ansicpg1252 Minutes\par}",
    "fmt/45": rb"{\rtf1\deff0 Minutes\par}",
    "fmt/55": struct.pack("<4H", 9, 4, 2, 16) + struct.pack("<2H7xH", 2, 9, 7) + struct.pack("<2H", 10, 0),
    "x-fmt/114": struct.pack("<3H", 0, 2, 0x406) + struct.pack("<2H5xH", 13, 7, 7) + struct.pack("<2H", 1, 0),
    "x-fmt/116": struct.pack("<3H24x", 0, 26, 0x1002) + struct.pack("<2H", 1, 0),
    "fmt/835": struct.pack("<3H", 0, 2, 0x1002) + struct.pack("<2H", 1, 0),
}


def versions(path):
    return [puid for family in FORMATS.families.values() if (puid := recognise(path, family))]


@pytest.mark.parametrize("extension", ["doc", "xls", "ppt", "docx", "xlsx", "pptx"])
def test_it_agrees_with_pronom(good, extension):
    for path in good(extension):
        assert versions(path) == [identified(path).pronom]


def test_a_container_that_does_not_name_its_program(good, tmp_path):
    source = with_streams(good("doc")[0], tmp_path / "a.doc", {"": bytes(16), "\x01CompObj": b""})
    assert versions(source) == ["fmt/40"]


@pytest.mark.parametrize("puid", SMALL)
def test_a_file_has_to_reach_its_end(tmp_path, puid):
    path = tmp_path / "a"
    path.write_bytes(SMALL[puid])
    assert versions(path) == [puid]
    for size in range(len(SMALL[puid])):
        path.write_bytes(SMALL[puid][:size])
        assert versions(path) == []


def test_text_and_random_bytes_are_nothing(tmp_path):
    generator = random.Random(1)
    starts = (
        b"",
        b"Dear Sir",
        b"PK\3\4",
        bytes.fromhex("d0cf11e0a1b11ae1"),
        b"\xdb\xa5",
        b"\xffWPC",
        b"\x09\x08",
    )
    for start in starts * 10:
        (tmp_path / "a.doc").write_bytes(start + generator.randbytes(generator.randrange(2000)))
        assert versions(tmp_path / "a.doc") == []
