"""MediaConch as a validator of Matroska, FFV1 and PCM. It starts quickly, so it runs once for each file."""

import logging
import re
import tempfile
from pathlib import Path

from lxml import etree

from ..codes import ReasonCode
from ..errors import ConversionError
from ..text import brief
from .processes import run
from .programs import reported_version
from .validity import Validity

log = logging.getLogger(__name__)

#: Faults in its table of elements. It lacks the flags for commentary and the like (0x55AB to 0x55AF) and
#: the elements that turn and flip a picture. It takes the red primary for the parent of all mastering
#: data, itself included. ffmpeg and MKVToolNix put them where we do.
_FALSE_ALARM = re.compile(
    r"TrackEntry is not a valid Parent Element of 15A[B-F]\."
    r"|Video is not a valid Parent Element of Projection\."
    r"|Projection is not a valid Parent Element of Projection(Type|PoseYaw|PoseRoll)\."
    r"|MasteringMetadata is not a valid Parent Element of (\w+Chromaticity[XY]|Luminance(Max|Min))\."
    r" The valid Parent Element is PrimaryRChromaticityX\."
)


def _report(program: str, path: Path, timeout: float) -> etree._Element:
    # It remembers verdicts by path, in a database in the user's home, and our scratch paths repeat.
    with tempfile.TemporaryDirectory() as home:
        env = dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"), home)
        finished = run([program, "--Format=xml", "--ImplementationVerbosity=4", path], timeout, env=env)
    # Its report quotes the file's own bytes, which need not be fit for XML.
    return etree.fromstring(finished.stdout, etree.XMLParser(recover=True, huge_tree=True))


def validate(program: str, path: Path, timeout: float) -> Validity:
    """Hold a Matroska file to its specification."""
    version = reported_version((program, "--Version")).rpartition(" ")[2]
    validator = f"MediaConch {version}".strip()
    try:
        report = _report(program, path, timeout)
    except (ConversionError, etree.XMLSyntaxError) as error:
        if getattr(error, "code", None) == ReasonCode.TIMED_OUT:
            raise
        log.warning("%s could not judge an output: %s", program, error)
        return Validity(validator, None, str(error))
    if report is None or report.find(".//{*}test") is None:
        return Validity(validator, None, "it ran no test")
    failed = report.iterfind(".//{*}test[@outcome='fail']")
    failed = (test for test in failed if not _FALSE_ALARM.fullmatch(test.get("reason", "")))
    problems = dict.fromkeys(
        f"{test.getparent().get('icid')} {test.get('reason', '')}".strip() for test in failed
    )
    return Validity(validator, not problems, brief(problems))
