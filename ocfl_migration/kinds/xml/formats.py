"""The formats of XML, with PRONOM's identifiers and version names."""

from ...formats import Family, Formats

FORMATS = Formats(
    Family(
        name="xml",
        title="XML",
        group="xml",
        extensions=("xml",),
        versions={"fmt/101": "1.0", "fmt/1776": "1.1"},
        extension_decides=False,
    ),
)
