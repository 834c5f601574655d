"""`siegfried`: the PRONOM format, with the evidence for it."""

from pathlib import Path
from typing import Any

import pygfried


def siegfried(path: Path, line: dict[str, Any], timeout: float) -> None:
    result = pygfried.identify(str(path), detailed=True)["files"][0]
    if result["errors"] and not result["matches"]:
        raise OSError(result["errors"])
    line["metadata"]["siegfried"] = [
        {
            "Namespace": match["ns"],
            "ID": match["id"],
            "Name": match["format"],
            "Version": match["version"],
            "MIME": match["mime"],
            "Class": match["class"],
            "Basis": match["basis"].split("; ") if match["basis"] else [],
            "Warning": "; ".join(filter(None, (match["warning"], result["errors"].replace(str(path), "")))),
        }
        for match in result["matches"]
    ]
    known = [match for match in result["matches"] if match["id"] != "UNKNOWN"]
    line["pronoms"] = [match["id"] for match in known]
    line["mimetypes"] = list(
        dict.fromkeys(kind for match in known for kind in match["mime"].split(", ") if kind)
    )
    line["pronom"] = "".join(line["pronoms"][:1])
    line["mimetype"] = "".join(line["mimetypes"][:1])


def signatures() -> dict[str, str]:
    """The versions that identifications rest on."""
    result = pygfried.identify(__file__, detailed=True)
    details = "; ".join(identifier["details"] for identifier in result["identifiers"])
    return {"siegfried": result["siegfried"], "signature": details, "created": result["created"]}
