"""All the readers: what they confirm, how they meet damage, and that their faults would be caught."""

import random
import struct

import pytest

from ocfl_migration import ConversionError
from ocfl_migration.kinds.tables import KIND
from ocfl_migration.kinds.tables.code_page import CodePage
from ocfl_migration.kinds.tables.read.files import read_database
from tests.kinds.tables import access_files, statistics_files, xbase_files
from tests.kinds.tables.verdicts import converted, judged, lines, notes_on, sources_of, verified

DAY = struct.pack("<d", 14317)
#: Each has the text Ulm.
SAMPLES = {
    "a.dbf": lambda path: xbase_files.dbf(path, [("T", "C", 5), ("N", "N", 5, 1)], [[b"Ulm", b"1.5"]] * 3),
    "a.mdb": lambda path: access_files.shop(path, note="Ulm"),
    "a.sav": lambda path: statistics_files.sav(
        path, [{"name": b"T", "width": 4, "labels": {b"a": b"b"}}], [[b"Ulm"]], 2
    ),
    "a.por": lambda path: statistics_files.por(path, "14/test41/5B/73/1/T1/3/0/1/3/0/F3/Ulm"),
    "a.dta": lambda path: statistics_files.dta(
        path, [(b"n", "b", b"%td"), (b"t", "4s", b"")], [[1, b"Ulm"]], {1: b"a"}
    ),
    "a.xpt": lambda path: statistics_files.xpt(path, {"A": [bytes(8) + b"Ulm "]}),
    "a.sas7bdat": lambda path: statistics_files.sas7bdat(path, [DAY + b"Ulm     "]),
}


@pytest.fixture(params=SAMPLES)
def sample(request, tmp_path):
    return SAMPLES[request.param](tmp_path / request.param)


def confirmed(path):
    return [puid for family in KIND.formats.families.values() if (puid := KIND.recognise(path, family))]


def test_only_the_files_own_family_is_confirmed(sample):
    assert confirmed(sample) == [sources_of(sample)[0].pronom]


def test_a_transport_file_that_is_cut_short_is_confirmed_by_its_header(tmp_path):
    source = SAMPLES["a.xpt"](tmp_path / "a.xpt")
    source.write_bytes(source.read_bytes()[:-8])
    assert confirmed(source) == ["fmt/603"]


def test_a_release_of_stata_that_pronom_lacks_is_recorded_as_the_nearest(tmp_path):
    source = statistics_files.tagged_dta(tmp_path / "a.dta", 119, ["Ulm"])
    assert confirmed(source) == ["fmt/1037"]
    assert "release 119" in notes_on(source)[0]
    variable = b"b" + struct.pack("9s4x12s9x81x3x", b"n", b"%8.0g")
    source.write_bytes(struct.pack("<4BHI99x", 108, 2, 1, 0, 1, 1) + variable + b"\7")
    assert confirmed(source) == ["fmt/1031"]
    assert lines(verified(source)) == [["n"], ["7"]]


def test_white_space_after_a_stata_file_is_padding(tmp_path):
    source = statistics_files.tagged_dta(tmp_path / "a.dta", 118, ["Ulm"])
    source.write_bytes(source.read_bytes() + b"\r\n")
    verified(source)


def test_text_and_random_bytes_are_not_confirmed(tmp_path):
    chance = random.Random(1)
    noise = [bytes([first, 2, 1]) + chance.randbytes(2000) for first in (2, 3, 4, 0x30, 0x83, 105, 114)]
    for content in (b"", b"\3", b"name,age\r\n" * 200, bytes(5000), *noise):
        (tmp_path / "a").write_bytes(content)
        assert confirmed(tmp_path / "a") == []


def test_a_damaged_file_is_read_or_reported(sample):
    good, chance = sample.read_bytes(), random.Random(sample.name)
    places = [place for place in range(len(good)) if any(good[max(place - 2, 0) : place + 3])]
    for _ in range(150):
        data = bytearray(good[: chance.choice([len(good)] * 5 + [chance.randrange(len(good))])])
        for place in chance.sample(places, 2):
            data[place : place + 1] = bytes([chance.choice([0, 1, 255, chance.randrange(256)])])
        sample.write_bytes(data)
        confirmed(sample)
        try:
            for table in read_database(sources_of(sample), "latin-1").tables:
                assert all(len(row) == len(table.columns) for row in table.rows())
        except ConversionError as error:
            assert error.code in ("unreadable", "unsupported", "needs-password", "part-missing")


def test_a_fault_of_our_reader_is_caught_by_the_second(sample, monkeypatch):
    decode = CodePage.decode
    monkeypatch.setattr(CodePage, "decode", lambda *both: decode(*both).replace("Ulm", "Elm"))
    assert "and our reader disagree" in judged(sample, converted(sample)).refusal
