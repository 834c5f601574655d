"""Holding our reader's cells to those of a reader that others wrote."""

from ....verify.comparison import Comparison
from ..formats import FORMATS
from ..model import Database
from . import by_dbfread, by_mdbtools, by_readstat

_READERS = {"xbase": by_dbfread.check, "database": by_mdbtools.check, "statistics": by_readstat.check}


def ask_second_reader(comparison: Comparison, database: Database) -> None:
    """Where the two disagree, the output is refused. What the other cannot read stays unchecked."""
    _READERS[FORMATS.group_of(comparison.sources[0].pronom)](comparison, database)
