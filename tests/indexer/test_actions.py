"""The actions other than siegfried and Tika's."""

import hashlib
import json

from ocfl_migration import index
from ocfl_migration.records.model import parse_index
from tests.support import warm
from tests.support.helpers import (
    FIXTURES,
    assert_gocfl_reads,
    assert_records_fit_schemas,
    assert_valid,
    needs,
    shared,
)
from tests.support.objects import TIFF, broken_picture, lines, make_object, picture, record_configs


def indexed(tmp_path, files, *actions, **options):
    obj = make_object(tmp_path / "o", files, configs=record_configs("extension", actions=list(actions)))
    assert index(obj, **options).ok
    assert_records_fit_schemas(obj)
    assert_gocfl_reads(obj)
    return {line["Path"].removeprefix("v1/content/"): line["Indexer"] for line in lines(obj, "indexer")}


def test_identify_ffprobe_and_xml(tmp_path, caplog):
    needs("convert", "ffprobe")
    files = {
        "a[0].bmp": picture(),
        "cut.bmp": broken_picture(1),
        "b.mov": shared("data/traps/two-tracks.mov").read_bytes(),
    }
    files["mets.xml"] = (FIXTURES / "mets/object/v1/content/mets.xml").read_bytes()
    found = indexed(tmp_path, files, "siegfried", "identify", "ffprobe", "xml")
    image, clip, mets = found["a[0].bmp"], found["b.mov"], found["mets.xml"]
    assert (image["width"], image["height"], image["metadata"]["identify"]["magick"]["image"]["depth"]) == (
        16,
        12,
        8,
    )
    assert (clip["type"], clip["duration"], len(clip["metadata"]["ffprobe"]["streams"])) == ("video", 1, 4)
    assert (mets["subtype"], mets["metadata"]["xml"]["element"]) == ("METS", "mets:mets")
    assert (found["cut.bmp"]["pronom"], list(found["cut.bmp"]["errors"])) == ("fmt/116", ["identify"])
    assert "cut.bmp: the action identify failed" in caplog.text
    assert "scratch" not in json.dumps(found)


def test_checksum_and_json(tmp_path):
    book = {"id": "b1", "type": "book", "title": "Logs", "author": [{"family": "Ames"}], "ISBN": "0"}
    bibliographies = {
        "one.json": json.dumps(book),
        "list.json": json.dumps([{"id": "b2", "type": "map", "note": None}, book]),
        "lines.txt": f"{json.dumps(book)}\n{json.dumps(book)}\n",
    }
    others = {
        "two-keys.json": json.dumps({"id": "b1", "type": "book", "title": "Logs", "ISBN": "0"}),
        "no-id.json": json.dumps({key: book[key] for key in book if key != "id"}),
        "nested.json": json.dumps({"items": [book]}),
        "log.txt": "[10:15] started\n",
        "cut.json": json.dumps(book)[:30],
    }
    files = {name: text.encode() for name, text in (bibliographies | others).items()} | {"a.bmp": picture()}
    found = indexed(tmp_path, files, "siegfried", "checksum", "json")
    for name, body in found.items():
        digests = {"sha512": hashlib.sha512(files[name]).hexdigest()}
        assert body["checksum"] == body["metadata"]["checksum"] == digests
    assert {name for name, body in found.items() if body.get("subtype") == "csljson"} == set(bibliographies)
    assert found["one.json"]["type"] == "bibliography"
    assert found["one.json"]["mimetypes"] == ["application/vnd.citationstyles.style+json", "application/json"]
    assert [name for name, body in found.items() if "errors" in body] == ["cut.json"]
    assert "it is not JSON" in found["cut.json"]["errors"]["json"]


def test_the_empty_puid_of_gocfl_s_json_action_does_not_hide_the_format():
    body = {"pronom": "", "pronoms": ["", "fmt/817"], "size": 2}
    _, entry = parse_index({"Path": "v1/content/a.json", "Indexer": body})
    assert (entry.pronom, entry.doubt) == ("fmt/817", "")


def test_an_action_that_we_lack_is_noted_and_the_object_is_migrated(tmp_path):
    configs = record_configs("extension", actions=["siegfried", "clamav"])
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1), "b.bmp": picture(2)}, configs=configs)
    (result,) = warm.migrate(obj, TIFF).objects
    assert [file.outcome for file in result.files] == ["migrated", "migrated"]
    (warning,) = result.warnings
    assert "the action clamav of extensions/NNNN-indexer/config.json was not run" in warning
    noted = {"clamav": "not run: ocfl-migration has no such action."}
    assert [line["Indexer"]["errors"] for line in lines(obj, "indexer")] == [noted] * 4
    assert_valid(obj)
    assert_records_fit_schemas(obj)
    assert_gocfl_reads(obj)
    assert warm.index(obj).counts["indexed"] == 0
