"""From what a caller names to the `Storage` that holds it."""

import os
from pathlib import Path
from typing import Any

from ..errors import UsageError
from .backends.base import Storage
from .backends.local import LocalStorage

StrPath = str | os.PathLike[str]
#: A path, an fsspec URL or file system, an opened `ocfl.Object`, or a PyFilesystem2 `FS`.
Target = StrPath | Any

_DECLARATIONS = ("0=ocfl_1.0", "0=ocfl_1.1", "0=ocfl_object_1.0", "0=ocfl_object_1.1")


def open_target(target: Target) -> Storage:
    """The storage of anything that a call takes as its target. Raises `UsageError` for anything else."""
    if isinstance(target, Storage):
        return target
    if isinstance(target, str) and "://" in target:
        return _from_url(target)
    if isinstance(target, str | os.PathLike):
        return _from_path(os.fspath(target))
    if hasattr(target, "obj_fs"):
        if target.obj_fs is None:
            raise UsageError("this ocfl.Object is not opened. Use ocfl.Object(path=...).")
        return open_target(target.obj_fs)
    if hasattr(target, "hassyspath"):
        from .backends.adapters import PyFilesystemStorage

        return _from_path(target.getsyspath("/")) if target.hassyspath("/") else PyFilesystemStorage(target)
    if hasattr(target, "protocol"):
        return _from_fsspec(target, "")
    raise UsageError(
        f"cannot open a {type(target).__name__}. Give a path, an fsspec URL or file system, an ocfl.Object "
        "or a PyFilesystem2 FS."
    )


def require_outside(storage: Storage, path: StrPath | None, what: str) -> None:
    """Nothing of ours belongs among OCFL's files: not in the target, and not in any other object or root."""
    if path is None:
        return
    require_outside_ocfl(path, what)
    if Path(path).resolve().is_relative_to(storage.url):
        raise _inside(path, what)


def require_outside_ocfl(path: StrPath, what: str) -> None:
    """Raise `UsageError` if `path` lies in an object or a storage root."""
    place = Path(path).resolve()
    for folder in (place, *place.parents):
        if any(os.path.exists(folder / name) for name in _DECLARATIONS):
            raise _inside(path, what)


def _inside(path: StrPath, what: str) -> UsageError:
    return UsageError(f"{what} {path} lies inside the archive. Choose a place outside it.")


def _from_path(path: str) -> Storage:
    if os.path.isdir(path):
        return LocalStorage(os.path.realpath(path))
    if os.path.isfile(path):
        from .backends.zip import ZipStorage

        return ZipStorage(os.path.realpath(path))
    raise UsageError(f"{path} does not exist. Name an OCFL object or storage root.")


def _from_url(url: str) -> Storage:
    import fsspec

    if url.startswith("s3://"):
        return _from_fsspec(fsspec.filesystem("s3"), url)
    if url.startswith("zip://") and "::" not in url:  # ocfl-py's spelling
        return _from_path(url.removeprefix("zip://"))
    try:
        return _from_fsspec(*fsspec.core.url_to_fs(url))
    except (ValueError, ImportError, OSError) as error:
        raise UsageError(f"cannot open {url}: {error}") from None


def _from_fsspec(fs: Any, path: str) -> Storage:
    protocols = (fs.protocol,) if isinstance(fs.protocol, str) else fs.protocol
    if "dir" in protocols:
        return _from_fsspec(fs.fs, f"{fs.path}/{path}" if path else fs.path)
    if not path and {"file", "s3"} & set(protocols):
        raise UsageError("this file system names no folder. Wrap it in fsspec's DirFileSystem(path, fs).")
    if "file" in protocols:
        return _from_path(path)
    if "s3" in protocols:
        from .backends.s3 import S3Storage

        return S3Storage(fs, path)
    from .backends.adapters import FsspecStorage

    return FsspecStorage(fs, path)
