"""The formats of web pages, with PRONOM's identifiers and version names."""

from ...formats import Family, Formats

FORMATS = Formats(
    Family(
        name="html",
        title="HTML",
        group="html",
        extensions=("html", "htm", "xhtml"),
        versions={
            "fmt/96": "",
            "fmt/97": "",
            "fmt/98": "",
            "fmt/99": "",
            "fmt/100": "",
            "fmt/471": "5",
            "fmt/102": "",
            "fmt/103": "",
            "fmt/583": "",
        },
        extension_decides=False,
    ),
    Family(
        name="css",
        title="CSS",
        group="css",
        extensions=("css",),
        versions={"x-fmt/224": ""},
        extension_decides=False,
        has_signature=False,
    ),
)
