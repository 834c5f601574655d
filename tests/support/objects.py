"""Making OCFL objects without the code under test, and reading them the same way."""

import gzip
import hashlib
import io
import json
import random
from pathlib import Path

import brotli
from PIL import Image

TIFF = {"id": "TIFF#01", "formats": ["bmp", "gif"], "converter": "tiff"}


def picture(seed=0, form="BMP", size=(16, 12), **options):
    buffer = io.BytesIO()
    Image.frombytes("RGB", size, random.Random(seed).randbytes(size[0] * size[1] * 3)).save(
        buffer, form, **options
    )
    return buffer.getvalue()


def broken_picture(seed=0):
    return picture(seed)[:200]


def inventory(obj):
    return json.loads((obj / "inventory.json").read_bytes())


def add_version(obj, files, content_name=lambda name: name):
    """A new version with `files` added or replaced; a value of None removes the name."""
    data = inventory(obj)
    head, algorithm = data["head"], data["digestAlgorithm"]
    names = {
        name: key for key, each in data["versions"].get(head, {"state": {}})["state"].items() for name in each
    }
    number = str(len(data["versions"]) + 1)
    version = "v" + (number.zfill(len(head) - 1) if head.startswith("v0") else number)
    spelled = {key.lower(): key for key in data["manifest"]}
    upper = bool(spelled) and all(key.isupper() for key in data["manifest"])
    for name, content in files.items():
        if content is None:
            del names[name]
            continue
        key = hashlib.new(algorithm, content).hexdigest()
        key = names[name] = spelled.get(key, key.upper() if upper else key)
        if key not in data["manifest"]:
            path = f"{version}/{data.get('contentDirectory', 'content')}/{content_name(name)}"
            (obj / path).parent.mkdir(parents=True, exist_ok=True)
            (obj / path).write_bytes(content)
            data["manifest"][key] = [path]
    state = {}
    for name, key in names.items():
        state.setdefault(key, []).append(name)
    user = {"name": "Example Archive", "address": "mailto:archive@example.org"}
    data["versions"][version] = {
        "created": "2024-05-01T10:00:00Z",
        "message": "Ingest",
        "user": user,
        "state": state,
    }
    data["head"] = version
    (obj / version).mkdir(exist_ok=True)
    write_inventory(obj, data)
    return obj


def write_inventory(obj, data):
    raw, algorithm = json.dumps(data, indent=2, ensure_ascii=False).encode(), data["digestAlgorithm"]
    for folder in (obj, obj / data["head"]):
        (folder / "inventory.json").write_bytes(raw)
        (folder / f"inventory.json.{algorithm}").write_text(
            f"{hashlib.new(algorithm, raw).hexdigest()} inventory.json\n"
        )


def make_object(path, files, identifier=None, configs=(), **options):
    path.mkdir(parents=True)
    (path / "0=ocfl_object_1.1").write_text("ocfl_object_1.1\n")
    empty = {"id": identifier or f"urn:example:{path.name}", "type": "https://ocfl.io/1.1/spec/#inventory"}
    empty |= {"digestAlgorithm": "sha512", "head": "", "manifest": {}, "versions": {}}
    (path / "inventory.json").write_text(json.dumps(empty))
    write_configs(path / "extensions", configs)
    return add_version(path, files, **options)


def write_configs(folder, configs):
    for config in configs:
        (folder / config["extensionName"]).mkdir(parents=True)
        (folder / config["extensionName"] / "config.json").write_text(json.dumps(config))
    return folder


def record_configs(storage, compress="none", **indexer):
    common = {"storageType": storage, "storageName": "metadata", "compress": compress}
    configs = [
        {"extensionName": "NNNN-indexer", **common, "actions": ["siegfried"], **indexer},
        {"extensionName": "NNNN-migration", **common},
    ]
    if storage == "area":
        areas = {"content": {"path": "data"}, "metadata": {"path": "meta"}}
        configs.append({"extensionName": "NNNN-content-subpath", "subPath": areas})
    return configs


def make_root(path):
    path.mkdir(parents=True)
    (path / "0=ocfl_1.1").write_text("ocfl_1.1\n")
    return path


def files_in(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in sorted(folder.rglob("*"))
        if path.is_file()
    }


def snapshot(folder):
    return {
        path: path.is_file() and (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*")
    }


def state(obj, records=False):
    """The head state: logical path to file."""
    data = inventory(obj)
    return {
        name: obj / data["manifest"][key][0]
        for key, names in data["versions"][data["head"]]["state"].items()
        for name in names
        if records or not Path(name).name.startswith(("migration_v", "indexer_v"))
    }


def lines(obj, kind="migration", version="v*"):
    found = []
    for path in sorted(obj.rglob(f"{kind}_{version}.jsonl*")):
        unpack = {".gz": gzip.decompress, ".br": brotli.decompress}.get(path.suffix, bytes)
        found += map(json.loads, unpack(path.read_bytes()).splitlines())
    return found
