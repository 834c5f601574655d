"""The second readers that are not always installed."""

import importlib.util

from ...errors import UnavailableError
from ...tools.programs import Tool

MDB_EXPORT = Tool("mdb-export", "Install it with: apt-get install mdbtools")


def require_pyreadstat() -> None:
    """Raise `UnavailableError` unless the extra is installed."""
    if importlib.util.find_spec("pyreadstat") is None:
        raise UnavailableError(
            "pyreadstat, which checks SAS, SPSS and Stata files, is not installed. "
            "Install it with: pip install 'ocfl-migration[tables]'"
        )
