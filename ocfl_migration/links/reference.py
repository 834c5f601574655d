"""A reference, and the file that it leads to."""

import posixpath
import re
from collections.abc import Collection
from typing import Literal, NamedTuple
from urllib.parse import quote, unquote

from ..lazy import lazy

#: Byte offsets in the document, once it is transcoded to UTF-8.
Span = tuple[int, int]

#: How a reference is written, and so where its file is looked for:
#:
#: - "url": from the referring file's folder;
#: - "css": the same, in a style sheet, where markup's escapes do not apply;
#: - "path": from there, or from the object's top;
#: - "name": like a path, or a bare file name from any folder;
#: - "mention": a word that merely looks like a file name.
Style = Literal["url", "css", "path", "name", "mention"]

_WORD = re.compile(r"""[^\s"'<>()=,;/\\?#]+""")
_TOO_LONG_FOR_A_NAME = 800  # characters
#: What may stand before the path: white space, "file:" or "file://", and "./" or a single "/".
_PREFIX = re.compile(r"(?i)\s*(file:(//)?)?(\./|/(?!/))?")
_QUERY_OR_FRAGMENT = re.compile("[?#]")


class Reference(NamedTuple):
    """A place in a document that may name another file."""

    #: With the escapes of XML, HTML or CSS undone, but not those of URLs.
    value: str
    #: Where the value stands. A mention has none.
    span: Span | None = None
    #: Why it cannot be rewritten, if so.
    fixed: str = ""
    style: Style = "url"
    #: The `xml:base` or `<base>` that applies to it.
    base: str = ""
    #: What a METS entry states about the file: ("SIZE", span), ("MIMETYPE", …) or a checksum type.
    stated: tuple[tuple[str, Span], ...] = ()


def mentions(text: str, why: str) -> list[Reference]:
    """The words that look like file names, in a text that we cannot rewrite. `why` says why not."""
    words = {word for word in _WORD.findall(text) if "." in word[1:-1] and len(word) < _TOO_LONG_FOR_A_NAME}
    return [Reference(word, fixed=why, style="mention") for word in sorted(words)]


class Link(NamedTuple):
    """A reference that resolves, with the way it is written."""

    reference: Reference
    #: The logical path that it leads to.
    target: str
    #: The folder that it starts from; None for the referring file's own.
    anchor: str | None = None
    #: What stands before and after the path, such as "./" and "#top".
    prefix: str = ""
    suffix: str = ""
    #: Whether the path was read as a URL's, with percent escapes.
    encoded: bool = False

    def spelled(self, referrer: str, target: str) -> str:
        """The new value for a file at `referrer` that means `target`, written as the old one was."""
        folder = _start_folder(self.anchor, referrer)
        path = posixpath.relpath(f"/{target}", f"/{folder}")
        old_path = self.reference.value.removeprefix(self.prefix).removesuffix(self.suffix)
        if "\\" in old_path and "\\" not in self.target:  # they were separators, not part of a name
            path = path.replace("/", "\\")
        if self.encoded and (self.reference.style in ("url", "css") or "%" in old_path):
            path = _percent_encoded(path, like=old_path)
        return self.prefix + path + self.suffix


def _start_folder(anchor: str | None, referrer: str) -> str:
    return posixpath.dirname(referrer) if anchor is None else anchor


def _percent_encoded(path: str, like: str) -> str:
    """What stood unencoded in the path `like` may stay so."""
    plain = (set(like) - {"%"}) | {"/"}
    return "".join(character if character in plain else quote(character, safe="") for character in path)


def _last_word(text: str) -> str:
    words = _WORD.findall(text)
    return words[-1] if words else ""


class Resolver:
    """The logical paths that references can lead to. `top` is the folder of the object's content area."""

    def __init__(self, names: Collection[str], top: str = "") -> None:
        self._names = names
        self._top = top.rstrip("/")

    def links(self, reference: Reference, referrer: str) -> list[Link]:
        """At most one link, but for a mention or a bare name: those may mean any file of such a name."""
        value = reference.value
        if reference.style == "mention":
            names = {*self._names_ending_like(value), *self._names_ending_like(unquote(value))}
            return [Link(reference, name) for name in names]
        match = _PREFIX.match(value)
        prefix = match[0] if match else ""
        written = value[len(prefix) :].rstrip()
        if link := self._link_by_path(reference, referrer, prefix, written):
            return [link]
        if reference.style == "name":
            return self._links_by_file_name(reference, prefix, written)
        return []

    @lazy
    def _by_last_word(self) -> dict[str, list[str]]:
        """A mention is one word, so it can match no more than the last word of a name."""
        names: dict[str, list[str]] = {}
        for name in self._names:
            names.setdefault(_last_word(name), []).append(name)
        return names

    def _names_ending_like(self, value: str) -> list[str]:
        return self._by_last_word.get(_last_word(value), [])

    def _anchors(self, style: Style, prefix: str) -> list[str | None]:
        """The folders that a path may start from, the likeliest first."""
        tops: list[str | None] = [self._top, ""]
        is_absolute = prefix.rstrip().endswith("/") and "./" not in prefix
        if is_absolute:
            return tops
        if style in ("path", "name"):
            return [None, *tops]
        return [None]

    def _link_by_path(self, reference: Reference, referrer: str, prefix: str, written: str) -> Link | None:
        """Read what follows the prefix as a URL, as a plain path, and as a path of Windows."""
        url_path = _QUERY_OR_FRAGMENT.split(written)[0]
        readings = (  # the part that names the file, the path that it means, and whether it is encoded
            (url_path, unquote(url_path), True),
            (written, written, False),
            (written, written.replace("\\", "/"), False),
        )
        for anchor in self._anchors(reference.style, prefix):
            folder = posixpath.join(_start_folder(anchor, referrer), posixpath.dirname(reference.base))
            for part, path, encoded in readings:
                if not path:
                    continue
                target = posixpath.normpath(posixpath.join(folder, path))
                if target in self._names:
                    suffix = reference.value[len(prefix + part) :]
                    return Link(
                        reference, target, anchor=anchor, prefix=prefix, suffix=suffix, encoded=encoded
                    )
        return None

    def _links_by_file_name(self, reference: Reference, prefix: str, file_name: str) -> list[Link]:
        names = [name for name in self._names_ending_like(file_name) if posixpath.basename(name) == file_name]
        if len(names) > 1:
            reference = reference._replace(fixed="several files have that name")
        suffix = reference.value[len(prefix + file_name) :]
        return [
            Link(reference, name, anchor=posixpath.dirname(name), prefix=prefix, suffix=suffix)
            for name in names
        ]
