"""Validating an object with ocfl-py. Content digests are left to the caller, who reads the files anyway."""

import functools
import re
from typing import Any

from ..errors import InvalidObjectError, LimitError
from ..limits import Limits
from .backends.base import Storage
from .digests import ALGORITHMS, Expected
from .findings import Finding, ViolationError
from .inventory import NAME
from .ocfl_py import ValidationLogger, Validator, View

#: No W013 for these: the registered ones past the end of ocfl-py's list, and those that we implement.
_FAMILIAR = re.compile(r"00(0[1-9]|1[0-2])-|(initial|NNNN-(indexer|migration|content-subpath))$")


@functools.cache
def _codes() -> Any:
    return ValidationLogger().validation_codes


class _Log(ValidationLogger):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(log_warnings=True, validation_codes=_codes())
        self.findings: list[Finding] = []

    def error(self, code: str, **args: Any) -> None:
        if code != "E056b":  # OCFL says to ignore fixity algorithms that one does not know
            super().error(code, **args)

    def log(self, code: str, is_error: bool, **args: Any) -> None:
        if code == "W013" and _FAMILIAR.match(str(args.get("entry")).rpartition("/")[2]):
            return
        super().log(code, is_error, **args)
        message = self.messages.pop().removeprefix(f"[{code}] ")
        self.findings.append(Finding(code[:4], message, "error" if is_error else "warning"))


class _Validator(Validator):  # type: ignore[misc]
    def __init__(self, log: _Log) -> None:
        super().__init__(log=log)
        self.earlier: dict[str, set[Expected]] = {}

    def validate_content(self, inventory: Any, versions: Any, manifests: Any, fixities: Any) -> None:
        current = {path: key.lower() for key, paths in inventory["manifest"].items() for path in paths}
        for code, stated in (("E092", manifests), ("E093", fixities)):
            for path, by_algorithm in stated.items():
                for algorithm in by_algorithm.keys() & ALGORITHMS.keys():
                    for digest in by_algorithm[algorithm]:
                        if digest != current.get(path):
                            self.earlier.setdefault(path, set()).add(Expected(algorithm, digest, code))
        self.check_digests = False  # until here it covered the inventories' sidecars
        super().validate_content(inventory, versions, {}, {})


def validate(storage: Storage, limits: Limits) -> tuple[list[Finding], dict[str, set[Expected]]]:
    """The findings, and the content digests that earlier inventories state beside the root's manifest."""
    log, view = _Log(), View(storage, limits)
    validator = _Validator(log)
    try:
        validator.validate_object(view)
    except ViolationError as error:
        log.findings.append(error.finding)
    except InvalidObjectError as error:  # a path that leads outside the object
        log.findings.append(Finding("E090", str(error)))
    except (OSError, LimitError):
        raise
    except Exception as error:  # ocfl-py trusts the shape of the JSON in places
        log.findings.append(Finding("E033", f"an {NAME} is malformed ({type(error).__name__}: {error})"))
    links = [Finding("E090", f"{name} is a link or special file.") for name in sorted(view.links)]
    return links + log.findings, validator.earlier
