"""Documents get their earlier bytes back, or are rewritten. bagit, ro-crate-py and metsrw are the judges."""

import hashlib
import json
import uuid

import bagit
import metsrw
import pytest
from metsrw.plugins import premisrw
from rocrate.rocrate import ROCrate

from ocfl_migration import check
from tests.packages.test_bags import assert_is_a_bag, bag_of
from tests.packages.test_mets import group, mets
from tests.pipeline.undo.test_names import BOOK, PAGES, assert_is_refused, each_strategy, migrated, pdf_of
from tests.support.helpers import FIXTURES, assert_records_fit_schemas, copied, job
from tests.support.objects import TIFF, add_version, files_in, lines, make_object, picture, record_configs
from tests.support.packages import checked_out, listed_by_mets, write_files
from tests.support.undoing import assert_goes_back, outcomes, payload, undone

BMP = TIFF | {"formats": ["bmp"], "strategy": "replace"}
GIF = {"id": "PNG#01", "formats": ["gif"], "converter": "png", "strategy": "replace"}
PICTURES = {"a 1.bmp": picture(0), "d/b.gif": picture(1, "GIF")}
PAGE = b'<!DOCTYPE html><html><img src="./a%201.bmp#top"><img src="d/b.gif">'


def checksum_list(files):
    return "".join(f"{hashlib.md5(data).hexdigest()}  {name}\r\n" for name, data in files.items()).encode()


def site(_):
    files = PICTURES | {"page.html": PAGE}
    return files | {"sums.md5": checksum_list(files)}


def judge_site(folder):
    for line in (folder / "sums.md5").read_text().splitlines():
        checksum, name = line.split("  ")
        assert hashlib.md5((folder / name).read_bytes()).hexdigest() == checksum
    sources = (folder / "page.html").read_text().replace("%20", " ").replace("#top", "").split('"')[1::2]
    assert [(folder / source).is_file() for source in sources] == [True, True]


def bag(folder):
    return bag_of(folder / "bag", PICTURES | {"page.html": PAGE})


def crate(folder):
    write_files(folder / "source", PICTURES)
    made = ROCrate()
    for name, content in PICTURES.items():
        stated = {"encodingFormat": f"image/x-{name[-3:]}", "contentSize": len(content), "author": "Zoë"}
        made.root_dataset["thumbnail"] = made.add_file(folder / "source" / name, name, properties=stated)
    made.write(folder / "crate")
    return files_in(folder / "crate")


def judge_crate(folder):
    made = ROCrate(folder)
    entities = {entity.source.relative_to(folder).as_posix(): entity for entity in made.data_entities}
    assert entities.keys() == files_in(folder).keys() - {"ro-crate-metadata.json"}
    assert len(made.root_dataset["hasPart"]) == len(entities)
    assert all(int(each["contentSize"]) == (folder / name).stat().st_size for name, each in entities.items())
    assert made.root_dataset["thumbnail"] in entities.values()


def e_ark(_):
    stated = 'MIMETYPE="image/x-old" CREATED="1999-12-31T23:59:59"'
    groups = [group(name.replace(" ", "+"), content, attributes=stated) for name, content in PICTURES.items()]
    inner = mets(
        groups[0].replace('ID="f"', 'ID="g"') + groups[1], pointers='<m:fptr FILEID="f"/><m:fptr FILEID="g"/>'
    )
    files = {f"representations/r/{name}": data for name, data in (PICTURES | {"METS.xml": inner}).items()}
    return files | {"METS.xml": mets(group("representations/r/METS.xml", inner))}


def judge_e_ark(folder):
    listed = listed_by_mets(folder, "METS.xml") | listed_by_mets(folder, "representations/r/METS.xml")
    assert listed == files_in(folder).keys() - {"METS.xml"}


AIP_METS = f"METS.{uuid.UUID(int=9)}.xml"


def aip(folder):
    pictures = {f"objects/{name.removeprefix('d/')}": content for name, content in PICTURES.items()}
    document, objects = metsrw.METSDocument(), metsrw.FSEntry.dir("objects", [])
    for number, (path, content) in enumerate(pictures.items()):
        entry = objects.add_child(metsrw.FSEntry(path, file_uuid=str(uuid.UUID(int=number))))
        description = premisrw.PREMISObject(
            identifier_value=entry.file_uuid,
            message_digest_algorithm="sha256",
            message_digest=hashlib.sha256(content).hexdigest(),
        )
        entry.add_premis_object(description.serialize())
    document.append_file(objects)
    return bag_of(folder / "bag", {AIP_METS: document.tostring(), **pictures})


def judge_aip(folder):
    assert_is_a_bag(folder)
    entries = metsrw.METSDocument.fromfile(str(folder / "data" / AIP_METS)).all_files()
    assert {each.path for each in entries if each.type == "Item"} == files_in(folder / "data").keys() - {
        AIP_METS
    }


PACKAGES = {
    "site": (site, judge_site),
    "bag": (bag, assert_is_a_bag),
    "crate": (crate, judge_crate),
    "e-ark": (e_ark, judge_e_ark),
    "aip": (aip, judge_aip),
}


@each_strategy
@pytest.mark.parametrize("package", PACKAGES)
@pytest.mark.parametrize("runs", ["one run", "the later rule first", "the earlier rule first"])
def test_two_rules_in_either_order_end_with_the_first_bytes(tmp_path, pool, package, strategy, runs):
    make, judge = PACKAGES[package]
    files = make(tmp_path)
    bmp, gif = (rule | {"strategy": strategy} for rule in (BMP, GIF))
    rules = {
        "one run": [[bmp, gif]],
        "the later rule first": [gif, bmp],
        "the earlier rule first": [bmp, gif],
    }
    obj = migrated(tmp_path, pool, files, *rules[runs])
    assert set(outcomes(undone(obj, pool)).values()) == {"undone"}
    assert not [name for name, data in payload(obj).items() if name.endswith(".tif") or b".tif" in data]
    judge(checked_out(obj) if package != "site" else write_files(tmp_path / "site", payload(obj)))
    if runs == "the later rule first":
        assert all("undoes" in line["migration"] for line in lines(obj, version="v4"))
    assert_goes_back(obj, pool, files, "PNG#01")


@pytest.mark.parametrize("package", ["crate", "e-ark"])
def test_a_rewritten_entry_says_what_it_once_said_of_the_original(tmp_path, pool, package):
    files = PACKAGES[package][0](tmp_path)
    obj = migrated(tmp_path, pool, files, [BMP, GIF])
    undone(obj, pool)
    text = b"".join(data for name, data in payload(obj).items() if name.endswith((".xml", ".json")))
    for words in {"crate": [b"image/x-bmp"], "e-ark": [b"image/x-old", b"1999-12-31T23:59:59"]}[package]:
        assert text.count(words) == 1
    assert_records_fit_schemas(obj)


@each_strategy
def test_a_bag_to_which_the_owner_has_added_stays_valid(tmp_path, pool, strategy):
    files = bag(tmp_path)
    obj = migrated(tmp_path, pool, files, BMP | {"strategy": strategy})
    folder = write_files(checked_out(obj), {"data/new.txt": b"words"})
    bagit.Bag(str(folder)).save(manifests=True)
    add_version(obj, files_in(folder))
    assert undone(obj, pool).ok
    assert_is_a_bag(checked_out(obj))
    expected = {name: data for name, data in files.items() if name.startswith("data/")} | {
        "data/new.txt": b"words"
    }
    assert {name: data for name, data in payload(obj).items() if name.startswith("data/")} == expected
    assert check(obj, jobs=1).ok


def test_a_bag_that_was_made_after_a_merge_and_a_split_lists_just_the_originals(tmp_path, pool):
    files = {"data/b/1.bmp": picture(1), "data/b/2.bmp": picture(2), "data/c.pdf": pdf_of(3, 4)}
    obj = migrated(tmp_path, pool, files, [rule | {"strategy": "replace"} for rule in (BOOK, PAGES)])
    add_version(obj, bag_of(tmp_path / "bag", {name[5:]: data for name, data in payload(obj).items()}))
    for rule in ("book", "pages"):
        assert undone(obj, pool, rule).ok
        assert_is_a_bag(checked_out(obj))
    assert {name: data for name, data in payload(obj).items() if name.startswith("data/")} == files


def test_an_invalid_bag_is_not_rewritten(tmp_path, pool):
    obj = migrated(tmp_path, pool, bag(tmp_path), [BMP, GIF])
    add_version(obj, {"data/unlisted.txt": b"words"})
    assert_is_refused(obj, pool, "data/a 1.tif", "the bag is not valid", "unlisted.txt")


def test_no_original_comes_back_outside_the_bag_of_its_output(tmp_path, pool):
    obj = migrated(tmp_path, pool, {"a.bmp": picture()}, BMP)
    bagged = bag_of(tmp_path / "bag", payload(obj))
    add_version(obj, {"a.tif": None} | {f"y/{name}": data for name, data in bagged.items()})
    assert_is_refused(obj, pool, "y/data/a.tif", "out of a package")


def test_a_bag_that_was_moved_gets_its_originals_back_where_it_is(tmp_path, pool):
    files = bag(tmp_path)
    obj = migrated(tmp_path, pool, {f"x/{name}": data for name, data in files.items()}, BMP)
    moved = {f"y/{name[2:]}": data for name, data in payload(obj).items()}
    add_version(obj, dict.fromkeys(payload(obj)) | moved)
    assert_goes_back(obj, pool, {f"y/{name}": data for name, data in files.items()})


def test_what_the_owner_has_written_since_stays_and_leads_to_the_original(tmp_path, pool):
    obj = migrated(tmp_path, pool, PICTURES | {"page.html": PAGE}, BMP)
    later = {
        "page.html": payload(obj)["page.html"] + b"<p>More",
        "d/new.css": b"p {background: url('../a 1.tif')}",
    }
    add_version(obj, later)
    expected = {"page.html": PAGE + b"<p>More", "d/new.css": b"p {background: url('../a 1.bmp')}"}
    assert_goes_back(obj, pool, PICTURES | expected)


def test_a_list_that_has_both_files_loses_the_line_of_the_output(tmp_path, pool):
    obj = migrated(tmp_path, pool, PICTURES, BMP | {"strategy": "add"})
    add_version(obj, {"sums.md5": checksum_list(dict(sorted(payload(obj).items(), reverse=True)))})
    assert_goes_back(obj, pool, PICTURES | {"sums.md5": checksum_list(dict(reversed(PICTURES.items())))})


@pytest.mark.parametrize(
    ("name", "content", "word"),
    [
        ("notes.txt", b"See a 1.tif for the cover.", "notes.txt"),
        ("a 1.tif.sig", b"\0\1", "signature"),
        ("page.html.asc", b"\0\1", "signature"),
        ("fixity.csv", None, "checksum"),
    ],
)
def test_an_output_stays_while_a_document_needs_it(tmp_path, pool, name, content, word):
    obj = migrated(tmp_path, pool, PICTURES | {"page.html": PAGE, "c.bmp": picture(2)}, BMP)
    checksum = hashlib.md5(payload(obj)["a 1.tif"]).hexdigest()
    add_version(obj, {name: content or f"cover,{checksum}\n".encode()})
    assert outcomes(undone(obj, pool)) == {"a 1.tif": "refused", "c.tif": "undone"}
    assert_is_refused(obj, pool, "a 1.tif", name, word)


def test_a_link_to_one_page_does_not_come_to_mean_the_book(tmp_path, pool):
    obj = migrated(tmp_path, pool, {"c.pdf": pdf_of(1, 2)}, PAGES)
    page = max(name for name in payload(obj) if name != "c.pdf")
    add_version(obj, {"page.html": f'<!DOCTYPE html><html><img src="{page}">'.encode()})
    assert_is_refused(obj, pool, page, "page.html", "only a part", rule="pages")


@each_strategy
def test_words_that_are_older_than_an_output_do_not_hold_it(tmp_path, pool, strategy):
    page = b'<!DOCTYPE html><html><a href="a.tif"><img src="a.bmp"></a><script>show("a.tif")</script>'
    files = {"a.bmp": picture(), "page.html": page, "notes.txt": b"It was scanned as a.tif."}
    assert_goes_back(migrated(tmp_path, pool, files, BMP | {"strategy": strategy}), pool, files)


@pytest.mark.parametrize("order", [("TIFF#01", "copy"), ("copy", "TIFF#01")])
@pytest.mark.parametrize("is_one_run", [True, False])
@each_strategy
def test_an_original_that_comes_back_leads_to_the_files_as_they_are(
    tmp_path, pool, strategy, is_one_run, order
):
    stylesheet = tmp_path / "copy.xsl"
    stylesheet.write_text(
        '<stylesheet xmlns="http://www.w3.org/1999/XSL/Transform" version="1.0">'
        '<template match="/"><comment>New</comment><copy-of select="."/></template></stylesheet>'
    )
    copy = {"id": "copy", "formats": ["xml"], "converter": "xslt", "options": {"stylesheet": str(stylesheet)}}
    copy |= {"name": "{stem}.new.xml", "strategy": strategy, "replace_unverified": True}
    files = {"a.bmp": picture(), "m.xml": mets(group("a.bmp", picture()))}
    obj = make_object(tmp_path / "o", files)
    for rules in [[copy, BMP]] if is_one_run else [copy, BMP]:
        assert job(obj, pool, rules).version
    assert undone(obj, pool, order[0]).ok
    folder = write_files(tmp_path / "between", payload(obj))
    documents = [name for name in payload(obj) if name.endswith(".xml")]
    assert all(len(listed_by_mets(folder, name)) == 1 for name in documents)
    assert_goes_back(obj, pool, files, order[1])


def test_a_link_that_the_owner_has_met_by_a_rename_is_not_left_to_dangle(tmp_path, pool):
    page = b'<!DOCTYPE html><html><img src="cover.tif">'
    obj = migrated(tmp_path, pool, {"a.bmp": picture(), "page.html": page}, BMP)
    add_version(obj, {"a.tif": None, "cover.tif": payload(obj)["a.tif"]})
    assert_goes_back(obj, pool, {"a.bmp": picture(), "page.html": page.replace(b"cover.tif", b"a.bmp")})


def test_an_original_waits_for_the_files_that_it_names(tmp_path, pool):
    obj = copied(FIXTURES / "newspaper/object", tmp_path / "o")
    files = payload(obj)
    assert job(obj, pool, FIXTURES / "newspaper/rules.toml").ok
    assert_is_refused(
        obj, pool, "descriptions/courier.locator.xml", "newspapers/courier.xml", rule="Locator#01"
    )
    assert undone(obj, pool, "Record#01").ok
    assert_goes_back(obj, pool, files, "Locator#01")


@pytest.mark.parametrize("name", ["data/a.tif", "data/a.bmp"])
def test_a_bag_that_release_0_1_left_invalid_is_mended(tmp_path, pool, name):
    """That release stored outputs, and renewed no manifest."""
    files = bag_of(tmp_path / "bag", {"a.bmp": picture()})
    obj = make_object(tmp_path / "o", files, configs=record_configs("extension"))
    add_version(obj, {"data/a.bmp": None} | {name: picture(0, "TIFF")})
    body = {
        "source": "v1/content/data/a.bmp",
        "id": "TIFF#01",
        "names": [{"source": "data/a.bmp", "target": name}],
    }
    line = json.dumps({"path": f"v2/content/{name}", "migration": body})
    write_files(obj, {"extensions/NNNN-migration/metadata/migration_v2.jsonl": line.encode()})
    assert "M013" in [finding.code for finding in check(obj, jobs=1).findings]
    assert_goes_back(obj, pool, files)
    assert check(obj, jobs=1).ok


def test_a_page_goes_on_showing_the_pictures_that_the_owner_has_exchanged(tmp_path, pool):
    page = b'<!DOCTYPE html><html><img src="%b.bmp"><img src="%b.bmp">'
    pictures = {"1.bmp": picture(1), "2.bmp": picture(2)}
    obj = make_object(tmp_path / "o", pictures | {"page.html": page % (b"1", b"2")})
    job(obj, pool, BMP)
    add_version(obj, {"1.tif": payload(obj)["2.tif"], "2.tif": payload(obj)["1.tif"]})
    assert_goes_back(obj, pool, pictures | {"page.html": page % (b"2", b"1")})
