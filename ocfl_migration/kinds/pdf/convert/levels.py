"""The levels of PDF/A, such as "2b": the part of ISO 19005, and a letter for how much of it is met."""

from collections.abc import Mapping

from ..formats import PDFA_LEVELS

#: By part, the clauses on each subject. The first are those that a new drawing can meet.
_DRAWING_CLAUSES = {
    "1": ("6.1.10", "6.1.12", "6.2.", "6.3.", "6.4"),
    "2": ("6.1.10", "6.1.13", "6.2."),
    "4": (),
}
_METADATA_CLAUSES = {"1": ("6.7.",), "2": ("6.6.",), "4": ("6.1.3", "6.7.")}
_XMP_CLAUSES = {"1": ("6.7.2", "6.7.5", "6.7.9"), "2": ("6.6.2",), "4": ("6.7.2",)}
_WIDTH_CLAUSES = {"1": ("6.3.6",), "2": ("6.2.11.5",), "4": ("6.2.10.5",)}
_EMBEDDING_CLAUSES = {"1": ("6.3.4",), "2": ("6.2.11.4.1",), "4": ("6.2.10.4.1",)}
_GLYPH_CLAUSES = {"1": ("6.3.5",), "2": ("6.2.11.4.1", "6.2.11.8"), "4": ("6.2.10.4.1", "6.2.10.9")}
_TRANSPARENCY_CLAUSES = {"1": ("6.4",), "2": (), "4": ()}
#: From the strongest: tagged, with Unicode for all text, and the looks alone.
_GRADES = "aub"


class Faults:
    """What the clauses that a file breaks are about."""

    def __init__(self, clauses: tuple[str, ...], level: str) -> None:
        part = "2" if level[0] == "3" else level[0]  # the two number their clauses alike

        def breaks(table: Mapping[str, tuple[str, ...]]) -> bool:
            return any(clause.startswith(table[part]) for clause in clauses)

        self.of_drawing = breaks(_DRAWING_CLAUSES)
        self.of_metadata = breaks(_METADATA_CLAUSES)
        self.of_xmp = breaks(_XMP_CLAUSES)
        self.of_widths = breaks(_WIDTH_CLAUSES)
        self.of_glyphs = breaks(_GLYPH_CLAUSES)
        self.of_transparency = breaks(_TRANSPARENCY_CLAUSES)
        self.of_embedding = breaks(_EMBEDDING_CLAUSES)


def basic_level(level: str) -> str:
    """The one of "1b", "2b" and "3b" whose repairs this level needs."""
    return {"4": "2b", "4e": "3b", "4f": "3b"}.get(level, f"{level[0]}b")


def levels_from(claimed: str, *, has_attachments: bool) -> list[str]:
    """The claimed level, and then the nearest others. A later part permits more, and promises no less."""
    if claimed[0] == "4":
        return [claimed, "4f"] if claimed == "4" and has_attachments else [claimed]
    parts = [part for part in ("123" if has_attachments else "12") if part > claimed[0]]
    grades = _GRADES[_GRADES.index(claimed[1]) :]
    levels = [part + grade for grade in grades for part in (claimed[0], *parts)]
    return [level for level in levels if level in PDFA_LEVELS.values()]
