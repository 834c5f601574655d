"""Objects as release 0.1 and gocfl have left them, written without the code under test."""

import hashlib
import io
import json
from dataclasses import asdict

from PIL import Image

from ocfl_migration import load_rules
from ocfl_migration.archive.check_migrations import MigrationChecker
from ocfl_migration.pipeline.settings import Mode, make_settings
from ocfl_migration.rules.model import NO_RULES
from ocfl_migration.store.target import open_target
from tests.support.objects import add_version, inventory, make_object, picture, record_configs

FORMATS = {"bmp": "fmt/116", "tif": "fmt/353", "png": "fmt/11", "wav": "fmt/141"}


def converted(seed=0, form="TIFF", *, spoilt=False, dpi=(96, 96)):
    """What Pillow makes of `picture(seed)`; if `spoilt`, with one pixel changed."""
    image = Image.open(io.BytesIO(picture(seed))).convert("RGB")
    if spoilt:
        image.putpixel((3, 4), tuple(255 - value for value in image.getpixel((3, 4))))
    buffer = io.BytesIO()
    image.save(buffer, form, **({"dpi": dpi} if dpi else {}))
    return buffer.getvalue()


def archived(path, files):
    return make_object(path, files, configs=record_configs("extension"))


def by_gocfl(obj, outputs, **details):
    """A version with `outputs`, which has (source's name, bytes) by name, and a bare line for each."""
    return _with_lines(obj, outputs, lambda source, name: details)


def by_first_release(obj, outputs, **details):
    """The same with the keys of release 0.1, which calls each output verified."""

    def keys(source, name):
        target = FORMATS.get(name.rpartition(".")[2], "")
        return {
            "sourceFormat": FORMATS.get(source.rpartition(".")[2], ""),
            "targetFormat": target,
            "names": [{"source": source, "target": name}],
            "strategy": "add",
            "route": "tiff",
            "steps": [{"converter": "tiff", "format": target, "files": 1, "tools": [], "seconds": 0.1}],
            "verification": "verified",
            "validity": "unchecked",
            "properties": [{"name": "samples", "status": "kept"}],
        } | details

    return _with_lines(obj, outputs, keys)


def _with_lines(obj, outputs, keys):
    data = inventory(add_version(obj, {name: content for name, (_, content) in outputs.items()}))
    before = data["versions"][f"v{len(data['versions']) - 1}"]["state"]
    paths = {name: data["manifest"][digest][0] for digest, names in before.items() for name in names}
    record = obj / f"extensions/NNNN-migration/metadata/migration_{data['head']}.jsonl"
    record.parent.mkdir(exist_ok=True)
    with record.open("w") as stream:
        for name, (source, content) in outputs.items():
            path = data["manifest"][hashlib.sha512(content).hexdigest()][0]
            body = {"source": paths[source], "id": "Image#01"} | keys(source, name)
            print(json.dumps({"path": path, "migration": body}), file=stream)
    return obj


def verified(target, pool, rules=None, older=False, **options):
    """The findings of `check --verify` for one object, and its counts other than 0; on warm workers."""
    storage = open_target(target)
    settings = make_settings(Mode.PLAN, storage, load_rules(rules) if rules else NO_RULES, **options)
    findings, counts = MigrationChecker(settings, pool, older).check(storage)
    numbers = asdict(counts)
    assert numbers.pop("compared") == counts.passed + counts.failed + counts.unverified
    return findings, {name: number for name, number in numbers.items() if number}
