"""The rule by which a file that a person has made goes through the pipeline, like any output."""

import os
import re
import shutil
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from ..codes import ReasonCode
from ..convert.protocol import Request
from ..errors import ConversionError, RefusedError, RuleError, UsageError
from ..kinds.catalogue import FORMATS
from ..records.lines import ADOPTED
from ..text import suffix
from ..verify.comparison import Comparison
from .load.rule_sets import load_rules
from .model import RuleSet

#: Unlike XML or ZIP, these are not what some other format is built on.
_NEVER_A_CONTAINER = ("raster", "pdf")


@dataclass(frozen=True)
class _HandedIn:
    """A converter whose work is done already."""

    path: Path
    extension: str

    def convert(self, request: Request) -> None:
        try:
            shutil.copyfile(self.path, request.destination)
        except OSError as error:
            raise ConversionError(f"{self.path} cannot be copied: {error.strerror}. Try again.") from None


def adoption_rules(file: Path, allow_loss: Iterable[str], strategy: str) -> RuleSet:
    """One rule, which names every format that we know. Raises `UsageError` for a wrong argument."""
    converter = _HandedIn(file.absolute(), _extension_of(file))
    keys = {
        "id": ADOPTED,
        "title": "A file that a person has made",
        "pronoms": [puid for family in FORMATS.families.values() for puid in family.versions],
        "converter": ADOPTED,
        "allow_loss": list(allow_loss),
        "strategy": strategy,
    }
    try:
        rules = load_rules(keys, converters={ADOPTED: converter})
    except RuleError as error:
        _origin, _, cause = str(error).partition(": ")  # the caller has written no rule
        raise UsageError(cause) from None
    return replace(rules, checks=(_refuse_a_wrong_name, *rules.checks))


def _refuse_a_wrong_name(comparison: Comparison) -> None:
    """An extension that we do not know asks for no format. It still must not hide one that we do know."""
    (output,) = comparison.outputs
    family = FORMATS.get(output.pronom)
    extension = suffix(output.path.name)
    if family and family.group in _NEVER_A_CONTAINER and extension not in family.extensions:
        raise RefusedError(
            f"it is {family.title}, and its name ends in .{extension}. Rename it, or export it again.",
            code=ReasonCode.WRONG_FORMAT,
        )


def _extension_of(file: Path) -> str:
    """Raises for a file that cannot be adopted, whatever it holds."""
    if not file.is_file():
        what = "a folder or a special file" if file.exists() else "not there"
        raise UsageError(f"{file} is {what}. Name the one file that you have made.")
    if not os.access(file, os.R_OK):
        raise UsageError(f"{file} cannot be read. Check its permissions.")
    if not file.stat().st_size:
        raise UsageError(f"{file} is empty. Make it again.")
    if not re.fullmatch(r"[A-Za-z0-9_+-]{1,16}", suffix(file.name)):
        raise UsageError(f"{file} has no extension, which says what format it is meant to be. Rename it.")
    return suffix(file.name).lower()
