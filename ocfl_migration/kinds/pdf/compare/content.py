"""What a content stream uses and marks, with the forms and patterns that it draws."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import pikepdf

from ..read import DEEPEST_NESTING, instructions_of, is_dictionary, subdictionary
from .document import Reference

#: For each operator that names a resource: the kind of resource, and which operand is its name.
_NAMING = {
    "Do": ("/XObject", 0),
    "Tf": ("/Font", 0),
    "gs": ("/ExtGState", 0),
    "cs": ("/ColorSpace", 0),
    "CS": ("/ColorSpace", 0),
    "scn": ("/Pattern", -1),
    "SCN": ("/Pattern", -1),
    "sh": ("/Shading", 0),
}
_MARKING = ("BMC", "BDC", "MP", "DP")
_DEFAULT_SPACES = ("/DefaultGray", "/DefaultRGB", "/DefaultCMYK")
_OPERATORS = " ".join([*_NAMING, *_MARKING])


class Mark(NamedTuple):
    """The start of marked content."""

    tag: pikepdf.Object
    properties: pikepdf.Object | None


class Resource(NamedTuple):
    """A resource that the content uses."""

    kind: str
    value: pikepdf.Object
    #: Whether a pattern or a soft mask uses it. PDFium does not list what those draw.
    is_indirect_paint: bool


@dataclass
class Content:
    """In the order of their first use."""

    marks: list[Mark] = field(default_factory=list)
    resources: list[Resource] = field(default_factory=list)
    #: The default colour spaces of the page and its forms, and under /CS those of their transparency groups.
    colour_settings: list[tuple[str, pikepdf.Object]] = field(default_factory=list)
    _seen: set[Reference] = field(default_factory=set)

    def _read(self, owner: pikepdf.Object, resources: pikepdf.Object, depth: int, in_paint: bool) -> None:
        if is_dictionary(owner.get("/Resources")):
            resources = owner.Resources
        spaces = subdictionary(resources, "/ColorSpace").items()
        self.colour_settings += [(key, space) for key, space in spaces if key in _DEFAULT_SPACES]
        if not in_paint and (blending := subdictionary(owner, "/Group").get("/CS")) is not None:
            self.colour_settings.append(("/CS", blending))
        for operator, operands in _instructions(owner):
            if operator in _MARKING:
                self.marks.append(Mark(operands[0], _properties(operands, resources)))
                continue
            kind, position = _NAMING[operator]
            name = operands[position]
            value = subdictionary(resources, kind).get(name) if isinstance(name, pikepdf.Name) else None
            if not isinstance(value, pikepdf.Object) or value.objgen in self._seen:
                continue
            if value.is_indirect:
                self._seen.add(value.objgen)
            self.resources.append(Resource(kind, value, in_paint))
            drawn = _drawn_by(kind, value)
            if drawn is not None and depth < DEEPEST_NESTING:
                self._read(drawn, resources, depth + 1, in_paint or kind != "/XObject")


def _instructions(owner: pikepdf.Object) -> Iterator[tuple[str, list[pikepdf.Object]]]:
    for instruction in instructions_of(owner, _OPERATORS):
        if isinstance(instruction, pikepdf.ContentStreamInstruction) and len(instruction.operands):
            yield str(instruction.operator), list(instruction.operands)


def _properties(operands: list[pikepdf.Object], resources: pikepdf.Object) -> pikepdf.Object | None:
    properties = operands[1] if len(operands) > 1 else None
    if isinstance(properties, pikepdf.Name):
        return subdictionary(resources, "/Properties").get(properties)
    return properties


def _drawn_by(kind: str, resource: pikepdf.Object) -> pikepdf.Stream | None:
    """The content stream of a form, a tiling pattern or a soft mask."""
    drawn: object = resource
    if kind == "/ExtGState" and is_dictionary(resource):
        drawn = subdictionary(resource, "/SMask").get("/G")
    return drawn if isinstance(drawn, pikepdf.Stream) and "/BBox" in drawn and kind != "/Shading" else None


def content_of(owner: pikepdf.Object) -> Content:
    """Read the content of a page dictionary or a form."""
    content = Content()
    content._read(owner, pikepdf.Dictionary(), 0, in_paint=False)
    return content
