"""No reference that resolved before dangles after."""

import base64
import hashlib
import posixpath
from urllib.parse import unquote

import pytest
from lxml import etree

from ocfl_migration import check
from tests.support.helpers import FIXTURES, assert_records_fit_schemas, assert_valid, by_path, copied, job
from tests.support.objects import (
    TIFF,
    add_version,
    broken_picture,
    lines,
    make_object,
    picture,
    snapshot,
    state,
)
from tests.support.warm import migrate, plan

REPLACE = TIFF | {"strategy": "replace"}
HREF = "{http://www.w3.org/1999/xlink}href"
XML = '<?xml version="1.0"?>'


def texts(obj):
    return {name: path.read_bytes() for name, path in state(obj).items()}


def assert_mets_is_true(obj):
    files = texts(obj)
    entries = list(etree.fromstring(files["mets.xml"]).iter("{*}file"))
    assert len(entries) == 4
    for entry in entries:
        name = unquote(entry[0].get(HREF))
        assert entry.get("SIZE") == str(len(files[name]))
        assert (
            entry.get("CHECKSUM")
            == hashlib.new(entry.get("CHECKSUMTYPE").replace("-", ""), files[name]).hexdigest()
        )
        assert (
            entry.get("MIMETYPE") == {"tif": "image/tiff", "bmp": "image/bmp", "xml": "text/xml"}[name[-3:]]
        )
        if name.endswith("xml"):
            assert f"images/{etree.fromstring(files[name]).findtext('.//{*}fileName')}" in files


@pytest.mark.parametrize("strategy", ["replace", "folder"])
def test_a_mets_package(tmp_path, strategy):
    obj = copied(FIXTURES / "mets/object", tmp_path / "o")
    rules = FIXTURES / "mets/rules.toml" if strategy == "replace" else TIFF | {"strategy": strategy}
    induced = {
        file.path for file in plan(obj, rules).files if (file.outcome, file.rule) == ("planned", "references")
    }
    assert induced == {"mets.xml", "alto/page1.xml", "alto/page2.xml"}
    old = texts(obj)
    assert migrate(obj, rules).counts["migrated"] == 5
    assert_mets_is_true(obj)
    assert "images/page 1.bmp" not in state(obj)
    if strategy == "replace":
        assert texts(obj)["alto/page1.xml"] == old["alto/page1.xml"].replace(b".bmp", b".tif")
    changed = [
        a
        for a, b in zip(old["mets.xml"].splitlines(), texts(obj)["mets.xml"].splitlines(), strict=True)
        if a != b
    ]
    assert all(b"mets:file " in line or b"images/" in line for line in changed)
    assert sum(line["migration"]["id"] == "references" for line in lines(obj)) == 3
    assert migrate(obj, rules).counts["versions"] == 0
    assert check(obj, strict=True).ok
    assert_valid(obj)
    assert_records_fit_schemas(obj)


def test_with_one_image_failing_its_group_is_unchanged(tmp_path):
    obj = add_version(
        copied(FIXTURES / "mets/object", tmp_path / "o"),
        {"images/page 2.bmp": broken_picture(), "loose.bmp": picture()},
    )
    before = texts(obj)
    files = by_path(migrate(obj, FIXTURES / "mets/rules.toml"))
    assert "held back: it is linked with images/page 2.bmp" in files["images/page 1.bmp"].reason
    after = texts(obj)
    assert (before.pop("loose.bmp"), after.pop("loose.tif")) and after == before


def test_the_newspaper(tmp_path):
    obj = copied(FIXTURES / "newspaper/object", tmp_path / "o")
    old, rules = texts(obj), FIXTURES / "newspaper/rules.toml"
    result = migrate(obj, rules)
    files = texts(obj)
    assert set(files) == {
        "newspapers/courier.record.xml",
        "articles/lighthouse.record.xml",
        "descriptions/courier.locator.xml",
    }, result.files
    article, *images = (
        link.get(HREF) for link in etree.fromstring(files["newspapers/courier.record.xml"]).iter("Link")
    )
    assert posixpath.normpath(f"newspapers/{article}") in files
    assert [base64.b64decode(url.partition(",")[2]) for url in images] == [
        old["images/page1.tif"],
        old["images/page2.tif"],
    ]
    assert etree.fromstring(files["descriptions/courier.locator.xml"]).findtext("Location") in files
    line = next(line["migration"] for line in lines(obj) if "newspapers" in line["path"])
    assert line["sources"] == [
        f"v1/content/{name}" for name in ("newspapers/courier.xml", "images/page1.tif", "images/page2.tif")
    ]
    assert migrate(obj, rules).counts["versions"] == 0
    assert_valid(obj)
    assert_records_fit_schemas(obj)


def test_images_are_migrated_before_they_are_embedded_and_a_failure_holds_the_newspaper(tmp_path):
    rules = [
        FIXTURES / "newspaper/rules.toml",
        {"id": "png", "formats": ["tiff"], "converter": "png", "strategy": "replace"},
    ]
    good = copied(FIXTURES / "newspaper/object", tmp_path / "good")
    assert migrate(good, rules).ok
    assert texts(good)["newspapers/courier.record.xml"].count(b"data:image/png;base64,") == 2
    bad = copied(FIXTURES / "newspaper/object", tmp_path / "bad")
    add_version(bad, {"images/page2.tif": picture(form="TIFF")[:300]})
    before = snapshot(bad)
    newspaper = by_path(migrate(bad, rules))["newspapers/courier.xml"]
    assert (newspaper.code, "images/page2.tif" in newspaper.reason) == ("part-missing", True)
    assert snapshot(bad) == before


@pytest.mark.parametrize(
    ("name", "before", "after", "encoding"),
    [
        (
            "p.html",
            '<html><body>é<IMG SRC=img/a%20b.bmp?x=1#top alt="b.bmp"><!-- img/c.bmp -->',
            '<html><body>é<IMG SRC=img/a%20b.tif?x=1#top alt="b.bmp"><!-- img/c.bmp -->',
            "cp1252",
        ),
        (
            "d/p.html",
            "<html>\r\n<img srcset='../img/a%20b.bmp 2x, x.png 1x'><a href=\"/img/a b.bmp\">",
            None,
            "utf-8",
        ),
        (
            "p.html",
            "<html>ü\n<style>p { background: url( 'img/a b.bmp' ) }</style><p "
            'style="background:url(./img/a%20b.bmp)">',
            None,
            "utf-8-sig",
        ),
        ("s.css", 'p { background: URL("img/a b.bmp") }', None, "utf-8"),
        (
            "a.xml",
            '<?xml version="1.0" encoding="UTF-16"?><a xmlns:l="http://www.w3.org/1999/xlink" '
            "t=\"ü>\">ä<b l:href = 'img/a b.bmp'/></a>",
            None,
            "utf-16",
        ),
        (
            "a.xml",
            '<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE a [<!ENTITY e "<c/>">]>'
            '<a>é&e;<scan>\n img/a b.bmp </scan><b file="img\\a b.bmp"/></a>',
            None,
            "latin-1",
        ),
    ],
)
def test_only_the_reference_changes(tmp_path, pool, name, before, after, encoding):
    obj = make_object(tmp_path / "o", {"img/a b.bmp": picture(), name: before.encode(encoding)})
    job(obj, pool, REPLACE | {"references": ["//scan", "//@file"]})
    assert set(state(obj)) == {"img/a b.tif", name}
    assert texts(obj)[name] == (after or before.replace(".bmp", ".tif")).encode(encoding)


@pytest.mark.parametrize("strategy", ["replace", "folder"])
@pytest.mark.parametrize(
    ("name", "text", "why"),
    [
        ("p.html", "<html><script>show('img/' + 'a.bmp')</script>", "script"),
        ("code.js", "show('img/a.bmp')", "script"),
        ("p.html", "<html><base href='img/'><img src='a.bmp'>", "<base>"),
        (
            "a.xml",
            f'{XML}<a href="img/a.bmp"><Signature xmlns="http://www.w3.org/2000/09/xmldsig#"/></a>',
            "signed",
        ),
        ("a.xml", f'{XML}<a href="img/a.bmp"><b></a>', "not well-formed"),
        (
            "a.xml",
            f'{XML}<file xmlns="http://www.loc.gov/METS/" CHECKSUM="0" CHECKSUMTYPE="TIGER"><FLocat '
            'href="img/a.bmp"/></file>',
            "TIGER",
        ),
    ],
)
def test_a_reference_that_cannot_be_rewritten_keeps_its_target(tmp_path, pool, strategy, name, text, why):
    obj = make_object(tmp_path / "o", {"img/a.bmp": picture(), name: text.encode()})
    reason = by_path(job(obj, pool, TIFF | {"strategy": strategy}))["img/a.bmp"].reason
    assert set(state(obj)) == {"img/a.bmp", "img/a.tif", name}
    assert "stays in the state" in reason
    assert why in reason
    assert texts(obj)[name] == text.encode()


@pytest.mark.parametrize("strategy", ["replace", "folder"])
def test_files_that_refer_to_each_other(tmp_path, pool, strategy):
    (tmp_path / "s.xsl").write_text(
        '<stylesheet version="1.0" xmlns="http://www.w3.org/1999/XSL/Transform"><template match="/*">'
        '<element name="new" namespace=""><copy-of select="@*"/></element></template></stylesheet>'
    )
    obj = make_object(
        tmp_path / "o",
        {"a.xml": f'{XML}<old href="b.xml"/>'.encode(), "b.xml": f'{XML}<old href="a.xml#top"/>'.encode()},
    )
    rule = {
        "id": "r",
        "formats": ["xml"],
        "converter": "xslt",
        "options": {"stylesheet": str(tmp_path / "s.xsl")},
    }
    rule |= {"name": "{stem}2.xml", "strategy": strategy}
    assert job(obj, pool, rule).version == "v2"
    files = texts(obj)
    assert len(files) == (2 if strategy == "replace" else 4)
    for name, data in files.items():
        goal = posixpath.normpath(
            posixpath.join(posixpath.dirname(name), etree.fromstring(data).get("href").partition("#")[0])
        )
        assert (etree.fromstring(files[goal]).tag, goal[0] != name[0]) == ("new", True)
    assert job(obj, pool, rule).version is None


def test_a_checksum_in_a_signed_file_freezes_what_it_covers(tmp_path, pool):
    signed = f'{XML}<file xmlns="http://www.loc.gov/METS/" SIZE="1"><FLocat href="p.html"/><Signature xmlns="http://www.w3.org/2000/09/xmldsig#"/></file>'
    files = {"a.bmp": picture(), "p.html": b"<html><img src='a.bmp'>", "mets.xml": signed.encode()}
    obj = make_object(tmp_path / "o", files)
    job(obj, pool, REPLACE)
    assert files.items() < texts(obj).items()
