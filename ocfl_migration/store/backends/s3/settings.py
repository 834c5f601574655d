"""Which of the user's settings, s3fs's `s3_additional_kwargs`, go with the requests for a key."""

import re
from collections.abc import Mapping
from typing import Any

from ..base import STAGING

#: Any other class is taken for an archive class, since providers have names of their own for those.
_ONLINE_CLASSES = {
    "STANDARD",
    "STANDARD_IA",
    "ONEZONE_IA",
    "EXPRESS_ONEZONE",
    "INTELLIGENT_TIERING",
    "REDUCED_REDUNDANCY",
}
_CONTENT = re.compile(r"v\d+/[^/]+/.")
#: Records, an owner's headers and a package's descriptions. Later runs, and the owner, have to read them.
_READ_AGAIN = re.compile(r"(?i)\.(jsonl(\.gz|\.br)?|json(ld)?|nt|xml|txt|md5|sha\d+|sfv|html?|css)\Z")


def is_payload(path: str) -> bool:
    """Whether a path below an object is content, and none of the texts that describe other content."""
    return bool(_CONTENT.match(path)) and not _READ_AGAIN.search(path)


def is_staged(path: str) -> bool:
    """Whether a path below an object lies in the folder of the lock and the staged files."""
    return path.split("/")[1:2] == [STAGING]


def settings_for(path: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """All but an archive class for what we have to read again, and retention for what we have to remove."""
    chosen = dict(settings)
    if chosen.get("StorageClass") not in _ONLINE_CLASSES and not is_payload(path):
        chosen.pop("StorageClass", None)
    if is_staged(path):
        return without("ObjectLock", chosen)
    return chosen


def without(prefix: str, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a request, less those whose names start with `prefix`."""
    return {name: value for name, value in arguments.items() if not name.startswith(prefix)}
