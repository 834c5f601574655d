"""`siegfried`: the PRONOM format, with the evidence for it."""

import resource
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pygfried

from ..records.lines import IndexBody

_LARGE = 256 << 20


@contextmanager
def _unmapped(size: int) -> Iterator[None]:
    """siegfried maps a whole file into memory if it can, and else reads it in pieces, just as fast.

    For a large file, this worker's address space is capped so that it cannot.
    """
    if size < _LARGE:
        yield
        return
    import psutil

    before = resource.getrlimit(resource.RLIMIT_AS)
    pygfried.identify(__file__)  # its signatures are loaded first
    try:
        if before[0] == resource.RLIM_INFINITY:
            resource.setrlimit(
                resource.RLIMIT_AS, (psutil.Process().memory_info().vms + size * 7 // 8, before[1])
            )
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)


def fill(body: IndexBody, result: Any) -> None:
    """Put one of `scan`'s results into the body of a line."""
    problem = result["errors"].replace(result["filename"], "the file")
    if problem and not result["matches"]:
        body["errors"] = {"siegfried": problem}
    body["metadata"]["siegfried"] = [
        {
            "Namespace": match["ns"],
            "ID": match["id"],
            "Name": match["format"],
            "Version": match["version"],
            "MIME": match["mime"],
            "Class": match["class"],
            "Basis": match["basis"].split("; ") if match["basis"] else [],
            "Warning": f"{match['warning']}; {problem}".lstrip("; ") if problem else match["warning"],
        }
        for match in result["matches"]
    ]
    known = [match for match in result["matches"] if match["id"] != "UNKNOWN"]
    body["pronoms"] = [match["id"] for match in known]
    mimetypes = (mimetype for match in known for mimetype in match["mime"].split(", ") if mimetype)
    body["mimetypes"] = list(dict.fromkeys(mimetypes))
    body["pronom"] = "".join(body["pronoms"][:1])
    body["mimetype"] = "".join(body["mimetypes"][:1])


def scan(paths: Sequence[str], largest: int) -> list[Any]:
    """One result for each path. A batch costs half as much for each small file."""
    with _unmapped(largest):
        results = pygfried.identify_many(paths)["files"]
    by_name = {result["filename"]: result for result in results}
    return [by_name[path] for path in paths]


def signatures() -> dict[str, str]:
    """The versions that identifications rest on."""
    result = pygfried.identify(__file__, detailed=True)
    details = "; ".join(identifier["details"] for identifier in result["identifiers"])
    return {"siegfried": result["siegfried"], "signature": details, "created": result["created"]}
