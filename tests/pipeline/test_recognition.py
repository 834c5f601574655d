"""A file of which PRONOM is not sure is migrated if our own reader confirms its format."""

import orjson
import pytest

from ocfl_migration import migrate, plan
from tests.support.helpers import (
    assert_gocfl_reads,
    assert_records_fit_schemas,
    assert_valid,
    by_path,
    job,
    python,
)
from tests.support.objects import lines, make_object

UNDECLARED = b"<letter><to>Ada</to></letter>"  # PRONOM's signature of XML is its declaration
DECLARE = "open(destination, 'w').write('<?xml version=\"1.0\" encoding=\"%s\"?>' + open(source).read())"
RULE = {"id": "declare", "formats": ["xml"], "command": python(DECLARE % "UTF-8"), "extension": "xml"}


@pytest.fixture
def obj(tmp_path):
    return make_object(tmp_path / "o", {"letter.xml": UNDECLARED, "notes.xml": b"Not <markup at all."})


def test_only_what_the_reader_confirms_is_migrated_and_the_record_says_so(obj, pool):
    files = {file.path: file for file in job(obj, pool, RULE).files}
    assert (files["notes.xml"].outcome, files["notes.xml"].code) == ("skipped", "format-in-doubt")
    assert "no reader of ours finds it to be a whole file of that format" in files["notes.xml"].reason
    assert (files["letter.xml"].outcome, files["letter.xml"].pronom) == ("migrated", "fmt/101")

    (line,) = lines(obj)
    assert (line["migration"]["sourceFormat"], line["migration"]["sourceFormatByReader"]) == ("fmt/101", True)
    assert line["migration"]["notes"] == [
        "PRONOM is not sure of the format of letter.xml; our own reader has confirmed XML 1.0 (fmt/101)"
    ]
    indexed = {each["Path"]: each["Indexer"]["pronom"] for each in lines(obj, "indexer")}
    assert indexed["v1/content/letter.xml"] == ""  # the index has what PRONOM said
    assert_valid(obj)
    assert_records_fit_schemas(obj)
    assert_gocfl_reads(obj)


def test_a_plan_foresees_it(obj):
    assert by_path(plan(obj, RULE))["letter.xml"].outcome == "planned"


def test_a_rerun_takes_the_format_from_the_record_and_reads_no_content(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"letter.xml": UNDECLARED})
    job(obj, pool, RULE)
    (obj / "v1/content/letter.xml").unlink()  # whatever reads the object would now find it invalid
    file = job(obj, pool, RULE).files[-1]
    assert (file.path, file.code, file.pronom) == ("letter.xml", "already-migrated", "fmt/101")


def test_a_redo_says_so_again(obj):
    migrate(obj, RULE | {"strategy": "replace"})
    other = RULE | {"command": python(DECLARE % "US-ASCII"), "strategy": "replace"}
    assert migrate(obj, other, redo="declare").counts["migrated"] == 1
    (line,) = lines(obj, version="v3")
    assert (line["migration"]["sourceFormat"], line["migration"]["sourceFormatByReader"]) == ("fmt/101", True)


def test_conditions_and_paths_hold_for_a_confirmed_file(obj, pool):
    assert job(obj, pool, RULE | {"where": {"size": "> 1 MB"}}).files[0].code == "conditions-not-met"
    assert job(obj, pool, RULE | {"exclude": ["letter*"]}).files[0].code == "outside-paths"


def test_a_rule_that_takes_the_file_as_it_is_still_gets_it(obj, pool):
    accepting = RULE | {"id": "accepting", "accept": ["extension"], "paths": ["letter.xml"]}
    assert job(obj, pool, [RULE, accepting]).files[0].rule == "accepting"
    assert b"sourceFormatByReader" not in orjson.dumps(lines(obj))
