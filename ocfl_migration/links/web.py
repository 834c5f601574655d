"""References in HTML and CSS."""

import html
import re
from html.parser import HTMLParser

from .reference import Reference, mentions

_CSS = re.compile(
    rb"""(?is)/\*.*?(?:\*/|\Z)|(?:\burl\(\s*|@import\s*(?=["']))(?:"([^"\n]*)"|'([^'\n]*)'|([^\s"')]+))"""
)
_ATTRIBUTE = re.compile(rb"""([^\s"'<>/=]++)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""")
_URLS = {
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
_PROSE = {"alt", "title", "id", "class", "name", "download"}


def in_css(text: bytes, offset: int = 0) -> list[Reference]:
    found = []
    for match in _CSS.finditer(text):
        if match.lastindex:
            start, end = match.span(match.lastindex)
            value = match[match.lastindex].decode()
            plain = re.sub(r"\\([0-9a-fA-F]{1,5}) ?|\\(.)", lambda m: m[2] or chr(int(m[1], 16)), value)
            fixed = "it is written with CSS escapes" if plain != value else ""
            found.append(Reference(plain, (offset + start, offset + end), fixed, "css"))
    for options in re.findall(rb"(?i)image-set\(([^;}]*)", text):
        found += mentions(_CSS.sub(b"", options).decode(), "it stands in an image-set")
    return found


class _Scanner(HTMLParser):
    """Reads the UTF-8 bytes as Latin-1, so that positions are byte offsets."""

    def __init__(self, text: bytes) -> None:
        super().__init__(convert_charrefs=False)
        self.found: list[Reference] = []
        self.base = ""
        self._lines = [0, *(match.end() for match in re.finditer(b"\n", text))]
        self._inside = ""

    def _offset(self) -> int:
        line, column = self.getpos()
        return self._lines[line - 1] + column

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._inside = tag
        for match in _ATTRIBUTE.finditer((self.get_starttag_text() or "").encode("latin-1")):
            group = match.lastindex or 0
            name, raw, start = match[1].decode().lower(), match[group], self._offset() + match.start(group)
            value = html.unescape(raw.decode())
            if tag == "base":
                self.base = self.base or (value if name == "href" else "")
            elif name in _URLS and not value.lower().startswith("javascript:"):
                self.found.append(Reference(value, (start, start + len(raw))))
            elif name == "srcset":
                for item in re.finditer(rb"(?:^|,)\s*([^\s,]+)", raw):
                    span = start + item.start(1), start + item.end(1)
                    self.found.append(Reference(html.unescape(item[1].decode()), span))
            elif name == "style" and b"&" not in raw:
                self.found += in_css(raw, start)
            elif name not in _PROSE:
                self.found += mentions(value, f"it stands in the attribute {name}")

    def handle_endtag(self, tag: str) -> None:
        self._inside = ""

    def handle_data(self, data: str) -> None:
        if self._inside == "style":
            self.found += in_css(data.encode("latin-1"), self._offset())
        elif self._inside == "script":
            self.found += mentions(data.encode("latin-1").decode(), "it stands in a script")

    def handle_comment(self, data: str) -> None:
        if data.startswith("[if"):
            self.found += mentions(data.encode("latin-1").decode(), "it stands in a conditional comment")


def in_html(text: bytes) -> list[Reference]:
    scanner = _Scanner(text)
    scanner.feed(text.decode("latin-1"))
    scanner.close()
    if scanner.base:
        return [item._replace(base=scanner.base, fixed="the page has a <base>") for item in scanner.found]
    return scanner.found
