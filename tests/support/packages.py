"""An object's head state as a folder, for the libraries that judge packages."""

import hashlib
import shutil
from urllib.parse import unquote_plus

from lxml import etree

from tests.support.objects import TIFF, state

HREF = "{http://www.w3.org/1999/xlink}href"
STRATEGIES = [TIFF | {"strategy": strategy} for strategy in ("add", "replace", "folder")]


def write_files(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def contents(obj):
    """With the records, so that one in a package shows."""
    return {name: path.read_bytes() for name, path in state(obj, records=True).items()}


def checked_out(obj):
    folder = obj.parent / "checked-out"
    shutil.rmtree(folder, ignore_errors=True)
    return write_files(folder, contents(obj))


def listed_by_mets(folder, name):
    """The files that a METS file lists, once all that its entries state is seen to be true."""
    tree = etree.parse(folder / name)
    identifiers = tree.xpath("//@ID")
    assert len(set(identifiers)) == len(identifiers)
    assert set(tree.xpath("//@FILEID")) <= set(identifiers)
    listed = set()
    for location in tree.iter("{*}FLocat", "{*}mdRef"):
        path = (folder / name).parent / unquote_plus(location.get(HREF) or location.get("LOCREF"))
        entry = location.getparent() if location.tag.endswith("FLocat") else location
        assert entry.get("SIZE", str(path.stat().st_size)) == str(path.stat().st_size)
        if entry.get("CHECKSUM"):
            algorithm = entry.get("CHECKSUMTYPE").replace("-", "")
            assert entry.get("CHECKSUM").lower() == hashlib.new(algorithm, path.read_bytes()).hexdigest()
        if path.suffix == ".tif":
            assert entry.get("MIMETYPE", "image/tiff") == "image/tiff"
        listed.add(path.relative_to(folder).as_posix())
    return listed
