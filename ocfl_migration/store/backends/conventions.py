"""The permissions that an object's own files and folders set as the example for new ones."""

import os
import re
from collections.abc import Collection
from contextlib import suppress

from ...lazy import lazy
from .access import permissions_of
from .permissions import Permissions, for_derivative

_INVENTORY = "inventory.json"


class Conventions:
    """Those of the object in the folder `root`. Each is read once, so one instance serves one commit."""

    def __init__(self, root: str) -> None:
        self._root = root
        self._passages: dict[str, Permissions] = {}

    @lazy
    def folder(self) -> Permissions:
        """For every folder: like the object's."""
        return permissions_of(self._root)

    @lazy
    def file(self) -> Permissions:
        """For a file outside the versions: like the root inventory."""
        try:
            return permissions_of(f"{self._root}/{_INVENTORY}")
        except FileNotFoundError:
            return self.folder.for_files()

    @lazy
    def version_file(self) -> Permissions:
        """For a file of a version: the same, but write-protected as the last version's inventory is."""
        versions = [name for name in os.listdir(self._root) if re.fullmatch("v[0-9]+", name)]
        last = max(versions, key=lambda name: int(name[1:]), default="v1")
        with suppress(FileNotFoundError, NotADirectoryError):  # a version need not have an inventory
            return self.file.limited_to(os.lstat(f"{self._root}/{last}/{_INVENTORY}").st_mode | 0o555)
        return self.file

    def successor(self, name: str) -> Permissions:
        """For a file that will take the place of `name` in the object's folder."""
        with suppress(FileNotFoundError):
            return permissions_of(f"{self._root}/{name}")
        return self.file

    def derived(self, usual: Permissions, sources: Collection[str]) -> Permissions:
        """For a file that is made from the stored files `sources`, and would otherwise get `usual`."""
        files = [permissions_of(f"{self._root}/{source}") for source in sources]
        parts = [source.split("/") for source in sources]
        above = sorted({"/".join(each[:depth]) for each in parts for depth in range(1, len(each))})
        return for_derivative(usual, files, list(filter(self._is_more_closed, map(self._passage, above))))

    def is_narrowed(self, staged: Permissions) -> bool:
        """Whether a staged file has other permissions than its writer would usually have given it."""
        usual = self.file.held_by(staged.owner, staged.group)
        if staged.group == self.file.group and staged == usual.without_access_list():
            return False
        return staged != usual

    def _passage(self, folder: str) -> Permissions:
        if folder not in self._passages:
            self._passages[folder] = permissions_of(os.path.join(self._root, folder)).passage()
        return self._passages[folder]

    def _is_more_closed(self, passage: Permissions) -> bool:
        """Whether a folder stops someone whom the object's own folder lets in."""
        entrance = self._passage("")
        return passage != entrance and not passage.admits_all_of(entrance)
