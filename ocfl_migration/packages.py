"""The packages in a state, known by their files' names: bags, RO-Crates, E-ARK packages, Archivematica AIPs.

A package describes its own files. `links` reads and renews those descriptions.
"""

import posixpath
import re
from collections.abc import Collection
from enum import StrEnum
from typing import NamedTuple

from .lazy import lazy

CRATE_FILES = ("ro-crate-metadata.json", "ro-crate-metadata.jsonld")
#: The first group is "tag" for a tag manifest, and the second the algorithm.
BAG_MANIFEST = re.compile(r"(tag)?manifest-([\w-]+)\.txt")
#: BagIt had the second name up to its version 0.95.
BAG_INFO = ("bag-info.txt", "package-info.txt")
_AIP_METS = re.compile(r"METS\.[0-9a-f-]{36}\.xml")


class Convention(StrEnum):
    """The kinds of package, as messages name them."""

    BAG = "bag"
    CRATE = "RO-Crate"
    E_ARK = "E-ARK package"


class Package(NamedTuple):
    """One package. `folder` is "" or ends with a slash."""

    convention: Convention
    folder: str

    def __str__(self) -> str:
        return f"the {self.convention} in {self.folder}" if self.folder else f"the {self.convention}"

    def holds_as_payload(self, path: str) -> bool:
        """For a path in its folder: False for a bag's tag files, and for what describes an RO-Crate."""
        inside = path.removeprefix(self.folder)
        if self.convention == Convention.BAG:
            return inside.startswith("data/")
        if self.convention == Convention.CRATE:
            return inside not in CRATE_FILES and not inside.startswith("ro-crate-preview")
        return True


class PackageMap:
    """For the logical paths of one state."""

    def __init__(self, paths: Collection[str]) -> None:
        self._paths = paths
        self._by_folder: dict[str, tuple[Package, ...]] = {}

    def holding(self, path: str) -> tuple[Package, ...]:
        """The packages that a path lies in, whether or not it exists; the outermost first."""
        folder = path[: path.rfind("/") + 1]
        if folder not in self._by_folder:
            outer = self.holding(folder[:-1]) if folder else ()
            self._by_folder[folder] = outer + self._starting_at(folder)
        return self._by_folder[folder]

    def _starting_at(self, folder: str) -> tuple[Package, ...]:
        conventions = []
        if f"{folder}bagit.txt" in self._paths:
            conventions.append(Convention.BAG)
        if any(folder + name in self._paths for name in CRATE_FILES):
            conventions.append(Convention.CRATE)
        if f"{folder}METS.xml" in self._paths and folder in self._folders_with_representations:
            conventions.append(Convention.E_ARK)
        return tuple(Package(convention, folder) for convention in conventions)

    @lazy
    def _folders_with_representations(self) -> set[str]:
        starts = (re.finditer("(?:^|(?<=/))representations/", path) for path in self._paths)
        return {match.string[: match.start()] for matches in starts for match in matches}

    def syntax_of(self, path: str) -> str:
        """The syntax of a file that describes a package, as `links.scan` names it; "" for any other."""
        name = posixpath.basename(path)
        folder = path.removesuffix(name)
        packages = self.holding(path)
        if name in CRATE_FILES:
            return "ro-crate"
        if Package(Convention.BAG, folder) in packages:
            if BAG_MANIFEST.fullmatch(name):
                return "bag-manifest"
            return "bag-info" if name in BAG_INFO else ""
        if _AIP_METS.fullmatch(name):
            return "aip-mets"
        for package in packages:
            inside = path.removeprefix(package.folder)
            if package.convention == Convention.E_ARK and re.fullmatch(
                r"(representations/[^/]+/)?METS\.xml", inside
            ):
                return "e-ark-mets"
        return ""
