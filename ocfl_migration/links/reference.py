"""A place in a document that may name another file, and the edits that can be made to it."""

import re
from collections.abc import Mapping
from typing import Literal, NamedTuple

#: Byte offsets in the document, once it is transcoded to UTF-8.
Span = tuple[int, int]

#: How a reference is written, and so where its file is looked for:
#:
#: - "url": from the referring file's folder;
#: - "css": the same, in a style sheet, where markup's escapes do not apply;
#: - "id": the same, as the id of an entity in an RO-Crate;
#: - "path": from there, or from the object's top;
#: - "name": like a path, or a bare file name from any folder;
#: - "line": like a path, in a checksum list, where no character has a special meaning;
#: - "bag-line": from the bag's folder, with BagIt's three escapes;
#: - "mention": a word that merely looks like a file name.
Style = Literal["url", "css", "id", "path", "name", "line", "bag-line", "mention"]

# What a document can state about a file. A checksum goes by the name of its algorithm, as in `checksums`.
SIZE = "size"
MIMETYPE = "mimetype"
PRONOM = "pronom"
PRONOM_URL = "pronom url"
FORMAT_NAME = "format name"
FORMAT_VERSION = "format version"
FILE_NAME = "file name"
CREATED = "created"
CHECKSUM_ORIGINATOR = "checksum originator"
#: A checksum whose algorithm only the file itself can tell.
SOME_CHECKSUM = "checksum"
#: The bytes and the files of a bag's whole payload; and its size for people.
OXUM = "oxum"
BAG_SIZE = "bag size"

MEDIA_TYPE = re.compile(r"[a-z]+/[\w.+-]+")
WORD = re.compile(r"""[^\s"'<>()=,;/\\?#]+""")
_TOO_LONG_FOR_A_NAME = 800  # characters


class Reference(NamedTuple):
    """A place in a document that may name another file."""

    #: With the escapes of XML, HTML, CSS or JSON undone, but not those of URLs.
    value: str
    #: Where the value stands. A mention has none.
    span: Span | None = None
    #: Why it cannot be rewritten, if so.
    fixed: str = ""
    style: Style = "url"
    #: The `xml:base` or `<base>` that applies to it.
    base: str = ""
    #: What the document states about the file and where, such as (SIZE, span) or ("md5", span).
    stated: tuple[tuple[str, Span], ...] = ()
    #: Those of the stated values that have to be seen to be true before they are replaced.
    claimed: tuple[tuple[str, str], ...] = ()
    #: Why it must go on leading to the same bytes, or at least to the same format, if so.
    needs_same_bytes: str = ""
    needs_same_format: str = ""
    #: Whether the document lists every file. A file that is made from this one then needs an entry like it.
    is_listed: bool = False
    #: Why such an entry cannot be made, if so.
    cannot_add: str = ""

    @property
    def is_in_a_list(self) -> bool:
        """A list does not make its files belong together, as a page does its images."""
        return self.style in ("id", "line", "bag-line")


def mentions(text: str, why: str) -> list[Reference]:
    """The words that look like file names, in a text that we cannot rewrite. `why` says why not."""
    words = {word for word in WORD.findall(text) if "." in word[1:-1] and len(word) < _TOO_LONG_FOR_A_NAME}
    return [Reference(word, fixed=why, style="mention") for word in sorted(words)]


class Edit(NamedTuple):
    """A reference with the value that it is to have; or, as an addition, the model of a new entry."""

    reference: Reference
    value: str
    #: What is to be stated of the file, by the labels above. What is not here stays as it is.
    facts: Mapping[str, str]
