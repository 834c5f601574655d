"""Python's codecs for Windows' code pages."""

import codecs

_NAMED = {
    1200: "utf-16-le",
    10000: "mac-roman",
    10001: "shift_jis",
    10006: "mac-greek",
    10007: "mac-cyrillic",
    10029: "mac-latin2",
    10081: "mac-turkish",
    20127: "ascii",
    28591: "latin-1",
    65001: "utf-8",
}


def codec_of(code_page: int) -> str | None:
    """The codec's name, or None if Python has none."""
    try:
        return codecs.lookup(_NAMED.get(code_page, f"cp{code_page}")).name
    except LookupError:
        return None


def utf16(data: bytes) -> str:
    """Text as Windows stores it."""
    return data.decode("utf-16-le", "replace")
