"""Workers that run side by side, die or hang."""

import os

import pytest

from ocfl_migration import Limits, index, load_rules, migrate
from tests.support.helpers import by_path, python
from tests.support.objects import TIFF, lines, make_object, picture


def test_a_crash_or_a_hang_costs_one_file(tmp_path):
    class Fragile:
        extension = "png"

        def convert(self, request):
            import ctypes

            from PIL import Image

            name = request.sources[0].name
            if name == "crash.bmp":
                ctypes.string_at(0)
            if name == "hang.bmp":
                ctypes.PyDLL(None).sleep(600)  # holds the GIL, as siegfried does
            if name == "raise.bmp":
                raise KeyError("bug")
            Image.open(request.source).save(request.destination, dpi=(96, 96))

    obj = make_object(
        tmp_path / "o",
        {f"{name}.bmp": picture(n) for n, name in enumerate(("crash", "hang", "raise", "sound"))},
    )
    rules = load_rules(
        {"id": "r", "formats": ["bmp"], "converter": "fragile", "timeout": "1s"},
        converters={"fragile": Fragile()},
    )
    crash, hang, bug, sound = migrate(obj, rules, jobs=1).files
    assert ("signal 11" in crash.reason, "timed out" in hang.reason, "KeyError" in bug.reason) == (
        True,
        True,
        True,
    )
    assert sound.outcome == "migrated"


@pytest.mark.parametrize("fault", ["os.abort()", "time.sleep(600)"])
def test_siegfried_crashing_or_hanging_costs_one_file(tmp_path, monkeypatch, fault):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, time, pygfried\nreal = pygfried.identify_many\n"
        f"pygfried.identify_many = lambda paths: {fault} if 'poison' in str(paths) else real(paths)\n"
    )
    obj = make_object(
        tmp_path / "o", {f"{n}.bmp": picture(n) for n in range(40)} | {"2-poison.bmp": picture(99)}
    )
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONPATH", str(tmp_path))
        result = migrate(obj, TIFF, jobs=1, limits=Limits(seconds=3))
    assert (result.counts["migrated"], by_path(result)["2-poison.bmp"].outcome) == (40, "failed")
    assert sum("errors" in line["Indexer"] for line in lines(obj, "indexer")) == 1
    assert migrate(obj, TIFF).counts["migrated"] == 1  # it is tried again


def test_files_of_one_object_run_side_by_side(tmp_path):
    code = f"""
import os, time; from PIL import Image
os.mkdir({str(tmp_path)!r} + f'/gate{{os.getpid()}}')
while sum(name.startswith('gate') for name in os.listdir({str(tmp_path)!r})) < 3: time.sleep(0.01)
Image.open(source).save(destination, dpi=(96, 96))"""
    obj = make_object(tmp_path / "o", {f"{n}.bmp": picture(n) for n in range(3)})
    assert migrate(
        obj,
        {"id": "r", "formats": ["bmp"], "command": python(code), "extension": "png", "timeout": 60},
        jobs=3,
    ).ok


def test_full_scratch_space_is_not_blamed_on_the_file(tmp_path):
    class Full:
        extension = "tif"

        def convert(self, request):
            with open("/dev/full", "wb") as disk:
                disk.write(request.source.read_bytes())

    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    rules = load_rules({"id": "r", "formats": ["bmp"], "converter": "full"}, converters={"full": Full()})
    (file,) = migrate(obj, rules).files
    assert (file.outcome, "--scratch" in file.reason) == ("failed", True)


def test_a_damaged_file_that_crashes_its_worker_gets_no_index_line(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, ocfl_migration.tasks.source as it\nit.ReadableFile.check = lambda self: os.abort()\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    (obj / "v1/content/a.bmp").write_bytes(picture(2))
    assert "[E092]" in str(index(obj).objects[0].error)
    assert not (obj / "extensions").exists()
