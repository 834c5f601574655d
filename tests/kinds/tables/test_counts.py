"""A count or a size that a file states is held to what it has."""

import struct

import pytest

from ocfl_migration import ConversionError
from tests.kinds.tables import statistics_files as files
from tests.kinds.tables.verdicts import converted, judged, lines, verified
from tests.support.verdicts import found


def transport(path, texts, count=None, width=8):
    """One text variable. With `count` it is of version 8."""
    data = files.xpt(path, {"A": []}).read_bytes()
    start = data.index(b"NAMESTR") + 60
    namestr = struct.pack(">4h56s8x8s4xi32s20x", 2, 0, width, 1, b"T".ljust(56), b" " * 8, 0, b"T").ljust(160)
    head = data[:start].replace(b"0000000002", b"0000000001") + namestr + data[-80:]
    if count is not None:
        names = {b"LIBRARY ": b"LIBV8   ", b"MEMBER  ": b"MEMBV8  ", b"DSCRPTR ": b"DSCPTV8 "}
        for old, new in (names | {b"NAMESTR ": b"NAMSTV8 ", b"OBS     ": b"OBSV8   "}).items():
            head = head.replace(old, new)
        head = head[:-32] + (b"%15d" % count).ljust(32)
    rows = b"".join(text.ljust(width) for text in texts)
    path.write_bytes(head + rows + b" " * (-len(rows) % 80))
    return path


def test_a_transport_file_with_another_number_of_rows_is_damaged(tmp_path):
    with pytest.raises(ConversionError, match=r"damaged at byte .*states 20 rows, and the data end after 10"):
        converted(transport(tmp_path / "a.xpt", [b"a"] * 10, count=20))
    with pytest.raises(ConversionError, match="states 1 row, and has 2"):
        converted(transport(tmp_path / "a.xpt", [b"a", b"b"], count=1))


def test_the_stated_count_settles_blank_rows_at_the_end(tmp_path):
    source = transport(tmp_path / "a.xpt", [b"a", b"", b""], count=3)
    assert lines(verified(source))[1:] == [["a"], [""], [""]]


@pytest.mark.parametrize(
    ("count", "doubt"),
    [(None, "up to 8 blank rows more"), (0, "blank rows")],
)
def test_a_number_of_rows_that_is_in_doubt_is_unverified(tmp_path, count, doubt):
    source = transport(tmp_path / "a.xpt", [b"a", b"b"], count)
    verdict = judged(source, converted(source))
    assert (verdict.refusal, verdict.verified) == ("", False)
    assert doubt in found(verdict, "unchecked")["tables"]


def test_padding_that_is_shorter_than_a_row_leaves_no_doubt(tmp_path):
    assert lines(verified(transport(tmp_path / "a.xpt", [b"a", b""], width=100)))[1:] == [["a"], [""]]


def test_spss_is_held_to_its_long_count(tmp_path):
    extension = (16, struct.pack("<qq", 1, 3), 8)
    with pytest.raises(ConversionError, match=r"damaged at row 3 .*states 3 cases"):
        converted(files.sav(tmp_path / "a.sav", [{"name": b"N"}], [[1], [2]], extensions=[extension]))


def test_compressed_cases_are_held_to_their_checksum(tmp_path):
    source = files.sav(tmp_path / "a.sav", [{"name": b"N"}], [[1]], compression=2)
    data = bytearray(source.read_bytes())
    start = data.index(struct.pack("<ii", 999, 0)) + 8
    struct.pack_into("<qq", data, start + 8, len(data) - 52, 52)
    source.write_bytes(data)
    with pytest.raises(ConversionError, match="end before their checksum"):
        converted(source)


def test_a_long_string_is_held_to_its_width(tmp_path):
    source = files.sav(
        tmp_path / "a.sav", [{"name": b"T", "width": 8}], [], extensions=[(14, b"T=00300\0\t")]
    )
    with pytest.raises(ConversionError, match="fewer segments"):
        converted(source)


def test_a_portable_file_is_held_to_its_number_of_variables(tmp_path):
    with pytest.raises(ConversionError, match="states 2 variables, and has 1"):
        converted(files.por(tmp_path / "a.por", "14/test42/5B/70/1/X5/8/2/5/8/2/F1/2/"))


def test_statas_labels_are_held_to_their_size(tmp_path):
    source = files.dta(tmp_path / "a.dta", [(b"n", "b", b"")], [[1]], {1: b"a"})
    source.write_bytes(source.read_bytes().replace(b"\x12\0\0\0codes", b"\x1c\0\0\0codes"))
    with pytest.raises(ConversionError, match="value labels states 28 bytes"):
        converted(source)
