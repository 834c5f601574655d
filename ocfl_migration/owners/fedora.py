"""Fedora 6 and 7, where every file belongs to a resource, and every resource has a header in `.fcrepo/`.

An *atomic* object is one resource. An *archival group* holds many, each at the path that its id has below the
group's. A binary has a description, and may have an access control list (ACL); both are resources too.
"""

import hashlib
import posixpath
import re
from collections.abc import Iterator, Sequence
from typing import Any

import orjson

from ..errors import InvalidObjectError
from ..store.digests import digest
from ..text import suffix, without_extension
from .ocfl_java import OcflJava
from .owner import Draft, NewFile, OwnedObject

Header = dict[str, Any]

_HEADERS = ".fcrepo/"
_ROOT = "fcr-root"
_ROOT_HEADER = f"{_HEADERS}{_ROOT}.json"
_BINARY = "http://www.w3.org/ns/ldp#NonRDFSource"
_DESCRIPTION, _ACL = "~fcr-desc", "~fcr-acl"
#: The last part of the id of a binary's description and of its ACL.
_ID_ENDINGS = {_DESCRIPTION: "fcr:metadata", _ACL: "fcr:acl"}
_RESERVED_NAME = re.compile(r"fcr-root|\.fcrepo|fcr-container\.nt|fcr:.*|.*~fcr-(desc|acl)(\.nt)?", re.DOTALL)
_OUR_RUN_FILE = re.compile(r"(?:migration|indexer)_(v\d+)\.run\.json")
#: In place of a field's value: the new header is not to have that field.
_ABSENT = object()


def _header_path(resource: str) -> str:
    return f"{_HEADERS}{resource}.json"


class Fedora(OcflJava):
    """No file may lack a header, and a path is a resource's address."""

    name = "fedora"
    allows_records_as_content = False
    keeps_paths = True

    def __init__(self, obj: OwnedObject) -> None:
        super().__init__(obj)
        self._headers: dict[str, Header] = {}

    def sign(self) -> str:
        return _ROOT_HEADER if _ROOT_HEADER in self.obj.files else ""

    def _header(self, resource: str) -> Header:
        """Empty if there is no such resource."""
        path = _header_path(resource)
        if path in self.obj.files and resource not in self._headers:
            self._headers[resource] = _parsed(self.obj.read(path), path)
        return self._headers.get(resource, {})

    def _resource_at(self, path: str) -> str:
        """The name that the headers of a binary start with."""
        return _ROOT if self._header(_ROOT).get("contentPath") == path else path

    def damage(self) -> str:
        for path in self.obj.files:
            found = _OUR_RUN_FILE.fullmatch(posixpath.basename(path))
            if found and not path.startswith(_HEADERS) and not self.is_payload(path):
                return (
                    f"{found[1]} was written by release 0.1, with files that have no Fedora header. Roll it "
                    "back, as the manual's page on Fedora describes."
                )
        return ""

    def obstacle(self) -> str:
        root = self._header(_ROOT)
        if not root:
            return f"it has no {_ROOT_HEADER}. Leave out --owner, or name another."
        if (version := root.get("headersVersion")) != "1.0":
            return f"its headers are of version {version}, and we write 1.0. Upgrade ocfl-migration."
        return ""

    def is_payload(self, path: str) -> bool:
        if path.startswith(_HEADERS):
            return False
        header = self._header(self._resource_at(path))
        is_binary = header.get("interactionModel") == _BINARY and header.get("contentPath") == path
        return is_binary and not header.get("deleted") and not header.get("externalUrl")

    def is_renewed(self, path: str) -> bool:
        return path.startswith(_HEADERS)

    def file_name(self, path: str) -> str:
        if not self.is_payload(path):
            return path
        stated = self._header(self._resource_at(path)).get("filename")
        return stated if isinstance(stated, str) and suffix(stated) else path

    def reserved_paths(self) -> Iterator[str]:
        """A deleted or external resource has a header and no file. Its id is taken all the same."""
        for path in self.obj.files:
            if path.startswith(_HEADERS):
                resource = path.removeprefix(_HEADERS).removesuffix(".json")
                if resource not in self.obj.files and f"{resource}/fcr-container.nt" not in self.obj.files:
                    yield resource

    def objection(self, path: str, sources: Sequence[str]) -> str:
        if path in self.obj.files:
            return ""
        if not self._header(_ROOT).get("archivalGroup"):
            return (
                'an atomic Fedora binary can have no sibling. Only strategy = "replace" can work, and only '
                "where the original can leave."
            )
        if posixpath.dirname(path) != posixpath.dirname(sources[0]):
            return f"{path} would not lie in the Fedora container of its source. Change the rule's name."
        if _RESERVED_NAME.fullmatch(posixpath.basename(path)):
            return f"Fedora reserves the name {path}. Change the rule's name."
        if len(set(map(self._ruled_by, sources))) > 1:
            return "it is merged from files with different access rules. Merge them in Fedora."
        return ""

    def objection_to_removal(self, path: str) -> str:
        description = self._header(path + _DESCRIPTION).get("contentPath", "")
        if description in self.obj.files and self.obj.read(description).strip():
            return f"{path} has been given a description in Fedora, which would be lost. Delete it in Fedora."
        return ""

    def attached(self, path: str) -> Iterator[str]:
        """As Fedora purges a binary: its header goes, and its description and ACL with theirs."""
        yield _header_path(path)
        for resource in (path + _DESCRIPTION, path + _ACL):
            paths = (_header_path(resource), f"{resource}.nt")
            yield from (each for each in paths if each in self.obj.files)

    def _has_acl(self, resource: str) -> bool:
        header = self._header(resource + _ACL)
        return bool(header) and not header.get("deleted")

    def _ruled_by(self, path: str) -> str:
        """The resource whose ACL holds for a path: itself, a container above it, or "" for the group."""
        return path if not path or self._has_acl(path) else self._ruled_by(posixpath.dirname(path))

    def complete(self, draft: Draft) -> None:
        for file in draft.files:
            if file.path in self.obj.files:
                self._renew(draft, file)
            else:
                self._add_sibling(draft, file)
        if self._header(_ROOT).get("archivalGroup"):
            self._touch(draft, _ROOT)
        draft.reindex.append(self.obj.id)  # Fedora reindexes a whole OCFL object, by its root's id

    def _renew(self, draft: Draft, file: NewFile) -> None:
        resource = self._resource_at(file.path)
        header = self._header(resource)
        fields = self._binary_fields(header, file)
        _put_header(draft, resource, header | fields | _changed(draft, file.path))
        self._touch(draft, resource + _DESCRIPTION)
        description = self._header(resource + _DESCRIPTION).get("contentPath", "")
        triples = self.obj.read(description) if description in self.obj.files else b""
        for key in ("mimeType", "filename"):
            old = header.get(key)
            if old and old != fields.get(key, old) and str(old).encode() in triples:
                draft.warnings.append(
                    f"the description of {header['id']} still says {old}. Update it in Fedora."
                )

    def _touch(self, draft: Draft, resource: str) -> None:
        """As Fedora does for a binary's description and group, so that they have a memento of that moment."""
        if header := self._header(resource):
            _put_header(draft, resource, header | {"mementoCreatedDate": draft.created})

    def _binary_fields(self, old: Header, file: NewFile) -> Header:
        fields = self._content_fields(file.size, file.digest)
        if earlier := self._earlier_header(file):
            return fields | _restored_fields(old, earlier)
        if file.extension:
            fields["mimeType"] = file.mimetype or "application/octet-stream"
            old_name = old.get("filename") or posixpath.basename(file.sources[0])
            fields["filename"] = f"{without_extension(old_name)}.{file.extension}"
        return fields

    def _earlier_header(self, file: NewFile) -> Header:
        """For an original that comes back: the header that it had. Else empty."""
        path = _header_path(self._resource_at(file.path))
        if not file.restored_from or path not in self.obj.files_in(file.restored_from):
            return {}
        return _parsed(self.obj.read(path, file.restored_from), f"{path} of {file.restored_from}")

    def _content_fields(self, size: int, hexdigest: str) -> Header:
        algorithm = self.obj.algorithm.replace("sha", "sha-")
        return {"contentSize": size, "digests": [f"urn:{algorithm}:{hexdigest}"]}

    def _add_sibling(self, draft: Draft, file: NewFile) -> None:
        source = file.sources[0]
        old = self._header(source)
        binary_id = f"{self.obj.id}/{file.path}"
        fields = self._binary_fields(old, file) | {"id": binary_id, "contentPath": file.path}
        _put_header(draft, file.path, old | fields | _created(draft, file.path))
        self._add_attached(draft, file, _DESCRIPTION, b"")
        if self._has_acl(source):
            rules = self.obj.read(self._header(source + _ACL)["contentPath"])
            self._add_attached(draft, file, _ACL, _retargeted(rules, old["id"], binary_id))

    def _add_attached(self, draft: Draft, file: NewFile, ending: str, content: bytes) -> None:
        """Give a new binary a description or an ACL, with a header like that of its source's."""
        model = self._header(file.sources[0] + ending)
        if not model:
            raise InvalidObjectError(f"the binary {file.sources[0]} has no description. Repair it in Fedora.")
        resource = file.path + ending
        binary_id = f"{self.obj.id}/{file.path}"
        fields = {
            "id": f"{binary_id}/{_ID_ENDINGS[ending]}",
            "parent": binary_id,
            "contentPath": f"{resource}.nt",
        }
        fields |= self._content_fields(len(content), digest(content, self.obj.algorithm))
        draft.content[f"{resource}.nt"] = content
        _put_header(draft, resource, model | fields | _created(draft, resource))


def _parsed(header: bytes, path: str) -> Header:
    try:
        return dict(orjson.loads(header))
    except (ValueError, TypeError) as error:
        raise InvalidObjectError(f"{path} is no Fedora header ({error}). Repair it in Fedora.") from None


def _restored_fields(header: Header, earlier: Header) -> Header:
    """What the earlier header said of those bytes. A file name that was changed in Fedora keeps its stem."""
    fields: Header = {key: earlier[key] for key in ("contentSize", "digests") if key in earlier}
    fields |= {key: earlier.get(key, _ABSENT) for key in ("mimeType", "filename")}
    old_name = earlier.get("filename") or posixpath.basename(earlier.get("contentPath", ""))
    stem = without_extension(header.get("filename") or old_name)
    if stem != without_extension(old_name):
        fields["filename"] = stem + old_name.removeprefix(without_extension(old_name))
    return fields


def _retargeted(triples: bytes, old_id: str, new_id: str) -> bytes:
    """N-Triples about one binary and what is attached to it, made to speak of another."""
    about_the_binary = re.escape(f"<{old_id}".encode()) + rb"(?=[>#]|/fcr:)"
    return re.sub(about_the_binary, lambda _: f"<{new_id}".encode(), triples)


def _changed(draft: Draft, resource: str) -> Header:
    """The state token is Fedora's ETag, so it has to differ from every earlier one."""
    token = hashlib.md5(f"{resource} {draft.version} {draft.created}".encode(), usedforsecurity=False)
    return {
        "lastModifiedDate": draft.created,
        "lastModifiedBy": draft.user,
        "mementoCreatedDate": draft.created,
        "stateToken": token.hexdigest().upper(),
    }


def _created(draft: Draft, resource: str) -> Header:
    return _changed(draft, resource) | {"createdDate": draft.created, "createdBy": draft.user}


def _put_header(draft: Draft, resource: str, header: Header) -> None:
    fields = {key: value for key, value in header.items() if value is not _ABSENT}
    draft.content[_header_path(resource)] = orjson.dumps(fields)
