"""TIFF and PNG outputs are held to their specifications by JHOVE, where it is installed."""

from pathlib import Path

from ...tools import jhove
from ...tools.programs import JHOVE
from ...tools.validity import Validity
from ...verify.comparison import Comparison
from ...verify.validators import validate_each

#: By a file's first four bytes. BigTIFF is not among them, because JHOVE does not know it.
_MODULES = {b"II*\0": jhove.Module.TIFF, b"MM\0*": jhove.Module.TIFF, b"\x89PNG": jhove.Module.PNG}


def _validity(path: Path, timeout: float) -> Validity | None:
    program = JHOVE.find()
    if not program:
        return None
    with open(path, "rb") as stream:
        module = _MODULES.get(stream.read(4))
    return module and jhove.validate(program, module, path, timeout)


def validate(comparison: Comparison) -> None:
    """Report the validity of the outputs."""
    validate_each(comparison, _validity)
