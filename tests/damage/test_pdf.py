"""Each small damage to a good PDF is refused, under the name of the property that it harms."""

import shutil

import pytest

from tests.damage import pdf_document_damages, pdf_page_damages, pdf_part_damages, pdf_sources
from tests.damage.pdf_edits import rewrite
from tests.damage.suite import Damages, assert_passes, assert_refused
from tests.support.helpers import needs
from tests.support.verdicts import converted, found, judged

pytestmark = pytest.mark.slow

DAMAGES = Damages([*pdf_page_damages.DAMAGES, *pdf_document_damages.DAMAGES, *pdf_part_damages.DAMAGES])
NEVER_LOST = {}

SOURCES = {
    "report": ("report.pdf", pdf_sources.report),
    "plain": ("plain.pdf", pdf_sources.report),
    "unembedded": ("unembedded.pdf", pdf_sources.unembedded),
    "cyrillic": ("cyrillic.pdf", pdf_sources.cyrillic),
    "bare": ("bare.pdf", pdf_sources.bare),
    "noted": ("noted.pdf", pdf_sources.noted),
    "inked": ("inked.pdf", pdf_sources.inked),
    "scripted": ("scripted.pdf", pdf_sources.scripted),
    "signed": ("signed.pdf", pdf_sources.signed),
    "postscript": ("tides.ps", pdf_sources.postscript),
}
#: Their good output is no PDF/A, which could hold no script, no font that is not embedded, and no bare CMYK.
PLAIN = ("plain", "scripted", "inked")
#: A signature is always lost, so that pair is good only with this leave.
ALLOWED = {"signed": ("signatures",)}


def rewritten(path, folder):
    copy = folder / "rewritten.pdf"
    shutil.copyfile(path, copy)
    rewrite(copy, None)
    return copy


@pytest.fixture(scope="module")
def pairs(tmp_path_factory):
    needs("gs", "verapdf")
    made = {}
    for key, (name, build) in SOURCES.items():
        source = tmp_path_factory.mktemp(key) / name
        source.write_bytes(build())
        output = rewritten(source, source.parent) if key in PLAIN else converted(source, "pdfa")
        made[key] = source, output
    return made


@pytest.mark.parametrize("key", SOURCES)
def test_the_good_pair_passes(pairs, key):
    assert_passes(*pairs[key], allow_loss=ALLOWED.get(key, ()))


@pytest.mark.parametrize("key", SOURCES)
def test_rewriting_alone_loses_nothing(pairs, key, tmp_path):
    source, output = pairs[key]
    assert_passes(source, rewritten(output, tmp_path), allow_loss=ALLOWED.get(key, ()))


def test_a_signature_is_lost_without_any_damage(pairs):
    assert set(found(judged(*pairs["signed"]), "lost")) == {"signatures"}


@pytest.mark.parametrize("damage", DAMAGES, ids=lambda damage: damage.title)
def test_a_damage_is_refused(pairs, damage, tmp_path):
    assert_refused(damage, *pairs[damage.pair], tmp_path)
