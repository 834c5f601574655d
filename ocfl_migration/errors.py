"""Exceptions. Each message names the file, the cause and what to do next."""

from .codes import ReasonCode


class MigrationError(Exception):
    """Base of every exception that this package raises.

    Args:
        message: The cause, and what to do next.
        code: For programs, in place of the one that the class has.
        remedy: What to do next, kept apart for a caller that knows better. It is added to the message.
    """

    code: ReasonCode = ReasonCode.UNEXPECTED
    _remedy = ""

    def __init__(self, *message: object, code: ReasonCode | None = None, remedy: str = "") -> None:
        if remedy:
            self._remedy = f" {remedy}"
            message = (" ".join(map(str, message)) + self._remedy,)
        super().__init__(*message)
        if code:
            self.code = code


class UsageError(MigrationError):
    """The call cannot be carried out as given. Nothing was written."""

    code = ReasonCode.WRONG_CALL


class RuleError(UsageError):
    """A rule is wrong, or needs a tool that is missing. Nothing was written."""


class InvalidObjectError(MigrationError):
    """The object, or one of its configs or records, is broken. It was left untouched."""

    code = ReasonCode.INVALID_OBJECT


class ConflictError(MigrationError):
    """Another writer changed or holds the object. None of its work was overwritten."""

    code = ReasonCode.CONFLICT


class StorageError(MigrationError):
    """The storage failed. The next run finishes or undoes what this one began."""

    code = ReasonCode.STORAGE_FAILED


class LimitError(MigrationError):
    """An input is larger than one of the `Limits`."""

    code = ReasonCode.PAST_LIMIT


class ConversionError(MigrationError):
    """One file could not be converted or read. Its original stays as it is."""

    code = ReasonCode.CONVERTER_FAILED


class RefusedError(ConversionError):
    """A file or its output was judged and turned down."""

    code = ReasonCode.CONVERTER_REFUSED


class UnavailableError(ConversionError):
    """A tool is not installed, or a service cannot be reached."""

    code = ReasonCode.TOOL_MISSING


class UnsupportedError(ConversionError):
    """The file may well be sound, but we have no reader for its variant of the format."""

    code = ReasonCode.UNSUPPORTED


def unreadable(cause: str) -> ConversionError:
    """The error for a file that its reader takes for damaged."""
    return ConversionError(cause, code=ReasonCode.UNREADABLE, remedy="Look for an undamaged copy.")


def unsupported(cause: str) -> UnsupportedError:
    """The error for a variant of a format that a built-in reader does not know."""
    return UnsupportedError(cause, remedy="Use a command rule.")


def needs_password() -> RefusedError:
    """The error for a file that is locked."""
    message = "it needs a password to open. Add a copy without the password."
    return RefusedError(message, code=ReasonCode.NEEDS_PASSWORD)


def cause_of(error: MigrationError) -> str:
    """The message without the remedy that was given apart from it."""
    return str(error).removesuffix(error._remedy)


def restated(error: MigrationError, message: str) -> MigrationError:
    """The same fault in other words, as one of the classes above and without a traceback.

    A plug-in's own class may not unpickle in another process, and may use `code` for something else.
    """
    own_class = next(each for each in type(error).__mro__ if each.__module__ == __name__)
    code = error.code if isinstance(error.code, ReasonCode) else None
    copy: MigrationError = own_class(message, code=code)
    return copy
