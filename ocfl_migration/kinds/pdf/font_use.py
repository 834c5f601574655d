"""Which strings a document shows in each of its fonts."""

from collections.abc import Iterator
from typing import NamedTuple

import pikepdf

from .read import (
    DEEPEST_NESTING,
    all_dictionaries,
    annotations,
    elements,
    instructions_of,
    is_dictionary,
    subdictionary,
)

_OPERATORS = "q Q Tf Do Tj TJ ' \""
_Reference = tuple[int, int]


class FontUse(NamedTuple):
    """A font, and all the strings that are shown in it."""

    font: pikepdf.Object
    #: With the first page that shows each, or 0 if that is not known.
    strings: dict[bytes, int]
    document: pikepdf.Pdf


def _resource(resources: pikepdf.Object, kind: str, operands: list[pikepdf.Object]) -> object:
    name = operands[0] if operands else None
    return subdictionary(resources, kind).get(name) if isinstance(name, pikepdf.Name) else None


def _strings(operands: list[pikepdf.Object]) -> Iterator[bytes]:
    items = elements(operands[-1]) if operands else []
    return (bytes(item) for item in items if isinstance(item, pikepdf.String))


class _Reader:
    """Follows the current font through content, and into the forms that it draws."""

    def __init__(self, document: pikepdf.Pdf) -> None:
        self.uses: dict[_Reference, FontUse] = {}
        self.page_number = 0
        self._document = document
        self._seen: set[tuple[_Reference, _Reference | None]] = set()

    def _use_of(self, font: object) -> FontUse | None:
        if not is_dictionary(font):
            return None
        numbered = font if font.is_indirect else self._document.make_indirect(font)
        return self.uses.setdefault(numbered.objgen, FontUse(numbered, {}, self._document))

    def read(
        self, owner: pikepdf.Object, resources: pikepdf.Object, use: FontUse | None = None, depth: int = 0
    ) -> None:
        """A form inherits the font, and the resources if it has none."""
        state = (owner.objgen, use.font.objgen if use else None)
        if state in self._seen or depth > DEEPEST_NESTING:
            return
        self._seen.add(state)
        if is_dictionary(owner.get("/Resources")):
            resources = owner.Resources
        saved = []
        for instruction in instructions_of(owner, _OPERATORS):
            operator, operands = str(instruction.operator), list(instruction.operands)
            if operator == "q":
                saved.append(use)
            elif operator == "Q":
                use = saved.pop() if saved else use
            elif operator == "Tf":
                use = self._use_of(_resource(resources, "/Font", operands))
            elif operator == "Do":
                form = _resource(resources, "/XObject", operands)
                if isinstance(form, pikepdf.Stream) and "/BBox" in form:
                    self.read(form, resources, use, depth + 1)
            elif use:
                for shown in _strings(operands):
                    use.strings.setdefault(shown, self.page_number)


def font_uses(document: pikepdf.Pdf) -> list[FontUse]:
    """Of the fonts that pages, forms, patterns and the appearances of annotations choose."""
    reader = _Reader(document)
    for number, page in enumerate(document.pages, 1):
        reader.page_number = number
        looks = (subdictionary(annotation, "/AP").get("/N") for annotation in annotations(page.obj))
        for owner in (page.obj, *(each for each in looks if isinstance(each, pikepdf.Stream))):
            reader.read(owner, pikepdf.Dictionary())
    reader.page_number = 0
    for each in list(all_dictionaries(document)):
        if isinstance(each, pikepdf.Stream) and "/BBox" in each and "/ShadingType" not in each:
            reader.read(each, pikepdf.Dictionary())
    return list(reader.uses.values())
