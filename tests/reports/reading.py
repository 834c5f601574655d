"""Reading reports back."""

import csv
import io
import json

from ocfl_migration import report
from tests.support.helpers import assert_premis_is_valid, python
from tests.support.objects import TIFF

#: Refused for `samples` and `resolution`, unless it allows those.
JPEG = {
    "id": "JPEG",
    "formats": ["bmp"],
    "extension": "jpg",
    "command": python("from PIL import Image; Image.open(source).save(destination)"),
}
#: Makes other bytes than `TIFF` does.
OTHER_TIFF = TIFF | {"options": {"compression": "none"}}


def reported(target, form, **options):
    stream = io.StringIO()
    result = report(target, stream, format=form, jobs=1, **options)
    assert result.ok, result.errors
    return stream.getvalue()


def as_json(target, **options):
    """The whole report, with the rows of all objects by path under "rows"."""
    found = json.loads(reported(target, "json", **options))
    return found | {"rows": {row["path"]: row for obj in found["objects"] for row in obj["files"]}}


def statuses(target, **options):
    """By path. JSON and CSV have to agree."""
    found = {path: row["status"] for path, row in as_json(target, **options)["rows"].items()}
    rows = csv.DictReader(io.StringIO(reported(target, "csv", **options)))
    assert {row["path"]: row["status"] for row in rows} == found
    return found


def causes(target, **options):
    return {group["cause"]: group["files"] for group in as_json(target, **options)["causes"]}


def texts(node, tag):
    return [each.text for each in node.iter(f"{{*}}{tag}")]


class Premis:
    """A valid document on one object, whose identifiers are given without the object's id."""

    def __init__(self, target, **options):
        self.tree = assert_premis_is_valid(reported(target, "premis", **options))
        self._id = texts(self.tree, "objectIdentifierValue")[0]
        self.objects = {
            self._short(texts(each, "objectIdentifierValue")[0]): each
            for each in self.tree.findall("{*}object")
        }

    def _short(self, identifier):
        return identifier.removeprefix(self._id).removeprefix("/")

    def related(self, name, subtype):
        return sorted(
            self._short(identifier)
            for each in self.objects[name].findall("{*}relationship")
            if each.findtext("{*}relationshipSubType") == subtype
            for identifier in texts(each, "relatedObjectIdentifierValue")
        )

    def events(self, kind):
        return [each for each in self.tree.findall("{*}event") if each.findtext("{*}eventType") == kind]

    def files_of(self, event):
        names = map(self._short, texts(event, "linkingObjectIdentifierValue"))
        return dict(zip(names, texts(event, "linkingObjectRole"), strict=True))

    def properties(self, name):
        node = self.objects[name]
        kinds, values = texts(node, "significantPropertiesType"), texts(node, "significantPropertiesValue")
        return list(zip(kinds, values, strict=True))
