"""One OCFL object, opened for reading."""

from ..errors import InvalidObjectError
from ..limits import Limits
from .backends.base import STAGING, EntryType, Storage
from .inventory import NAME, Inventory

INTERRUPTED = (
    "A commit was interrupted, or is under way: `ocfl-migrate run` or `index` finishes or undoes it."
)
#: The folders of an object that may hold ours. Its owner decides which one does.
HOMES = ("extensions", "logs")

#: What each of the `HOMES` holds.
Listings = dict[str, dict[str, EntryType]]


def read_inventory(storage: Storage, limits: Limits, path: str = NAME) -> bytes:
    """An inventory's bytes. Raises `LimitError` before it reads one that is too large."""
    return storage.read(
        path, lambda size: limits.enforce("inventory_bytes", size, f"{path} ({size:,} bytes)")
    )


def list_homes(storage: Storage) -> Listings:
    """One listing for each of the `HOMES`; empty where there is no such folder."""
    return {home: storage.entries_or_none(home) for home in HOMES}


def pending_homes(storage: Storage, homes: Listings) -> list[str]:
    """The homes in which a commit is staged."""
    listed = (home for home, entries in homes.items() if STAGING in entries)
    return [home for home in listed if storage.exists(f"{home}/{STAGING}")]  # S3 may list an empty folder


class OcflObject:
    """An object's inventory and the names of its extensions, as they were when it was opened."""

    def __init__(self, storage: Storage, limits: Limits, homes: Listings | None = None) -> None:
        self.storage = storage
        self.limits = limits
        self.homes = list_homes(storage) if homes is None else homes
        self.extensions = self.homes["extensions"]
        try:
            self.inventory = Inventory(read_inventory(storage, limits))
        except FileNotFoundError:
            raise InvalidObjectError(
                f"[E063] there is no {NAME}. Restore it from the last version."
            ) from None

    @property
    def pending(self) -> bool:
        """Whether one of our commits is under way or was interrupted."""
        return bool(pending_homes(self.storage, self.homes))

    @property
    def has_our_folders_in_logs(self) -> bool:
        """Whether an earlier run has chosen `logs` as its home."""
        return not self.homes["logs"].keys().isdisjoint(("NNNN-indexer", "NNNN-migration"))

    def homes_of(self, folder: str) -> list[str]:
        """The homes that list a folder of this name. While it is being moved, both do."""
        return [home for home, entries in self.homes.items() if folder in entries]

    def inventory_digest(self, version: str) -> dict[str, str]:
        """What a version's own sidecar states, by algorithm. Empty if the version has no inventory."""
        for algorithm in dict.fromkeys((self.inventory.algorithm, "sha512", "sha256")):
            try:
                sidecar = self.storage.read(f"{version}/{NAME}.{algorithm}")
            except FileNotFoundError:
                continue
            return {algorithm: b"".join(sidecar.split()[:1]).decode(errors="replace").lower()}
        return {}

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
