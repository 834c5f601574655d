"""Invalid tags in a TIFF of our own converter. It mends them, but release 0.1 copied them from the source."""

from ....text import brief
from ....verify.comparison import Comparison
from ..exif import Field, TagKey
from ..field_rules import CHOICES, RULES
from ..formats import FORMATS
from ..frame import ORIENTATION_KEY, Frame
from ..parts import tag_name
from ..tiff_tags import FieldType

#: Readers and validators take any of these for another.
_WHOLE_NUMBERS = (FieldType.BYTE, FieldType.SHORT, FieldType.LONG)


def validate_tags(comparison: Comparison, output: Frame) -> None:
    """JHOVE passes an orientation for which libtiff rejects the file. On field types its answer stands."""
    if not comparison.made_by_builtin or FORMATS.family_of(comparison.outputs[0].pronom) != "tiff":
        return
    problems = []
    orientation = output.tags.get(ORIENTATION_KEY)
    if orientation and orientation.number(0) not in CHOICES[ORIENTATION_KEY]:
        problems.append("its Orientation is none of the eight, so libtiff does not open it")
    if comparison.validity == "unchecked":
        mistyped = (key for key, field in output.tags.items() if _is_mistyped(key, field))
        problems += (f"{tag_name(key)} has the wrong field type" for key in mistyped)
    if problems:
        comparison.validated("our own reader of tags", False, brief(problems))


def _is_mistyped(key: TagKey, field: Field) -> bool:
    rule = RULES.get(key)
    if rule is None or field.type == rule.type:
        return False
    return field.type not in _WHOLE_NUMBERS or rule.type not in _WHOLE_NUMBERS
