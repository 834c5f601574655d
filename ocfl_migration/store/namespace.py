"""Sets of paths that have to live side by side on any file system."""

import unicodedata
from collections.abc import Iterable

LONGEST_NAME = 255  # bytes


def _key(path: str) -> str:
    return path.lower() if path.isascii() else unicodedata.normalize("NFD", path).casefold()


class Namespace:
    """Paths clash if they differ only in case or Unicode form, or if a file would have to be a folder."""

    def __init__(self, paths: Iterable[str] = ()) -> None:
        self._files: dict[str, int] = {}
        self._folders: set[str] = set()
        for path in paths:
            self.add(path)

    def add(self, path: str) -> None:
        """Take a path, whether it is free or not."""
        key = _key(path)
        self._files[key] = self._files.get(key, 0) + 1
        while (key := key.rpartition("/")[0]) and key not in self._folders:
            self._folders.add(key)

    def discard(self, path: str) -> None:
        """Give a path up. Its folders stay taken."""
        key = _key(path)
        if (count := self._files.pop(key, 0)) > 1:
            self._files[key] = count - 1

    def blocked_folder(self, path: str) -> bool:
        """Whether a file stands where `path` needs a folder."""
        key = _key(path)
        while key := key.rpartition("/")[0]:
            if key in self._files:
                return True
        return False

    def is_free(self, path: str) -> bool:
        """Whether a file could have this path without any clash."""
        key = _key(path)
        return key not in self._files and key not in self._folders and not self.blocked_folder(path)

    def count(self, path: str) -> int:
        """How many files have this path, or one that clashes with it."""
        return self._files.get(_key(path), 0)


def fit(stem: str, ending: str) -> str:
    """`stem + ending`, with the stem cut so that the name fits a file system."""
    room = LONGEST_NAME - len(ending.encode())
    return stem.encode()[:room].decode(errors="ignore") + ending
