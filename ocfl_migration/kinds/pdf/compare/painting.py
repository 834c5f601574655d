"""Following the graphics state through content, to learn with what each mark is really painted."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import pikepdf
from pikepdf import Matrix, Name, Rectangle

from ..read import (
    DEEPEST_NESTING,
    elements,
    instructions_of,
    is_dictionary,
    matrix_of,
    numbers,
    rectangle,
    subdictionary,
)
from .document import Document, Reference, decoded
from .paints import Paint, paint_of

_DEVICE_SPACES = {"g": Name.DeviceGray, "rg": Name.DeviceRGB, "k": Name.DeviceCMYK}
_FILLING = {"f", "F", "f*", "B", "B*", "b", "b*"}
_STROKING = {"S", "s", "B", "B*", "b", "b*"}
_PATH_ENDS = {"n", *_FILLING, *_STROKING}
#: Text rendering modes.
_FILLED_TEXT = (0, 2, 4, 6)
_STROKED_TEXT = (1, 2, 5, 6)
_EVERYWHERE = Rectangle(-1e9, -1e9, 1e9, 1e9)
_UNIT_SQUARE = Rectangle(0, 0, 1, 1)


class Shape(NamedTuple):
    """A filled or stroked path, an image or a shading."""

    paint: Paint
    box: Rectangle


class Run(NamedTuple):
    """Characters that are painted alike."""

    paints: tuple[Paint, ...]
    characters: int


@dataclass
class Painting:
    """The marks of some content, in order."""

    shapes: list[Shape] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    #: The graphics states whose overprint mode is not in them, but carried.
    carriers: list[pikepdf.Object] = field(default_factory=list)

    @property
    def paints(self) -> list[Paint]:
        """Each that a mark uses, once."""
        of_shapes = [shape.paint for shape in self.shapes]
        of_text = [paint for run in self.runs for paint in run.paints]
        return list(dict.fromkeys(of_shapes + of_text))


class _Pen(NamedTuple):
    """How to fill, or how to stroke."""

    space: object = Name.DeviceGray
    values: list[float] | None = None
    pattern: object = None
    overprints: bool = False


@dataclass
class _State:
    matrix: Matrix
    #: A box around the clipping path.
    clip: Rectangle
    fill: _Pen = field(default_factory=_Pen)
    stroke: _Pen = field(default_factory=_Pen)
    skips_zeros: bool = False
    text_mode: int = 0
    font: object = None


def _overlap(one: Rectangle, other: Rectangle) -> Rectangle:
    """Its width or height is negative if there is none."""
    left, bottom = max(one.llx, other.llx), max(one.lly, other.lly)
    return Rectangle(left, bottom, min(one.urx, other.urx), min(one.ury, other.ury))


def _numbers(operands: list[object]) -> list[float]:
    return [number for operand in operands for number in numbers(operand)]


class _Reader:
    """Reads one content stream into a painting."""

    def __init__(
        self, document: Document, painting: Painting, state: _State, known: dict[Reference, list[Paint]]
    ) -> None:
        self._document = document
        self._painting = painting
        self._state = state
        #: The paints of the patterns and fonts that were read already.
        self._known = known
        self._saved: list[_State] = []
        self._points: list[tuple[float, float]] = []
        self._has_curves = False
        self._clips = False
        self._resources: pikepdf.Object = pikepdf.Dictionary()
        self._callers: tuple[Reference, ...] = ()

    def read(self, owner: pikepdf.Object, resources: pikepdf.Object, callers: tuple[Reference, ...]) -> None:
        """`resources` serve if it has none of its own. `callers` are the streams that draw it."""
        if owner.objgen in callers or len(callers) > DEEPEST_NESTING:
            return
        self._callers = (*callers, owner.objgen)
        self._resources = owner.Resources if is_dictionary(owner.get("/Resources")) else resources
        for instruction in instructions_of(owner):
            operator = str(instruction.operator)
            operands: list[object] = list(instruction.operands)
            self._set_state(operator, operands)
            self._set_colour(operator, operands)
            self._mark(operator, operands)

    def _resource(self, kind: str, name: object) -> pikepdf.Object | None:
        return subdictionary(self._resources, kind).get(name) if isinstance(name, Name) else None

    def _colour_space(self, stated: object) -> object:
        """The name of a device's colour space stands for itself."""
        listed = self._resource("/ColorSpace", stated)
        return stated if listed is None or stated in _DEVICE_SPACES.values() else listed

    def _set_state(self, operator: str, operands: list[object]) -> None:
        state = self._state
        match operator, operands:
            case "q", _:
                self._saved.append(replace(state))
            case "Q", _ if self._saved:
                self._state = self._saved.pop()
            case "cm", _:
                state.matrix = matrix_of(_numbers(operands)) @ state.matrix
            case "Tr", [*_, int(mode)]:
                state.text_mode = mode
            case "Tf", [*_, name, _]:
                state.font = self._resource("/Font", name)
            case "gs", [*_, name] if is_dictionary(parameters := self._resource("/ExtGState", name)):
                self._set_overprint(parameters)

    def _set_overprint(self, parameters: pikepdf.Object) -> None:
        state = self._state
        stroking: object = parameters.get("/OP")
        filling: object = parameters.get("/op", parameters.get("/OP"))
        if stroking is not None:
            state.stroke = state.stroke._replace(overprints=stroking is True)
        if filling is not None:
            state.fill = state.fill._replace(overprints=filling is True)
        if "/OPM" in parameters:
            state.skips_zeros = parameters.OPM == 1
        elif self._document.carried_entry(parameters, "/OPM") == 1:
            state.skips_zeros = True
            self._painting.carriers.append(parameters)

    def _set_colour(self, operator: str, operands: list[object]) -> None:
        """An operator for strokes is that for fills in capitals."""
        pen = self._state.stroke if operator.isupper() else self._state.fill
        match operator.lower(), operands:
            case "g" | "rg" | "k", _:
                pen = _Pen(_DEVICE_SPACES[operator.lower()], _numbers(operands), None, pen.overprints)
            case "cs", [*_, name]:
                pen = _Pen(self._colour_space(name), [], None, pen.overprints)
            case "sc" | "scn", [*_, last]:
                pen = pen._replace(values=_numbers(operands), pattern=self._resource("/Pattern", last))
            case _:
                return
        if operator.isupper():
            self._state.stroke = pen
        else:
            self._state.fill = pen

    def _mark(self, operator: str, operands: list[object]) -> None:
        match operator, operands:
            case "m" | "l" | "c" | "v" | "y" | "re", _:
                self._extend_path(operator, _numbers(operands))
            case "W" | "W*", _:
                self._clips = True
            case _ if operator in _PATH_ENDS:
                self._end_path(operator)
            case "Tj" | "TJ" | "'" | '"', [*_, shown]:
                self._show(shown)
            case "sh", [*_, name]:
                self._fill(self._varying(self._resource("/Shading", name), self._state.fill), _EVERYWHERE)
            case "INLINE IMAGE", [pikepdf.PdfInlineImage() as image]:
                self._draw_image(image.obj)
            case "Do", [*_, name] if isinstance(drawn := self._resource("/XObject", name), pikepdf.Stream):
                if drawn.get("/Subtype") == Name.Image:
                    self._draw_image(drawn)
                elif drawn.get("/Subtype") == Name.Form:
                    self._draw_form(drawn)

    def _extend_path(self, operator: str, values: list[float]) -> None:
        """A curve counts by its end, since writers spell its control points in several ways."""
        if operator == "re" and len(values) == 4:
            x, y, width, height = values
            points = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
        else:
            points = [(values[-2], values[-1])] if len(values) > 1 else []
        self._points += [self._state.matrix.transform(point) for point in points]
        self._has_curves |= operator in ("c", "v", "y")

    def _end_path(self, operator: str) -> None:
        state = self._state
        if self._points:
            across, up = zip(*self._points, strict=True)
            box = Rectangle(min(across), min(up), max(across), max(up))
            if operator in _FILLING and not self._has_curves:
                self._fill(self._paints(state.fill), box)
            elif operator in _FILLING:  # a curve reaches beyond its box, as a stroke does
                self._painting.shapes += [Shape(paint, box) for paint in self._paints(state.fill)]
            if operator in _STROKING:
                self._painting.shapes += [Shape(paint, box) for paint in self._paints(state.stroke)]
            if self._clips and not self._has_curves:
                state.clip = _overlap(state.clip, box)
        self._points = []
        self._clips = False
        self._has_curves = False

    def _fill(self, paints: list[Paint], box: Rectangle) -> None:
        """What is clipped away is no mark."""
        shown = _overlap(self._state.clip, box)
        if shown.width >= 0 and shown.height >= 0:
            self._painting.shapes += [Shape(paint, shown) for paint in paints]

    def _draw_image(self, image: pikepdf.Object) -> None:
        pen = self._state.fill
        is_stencil: object = image.get("/ImageMask")
        paints = self._paints(pen) if is_stencil is True else self._varying(image, pen)
        self._fill(paints, self._state.matrix.transform(_UNIT_SQUARE))

    def _draw_form(self, form: pikepdf.Object) -> None:
        state = replace(self._state)
        state.matrix = matrix_of(numbers(form.get("/Matrix"))) @ state.matrix
        if "/BBox" in form:
            state.clip = _overlap(state.clip, state.matrix.transform(rectangle(form.BBox)))
        _Reader(self._document, self._painting, state, self._known).read(form, self._resources, self._callers)

    def _show(self, shown: object) -> None:
        state = self._state
        paints = self._paints(state.fill) if state.text_mode in _FILLED_TEXT else []
        if state.text_mode in _STROKED_TEXT:
            paints += self._paints(state.stroke)
        count = sum(len(bytes(part)) for part in elements(shown) if isinstance(part, pikepdf.String))
        if is_dictionary(state.font):
            paints += self._paints_of_glyphs(state.font)
            if state.font.get("/Subtype") == Name.Type0:  # whose codes mostly have two bytes
                count //= 2
        if paints and count:
            self._painting.runs.append(Run(tuple(dict.fromkeys(paints)), count))

    def _paints_of_glyphs(self, font: pikepdf.Object) -> list[Paint]:
        """The glyphs of a Type 3 font that start with d0 can have colours of their own."""
        if "/CharProcs" not in font:
            return []
        if font.is_indirect and font.objgen in self._known:
            return self._known[font.objgen]
        resources = font.Resources if is_dictionary(font.get("/Resources")) else self._resources
        paints: set[Paint] = set()
        for _, glyph in subdictionary(font, "/CharProcs").items():
            if isinstance(glyph, pikepdf.Stream) and b"d0" in (decoded(glyph) or b""):
                paints.update(self._paints_within(glyph, resources))
        self._known[font.objgen] = sorted(paint for paint in paints if not paint.is_plain)
        return self._known[font.objgen]

    def _paints_within(self, stream: pikepdf.Object, resources: pikepdf.Object) -> list[Paint]:
        """Those of a pattern's cell, or of a glyph."""
        if stream.objgen not in self._known:
            inner = Painting()
            reader = _Reader(self._document, inner, _State(Matrix(), _EVERYWHERE), self._known)
            reader.read(stream, resources, self._callers)
            self._known[stream.objgen] = inner.paints
            self._painting.carriers += inner.carriers
        return self._known[stream.objgen]

    def _varying(self, owner: object, pen: _Pen) -> list[Paint]:
        """The paint of an image or a shading."""
        if not isinstance(owner, pikepdf.Dictionary | pikepdf.Stream):
            return []
        space = self._colour_space(owner.get("/ColorSpace"))
        return [paint_of(space, None, overprints=pen.overprints, skips_zeros=False)]

    def _paints(self, pen: _Pen) -> list[Paint]:
        """One for a colour, and any number for a pattern."""
        space, pattern = pen.space, pen.pattern
        if is_dictionary(pattern):
            return self._varying(pattern.get("/Shading"), pen)
        if isinstance(pattern, pikepdf.Stream):
            if pattern.get("/PaintType") != 2:  # its cell has colours of its own
                within = self._paints_within(pattern, self._resources)
                return [paint._replace(overprints=paint.overprints or pen.overprints) for paint in within]
            space = next(reversed(elements(space)), None)
        return [paint_of(space, pen.values, overprints=pen.overprints, skips_zeros=self._state.skips_zeros)]


def painting_of(document: Document, owner: pikepdf.Object) -> Painting:
    """Read the content of a page dictionary or of an appearance."""
    state = _State(Matrix(), _EVERYWHERE)
    defaults: pikepdf.Object = pikepdf.Dictionary()
    if isinstance(owner, pikepdf.Stream):
        state.matrix = matrix_of(numbers(owner.get("/Matrix")))
        defaults = subdictionary(subdictionary(document.pdf.Root, "/AcroForm"), "/DR")
    elif (media_box := rectangle(owner.get("/MediaBox"))).width and media_box.height:
        state.clip = media_box
    painting = Painting()
    _Reader(document, painting, state, {}).read(owner, defaults, ())
    return painting
