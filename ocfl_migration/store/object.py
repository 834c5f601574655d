"""One OCFL object, opened for reading."""

from ..errors import InvalidObjectError
from ..limits import Limits
from .backends.base import PENDING, EntryType, Storage
from .inventory import NAME, Inventory

INTERRUPTED = (
    "A commit was interrupted, or is under way: `ocfl-migrate run` or `index` finishes or undoes it."
)


def read_inventory(storage: Storage, limits: Limits, path: str = NAME) -> bytes:
    """An inventory's bytes. Raises `LimitError` before it reads one that is too large."""
    return storage.read(
        path, lambda size: limits.enforce("inventory_bytes", size, f"{path} ({size:,} bytes)")
    )


def is_pending(storage: Storage, extensions: dict[str, EntryType]) -> bool:
    """Whether a commit is staged. `extensions` is the listing of that folder."""
    is_listed = PENDING.rpartition("/")[2] in extensions
    return is_listed and storage.exists(PENDING)  # S3 servers may list an empty folder


class OcflObject:
    """An object's inventory and the names of its extensions, as they were when it was opened."""

    def __init__(
        self, storage: Storage, limits: Limits, extensions: dict[str, EntryType] | None = None
    ) -> None:
        self.storage = storage
        self.limits = limits
        self.extensions = storage.entries_or_none("extensions") if extensions is None else extensions
        try:
            self.inventory = Inventory(read_inventory(storage, limits))
        except FileNotFoundError:
            raise InvalidObjectError(
                f"[E063] there is no {NAME}. Restore it from the last version."
            ) from None

    @property
    def pending(self) -> bool:
        """Whether one of our commits is under way or was interrupted."""
        return is_pending(self.storage, self.extensions)

    def check_sidecar(self) -> None:
        """Raise unless the root inventory has the digest that its sidecar states."""
        name = f"{NAME}.{self.inventory.algorithm}"
        try:
            stated = self.storage.read(name).split()[:1]
        except FileNotFoundError:
            raise InvalidObjectError(f"[E058] {name} is missing. Restore it from the last version.") from None
        if not stated or stated[0].lower() != self.inventory.digest.encode():
            raise InvalidObjectError(f"[E060] {NAME} does not match {name}. Restore both from a good copy.")

    def require_closed_head(self) -> None:
        """Raise if another program has a version open."""
        if "0005-mutable-head" in self.extensions and self.storage.exists("extensions/0005-mutable-head"):
            raise InvalidObjectError(
                "the object has a mutable head (extension 0005), which a new version would cut off. Commit "
                "or purge it with the program that made it."
            )
