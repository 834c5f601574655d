"""Web pages and their styles. Nothing converts them; they are searched for references to other files."""

from ..kind import Kind
from .formats import FORMATS

KIND = Kind(name="web", formats=FORMATS)
