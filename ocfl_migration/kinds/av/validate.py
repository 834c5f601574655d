"""JHOVE holds WAVE outputs to their specification, and MediaConch Matroska, where they are installed."""

from pathlib import Path

from ...tools.programs import JHOVE, MEDIACONCH
from ...tools.validity import Validity
from ...verify.comparison import Comparison
from ...verify.validators import validate_each

_EBML = b"\x1a\x45\xdf\xa3"


def _validity(path: Path, timeout: float) -> Validity | None:
    from ...tools import jhove, mediaconch

    with open(path, "rb") as stream:
        start = stream.read(12)
    is_wave = start[:4] in (b"RIFF", b"RF64") and start[8:] == b"WAVE"
    if is_wave and (program := JHOVE.find()):
        return jhove.validate(program, jhove.Module.WAVE, path, timeout)
    if start.startswith(_EBML) and (program := MEDIACONCH.find()):
        return mediaconch.validate(program, path, timeout)
    return None


def validate(comparison: Comparison) -> None:
    """Report the validity of the outputs."""
    validate_each(comparison, _validity)
