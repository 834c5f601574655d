"""How formats are named, so that a rule can say "pdf" in place of nine PRONOM identifiers (PUIDs).

A *family* is the versions of one format, such as "bmp". A *group* is the families that are compared in the
same way, such as "raster" or "sheet". Each media kind lists its own; `kinds.catalogue` has them all.
"""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Family:
    """The versions of one file format."""

    name: str
    title: str
    group: str
    #: Without the dot. The first is the one that we give to files.
    extensions: tuple[str, ...]
    #: Every PUID of the family, with the name of its version or "".
    versions: Mapping[str, str]
    #: Whether a file with one of the extensions has to be of this family. PRONOM has hundreds of PUIDs for
    #: files that end in .xml.
    extension_decides: bool = True
    #: False where PRONOM knows the format only by its extension.
    has_signature: bool = True
    #: Extensions of the files that hold the rest of it, as a memo file does for a dBase table. One that lies
    #: beside it under the same name is a further source of its conversion.
    companions: tuple[str, ...] = ()
    #: Beside a file of the same name with one of these extensions, it is a part of that, and is left alone.
    part_of: tuple[str, ...] = ()
    #: Why its outputs are `unverified`, for the manual; "" if a comparison can confirm them.
    unverified: str = ""
    #: For the manual: what its second reader needs, beyond the tools that its converter declares.
    second_reader: str = ""


class Formats:
    """Some families, to be looked up by PUID."""

    def __init__(self, *families: Family) -> None:
        self.families = {family.name: family for family in families}
        self._by_puid = {puid: family for family in families for puid in family.versions}

    def __contains__(self, puid: str) -> bool:
        return puid in self._by_puid

    def get(self, puid: str) -> Family | None:
        """The family that has this PUID, if any."""
        return self._by_puid.get(puid)

    def family_of(self, puid: str) -> str:
        """The name of the family that has this PUID, or ""."""
        family = self._by_puid.get(puid)
        return family.name if family else ""

    def group_of(self, puid: str) -> str:
        """The group that has this PUID, or ""."""
        family = self._by_puid.get(puid)
        return family.group if family else ""
