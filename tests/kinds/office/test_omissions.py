"""What LibreOffice drops, hides, rounds or cannot open is kept by `odf`, and refused in a user's command."""

import base64
import random
import re
import struct

import olefile
import pytest

from ocfl_migration import ConversionError, Limits
from ocfl_migration.kinds.office.convert.compound import extracted
from ocfl_migration.kinds.office.convert.objects import restore_objects
from ocfl_migration.kinds.office.convert.package import write
from ocfl_migration.kinds.office.read.documents import read_document
from ocfl_migration.kinds.office.read.odf.package import Package
from tests.support.compound import compound, tree_of
from tests.support.helpers import needs, shared, tool
from tests.support.verdicts import converted, identified

from .documents import (
    MAP,
    by_libreoffice_alone,
    cell,
    content,
    edited,
    losses,
    members,
    rewritten,
    saved_as,
    sheet,
    verified,
    with_streams,
)

ANCHOR = re.compile(rb"(\x00\x00\x10\xf0\x12\x00\x00\x00..)(.{16})", re.DOTALL)
FORMULA_RESULT = re.compile(rb"(\x06\x00.\x00\x00\x00.\x00..).{8}", re.DOTALL)
EMPTY_TEXT = b"\x03\0\0\0\0\0\xff\xff"
PAINTBRUSH = bytes.fromhex("0a00030000000000c000000000000046")


def printed(output, group):
    needs("pdftotext")
    return tool("pdftotext", by_libreoffice_alone(output, group, "pdf"), "-").decode()


def copied(name, folder):
    source = shared(f"data/{name}")
    (folder / source.name).write_bytes(source.read_bytes())
    return folder / source.name


@pytest.mark.parametrize("corners", [(1, 0, 3, 9, 4, 0, 3, 9), (2, 900, 3, 0, 2, 850, 7, 0)])
def test_flat_comments_and_text_boxes_stay(tmp_path, corners):
    size = 'svg:width="4cm" svg:height="2cm"'
    box = f"<draw:frame {size}><draw:text-box><text:p>Withdrawn</text:p></draw:text-box></draw:frame>"
    comment = f"<office:annotation {size}><text:p>Checked</text:p></office:annotation>"
    source = saved_as(
        tmp_path / "a.xls", sheet("Dues", cell("Paid").replace("<text:p>", comment + box + "<text:p>"))
    )
    flat = struct.pack("<8H", *corners)
    rewritten(source, "Workbook", lambda data: ANCHOR.sub(lambda found: found[1] + flat, data))
    assert "text" in losses(source, by_libreoffice_alone(source, "sheet", "ods"))
    output = verified(source)
    assert re.findall("Checked|Withdrawn", content(output)) == ["Checked", "Withdrawn"]
    assert "Withdrawn" not in printed(output, "sheet")  # as in Excel


def test_a_text_box_with_an_area_may_not_be_hidden(tmp_path):
    box = '<draw:frame svg:width="4cm" svg:height="2cm"><draw:text-box><text:p>Due</text:p></draw:text-box>'
    source = saved_as(
        tmp_path / "a.xls", sheet("Dues", cell("Paid").replace("<text:p>", box + "</draw:frame><text:p>"))
    )
    hidden = edited(verified(source), tmp_path / "b", " draw:z-index", ' draw:display="none" draw:z-index')
    assert "text" in losses(source, hidden)


def test_slides_whose_ids_are_above_the_stated_seed(good, tmp_path):
    source = with_streams(good("ppt")[0], tmp_path / "a.ppt", {})
    (edit,) = struct.unpack_from("<I", tree_of(source.read_bytes())["Current User"], 16)
    rewritten(source, "PowerPoint Document", lambda data: data[: edit + 28] + b"\2\0\0\0" + data[edit + 32 :])
    before = source.read_bytes()
    assert "Future" in content(verified(source))
    assert source.read_bytes() == before


def lotus(path, *numbers):
    records = (struct.pack("<2HB2Hd", 14, 13, 0xFF, column, 0, each) for column, each in enumerate(numbers))
    path.write_bytes(
        struct.pack("<3H", 0, 2, 0x406)
        + struct.pack("<2H4H", 6, 8, 0, 0, 9, 0)
        + b"".join(records)
        + b"\1\0\0\0"
    )
    return path


def test_lotus_keeps_its_digits_even_where_neighbours_round_alike(tmp_path):
    needs("soffice")
    numbers = (0.1496347509126205, 0.1496347509999, 0.14963475, 123456789.25)
    source = lotus(tmp_path / "a.wk1", *numbers)
    output = converted(source, "odf")
    assert tuple(map(float, re.findall('office:value="([^"]*)"', content(output)))) == numbers
    assert not losses(source, output)
    assert list(losses(source, edited(output, tmp_path / "b", "0.1496347509999", "0.14963475"))) == [
        "precision"
    ]


def with_results(tmp_path, formulas, *results):
    """A workbook with 3 in its first cell, and these saved results."""
    source = saved_as(tmp_path / "a.xls", sheet("Dues", cell(3), *(cell(3, formula) for formula in formulas)))
    stored = (struct.pack("<d", each) if each != EMPTY_TEXT else each for each in results)
    return rewritten(
        source, "Workbook", lambda data: FORMULA_RESULT.sub(lambda found: found[1] + next(stored), data)
    )


def values(output):
    return [float(value) for value in re.findall('office:value="([^"]*)"', content(output))]


def test_results_that_were_never_saved_are_calculated(tmp_path):
    assert values(verified(with_results(tmp_path, ["[.A1]*2", "[.A1]"], EMPTY_TEXT, EMPTY_TEXT))) == [3, 6, 3]


def test_outdated_results_stay_as_they_were_saved(tmp_path):
    assert values(verified(with_results(tmp_path, ["[.A1]", "SUM([.A1:.B1])"], 1, 2))) == [3, 1, 2]


@pytest.mark.parametrize(
    ("formulas", "results"),
    [
        (["[.A1]", "SUM([.A1:.B1])"], [3, 2]),  # nothing shows that it is outdated
        (["[.A1]", "COUNTIF([.A1:.B1];3)"], [1, 1]),  # each program counts in its own way
        (["[.A1]", "[.A1]*2"], [3, EMPTY_TEXT]),  # the other has a result
        (["[.A1]*10000000"], [30000001]),
    ],
)
def test_any_other_new_result_is_not_covered_up(tmp_path, formulas, results):
    source = with_results(tmp_path, formulas, *results)
    assert losses(source, converted(source, "odf")).keys() & {"cell values", "precision"}


def _with_an_object(path):
    stored = base64.b64encode(compound({"": PAINTBRUSH, "\x01Ole10Native": b"\4\0\0\0Seal"})).decode()
    frame = f"""<draw:frame text:anchor-type="as-char" svg:width="3cm" svg:height="2cm"><draw:object-ole>
<office:binary-data>{stored}</office:binary-data></draw:object-ole><draw:image>
<office:binary-data>{base64.b64encode(MAP).decode()}</office:binary-data></draw:image></draw:frame>"""
    if path.suffix == ".xls":
        return saved_as(path, sheet("Dues", cell("Sealed").replace("<text:p>", frame + "<text:p>")))
    return saved_as(path, f"<text:p>Sealed{frame}</text:p>")


@pytest.mark.parametrize("name", ["a.doc", "a.xls"])
def test_an_object_goes_back_behind_its_picture(tmp_path, name):
    source = _with_an_object(tmp_path / name)
    document = read_document(source, identified(source).pronom, Limits())
    dropped = edited(verified(source), tmp_path / "b", "<draw:object-ole [^>]*>", "")
    assert "embedded objects" in losses(source, dropped)
    package = Package(members(dropped))
    assert restore_objects(document, package) == 1
    assert restore_objects(document, package) == 0
    write(package, dropped)
    assert not losses(source, dropped)
    name = re.search('<draw:object-ole [^>]*href="./([^"]*)"', content(dropped))[1]
    assert tree_of(members(dropped)[name])[""] == PAINTBRUSH


@pytest.mark.slow
def test_the_uncompressed_objects_of_a_presentation(tmp_path):
    output = verified(copied("corpus/office-examples/powerpoint4-mac/unc-+oxford2001.ppt", tmp_path))
    assert content(output).count("<draw:object-ole ") == 7


@pytest.mark.slow
def test_a_paragraph_whose_mark_or_style_is_hidden_shows(tmp_path):
    text = printed(verified(copied("wild/office/poi-Bug53380_3.doc", tmp_path)), "text")
    assert "[The IR spectrum would be presented.]" in text


def _tree(generator, depth):
    tree = {"": generator.randbytes(16)}
    for number in range(generator.randrange(6)):
        size = generator.choice([0, 1, 63, 64, 65, 512, 4095, 4096, 4097, 70_000])
        name = generator.choice(["a", "Book", "\x01Ole"]) + str(number)
        tree[name] = _tree(generator, depth - 1) if depth and number % 3 == 2 else generator.randbytes(size)
    return tree


@pytest.mark.parametrize("seed", range(20))
def test_a_storage_becomes_a_container(seed):
    tree = _tree(random.Random(seed), 2)
    container = extracted(compound({"Pool": {"_1": tree, "_2": {"Other": b"x"}}}), "Pool/_1")
    olefile.OleFileIO(container.ljust(1536, b"\0"), raise_defects=olefile.DEFECT_POTENTIAL).close()
    assert tree_of(container.ljust(1536, b"\0")) == tree


@pytest.mark.parametrize(
    ("offset", "data", "place"), [(30, b"\xff\x7f", "at byte 30"), (44, b"\xff" * 4, "at byte")]
)
def test_a_false_header_is_damage_with_its_place(good, tmp_path, offset, data, place):
    whole = good("doc")[0].read_bytes()
    (tmp_path / "a.doc").write_bytes(whole[:offset] + data + whole[offset + len(data) :])
    with pytest.raises(ConversionError, match=place) as error:
        read_document(tmp_path / "a.doc", "fmt/40", Limits())
    assert error.value.code == "unreadable"
