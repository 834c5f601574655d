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
    Family(
        name="ai",
        title="Illustrator",
        group="pdf",
        extensions=("ai", "ait"),
        versions={
            "fmt/558": "9",
            "fmt/559": "10",
            "fmt/560": "11",
            "fmt/561": "12",
            "fmt/562": "13",
            "fmt/563": "14",
            "fmt/564": "15",
            "fmt/565": "16",
            "fmt/1862": "17 to 23",
            "fmt/1863": "24 and 24.1",
            "fmt/1864": "24.2 and later",
        },
        extension_decides=False,
    ),
    Family(
        name="ai-ps",
        title="Illustrator as PostScript",
        group="postscript",
        extensions=("ai",),
        versions={
            "x-fmt/20": "1",
            "fmt/417": "88",
            "fmt/418": "3",
            "fmt/419": "4",
            "fmt/420": "5",
            "fmt/422": "6",
            "fmt/423": "7",
            "fmt/557": "8",
        },
        extension_decides=False,
        unverified="unless it holds Illustrator's procedures, it is drawn by ours, which nothing can check",
    ),
)

#: By the number that Illustrator states as %AI5_FileFormat. The last is also that of fmt/1863.
AI_FILE_FORMATS = {
    1: "fmt/420", 2: "fmt/422", 3: "fmt/423", 4: "fmt/557", 5: "fmt/558", 6: "fmt/559", 7: "fmt/560",
    8: "fmt/561", 9: "fmt/562", 10: "fmt/563", 11: "fmt/564", 12: "fmt/565", 13: "fmt/1862", 14: "fmt/1864",
}  # fmt: skip
#: By the words in which a file claims them.
EXCHANGE_STANDARDS = {
    "CGATS.12/1-1999": "fmt/144",
    "PDF/X-1:2001": "fmt/145",
    "PDF/X-1a:2001": "fmt/157",
    "PDF/X-1a:2003": "fmt/146",
    "PDF/X-2:2003": "fmt/147",
    "PDF/X-3:2002": "fmt/158",
    "PDF/X-3:2003": "fmt/148",
    "PDF/X-4": "fmt/488",
    "PDF/X-4p": "fmt/489",
    "PDF/X-5g": "fmt/490",
    "PDF/X-5pg": "fmt/491",
    "PDF/X-5n": "fmt/492",
    "PDF/E-1": "fmt/493",
}
#: The level of each PDF/A format, such as "2b", by its PUID.
PDFA_LEVELS = FORMATS.families["pdfa"].versions
#: The levels that our converters write: as their option, and as PUIDs.
PDFA_OPTIONS = {"level": ("1b", "2b", "3b")}
PDFA_TARGETS = ("fmt/354", "fmt/477", "fmt/480")
