"""Small damages to transformed and merged XML, made by editing its text."""

import base64
import re
import shutil
import time
from random import Random

import pytest

from ocfl_migration import Comparison, Limits, Request
from ocfl_migration.kinds.catalogue import CONVERTERS
from ocfl_migration.kinds.verdict import verify
from tests.damage.suite import Damages, assert_passes, assert_refused
from tests.support.objects import picture
from tests.support.verdicts import SECONDS, converted, found, identified, judged

DAMAGES = Damages()
NEVER_LOST = ("markup",)

LEDGER = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE ledger [<!ENTITY town "Göttingen"><!ATTLIST entry currency CDATA "EUR">]>
<?print paper="A4"?>
<ledger xmlns:n="urn:example:notes" kept-in="&town;">
  <!-- Checked against the receipts. -->
  <entry id="e1"><title>Rent, first quarter</title><sum>-1250.50</sum><n:note>paid late</n:note></entry>
  <entry id="e2"><title>Sale of <i>two</i> maps</title><sum>310.05</sum><n:note>in cash</n:note></entry>
  <entry id="e3" currency="CHF"><title>Café &amp; post</title><sum>-42.00</sum><void/></entry>
  <entry id="e4"><title>Rent, second quarter</title><sum>-1250.50</sum></entry>
  <verse xml:space="preserve"><l>one</l>
    <l>two</l></verse>
</ledger>
"""
RENAMING = """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output encoding="UTF-8"/>
  <xsl:template match="@*|node()">
    <xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy>
  </xsl:template>
  <xsl:template match="sum"><amount><xsl:apply-templates/></amount></xsl:template>
</xsl:stylesheet>
"""
PRESERVE = ["//title", "//entry/@id", "//entry/@currency", {"source": "//sum", "target": "//amount"}]
ALBUM = """<?xml version="1.0" encoding="UTF-8"?>
<album>
  <plate href="0.png">Harbour</plate>
  <plate href="1.png">Mill</plate>
  <plate href="2.png">Weir</plate>
</album>
"""
DATA_URL = r"data:image/png;base64,[^\"]+"


@pytest.fixture(scope="module")
def ledger(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ledger")
    source, stylesheet = folder / "ledger.xml", folder / "renaming.xsl"
    source.write_text(LEDGER, "utf-8")
    stylesheet.write_text(RENAMING, "utf-8")
    return source, converted(source, "xslt", stylesheet=str(stylesheet))


@pytest.fixture(scope="module")
def album(tmp_path_factory):
    """The document with its pictures, and the file that merges them."""
    folder = tmp_path_factory.mktemp("album")
    (folder / "album.xml").write_text(ALBUM, "utf-8")
    for number in range(3):
        (folder / f"{number}.png").write_bytes(picture(number, "PNG"))
    sources = tuple(identified(folder / name) for name in ("album.xml", "0.png", "1.png", "2.png"))
    output = folder / "output.xml"
    CONVERTERS["embed"].convert(Request(sources, output, {}, time.monotonic() + SECONDS, Limits()))
    return sources, output


def judged_merge(sources, output):
    return verify(Comparison(sources, (identified(output),), {}, Limits(), time.monotonic() + SECONDS), ())


def replace(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def swap(path, pattern, random):
    """Exchange two different matches of the pattern."""
    text = path.read_text("utf-8")
    different = {match[0]: match for match in re.finditer(pattern, text)}
    first, second = sorted(random.sample(list(different.values()), 2), key=re.Match.start)
    between = text[first.end() : second.start()]
    path.write_text(text[: first.start()] + second[0] + between + first[0] + text[second.end() :], "utf-8")


def any_match(path, pattern, random):
    return random.choice(re.findall(pattern, path.read_text("utf-8")))


def change_embedded(path, random, change):
    url = any_match(path, DATA_URL, random)
    head, content = url.split(",")
    changed = change(base64.b64decode(content))
    replace(path, url, f"{head},{base64.b64encode(changed).decode()}")


@DAMAGES.to("values", "ledger")
def one_digit(path, random):
    replace(path, "310.05", f"310.0{random.choice('012346789')}")


@DAMAGES.to("values", "ledger")
def minus_sign_dropped(path, random):
    replace(path, "-42.00", "42.00")


@DAMAGES.to("values", "ledger")
def trailing_zero_dropped(path, random):
    replace(path, "-1250.50", "-1250.5")


@DAMAGES.to("values", "ledger")
def one_of_two_equal_values_dropped(path, random):
    replace(path, "<amount>-1250.50</amount>", "")


@DAMAGES.to("values", "ledger")
def accent_decomposed(path, random):
    replace(path, "Café", "Cafe\u0301")


@DAMAGES.to("values", "ledger")
def space_before_an_inline_element_dropped(path, random):
    replace(path, "of <i>", "of<i>")


@DAMAGES.to("values", "ledger")
def space_made_unbreakable(path, random):
    replace(path, "first quarter", "first\u00a0quarter")


@DAMAGES.to("values", "ledger")
def default_attribute_not_written_out(path, random):
    replace(path, ' currency="EUR"', "")


@DAMAGES.to("order", "ledger")
def two_titles_swapped(path, random):
    swap(path, r"<title>.*?</title>", random)


@DAMAGES.to("order", "ledger")
def two_identifiers_swapped(path, random):
    swap(path, r'id="e\d"', random)


@DAMAGES.to("order", "ledger")
def two_renamed_values_swapped(path, random):
    swap(path, r"<amount>.*?</amount>", random)


@DAMAGES.to("order", "ledger")
def first_entry_moved_to_the_end(path, random):
    entry = re.search(r"<entry .*?</entry>", path.read_text("utf-8"))[0]
    replace(path, entry, "")
    replace(path, "<verse", f"{entry}<verse")


@DAMAGES.to("other parts", "ledger")
def comment_dropped(path, random):
    replace(path, "<!-- Checked against the receipts. -->", "")


@DAMAGES.to("other parts", "ledger")
def one_digit_of_an_instruction(path, random):
    replace(path, 'paper="A4"', 'paper="A5"')


@DAMAGES.to("other parts", "ledger")
def unnamed_text_dropped(path, random):
    replace(path, any_match(path, r"<n:note>.*?</n:note>", random), "<n:note/>")


@DAMAGES.to("other parts", "ledger")
def umlaut_of_an_entity_dropped(path, random):
    replace(path, "Göttingen", "Gottingen")


@DAMAGES.to("other parts", "ledger")
def preserved_indentation_shortened(path, random):
    replace(path, "\n    <l>two", "\n   <l>two")


@DAMAGES.to("embedded files", "album")
def one_bit_of_a_file(path, random):
    def flip(content):
        at = random.randrange(len(content))
        return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]

    change_embedded(path, random, flip)


@DAMAGES.to("embedded files", "album")
def last_byte_of_a_file_dropped(path, random):
    change_embedded(path, random, lambda content: content[:-1])


@DAMAGES.to("embedded files", "album")
def two_files_swapped(path, random):
    swap(path, DATA_URL, random)


@DAMAGES.to("embedded files", "album")
def one_file_left_as_a_reference(path, random):
    replace(path, re.search(DATA_URL, path.read_text("utf-8"))[0], "0.png")


def cases(*harms):
    chosen = [damage for damage in DAMAGES if damage.harms in harms]
    return pytest.mark.parametrize("damage", chosen, ids=lambda damage: damage.title)


def spoilt_copy(damage, output, folder):
    spoilt = shutil.copyfile(output, folder / output.name)
    damage.spoil(spoilt, Random(damage.title))
    return spoilt


def test_the_good_outputs_pass(ledger, album):
    assert_passes(*ledger)
    assert_passes(*ledger, preserve=PRESERVE)
    assert not found(judged(*ledger, preserve=PRESERVE), "lost")
    merge = judged_merge(*album)
    assert (merge.refusal, merge.verified) == ("", True)


@cases("values", "order")
def test_damage_to_a_named_value_is_refused(damage, ledger, tmp_path):
    assert_refused(damage, *ledger, tmp_path, preserve=PRESERVE)


@cases("other parts")
def test_damage_to_what_the_rule_does_not_name_is_recorded(damage, ledger, tmp_path):
    source, output = ledger
    verdict = judged(source, spoilt_copy(damage, output, tmp_path), preserve=PRESERVE)
    assert set(found(verdict, "lost")) == {"other parts"}


@cases("values", "order", "other parts")
def test_no_damage_is_verified_by_a_rule_that_names_nothing(damage, ledger, tmp_path):
    source, output = ledger
    assert not judged(source, spoilt_copy(damage, output, tmp_path)).verified


@cases("embedded files")
def test_damage_to_a_merged_file_is_refused(damage, album, tmp_path):
    sources, output = album
    verdict = judged_merge(sources, spoilt_copy(damage, output, tmp_path))
    assert verdict.refusal
    assert damage.harms in found(verdict, "lost")
