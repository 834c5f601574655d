"""What a PostScript file states about itself."""

import struct
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ocfl_migration import ConversionError
from ocfl_migration.kinds.pdf.dsc import statements_of

PROGRAM = b"""%!PS-Adobe-3.0
%%Pages: (atend)
%%DocumentMedia: A3 842 1191 0 () ()
%%+ (Small one) 420 595 0 () ()
%%DocumentNeededResources: font Times-Roman
%%+ font Courier
%%EndComments
%%Page: 1 1
%%BeginDocument: inner.eps
%%Pages: 7
%%Page: 1 1
%%EOF
%%EndDocument
%%Page: 2 2
%%PageMedia: (Small one)
%%Trailer
%%Pages: 2
%%EOF
"""
EPS = b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 10 20 110 70\n%%EOF\n"


def for_dos(program, preview=b"II*\0", rest=b""):
    offsets = (30, len(program), 0, 0, 30 + len(program), len(preview))
    return struct.pack("<4s6IH", b"\xc5\xd0\xd3\xc6", *offsets, 0xFFFF) + program + preview + rest


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("dsc") / "a.ps"

    def statements(data):
        path.write_bytes(data)
        return statements_of(path)

    return statements


@pytest.mark.parametrize("line_end", [b"\n", b"\r", b"\r\n"])
def test_the_comments_of_an_included_file_do_not_count(read, line_end):
    statements = read(PROGRAM.replace(b"\n", line_end))
    assert (statements.page_count, statements.has_end) == (2, True)
    assert [statements.page_size(index) for index in (0, 1)] == [(842, 1191), (420, 595)]
    assert statements.fonts == {"Times-Roman", "Courier"}
    assert list(statements.parts) == ["header comments"]


def test_eps_for_dos_has_a_preview_and_may_have_more(read):
    statements = read(for_dos(EPS, rest=b"Nobody knows this."))
    assert (statements.page_count, statements.page_size(0), statements.has_preview) == (1, (100, 50), True)
    assert b"Nobody knows this." in statements.parts.values()


@given(st.sampled_from([PROGRAM, for_dos(EPS)]), st.integers(0, 400), st.binary(max_size=6), st.booleans())
def test_cut_or_altered_input_gives_our_own_errors(read, data, position, patch, is_cut):
    with suppress(ConversionError):
        statements = read(data[:position] + patch + (b"" if is_cut else data[position + len(patch) :]))
        assert statements.page_count is None or statements.page_count > 0
        assert statements.page_size(0) is None or min(statements.page_size(0)) > 0
