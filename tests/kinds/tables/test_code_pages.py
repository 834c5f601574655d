"""The encoding that a file states, the rule's, and what the text itself shows."""

import pytest

from ocfl_migration import RefusedError
from ocfl_migration.kinds.tables import code_page
from tests.kinds.tables import statistics_files as files
from tests.kinds.tables.verdicts import converted, judged, lines, verified
from tests.kinds.tables.xbase_files import DOS_866, dbf, texts
from tests.support.verdicts import found


@pytest.fixture
def table(tmp_path):
    return tmp_path / "a.dbf"


def doubt(source, **options):
    verdict = judged(source, converted(source, **options))
    assert (verdict.refusal, verdict.verified) == ("", False)
    return found(verdict, "unchecked")["code page"]


@pytest.mark.parametrize(("driver", "cpg"), [(0x57, ""), (0, "System"), (0x03, "klingon")])
def test_the_systems_code_page_is_no_statement(table, driver, cpg):
    texts(table, ["Омск".encode("cp1251")], driver=driver)
    if cpg:
        table.with_suffix(".cpg").write_text(cpg)
    with pytest.raises(RefusedError, match=r"TEXT in row 1 .*encoding = .*\.cpg"):
        converted(table)
    assert lines(verified(table, encoding="cp1251"))[1] == ["Омск"]


@pytest.mark.parametrize("text", ["Köln", "café"])
def test_the_rule_wins_where_the_files_encoding_cannot_decode_its_text(tmp_path, text):
    source = files.sav(tmp_path / "a.sav", [{"name": b"T", "width": 8}], [[text.encode("cp1252")]])
    folder = verified(source, encoding="cp1252")
    assert lines(folder)[1] == [text]
    assert "states utf-8, which does not fit" in found(judged(source, folder), "changed")["code page"]


def test_a_conflict_that_the_text_does_not_settle_is_unverified(table):
    texts(table, ["Омск".encode("cp866")], driver=DOS_866)
    assert "cp866, which it states, but the rule has cp850; 'Омск' would be" in doubt(table, encoding="cp850")
    assert lines(verified(table, encoding="utf-8"))[1] == ["Омск"]
    verified(texts(table, [b"Ulm"], driver=DOS_866), encoding="cp850")


def test_one_bad_cell_does_not_vouch_for_the_rules_encoding(table):
    texts(table, ["北京".encode("gbk"), b"\xff\xff"], driver=0x7A)
    assert "would be '北京' in gbk" in doubt(table, encoding="cp850")
    assert "Mazovia" in doubt(texts(table, [b"\x98"], driver=0x69), encoding="cp850")


def test_utf_8_under_a_single_byte_code_page_is_unverified_until_the_rule_names_it(table):
    texts(table, ["café".encode()])
    assert "'cafÃ©' seems UTF-8" in doubt(table)
    assert lines(verified(table, encoding="utf-8"))[1] == ["café"]
    assert "seems UTF-8" in doubt(texts(table, ["café".encode()], driver=0), encoding="cp850")


def test_a_word_that_is_utf_8_by_chance_is_only_mentioned(table):
    texts(table, [word.encode("cp866") for word in ("так", "Омск", "нет")], driver=DOS_866)
    assert "could be UTF-8: 'так'" in found(judged(table, verified(table)), "changed")["code page"]


def test_a_failure_names_the_cell_and_a_remedy_that_fits_the_format(table, tmp_path):
    dbf(table, [("A", "C", 4), ("B", "C", 4)], [[b"a", b"b"], [b"a", b"\x81ber"]])
    with pytest.raises(RefusedError, match=r'states the code page cp1252.* B in row 2 .*"cp850".*\.cpg'):
        converted(table)
    for source in (
        files.dta(tmp_path / "a.dta", [(b"t", "4s", b"")], [[b"K\xf6ln"]]),
        files.sav(tmp_path / "a.sav", [{"name": b"t", "width": 4}], [[b"K\xf6ln"]]),
    ):
        with pytest.raises(RefusedError, match=r't in row 1 .*"cp1252"}\.$'):
            converted(source)
    with pytest.raises(RefusedError, match="a name, a label or a note"):
        converted(files.dta(tmp_path / "b.dta", [(b"\xf6", "b", b"")], []))


def test_a_rules_encoding_can_be_checked_beforehand():
    assert [code_page.check_encoding(name) for name in ("", "cp850", "UTF8", "gb18030")] == [""] * 4
    assert "no encoding called 'klingon'" in code_page.check_encoding("klingon")
    assert "does not include ASCII" in code_page.check_encoding("utf-16")
