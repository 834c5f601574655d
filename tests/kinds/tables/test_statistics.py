"""SPSS, Stata and SAS."""

import importlib.util
import math
import struct

import pytest

from ocfl_migration import ConversionError, RefusedError, UnavailableError
from ocfl_migration.kinds.tables.compare import by_readstat
from ocfl_migration.kinds.tables.read.sas import compression
from tests.kinds.tables import statistics_files as files
from tests.kinds.tables.verdicts import converted, fields, judged, lines, schema, selected, verified
from tests.support.verdicts import found

MARCH_14_1999 = 13_140_748_800  # in SPSS


@pytest.mark.parametrize("method", [0, 1, 2])
def test_spss_keeps_labels_and_declared_missing_values(tmp_path, method):
    variables = [
        {
            "name": b"AGE",
            "label": "Âge".encode(),
            "range": (-1e308 * 1.7976931348623157, -1),
            "missing": [99],
        },
        {"name": b"TOWN", "width": 8, "missing": [b"none"], "labels": {b"GOE": "Göttingen".encode()}},
    ]
    rows = [[0.1 + 0.2, b"GOE"], [99, b""], [files.SYSTEM_MISSING, b"none"]]
    folder = verified(files.sav(tmp_path / "a.sav", variables, rows, method, extensions=[(99, b"new")]))
    assert lines(folder)[1:] == [["0.30000000000000004", "GOE"], ["99", ""], ["", "none"]]
    age, town = fields(folder).values()
    assert (age["title"], age["missingValues"], age["missingRange"]) == ("Âge", ["", "99"], {"maximum": "-1"})
    assert (town["missingValues"], town["valueLabels"]) == (
        ["none"],
        [{"value": "GOE", "label": "Göttingen"}],
    )
    assert schema(folder)["title"] == "Harbour survey"
    assert schema(folder)["source"]["document"] == ["Weighted in May."]
    assert schema(folder)["source"]["otherExtensions"] == {"99": ["bmV3"]}


@pytest.mark.parametrize(
    ("shown", "number", "kind", "text"),
    [
        (files.SPSS_DATE, MARCH_14_1999, "date", "1999-03-14"),
        (files.SPSS_DATE, MARCH_14_1999 + 1, "number", "13140748801"),
        (files.SPSS_DATE, 1e300, "number", "1e+300"),
        (files.SPSS_DATETIME, MARCH_14_1999 + 0.25, "datetime", "1999-03-14T00:00:00.250000"),
        (files.SPSS_TIME, 3661, "time", "01:01:01"),
        (files.SPSS_TIME, 86400, "number", "86400"),
        (files.SPSS_TIME, 1e-7, "number", "1e-07"),
    ],
)
def test_a_number_becomes_a_date_only_if_that_is_exact(tmp_path, shown, number, kind, text):
    folder = verified(files.sav(tmp_path / "a.sav", [{"name": b"AT", "format": shown}], [[number]]))
    assert (fields(folder)["AT"]["type"], lines(folder)[1]) == (kind, [text])


def test_sqlite_keeps_what_it_would_change_in_a_column_of_real(tmp_path):
    rows = [[-0.0, math.nan, b"=1"], [2.0, math.inf, b""]]
    variables = [{"name": b"A"}, {"name": b"B"}, {"name": b"T", "width": 2}]
    folder = verified(files.sav(tmp_path / "a.sav", variables, rows))
    assert repr(selected(folder, "SELECT * FROM data")) == "[(-0.0, 'NaN', '=1'), (2.0, inf, '')]"


def test_an_old_system_file_needs_the_rules_encoding(tmp_path):
    source = files.sav(tmp_path / "a.sav", [{"name": b"T", "width": 8}], [[b"K\x94ln"]], encoding=b"")
    with pytest.raises(RefusedError, match="states no code page"):
        converted(source)
    assert lines(verified(source, encoding="cp850"))[1] == ["Köln"]


def test_half_a_character_is_named_as_a_loss(tmp_path):
    source = files.sav(tmp_path / "a.sav", [{"name": b"T", "width": 4}], [["abcö".encode()[:4]]])
    assert "cut off after abc" in found(judged(source, converted(source)), "lost")["other parts"]


def test_a_portable_file(tmp_path):
    variables = "42/5B/70/1/X5/8/2/5/8/2/89/C3/Sum73/1/T1/3/0/1/3/0/D1/1/X1/9/7/refused"
    folder = verified(files.por(tmp_path / "a.por", f"14/test{variables}F-1A.F/2/ab9/1/ *.3/xyz1+2/1/c"))
    assert lines(folder)[1:] == [["-40.5", "ab"], ["9", ""], ["", "xyz"], ["900", "c"]]
    assert fields(folder)["X"]["valueLabels"] == [{"value": "9", "label": "refused"}]
    assert fields(folder)["X"]["missingValues"] == ["", "9"]


@pytest.mark.parametrize("order", "<>")
def test_stata_keeps_tagged_missing_values_and_notes(tmp_path, order):
    variables = [
        (b"code", "b", b"%8.0g"),
        (b"rate", "f", b"%9.0g"),
        (b"day", "i", b"%td"),
        (b"t", "3s", b"%3s"),
    ]
    rows = [
        [100, 1.1, -1, b"a \0"],
        [101, 2.0**127, 2147483647, b"\0xx"],
        [102, 2.0**127 + 2.0**116, 0, b"abc"],
    ]
    folder = verified(
        files.dta(tmp_path / "a.dta", variables, rows, {100: b"all", 2147483622: b"refused"}, order)
    )
    assert lines(folder)[1:] == [
        ["100", "1.100000023841858", "1959-12-31", "a "],
        ["", "", ".z", ""],
        [".a", ".b", "1960-01-01", "abc"],
    ]
    assert fields(folder)["code"]["missingValues"] == ["", ".a"]
    assert fields(folder)["code"]["valueLabels"][1] == {"value": ".a", "label": "refused"}
    assert schema(folder)["source"]["characteristics"] == {"note1": "From the ledger."}


@pytest.mark.parametrize(("release", "order"), [(117, "<"), (118, "<"), (118, ">")])
def test_statas_long_strings(tmp_path, release, order):
    texts = ["long " * 1000 + "end", "", "short"]
    assert lines(verified(files.tagged_dta(tmp_path / "a.dta", release, texts, order)))[1:] == [
        [text] for text in texts
    ]
    source = files.tagged_dta(tmp_path / "b.dta", release, [b"\x89\0", "text"], order)
    folder = converted(source)
    assert selected(folder, "SELECT * FROM data") == [(b"\x89\0",), ("text",)]
    assert not judged(source, folder).refusal


def test_a_very_long_string_of_spss_is_joined_from_its_segments(tmp_path):
    more = {"name": b"", "width": -1}
    variables = [{"name": b"T", "width": 255}, *[more] * 31, {"name": b"T0", "width": 8}, {"name": b"N"}]
    text = ("é" * 130).encode()
    stored = text[:255] + b" " + text[255:]
    row = [*(stored[start : start + 8] for start in range(0, 264, 8)), 7]
    extensions = [(13, b"T=LongAnswer\tN=n"), (14, b"T=00260\0\t")]
    folder = verified(files.sav(tmp_path / "a.sav", variables, [row], 1, extensions=extensions))
    assert lines(folder) == [["LongAnswer", "n"], ["é" * 130, "7"]]


def test_the_second_reader_goes_through_a_file_piece_by_piece(tmp_path, monkeypatch):
    monkeypatch.setattr(by_readstat, "_CELLS_AT_A_TIME", 3)
    numbers = [[number] for number in range(9)]
    verified(files.sav(tmp_path / "a.sav", [{"name": b"N"}], numbers, compression=1))
    verified(files.dta(tmp_path / "a.dta", [(b"n", "b", b"%8.0g")], numbers))
    verified(files.xpt(tmp_path / "a.xpt", {"A": [b"\x41\x10" + bytes(6) + b"%4d" % n for (n,) in numbers]}))
    verified(files.sas7bdat(tmp_path / "a.sas7bdat", [struct.pack("<d8s", n, b"x") for (n,) in numbers]))
    verified(files.por(tmp_path / "a.por", "14/test41/5B/70/1/X5/8/2/5/8/2/F1/2/3/4/5/6/"))


def test_a_transport_file(tmp_path):
    rows = [bytes.fromhex("c276a00000000000") + b"abcd", b"A" + bytes(7) + b"    ", b"." + bytes(7) + b"x   "]
    assert lines(verified(files.xpt(tmp_path / "a.xpt", {"A": rows})))[1:] == [
        ["-118.625", "abcd"],
        [".A", ""],
        ["", "x"],
    ]
    both = files.xpt(tmp_path / "b.xpt", {"ONE": rows, "TWO": rows[:1]})
    folder = converted(both)
    assert (len(lines(folder, "output.ONE")), len(lines(folder, "output.TWO"))) == (4, 2)
    assert not judged(both, folder).refusal


def test_a_mainframes_last_bits_are_named_as_a_loss(tmp_path):
    source = files.xpt(tmp_path / "a.xpt", {"A": [b"\x40" + b"\xff" * 7 + b"abcd"]})
    assert "last bits of numbers in X" in found(judged(source, converted(source)), "lost")["other parts"]


def test_a_data_set_keeps_special_missing_values_and_deleted_rows(tmp_path):
    rows = [struct.pack("<d", 14317) + b"K\xf6ln    ", bytes.fromhex("0000000000fdffff") + b"Ulm     "]
    folder = verified(files.sas7bdat(tmp_path / "a.sas7bdat", rows))
    assert lines(folder) == [["day", "town"], ["1999-03-14", "Köln"], [".A", "Ulm"]]
    assert fields(folder)["day"]["title"] == "Day of sale"

    source = files.sas7bdat(tmp_path / "b.sas7bdat", rows, deleted=[0])
    folder = converted(source)
    assert (lines(folder)[1:], lines(folder, "output.deleted")[1:]) == (
        [[".A", "Ulm"]],
        [["1999-03-14", "Köln"]],
    )
    assert not judged(source, folder).refusal


def test_compressed_rows_are_expanded():
    assert compression.run_lengths(b"\x81ab\xc1x\xe0\xf1\x40\x00y", 29) == b"abxxxx  \0\0\0" + b"y" * 18
    assert compression.ross(b"\x18\x00abc\x50\x00\x01z", 12) == b"abcabcabzzzz"
    with pytest.raises(ValueError, match="2 bytes in place of 3"):
        compression.run_lengths(b"\x81ab", 3)


def test_a_file_that_is_cut_short_is_damaged_at_its_row(tmp_path):
    source = files.sav(tmp_path / "a.sav", [{"name": b"N"}], [[1], [2], [3]])
    source.write_bytes(source.read_bytes()[:-8])
    with pytest.raises(ConversionError, match="damaged at row 3"):
        converted(source)


def test_without_the_extra_the_failure_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(UnavailableError, match=r"ocfl-migration\[tables\]"):
        converted(files.sav(tmp_path / "a.sav", [{"name": b"N"}], [[1]]))
