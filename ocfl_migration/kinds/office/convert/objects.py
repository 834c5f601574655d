"""Of some embedded objects LibreOffice keeps only the picture. This puts each back behind its picture."""

from collections import Counter
from collections.abc import Iterator
from itertools import count

from lxml import etree

from ..document import Document, EmbeddedObject, StoredObject
from ..read import ole
from ..read.drawing import bare_picture
from ..read.odf.names import DRAW, HREF
from ..read.odf.package import Package
from .compound import extracted
from .package import add_member

_MEDIA_TYPE = "application/vnd.sun.star.oleobject"
_XLINK = HREF.removesuffix("href")
_EMBEDDED = {_XLINK + "type": "simple", _XLINK + "show": "embed", _XLINK + "actuate": "onLoad"}


def _key(embedded: EmbeddedObject) -> frozenset[tuple[str, bytes]]:
    return frozenset(embedded.items())


def _elements(package: Package, tag: str) -> list[etree._Element]:
    return [*package.content.iter(tag), *package.styles.iter(tag)]


def _dropped(source: Document, package: Package) -> Iterator[StoredObject]:
    files = (package.member(element.get(HREF, "")) for element in _elements(package, DRAW + "object-ole"))
    kept = Counter(_key(ole.embedded_object(data)) for data in files if data)
    for stored in source.stored_objects:
        kept[_key(stored.streams)] -= 1
        if kept[_key(stored.streams)] < 0:
            yield stored


def _frames_of_pictures(package: Package) -> dict[bytes, list[etree._Element]]:
    """The frames that hold nothing but a picture, by that."""
    frames: dict[bytes, list[etree._Element]] = {}
    for frame in _elements(package, DRAW + "frame"):
        if len(frame) and frame[0].tag == DRAW + "image" and (data := package.member(frame[0].get(HREF, ""))):
            frames.setdefault(bare_picture(data), []).append(frame)
    return frames


def _embed(package: Package, frame: etree._Element, stored: StoredObject) -> None:
    taken = {member.partition("/")[0] for member in package.members}
    name = next(name for number in count(1) if (name := f"Object {number}") not in taken)
    data = extracted(stored.container, stored.storage) if stored.storage else stored.container
    add_member(package, name, data, _MEDIA_TYPE)
    image = frame[0]
    replacement = f"ObjectReplacements/{name}"  # a program looks for the object's picture by this name
    add_member(package, replacement, package.member(image.get(HREF)) or b"")
    image.set(HREF, f"./{replacement}")
    frame.insert(0, etree.Element(DRAW + "object-ole", {HREF: f"./{name}", **_EMBEDDED}))


def restore_objects(source: Document, package: Package) -> int:
    """Returns how many. Where a picture stands for several things, it is not known which frame is whose."""
    dropped: dict[bytes, list[StoredObject]] = {}
    for stored in _dropped(source, package) if source.stored_objects else ():
        dropped.setdefault(bare_picture(stored.picture), []).append(stored)
    frames = _frames_of_pictures(package) if dropped else {}
    restored = 0
    for picture, objects in dropped.items():
        is_one_object = len({_key(stored.streams) for stored in objects}) == 1
        if is_one_object and len(frames.get(picture, [])) == len(objects):
            for frame in frames[picture]:
                _embed(package, frame, objects[0])
            restored += len(objects)
    return restored
