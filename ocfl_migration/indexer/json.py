"""`json`: the vocabulary of a JSON file, by its keys. Like gocfl by default, we know one: CSL-JSON."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ..errors import LimitError, unreadable
from ..records.lines import IndexBody

_LARGEST = 64 << 20  # bytes: the file is parsed in memory
_SPACE = re.compile(r"\s*")

_CSL_MIMETYPE = "application/vnd.citationstyles.style+json"
#: A bibliography has all the required keys of the Citation Style Language, and so many of the optional ones.
_CSL_REQUIRED = frozenset({"id", "type"})
_CSL_OPTIONAL_NEEDED = 3
_CSL_OPTIONAL = frozenset(
    """
    abstract accessed annote archive archive-place archive_collection archive_location author authority
    available-date call-number categories chair chapter-number citation-key citation-label citation-number
    collection-editor collection-number collection-title compiler composer container-author container-title
    container-title-short contributor curator custom dimensions director division doi edition editor
    editorial-director event event-date event-place event-title executive-producer first-reference-note-number
    genre guest host illustrator interviewer isbn issn issue issued journalabbreviation jurisdiction keyword
    language locator medium narrator note number number-of-pages number-of-volumes organizer original-author
    original-date original-publisher original-publisher-place original-title page page-first part part-title
    performer pmcid pmid printing producer publisher publisher-place recipient references reviewed-author
    reviewed-genre reviewed-title scale script-writer section series-creator shorttitle source status
    submitted supplement title title-short translator url version volume volume-title volume-title-short
    year-suffix
    """.split()  # noqa: SIM905 - a list would take a hundred lines
)


def json_vocabulary(path: Path, body: IndexBody, timeout: float) -> None:
    """Add the type of a JSON file whose vocabulary we know. Any other file is left as it is."""
    claims_to_be_json = path.suffix.lower() == ".json" or body["mimetype"] == "application/json"
    may_be_json = body["mimetype"] in ("", "text/plain") and _starts_like_json(path)
    if not (claims_to_be_json or may_be_json):
        return
    try:
        keys = _outer_keys(path)
    except (ValueError, LimitError) as error:
        if not claims_to_be_json:
            return  # a log, say, whose lines start with a bracket
        if isinstance(error, LimitError):
            raise
        raise unreadable(f"it is not JSON in UTF-8 ({error}).") from None
    if keys >= _CSL_REQUIRED and len(keys & _CSL_OPTIONAL) >= _CSL_OPTIONAL_NEEDED:
        body["type"], body["subtype"] = "bibliography", "csljson"
        body["mimetype"] = _CSL_MIMETYPE
        body["mimetypes"] = list(dict.fromkeys([_CSL_MIMETYPE, *body["mimetypes"]]))


def _starts_like_json(path: Path) -> bool:
    with open(path, "rb") as stream:
        start = stream.read(512).decode("utf-8-sig", errors="replace")
    return start.lstrip().startswith(("{", "["))


def _outer_keys(path: Path) -> set[str]:
    """In lower case, the keys of the objects that lie in no other object."""
    if path.stat().st_size > _LARGEST:
        raise LimitError(f"JSON of more than {_LARGEST >> 20} MiB is not searched for a vocabulary.")
    values = _values(path.read_text("utf-8-sig"))
    return {key.lower() for each in _outer_objects(values) for key in each}


def _values(text: str) -> Iterator[Any]:
    """A file may hold several values, one after the other, as JSON Lines does."""
    decoder = json.JSONDecoder()
    position = 0
    while (space := _SPACE.match(text, position)) and space.end() < len(text):
        value, position = decoder.raw_decode(text, space.end())
        yield value


def _outer_objects(values: Iterable[Any]) -> Iterator[dict[str, Any]]:
    for value in values:
        if isinstance(value, dict):
            yield value
        elif isinstance(value, list):
            yield from _outer_objects(value)
