"""The names under which every reader reports a document's properties."""

from datetime import UTC, datetime
from enum import StrEnum

from ..document import Document, PropertyValue
from ..story import spelled


class Name(StrEnum):
    """The properties that OpenDocument has elements for. Any other goes by its name in the source."""

    TITLE = "title"
    SUBJECT = "subject"
    AUTHOR = "author"
    KEYWORDS = "keywords"
    DESCRIPTION = "description"
    LAST_AUTHOR = "last author"
    CREATED = "created"
    MODIFIED = "modified"
    PRINTED = "printed"


DATES = (Name.CREATED, Name.MODIFIED, Name.PRINTED)
#: Programs write a date in or before this year for "never".
_NEVER = 1900


def set_property(document: Document, name: str, value: PropertyValue | None) -> None:
    """Record a property, unless it is empty. Dates are in UTC, to the second."""
    if isinstance(value, str):
        value = " ".join(spelled(value).split()) or None
    elif isinstance(value, datetime):
        if value.year <= _NEVER:
            return
        if value.tzinfo:
            value = value.astimezone(UTC)
        value = value.replace(microsecond=0, tzinfo=None)
    if value is not None:
        document.properties[name] = value


def custom_name(name: str) -> str:
    """The name of a custom property, kept apart from the standard ones."""
    name = spelled(name).strip()
    return f"{name} (custom)" if name in tuple(Name) else name


def parsed_date(text: str) -> PropertyValue:
    """A date in ISO 8601; or the text, if it is none."""
    try:
        return datetime.fromisoformat(text.strip())
    except ValueError:
        return text
