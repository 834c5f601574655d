"""The findings of `check` as JUnit XML: one test case for each object."""

import shutil
import tempfile
from typing import IO

from ..archive.check_results import ObjectCheck
from .markup import element


class Junit:
    """The counts come first in the file, so the cases wait in a temporary one."""

    def __init__(self) -> None:
        self._cases = tempfile.TemporaryFile("w+", encoding="utf-8")  # noqa: SIM115 - closed by `write`
        self._tests = self._failures = 0

    def add(self, checked: ObjectCheck) -> None:
        """Add one object's test case."""
        findings = " ".join(map(str, checked.findings))
        body = None
        if not checked.ok:
            errors = (finding for finding in checked.findings if finding.severity == "error")
            first = next(errors, checked.findings[0])  # a strict check fails for a warning
            body = element("failure", findings, type=first.code, message=first.message)
        elif findings:
            body = element("system-out", findings)
        name = checked.id or checked.location
        self._cases.write(
            element("testcase", body, classname="ocfl", name=name, file=checked.location) + "\n"
        )
        self._tests += 1
        self._failures += not checked.ok

    def write(self, stream: IO[str]) -> None:
        """Write the whole document, once."""
        counts = f'tests="{self._tests}" failures="{self._failures}" errors="0"'
        stream.write(
            f'<?xml version="1.0" encoding="UTF-8"?>\n<testsuites {counts}>\n<testsuite '
            f'name="ocfl-migrate check" {counts}>\n'
        )
        with self._cases:
            self._cases.seek(0)
            shutil.copyfileobj(self._cases, stream)
        stream.write("</testsuite>\n</testsuites>\n")
