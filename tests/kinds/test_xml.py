"""XSLT, with schemas, values that must survive, and no network."""

import pytest

from ocfl_migration import RuleError, load_rules
from tests.support.helpers import job, output_of, statuses
from tests.support.objects import make_object
from tests.support.servers import serving

SHEET = """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:param name="by"/><xsl:template match="/old"><new by="{$by}">%s</new></xsl:template></xsl:stylesheet>"""
TITLE = '<title><xsl:value-of select="name"/></title>'
XSD = """<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="new"><complexType>
<sequence><element name="title" type="string"/></sequence>
<attribute name="by"/></complexType></element></schema>"""
SCHEMATRON = """<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern><rule context="title">
<assert test="string-length() &gt; 2">a title needs three letters</assert></rule></pattern></schema>"""
CATALOG = """<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
<rewriteSystem systemIdStartString="http://dtd.example/" rewritePrefix="dtds/"/></catalog>"""
RULES = """
[[rule]]
id = "XML#01"
formats = ["xml"]
converter = "xslt"
options = { stylesheet = "s.xsl", params = { by = "it's us" }, catalog = "catalog.xml" }
verify = { xsd = "s.xsd", schematron = "s.sch", preserve = [{ source = "//name", target = "//title" }] }
"""


@pytest.fixture
def convert(tmp_path, pool):
    (tmp_path / "rules/dtds").mkdir(parents=True)
    files = {
        "s.xsd": XSD,
        "s.sch": SCHEMATRON,
        "catalog.xml": CATALOG,
        "dtds/old.dtd": '<!ENTITY port "Harbour">',
    }

    def run(body, template=TITLE, rules=RULES):
        for name, text in (files | {"s.xsl": SHEET % template, "r.toml": rules}).items():
            (tmp_path / "rules" / name).write_text(text)
        obj = make_object(
            tmp_path / f"o{len(list(tmp_path.iterdir()))}", {"a.xml": f'<?xml version="1.0"?>{body}'.encode()}
        )
        (file,) = job(obj, pool, tmp_path / "rules/r.toml").files
        return file, output_of(obj, file).read_text() if file.outputs else None

    return run


def test_a_valid_transformation_with_a_dtd_from_the_catalog(convert):
    file, text = convert('<!DOCTYPE old SYSTEM "http://dtd.example/old.dtd"><old><name>&port;</name></old>')
    assert """<new by="it's us"><title>Harbour</title></new>""" in text
    assert (file.outputs[0].verification, file.outputs[0].validity) == ("verified", "valid")


@pytest.mark.parametrize(
    ("name", "template", "named"),
    [
        ("Harbour", TITLE + "<extra/>", "XSD"),
        ("Ha", TITLE, "three letters"),
        ("Harbour", "<title>Other</title>", "lose values"),
    ],
)
def test_refusals(convert, name, template, named):
    assert named in convert(f"<old><name>{name}</name></old>", template)[0].reason


def test_values_that_nobody_vouches_for_leave_it_unverified(convert):
    file, _ = convert("<old><name>Harbour</name><year>1931</year></old>", rules=RULES.partition("verify")[0])
    assert (file.outputs[0].verification, statuses(file)["values"]) == ("unverified", "unchecked")


def test_no_network_and_no_other_files(tmp_path, convert):
    """Each would make a valid output if it were loaded, so nothing but the refusal to load can stop it."""
    (tmp_path / "secret.xml").write_text("<a>Harbour</a>")
    with serving(lambda handler: handler.reply(200, b"<a>Harbour</a>")) as server:
        for place in (f"{server.url}/a", (tmp_path / "secret.xml").as_uri()):
            file, _ = convert(f'<!DOCTYPE old [<!ENTITY e SYSTEM "{place}">]><old><name>&e;</name></old>')
            assert (file.outcome, "catalog" in file.reason) == ("failed", True), file.reason
            loading = f"<title><xsl:value-of select=\"document('{place}')\"/></title>"
            file, _ = convert("<old><name>Harbour</name></old>", loading)
            assert (file.outcome, place in file.reason) == ("failed", True), file.reason
        file, _ = convert(f'<!DOCTYPE old SYSTEM "{server.url}/x.dtd"><old><name>&e;</name></old>')
        assert "catalog" in file.reason
    assert server.requests == []


def test_a_stylesheet_that_does_not_compile_is_a_mistake_in_the_rules(tmp_path, convert):
    with pytest.raises(RuleError, match=r"line 6.*does not compile"):
        convert("<old/>", "<xsl:value-of/>")
    (tmp_path / "rules/s.xsl").unlink()
    with pytest.raises(RuleError, match="does not exist"):
        load_rules(tmp_path / "rules/r.toml")
