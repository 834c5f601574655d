"""TIFF and PNG outputs are held to their specifications by JHOVE, where it is installed."""

import shutil
import struct
import tempfile
from pathlib import Path

from ...tools import jhove
from ...tools.programs import JHOVE
from ...tools.validity import Validity
from ...verify.comparison import Comparison
from ...verify.validators import validate_each

#: By a file's first four bytes. BigTIFF is not among them, because JHOVE does not know it.
_MODULES = {b"II*\0": jhove.Module.TIFF, b"MM\0*": jhove.Module.TIFF, b"\x89PNG": jhove.Module.PNG}

_GEO_KEYS = 34735
#: Reference systems, datums, meridians, ellipsoids and projections. GeoTIFF 1.1 allows any code from 1024 on.
_EPSG_KEYS = frozenset({2048, 2050, 2051, 2056, 3072, 3074, 4096, 4098})
_FIRST_EPSG_CODE = 1024
_USER_DEFINED = 32767


def _validity(path: Path, timeout: float) -> Validity | None:
    program = JHOVE.find()
    if not program:
        return None
    with open(path, "rb") as stream:
        module = _MODULES.get(stream.read(4))
    if not module:
        return None
    validity = jhove.validate(program, module, path, timeout)
    if validity.passed is False and module is jhove.Module.TIFF and "out of range" in validity.problem:
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "copy.tif")
            if _copy_without_epsg_codes(path, copy):
                return jhove.validate(program, module, copy, timeout)
    return validity


def _copy_without_epsg_codes(path: Path, copy: Path) -> bool:
    """JHOVE knows only the codes of 1995, and not even Web Mercator. False if the file has no such codes."""
    import tifffile

    replacements = {}
    try:
        with tifffile.TiffFile(path) as file:
            user_defined = struct.pack(f"{file.byteorder}H", _USER_DEFINED)
            for tag in filter(None, (page.aspage().tags.get(_GEO_KEYS) for page in file.pages)):
                for start in range(4, len(tag.value) - 3, 4):  # after the header, four numbers for each key
                    key, location, _, code = tag.value[start : start + 4]
                    if key in _EPSG_KEYS and not location and code >= _FIRST_EPSG_CODE:
                        replacements[tag.valueoffset + 2 * (start + 3)] = user_defined
    except (tifffile.TiffFileError, TypeError, ValueError):  # then JHOVE's verdict stands
        return False
    if replacements:
        shutil.copyfile(path, copy)
        with open(copy, "r+b") as stream:
            for offset, data in replacements.items():
                stream.seek(offset)
                stream.write(data)
    return bool(replacements)


def validate(comparison: Comparison) -> None:
    """Report the validity of the outputs."""
    validate_each(comparison, _validity)
