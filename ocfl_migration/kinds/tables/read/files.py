"""Opening a source with the reader of its family."""

from collections.abc import Sequence

from ....errors import ConversionError, unsupported
from ....files import File
from ..code_page import RuleEncoding, check_encoding
from ..formats import FORMATS
from ..model import Database
from . import stata
from .access import database as access
from .dbase import table as dbase
from .encodings import is_misstated, refuse_undecodable
from .sas import data_set, transport
from .spss import portable, system

_READERS = {
    "access": access.read,
    "sas": data_set.read,
    "sas-xport": transport.read,
    "spss": system.read,
    "spss-portable": portable.read,
    "stata": stata.read,
}


def read_database(sources: Sequence[File], encoding: str) -> Database:
    """The first source has the tables, and the others are its companions. `encoding` is the rule's."""
    if problem := check_encoding(encoding):
        raise ConversionError(problem)
    database = _read(sources, RuleEncoding(encoding))
    if database.code_page.rival and is_misstated(database):
        database = _read(sources, RuleEncoding(encoding, overrules=True))
    refuse_undecodable(database, is_xbase=FORMATS.group_of(sources[0].pronom) == "xbase")
    return database


def _read(sources: Sequence[File], encoding: RuleEncoding) -> Database:
    source = sources[0]
    if FORMATS.group_of(source.pronom) == "xbase":
        companions = {file.path.suffix[1:].lower(): file.path for file in sources[1:]}
        database = dbase.read(source.path, encoding, companions)
    else:
        database = _READERS[FORMATS.family_of(source.pronom)](source.path, encoding)
    for table in database.tables:
        if not table.columns:
            raise unsupported(f"its table {table.name} has no columns.")
    return database
