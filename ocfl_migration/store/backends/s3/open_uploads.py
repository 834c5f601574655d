"""Beginning and aborting multipart uploads, so that those of a dead run can be told from anyone else's.

S3 does not say which program began an upload. So a note in the commit's folder names the keys before
their uploads begin, and is written again with the ids before any bytes are sent.
"""

import logging
import uuid
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, NotRequired, TypedDict

import orjson

from .requests import RefusalError, S3Requests, time_of, was_repeated

log = logging.getLogger(__name__)

#: Our uploads have all begun this long after the note that names their keys.
_BEGUN_WITHIN = timedelta(minutes=10)
_CLOCK_GRAIN = timedelta(seconds=1)


class _Note(TypedDict):
    paths: list[str]
    #: The ids of the uploads to these paths that were there before ours. None if we may not list them.
    others: list[str] | None
    ids: NotRequired[dict[str, str]]


def list_uploads(storage: S3Requests, folder: str) -> dict[str, dict[str, Any]] | None:
    """The open uploads below a folder by id, each with its `Path`. None if the store does not tell us."""
    prefix = storage.prefix_of(folder)
    found = {}
    markers: dict[str, str] = {}
    while True:
        try:
            page = storage.call("list_multipart_uploads", None, Prefix=prefix, **markers)
        except (RefusalError, FileNotFoundError):
            return None
        for upload in page.get("Uploads", ()):
            if upload["Key"].startswith(prefix):  # not every store heeds it
                path = upload["Key"].removeprefix(storage.prefix_of(""))
                found[upload["UploadId"]] = {**upload, "Path": path}
        following = {name: page.get(f"Next{name}") for name in ("KeyMarker", "UploadIdMarker")}
        if not page.get("IsTruncated") or following == markers:
            return found
        markers = following


def abort(storage: S3Requests, path: str, upload_id: str) -> bool:
    """Abort an upload if it is still open. False if the store does not let us."""
    try:
        storage.call("abort_multipart_upload", path, UploadId=upload_id)
    except FileNotFoundError:
        pass
    except RefusalError as error:
        log.warning("an upload stays open: %s. Allow s3:AbortMultipartUpload, or abort it by hand.", error)
        return False
    return True


class OpenUploads:
    """The multipart uploads of the commit that is staged in `folder`."""

    def __init__(self, storage: S3Requests, folder: str) -> None:
        self._storage = storage
        self._notes = f"{folder}/uploads"
        self._repeated: list[str] = []
        #: Of the uploads that this run began, by path. Not all of them may have reached a note.
        self.ids: dict[str, str] = {}
        #: The ids of those that are known to be completed or aborted.
        self.closed: set[str] = set()

    @contextmanager
    def noting(self, paths: Collection[str]) -> Iterator[None]:
        """Keep the note for a block that calls `begin` for each of `paths`."""
        listed = list_uploads(self._storage, "")
        others = None if listed is None else [key for key, each in listed.items() if each["Path"] in paths]
        note = _Note(paths=list(paths), others=others)
        note_path = f"{self._notes}/{uuid.uuid4().hex[:8]}.json"
        self._storage.write(note_path, orjson.dumps(note))
        yield
        if self._repeated:  # the attempt whose answer was lost may have begun an upload too
            unnamed = self._unnamed(note_path, _Note(paths=self._repeated, others=others))
            self._abort({key: path for key, path in unnamed if key != self.ids[path]})
        self._storage.write(note_path, orjson.dumps({**note, "ids": self.ids}))

    def begin(self, path: str, **arguments: Any) -> None:
        """Begin one upload."""
        reply = self._storage.call("create_multipart_upload", path, **arguments)
        self.ids[path] = reply["UploadId"]
        if was_repeated(reply):
            self._repeated.append(path)

    def abort_all(self) -> None:
        """Abort those that are still open."""
        ours = {upload_id: path for path, upload_id in self.ids.items()}
        for note_path in list(self._storage.files(self._notes)):
            note: _Note = orjson.loads(self._storage.read(note_path))
            if "ids" in note:
                ours.update((upload_id, path) for path, upload_id in note["ids"].items())
            else:
                ours.update(self._unnamed(note_path, note))
        self._abort(ours)

    def _abort(self, paths: Mapping[str, str]) -> None:
        still_open = [upload_id for upload_id in paths if upload_id not in self.closed]
        self._storage.each(lambda upload_id: abort(self._storage, paths[upload_id], upload_id), still_open)
        self.closed.update(still_open)

    def _unnamed(self, note_path: str, note: _Note) -> Iterator[tuple[str, str]]:
        """The id and path of each upload that we began without learning or noting its id.

        Such a one goes to a key of the note, was begun just after the note was written, and is empty.
        """
        if note["others"] is None:
            return
        paths = set(note["paths"])
        listed = list_uploads(self._storage, "") or {}
        head = self._storage.call("head_object", note_path)
        for upload_id, upload in listed.items():
            path = upload["Path"]
            if path not in paths or upload_id in note["others"] or not self._is_empty(path, upload_id):
                continue
            # Not every store says when an upload was begun. It was before this answer, at the latest.
            begun = upload.get("Initiated") or time_of(head)
            if begun and -_CLOCK_GRAIN <= begun - head["LastModified"] <= _BEGUN_WITHIN:
                yield upload_id, path
            elif "Initiated" not in upload:
                log.warning(
                    "%s: an empty upload stays open, as the store does not say when it was begun. "
                    "If no other program is sending that file, abort upload %s by hand.",
                    self._storage.url_of(path),
                    upload_id,
                )

    def _is_empty(self, path: str, upload_id: str) -> bool:
        try:
            return not self._storage.call("list_parts", path, UploadId=upload_id, MaxParts=1).get("Parts")
        except (RefusalError, FileNotFoundError):
            return False
