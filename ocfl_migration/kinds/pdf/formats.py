"""The formats of PDF and PostScript, with PRONOM's identifiers and version names."""

from ...formats import Family, Formats

FORMATS = Formats(
    Family(
        name="pdf",
        title="PDF",
        group="pdf",
        extensions=("pdf",),
        versions={
            "fmt/14": "1.0",
            "fmt/15": "1.1",
            "fmt/16": "1.2",
            "fmt/17": "1.3",
            "fmt/18": "1.4",
            "fmt/19": "1.5",
            "fmt/20": "1.6",
            "fmt/276": "1.7",
            "fmt/1129": "2.0",
        },
    ),
    Family(
        name="pdfa",
        title="PDF/A",
        group="pdf",
        extensions=("pdf",),
        versions={
            "fmt/95": "1a",
            "fmt/354": "1b",
            "fmt/476": "2a",
            "fmt/477": "2b",
            "fmt/478": "2u",
            "fmt/479": "3a",
            "fmt/480": "3b",
            "fmt/481": "3u",
            "fmt/1910": "4",
            "fmt/1911": "4e",
            "fmt/1912": "4f",
        },
    ),
    Family(
        name="pdfx",
        title="PDF/X and PDF/E",
        group="pdf",
        extensions=("pdf",),
        versions={
            "fmt/144": "",
            "fmt/145": "",
            "fmt/146": "",
            "fmt/147": "",
            "fmt/148": "",
            "fmt/157": "",
            "fmt/158": "",
            "fmt/488": "",
            "fmt/489": "",
            "fmt/490": "",
            "fmt/491": "",
            "fmt/492": "",
            "fmt/493": "",
        },
    ),
    Family(
        name="postscript",
        title="PostScript",
        group="postscript",
        extensions=("ps",),
        versions={
            "x-fmt/91": "1.0",
            "x-fmt/406": "2.0",
            "x-fmt/407": "2.1",
            "x-fmt/408": "3.0",
            "fmt/501": "3.1",
        },
    ),
    Family(
        name="eps",
        title="Encapsulated PostScript",
        group="postscript",
        extensions=("eps",),
        versions={"fmt/122": "1.2", "fmt/123": "2.0", "fmt/1884": "2.1", "fmt/124": "3"},
    ),
)

#: The level of each PDF/A format, such as "2b", by its PUID.
PDFA_LEVELS = FORMATS.families["pdfa"].versions
#: The levels that our converters write: as their option, and as PUIDs.
PDFA_OPTIONS = {"level": ("1b", "2b", "3b")}
PDFA_TARGETS = ("fmt/354", "fmt/477", "fmt/480")
