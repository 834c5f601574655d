"""`checksum`: a digest of the file."""

from pathlib import Path

from ..records.lines import IndexBody
from ..store.digests import digest_content

#: gocfl's default. An object's config has no key that names others.
_ALGORITHMS = ("sha512",)


def checksum(path: Path, body: IndexBody, timeout: float) -> None:
    """Add the digests, in both places where gocfl writes them."""
    digests = digest_content(path, _ALGORITHMS)
    body["checksum"] = digests
    body["metadata"]["checksum"] = digests
