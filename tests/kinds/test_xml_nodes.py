"""XML outputs of any converter, node by node."""

import base64
import re
import sys
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocfl_migration import Comparison, ConversionError, File, Limits, RefusedError
from ocfl_migration.kinds.verdict import verify
from ocfl_migration.kinds.xml.compare.order import first_out_of_order
from ocfl_migration.kinds.xml.read import parse
from tests.support.objects import picture
from tests.support.verdicts import converted, found, identified

XML = "fmt/101"
SOURCE = (
    '<!--checked--><?page 4?><list xmlns:x="urn:x"><item id="1" x:by="A"><name>Quay</name><gone/></item>'
    '<item id="2" x:by="B"><name>did <i>not</i> <b>approve</b></name><sum>−1.50&#160;kr</sum></item></list>'
)


@pytest.fixture(scope="module")
def judge(tmp_path_factory):
    folder = tmp_path_factory.mktemp("xml")

    def run(source, output, members=(), **options):
        files = []
        for name, text in (("a.xml", source), ("b.xml", output)):
            (folder / name).write_text(text)
            files.append(File(folder / name, name, XML))
        sources = (files[0], *members)
        return verify(Comparison(sources, (files[1],), options, Limits(), time.monotonic() + 60), ())

    return run


def renamed(text):
    return text.replace("list", "all").replace("item", "one").replace("gone", "lost")


def test_prefixes_quotes_indentation_and_the_order_of_attributes_are_mere_structure(judge):
    output = SOURCE.replace('id="1" x:by="A"', "x:by='A' id='1'").replace("<item", "\n  <item")
    verdict = judge(
        SOURCE, output.replace("x:", "y:").replace(":x=", ":y=").replace("Quay", "<![CDATA[Quay]]>")
    )
    assert (verdict.verified, found(verdict, "kept"), verdict.readers) == (
        True,
        {"values": "every node, in order"},
        ("lxml",),
    )


def test_new_names_and_attributes_that_become_children(judge):
    output = renamed(SOURCE).replace(' id="1"', "").replace(' id="2"', "")
    output = output.replace("<lost/>", "<lost/><id>1</id>").replace("</sum>", "</sum><id>2</id><by>us</by>")
    verdict = judge(SOURCE, output)
    assert verdict.verified
    assert found(verdict, "changed") == {
        "markup": "it no longer has gone, item, item/@id, item/@by and 1 more, and adds 'us'"
    }


DAMAGES = {
    "comment": lambda text: text.replace("<!--checked-->", ""),
    "instruction": lambda text: text.replace("page 4", "page 5"),
    "empty element": lambda text: text.replace("<gone/>", ""),
    "word": lambda text: text.replace("<i>not</i>", ""),
    "space between elements": lambda text: text.replace("</i> <b>", "</i><b>"),
    "no-break space": lambda text: text.replace("&#160;", " "),
    "swapped texts": lambda text: (
        text.replace("Quay", "\0").replace("approve", "Quay").replace("\0", "approve")
    ),
    "swapped attributes": lambda text: text.replace('"A"', '"\0"').replace('"B"', '"A"').replace("\0", "B"),
    "swapped names": lambda text: text.replace("<i>not</i> <b>approve</b>", "<b>not</b> <i>approve</i>"),
    "moved into another element": lambda text: text.replace("</name><sum>", "<sum>").replace(
        "</sum>", "</sum></name>"
    ),
}


@pytest.mark.parametrize("rename", [str, renamed])
@pytest.mark.parametrize("damage", DAMAGES)
def test_no_node_goes_or_moves_unnoticed(judge, damage, rename):
    output = rename(DAMAGES[damage](SOURCE))
    verdict = judge(SOURCE, output)
    assert (verdict.verified, list(found(verdict, "unchecked"))) == (False, ["values"])
    vouched = judge(SOURCE, output, preserve=["//@id"])
    assert (vouched.verified, vouched.refusal) == (True, "")
    assert "other parts" in found(vouched, "lost") or "order" in found(vouched, "changed")


def test_the_record_names_what_preserve_lets_go(judge):
    verdict = judge(SOURCE, "<name>Quay</name>", preserve=["(//name)[1]"])
    assert found(verdict, "lost")["other parts"].startswith(
        "comment 'checked'; processing instruction page '4'; '1'"
    )


def test_named_values_keep_their_order(judge):
    verdict = judge("<a><b>1</b><b>2</b></a>", "<a><b>2</b><b>1</b></a>", preserve=["//b"])
    assert "lose order (//b: 2 has changed places)" in verdict.refusal
    assert 'allow_loss = ["order"]' in verdict.refusal
    assert not judge('<a b="1" c="2"/>', '<a c="2" b="1"/>', preserve=["//@*"]).refusal


def test_only_xml_s_own_white_space_is_alike_in_named_values(judge):
    assert not judge("<a>1\n  kr</a>", "<a> 1 kr</a>", preserve=["/a"]).refusal
    assert "lose values" in judge("<a>1&#160;kr</a>", "<a>1 kr</a>", preserve=["/a"]).refusal


def test_white_space_that_is_to_be_preserved(judge):
    source = '<a xml:space="preserve"><b><c>1</c>\n<c>2</c></b></a>'
    assert not judge(source, source.replace("\n", "")).verified


def test_what_a_dtd_supplies(judge, tmp_path):
    doctype = '<!DOCTYPE a [<!ATTLIST a access CDATA "closed">]>'
    assert "'closed'" in found(judge(f"{doctype}<a>1</a>", "<a>1</a>"), "unchecked")["values"]
    verdict = judge(f"{doctype}<a>1</a>", '<a access="closed">1</a>')
    assert (verdict.verified, list(found(verdict, "changed"))) == (True, ["left out"])

    (tmp_path / "a.xml").write_text(f'<?xml version="1.0"?>{doctype}<a>1</a>')
    (tmp_path / "copy.xsl").write_text(
        '<stylesheet version="1.0" xmlns="http://www.w3.org/1999/XSL/Transform">'
        '<template match="/"><copy-of select="*"/></template></stylesheet>'
    )
    assert (
        'access="closed"'
        in converted(tmp_path / "a.xml", "xslt", stylesheet=str(tmp_path / "copy.xsl")).read_text()
    )

    picture_entity = '<!DOCTYPE a [<!NOTATION gif SYSTEM "gif"><!ENTITY p SYSTEM "quay.gif" NDATA gif>]>'
    assert "quay.gif" in found(judge(f'{picture_entity}<a b="p"/>', '<a b="p"/>'), "unchecked")["values"]


def test_embedded_files_stand_where_their_references_stood(judge, tmp_path):
    members, urls = [], []
    for number in range(2):
        (tmp_path / f"{number}.bmp").write_bytes(picture(number))
        members.append(identified(tmp_path / f"{number}.bmp"))
        urls.append(f"data:image/bmp;base64,{base64.b64encode(picture(number)).decode()}")
    page = '<a xmlns:x="http://www.w3.org/1999/xlink"><b x:href="{}"/><b x:href="{}"/></a>'.format
    verdict = judge(page("0.bmp", "1.bmp"), page(*urls), members)
    assert (verdict.verified, verdict.refusal) == (True, "")
    assert "not in the place" in judge(page("0.bmp", "1.bmp"), page(*urls[::-1]), members).refusal
    assert "missing: 1.bmp" in judge(page("0.bmp", "1.bmp"), page(urls[0], "1.bmp"), members).refusal


def test_the_work_grows_as_the_document_does(judge):
    """Counts calls, which do not depend on the machine. `benchmarks.xml_growth` has the seconds."""

    def calls(records):
        source = "".join(f'<item id="r{n}"><name>A title</name></item>' for n in range(records))
        count = 0

        def counting(*_):
            nonlocal count
            count += 1

        sys.setprofile(counting)
        try:
            assert judge(f"<list>{source}</list>", renamed(f"<list>{source}</list>")).verified
        finally:
            sys.setprofile(None)
        return count

    calls(1)
    assert calls(1000) < 10.5 * calls(100)


@settings(max_examples=60)
@given(st.lists(st.sampled_from("abc"), max_size=6), st.lists(st.sampled_from("abc"), max_size=8))
def test_order_agrees_with_a_regular_expression(wanted, there):
    assert (first_out_of_order(wanted, there) is None) == bool(re.search(".*".join(wanted), "".join(there)))


@pytest.mark.parametrize(
    "doctype", ['<!DOCTYPE a SYSTEM "a.dtd">', '<!DOCTYPE a [<!ENTITY % more SYSTEM "a.dtd">%more;]>']
)
def test_a_dtd_that_is_not_at_hand_may_have_default_values(judge, doctype):
    source = f"{doctype}<a>1</a>"
    assert "catalog" in found(judge(source, "<a>1</a>"), "unchecked")["values"]
    assert "not at hand" in found(judge(source, "<a>1</a>", preserve=["/a"]), "lost")["other parts"]
    assert not judge(source, '<!DOCTYPE a SYSTEM "b.dtd"><a>1</a>').verified


def test_a_dtd_that_both_documents_name_need_not_be_at_hand(judge):
    source = '<!DOCTYPE a SYSTEM "a.dtd"><a>1</a>'
    assert judge(source, source + "\n").verified


@pytest.mark.parametrize("form", ['<a {}><b type="{}:date"/></a>', "<a {}><b>{}:date</b></a>"])
def test_a_prefix_in_a_value_keeps_its_meaning(judge, form):
    source = form.format('xmlns:t="urn:terms"', "t")
    assert judge(source, form.format('xmlns:u="urn:terms"', "u")).verified
    assert not judge(source, form.format("", "t")).verified
    assert not judge(source, form.format('xmlns:t="urn:other"', "t")).verified


def test_a_line_break_is_a_space_in_an_element_that_has_running_text_elsewhere(judge):
    source = "<a><p>It is <i>so</i>.</p><p><i>no</i>\n<i>table</i></p></a>"
    assert not judge(source, source.replace("\n", "")).verified
    assert judge(source, source.replace("<p>", "\n  <p>")).verified


@pytest.mark.parametrize(
    ("source", "code", "words"),
    [
        ('<?xml version="1.1"?><a>&#1;</a>', "unsupported", "XML 1.1"),
        ('<!DOCTYPE a SYSTEM "a.dtd"><a>&eacute;</a>', "unsupported", "Add its DTD"),
        ("<a>&eacute;</a>", "unreadable", "^it is not well-formed.*Correct it"),
    ],
)
def test_only_a_faulty_document_is_called_so(judge, tmp_path, source, code, words):
    (tmp_path / "a.xml").write_text(source)
    with pytest.raises(ConversionError, match=words) as raised:
        parse(tmp_path / "a.xml")
    assert raised.value.code == code
    with pytest.raises(RefusedError, match="the output is broken"):
        judge("<a/>", source)
