"""Each small damage to a good office output is refused, under the name of the property that it harms."""

import shutil

import pytest

from tests.damage import office_part_damages, office_print_damages, office_sheet_damages, office_text_damages
from tests.damage.office_edits import repack
from tests.damage.office_sources import write_sources
from tests.damage.pdf_edits import rewrite
from tests.damage.suite import Damages, assert_passes, assert_refused
from tests.support.helpers import needs
from tests.support.verdicts import converted

pytestmark = pytest.mark.slow

DAMAGES = Damages(
    [
        *office_text_damages.DAMAGES,
        *office_sheet_damages.DAMAGES,
        *office_part_damages.DAMAGES,
        *office_print_damages.DAMAGES,
    ]
)
NEVER_LOST = {
    "pages": "the count is for the record, and another count is no loss",
    "formatting": "it is not compared: its records are carried, or the output is unverified",
}
PAIRS = ("doc", "rtf", "xls", "ppt", "printed rtf", "printed ppt")


@pytest.fixture(scope="module")
def pairs(tmp_path_factory):
    needs("verapdf")
    sources = write_sources(tmp_path_factory.mktemp("office"))
    made = {key: (source, converted(source, "odf")) for key, source in sources.items()}
    for key in ("rtf", "ppt"):
        made[f"printed {key}"] = sources[key], converted(sources[key], "office-pdfa")
    return made


@pytest.mark.parametrize("key", PAIRS)
def test_the_good_pair_passes(pairs, key):
    assert_passes(*pairs[key])


@pytest.mark.parametrize("key", PAIRS)
def test_rewriting_alone_loses_nothing(pairs, key, tmp_path):
    source, output = pairs[key]
    copy = tmp_path / output.name
    shutil.copyfile(output, copy)
    control = rewrite if output.suffix == ".pdf" else repack
    control(copy, None)
    assert_passes(source, copy)


@pytest.mark.parametrize("damage", DAMAGES, ids=lambda damage: damage.title)
def test_a_damage_is_refused(pairs, damage, tmp_path):
    assert_refused(damage, *pairs[damage.pair], tmp_path)
