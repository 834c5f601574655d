"""Seeded histories of runs, undos and the owner's edits. Whatever came before, an undo loses nothing."""

import io
import random
import re
from urllib.parse import unquote

import bagit
import pytest
from PIL import Image

from ocfl_migration.pipeline.settings import Mode
from tests.packages.test_bags import assert_is_a_bag, bag_of
from tests.support.helpers import job
from tests.support.objects import add_version, files_in, make_object, picture
from tests.support.packages import checked_out, write_files
from tests.support.undoing import payload, undone

RULES = [
    {"id": "A", "formats": ["bmp"], "converter": "tiff"},
    {"id": "B", "formats": ["gif"], "converter": "png"},
    {"id": "C", "formats": ["bmp", "png"], "converter": "tiff", "name": "{stem}.c.tif"},
]
#: What the owner puts in the place of a file.
CHANGED = {f".{form[:3].lower()}": picture(9, form) for form in ("BMP", "GIF", "TIFF", "PNG")}


def pictures_in(files):
    return {
        Image.open(io.BytesIO(content)).convert("RGB").tobytes()
        for name, content in files.items()
        if name.endswith((".bmp", ".gif", ".tif", ".png"))
    }


def linked(files):
    """What the page shows, with None for a link that dangles."""
    names = (f"data/{unquote(each)}" for each in re.findall('src="(.*?)"', files["data/page.html"].decode()))
    return [pictures_in({name: files[name]}) if name in files else None for name in names]


def edit_as_the_owner(obj, chance, number):
    before = payload(obj)
    folder = checked_out(obj)
    name = chance.choice(sorted(name for name in before if name.startswith("data/") and "html" not in name))
    other = f"data/{number}.{name.rpartition('.')[2]}"
    action = chance.choice(["rename", "copy", "remove", "change", "link"])
    if action in ("rename", "copy"):
        write_files(folder, {other: before[name]})
    if action in ("rename", "remove"):
        (folder / name).unlink()
    if action == "change":
        write_files(folder, {name: CHANGED[name[-4:]]})
    if action == "link":
        write_files(folder, {"data/page.html": before["data/page.html"] + f'<img src="{name[5:]}">'.encode()})
    bagit.Bag(str(folder)).save(manifests=True)
    add_version(obj, dict.fromkeys(before) | files_in(folder))


def undo_and_judge(obj, pool, rule, *names):
    before = payload(obj)
    preview = undone(obj, pool, rule, *names, mode=Mode.PLAN)
    result = undone(obj, pool, rule, *names)
    after = payload(obj)
    assert result.error is None
    assert [(each.path, each.reason) for each in result.files] == [
        (each.path, each.reason) for each in preview.files
    ]
    assert_is_a_bag(checked_out(obj))
    assert all(new is not None for old, new in zip(linked(before), linked(after), strict=True) if old)
    stored = {path.read_bytes() for path in obj.glob("v*/content/**/*") if path.is_file()}
    if stored.isdisjoint(CHANGED.values()):
        assert pictures_in(after) == pictures_in(before)  # else an outdated output may go
        assert all(new == old for old, new in zip(linked(before), linked(after), strict=True) if old)
    touched = {file.path for file in result.files if file.outcome == "undone"}
    kept = {name: content for name, content in before.items() if name not in touched}
    assert set(kept.values()) <= set(after.values())


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("with_edits", [False, True])
def test_a_history(tmp_path, pool, seed, with_edits):
    chance = random.Random(seed)
    files = {"a.bmp": picture(0), "d/a.bmp": picture(0), "b.bmp": picture(1), "b.gif": picture(2, "GIF")}
    files["page.html"] = b'<!DOCTYPE html><html><img src="a.bmp"><img src="b.gif">'
    first = bag_of(tmp_path / "bag", files, checksums=["md5"])
    obj = make_object(tmp_path / "o", first)
    rules = [rule | {"strategy": chance.choice(["add", "replace", "folder"])} for rule in RULES]
    for number in range(12):
        rule = chance.choice(rules)
        action = chance.choice(["run", "run", "run", "redo", "undo", "undo one", *["edit"] * 3 * with_edits])
        if action == "run":
            assert job(obj, pool, rule).error is None
        elif action == "redo":
            other_bytes = {"options": {"compression": "none"}} if rule["converter"] == "tiff" else {}
            assert job(obj, pool, rule | other_bytes, redo=rule["id"]).error is None
        elif action == "edit":
            edit_as_the_owner(obj, chance, number)
        else:
            names = chance.sample(sorted(payload(obj)), 3) if action == "undo one" else []
            undo_and_judge(obj, pool, rule["id"], *names)
            assert undone(obj, pool, rule["id"], *names).version is None

    chance.shuffle(rules)
    for rule in [*rules, *rules]:  # one may have to wait for another
        undo_and_judge(obj, pool, rule["id"])
    if not with_edits:
        assert payload(obj) == first
