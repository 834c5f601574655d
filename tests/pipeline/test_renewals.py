"""What a run makes of the owner's changes since the last one. Pillow and bagit read the results."""

import hashlib
import io
import json
import sys

import bagit
import pytest
from PIL import Image

from ocfl_migration import check
from tests.packages.test_bags import bag_of
from tests.support.helpers import (
    assert_gocfl_reads,
    assert_records_fit_schemas,
    assert_valid,
    by_path,
    job,
    python,
)
from tests.support.objects import TIFF, add_version, lines, make_object, picture, state
from tests.support.packages import checked_out, contents
from tests.support.undoing import payload, undone
from tests.support.warm import plan

REPLACE = TIFF | {"strategy": "replace"}
LZW = {"options": {"compression": "lzw"}}
PNG = {"id": "PNG", "formats": ["bmp"], "converter": "png"}
BOOK = {
    "id": "book",
    "formats": ["bmp"],
    "collect": "folder",
    "extension": "tif",
    "command": [
        sys.executable,
        "-c",
        "import sys; from PIL import Image; a, *b = map(Image.open, sys.argv[2:])\n"
        "a.save(sys.argv[1], save_all=True, append_images=b)",
        "{destination}",
        "{sources}",
    ],
    "allow_loss": ["resolution"],
}
PAGES = {
    "id": "pages",
    "formats": ["tiff"],
    "extension": "png",
    "many": True,
    "command": python(
        "from PIL import Image, ImageSequence\n"
        "for n, page in enumerate(ImageSequence.Iterator(Image.open(source))):\n"
        "    page.save(f'{destination[:-4]}{n}.png')"
    ),
}
SEEDS = {Image.open(io.BytesIO(picture(seed))).tobytes(): seed for seed in range(10)}


def shown(obj):
    """The seeds of the pages of each picture in the head state."""
    found = {}
    for name, path in state(obj).items():
        with Image.open(path) as image:
            pages = range(getattr(image, "n_frames", 1))
            found[name] = "".join(str(SEEDS[image.seek(n) or image.convert("RGB").tobytes()]) for n in pages)
    return found


def stored(obj, name):
    return state(obj)[name].read_bytes()


def pages(*seeds):
    first, *others = (Image.open(io.BytesIO(picture(seed))) for seed in seeds)
    first.save(buffer := io.BytesIO(), "TIFF", save_all=True, append_images=others)
    return buffer.getvalue()


@pytest.fixture
def run(pool):
    def once_and_again(obj, rules, **options):
        result = job(obj, pool, rules, **options)
        assert job(obj, pool, rules, **options).version is None
        assert_valid(obj)
        return by_path(result)

    return once_and_again


def test_a_file_whose_output_is_gone_is_at_risk_again(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, TIFF)
    add_version(obj, {"a.tif": None})
    assert "M007" in {finding.code for finding in check(obj, risk="moderate", jobs=1).findings}
    assert run(obj, TIFF, redo=TIFF["id"])["a.bmp"].outcome == "migrated"
    assert shown(obj) == {"a.bmp": "1", "a.tif": "1"}


def test_a_correction_supersedes_each_name_and_says_so(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, TIFF)
    add_version(obj, {"access/master": stored(obj, "a.tif"), "a.bmp": picture(2)})
    assert "supersedes the outdated a.tif, access/master" in run(obj, TIFF)["a.bmp"].reason
    assert shown(obj) == {"a.bmp": "2", "a.tif": "2", "access/master": "2"}
    assert lines(obj, version="v4")[0]["migration"]["supersedes"] == ["v2/content/a.tif"]
    assert_records_fit_schemas(obj)
    assert_gocfl_reads(obj)


def test_a_correction_that_makes_the_same_bytes_is_recorded_once(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, TIFF)
    add_version(obj, {"a.bmp": picture(1)[:6] + b"\0\0\0\0" + picture(1)[10:] + b"\0\0"})
    run(obj, TIFF)
    assert by_path(plan(obj, TIFF))["a.bmp"].code == "already-migrated"


def test_a_refused_correction_leaves_the_output_and_counts_as_unmigrated(tmp_path, pool, run):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, TIFF)
    add_version(obj, {"a.bmp": picture(2)[:200]})
    file = by_path(job(obj, pool))["a.bmp"]
    assert (file.outcome, file.has_successor) == ("failed", False)
    assert set(state(obj)) == {"a.bmp", "a.tif"}


def test_the_owners_own_change_of_an_output_is_never_overwritten(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, TIFF)
    add_version(obj, {"a.tif": picture(5, "TIFF"), "a.bmp": picture(2)})
    run(obj, TIFF)
    assert shown(obj) == {"a.bmp": "2", "a.tif": "5", "a.bmp.tif": "2"}


@pytest.mark.parametrize("outputs_too", [False, True])
def test_pages_that_are_renumbered_for_a_new_one_each_get_their_own_output(tmp_path, run, outputs_too):
    obj = make_object(tmp_path / "o", {"1.bmp": picture(1), "2.bmp": picture(2)})
    run(obj, TIFF)
    edit = {"1.bmp": picture(0), "2.bmp": picture(1), "3.bmp": picture(2)}
    if outputs_too:
        edit |= {"1.tif": None, "2.tif": stored(obj, "1.tif"), "3.tif": stored(obj, "2.tif")}
    add_version(obj, edit)
    run(obj, TIFF)
    assert shown(obj) == {f"{n + 1}.{ending}": str(n) for n in range(3) for ending in ("bmp", "tif")}


def test_a_copied_folder_keeps_its_own_outputs(tmp_path, run):
    obj = make_object(tmp_path / "o", {"d/a.bmp": picture(1)})
    run(obj, TIFF)
    add_version(obj, {"old/a.bmp": picture(1), "old/a.tif": stored(obj, "d/a.tif"), "d/a.bmp": picture(2)})
    run(obj, TIFF)
    assert shown(obj) == {"d/a.bmp": "2", "d/a.tif": "2", "old/a.bmp": "1", "old/a.tif": "1"}


@pytest.mark.parametrize("redone", [False, True])
def test_a_new_file_under_a_free_name_pushes_out_no_output_that_was_moved_away(tmp_path, run, redone):
    obj = make_object(tmp_path / "o", {"scans/1.bmp": picture(1)})
    run(obj, REPLACE)
    add_version(obj, {"scans/1.tif": None, "2019/1.tif": stored(obj, "scans/1.tif")})
    if redone:
        run(obj, REPLACE | LZW, redo=TIFF["id"])
    add_version(obj, {"scans/1.bmp": picture(2)})
    run(obj, REPLACE)
    assert shown(obj) == {"2019/1.tif": "1", "scans/1.tif": "2"}


def test_a_later_copy_of_a_source_shares_its_successor(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, TIFF)
    add_version(obj, {"b.bmp": picture(1)})
    assert run(obj, TIFF)["b.bmp"].reason == "already migrated in v2, under another name"


@pytest.mark.parametrize("strategy", ["add", "replace"])
def test_a_correction_goes_down_a_chain_one_rule_at_a_time(tmp_path, run, strategy):
    further = {"id": "on", "formats": ["png"], "converter": "tiff", "strategy": strategy}
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, PNG)
    run(obj, further)
    assert run(obj, PNG)["a.bmp"].code == "already-migrated"
    add_version(obj, {"a.bmp": picture(2)})
    run(obj, PNG)
    run(obj, further)
    assert shown(obj) == {"a.bmp": "2", "a.tif": "2"} | ({"a.png": "2"} if strategy == "add" else {})


def test_a_removed_page_comes_back_and_a_shorter_correction_drops_only_our_names(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.tif": pages(1, 2, 1, 3)})
    run(obj, PAGES)
    whole = shown(obj)
    add_version(obj, {"a-0002.png": None})
    run(obj, PAGES)
    assert shown(obj) == whole
    add_version(obj, {"a.tif": pages(4, 5), "back.png": stored(obj, "a-0004.png")})
    assert "back.png stays in the state" in run(obj, PAGES)["a.tif"].reason
    assert shown(obj) == {"a.tif": "45", "a-0001.png": "4", "a-0002.png": "5", "back.png": "3"}


def test_a_redo_keeps_blank_pages_in_their_places(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.tif": pages(1, 2, 1, 3)})
    run(obj, PAGES | {"strategy": "replace"})
    before = shown(obj)
    other = [word.replace(".png')", ".png', compress_level=0)") for word in PAGES["command"]]
    assert run(obj, PAGES | {"command": other}, redo="pages")["a-0001.png"].outcome == "migrated"
    assert shown(obj) == before


def test_a_book_is_superseded_for_a_corrected_page_and_for_a_further_one(tmp_path, run):
    obj = make_object(tmp_path / "o", {"b/1.bmp": picture(1), "b/2.bmp": picture(2)})
    run(obj, BOOK)
    for edit, book in [
        ({"b/2.bmp": picture(3)}, "13"),
        ({"b/0.bmp": picture(4)}, "413"),
        ({"b/b.tif": None}, "413"),
    ]:
        add_version(obj, edit)
        run(obj, BOOK)
        assert {name: seeds for name, seeds in shown(obj).items() if "tif" in name} == {"b/b.tif": book}


def test_one_corrected_page_does_not_supersede_the_book_that_has_replaced_the_others(tmp_path, pool, run):
    obj = make_object(tmp_path / "o", {"b/1.bmp": picture(1), "b/2.bmp": picture(2)})
    rule = BOOK | {"strategy": "replace"}
    run(obj, rule)
    add_version(obj, {"b/2.bmp": picture(3)})
    for result in (plan(obj, rule), job(obj, pool, rule)):
        file = by_path(result)["b/2.bmp"]
        assert file.code == "part-missing"
        assert "b/b.tif, which also holds b/1.bmp" in file.reason
    add_version(obj, {"b/1.bmp": picture(1)})
    run(obj, rule)
    assert shown(obj) == {"b/b.tif": "13"}


def by_pillow(identifier, comment):
    code = f"from PIL import Image; Image.open(source).save(destination, dpi=(96, 96))  # {comment}"
    return {"id": identifier, "formats": ["bmp"], "extension": "tif", "command": python(code)}


def test_a_rule_that_makes_the_same_bytes_adds_no_twin(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, by_pillow("first", "one way"))
    add_version(obj, {"b.bmp": picture(1), "c.bmp": picture(2)})
    files = run(obj, by_pillow("second", "another way"))
    assert (files["a.bmp"].code, files["c.bmp"].outcome) == ("same-output", "migrated")
    assert set(state(obj)) == {"a.bmp", "a.tif", "b.bmp", "c.bmp", "c.tif"}


def test_a_rule_with_a_further_output_adds_only_that(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, TIFF)
    run(obj, {"id": "both", "formats": ["bmp"], "output": [{"converter": "png"}, {"converter": "tiff"}]})
    assert shown(obj) == {"a.bmp": "1", "a.tif": "1", "a.png": "1"}


def test_a_renamed_rule_redoes_the_outputs_of_its_old_name(tmp_path, pool, run):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, REPLACE)
    assert by_path(job(obj, pool, REPLACE | {"id": "new"}, redo="new"))["a.tif"].code == "same-output"


def test_an_outdated_output_that_has_to_stay_is_not_converted_again_each_night(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, TIFF)
    add_version(obj, {"a.tif.sig": b"\x88\x02signature", "a.bmp": picture(2)})
    assert "the outdated a.tif stays in the state: a.tif.sig" in run(obj, TIFF)["a.bmp"].reason
    assert by_path(plan(obj, TIFF))["a.bmp"].code == "already-migrated"


@pytest.mark.parametrize("strategy", ["add", "replace"])
def test_a_bag_stays_valid_when_its_output_is_superseded(tmp_path, run, strategy):
    obj = make_object(tmp_path / "o", bag_of(tmp_path / "bag", {"a.bmp": picture(1)}))
    rule = TIFF | {"strategy": strategy}
    run(obj, rule)
    folder = checked_out(obj)
    (folder / "data/a.bmp").write_bytes(picture(2))
    bagit.Bag(str(folder)).save(manifests=True)
    add_version(obj, {name: (folder / name).read_bytes() for name in {*contents(obj), "data/a.bmp"}})
    assert run(obj, rule)["data/a.bmp"].outcome == "migrated"
    assert bagit.Bag(str(checked_out(obj))).validate()
    assert stored(obj, "manifest-md5.txt").count(b"a.tif") == 1
    assert SEEDS[Image.open(state(obj)["data/a.tif"]).tobytes()] == 2
    assert ("data/a.bmp" in state(obj)) == (strategy == "add")


def test_a_crate_and_a_checksum_list_name_a_superseded_output_once(tmp_path, run):
    def described(*names):
        parts = [{"@id": name} for name in names]
        about = {"@id": "ro-crate-metadata.json", "@type": "CreativeWork", "about": {"@id": "./"}}
        graph = [about, {"@id": "./", "@type": "Dataset", "hasPart": parts, "image": parts[-1]}]
        graph += [part | {"@type": "File"} for part in parts]
        crate = {"@context": "https://w3id.org/ro/crate/1.1/context", "@graph": graph}
        listed = "".join(f"{hashlib.md5(files[name]).hexdigest()}  {name}\n" for name in names)
        return {"ro-crate-metadata.json": json.dumps(crate, indent=1).encode(), "all.md5": listed.encode()}

    files = {"a.bmp": picture(1)}
    obj = make_object(tmp_path / "o", files | described("a.bmp"))
    run(obj, REPLACE)
    files = {"a.tif": stored(obj, "a.tif"), "a.bmp": picture(2)}
    add_version(obj, files | described("a.tif", "a.bmp"))
    run(obj, REPLACE)
    files = {"a.tif": stored(obj, "a.tif")}
    assert "a.bmp" not in state(obj)
    assert stored(obj, "all.md5") == described("a.tif")["all.md5"]
    assert json.loads(stored(obj, "ro-crate-metadata.json")) == json.loads(
        described("a.tif")["ro-crate-metadata.json"]
    )


def test_a_copy_in_a_bag_is_superseded_with_the_bags_manifests(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, TIFF)
    bag = bag_of(tmp_path / "bag", {"copy.tif": stored(obj, "a.tif")})
    add_version(obj, {f"bag/{name}": content for name, content in bag.items()} | {"a.bmp": picture(2)})
    run(obj, TIFF)
    assert stored(obj, "bag/data/copy.tif") == stored(obj, "a.tif")
    assert bagit.Bag(str(checked_out(obj) / "bag")).validate()


def test_renamed_pages_keep_their_places_through_two_corrections(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.tif": pages(1, 2)})
    run(obj, PAGES)
    renamed = {"front.png": stored(obj, "a-0001.png"), "back.png": stored(obj, "a-0002.png")}
    add_version(obj, renamed | dict.fromkeys(["a-0001.png", "a-0002.png"]))
    for seeds in ("34", "56"):
        add_version(obj, {"a.tif": pages(*map(int, seeds))})
        run(obj, PAGES)
        assert shown(obj) == {"a.tif": seeds, "front.png": seeds[0], "back.png": seeds[1]}


def test_two_outputs_of_one_format_are_not_swapped_after_their_source_is_renamed(tmp_path, run):
    outputs = [{"name": "master/{stem}.tif"}, {"name": "access/{stem}.tif", **LZW}]
    rule = {"id": "two", "formats": ["bmp"], "output": [each | {"converter": "tiff"} for each in outputs]}
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, rule)
    add_version(obj, {"a.bmp": None, "b.bmp": picture(1)})
    add_version(obj, {"b.bmp": picture(2)})
    run(obj, rule)
    assert shown(obj) == {"b.bmp": "2", "master/a.tif": "2", "access/a.tif": "2"}
    with Image.open(state(obj)["access/a.tif"]) as image:
        assert image.info["compression"] == "tiff_lzw"


def test_a_last_page_that_is_gone_takes_no_other_pages_picture(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.tif": pages(1, 1, 2, 3)})
    run(obj, PAGES)
    add_version(obj, {"a.tif": pages(4, 5, 6)})
    run(obj, PAGES)
    assert shown(obj) == {"a.tif": "456", "a-0001.png": "4", "a-0002.png": "5", "a-0003.png": "6"}


@pytest.mark.parametrize("moved", ["1950/a.tif", "a-1950.tif"])
def test_a_name_is_still_the_owners_after_a_redo(tmp_path, run, moved):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, REPLACE)
    add_version(obj, {"a.tif": None, moved: stored(obj, "a.tif")})
    run(obj, REPLACE | LZW, redo=TIFF["id"])
    add_version(obj, {"a.bmp": picture(2)})
    run(obj, REPLACE)
    assert shown(obj) == {moved: "1", "a.tif": "2"}


def test_a_page_that_the_owner_has_named_stays_also_after_an_earlier_correction(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.tif": pages(1, 2, 3)})
    run(obj, PAGES)
    add_version(obj, {"a-0003.png": None, "me.png": stored(obj, "a-0003.png"), "a.tif": pages(4, 2, 3)})
    run(obj, PAGES)
    add_version(obj, {"a.tif": pages(4, 2)})
    run(obj, PAGES)
    assert shown(obj) == {"a.tif": "42", "a-0001.png": "4", "a-0002.png": "2", "me.png": "3"}


def test_a_redo_says_that_a_removed_page_is_back(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.tif": pages(1, 2)})
    rule = PAGES | {"strategy": "replace"}
    run(obj, rule)
    add_version(obj, {"a-0002.png": None})
    assert "new in the head state: a-0002.png" in run(obj, rule, redo="pages")["a-0001.png"].reason


def test_a_redo_says_why_it_leaves_what_was_migrated_further(tmp_path, run):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, PNG)
    run(obj, REPLACE | {"formats": ["png"]})
    assert "undo that first" in run(obj, PNG, redo="PNG")["a.tif"].reason


def test_a_book_follows_the_order_of_its_pages(tmp_path, run):
    obj = make_object(tmp_path / "o", {f"b/{seed}.bmp": picture(seed) for seed in (1, 2, 3)})
    run(obj, BOOK)
    add_version(obj, {"b/1.bmp": None, "b/4.bmp": picture(1)})
    run(obj, BOOK)
    assert {name: seeds for name, seeds in shown(obj).items() if "tif" in name} == {"b/b.tif": "231"}


def with_a_copied_pair(tmp_path, run, rule):
    obj = make_object(tmp_path / "o", {"s/a.bmp": picture(1)})
    run(obj, rule)
    add_version(obj, {f"t/{name[2:]}": stored(obj, name) for name in state(obj)})
    return obj


@pytest.mark.parametrize("strategy", ["add", "folder"])
def test_a_source_that_was_copied_with_its_output_is_corrected_on_its_own(tmp_path, run, strategy):
    rule = TIFF | {"strategy": strategy}
    obj = with_a_copied_pair(tmp_path, run, rule)
    names = set(state(obj))
    add_version(obj, {name: picture(2 if name[0] == "s" else 3) for name in names if name.endswith(".bmp")})
    run(obj, rule)
    assert shown(obj) == {name: "2" if name[0] == "s" else "3" for name in names}


@pytest.mark.parametrize("strategy", ["add", "folder"])
def test_it_is_undone_on_its_own_too(tmp_path, pool, run, strategy):
    obj = with_a_copied_pair(tmp_path, run, TIFF | {"strategy": strategy})
    add_version(obj, {name: None for name in state(obj) if name[0] == "s"})
    assert undone(obj, pool).ok
    assert shown(obj) == {"t/a.bmp": "1"}


def test_an_outdated_output_that_stays_is_outdated_also_once_its_source_has_left(tmp_path, run):
    rule = PAGES | {"strategy": "replace"}
    obj = make_object(tmp_path / "o", {"a.tif": pages(1, 2, 3)})
    run(obj, rule)
    add_version(obj, {"me.png": stored(obj, "a-0003.png"), "a.tif": pages(4, 5)})
    run(obj, rule)
    assert [file.path for file in plan(obj, rule).files if file.code == "outdated"] == ["me.png"]
    assert [finding.code for finding in check(obj, rules=rule, jobs=1).findings] == ["M017"]


@pytest.mark.parametrize("is_moved", [False, True])
@pytest.mark.parametrize("strategy", ["add", "replace", "folder"])
def test_a_state_that_the_owner_goes_back_to_is_as_current_as_it_was(tmp_path, run, strategy, is_moved):
    rule = TIFF | {"strategy": strategy}
    obj = make_object(tmp_path / "o", {"s/a.bmp": picture(1)})
    run(obj, rule)
    then = payload(obj)
    source = "a.bmp/a.bmp" if strategy == "folder" else "a.bmp"
    if is_moved:
        add_version(obj, dict.fromkeys(then) | {f"t/{name[2:]}": data for name, data in then.items()})
    add_version(obj, {f"t/{source}" if is_moved else f"s/{source}": picture(2)})
    run(obj, rule)
    add_version(obj, dict.fromkeys(state(obj)) | then)
    assert "outdated" not in {file.code for file in run(obj, rule).values()}
    assert payload(obj) == then
    add_version(obj, {f"s/{source}": picture(3)})
    run(obj, rule)
    assert shown(obj) == dict.fromkeys(then, "3")


def test_the_same_pages_in_another_order_are_another_book(tmp_path, run):
    obj = make_object(tmp_path / "o", {"s/1.bmp": picture(1), "s/2.bmp": picture(2)})
    run(obj, BOOK)
    add_version(obj, {"t/1.bmp": picture(2), "t/2.bmp": picture(1)})
    run(obj, BOOK)
    assert shown(obj).items() >= {"s/s.tif": "12", "t/t.tif": "21"}.items()


def test_an_original_that_an_undo_brings_back_corrects_no_namesake(tmp_path, pool, run):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    run(obj, REPLACE)
    add_version(obj, {"a.tif": None, "old.tif": stored(obj, "a.tif")})
    add_version(obj, {"a.bmp": picture(2)})
    run(obj, REPLACE)
    assert undone(obj, pool, TIFF["id"], "old.tif").ok
    run(obj, REPLACE)
    assert shown(obj) == {"a.tif": "2", "a.bmp.tif": "1"}
