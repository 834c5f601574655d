"""The partial reader for each family."""

from collections.abc import Callable
from pathlib import Path

from .....errors import MigrationError
from .....limits import Limits
from ...formats import FORMATS
from . import coreldraw, macintosh, metafile, publisher, staroffice, visio, works
from .model import Traces

_READERS: dict[str, Callable[[bytes, Limits], Traces | None]] = {
    "works-text": works.read_text,
    "works-sheet": works.read_cells,
    "works-database": works.read_cells,
    "starwriter": staroffice.read_writer,
    "starcalc": staroffice.read_calc,
    "starimpress": staroffice.read_pages,
    "stardraw": staroffice.read_pages,
    "word-mac": macintosh.read_word,
    "keynote": macintosh.read_keynote,
    "publisher": publisher.read,
    "visio": visio.read,
    "coreldraw": coreldraw.read,
    "wmf": metafile.read_wmf,
    "emf": metafile.read_emf,
    "wpg": metafile.read_wpg,
}


def read_traces(path: Path, puid: str, limits: Limits) -> Traces | None:
    """None for a family without a partial reader, and for a variant that its reader does not know."""
    reader = _READERS.get(FORMATS.family_of(puid))
    try:
        return reader(path.read_bytes(), limits) if reader else None
    except (MigrationError, MemoryError):
        raise
    except Exception:  # no such format has a full description, so a surprise does not show damage
        return None
