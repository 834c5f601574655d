"""What a mark puts on the printing plates."""

from typing import NamedTuple

import pikepdf

from ..read import elements, text_of

#: How far a tint may move, of 1. Writers round it, Ghostscript to a 255th.
_TINT_TOLERANCE = 0.012
#: Stands for the tint of an image or a shading, which has many.
_VARYING = -1.0
_PROCESS_INKS = ("Cyan", "Magenta", "Yellow", "Black")


class Paint(NamedTuple):
    """Grey, RGB and Lab name no inks, since the printer chooses those."""

    #: By the name of the ink.
    tints: tuple[tuple[str, float], ...] = ()
    overprints: bool = False

    @property
    def inks(self) -> tuple[str, ...]:
        """The names."""
        return tuple(name for name, _ in self.tints)

    @property
    def is_plain(self) -> bool:
        """Whether a drawing shows all that there is to it."""
        return not self.tints and not self.overprints

    def prints_like(self, other: "Paint") -> bool:
        """Whether the two are the same, but for rounding."""
        if self.overprints != other.overprints or (self.overprints and self.inks != other.inks):
            return False
        own, others = dict(self.tints), dict(other.tints)
        return all(abs(own.get(ink, 0) - others.get(ink, 0)) <= _TINT_TOLERANCE for ink in own | others)

    def __str__(self) -> str:
        inks = " + ".join(self.inks) or "a colour without inks"
        return f"{inks}, overprinting" if self.overprints else inks


def _inks_of(colour_space: object) -> tuple[str, ...]:
    """In the order of the colour space's components."""
    match elements(colour_space):
        case [pikepdf.Name.DeviceCMYK]:
            return _PROCESS_INKS
        case [pikepdf.Name.ICCBased, pikepdf.Stream() as profile] if profile.get("/N") == len(_PROCESS_INKS):
            return _PROCESS_INKS
        case [pikepdf.Name.Separation | pikepdf.Name.DeviceN, names, *_]:
            return tuple(map(text_of, elements(names)))
    return ()


def paint_of(
    colour_space: object, values: list[float] | None, *, overprints: bool, skips_zeros: bool
) -> Paint:
    """`values` is None if they vary. `skips_zeros` is the overprint mode 1."""
    match elements(colour_space):
        case [pikepdf.Name.Indexed, base, *_]:
            colour_space, values = base, None
    inks = _inks_of(colour_space)
    if values is None:
        return Paint(tuple(sorted((ink, _VARYING) for ink in inks)), overprints)
    if not values:  # the colour that choosing a colour space sets
        values = [0, 0, 0, 1] if inks == _PROCESS_INKS else [1] * len(inks)
    # A tint of 0 matters only in overprint, where it clears its own plate and no other.
    zeros_matter = overprints and not (skips_zeros and elements(colour_space) == [pikepdf.Name.DeviceCMYK])
    tints = [(ink, tint) for ink, tint in zip(inks, values, strict=False) if tint > 0 or zeros_matter]
    return Paint(tuple(sorted(tints)), overprints)
