"""The options of a call, checked before anything is read."""

import getpass
import os
import re
import socket
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Literal
from urllib.parse import quote

from ..errors import UsageError
from ..limits import Limits
from ..owners.recognise import Ownership
from ..records.lines import StoredJudgement
from ..records.new_configs import load_offered
from ..rules.model import RuleSet
from ..store.backends.base import Storage
from ..store.target import StrPath, require_outside
from ..workers.cores import all_cores

#: Whether to take only the files that failed before, or to skip them.
Failed = Literal["only", "skip"]


class Mode(Enum):
    """Where the pipeline stops."""

    PLAN = auto()  # before anything is converted
    INDEX = auto()  # after the index, which is committed
    RUN = auto()


#: In `redo`, in place of a rule's id: every output that today's checks refuse.
REDO_FAILED = "failed"


@dataclass(frozen=True)
class Undo:
    """Which migrations to take back."""

    rule: str
    #: Logical paths of outputs or of their originals. With none, all of the rule's migrations are meant.
    files: tuple[str, ...] = ()


@dataclass(frozen=True)
class Adoption:
    """A file that a person has made. The settings' one rule stores it."""

    #: The logical path of its source.
    name: str
    judgement: StoredJudgement


@dataclass(frozen=True, kw_only=True)
class Settings:
    """All that the pipeline needs for any one object. It can be pickled."""

    mode: Mode
    rules: RuleSet
    limits: Limits = field(default_factory=Limits)
    #: Extension configs for objects that have none, by the extension's name.
    offered_configs: Mapping[str, bytes] = field(default_factory=dict)
    ownership: Ownership = field(default_factory=Ownership)
    jobs: int = 1
    scratch: str | None = None
    #: For the new version.
    message: str | None = None
    user: Mapping[str, str] = field(default_factory=dict)
    #: The ids of the rules whose outputs are to be made again.
    redo: tuple[str, ...] = ()
    #: Whether to compare the outputs with their sources again, and to make those again that are refused.
    redo_failed: bool = False
    #: Either takes the place of a migration by the rules.
    undo: Undo | None = None
    adoption: Adoption | None = None
    #: For the index: whether to identify again what older signatures, or another program, have identified.
    refresh: bool = False
    failed: Failed | None = None
    single_writer: bool = False
    #: Whether the caller writes the version, and so its inventory is not the one that we build.
    caller_commits: bool = False
    #: Whether to look for risks in the files' properties too.
    survey: bool = False
    #: For a plan: the set `all`, to tell which of the skipped files it would take.
    all_rules: RuleSet | None = None


def _version_user(name: str | None, address: str | None) -> dict[str, str]:
    """OCFL's `user`. What is not given comes from the login and the host."""
    try:
        login = getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        login = f"uid{os.getuid()}"
    address = address or f"mailto:{quote(login)}@{socket.gethostname()}"
    if re.fullmatch(r"[^@\s:]+@[^@\s]+", address):
        address = f"mailto:{address}"
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9+.-]*:\S+", address):
        raise UsageError(f"the address {address!r} is no URI. Write it like mailto:name@example.org.")
    return {"name": name or login, "address": address}


def require_text(*texts: str | None) -> None:
    """Raise for an argument whose bytes could not be decoded, since no record could hold it."""
    for text in texts:
        if text and re.search("[\ud800-\udfff]", text):
            raise UsageError(f"{text!a} is not valid text. Check the terminal's encoding.")


def make_settings(
    mode: Mode,
    storage: Storage,
    rules: RuleSet,
    *,
    extensions: StrPath | None = None,
    owner: str | None = None,
    jobs: int | None = None,
    scratch: StrPath | None = None,
    limits: Limits | None = None,
    message: str | None = None,
    user: str | None = None,
    address: str | None = None,
    redo: str | Iterable[str] | None = None,
    failed: Failed | None = None,
    single_writer: bool = False,
    survey: bool = False,
) -> Settings:
    """Check a call's keywords, and fill in their defaults. Raises `UsageError` for a wrong one."""
    require_text(message, user, address)
    if not isinstance(limits, Limits | None):
        raise UsageError(f"limits cannot be a {type(limits).__name__}. Write it like Limits(pixels=10**9).")
    redone = tuple(dict.fromkeys([redo] if redo and isinstance(redo, str) else redo or ()))
    redo_failed = REDO_FAILED in redone and not any(rule.id == REDO_FAILED for rule in rules)
    if redo_failed:
        redone = tuple(rule_id for rule_id in redone if rule_id != REDO_FAILED)
    for rule_id in redone:
        rules.get(rule_id)  # raises if there is no such rule
    require_outside(storage, scratch, "the scratch folder")
    return Settings(
        mode=mode,
        rules=rules,
        limits=limits or Limits(),
        offered_configs=load_offered(extensions) if extensions else {},
        ownership=Ownership(storage, owner),
        jobs=all_cores(jobs),
        scratch=os.path.abspath(scratch) if scratch else None,
        message=message,
        user=_version_user(user, address),
        redo=redone,
        redo_failed=redo_failed,
        failed=failed,
        single_writer=single_writer,
        survey=survey,
    )
