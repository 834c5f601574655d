"""The file that lets another run finish a commit."""

from dataclasses import asdict, dataclass, field

import orjson

from ..errors import StorageError
from .backends.base import Storage, Upload
from .inventory import NAME

JOURNAL = "journal.json"


@dataclass(frozen=True)
class Journal:
    """What a commit is to publish. It is written when all of that is staged, and before the claim."""

    #: The digests of the root inventory before and after are `base` and `digest`.
    base: str
    algorithm: str
    version: str | None
    digest: str
    extension_files: list[str]
    format: int = 1
    #: As in `Update`.
    replaces: dict[str, str] = field(default_factory=dict)
    #: By path, the files that wait as uploads. If there are any, no inventory is staged either.
    uploads: dict[str, Upload] = field(default_factory=dict)

    @property
    def sidecar(self) -> str:
        """The name of the file that states an inventory's digest."""
        return f"{NAME}.{self.algorithm}"


def write_journal(storage: Storage, folder: str, journal: Journal) -> None:
    """Write it durably."""
    # Release 0.1 refuses a key that it does not know. Without the empty ones it can finish the commit too.
    stated = {key: value for key, value in asdict(journal).items() if value != {}}
    storage.write(f"{folder}/{JOURNAL}", orjson.dumps(stated))
    storage.sync([f"{folder}/{JOURNAL}"], folder)


def read_journal(storage: Storage, folder: str) -> Journal | None:
    """None if it is missing or cut off: then nothing was claimed."""
    try:
        data = orjson.loads(storage.read(f"{folder}/{JOURNAL}"))
    except (FileNotFoundError, ValueError):
        return None
    try:
        journal = Journal(**data)
        if journal.format == 1 and _stays_in_bounds(journal):
            return journal
    except (TypeError, AttributeError):
        pass
    raise StorageError(f"{folder}/{JOURNAL} is not of a format that this release knows. Upgrade it.")


def _stays_in_bounds(journal: Journal) -> bool:
    """Whether it names no file in an earlier version."""
    outside_versions = ("extensions/", "logs/")
    return all(path.startswith(outside_versions) for path in journal.extension_files) and all(
        path.startswith((f"{journal.version}/", *outside_versions)) for path in journal.uploads
    )
