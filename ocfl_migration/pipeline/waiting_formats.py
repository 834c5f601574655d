"""Formats that a refresh has found and could not store. The ledger holds them until a version can."""

import hashlib

import orjson

from ..records.model import IndexEntry, parse_index
from ..records.read import Records
from .memory import MARK_BYTES, Memory


def answer_mark(records: Records, content_path: str, entry: IndexEntry, *more: str) -> bytes:
    """A short digest of some content, and of the format that its line states."""
    digest = records.obj.inventory.digest_of[content_path].lower()
    stated = orjson.dumps([content_path, digest, entry.pronom, entry.pronoms, entry.doubt, more])
    return hashlib.blake2b(stated, digest_size=MARK_BYTES).digest()


def take_waiting_formats(records: Records, memory: Memory | None) -> dict[str, IndexEntry]:
    """Put them into `Records.index`, and return the stored entries that gave way, by content path.

    One counts only while the object has the same bytes there, and the same answer, as the refresh saw.
    """
    stored = {}
    for path, waiting in memory.waiting_formats.items() if memory else ():
        entry = records.index.get(path)
        if not entry or path not in records.obj.inventory.digest_of:
            continue
        if answer_mark(records, path, entry) == waiting.supersedes:
            stored[path] = entry
            _, records.index[path] = parse_index({"Path": path, "Indexer": orjson.loads(waiting.body)})
    return stored
