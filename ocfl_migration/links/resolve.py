"""From a reference to the file that its readers would find, and back to a reference that is written alike."""

import posixpath
import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import quote, unquote

from ..lazy import lazy
from .reference import WORD, Reference, Style

#: What may stand before the path: white space, "file:" or "file://", and "./" or a single "/".
_PREFIX = re.compile(r"(?i)\s*(file:(//)?)?(\./|/(?!/))?")
_LINE_PREFIX = re.compile(r"(\.[/\\])?")
_QUERY_OR_FRAGMENT = re.compile("[?#]")
_TOO_LONG_FOR_A_PATH = 16_000  # characters; it is a data: URL
_URL_STYLES = ("url", "css", "id")


class Spelling(NamedTuple):
    """How a path was read."""

    #: With percent escapes.
    encoded: bool = False
    #: With "+" for a space, as in a web form. RODA writes its METS so.
    plus: bool = False
    #: In another encoding than the document states.
    mislabelled: bool = False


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
    spelling: Spelling = Spelling()

    def spelled(self, referrer: str, target: str) -> str:
        """The new value for a file at `referrer` that means `target`, written as the old one was."""
        folder = _start_folder(self.anchor, referrer)
        path = posixpath.relpath(f"/{target}", f"/{folder}")
        old_path = self.reference.value.removeprefix(self.prefix).removesuffix(self.suffix)
        if "\\" in old_path and "\\" not in self.target:  # they were separators, not part of a name
            path = path.replace("/", "\\")
        return self.prefix + self._escaped(path, old_path) + self.suffix

    def _escaped(self, path: str, old_path: str) -> str:
        style, spelling = self.reference.style, self.spelling
        if style == "bag-line":
            path = path.replace("%", "%25") if spelling.encoded else path
            return path.replace("\r", "%0D").replace("\n", "%0A")
        if not spelling.encoded or not (style in _URL_STYLES or spelling.plus or "%" in old_path):
            return path
        plain = set(old_path) - {"%"}  # what stood unencoded may stay so
        if "%2f" not in old_path.lower():
            plain.add("/")
        if spelling.plus:
            plain -= {"+", " "}
        if spelling.mislabelled:  # escapes mean the same in every encoding
            plain = set(filter(str.isascii, plain))
        escaped = "".join(
            character if character in plain else quote(character, safe="") for character in path
        )
        return escaped.replace("%20", "+") if spelling.plus else escaped


class _Reading(NamedTuple):
    #: The part of the reference that names the file, and the path that this means.
    part: str
    path: str
    spelling: Spelling


def _start_folder(anchor: str | None, referrer: str) -> str:
    return posixpath.dirname(referrer) if anchor is None else anchor


def _last_word(text: str) -> str:
    words = WORD.findall(text)
    return words[-1] if words else ""


def _as_windows_or_macos_sees_it(path: str) -> str:
    return unicodedata.normalize("NFC", path).casefold()


def _unescapings(written: str, style: Style) -> Iterator[_Reading]:
    if style == "bag-line":  # bagit-python writes a percent sign as it is, and RFC 8493 escapes it
        path = re.sub("(?i)%0[ad]", lambda escape: unquote(escape[0]), written)
        yield _Reading(written, path, Spelling())
        yield _Reading(written, path.replace("%25", "%"), Spelling(encoded=True))
        return
    if style == "line":
        yield _Reading(written, written, Spelling())
        return
    url = _QUERY_OR_FRAGMENT.split(written)[0]
    yield _Reading(url, unquote(url), Spelling(encoded=True))
    if url != written or "%" in url:
        yield _Reading(written, written, Spelling())
        yield _Reading(url, unquote(url, "cp1252"), Spelling(encoded=True))
    if "+" in url:
        yield _Reading(url, unquote(url.replace("+", " ")), Spelling(encoded=True, plus=True))


def _readings(written: str, style: Style) -> list[_Reading]:
    """The ways to read a path, the likeliest first."""
    readings = [reading for reading in _unescapings(written, style) if reading.path]
    if "\\" in written:
        readings += [reading._replace(path=reading.path.replace("\\", "/")) for reading in readings]
    if not written.isascii():
        for reading in list(readings):
            spelling = reading.spelling._replace(mislabelled=True)
            # A browser takes ISO-8859-1 for Windows-1252, and either label is often put on UTF-8.
            for labelled, real in (("latin-1", "cp1252"), ("latin-1", "utf-8"), ("cp1252", "utf-8")):
                with suppress(UnicodeError):
                    readings.append(
                        _Reading(reading.part, reading.path.encode(labelled).decode(real), spelling)
                    )
    return readings


class Resolver:
    """The logical paths that references can lead to. `top` is the folder of the object's content area."""

    def __init__(self, names: Collection[str], top: str = "") -> None:
        self.names = names
        self._top = top.rstrip("/")

    def links(self, reference: Reference, referrer: str) -> list[Link]:
        """One link, or none. Where readers may differ on which file is meant, a fixed one to each."""
        value = reference.value
        if len(value) > _TOO_LONG_FOR_A_PATH:
            return []
        if reference.style == "mention":
            names = {*self._names_ending_like(value), *self._names_ending_like(unquote(value))}
            return [Link(reference, name) for name in names]
        is_a_line = reference.style in ("line", "bag-line")
        match = (_LINE_PREFIX if is_a_line else _PREFIX).match(value)
        prefix = match[0] if match else ""
        written = value[len(prefix) :] if is_a_line else value[len(prefix) :].rstrip()
        links = self._links_by_path(reference, referrer, prefix, written)
        if not links and reference.style == "name":
            links = self._links_by_file_name(reference, prefix, written)
        if len(links) > 1:
            reference = reference._replace(fixed="several files have that name")
            return [link._replace(reference=reference) for link in links]
        return links

    @lazy
    def _by_last_word(self) -> dict[str, list[str]]:
        """A mention is one word, so it can match no more than the last word of a name."""
        names: dict[str, list[str]] = {}
        for name in self.names:
            names.setdefault(_last_word(name), []).append(name)
        return names

    @lazy
    def _by_lax_name(self) -> dict[str, list[str]]:
        names: dict[str, list[str]] = {}
        for name in self.names:
            names.setdefault(_as_windows_or_macos_sees_it(name), []).append(name)
        return names

    def _names_ending_like(self, value: str) -> list[str]:
        return self._by_last_word.get(_last_word(value), [])

    def _exactly(self, path: str) -> list[str]:
        return [path] if path in self.names else []

    def _in_any_case_or_form(self, path: str) -> list[str]:
        return self._by_lax_name.get(_as_windows_or_macos_sees_it(path), [])

    def _anchors(self, style: Style, prefix: str) -> list[str | None]:
        """The folders that a path may start from, the likeliest first."""
        tops: list[str | None] = [self._top, ""] if self._top else [""]
        is_absolute = prefix.rstrip().endswith("/") and "./" not in prefix
        if is_absolute:
            return tops
        if style in ("path", "name", "line"):
            return [None, *tops]
        return [None]

    def _links_by_path(self, reference: Reference, referrer: str, prefix: str, written: str) -> list[Link]:
        readings = _readings(written, reference.style)
        for files_at in (self._exactly, self._in_any_case_or_form):
            for anchor in self._anchors(reference.style, prefix):
                folder = posixpath.join(_start_folder(anchor, referrer), posixpath.dirname(reference.base))
                links: dict[str, Link] = {}
                for part, path, spelling in readings:
                    # In METS "a+b" may be either file. Everywhere else the first reading that fits is meant.
                    if links and not (spelling.plus and reference.style == "path"):
                        continue
                    suffix = reference.value[len(prefix + part) :]
                    for target in files_at(posixpath.normpath(posixpath.join(folder, path))):
                        links.setdefault(target, Link(reference, target, anchor, prefix, suffix, spelling))
                if links:
                    return list(links.values())
        return []

    def _links_by_file_name(self, reference: Reference, prefix: str, file_name: str) -> list[Link]:
        names = [name for name in self._names_ending_like(file_name) if posixpath.basename(name) == file_name]
        suffix = reference.value[len(prefix + file_name) :]
        return [Link(reference, name, posixpath.dirname(name), prefix, suffix) for name in names]
