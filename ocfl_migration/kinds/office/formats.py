"""The formats of office documents, with PRONOM's identifiers and version names."""

from ...formats import Family, Formats
from .more_formats import MORE_FAMILIES

FORMATS = Formats(
    Family(
        name="word",
        title="Microsoft Word",
        group="text",
        extensions=("doc",),
        versions={
            "fmt/37": "1.0",
            "fmt/38": "2.0",
            "fmt/39": "6.0/95",
            "fmt/40": "97-2003",
            "fmt/609": "",
            "fmt/754": "encrypted",
        },
    ),
    Family(
        name="write",
        title="Windows Write and Word for DOS",
        group="text",
        extensions=("wri",),
        unverified="only its words have a second reader",
        versions={
            "x-fmt/4": "",
            "x-fmt/12": "",
            "x-fmt/274": "",
            "x-fmt/275": "",
            "x-fmt/276": "",
            "fmt/1688": "",
        },
    ),
    Family(
        name="rtf",
        title="Rich Text Format",
        group="text",
        extensions=("rtf",),
        versions={
            "fmt/969": "",
            "fmt/45": "1.0-1.4",
            "fmt/50": "1.5-1.6",
            "fmt/52": "1.7",
            "fmt/53": "1.8",
            "fmt/355": "1.9",
        },
    ),
    Family(
        name="wordperfect",
        title="WordPerfect",
        group="text",
        extensions=("wpd",),
        unverified="only LibreOffice reads it",
        versions={
            "fmt/949": "4",
            "x-fmt/393": "5.0",
            "x-fmt/394": "5.1",
            "x-fmt/203": "5.2",
            "x-fmt/44": "6",
            "fmt/892": "",
        },
    ),
    Family(
        name="docx",
        title="Word (OOXML)",
        group="text",
        extensions=("docx",),
        versions={"fmt/412": "", "fmt/1827": "strict"},
    ),
    Family(
        name="odt",
        title="OpenDocument Text",
        group="text",
        extensions=("odt",),
        versions={"fmt/136": "1.0", "fmt/290": "1.1", "fmt/291": "1.2", "fmt/1756": "1.3", "fmt/2044": "1.4"},
    ),
    Family(
        name="excel",
        title="Microsoft Excel",
        group="sheet",
        extensions=("xls",),
        versions={
            "fmt/55": "2",
            "fmt/56": "3",
            "fmt/57": "4",
            "fmt/58": "4",
            "fmt/59": "5/95",
            "fmt/61": "97",
            "fmt/62": "2000-2003",
        },
    ),
    Family(
        name="lotus",
        title="Lotus 1-2-3",
        group="sheet",
        extensions=("wk1", "wks", "wk3", "wk4", "123"),
        unverified="only the values of WKS and WK1 have a second reader",
        versions={
            "x-fmt/117": "1",
            "x-fmt/114": "2",
            "x-fmt/115": "3",
            "x-fmt/116": "4-5",
            "fmt/1452": "",
            "fmt/1453": "",
        },
    ),
    Family(
        name="quattro",
        title="Quattro Pro",
        group="sheet",
        extensions=("wq1", "wq2", "wb1", "wb2", "wb3", "qpw"),
        unverified="only LibreOffice reads it",
        versions={
            "x-fmt/121": "",
            "x-fmt/122": "",
            "fmt/834": "",
            "fmt/835": "",
            "fmt/836": "",
            "fmt/837": "",
        },
    ),
    Family(
        name="xlsx",
        title="Excel (OOXML)",
        group="sheet",
        extensions=("xlsx",),
        versions={"fmt/214": "", "fmt/1828": "strict"},
    ),
    Family(
        name="ods",
        title="OpenDocument Spreadsheet",
        group="sheet",
        extensions=("ods",),
        versions={"fmt/137": "1.0", "fmt/294": "1.1", "fmt/295": "1.2", "fmt/1755": "1.3", "fmt/2045": "1.4"},
    ),
    Family(
        name="powerpoint",
        title="Microsoft PowerPoint",
        group="slides",
        extensions=("ppt",),
        versions={"x-fmt/88": "4", "fmt/125": "95", "fmt/126": "97-2003", "fmt/179": "", "fmt/181": ""},
    ),
    Family(
        name="pptx",
        title="PowerPoint (OOXML)",
        group="slides",
        extensions=("pptx",),
        versions={"fmt/215": "", "fmt/1829": "strict"},
    ),
    Family(
        name="odp",
        title="OpenDocument Presentation",
        group="slides",
        extensions=("odp",),
        versions={"fmt/138": "1.0", "fmt/292": "1.1", "fmt/293": "1.2", "fmt/1754": "1.3", "fmt/2046": "1.4"},
    ),
    *MORE_FAMILIES,
)

#: The groups of this kind.
OFFICE = ("text", "sheet", "slides", "drawing")
#: The extension of OpenDocument for each group.
ODF_EXTENSIONS = {"text": "odt", "sheet": "ods", "slides": "odp", "drawing": "odg"}
#: The families that are ZIP packages: OpenDocument, and Office Open XML.
ODF_FAMILIES = ("odt", "ods", "odp", "odg")
OOXML_FAMILIES = ("docx", "xlsx", "pptx")
#: PRONOM knows these as locked by a password: Word, OOXML and WordPerfect.
ENCRYPTED = frozenset({"fmt/754", "fmt/494", "fmt/1424"})
