"""Reports, read by other programs: a schema validator, a CSV reader, a browser."""

import csv
import io
import json
import os
import shutil

import pytest
from lxml import etree

from ocfl_migration import UsageError, migrate, report
from ocfl_migration.reports.html.archive import write_html
from ocfl_migration.reports.model import ArchiveReport, LineageStep, ObjectReport, Row
from ocfl_migration.risks.levels import load_risks
from tests.reports.reading import JPEG, reported
from tests.support.helpers import assert_premis_is_valid, cli, job, needs, python, shared
from tests.support.objects import TIFF, add_version, broken_picture, make_object, make_root, picture

HOSTILE = "<script>x</script>=1+1.bmp"


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    folder = make_root(tmp_path_factory.mktemp("report") / "root")
    files = {
        HOSTILE: picture(1),
        "=1+1.bmp": picture(2),
        "bell\x07</script><!--.txt": b"words\n",
        "cut.bmp": broken_picture(3),
        "lossy.bmp": picture(4),
    }
    make_object(folder / "o", files, "urn:<b>&")
    lossy = {
        "id": "JPEG",
        "formats": ["bmp"],
        "paths": ["lossy*"],
        "extension": "jpg",
        "allow_loss": ["samples", "resolution"],
    }
    migrate(
        folder,
        [lossy | {"command": python("from PIL import Image; Image.open(source).save(destination)")}, TIFF],
    )
    return folder


def test_csv_is_safe_in_a_spreadsheet(root):
    rows = {row["path"]: row for row in csv.DictReader(io.StringIO(reported(root, "csv")))}
    assert {HOSTILE, "'=1+1.bmp", "'=1+1.tif"} <= rows.keys()
    assert not any(cell.startswith(tuple("=+-@")) for row in rows.values() for cell in row.values())
    assert [rows["lossy.jpg"][key] for key in ("status", "original", "lost")] == [
        "migrated",
        "v1/content/lossy.bmp",
        "samples, resolution",
    ]
    assert rows["cut.bmp"]["status"] == "failed"


def test_json_and_text(root):
    assert json.loads(reported(root, "json"))["counts"] == {
        "original kept": 3,
        "migrated": 3,
        "failed": 1,
        "unchanged": 1,
    }
    assert "\x07" not in reported(root, "text") + cli("plan", root, "--verbose").stdout


def test_premis(root):
    tree = assert_premis_is_valid(reported(root, "premis"))
    assert HOSTILE in [each.text for each in tree.iter("{*}originalName")]
    events = [
        (each.findtext("{*}eventType"), each.findtext(".//{*}eventOutcome")) for each in tree.iter("{*}event")
    ]
    assert [events.count(("migration", outcome)) for outcome in ("success", "warning", "fail")] == [2, 1, 1]
    assert {kind for kind, _ in events} == {"format identification", "migration", "validation"}
    files = (each for each in tree.iter("{*}object") if each.find("{*}storage") is not None)
    assert [each.text for file in files for each in file.iter("{*}relationshipSubType")].count(
        "has source"
    ) == 3
    import tifffile

    agents = {
        each.findtext("{*}agentName"): each.findtext("{*}agentVersion") for each in tree.iter("{*}agent")
    }
    assert agents["tifffile"] == tifffile.__version__


def test_gocfl_objects_are_reported_without_invention():
    container = shared("data/gocfl-style/container.zip")
    tree = assert_premis_is_valid(reported(container, "premis"))
    assert [each.text for each in tree.iter("{*}agentName")] == ["Example Archive"]
    assert "Image#01, not recorded" in reported(container, "text")
    assert "data:image/jpeg" in reported(container, "html")


def test_junit(root, tmp_path):
    cli("check", root, "--rules", "images", "--junit", tmp_path / "j.xml", code=1)
    suite = etree.parse(tmp_path / "j.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert suite.find("testcase[@name='urn:<b>&']/failure").get("type") == "M006"


@pytest.fixture(scope="module")
def browser():
    needs("chromium", "chromedriver")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking"]
    for flag in [*flags, "disable-component-update", "disable-sync", *["no-sandbox"] * (os.geteuid() == 0)]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


def shown(browser, selector):
    return browser.find_elements("css selector", selector)


def test_the_page_in_a_browser(root, tmp_path, browser):
    from selenium.webdriver.support.select import Select

    cli("report", root, "--output", tmp_path / "r.html")
    browser.get((tmp_path / "r.html").as_uri())
    assert HOSTILE in [each.text for each in shown(browser, "button.name")]
    assert (len(shown(browser, "script")), shown(browser, "b"), len(shown(browser, ".charts figure"))) == (
        2,
        [],
        2,
    )
    Select(shown(browser, "#status")[0]).select_by_value("with a loss")
    (name,) = shown(browser, "button.name")
    name.click()
    details = shown(browser, ".details")[0].text
    assert all(part in details for part in ("v1/content/lossy.bmp", "samples lost", "size kept", "at most"))
    assert [image.get_property("naturalWidth") for image in shown(browser, ".details img")] == [16] * 3
    assert browser.get_log("browser") == []


def test_the_page_groups_by_cause_and_shows_outdated_outputs(tmp_path, browser, pool):
    files = {
        "a.gif": picture(form="GIF"),
        "cut.bmp": broken_picture(),
        HOSTILE: picture(1),
        "b.bmp": picture(2),
    }
    obj = make_object(tmp_path / "o", files)
    job(obj, pool, [JPEG | {"exclude": ["cut.*"]}, TIFF])
    add_version(obj, {"a.gif": picture(1, "GIF")})
    report(obj, tmp_path / "r.html", jobs=1)
    browser.get((tmp_path / "r.html").as_uri())
    assert {"0\nmigrated", "1\noutdated", "2\nrefused"} <= {each.text for each in shown(browser, ".tile")}
    groups = {}
    for button in shown(browser, "button.group"):
        button.click()
        groups[button.get_attribute("value")] = sorted(each.text for each in shown(browser, "button.name"))
    assert groups == {
        "outdated": ["a.tif"],
        "would-lose: resolution": [HOSTILE, "b.bmp"],
        "would-lose: samples": [HOSTILE, "b.bmp"],
        "unreadable": ["cut.bmp"],
    }
    assert "Look for an undamaged copy" in shown(browser, ".groups")[1].text
    assert (len(shown(browser, "script")), browser.get_log("browser")) == (2, [])


def test_a_trial_gets_the_same_page(tmp_path, browser):
    obj = make_object(tmp_path / "o", {HOSTILE: picture(1), "cut.bmp": broken_picture(3)})
    cli("trial", obj, "--rules", "images", "--html", tmp_path / "t.html", code=1)
    browser.get((tmp_path / "t.html").as_uri())
    shown(browser, "#search")[0].send_keys("<script>")
    shown(browser, "button.name")[0].click()
    assert "difference: none" in shown(browser, ".details")[0].text


@pytest.mark.slow
def test_the_page_with_100000_files(tmp_path, browser):
    def row(number):
        step = LineageStep(
            "v2",
            "",
            "r",
            f"v1/content/{number}.bmp",
            "fmt/116",
            "tiff",
            "verified",
            "unchecked",
            [{"name": "samples", "status": "kept"}],
            [],
            2,
        )
        return Row(
            "urn:a", f"scan-{number}.tif", "migrated", "", "TIFF", "fmt/353", number, "low", (), (step,)
        )

    with open(tmp_path / "r.html", "w", encoding="utf-8") as stream:
        objects = [ObjectReport("urn:a", "a", rows=tuple(map(row, range(100_000))))]
        write_html(ArchiveReport("a", objects, load_risks()), stream)
    assert (tmp_path / "r.html").stat().st_size < 12_000_000
    browser.get((tmp_path / "r.html").as_uri())
    shown(browser, "#next")[0].click()
    assert (shown(browser, "#count")[0].text, len(shown(browser, "#files tr"))) == ("51–100 of 100,000", 50)
    shown(browser, "#search")[0].send_keys("scan-99999")
    assert [each.text for each in shown(browser, "button.name")] == ["scan-99999.tif"]


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("r.HTML", "<!doctype html>"),
        ("r.json", '{"objects"'),
        ("r.csv", '"object",'),
        ("r.xml", "<?xml"),
        ("r", "urn:"),
    ],
)
def test_the_name_of_the_file_chooses_the_format(root, tmp_path, name, start):
    assert report(root, tmp_path / name).counts["migrated"] == 3
    assert (tmp_path / name).read_text().lower().startswith(start)
    assert list(tmp_path.iterdir()) == [tmp_path / name]


def test_a_stated_format_wins_and_a_wrong_one_writes_nothing(root, tmp_path):
    report(root, tmp_path / "r.html", format="csv")
    with pytest.raises(UsageError, match="Did you mean 'premis'"):
        report(root, tmp_path / "r.html", format="premise")
    assert (tmp_path / "r.html").read_text().startswith('"object",')


def test_the_code_of_a_failure_comes_from_its_record(root):
    (obj,) = json.loads(reported(root, "json"))["objects"]
    assert {row["status"]: row["code"] for row in obj["files"]} == {
        "failed": "unreadable",
        "unchanged": "no-rule",
        "migrated": None,
        "original kept": None,
    }


def test_an_object_that_cannot_be_read_is_named_and_the_rest_is_reported(tmp_path):
    folder = make_root(tmp_path / "root")
    for name in ("sound", "broken"):
        make_object(folder / name, {"a.bmp": picture()})
    (folder / "broken/inventory.json").write_text("{")
    result = report(folder, tmp_path / "premis.xml")
    assert (result.ok, list(result.errors)) == (False, [str(folder / "broken")])
    assert_premis_is_valid((tmp_path / "premis.xml").read_text())
