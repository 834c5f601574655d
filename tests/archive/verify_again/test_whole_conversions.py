"""What a run has stored passes again, however it was put together; and a change to any part of it fails."""

import hashlib
import io
import json
import random

import pytest
from PIL import Image

from ocfl_migration import load_rules
from tests.kinds.tables import access_files, xbase_files
from tests.support.helpers import FIXTURES, copied, job, needs, python, slow
from tests.support.objects import (
    TIFF,
    add_version,
    inventory,
    lines,
    make_object,
    picture,
    state,
    write_inventory,
)

from .earlier import archived, by_first_release, by_gocfl, converted, verified

PASSED = ([], {"passed": 1})
TABLES = {"id": "t", "formats": ["dbase", "access"], "converter": "tables"}
SPLIT = {
    "id": "Split",
    "formats": ["tiff"],
    "extension": "png",
    "many": True,
    "command": python(
        "from PIL import Image, ImageSequence\n"
        "for n, page in enumerate(ImageSequence.Iterator(Image.open(source))):\n"
        "    page.save(destination.replace('.png', f'-{n}.png'), dpi=(96, 96))"
    ),
}
KEEP_ALL = """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="@*|node()">
    <xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy></xsl:template>
  <xsl:template match="/*"><xsl:copy><xsl:attribute name="new">yes</xsl:attribute>
    <xsl:apply-templates select="@*|node()"/></xsl:copy></xsl:template>
  <xsl:template match="draft"/>
</xsl:stylesheet>"""
XML = '<?xml version="1.0"?>\n'


def stored_instead(obj, name, content):
    """As if the run that made the head version had stored other bytes under this name."""
    data, path = inventory(obj), state(obj)[name]
    old, new = (hashlib.sha512(each).hexdigest() for each in (path.read_bytes(), content))
    path.write_bytes(content)
    for block in (data["manifest"], data["versions"][data["head"]]["state"]):
        block[new] = block.pop(old)
    write_inventory(obj, data)


def migrated(obj, pool, rules):
    assert job(obj, pool, rules).ok
    return obj


def book(*seeds):
    first, *others = (Image.open(io.BytesIO(picture(seed))) for seed in seeds)
    buffer = io.BytesIO()
    first.save(buffer, "TIFF", save_all=True, append_images=others, dpi=(96, 96))
    return buffer.getvalue()


def stylesheet_rule(tmp_path, **keys):
    (tmp_path / "s.xsl").write_text(KEEP_ALL)
    options = {"stylesheet": str(tmp_path / "s.xsl")}
    return {"id": "x", "formats": ["xml"], "converter": "xslt", "options": options} | keys


@pytest.mark.parametrize("seeds", [(1, 2, 3), (1, 2, 1, 1, 3, 2, 4, 5, 6, 1, 7)], ids=["distinct", "equal"])
def test_pages_are_judged_together_even_if_the_owner_removed_some(tmp_path, pool, seeds):
    obj = migrated(make_object(tmp_path / "o", {"a.tif": book(*seeds), "b.tif": book(*seeds)}), pool, SPLIT)
    spoilt = copied(obj, tmp_path / "spoilt")
    add_version(obj, {"a-0001.png": None, "b-0001.png": None, "0.png": state(obj)["a-0003.png"].read_bytes()})
    assert verified(obj, pool) == PASSED

    stored_instead(spoilt, "a-0002.png", converted(2, "PNG", spoilt=True))
    findings, counts = verified(spoilt, pool)
    assert counts == {"failed": 1}
    assert [finding.message[:22] for finding in findings] == [f"the set of {stem}-0001.png," for stem in "ab"]
    assert "on page 2, 1 of 192 pixels differ" in findings[0].message


def test_a_rules_several_outputs_are_judged_each_on_its_own(tmp_path, pool):
    rule = {"id": "Both", "formats": ["bmp"], "output": [{"converter": "tiff"}, {"converter": "png"}]}
    obj = migrated(make_object(tmp_path / "o", {"a.bmp": picture()}), pool, rule)
    assert verified(obj, pool) == ([], {"passed": 2})
    stored_instead(obj, "a.png", converted(form="PNG", spoilt=True))
    (finding,), counts = verified(obj, pool)
    assert (finding.message[:6], counts) == ("a.png,", {"passed": 1, "failed": 1})


@pytest.mark.parametrize("stem", ["a", "a.b.database", "schema"])
def test_a_table_with_its_memo_and_its_schema(tmp_path, pool, stem):
    (block,) = xbase_files.dbt(tmp_path / "t.dbt", [b"first"])
    xbase_files.dbf(tmp_path / "t.dbf", [("NOTE", "M", 10)], [[b"%d" % block]], version=0x83)
    files = {f"{stem}.{ending}": (tmp_path / f"t.{ending}").read_bytes() for ending in ("dbf", "dbt")}
    obj = migrated(make_object(tmp_path / "o", files), pool, TABLES | {"strategy": "replace"})
    assert verified(obj, pool) == PASSED
    stored_instead(obj, f"{stem}.csv", state(obj)[f"{stem}.csv"].read_bytes().replace(b"first", b"worst"))
    (finding,), _ = verified(obj, pool)
    assert "lost cell values" in finding.message


def test_the_parts_of_a_database(tmp_path, pool):
    needs("mdb-export")
    access_files.shop(tmp_path / "shop.mdb")
    obj = migrated(
        make_object(tmp_path / "o", {"my.shop.mdb": (tmp_path / "shop.mdb").read_bytes()}), pool, TABLES
    )
    assert len(lines(obj)) > 3
    assert verified(obj, pool) == PASSED


def test_a_format_that_our_reader_recognises(tmp_path, pool):
    files = {"a.xml": b"<a>No declaration</a>"}
    obj = migrated(make_object(tmp_path / "ours", files), pool, stylesheet_rule(tmp_path))
    assert lines(obj)[0]["migration"]["sourceFormatByReader"]
    assert verified(obj, pool) == PASSED
    output = XML.encode() + files["a.xml"]
    assert (
        verified(by_gocfl(archived(tmp_path / "gocfl", files), {"b.xml": ("a.xml", output)}), pool) == PASSED
    )


@pytest.mark.slow
def test_a_book_and_the_past_of_each_of_its_pages(tmp_path, pool):
    obj = make_object(tmp_path / "o", {f"scans/{n}.bmp": picture(n) for n in (1, 2, 10)})
    migrated(obj, pool, TIFF | {"strategy": "replace"})
    stored_instead(obj, "scans/10.tif", converted(10, spoilt=True))
    merge = {"id": "Book", "formats": ["tiff"], "collect": "folder", "converter": "images-pdf"}
    migrated(obj, pool, merge | {"strategy": "replace"})
    (finding,), counts = verified(obj, pool)
    assert counts == {"passed": 3, "failed": 1}
    assert finding.message.startswith("scans/scans.pdf comes from scans/10.tif.")


def test_a_merge_that_took_in_an_output_of_the_same_run(tmp_path, pool):
    files = {"a.xml": f'{XML}<a><b href="b.bmp"/><c href="c.png"/></a>'.encode()}
    obj = make_object(tmp_path / "o", files | {"b.bmp": picture(1), "c.png": picture(2, "PNG")})
    embed = {"id": "e", "formats": ["xml"], "collect": "references", "converter": "embed"}
    migrated(obj, pool, [embed, TIFF])
    assert b"image/tiff" in state(obj)["a.migrated.xml"].read_bytes()
    assert verified(obj, pool) == ([], {"passed": 2})


def test_references_that_were_rewritten_in_the_same_run_and_later(tmp_path, pool):
    text = f'{XML}<a><b href="b.bmp"/><b href="B.BMP"/><b href="b.bmp"/><c href="c.gif"/></a>'
    files = {"a.xml": text.encode(), "b.bmp": picture(1), "c.gif": picture(2, "GIF")}
    rule = stylesheet_rule(tmp_path, verify={"preserve": ["//@href"]}, strategy="replace")
    replace = TIFF | {"strategy": "replace"}
    obj = migrated(make_object(tmp_path / "o", files), pool, [rule, replace | {"formats": ["bmp"]}])
    migrated(obj, pool, replace)
    assert state(obj)["a.xml"].read_text().count(".tif") == 4
    assert verified(obj, pool) == verified(obj, pool, rule) == ([], {"passed": 3})


def test_what_a_mets_output_states_of_rewritten_files(tmp_path, pool):
    obj = copied(FIXTURES / "mets/object", tmp_path / "o")
    rule = stylesheet_rule(tmp_path, verify={"preserve": ["//@*"]}, allow_loss=["order"], strategy="replace")
    migrated(obj, pool, [rule, FIXTURES / "mets/rules.toml"])
    assert (
        sum("references" in line["migration"] for line in lines(obj) if line["migration"]["id"] == "x") == 3
    )
    assert verified(obj, pool) == verified(obj, pool, rule) == ([], {"passed": 5})


def test_without_its_rule_an_output_made_under_preserve_is_unconfirmed_and_not_wrong(tmp_path, pool):
    rule = stylesheet_rule(tmp_path, verify={"preserve": ["//title"]})
    files = {"a.xml": f"{XML}<a><title>Dune</title><draft>Sand</draft></a>".encode()}
    obj = migrated(make_object(tmp_path / "o", files), pool, rule)
    (finding,), counts = verified(obj, pool)
    assert (finding.code, counts) == ("M016", {"unverified": 1})
    assert finding.message.endswith("give it with --rules.")
    assert verified(obj, pool, rule) == verified(obj, pool, rule | {"id": "renamed"}) == PASSED
    (finding,), _ = verified(obj, pool, rule | {"verify": {"preserve": ["//draft"]}})
    assert "lost values (//draft: missing Sand)" in finding.message


def test_without_its_rule_an_output_that_needs_a_catalog_is_unconfirmed_and_not_wrong(tmp_path, pool):
    (tmp_path / "a.dtd").write_text('<!ENTITY name "Dune">')
    (tmp_path / "catalog.xml").write_text(
        '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
        '<system systemId="urn:example:a.dtd" uri="a.dtd"/></catalog>'
    )
    command = python("open(destination, 'w').write(open(source).read() + '\\n')")
    rule = {"id": "x", "formats": ["xml"], "command": command, "extension": "xml"}
    rule["verify"] = {"catalog": str(tmp_path / "catalog.xml")}
    files = {"a.xml": f'{XML}<!DOCTYPE a SYSTEM "urn:example:a.dtd"><a>&name;</a>'.encode()}
    obj = migrated(make_object(tmp_path / "o", files), pool, rule)
    assert verified(obj, pool, rule) == PASSED
    assert verified(obj, pool)[1] == {"unverified": 1}


def test_the_users_checks_count_with_the_rules(tmp_path, pool):
    def wants_a_title(comparison):
        comparison.lost("title", f"{comparison.sources[0].name} has none")

    obj = migrated(make_object(tmp_path / "o", {"a.bmp": picture()}), pool, TIFF)
    (finding,), _ = verified(obj, pool, load_rules(TIFF, checks=[wants_a_title]))
    assert "lost title (a.bmp has none)" in finding.message


def test_the_newspaper(tmp_path, pool):
    rules = FIXTURES / "newspaper/rules.toml"
    obj = migrated(copied(FIXTURES / "newspaper/object", tmp_path / "o"), pool, rules)
    assert verified(obj, pool, rules) == ([], {"passed": 3})
    assert verified(obj, pool)[1] == {"passed": 2, "unverified": 1}


@pytest.mark.parametrize("states_numbers", [True, False])
def test_equal_pages_under_names_that_do_not_tell_their_order(tmp_path, pool, states_numbers):
    pages = {"z.png": 1, "b.png": 2, "a.png": 1}
    obj = archived(tmp_path / "o", {"a.tif": book(*pages.values())})
    outputs = {name: ("a.tif", converted(seed, "PNG")) for name, seed in pages.items()}
    by_first_release(obj, outputs, steps=[{"converter": "split", "files": 3}])
    first, second, third = lines(obj)
    for number, line in enumerate((first, second, third), 1):
        line["migration"]["names"][0] |= {"number": number} if states_numbers else {}
    second["migration"]["names"] += [second["migration"]["names"][0] | {"target": "copy.png"}]
    first["migration"]["names"] += third["migration"]["names"]
    next(obj.rglob("migration_v2.jsonl")).write_text(f"{json.dumps(first)}\n{json.dumps(second)}\n")
    assert verified(obj, pool)[1] == {"passed" if states_numbers else "not_judged": 1}


def edited_by_its_owner(obj, names, chance):
    edits = {}
    for name in chance.sample(names, 2):
        content, other = (
            state(obj)[name].read_bytes(),
            f"{chance.choice(['0', 'z', 'd/e'])}{len(edits)}-{name}",
        )
        edits |= chance.choice([{name: None}, {other: content}, {name: None, other: content}])
    add_version(obj, edits)


@pytest.mark.parametrize("seed", [0, *map(slow, range(1, 8))])
def test_pages_that_were_made_again_after_the_owners_edits(tmp_path, pool, seed):
    chance = random.Random(seed)
    obj = migrated(make_object(tmp_path / "o", {"a.tif": book(*chance.choices(range(4), k=5))}), pool, SPLIT)
    edited_by_its_owner(obj, [name for name in state(obj) if name != "a.tif"], chance)
    assert verified(obj, pool) == PASSED
    command = [word.replace("dpi=", "compress_level=0, dpi=") for word in SPLIT["command"]]
    assert job(obj, pool, SPLIT | {"command": command}, redo="Split").version
    assert verified(obj, pool) == PASSED


@pytest.mark.parametrize("seed", [0, *map(slow, range(1, 8))])
def test_parts_that_were_made_again_after_the_owners_edits(tmp_path, pool, seed):
    def table(cell):
        return xbase_files.texts(tmp_path / "t.dbf", [cell, b"\xe9"], driver=0, deleted=[1]).read_bytes()

    rule = TABLES | {"options": {"encoding": "cp850"}}
    obj = migrated(make_object(tmp_path / "o", {"a.dbf": table(b"caf\x82")}), pool, rule)
    edited_by_its_owner(obj, [name for name in state(obj) if name != "a.dbf"], random.Random(seed))
    assert verified(obj, pool) == PASSED
    assert job(obj, pool, rule | {"options": {"encoding": "cp437"}}, redo="t").version
    assert verified(obj, pool) == PASSED


def test_what_a_rule_has_come_to_require_counts_too(tmp_path, pool):
    obj = migrated(make_object(tmp_path / "o", {"a.bmp": picture(1)}), pool, TIFF)
    assert verified(obj, pool, TIFF | {"require": {"colour": "RGB"}}) == PASSED
    (finding,), counts = verified(obj, pool, TIFF | {"require": {"colour": "CMYK"}})
    assert (finding.code, counts) == ("M014", {"failed": 1})
    assert 'requires colour = "cmyk"' in finding.message.lower()
