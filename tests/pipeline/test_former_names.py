"""An output that is made again refers to the files as they are now, and not as its source knew them."""

import hashlib
import posixpath

import pytest
from lxml import etree

from tests.archive.verify_again.earlier import verified
from tests.support.helpers import FIXTURES, by_path, copied, job
from tests.support.objects import TIFF, add_version, make_object, picture, state
from tests.support.undoing import payload

DOCUMENT = '<?xml version="1.0" encoding="UTF-8"?><doc><p>{}</p><img href="r.bmp"/></doc>'
METS = (
    '<?xml version="1.0"?><mets xmlns="http://www.loc.gov/METS/" xmlns:x="http://www.w3.org/1999/xlink">'
    '<fileSec><fileGrp><file ID="f" MIMETYPE="image/bmp" CHECKSUMTYPE="MD5" CHECKSUM="{}">'
    '<FLocat LOCTYPE="URL" x:href="r.bmp"/></file></fileGrp></fileSec></mets>'
)
NEWSPAPER = FIXTURES / "newspaper/rules.toml"


def marking(tmp_path, mark, strategy):
    (sheet := tmp_path / f"{mark}.xsl").write_text(
        '<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">'
        f'<xsl:template match="/*"><xsl:copy><xsl:attribute name="LABEL">{mark}</xsl:attribute>'
        '<xsl:copy-of select="node()"/></xsl:copy></xsl:template></xsl:stylesheet>'
    )
    rule = {"id": "X", "formats": ["xml"], "converter": "xslt", "options": {"stylesheet": str(sheet)}}
    return [rule | {"strategy": strategy}, TIFF | {"strategy": strategy}]


def marked(obj, mark):
    """The name and the tree of the one document that has this mark."""
    trees = {name: etree.parse(path) for name, path in state(obj).items() if name.endswith(".xml")}
    ((name, tree),) = (each for each in trees.items() if each[1].getroot().get("LABEL") == mark)
    return name, tree


@pytest.mark.parametrize("strategy", ["replace", "folder"])
def test_a_redo_leads_references_to_the_successors(tmp_path, pool, strategy):
    obj = make_object(tmp_path / "o", {"d.xml": DOCUMENT.format("Hello").encode(), "r.bmp": picture()})
    job(obj, pool, marking(tmp_path, "one", strategy))
    for mark, version in [("two", "v3"), ("two", None), ("three", "v4")]:
        assert job(obj, pool, marking(tmp_path, mark, strategy), redo="X").version == version
        name, tree = marked(obj, mark)
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), tree.find("img").get("href")))
        assert target in state(obj)
        assert target.endswith(".tif")
    assert verified(obj, pool) == ([], {"passed": 2})


def test_so_does_a_correction(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"d.xml": DOCUMENT.format("Hello").encode(), "r.bmp": picture()})
    rules = marking(tmp_path, "one", "replace")
    job(obj, pool, rules)
    add_version(obj, {"d.xml": DOCUMENT.format("Goodbye").encode()})
    job(obj, pool, rules)
    _, tree = marked(obj, "one")
    assert (tree.findtext("p"), tree.find("img").get("href")) == ("Goodbye", "r.tif")


def test_what_it_states_of_them_is_true(tmp_path, pool):
    mets = METS.format(hashlib.md5(picture()).hexdigest())
    obj = make_object(tmp_path / "o", {"m.xml": mets.encode(), "r.bmp": picture()})
    job(obj, pool, marking(tmp_path, "one", "replace"))
    job(obj, pool, marking(tmp_path, "two", "replace"), redo="X")
    entry = marked(obj, "two")[1].find(".//{*}file")
    assert entry.get("CHECKSUM") == hashlib.md5(payload(obj)["r.tif"]).hexdigest()
    assert entry.get("MIMETYPE") == "image/tiff"


@pytest.fixture
def newspaper(tmp_path, pool):
    obj = copied(FIXTURES / "newspaper/object", tmp_path / "o")
    assert job(obj, pool, NEWSPAPER).ok
    return obj


def test_a_redo_of_linked_records_changes_nothing(newspaper, pool):
    result = job(newspaper, pool, NEWSPAPER, redo=["Record#01", "Locator#01"])
    assert (result.ok, result.version) == (True, None)


def test_a_corrected_document_whose_image_has_left_is_refused(newspaper, pool):
    name = "articles/lighthouse.xml"
    add_version(newspaper, {name: (newspaper / "v1/content" / name).read_bytes().replace(b"dusk", b"dawn")})
    assert by_path(job(newspaper, pool, NEWSPAPER))[name].code == "part-missing"
