"""A reference, and the file that it leads to."""

import posixpath
import re
from collections.abc import Collection
from typing import NamedTuple
from urllib.parse import quote, unquote

from ..lazy import lazy

#: Byte offsets in the document, once it is transcoded to UTF-8.
Span = tuple[int, int]

_WORD = re.compile(r"""[^\s"'<>()=,;/\\?#]+""")


class Reference(NamedTuple):
    value: str
    span: Span | None = None
    #: Why it cannot be rewritten, if so.
    fixed: str = ""
    #: "url"; "css"; "path", which may also start at the object's top; "name", which may also be a bare
    #: file name from any folder; or "mention", a word that merely looks like a file name.
    style: str = "url"
    base: str = ""
    #: What a METS entry states about the file: ("SIZE", span), ("MIMETYPE", …) or a checksum type.
    stated: tuple[tuple[str, Span], ...] = ()


def mentions(text: str, why: str) -> list[Reference]:
    words = {word for word in _WORD.findall(text) if "." in word[1:-1] and len(word) < 800}
    return [Reference(word, fixed=why, style="mention") for word in sorted(words)]


class Link(NamedTuple):
    """A reference that resolves, with the way it is written."""

    reference: Reference
    target: str
    anchor: str | None = None  # the folder that it starts from; None for the referring file's own
    prefix: str = ""
    suffix: str = ""
    encoded: bool = False

    def spelled(self, referrer: str, target: str) -> str:
        """The new value for a file at `referrer` that means `target`, written as the old one was."""
        start = posixpath.dirname(referrer) if self.anchor is None else self.anchor
        path = posixpath.relpath(f"/{target}", f"/{start}")
        old = self.reference.value.removeprefix(self.prefix).removesuffix(self.suffix)
        if "\\" in old and "\\" not in self.target:
            path = path.replace("/", "\\")
        if self.encoded and (self.reference.style in ("url", "css") or "%" in old):
            plain = set(old) - {"%"} | {"/"}  # what stood there unencoded may stay so
            path = "".join(each if each in plain else quote(each, safe="") for each in path)
        return self.prefix + path + self.suffix


class Resolver:
    """The logical paths that references can lead to."""

    def __init__(self, names: Collection[str], top: str = "") -> None:
        self._names, self._top = names, top.rstrip("/")

    @lazy
    def _by_last_word(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in self._names:
            found.setdefault("".join(_WORD.findall(name)[-1:]), []).append(name)
        return found

    def _alike(self, value: str) -> list[str]:
        return self._by_last_word.get("".join(_WORD.findall(value)[-1:]), [])

    def links(self, reference: Reference, referrer: str) -> list[Link]:
        """At most one link, but for a mention: that may mean any file of such a name."""
        value = reference.value
        if reference.style == "mention":
            return [Link(reference, name) for name in {*self._alike(value), *self._alike(unquote(value))}]
        found = re.match(r"(?i)\s*(file:(//)?)?(\./|/(?!/))?", value)
        prefix = found[0] if found else ""
        rest = value[len(prefix) :].rstrip()
        bare = re.split("[?#]", rest)[0]
        anchors: list[str | None] = (
            [self._top, ""] if prefix.rstrip().endswith("/") and "./" not in prefix else [None]
        )
        if reference.style in ("path", "name"):
            anchors += [self._top, ""]
        for anchor in anchors:
            start = posixpath.dirname(referrer) if anchor is None else anchor
            start = posixpath.join(start, posixpath.dirname(reference.base))
            for written, path in ((bare, unquote(bare)), (rest, rest), (rest, rest.replace("\\", "/"))):
                if path and (target := posixpath.normpath(posixpath.join(start, path))) in self._names:
                    encoded = written is bare and path == unquote(bare)
                    return [Link(reference, target, anchor, prefix, value[len(prefix + written) :], encoded)]
        if reference.style == "name":
            alike = [name for name in self._alike(rest) if posixpath.basename(name) == rest]
            if len(alike) > 1:
                reference = reference._replace(fixed="several files have that name")
            return [
                Link(reference, name, posixpath.dirname(name), prefix, value[len(prefix + rest) :])
                for name in alike
            ]
        return []
