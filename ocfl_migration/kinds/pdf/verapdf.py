"""PDF/A conformance: by veraPDF, kept running, or else by pikepdf's stricter but narrower validator."""

import functools
import hashlib
import os
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from ...codes import ReasonCode
from ...errors import ConversionError, UnavailableError
from ...files import File
from ...limits import Limits
from ...tools.processes import Resident
from ...tools.programs import VERAPDF, library_version
from .formats import PDFA_LEVELS

_PROBLEMS_SHOWN = 3
_INSTALL_JAVA = "Install it with: apt-get install default-jre-headless"
_PIKEPDF_LEVELS = ("1b", "2b", "3b")


@dataclass(frozen=True, kw_only=True)
class Conformance:
    """What a validator says of one file at one level of PDF/A."""

    #: None if the validator could not tell.
    passed: bool | None
    validator: str
    #: For people.
    problems: tuple[str, ...]
    #: Those of ISO 19005 that the file breaks, such as "6.2.4.3".
    clauses: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        """The first few problems, for a message."""
        return "; ".join(self.problems[:_PROBLEMS_SHOWN])


@functools.cache
def _server(program: str) -> Resident:
    # Files are small and many: a quick start is worth more than Java's best compiler.
    java_options = (
        "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-UsePerfData "
        f"'-Djava.io.tmpdir={tempfile.gettempdir()}'"
    )
    env = {"JAVA_TOOL_OPTIONS": f"{java_options} {os.environ.get('JAVA_TOOL_OPTIONS', '')}"}
    arguments = [program, "--servermode", "--format", "xml", "--maxfailuresdisplayed", "1", "--nonpdfext"]
    return Resident("veraPDF", arguments, env, greets=True)


def _has_java() -> bool:
    """veraPDF's own launcher looks in JAVA_HOME too."""
    home = os.environ.get("JAVA_HOME")
    return bool(shutil.which("java") or (home and shutil.which("java", path=os.path.join(home, "bin"))))


def _ask_verapdf(program: str, path: Path, timeout: float) -> etree._Element:
    """veraPDF's report. In server mode it answers a file's path with the path of a report."""
    try:
        report_path = Path(_server(program).ask(str(path), timeout))
    except ConversionError as error:
        if error.code != ReasonCode.TIMED_OUT and not _has_java():
            raise UnavailableError(f"{program} needs Java, which is not installed. {_INSTALL_JAVA}") from None
        raise
    try:
        report = etree.parse(report_path).getroot()
    except (OSError, etree.XMLSyntaxError) as error:
        _server(program).stop()
        raise ConversionError(f"veraPDF gave no report ({error}). Check its installation.") from None
    report_path.unlink()
    return report


def _by_verapdf(program: str, path: Path, level: str, timeout: float) -> Conformance:
    report = _ask_verapdf(program, path, timeout)
    validator = "veraPDF " + report.xpath("string(//releaseDetails[@id='core']/@version)")
    validation = report.find(".//validationReport")
    if validation is None:
        problem = report.findtext(".//exceptionMessage") or "unreadable"
        return Conformance(passed=False, validator=validator, problems=(problem,))

    clauses = []
    problems = []
    for rule in validation.iterfind(".//rule[@status='failed']"):
        clause = rule.get("clause")
        message = rule.findtext(".//errorMessage") or rule.findtext("description")
        clauses.append(clause)
        problems.append(f"{clause}: {message}")
    # veraPDF chooses its profile by the level that the file declares.
    if f"pdf/a-{level} " not in validation.get("profileName").lower():
        problems.append(f"it does not declare PDF/A-{level}")
    return Conformance(
        passed=validation.get("isCompliant") == "true" and not problems,
        validator=validator,
        problems=tuple(problems),
        clauses=tuple(clauses),
    )


def _by_pikepdf(path: Path, level: str) -> Conformance:
    from pikepdf import pdfa

    validator = f"pikepdf {library_version('pikepdf')}"
    if level not in _PIKEPDF_LEVELS:
        return Conformance(passed=None, validator=validator, problems=(f"PDF/A-{level} is beyond it",))

    report = pdfa.validate_written(path, level)
    clauses = []
    problems = []
    for finding in report.violations or report.unsupported:
        clause = finding.rule.rpartition(":")[2]
        clauses.append(clause)
        problems.append(f"{clause}: {finding.message}")
    return Conformance(
        passed={"pass": True, "fail": False}.get(report.verdict),
        validator=validator,
        problems=tuple(dict.fromkeys(problems)),
        clauses=tuple(clauses),
    )


#: By digest and level, oldest first. A converter asks, and the verification asks again.
_cache: dict[tuple[bytes, str], Conformance] = {}
_CACHE_SIZE = 256  # a batch of files is converted before any of them is verified


def conformance(path: Path, level: str, timeout: float) -> Conformance:
    """Validate a file at a level of PDF/A, such as "2b", with the best validator that is installed."""
    with open(path, "rb") as stream:
        digest = hashlib.file_digest(stream, "sha256").digest()
    key = (digest, level)
    if key in _cache:
        return _cache[key]

    program = VERAPDF.find()
    _cache[key] = _by_verapdf(program, path, level, timeout) if program else _by_pikepdf(path, level)
    if len(_cache) > _CACHE_SIZE:
        oldest = next(iter(_cache))
        del _cache[oldest]
    return _cache[key]


def conforms(file: File, limits: Limits) -> bool | None:
    """Whether veraPDF passes a file at the level that it claims. None if it claims none."""
    level = PDFA_LEVELS.get(file.pronom)
    if level is None:
        return None
    program = VERAPDF.find()
    if not program:
        raise UnavailableError(VERAPDF.missing)
    return _by_verapdf(program, file.path, level, limits.allowance(file.path.stat().st_size)).passed
