"""Sound documents of other writers than Microsoft's, or with rarer features, migrate."""

import re
import struct

import pytest

from ocfl_migration import Limits
from ocfl_migration.kinds.office.document import Cell, Place, StoryKind
from ocfl_migration.kinds.office.read.documents import read_document
from ocfl_migration.kinds.office.read.excel.anchors import Anchor, Grid
from ocfl_migration.kinds.office.read.excel.biff import Record, Type
from ocfl_migration.kinds.office.read.excel.formulas import decode
from ocfl_migration.kinds.office.read.excel.link_table import LinkTable
from ocfl_migration.kinds.office.read.formula_text import parse_openformula
from ocfl_migration.kinds.office.values import is_same_value
from tests.support.compound import tree_of
from tests.support.verdicts import identified

from .documents import (
    MAP,
    by_libreoffice_alone,
    cell,
    content,
    edited,
    frame,
    image,
    losses,
    members,
    repacked,
    rewritten,
    rtf,
    saved_as,
    sheet,
    verified,
)


def read(path):
    return read_document(path, identified(path).pronom, Limits())


def wide(text):
    return text.encode("utf-16-le")


def replaced(source, stream, old, new):
    return rewritten(source, stream, lambda data: data.replace(old, new))


def with_a_shape(path, shape):
    return saved_as(
        path,
        sheet("Dues", cell("Paid").replace("<text:p>", shape + "<text:p>")) + sheet("All rates", cell(1)),
    )


@pytest.mark.parametrize(("code_page", "text"), [(1252, "Æ”"), (1251, "Ж”")])
def test_a_font_of_the_default_character_set(tmp_path, code_page, text):
    source = tmp_path / "a.rtf"
    fonts = r"{\fonttbl{\f0\fnil\fcharset1{\*\panose 02}Arial;}{\f1\fnil\fcharset161 Arial;}}"
    source.write_text(rf"{{\rtf1\ansi\ansicpg{code_page}\deff0{fonts}\f0\'c6\'94\f1\'c6\par}}")
    assert text + "Ζ" in re.sub("<[^>]*>", "", content(verified(source)))


def test_a_list_that_is_defined_outside_its_table_is_no_text(tmp_path):
    level = r"{\listlevel{\leveltext \'02\'00.}{\levelnumbers \'01}}"
    document = read(rtf(tmp_path / "a.rtf", rf"{{\list{level}{{\listname Points;}}}}Minutes\par"))
    assert document.stories[Place(StoryKind.BODY)][0].texts == ("Minutes",)


def test_fields_that_are_named_in_french(tmp_path):
    body = """<text:p>Page <text:page-count>1</text:page-count>:
<text:a xlink:href="http://example.org/deed">acte</text:a></text:p>"""
    source = saved_as(tmp_path / "a.doc", body)
    replaced(source, "WordDocument", wide("NUMPAGES"), wide("NBPAGES "))
    replaced(source, "WordDocument", wide("HYPERLINK"), wide("LIENHYPER"))
    (paragraph,) = read(source).stories[Place(StoryKind.BODY)][0].paragraphs
    assert (paragraph.text, paragraph.runs[-1].link) == ("Page ⟦page⟧: acte", "http://example.org/deed")
    verified(source)


def test_a_nul_in_a_text_does_not_become_a_page_number(tmp_path):
    source = saved_as(tmp_path / "a.doc", "<text:p>𝄞 Third## year</text:p>")
    replaced(source, "WordDocument", wide("##"), bytes(4))
    assert "text" in losses(source, by_libreoffice_alone(source, "text", "odt"))
    assert "𝄞 Third year" in re.sub("<[^>]*>", "", content(verified(source)))


def test_a_link_from_a_shape_to_a_sheet(tmp_path):
    link = f"""<draw:a xlink:href="#'All rates'.A1">{frame(image(MAP), "")}</draw:a>"""
    source = with_a_shape(tmp_path / "a.xls", link)
    output = verified(source)
    assert read(source).shape_links == ["#All rates.A1"]
    assert "links" in losses(source, edited(output, tmp_path / "b", r"\.A1\"", '.B1"'))


def test_a_drawing_that_is_not_marked_as_a_container(tmp_path):
    source = with_a_shape(tmp_path / "a.xls", frame(image(MAP), ""))
    verified(replaced(source, "Workbook", b"\x0f\x00\x02\xf0", b"\x00\x00\x02\xf0"))


def test_the_footer_of_a_custom_view_is_not_that_of_its_sheet(tmp_path):
    records = ((Type.VIEW_BEGIN, bytes(64)), (Type.FOOTER, b"\5\0\0Draft"), (Type.VIEW_END, b"\1\0"))
    view = b"".join(struct.pack("<HH", kind, len(data)) + data for kind, data in records)
    source = saved_as(tmp_path / "a.xls", sheet("Dues", cell(1)))
    end = b"\x0a\0\0\0"
    rewritten(source, "Workbook", lambda data: (view + end).join(data.rsplit(end, 1)))
    assert "a custom view" in read(source).inner_parts
    verified(source)


@pytest.mark.parametrize(
    ("anchor", "moved"),
    [
        ((1, 0, 1, 0, 2, 0, 2, 0), None),
        ((1, 0, 4, 0, 2, 0, 7, 1), None),  # it reaches into a row that shows
        ((1, 0, 4, 9, 2, 0, 7, 0), (1, 0, 7, 0, 2, 0, 7, 6)),
        ((8, 5, 1, 0, 9, 500, 2, 0), (10, 0, 1, 0, 10, 16, 2, 0)),
        ((4, 2277, 0, 0, 5, 0, 0, 0), (4, 1007, 0, 0, 4, 1023, 0, 6)),
    ],
)
def test_a_shape_in_hidden_rows_or_columns_gets_an_area(anchor, moved):
    grid = Grid()
    grid.read(Type.COLUMNS, struct.pack("<5H", 8, 9, 900, 0, 1))
    for row in range(4, 7):
        grid.read(Type.ROW, struct.pack("<H10xH", row, 0x20))
    assert grid.with_an_area(Anchor(*anchor)) == (moved or anchor)


def test_a_link_by_dynamic_data_exchange():
    records = [
        Record(Type.SUPPORTING_BOOK, b"\0\0\x08\0\0MTX\x03DATA", []),
        Record(Type.EXTERNAL_NAME, bytes(6) + b"\4\0Rate", []),
        Record(Type.EXTERNAL_SHEETS, struct.pack("<2H2h", 1, 0, -2, -2), []),
    ]
    formula = decode(struct.pack("<BHI", 0x39, 0, 1), b"", LinkTable(records, []), "")
    assert formula == parse_openformula('of:=DDE("MTX";"DATA";"Rate")', "")


def test_not_a_number_equals_only_itself():
    nan = Cell(float("nan"))
    assert [is_same_value(*pair) for pair in ((nan, nan), (nan, Cell(0.0)), (Cell(0.0), nan))] == [
        True,
        False,
        False,
    ]


@pytest.mark.parametrize("has_drawing", [True, False])
def test_the_texts_of_smart_art_are_read(good, tmp_path, has_drawing):
    text = '<p xmlns="a"><r><t>{}</t></r></p>'
    parts = members(good("pptx")[0])
    graphic = '<p:graphicFrame><a:graphic><a:graphicData><relIds r:dm="data"/></a:graphicData></a:graphic>'
    links = "".join(
        f'<Relationship Id="{name}" Target="../diagrams/{name}.xml"/>' for name in ("data", "drawing")
    )
    slide, relationships = "ppt/slides/slide2.xml", "ppt/slides/_rels/slide2.xml.rels"
    parts[slide] = parts[slide].decode().replace("</p:spTree>", f"{graphic}</p:graphicFrame></p:spTree>")
    parts[relationships] = (
        parts[relationships].decode().replace("</Relationships>", links + "</Relationships>")
    )
    parts["ppt/diagrams/data.xml"] = f'<m><pt>{text.format("Point")}</pt><dataModelExt relId="drawing"/></m>'
    if has_drawing:
        parts["ppt/diagrams/drawing.xml"] = f"<drawing><sp>{text.format('Drawn')}</sp></drawing>"
    stories = read(repacked(tmp_path / "a.pptx", parts)).stories[Place(StoryKind.SLIDE, 2)]
    assert [story.texts for story in stories] == [("Future",), ("Drawn" if has_drawing else "Point",)]


def test_a_dropped_equation_names_the_remedy(good, tmp_path):
    source, output = good("docx")
    equation = '<m:oMath xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math"/><w:sectPr'
    with_equation = edited(source, tmp_path / "a", "<w:sectPr", equation)
    assert "libreoffice-math" in losses(with_equation, output)["embedded objects"]


def test_a_paragraph_style_inherits_nothing_from_a_character_style(tmp_path):
    source = rtf(
        tmp_path / "a.rtf",
        r"{\stylesheet{\s0 Normal;}{\s1\sbasedon0 Item;}{\*\cs2\super Mark;}}\s1 Flat {\cs2\super up}\par",
    )
    source = by_libreoffice_alone(source, "text", "doc")

    def rebased(tables):
        (sheet_start,) = struct.unpack_from("<I", main, 0x9A + 8)
        position = sheet_start + 2 + struct.unpack_from("<H", tables, sheet_start)[0]
        starts = []
        for _ in range(struct.unpack_from("<H", tables, sheet_start + 2)[0]):
            starts.append(position)
            position += 2 + struct.unpack_from("<H", tables, position)[0]
        mark, item = (
            sum(start < tables.index(wide(name)) for start in starts) - 1 for name in ("Mark", "Item")
        )
        return tables[: starts[item] + 4] + struct.pack("<H", mark << 4 | 1) + tables[starts[item] + 6 :]

    main = tree_of(source.read_bytes())["WordDocument"]
    (paragraph,) = read(rewritten(source, "1Table", rebased)).stories[Place(StoryKind.BODY)][0].paragraphs
    assert [bool(run.emphasis) for run in paragraph.runs] == [False, True]
