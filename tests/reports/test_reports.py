"""Reports, read by other programs: a schema validator, a CSV reader, a browser."""

import csv
import io
import json
import os
import shutil

import pytest
from lxml import etree

from ocfl_migration import migrate
from ocfl_migration.reports.html.page import write_html
from ocfl_migration.reports.model import LineageStep, ObjectReport, Row
from ocfl_migration.risks.levels import load_risks
from ocfl_migration.risks.survey import Survey
from tests.support.helpers import assert_premis_is_valid, cli, needs, python, shared
from tests.support.objects import TIFF, broken_picture, make_object, make_root, picture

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


def report(target, form):
    return cli("report", target, "--format", form).stdout


def test_csv_is_safe_in_a_spreadsheet(root):
    rows = {row["path"]: row for row in csv.DictReader(io.StringIO(report(root, "csv")))}
    assert {HOSTILE, "'=1+1.bmp", "'=1+1.tif"} <= rows.keys()
    assert not any(cell.startswith(tuple("=+-@")) for row in rows.values() for cell in row.values())
    assert [rows["lossy.jpg"][key] for key in ("status", "original", "lost")] == [
        "migrated",
        "v1/content/lossy.bmp",
        "samples, resolution",
    ]
    assert rows["cut.bmp"]["status"] == "failed"


def test_json_and_text(root):
    assert json.loads(report(root, "json"))["counts"] == {
        "original kept": 3,
        "migrated": 3,
        "failed": 1,
        "unchanged": 1,
    }
    assert "\x07" not in report(root, "text") + cli("plan", root, "--verbose").stdout


def test_premis(root):
    tree = assert_premis_is_valid(report(root, "premis"))
    assert HOSTILE in [each.text for each in tree.iter("{*}originalName")]
    events = [
        (each.findtext("{*}eventType"), each.findtext(".//{*}eventOutcome")) for each in tree.iter("{*}event")
    ]
    assert [events.count(("migration", outcome)) for outcome in ("success", "warning", "fail")] == [2, 1, 1]
    assert {kind for kind, _ in events} == {"format identification", "migration", "validation"}
    assert [each.text for each in tree.iter("{*}relationshipSubType")].count("has source") == 3
    import tifffile

    agents = {
        each.findtext("{*}agentName"): each.findtext("{*}agentVersion") for each in tree.iter("{*}agent")
    }
    assert agents["tifffile"] == tifffile.__version__


def test_gocfl_objects_are_reported_without_invention():
    container = shared("data/gocfl-style/container.zip")
    tree = assert_premis_is_valid(report(container, "premis"))
    assert [each.text for each in tree.iter("{*}agentName")] == ["Example Archive"]
    assert "Image#01, not recorded" in report(container, "text")
    assert "data:image/jpeg" in report(container, "html")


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

    cli("report", root, "--format", "html", "--output", tmp_path / "r.html")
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


def test_a_trial_gets_the_same_page(root, tmp_path, browser):
    cli("trial", root, "--rules", "images", "--html", tmp_path / "t.html", code=1)
    browser.get((tmp_path / "t.html").as_uri())
    shown(browser, "#search")[0].send_keys("<script>")
    shown(browser, "button.name")[0].click()
    assert "difference: none" in shown(browser, ".details")[0].text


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
        )
        return Row(
            "urn:a", f"scan-{number}.tif", "migrated", "", "TIFF", "fmt/353", number, "low", (), (step,)
        )

    with open(tmp_path / "r.html", "w", encoding="utf-8") as stream:
        write_html(
            [ObjectReport("urn:a", "a", rows=tuple(map(row, range(100_000))))],
            "a",
            Survey(load_risks()),
            stream,
        )
    assert (tmp_path / "r.html").stat().st_size < 12_000_000
    browser.get((tmp_path / "r.html").as_uri())
    shown(browser, "#next")[0].click()
    assert (shown(browser, "#count")[0].text, len(shown(browser, "#files tr"))) == ("51–100 of 100,000", 50)
    shown(browser, "#search")[0].send_keys("scan-99999")
    assert [each.text for each in shown(browser, "button.name")] == ["scan-99999.tif"]
