"""References in HTML and CSS."""

import html
import re
import sys
from html.parser import HTMLParser

from .beside import with_attributes
from .reference import Reference, mentions

_CSS_URL_OR_COMMENT = re.compile(
    rb"(?is)/\*.*?(?:\*/|\Z)"  # a comment, matched so that nothing in it is taken for a URL
    rb"""|(?:\burl\(\s*|@import\s*(?=["']))"""
    rb"""(?:"([^"\n]*)"|'([^'\n]*)'|([^\s"')]+))"""  # the URL, in either quotes or none
)
_CSS_ESCAPE = re.compile(r"\\(?P<hex>[0-9a-fA-F]{1,6})\s?|\\(?P<character>.)")
_IMAGE_SET = re.compile(rb"(?i)image-set\(([^;}]*)")

#: A name, and a value in either quotes or none.
_ATTRIBUTE = re.compile(rb"""([^\s"'<>/=]++)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""")
_SRCSET_URL = re.compile(rb"(?:^|,)\s*([^\s,]+)")
_URL_ATTRIBUTES = {
    "src",
    "href",
    "poster",
    "data",
    "background",
    "longdesc",
    "lowsrc",
    "dynsrc",
    "xlink:href",
    "o:href",
}
#: A file name in one of these loads nothing.
_PROSE_ATTRIBUTES = {"alt", "title", "id", "class", "name", "download"}


def _unescape_css(escape: re.Match[str]) -> str:
    return escape["character"] or chr(min(int(escape["hex"], 16), sys.maxunicode))


def in_css(text: bytes, offset: int = 0) -> list[Reference]:
    """The references in a style sheet, in UTF-8, that starts at `offset` in its document."""
    references = []
    for match in _CSS_URL_OR_COMMENT.finditer(text):
        url_group = match.lastindex
        if url_group is None:  # a comment
            continue
        start, end = match.span(url_group)
        written = match[url_group].decode()
        value = _CSS_ESCAPE.sub(_unescape_css, written)
        fixed = "it is written with CSS escapes" if value != written else ""
        references.append(Reference(value, (offset + start, offset + end), fixed=fixed, style="css"))
    for image_set in _IMAGE_SET.findall(text):  # it may name files in plain strings too
        without_urls = _CSS_URL_OR_COMMENT.sub(b"", image_set)
        references += mentions(without_urls.decode(), "it stands in an image-set")
    return references


class _HtmlScanner(HTMLParser):
    """Reads the UTF-8 bytes as Latin-1, so that positions are byte offsets."""

    def __init__(self, text: bytes) -> None:
        super().__init__(convert_charrefs=False)
        self.references: list[Reference] = []
        #: The href of the page's first <base>.
        self.base = ""
        self._line_offsets = [0, *(match.end() for match in re.finditer(b"\n", text))]
        self._open_tag = ""

    def _offset(self) -> int:
        """Where the tag or text that is being handled starts."""
        line, column = self.getpos()
        return self._line_offsets[line - 1] + column

    def handle_starttag(self, tag: str, attrs: object) -> None:
        """The tag is searched anew, since `attrs` has no positions."""
        self._open_tag = tag
        if tag in ("textarea", "xmp"):  # what looks like markup in these is text
            self.set_cdata_mode(tag)
        start_tag = (self.get_starttag_text() or "").encode("latin-1")
        first = len(self.references)
        describing = []
        for match in _ATTRIBUTE.finditer(start_tag):
            value_group = match.lastindex or 0
            name, written = match[1].decode().lower(), match[value_group]
            start = self._offset() + match.start(value_group)
            self._scan_attribute(tag, name, written=written, start=start)
            if name in ("type", "integrity"):
                describing.append((name, written.decode(), (start, start + len(written))))
        if describing:
            own = self.references[first:]
            self.references[first:] = (
                with_attributes(each, describing) if each.span else each for each in own
            )

    def parse_marked_section(self, i: int, report: bool = True) -> int:
        """A browser takes `<![anything]>` for a comment, where Python's parser may raise."""
        return self.parse_bogus_comment(i)

    def _scan_attribute(self, tag: str, name: str, *, written: bytes, start: int) -> None:
        value = html.unescape(written.decode())
        if tag == "base":
            if name == "href" and not self.base:
                self.base = value
        elif name in _URL_ATTRIBUTES and not value.lower().startswith("javascript:"):
            self.references.append(Reference(value, (start, start + len(written))))
        elif name == "srcset":
            for url in _SRCSET_URL.finditer(written):
                span = (start + url.start(1), start + url.end(1))
                self.references.append(Reference(html.unescape(url[1].decode()), span))
        elif name == "style" and b"&" not in written:  # with HTML's escapes in it, it is not plain CSS
            self.references += in_css(written, start)
        elif name not in _PROSE_ATTRIBUTES:
            self.references += mentions(value, f"it stands in the attribute {name}")

    def handle_endtag(self, tag: str) -> None:
        self._open_tag = ""

    def handle_data(self, data: str) -> None:
        if self._open_tag == "style":
            self.references += in_css(data.encode("latin-1"), self._offset())
        elif self._open_tag == "script":
            self.references += mentions(data.encode("latin-1").decode(), "it stands in a script")

    def handle_comment(self, data: str) -> None:
        if data.startswith("[if"):  # Internet Explorer reads markup in these
            self.references += mentions(data.encode("latin-1").decode(), "it stands in a conditional comment")


def in_html(text: bytes) -> list[Reference]:
    """The references in a page, in UTF-8, with those in its styles and scripts."""
    scanner = _HtmlScanner(text)
    scanner.feed(text.decode("latin-1"))
    scanner.close()
    if not scanner.base:
        return scanner.references
    return [
        reference._replace(base=scanner.base, fixed="the page has a <base>")
        for reference in scanner.references
    ]
