"""The families of the sets `more-office` and `drawings`, with the versions that LibreOffice reads."""

from collections.abc import Mapping

from ...formats import Family

_NO_READER = "only LibreOffice reads it"
_ONLY_WORDS = "only its words have a second reader"
_ONLY_CELLS = "only its labels and numbers have a second reader"
_NO_SHAPES = "the shapes of a drawing are not compared"


def _source(
    name: str, title: str, group: str, extensions: str, unverified: str, versions: Mapping[str, str]
) -> Family:
    """A family that we never write. Its extensions decide nothing, since most are shared or were optional."""
    return Family(
        name=name,
        title=title,
        group=group,
        extensions=tuple(extensions.split()),
        versions=versions,
        extension_decides=False,
        unverified=unverified,
    )


_WORKS = (
    _source(
        "works-text",
        "Microsoft Works word processor",
        "text",
        "wps",
        _ONLY_WORDS,
        {
            "fmt/163": "1-3 for DOS, 2 for Windows",
            "fmt/233": "3-4 for Windows",
            "fmt/258": "5-9",
            "fmt/272": "3 for Macintosh",
            "fmt/273": "4 for Macintosh",
        },
    ),
    _source(
        "works-sheet",
        "Microsoft Works spreadsheet",
        "sheet",
        "wks",
        _ONLY_CELLS,
        {"fmt/166": "1-5", "fmt/270": "3 for Macintosh", "fmt/271": "4 for Macintosh"},
    ),
    _source("works-xlr", "Microsoft Works spreadsheet", "sheet", "xlr", "", {"fmt/901": "6-9"}),
    _source(
        "works-database",
        "Microsoft Works database",
        "sheet",
        "wdb",
        _ONLY_CELLS,
        {
            "x-fmt/344": "",
            "fmt/169": "1.05 for DOS",
            "fmt/170": "1.12 for DOS",
            "fmt/171": "2.0 for DOS",
            "fmt/259": "3 for DOS",
            "fmt/260": "3a for DOS",
            "fmt/261": "3b for DOS",
            "fmt/219": "2.0 for Windows",
            "fmt/222": "2.0a for Windows",
            "fmt/223": "3.0 for Windows",
            "fmt/224": "3.0a for Windows",
            "fmt/225": "3.0b for Windows",
            "fmt/226": "4.0 for Windows",
            "fmt/246": "4.0a for Windows",
            "fmt/249": "4.5 for Windows",
            "fmt/252": "4.5a for Windows",
            "fmt/256": "2000 for Windows",
            "fmt/268": "3 for Macintosh",
            "fmt/269": "4 for Macintosh",
        },
    ),
)

_SUN = (
    _source(
        "starwriter",
        "StarOffice Writer",
        "text",
        "sdw",
        _ONLY_WORDS,
        {"fmt/812": "3", "fmt/813": "4", "x-fmt/400": "5", "x-fmt/403": "5.2"},
    ),
    _source(
        "starcalc",
        "StarOffice Calc",
        "sheet",
        "sdc",
        _NO_READER,
        {"fmt/808": "3", "fmt/809": "4", "x-fmt/359": "5", "x-fmt/404": "5.2"},
    ),
    _source(
        "starimpress",
        "StarOffice Impress",
        "slides",
        "sdd sda",
        _NO_READER,
        {"fmt/814": "3", "fmt/815": "4", "x-fmt/360": "5", "x-fmt/405": "5.2"},
    ),
    _source(
        "stardraw",
        "StarOffice Draw",
        "drawing",
        "sda sdd",
        _NO_READER,
        {"fmt/810": "3", "fmt/811": "4", "x-fmt/401": "5", "x-fmt/402": "5.2"},
    ),
    _source("sxw", "OpenOffice Writer", "text", "sxw", "", {"fmt/128": "1.0"}),
    _source("sxc", "OpenOffice Calc", "sheet", "sxc", "", {"fmt/129": "1.0"}),
    _source("sxi", "OpenOffice Impress", "slides", "sxi", "", {"fmt/130": "1.0"}),
    _source("sxd", "OpenOffice Draw", "drawing", "sxd", _NO_SHAPES, {"fmt/127": "1.0"}),
)

#: PRONOM numbers each kind of document in each version.
_APPLEWORKS_KINDS = ("drawing", "word processor", "spreadsheet", "database", "painting", "presentation")
_APPLEWORKS_NUMBERS = {
    "2-3": range(845, 850),
    "4": range(738, 743),
    "5": range(743, 748),
    "6": range(748, 754),
}
_APPLEWORKS = {"fmt/736": "1", "fmt/737": "2-3"} | {
    f"fmt/{number}": f"{version} {kind}"
    for version, numbers in _APPLEWORKS_NUMBERS.items()
    for number, kind in zip(numbers, _APPLEWORKS_KINDS, strict=False)
}

_MACINTOSH = (
    _source(
        "word-mac",
        "Microsoft Word for Macintosh",
        "text",
        "mcw",
        _ONLY_WORDS,
        {"fmt/346": "1", "x-fmt/1": "3", "x-fmt/64": "4", "x-fmt/65": "5"},
    ),
    # PRONOM has no signatures for these, since their files are those of Excel 97.
    _source(
        "excel-mac",
        "Microsoft Excel for Macintosh",
        "sheet",
        "xls",
        "",
        {"fmt/174": "98", "fmt/175": "2001", "fmt/178": "X", "fmt/176": "2002", "fmt/177": "2004"},
    ),
    _source("appleworks", "ClarisWorks and AppleWorks", "text", "cwk", _NO_READER, _APPLEWORKS),
    _source("keynote", "Apple Keynote", "slides", "key", _ONLY_WORDS, {"fmt/646": "'09"}),
)

_DRAWINGS = (
    _source(
        "publisher",
        "Microsoft Publisher",
        "drawing",
        "pub",
        _NO_SHAPES,
        {
            "x-fmt/253": "95",
            "x-fmt/254": "97",
            "x-fmt/255": "98",
            "x-fmt/256": "2000",
            "x-fmt/257": "2002",
            "fmt/1512": "2003",
            "fmt/1513": "2007",
            "fmt/1514": "2010",
            "fmt/1515": "2013",
            "fmt/1516": "2016-2019",
        },
    ),
    _source(
        "visio",
        "Microsoft Visio",
        "drawing",
        "vsd vsdx",
        _NO_SHAPES,
        {
            "x-fmt/113": "5",
            "x-fmt/258": "2000-2002",
            "x-fmt/259": "2002",
            "fmt/443": "2003-2010",
            "fmt/924": "2013",
        },
    ),
    _source(
        "coreldraw",
        "CorelDRAW",
        "drawing",
        "cdr",
        _NO_SHAPES,
        {
            "x-fmt/291": "7",
            "x-fmt/292": "8",
            "fmt/1924": "8 Bidi",
            "x-fmt/374": "9",
            "x-fmt/375": "10",
            "x-fmt/378": "11",
            "fmt/427": "12",
            "fmt/428": "X3",
            "fmt/429": "X4",
            "fmt/430": "X5",
            "fmt/1925": "X6",
            "fmt/1926": "X7",
            "fmt/1927": "X8",
            "fmt/1928": "2017",
            "fmt/1929": "2018",
            "fmt/1930": "2019",
            "fmt/1931": "2020",
            "fmt/1932": "2021",
            "fmt/1933": "2022",
            "fmt/1934": "2023",
        },
    ),
    _source(
        "cmx", "Corel Presentation Exchange", "drawing", "cmx", _NO_READER, {"x-fmt/34": "5", "x-fmt/35": "6"}
    ),
    _source("freehand", "Aldus FreeHand", "drawing", "fh", _NO_READER, {"fmt/1449": "1", "fmt/1450": "2"}),
    _source(
        "pagemaker",
        "PageMaker",
        "drawing",
        "pmd p65 pm6",
        _NO_READER,
        {"x-fmt/174": "6", "x-fmt/181": "6.5-7", "fmt/1719": "6 for Mac", "fmt/1718": "6.5-7 for Mac"},
    ),
    _source(
        "quarkxpress",
        "QuarkXPress",
        "drawing",
        "qxd",
        _NO_READER,
        {"fmt/1317": "3.1", "fmt/1444": "3.2", "fmt/1318": "3.3", "fmt/1319": "4"},
    ),
    _source("wmf", "Windows Metafile", "drawing", "wmf", _NO_SHAPES, {"x-fmt/119": ""}),
    _source(
        "emf",
        "Windows Enhanced Metafile",
        "drawing",
        "emf",
        _NO_SHAPES,
        {"x-fmt/153": "1", "fmt/344": "2", "fmt/345": "3"},
    ),
    _source("met", "OS/2 Metafile", "drawing", "met", _NO_READER, {"x-fmt/67": ""}),
    _source("wpg", "WordPerfect Graphics", "drawing", "wpg", _NO_SHAPES, {"x-fmt/395": "1", "fmt/1042": "2"}),
    Family(
        name="odg",
        title="OpenDocument Graphics",
        group="drawing",
        extensions=("odg",),
        versions={"fmt/139": "1.0", "fmt/296": "1.1", "fmt/297": "1.2", "fmt/1753": "1.3", "fmt/2048": "1.4"},
        unverified=_NO_SHAPES,
    ),
)

MORE_FAMILIES = (
    *_WORKS,
    *_SUN,
    *_MACINTOSH,
    _source("hangul", "Hangul Word Processor", "text", "hwp", _NO_READER, {"fmt/1083": "3"}),
    *_DRAWINGS,
)
#: The packages of OpenOffice 1, from which OpenDocument was made.
OPENOFFICE_FAMILIES = ("sxw", "sxc", "sxi", "sxd")
#: A file of these may hold another kind of document than its group says.
OF_SEVERAL_KINDS = ("appleworks", "starimpress", "stardraw")
#: What LibreOffice is known to pass over, although no reader of ours can tell whether a file has it.
KNOWN_GAPS = {
    "appleworks": "the names of a database's fields",
    "quarkxpress": "pictures",
}
