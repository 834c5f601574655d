"""The findings of `check` as JUnit XML: one test case for each object."""

import shutil
import tempfile
from dataclasses import asdict
from typing import IO

from ..archive.check_results import MigrationCounts, ObjectCheck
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

    def write(self, stream: IO[str], migrations: MigrationCounts | None = None) -> None:
        """Write the whole document, once. What `verify` has counted becomes the suite's properties."""
        counts = f'tests="{self._tests}" failures="{self._failures}" errors="0"'
        stream.write(
            f'<?xml version="1.0" encoding="UTF-8"?>\n<testsuites {counts}>\n<testsuite '
            f'name="ocfl-migrate check" {counts}>\n'
        )
        if migrations:
            stream.write("<properties>\n")
            for name, count in asdict(migrations).items():
                stream.write(element("property", None, name=f"migrations.{name}", value=str(count)) + "\n")
            stream.write("</properties>\n")
        with self._cases:
            self._cases.seek(0)
            shutil.copyfileobj(self._cases, stream)
        stream.write("</testsuite>\n</testsuites>\n")
