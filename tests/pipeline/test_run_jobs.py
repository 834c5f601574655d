"""Chains, several representations, many files out, many files in, and selection by property."""

import pytest

from ocfl_migration import RuleError, check, history, load_rules
from tests.support.helpers import (
    FIXTURES,
    assert_records_fit_schemas,
    assert_valid,
    by_path,
    copied,
    needs,
    output_of,
    pixels,
    python,
    shared,
    statuses,
    tool,
)
from tests.support.objects import (
    TIFF,
    add_version,
    broken_picture,
    lines,
    make_object,
    picture,
    snapshot,
    state,
)
from tests.support.warm import migrate, plan

BMP = {"id": "r", "formats": ["bmp"]}
LOSSY = {"command": python("from PIL import Image; Image.open(source).save(destination)"), "extension": "jpg"}


def test_a_chain_records_each_step_and_is_verified_against_the_original(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    before = snapshot(obj)
    assert "lose samples" in migrate(obj, BMP | {"steps": [LOSSY, {"converter": "tiff"}]}).files[0].reason
    assert (
        "step 2: false exited"
        in migrate(
            obj,
            BMP
            | {"steps": [{"converter": "png"}, {"command": ["false", "{destination}"], "extension": "tif"}]},
        )
        .files[0]
        .reason
    )
    assert snapshot(obj) == before
    migrate(obj, BMP | {"steps": [{"converter": "png"}, {"converter": "tiff"}]})
    assert set(state(obj)) == {"a.bmp", "a.tif"}
    steps = lines(obj)[0]["migration"]["steps"]
    assert [(step["converter"], step["format"]) for step in steps] == [("png", "fmt/11"), ("tiff", "fmt/353")]
    assert all("Pillow" in step["tools"] for step in steps)


def test_chains_are_found_from_the_target_format(tmp_path):
    def routes(source, to):
        return [
            route.label for route in load_rules({"id": "r", "formats": [source], "to": to}).rules[0].routes
        ]

    assert routes("bmp", "png") == ["png"]
    assert routes("word", "tiff") == ["office-pdfa > pages > tiff"]
    with pytest.raises(RuleError, match="no chain"):
        routes("mp3", "tiff")
    needs("verapdf")
    obj = make_object(
        tmp_path / "o", {"a.bmp": picture(), "b.pdf": shared("data/traps/three-pages.pdf").read_bytes()}
    )
    assert [
        file.outputs[0].pronom
        for file in migrate(obj, {"id": "r", "formats": ["bmp", "pdf"], "to": "fmt/480"}).files
    ] == ["fmt/480"] * 2


def test_fallback_and_growth(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    assert "max_growth" in migrate(obj, TIFF | {"max_growth": 0.5}).files[0].reason
    result = migrate(obj, BMP | LOSSY | {"fallback": [{"converter": "png"}]})
    assert result.files[0].outputs[0].path == "a.png"
    assert [each.succeeded for each in result.objects[0].measurements] == [False, True]


def test_representations_succeed_or_fail_together(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    assert migrate(obj, BMP | {"output": [{"converter": "tiff"}, LOSSY]}).counts["versions"] == 0
    migrate(obj, BMP | {"output": [{"converter": "tiff"}, {"converter": "png", "name": "web/{stem}.{ext}"}]})
    assert set(state(obj)) == {"a.bmp", "a.tif", "web/a.png"}


@pytest.mark.parametrize(
    "route",
    [
        {"converter": "pages", "options": {"dpi": 100}},
        {"command": ["pdftoppm", "-png", "{source}", "{outdir}/p"], "extension": "png", "many": True},
    ],
)
def test_a_pdf_to_page_images(tmp_path, route):
    needs("pdftoppm")
    obj = make_object(tmp_path / "o", {"a.pdf": shared("data/traps/three-pages.pdf").read_bytes()})
    rule = {"id": "r", "formats": ["pdf"], **route}
    assert "text (" in migrate(obj, rule).files[0].reason
    (file,) = migrate(obj, rule | {"allow_loss": ["text", "metadata"]}).files
    assert [output.path for output in file.outputs] == ["a-0001.png", "a-0002.png", "a-0003.png"], file.reason
    assert [line["migration"]["source"] for line in lines(obj)] == ["v1/content/a.pdf"] * 3
    assert_valid(obj)


def test_page_images_in_natural_order_to_one_pdf(tmp_path):
    needs("verapdf")
    pages = {
        "book/p1.bmp": picture(1),
        "book/p2.jpg": picture(2, "JPEG"),
        "book/p10.bmp": picture(10),
        "book/p11.bmp": picture(1),
    }
    obj = make_object(tmp_path / "o", pages)
    rule = {
        "id": "r",
        "formats": ["raster"],
        "collect": "folder",
        "converter": "images-pdf",
        "strategy": "replace",
    }
    assert {file.outcome for file in migrate(obj, rule).files} == {"migrated"}
    assert set(state(obj)) == {"book/book.pdf"}
    (line,) = (line["migration"] for line in lines(obj))
    assert (line["source"], line["sourceNames"], line["validity"]) == (
        "v1/content/book/p1.bmp",
        list(pages),
        "valid",
    )
    tool("pdfimages", "-all", state(obj)["book/book.pdf"], tmp_path / "image")
    assert [pixels(path) for path in sorted(tmp_path.glob("image-*"))] == [
        pixels(obj / path) for path in line["sources"]
    ]
    assert migrate(obj, rule).counts["versions"] == 0
    assert check(obj, strict=True).ok
    assert_records_fit_schemas(obj)


def test_a_merge_by_command_with_a_broken_or_a_later_page(tmp_path):
    needs("convert")
    rule = BMP | {
        "collect": "folder",
        "command": ["convert", "{sources}", "{destination}"],
        "extension": "tif",
    }
    obj = make_object(tmp_path / "o", {"b/1.bmp": picture(1), "b/2.bmp": broken_picture(2)})
    assert [file.outcome for file in migrate(obj, rule).files] == ["failed", "failed"]
    add_version(obj, {"b/2.bmp": picture(2)})
    assert statuses(migrate(obj, rule).files[0])["pages"] == "kept"
    add_version(obj, {"b/3.bmp": picture(3)})
    assert tool("identify", "-format", "x", output_of(obj, by_path(migrate(obj, rule))["b/3.bmp"])) == b"xxx"


def test_the_finale_route(tmp_path):
    needs("soffice", "verapdf")
    obj = copied(FIXTURES / "finale/object", tmp_path / "o")
    (file,) = migrate(obj, FIXTURES / "finale/rules.toml").files
    assert [(output.path, output.verification) for output in file.outputs] == [
        ("song.odt", "verified"),
        ("song.pdf", "unverified"),  # only LibreOffice draws the source
    ], file.reason
    assert [step["converter"] for step in lines(obj)[1]["migration"]["steps"]] == [
        "office-pdfa",
        "pages",
        "images-pdf",
    ]
    assert len(tool("pdfimages", "-list", output_of(obj, file, 1)).splitlines()) == 2 + 2
    assert {each.original for each in history(obj)} == {"v1/content/song.rtf"}
    assert_valid(obj)


@pytest.mark.parametrize(
    ("selection", "expected"),
    [
        ({"where": {"encrypted": True}}, {"open-password.pdf", "owner-password.pdf"}),
        ({"where": {"channels": 4}}, {"cmyk.jpg"}),
        ({"where": {"codec": "mpeg4"}}, {"two-tracks.mov"}),
        ({"where": {"pages": [">1", "<4"], "encrypted": False}}, {"three-pages.pdf"}),
        ({"where": {"size": "> 100 kB"}}, {"two-tracks.mov"}),
        ({"paths": ["*.PDF"], "exclude": ["*password*"]}, {"three-pages.pdf"}),
    ],
)
def test_selection_by_property(tmp_path, selection, expected):
    needs("ffprobe")
    names = [
        "open-password.pdf",
        "owner-password.pdf",
        "three-pages.pdf",
        "cmyk.jpg",
        "rotated-icc.jpg",
        "two-tracks.mov",
    ]
    obj = make_object(tmp_path / "o", {name: shared(f"data/traps/{name}").read_bytes() for name in names})
    result = plan(obj, {"id": "r", "formats": ["pdf", "jpeg", "video"], "converter": "tiff", **selection})
    assert {file.path for file in result.files if file.outcome == "planned"} == expected
