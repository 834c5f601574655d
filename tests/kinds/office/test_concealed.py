"""An output may conceal what its source conceals. The damage suite has those that conceal more."""

import pytest

from .documents import edited, losses, members, rtf, saved_as, verified

MASTER = '<style:master-page style:name="Default" style:page-layout-name="page"/>'


def content(output):
    return members(output)["content.xml"].decode()


def test_a_shape_that_the_source_hides_stays_hidden(tmp_path):
    shape = '<draw:rect draw:name="Aside" svg:width="6cm" svg:height="2cm"><text:p>Later</text:p></draw:rect>'
    page = f'<draw:page draw:master-page-name="Default">{shape}</draw:page>'
    plain = saved_as(tmp_path / "a.pptx", page, masters=MASTER)
    source = edited(plain, tmp_path / "hidden", 'name="Aside"', 'name="Aside" hidden="1"')
    assert ':display="none"' in content(verified(source))


def test_text_in_a_cell_that_the_source_merges_away_passes(tmp_path):
    row = r"\trowd{}\cellx2000{}\cellx4000\intbl Over\cell Under\cell\row\pard End\par".format
    plain = rtf(tmp_path / "plain.rtf", row("", ""))
    source = rtf(tmp_path / "merged.rtf", row(r"\clmgf", r"\clmrg"))
    cells = "<table:table-cell (.*?</table:table-cell>)<table:table-cell (.*?)</table:table-cell>"
    merged = r'<table:table-cell table:number-columns-spanned="2" \1'
    merged += r"<table:covered-table-cell \2</table:covered-table-cell>"
    output = edited(verified(plain), tmp_path / "output", cells, merged)
    assert "text" not in losses(source, output)
    assert "text" in losses(plain, output)


@pytest.mark.parametrize("extension", ["xls", "xlsx"])
def test_a_value_in_a_cell_that_the_source_merges_away_passes(tmp_path, extension):
    cells = """<table:table-cell table:number-columns-spanned="2" office:value-type="float" office:value="1"/>
<table:covered-table-cell office:value-type="float" office:value="2"/>"""
    body = f'<table:table table:name="A"><table:table-row>{cells}</table:table-row></table:table>'
    output = verified(saved_as(tmp_path / f"a.{extension}", body))
    assert 'office:value="2"' in content(output).partition("<table:covered-table-cell")[2]
