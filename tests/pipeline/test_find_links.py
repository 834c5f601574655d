"""An original leaves its name only if no text of the object mentions it afterwards."""

import errno
import hashlib
import unicodedata
from html import unescape
from urllib.parse import unquote

import pytest
from lxml import etree

from ocfl_migration.store.backends.local import LocalStorage
from tests.support.helpers import by_path, job
from tests.support.objects import TIFF, make_object, picture
from tests.support.packages import contents

REPLACE = TIFF | {"strategy": "replace"}
DECOMPOSED = unicodedata.normalize("NFD", "é")


def page(source, charset="utf-8"):
    return f'<!DOCTYPE html><html><meta charset="{charset}"><img src="{source}">'


@pytest.mark.parametrize(
    ("image", "old", "new", "label", "encoding"),
    [
        ("IMG/A.BMP", "img/a.bmp", "IMG/A.tif", "utf-8", "utf-8"),
        (f"{DECOMPOSED}.bmp", "%C3%A9.bmp", "e%CC%81.tif", "utf-8", "utf-8"),
        ("é.bmp", f"{DECOMPOSED}.bmp", "%C3%A9.tif", "utf-8", "utf-8"),
        ("img/a b.bmp", "img\\a%20b.bmp", "img\\a%20b.tif", "utf-8", "utf-8"),
        ("a b.bmp", "a+b.bmp", "a+b.tif", "utf-8", "utf-8"),
        ("a+b.bmp", "a+b.bmp", "a+b.tif", "utf-8", "utf-8"),
        ("é.bmp", "%E9.bmp", "%C3%A9.tif", "utf-8", "utf-8"),
        ("a–b.bmp", "a–b.bmp", "a%E2%80%93b.tif", "iso-8859-1", "cp1252"),
        ("a–b.bmp", "a–b.bmp", "a%E2%80%93b.tif", "utf-8", "cp1252"),
        ("Ãé.bmp", "Ãé.bmp", "%C3%83%C3%A9.tif", "iso-8859-1", "utf-8"),
    ],
)
def test_a_reference_is_resolved_as_a_browser_would(tmp_path, pool, image, old, new, label, encoding):
    obj = make_object(tmp_path / "o", {image: picture(), "p.html": page(old, label).encode(encoding)})
    job(obj, pool, REPLACE)
    assert image not in contents(obj)
    assert contents(obj)["p.html"] == page(new, label).encode(encoding)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("p.html", page("file:///opt/scans/img/a%20b.bmp").encode()),
        ("p.html", page("C:\\Scans\\IMG\\A B.BMP").encode()),
        ("p.html", page("p.html?show=a+b.bmp").encode()),
        ("p.html", page("img/a b.bmp").encode() + b"<!-- was a b.bmp -->"),
        ("s.css", b"p { background: url(img/a\\000020b.bmp) }"),
        ("t.xml", b'<?xml version="1.0"?><TEI><graphic url="img/a&#32;b.bmp"/></TEI>'),
        ("list.csv", "id;file\r\n1;img\\a b.bmp\r\n".encode("utf-16")),
        ("play.m3u", b"#EXTM3U\nimg/a b.bmp\n"),
        ("README", b"x" * (2 << 20) + b" img/a b.bmp"),
        ("img/a b.bmp.xmp", b"<x/>"),
        ("img/a b.bmp.sig", picture(form="PNG")),
        ("p.html", b'<!DOCTYPE html><html><textarea><img src="img/a b.bmp"></textarea>'),
        ("p.html", b'<!DOCTYPE html><html><link href="img/a b.bmp" integrity="sha256-AAAA">'),
        ("x.xml", b'<?xml version="1.0"?><stream size="1"><location href="img/a b.bmp"/></stream>'),
        (
            "x.xml",
            b'<?xml version="1.0"?><stream><location href="img/a b.bmp"/><checksum>1</checksum></stream>',
        ),
        ("x.xml", b'<?xml version="1.0"?><graphic href="img/a b.bmp" mime-subtype="bmp"/>'),
        ("x.xml", b'<?xml version="1.0"?><clip href="img/a b.bmp" length="12"/>'),
        ("named-wrongly.jpg", b"see a b.bmp\n"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("strategy", ["replace", "folder"])
def test_a_mention_keeps_the_original_and_is_named(tmp_path, pool, strategy, name, content):
    files = {"img/a b.bmp": picture(0), name: content}
    obj = make_object(tmp_path / "o", files | {"img/c.bmp": picture(1)})
    reason = by_path(job(obj, pool, TIFF | {"strategy": strategy}))["img/a b.bmp"].reason
    assert f"the original stays in the state: {name}" in reason
    assert contents(obj).items() > files.items()
    assert "img/c.bmp" not in contents(obj)


@pytest.mark.parametrize("href", ["R&amp;D.bmp", "R&#38;D.bmp", "&#x52;%26D.bmp"])
def test_an_escaped_name_in_a_processing_instruction_is_followed(tmp_path, pool, href):
    document = f'<?xml version="1.0"?><?xml-stylesheet href="{href}"?><d/>'
    obj = make_object(tmp_path / "o", {"R&D.bmp": picture(), "d.xml": document.encode()})
    job(obj, pool, REPLACE)
    files = contents(obj)
    instruction = etree.fromstring(files["d.xml"]).getprevious()
    assert "R&D.bmp" not in files
    assert unquote(unescape(instruction.get("href"))) in files


def test_two_files_that_differ_only_in_case_both_stay(tmp_path, pool):
    files = {"a.BMP": picture(0), "A.bmp": picture(1), "p.html": page("a.bmp").encode()}
    obj = make_object(tmp_path / "o", files)
    job(obj, pool, REPLACE)
    assert contents(obj).items() > files.items()


def test_a_stated_checksum_of_a_page_keeps_that_page_as_it_is(tmp_path, pool):
    html = page("a.bmp").encode()
    files = {
        "a.bmp": picture(),
        "p.html": html,
        "log.txt": f"got {hashlib.sha256(html).hexdigest()}".encode(),
    }
    obj = make_object(tmp_path / "o", files)
    assert "log.txt states its checksum" in by_path(job(obj, pool, REPLACE))["a.bmp"].reason
    assert contents(obj).items() > files.items()


def test_a_mention_in_an_output_counts(tmp_path, pool):
    (tmp_path / "s.xsl").write_text(
        '<stylesheet version="1.0" xmlns="http://www.w3.org/1999/XSL/Transform"><template match="/*">'
        '<element name="new" namespace=""><value-of select="."/></element></template></stylesheet>'
    )
    rule = {"id": "x", "formats": ["xml"], "converter": "xslt", "strategy": "replace"}
    rule["options"] = {"stylesheet": str(tmp_path / "s.xsl")}
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "d.xml": b'<?xml version="1.0"?><old>a.bmp</old>'})
    job(obj, pool, [REPLACE, rule])
    assert (b"<new>a.bmp" in contents(obj)["d.xml"], "a.bmp" in contents(obj)) == (True, True)


def test_a_document_that_cannot_be_fetched_may_name_anything(tmp_path, pool):
    class Archived(LocalStorage):
        def local_path(self, path):
            return None

        def open(self, path):
            if path.endswith("METS"):
                raise OSError(errno.ENODATA, "it is archived. Restore it")
            return super().open(path)

    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "METS": b"nothing"})
    reason = by_path(job(Archived(str(obj)), pool, REPLACE))["a.bmp"].reason
    assert ("METS" in reason, "Restore it" in reason, "a.bmp" in contents(obj)) == (True, True, True)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("feed.xml", '<?xml version="1.0"?><feed><link href="a.{0}" type="image/{1}" length="{2}"/></feed>'),
        ("p.html", '<!DOCTYPE html><html><![foo bar]><object type="image/{1}" data="a.{0}"></object>'),
    ],
)
def test_a_type_and_a_size_beside_the_reference_follow_it(tmp_path, pool, name, text):
    obj = make_object(
        tmp_path / "o", {"a.bmp": picture(), name: text.format("bmp", "bmp", len(picture())).encode()}
    )
    result = job(obj, pool, REPLACE)
    assert contents(obj)[name].decode() == text.format("tif", "tiff", len(contents(obj)["a.tif"]))
    assert ["browsers" in warning for warning in result.warnings] == [True] * name.endswith("html")
