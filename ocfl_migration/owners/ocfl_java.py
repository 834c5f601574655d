"""Any repository that is built on ocfl-java."""

from .owner import Owner

#: Other clients leave the OCFL specification in a storage root too, but not that of the extensions.
_SIGN = "ocfl_extensions_1.0.md"


class OcflJava(Owner):
    """By default ocfl-java opens no object with a folder in `extensions/` that it does not know."""

    name = "ocfl-java"
    home = "logs"

    def sign(self) -> str:
        return f"{_SIGN} in the storage root" if self.obj.root_has(_SIGN) else ""
