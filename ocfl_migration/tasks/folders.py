"""The folders that a worker converts in. They are used again: making one costs more than a small image."""

import functools
import os
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

_FIRST_OUTPUTS = "out1"


@functools.cache
def work_folder(number: int) -> Path:
    """An empty folder for the file with this number in a batch."""
    folder = Path(tempfile.mkdtemp())
    (folder / _FIRST_OUTPUTS).mkdir()
    return folder


def output_folder(folder: Path, call: int) -> Path:
    """An empty folder below a work folder, for what one call of a converter writes. Calls count from 1."""
    if call == 1:
        return folder / _FIRST_OUTPUTS
    further = folder / f"out{call}"
    further.mkdir()
    return further


def clear_folders(folders: Iterable[Path]) -> None:
    """Make work folders ready for the next batch."""
    for folder in folders:
        try:
            _empty(str(folder), spared=_FIRST_OUTPUTS)
            _empty(f"{folder}/{_FIRST_OUTPUTS}")
        except OSError:  # whatever a command did there, the next file starts in a clean folder
            work_folder.cache_clear()


def _empty(folder: str, spared: str = "") -> None:
    for entry in list(os.scandir(folder)):
        if not entry.is_dir(follow_symlinks=False):
            os.unlink(entry.path)
        elif entry.name != spared:
            shutil.rmtree(entry.path)
