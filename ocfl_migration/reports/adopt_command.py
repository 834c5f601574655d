"""The command that adopts a refused output of a trial, as one line for a shell."""

from __future__ import annotations

import os
import shlex
from typing import TYPE_CHECKING

from ..text import printable

if TYPE_CHECKING:
    from ..advice.trial_results import Attempt


def quoted(word: str) -> str:
    """One word for a shell, which can also be printed as it is.

    A line break or a terminal's escape is spelt by its bytes within `$'…'`, which bash, zsh and ksh read.
    """
    if printable(word) == word:
        return shlex.quote(word)
    return "$'" + "".join(map(_spelt, word)) + "'"


def _spelt(character: str) -> str:
    if character not in "\\'!" and printable(character) == character:
        return character
    is_undecoded_byte = "\udc80" <= character <= "\udcff"  # of a file's name
    encoded = character.encode(errors="surrogateescape" if is_undecoded_byte else "surrogatepass")
    return "".join(f"\\{byte:03o}" for byte in encoded)


def _option(name: str, value: str) -> list[str]:
    return [f"{name}={value}"] if value.startswith("-") else [name, value]


def adopt_command(location: str, attempt: Attempt) -> str:
    """For an attempt on the archive at `location`; "" if its output cannot be adopted or was not kept."""
    if not attempt.losses_to_allow or not attempt.source_copies:
        return ""
    operands = [location, attempt.path, os.path.abspath(attempt.outputs[0].path)]
    options = _option("--id", attempt.object_id)
    for name in attempt.losses_to_allow:
        options += _option("--allow-loss", name)
    options += ["--note", "TEXT"]
    words = [*operands, *options]
    if attempt.path.startswith("-"):  # it would be taken for an option
        words = [*options, "--", *operands]
    return " ".join(["ocfl-migrate", "adopt", *map(quoted, words)])
