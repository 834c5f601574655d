"""Exceptions. Each message names the file, the cause and what to do next."""


class MigrationError(Exception):
    """Base of every exception that this package raises."""


class UsageError(MigrationError):
    """The call cannot be carried out as given. Nothing was written."""


class RuleError(UsageError):
    """A rule is wrong, or needs a tool that is missing. Nothing was written."""


class InvalidObjectError(MigrationError):
    """The object, or one of its configs or records, is broken. It was left untouched."""


class ConflictError(MigrationError):
    """Another writer changed or holds the object. None of its work was overwritten."""


class StorageError(MigrationError):
    """The storage failed. The next run finishes or undoes what this one began."""


class LimitError(MigrationError):
    """An input is larger than one of the `Limits`."""


class ConversionError(MigrationError):
    """One file could not be converted or read. Its original stays as it is."""


class RefusedError(ConversionError):
    """A file or its output was judged and turned down."""


class UnavailableError(ConversionError):
    """A tool is not installed, or a service cannot be reached."""


class UnsupportedError(ConversionError):
    """The file may well be sound, but we have no reader for its variant of the format."""
