"""The options of a call, checked before anything is read."""

from __future__ import annotations

import getpass
import os
import re
import socket
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TYPE_CHECKING, Literal, TypedDict
from urllib.parse import quote

from ..errors import UsageError
from ..limits import Limits
from ..records.config import load_offered
from ..rules.model import RuleSet
from ..store.backends.base import Storage
from ..store.target import require_outside
from ..text import nearest
from ..workers.cores import all_cores
from ..workers.pool import Progress

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Mode(Enum):
    """Where the pipeline stops."""

    PLAN = auto()
    INDEX = auto()
    RUN = auto()


class Options(TypedDict, total=False):
    """Keyword arguments that the library's calls share. `docs/api.md` describes each."""

    id: str | None
    extensions: str | os.PathLike[str] | None
    jobs: int | None
    scratch: str | os.PathLike[str] | None
    limits: Limits | None
    message: str | None
    user: str | None
    address: str | None
    redo: str | None
    ledger: str | os.PathLike[str] | None
    failed: Literal["only", "skip"] | None
    executor: Executor | None
    single_writer: bool
    progress: Progress | None


@dataclass(frozen=True)
class Settings:
    """All that the job for one object needs. It can be pickled."""

    mode: Mode
    rules: RuleSet
    limits: Limits = field(default_factory=Limits)
    offered_configs: Mapping[str, bytes] = field(default_factory=dict)
    jobs: int = 1
    scratch: str | None = None
    message: str | None = None
    user: Mapping[str, str] = field(default_factory=dict)
    redo: str | None = None
    failed: str | None = None
    single_writer: bool = False
    #: Also look for risks in the files' properties.
    survey: bool = False


def _user(options: Options) -> dict[str, str]:
    try:
        login = getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        login = f"uid{os.getuid()}"
    address = options.get("address") or f"mailto:{quote(login)}@{socket.gethostname()}"
    if re.fullmatch(r"[^@\s:]+@[^@\s]+", address):
        address = f"mailto:{address}"
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9+.-]*:\S+", address):
        raise UsageError(f"the address {address!r} is no URI. Write it like mailto:name@example.org.")
    return {"name": options.get("user") or login, "address": address}


def make_settings(
    mode: Mode,
    storage: Storage,
    rules: RuleSet,
    options: Options,
    survey: bool = False,
    converts: bool = True,
) -> Settings:
    """`converts` is False for a call that only asks which files the rules select, and so needs no tools."""
    for key in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {key!r}. {nearest(key, Options.__annotations__)}")
    if mode != Mode.PLAN and storage.read_only:
        raise UsageError(f"{storage.url}: {storage.read_only}")
    jobs, scratch, extensions = options.get("jobs"), options.get("scratch"), options.get("extensions")
    if options.get("failed") not in (None, "only", "skip") or (
        options.get("failed") and not options.get("ledger")
    ):
        raise UsageError('failed is "only" or "skip", and needs the ledger that remembers the failures.')
    if options.get("executor") and not storage.portable:
        raise UsageError(f"other processes cannot reach {storage.url}. Use a folder or S3, or no executor.")
    for text in (options.get("message"), options.get("user"), options.get("address")):
        if text and re.search("[\ud800-\udfff]", text):
            raise UsageError(f"{text!a} is not valid text. Check the terminal's encoding.")
    if redo := options.get("redo"):
        rules.get(redo)
    require_outside(storage, scratch, "the scratch folder")
    require_outside(storage, options.get("ledger"), "the ledger")
    if converts:
        rules.require_tools()
    return Settings(
        mode,
        rules,
        options.get("limits") or Limits(),
        load_offered(extensions) if extensions else {},
        all_cores(jobs),
        os.path.abspath(scratch) if scratch else None,
        options.get("message"),
        _user(options),
        redo,
        options.get("failed"),
        options.get("single_writer", False),
        survey,
    )
