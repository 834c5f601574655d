"""What the control words of RTF mean to the reader."""

from ...document import StoryKind
from ...story import LIVE_MARK, PAGE_MARK, Emphasis
from ..properties import Name

CHARACTERS = {
    **dict.fromkeys(("par", "line", "sect", "page", "column", "cell", "nestcell", "row", "\n", "\r"), "\n"),
    **dict.fromkeys(("tab", "emspace", "enspace", "qmspace", "~"), " "),
    "_": "\u2011",
    "emdash": "—",
    "endash": "–",
    "bullet": "•",
    "lquote": "‘",
    "rquote": "’",
    "ldblquote": "“",
    "rdblquote": "”",
    "zwj": "\u200d",
    "zwnj": "\u200c",
    "ltrmark": "\u200e",
    "rtlmark": "\u200f",
    "chpgn": PAGE_MARK,
    **dict.fromkeys(("chdate", "chdpl", "chdpa", "chtime"), LIVE_MARK),
}

EMPHASES = {
    "strike": Emphasis.STRUCK,
    "striked": Emphasis.STRUCK,
    "v": Emphasis.HIDDEN,
    "super": Emphasis.RAISED,
    "sub": Emphasis.LOWERED,
    "deleted": Emphasis.DELETED,
    "revised": Emphasis.INSERTED,
}

#: Each with the control word without which it is not shown.
HEADERS = {
    "header": (StoryKind.HEADERS, "rtf"),
    "headerr": (StoryKind.HEADERS, "rtf"),
    "headerl": (StoryKind.HEADERS, "facingp"),
    "headerf": (StoryKind.HEADERS, "titlepg"),
    "footer": (StoryKind.FOOTERS, "rtf"),
    "footerr": (StoryKind.FOOTERS, "rtf"),
    "footerl": (StoryKind.FOOTERS, "facingp"),
    "footerf": (StoryKind.FOOTERS, "titlepg"),
}

#: Destinations that hold formatting, or a second rendering for older readers, such as a list's numbers.
FORMATTING = frozenset(
    [
        "fonttbl",
        "colortbl",
        "expandedcolortbl",
        "stylesheet",
        "latentstyles",
        "lsdlockedexcept",
        "listtable",
        "listoverridetable",
        "listname",
        "leveltext",
        "levelnumbers",
        "listtext",
        "listpicture",
        "pn",
        "pntext",
        "pnseclvl",
        "pntxta",
        "pntxtb",
        "revtbl",
        "rsidtbl",
        "generator",
        "defchp",
        "defpap",
        "mmathPr",
        "themedata",
        "colorschememapping",
        "xmlnstbl",
        "pgptbl",
        "pgdsctbl",
        "pgdscno",
        "wgrffmtfilter",
        "fchars",
        "lchars",
        "ftnsep",
        "ftnsepc",
        "ftncn",
        "aftnsep",
        "aftnsepc",
        "aftncn",
        "nonshppict",
        "nonesttables",
        "shprslt",
        "picprop",
        "blipuid",
        "bkmkstart",
        "bkmkend",
        "atrfstart",
        "atrfend",
        "atnid",
        "atnref",
        "atndate",
        "atnicn",
        "atnparent",
        "datafield",
        "fldtype",
        "background",
        "template",
        "falt",
        "panose",
        "hyphen",
        "flymaincnt",
        "flyanchor",
        "flyvert",
        "flyhorz",
    ]
)

TEXT_PROPERTIES = {
    "title": Name.TITLE,
    "subject": Name.SUBJECT,
    "author": Name.AUTHOR,
    "keywords": Name.KEYWORDS,
    "doccomm": Name.DESCRIPTION,
    "operator": Name.LAST_AUTHOR,
    "company": "Company",
    "manager": "Manager",
    "category": "Category",
}
DATE_PROPERTIES = {"creatim": Name.CREATED, "revtim": Name.MODIFIED, "printim": Name.PRINTED}

DOCUMENT_CODE_PAGES = {"mac": 10000, "pc": 437, "pca": 850}
#: By \fcharset. The characters of a symbol font (2) are its codes.
CHARSET_CODE_PAGES = {
    0: 1252,
    2: 28591,
    77: 10000,
    78: 10001,
    128: 932,
    129: 949,
    130: 1361,
    134: 936,
    136: 950,
    161: 1253,
    162: 1254,
    163: 1258,
    177: 1255,
    178: 1256,
    186: 1257,
    204: 1251,
    222: 874,
    238: 1250,
    254: 437,
    255: 850,
}
