"""JHOVE as a validator: kept running where Java allows that, else started for each file."""

import functools
import logging
import os
from enum import Enum
from pathlib import Path

from ..codes import ReasonCode
from ..errors import ConversionError
from ..text import brief
from .processes import Resident, run
from .validity import Validity

log = logging.getLogger(__name__)

# Files are small and many: a quick start is worth more than Java's best compiler.
_JAVA_OPTIONS = ("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData")
_HOST_ANSWERS = {"valid": True, "invalid": False}
_COMMAND_ANSWERS = {
    "Well-Formed and valid": True,
    "Well-Formed, but not valid": False,
    "Not well-formed": False,
}


class Module(Enum):
    """JHOVE's modules that we use: the name that its command takes, and the class."""

    TIFF = "TIFF-hul", "edu.harvard.hul.ois.jhove.module.TiffModule"
    WAVE = "WAVE-hul", "edu.harvard.hul.ois.jhove.module.WaveModule"
    PNG = "PNG-gdm", "com.mcgath.jhove.module.PngModule"

    def __init__(self, title: str, java_class: str) -> None:
        self.title = title
        self.java_class = java_class


class _Installation:
    """One JHOVE. Its installer puts the jars into `bin`, beside the command."""

    def __init__(self, program: str) -> None:
        self._program = program
        self._host: Resident | None = None
        jars = Path(os.path.realpath(program)).with_name("bin")
        if any(jars.glob("*.jar")):
            source = Path(__file__).with_name("JhoveHost.java")
            self._host = Resident("JHOVE", ["java", *_JAVA_OPTIONS, "-cp", f"{jars}/*", source], {})

    def validate(self, module: Module, path: Path, timeout: float) -> Validity:
        if self._host:
            try:
                return _ask_host(self._host, module, path, timeout)
            except ConversionError as error:
                if error.code == ReasonCode.TIMED_OUT:
                    raise
                # Java runs a source file only from release 11 on, and only if it has its compiler.
                log.info("JHOVE cannot be kept running, so it is started for each file: %s", error)
                self._host = None
        return _ask_command(self._program, module, path, timeout)


def _ask_host(host: Resident, module: Module, path: Path, timeout: float) -> Validity:
    answer = host.ask(f"{module.java_class}\t{path}", timeout)
    status, _, rest = answer.partition("\t")
    release, *problems = rest.split("\t")
    return Validity(f"JHOVE {release}", _HOST_ANSWERS.get(status), brief(dict.fromkeys(problems)))


def _ask_command(program: str, module: Module, path: Path, timeout: float) -> Validity:
    from lxml import etree

    try:
        report = etree.fromstring(run([program, "-m", module.title, "-h", "xml", path], timeout).stdout)
    except (ConversionError, etree.XMLSyntaxError) as error:
        if getattr(error, "code", None) == ReasonCode.TIMED_OUT:
            raise
        return Validity("JHOVE", None, str(error))
    errors = report.iterfind(".//{*}message[@severity='error']")
    problems = (f"{error.text} {error.get('subMessage', '')}".strip() for error in errors)
    passed = _COMMAND_ANSWERS.get(report.findtext(".//{*}status"))
    return Validity(f"JHOVE {report.get('release')}", passed, brief(dict.fromkeys(problems)))


_installation = functools.cache(_Installation)


def validate(program: str, module: Module, path: Path, timeout: float) -> Validity:
    """Hold a file to the specification of its format."""
    validity = _installation(program).validate(module, path, timeout)
    if validity.passed is None:
        log.warning("%s could not judge an output by %s: %s", program, module.title, validity.problem)
    return validity
