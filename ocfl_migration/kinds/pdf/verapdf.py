"""PDF/A conformance: by veraPDF, kept running, or else by pikepdf's stricter but narrower validator."""

import functools
import hashlib
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from ...errors import ConversionError
from ...tools.processes import Resident
from ...tools.programs import VERAPDF, library_version


@dataclass(frozen=True)
class Conformance:
    passed: bool | None  # None: the validator could not tell
    validator: str
    problems: tuple[str, ...]  # for people
    clauses: tuple[str, ...] = ()  # those of ISO 19005 that the file breaks, such as "6.2.4.3"


@functools.cache
def _server(program: str) -> Resident:
    # Files are small and many: a quick start is worth more than Java's best compiler.
    java = (
        "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-UsePerfData "
        f"'-Djava.io.tmpdir={tempfile.gettempdir()}'"
    )
    env = {"JAVA_TOOL_OPTIONS": f"{java} {os.environ.get('JAVA_TOOL_OPTIONS', '')}"}
    arguments = [program, "--servermode", "--format", "xml", "--maxfailuresdisplayed", "1", "--nonpdfext"]
    return Resident("veraPDF", arguments, env, greets=True)


def _by_verapdf(program: str, path: Path, level: str, timeout: float) -> Conformance:
    report = Path(_server(program).ask(str(path), timeout))
    try:
        root = etree.parse(report).getroot()
    except (OSError, etree.XMLSyntaxError) as error:
        _server(program).stop()
        raise ConversionError(f"veraPDF gave no report ({error}). Check its installation.") from None
    report.unlink()
    validator = "veraPDF " + root.xpath("string(//releaseDetails[@id='core']/@version)")
    result = root.find(".//validationReport")
    if result is None:
        return Conformance(False, validator, (root.findtext(".//exceptionMessage") or "unreadable",))
    clauses, problems = [], []
    for rule in result.iterfind(".//rule[@status='failed']"):
        message = rule.findtext(".//errorMessage") or rule.findtext("description")
        clauses.append(rule.get("clause"))
        problems.append(f"{clauses[-1]}: {message}")
    if f"pdf/a-{level} " not in result.get("profileName").lower():
        problems.append(f"it does not declare PDF/A-{level}")
    passed = result.get("isCompliant") == "true" and not problems
    return Conformance(passed, validator, tuple(problems), tuple(clauses))


def _by_pikepdf(path: Path, level: str) -> Conformance:
    from pikepdf import pdfa

    validator = f"pikepdf {library_version('pikepdf')}"
    if level not in ("1b", "2b", "3b"):
        return Conformance(None, validator, (f"PDF/A-{level} is beyond it",))
    report = pdfa.validate_written(path, level)
    found = report.violations or report.unsupported
    clauses = tuple(item.rule.rpartition(":")[2] for item in found)
    problems = (f"{clause}: {item.message}" for clause, item in zip(clauses, found, strict=True))
    passed = {"pass": True, "fail": False}.get(report.verdict)
    return Conformance(passed, validator, tuple(dict.fromkeys(problems)), clauses)


_recent: dict[tuple[bytes, str], Conformance] = {}  # a converter asks, and the verification asks again
_KEPT = 256  # a batch of files is converted before any of them is verified


def conformance(path: Path, level: str, timeout: float) -> Conformance:
    with open(path, "rb") as stream:
        key = hashlib.file_digest(stream, "sha256").digest(), level
    if key not in _recent:
        program = VERAPDF.find()
        _recent[key] = _by_verapdf(program, path, level, timeout) if program else _by_pikepdf(path, level)
        if len(_recent) > _KEPT:
            del _recent[next(iter(_recent))]
    return _recent[key]
