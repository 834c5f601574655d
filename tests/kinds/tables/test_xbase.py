"""dBase and FoxPro."""

import struct

import pytest

from ocfl_migration import ConversionError, ReasonCode, RefusedError
from tests.kinds.tables.verdicts import converted, fields, judged, lines, notes_on, schema, selected, verified
from tests.kinds.tables.xbase_files import dbf, dbt, fpt, texts
from tests.support.verdicts import found


@pytest.fixture
def table(tmp_path):
    return tmp_path / "a.dbf"


def test_decimals_keep_their_digits_and_blanks_are_null(table):
    columns = [("SUM", "N", 20, 2), ("COUNT", "N", 4), ("DAY", "D", 8), ("PAID", "L", 1), ("NOTE", "C", 9)]
    rows = [
        [b"12345678901234567.10", b"-3", b"18991231", b"T", b' a,"b"'],
        [b"-.50", b"****", b"", b"?", b""],
        [b"", b"", b"00000000", b"n", b"x\r\ny"],
    ]
    folder = verified(dbf(table, columns, rows))
    assert lines(folder)[1:] == [
        ["12345678901234567.10", "-3", "1899-12-31", "true", ' a,"b"'],
        ["-0.50", "****", "", "", ""],
        ["", "", "", "false", "x\r\ny"],
    ]
    assert [(field["type"], field["missingValues"]) for field in fields(folder).values()] == [
        ("number", [""]),
        ("integer", ["", "****"]),
        ("date", [""]),
        ("boolean", [""]),
        ("string", []),
    ]


def test_visual_foxpro_tells_null_from_empty_text(table):
    columns = [
        ("NAME", "V", 6, 0, 2),
        ("PRICE", "Y", 8),
        ("AT", "T", 8),
        ("RATE", "B", 8),
        ("N", "I", 4, 0, 2),
    ]
    numbers = [
        struct.pack("<q", -12345),
        struct.pack("<II", 2451252, 1001),
        struct.pack("<d", 0.1),
        b"\7\0\0\0",
    ]
    rows = [[b"\\N   \2", *numbers, b"\1"], [b"     \0", *numbers, b"\5"], [b"", *numbers, b"\2"]]
    folder = verified(dbf(table, [*columns, ("_NullFlags", "0", 1, 0, 5)], rows, version=0x32))
    same = ["-1.2345", "1999-03-14T00:00:01.001000", "0.1"]
    assert lines(folder)[1:] == [["\\N", *same, "7"], ["", *same, ""], ["\\NN", *same, "7"]]
    assert fields(folder)["NAME"]["missingValues"] == ["\\NN"]


@pytest.mark.parametrize(
    ("version", "ending", "write"),
    [(0x83, ".dbt", dbt), (0x8B, ".dbt", lambda *both: dbt(*both, block=1024)), (0xF5, ".fpt", fpt)],
)
def test_memos_are_read_from_their_file(table, version, ending, write):
    memos = [b"caf\xe9 " * 300, b"two\r\nlines  "]
    blocks = write(table.with_suffix(ending), memos)
    dbf(table, [("NOTE", "M", 10)], [[b"%d" % block] for block in blocks] + [[b""]], version=version)
    assert lines(verified(table))[1:] == [["café " * 300], ["two\r\nlines  "], [""]]

    table.with_suffix(ending).unlink()
    with pytest.raises(RefusedError, match=f"Add the {ending} file") as refusal:
        converted(table)
    assert refusal.value.code == ReasonCode.PART_MISSING


def test_a_memo_file_that_the_table_does_not_use_is_not_taken_for_migrated(table):
    dbt(table.with_suffix(".dbt"), [b"of another table"])
    verdict = judged(texts(table, [b"a"]), converted(table))
    assert (verdict.refusal, verdict.verified) == ("", False)


def test_a_picture_goes_into_sqlite_with_exact_decimals(table):
    (block,) = fpt(table.with_suffix(".fpt"), [b"\x89PNG\0\xff"], kind=0)
    dbf(
        table,
        [("PHOTO", "G", 10), ("SUM", "N", 20, 2)],
        [[b"%d" % block, b"12345678901234567.10"]],
        version=0xF5,
    )
    assert selected(verified(table), "SELECT * FROM data") == [(b"\x89PNG\0\xff", "12345678901234567.10")]


@pytest.mark.parametrize("text", [b"=1+1", b"+49 551 39", b"-1+1", b"@SUM(A1)", b" \t=A1", b"a\0b"])
def test_text_that_is_unsafe_in_csv_goes_into_sqlite_unaltered(table, text):
    assert selected(verified(texts(table, [text])), "SELECT * FROM data") == [(text.decode(),)]


def test_a_name_can_be_a_formula_too_and_a_negative_number_is_none(table, tmp_path):
    assert selected(verified(texts(table, [b"a"], name='="A"')), 'SELECT "=""A""" FROM data') == [("a",)]
    assert lines(verified(texts(tmp_path / "b.dbf", [b"-9", b"-", b"a=b"])))[1:] == [["-9"], ["-"], ["a=b"]]


def test_a_code_page_is_never_guessed(table):
    texts(table, ["Köln".encode("cp850")], driver=0)
    with pytest.raises(RefusedError, match=r"states no code page.*encoding.*\.cpg"):
        converted(table)
    with pytest.raises(RefusedError, match=r"is not utf-8\. Correct the rule"):
        converted(table, encoding="utf-8")
    with pytest.raises(ConversionError, match="no encoding called 'hex'"):
        converted(table, encoding="hex")
    folder = verified(table, encoding="cp850")
    assert lines(folder)[1] == ["Köln"]
    assert "cp850" in found(judged(table, folder), "changed")["code page"]


@pytest.mark.parametrize(
    ("named", "codec"), [("UTF-8", "utf-8"), ("ANSI 1251\r\n", "cp1251"), ("88595", "iso8859-5")]
)
def test_a_cpg_file_goes_before_the_header(table, named, codec):
    table.with_suffix(".cpg").write_text(named)
    assert lines(verified(texts(table, ["Омск".encode(codec)])))[1] == ["Омск"]


def test_deleted_rows_become_a_table_of_their_own(table):
    folder = verified(texts(table, [b"a", b"b", b"c"], deleted={1}))
    assert (lines(folder)[1:], lines(folder, "output.deleted")[1:]) == ([["a"], ["c"]], [["b"]])
    assert schema(folder, "output.deleted")["deletedRows"] is True


def test_columns_of_one_name_are_numbered(table):
    folder = verified(dbf(table, [("A", "C", 1), ("a", "C", 1), ("A_2", "C", 1)], [[b"x", b"y", b"z"]]))
    assert lines(folder) == [["A", "a_3", "A_2"], ["x", "y", "z"]]
    assert fields(folder)["a_3"]["sourceName"] == "a"


def test_rows_that_the_header_does_not_count_are_a_loss_and_a_remnant_is_carried(table, tmp_path):
    texts(table, [b"a"], end=b" uncounted".ljust(41) + b"\x1a")
    assert "42 bytes after the end" in found(judged(table, converted(table)), "lost")["other parts"]
    folder = verified(texts(tmp_path / "b.dbf", [b"a"], end=b"\x1aold"))
    assert schema(folder)["source"]["afterEndMark"] == "b2xk"


def test_damage_is_reported_with_its_place(table):
    dbf(table, [("DAY", "D", 8)], [[b"19990314"], [b"199\xff\x01231"]])
    with pytest.raises(ConversionError, match=r"damaged at row 2 .*column DAY.*neither a value") as failure:
        converted(table)
    assert failure.value.code == ReasonCode.UNREADABLE
    table.write_bytes(table.read_bytes()[:-5])
    with pytest.raises(ConversionError, match=r"damaged at row 2 .*the file ends at byte 79"):
        converted(table)


@pytest.mark.parametrize(
    ("kind", "length", "usual", "odd"),
    [("N", 6, "1.50", "Inf"), ("F", 6, ".5", "nan"), ("L", 1, "T", "0"), ("D", 8, "19990228", "19990230")],
)
def test_a_column_with_an_odd_cell_is_kept_as_text(table, kind, length, usual, odd):
    dbf(table, [("A", kind, length), ("B", "N", 2)], [[cell.encode(), b"1"] for cell in (usual, odd, "")])
    folder = verified(table)
    assert lines(folder)[1:] == [[usual, "1"], [odd, "1"], ["", "1"]]
    assert [field["type"] for field in fields(folder).values()] == ["string", "integer"]
    assert "the column A is kept as text, because in row 2" in notes_on(table)[0]


def test_placeholders_are_declared_missing_values(table):
    folder = verified(dbf(table, [("N", "N", 3), ("D", "D", 8)], [[b"-", b"  /  /  "], [b"7", b"19990314"]]))
    assert lines(folder)[1:] == [["-", "/  /"], ["7", "1999-03-14"]]
    assert [field["missingValues"] for field in fields(folder).values()] == [["", "-"], ["", "/  /"]]


def test_bytes_in_a_text_memo_are_told_from_a_wrong_code_page(table):
    dbf(table, [("DATA", "M", 10)], [[b"8"]], version=0xF5, driver=0)
    fpt(table.with_suffix(".fpt"), [b"K\x94ln\0"])
    with pytest.raises(RefusedError, match="states no code page"):
        converted(table)
    fpt(table.with_suffix(".fpt"), [b"\4\0\xb5\0\5"])
    assert selected(verified(table), "SELECT * FROM data") == [(b"\4\0\xb5\0\5",)]


@pytest.mark.parametrize(("version", "ending", "write"), [(0x83, ".dbt", dbt), (0xF5, ".fpt", fpt)])
@pytest.mark.parametrize("size", [3, 600])
def test_a_memo_file_that_is_cut_short_is_named(table, version, ending, write, size):
    memos = table.with_suffix(ending)
    dbf(table, [("NOTE", "M", 10)], [[b"%d" % write(memos, [b"x" * 200])[0]]], version=version)
    memos.write_bytes(memos.read_bytes()[:size])
    message = f"^its memo file is damaged.*NOTE in row 1,.*the memo file ends at byte {size}"
    with pytest.raises(ConversionError, match=message):
        converted(table)


def test_rows_that_dbfread_passes_over_are_unverified(table):
    table.write_bytes(texts(table, [b"a", b"b"]).read_bytes().replace(b" b ", b"\0b "))
    folder = converted(table)
    verdict = judged(table, folder)
    assert (lines(folder)[1:], verdict.refusal, verdict.verified) == ([["a"], ["b"]], "", False)


def test_dbase_2_has_no_second_reader(table):
    descriptors = struct.pack("<11scB3x", b"NAME", b"C", 4) + b"\r"
    table.write_bytes(
        (struct.pack("<BH3BH", 2, 1, 3, 14, 84, 5) + descriptors).ljust(521, b"\0") + b" Anna\x1a"
    )
    folder = converted(table)
    verdict = judged(table, folder)
    assert (lines(folder), verdict.refusal, verdict.verified) == ([["NAME"], ["Anna"]], "", False)
