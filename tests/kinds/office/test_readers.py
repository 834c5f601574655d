"""The readers on cut and altered files, and on what LibreOffice does not write."""

import contextlib
import struct

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ocfl_migration import ConversionError, Limits
from ocfl_migration.kinds.office.read.documents import read_document
from ocfl_migration.kinds.office.read.formula_text import parse_excel, parse_openformula
from ocfl_migration.kinds.office.read.hyperlinks import packaged_target, target
from ocfl_migration.kinds.office.read.number_formats import shown
from tests.support.compound import tree_of
from tests.support.verdicts import identified

from .documents import field, rtf, with_streams


def source_of(good, folder, extension):
    if extension == "rtf":
        return rtf(
            folder / "a.rtf", r"{\info{\title T}}{\header H\par}\u233?\'e9" + field("DATE", "x") + r"\par"
        )
    return good("doc")[1] if extension == "odt" else good(extension)[0]


@pytest.mark.parametrize("extension", ["doc", "xls", "ppt", "rtf", "docx", "odt"])
def test_a_spoilt_file_gives_a_document_or_our_own_error(good, tmp_path, extension):
    source = source_of(good, tmp_path, extension)
    whole, puid = source.read_bytes(), identified(source).pronom
    places = st.sampled_from(
        [place for place, byte in enumerate(whole) if byte][:: max(len(whole) // 4000, 1)]
    )

    @settings(
        max_examples=25,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.dictionaries(places, st.integers(0, 255), max_size=6), st.none() | places)
    def read(changes, end):
        data = bytearray(whole)
        for place, byte in changes.items():
            data[place] = byte
        (tmp_path / "spoilt").write_bytes(data[:end])
        with contextlib.suppress(ConversionError):
            document = read_document(tmp_path / "spoilt", puid, Limits())
            assert document.parts or document.unread

    read()


def test_a_locked_presentation_is_not_called_damaged(good, tmp_path):
    source = good("ppt")[0]
    stream = tree_of(source.read_bytes())["PowerPoint Document"]
    last_edit = b"\xf5\x0f\x1c\0\0\0"  # it is four bytes longer if it names an encryption
    locked = stream.replace(last_edit, b"\xf5\x0f\x20\0\0\0") + bytes(4)
    with pytest.raises(ConversionError, match="needs a password"):
        read_document(
            with_streams(source, tmp_path / "a.ppt", {"PowerPoint Document": locked}), "fmt/126", Limits()
        )


def test_word_has_dates_outside_its_properties(good, tmp_path):
    streams = tree_of(good("doc")[0].read_bytes())
    (settings,) = struct.unpack_from("<I", streams["WordDocument"], 0x192)
    tables = bytearray(streams["1Table"])
    struct.pack_into("<I", tables, settings + 20, 98 << 20 | 5 << 16 | 3 << 11 | 9 << 6 | 30)
    source = with_streams(
        good("doc")[0], tmp_path / "a.doc", {"1Table": bytes(tables), "\x05SummaryInformation": b""}
    )
    assert str(read_document(source, "fmt/40", Limits()).properties["created"]) == "1998-05-03 09:30:00"


def test_a_container_with_unread_content_still_has_its_properties(good):
    document = read_document(good("xls")[0], "fmt/837", Limits())  # as if it were of Quattro Pro
    assert (set(document.unread), document.properties["title"]) == ({"content"}, "Minutes")
    assert "Workbook" in [part.name for part in document.parts]


def test_rtf_that_is_cut_short_is_damaged(tmp_path):
    (tmp_path / "a.rtf").write_text(r"{\rtf1\ansi The board did")
    with pytest.raises(ConversionError, match="cut short") as error:
        read_document(tmp_path / "a.rtf", "fmt/45", Limits())
    assert error.value.code == "unreadable"


@pytest.mark.parametrize(
    ("excel", "openformula", "is_same"),
    [
        ("SUM(A1:B2)*-2", "of:=SUM([.A1:.B2])*-2", True),
        ("'My rates'!$A$1&\"x\"", "of:=[$'My rates'.$A$1]&\"x\"", True),
        ("SUM(A:A)", "of:=SUM([.A1:.A1048576])", True),
        ("(1+2)*3", "of:=1+2*3", False),
        ("$A$1", "of:=[.A1]", False),
    ],
)
def test_formulas_are_compared_by_meaning(excel, openformula, is_same):
    assert (parse_excel(excel, "S") == parse_openformula(openformula, "S")) == is_same


@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        ('#,##0.00_);[Red]("-"#,##0.00)', "#,###0.00", True),
        ('0.0 "kg"', r"0.0\k\g", True),
        ('0.0 "kg"', '0.0 "g"', False),
        ("0%", "0", False),
        ("dd/mm/yy", "mm/dd/yy", False),
    ],
)
def test_number_formats_are_compared_by_what_they_show(one, other, is_same):
    assert (shown(one, 1.0) == shown(other, 1.0)) == is_same


@pytest.mark.parametrize(
    ("address", "href"),
    [
        (r"annexes\a b.doc", "../annexes/a%20b.doc"),
        (r"c:\files\a.doc", "file:///C:/files/a.doc"),
        (r"\\server\share\a.doc", "file://server/share/a.doc"),
    ],
)
def test_a_target_has_one_spelling(address, href):
    assert target(address) == packaged_target(href) != packaged_target(href.replace("/a", "/../a"))
