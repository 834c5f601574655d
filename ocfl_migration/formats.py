"""Families of PRONOM formats, so that a rule can say "pdf". PUIDs and versions are PRONOM's."""

import functools
from typing import NamedTuple


class Family(NamedTuple):
    title: str
    group: str
    extensions: tuple[str, ...]
    versions: dict[str, str]  # by PUID


def _family(title: str, group: str, extensions: str, members: str) -> Family:
    """`members` are like "116=3.0", for fmt/116, or "x270", for x-fmt/270."""
    pairs = (member.partition("=") for member in members.split())
    versions = {(f"x-fmt/{n[1:]}" if n[0] == "x" else f"fmt/{n}"): version for n, _, version in pairs}
    return Family(title, group, tuple(extensions.split()), versions)


FAMILIES = {
    name: _family(*row)
    for name, *row in (
        (
            "bmp",
            "Windows Bitmap",
            "raster",
            "bmp",
            "114=1.0 115=2.0 116=3.0 117=NT 118=4.0 119=5.0 x270=OS/2",
        ),
        ("gif", "GIF", "raster", "gif", "3=87a 4=89a"),
        ("tga", "Truevision TGA", "raster", "tga", "x367=1.0 402=2.0"),
        ("pcx", "PCX", "raster", "pcx", "86=0 87=2 88=3 89=4 90=5"),
        ("pnm", "Portable Any Map", "raster", "pnm pbm pgm ppm pam", "405 406 407 408 409 x164 x178"),
        ("psd", "Adobe Photoshop", "raster", "psd", "x92"),
        ("sgi", "Silicon Graphics Image", "raster", "sgi rgb", "x140"),
        ("sun", "Sun Raster", "raster", "ras sun", "x184"),
        ("jpeg", "JPEG", "raster", "jpg jpeg", "41 42=1.00 43=1.01 44=1.02 112 x390 x391 x398 645 1507"),
        ("jpeg2000", "JPEG 2000", "raster", "jp2 jpf jpx j2c j2k", "x392=JP2 151=JPX 1794=codestream"),
        ("png", "PNG", "raster", "png apng", "11=1.0 12=1.1 13=1.2 935=animated"),
        ("webp", "WebP", "raster", "webp", "566=lossy 567=lossless 568=extended"),
        ("tiff", "TIFF", "raster", "tif tiff", "353 155=GeoTIFF 156=FX 1917=BigTIFF x387 x388 x399"),
        ("pdf", "PDF", "pdf", "pdf", "14=1.0 15=1.1 16=1.2 17=1.3 18=1.4 19=1.5 20=1.6 276=1.7 1129=2.0"),
        (
            "pdfa",
            "PDF/A",
            "pdf",
            "pdf",
            "95=1a 354=1b 476=2a 477=2b 478=2u 479=3a 480=3b 481=3u 1910=4 1911=4e 1912=4f",
        ),
        ("pdfx", "PDF/X and PDF/E", "pdf", "pdf", "144 145 146 147 148 157 158 488 489 490 491 492 493"),
        ("postscript", "PostScript", "postscript", "ps", "x91=1.0 x406=2.0 x407=2.1 x408=3.0 501=3.1"),
        ("eps", "Encapsulated PostScript", "postscript", "eps", "122=1.2 123=2.0 1884=2.1 124=3"),
        ("mp3", "MPEG audio", "audio", "mp3 mp2", "134=MP3 198=MP2"),
        ("aiff", "AIFF", "audio", "aif aiff aifc", "414 x136=compressed"),
        ("au", "NeXT/Sun sound", "audio", "au", "x139"),
        ("wma", "Windows Media Audio", "audio", "wma", "132"),
        ("ac3", "Dolby AC-3", "audio", "ac3", "735"),
        ("ogg", "Ogg audio", "audio", "ogg oga opus", "203=Vorbis 946=Opus 947=FLAC 948=Speex"),
        ("wav", "WAVE", "audio", "wav", "6 141 142 143 1 2 527 703 704 705 706 707 708 709 710 711 712 713"),
        ("flac", "FLAC", "audio", "flac", "279"),
        ("mov", "QuickTime", "video", "mov", "x384 797=ProRes"),
        ("avi", "AVI", "video", "avi", "5"),
        ("mpeg", "MPEG-1 and MPEG-2 video", "video", "mpg mpeg", "x385 x386 640 649 425 585"),
        ("wmv", "Windows Media Video", "video", "wmv asf", "131=ASF 133 441=VC-1"),
        ("flv", "Flash Video", "video", "flv", "x382"),
        ("mp4", "MPEG-4", "video", "mp4 m4a m4v", "199 596=ALAC"),
        ("matroska", "Matroska", "video", "mkv mka", "569"),
        ("word", "Microsoft Word", "text", "doc", "37=1.0 38=2.0 39=6.0/95 40=97-2003 609 754=encrypted"),
        ("write", "Windows Write and Word for DOS", "text", "wri", "x4 x12 x274 x275 x276 1688"),
        ("rtf", "Rich Text Format", "text", "rtf", "969 45=1.0-1.4 50=1.5-1.6 52=1.7 53=1.8 355=1.9"),
        ("wordperfect", "WordPerfect", "text", "wpd", "949=4 x393=5.0 x394=5.1 x203=5.2 x44=6 892"),
        ("docx", "Word (OOXML)", "text", "docx", "412 1827=strict"),
        ("odt", "OpenDocument Text", "text", "odt", "136=1.0 290=1.1 291=1.2 1756=1.3 2044=1.4"),
        ("excel", "Microsoft Excel", "sheet", "xls", "55=2 56=3 57=4 58=4 59=5/95 61=97 62=2000-2003"),
        ("lotus", "Lotus 1-2-3", "sheet", "wk1 wks wk3 wk4 123", "x117=1 x114=2 x115=3 x116=4-5 1452 1453"),
        ("quattro", "Quattro Pro", "sheet", "wq1 wq2 wb1 wb2 wb3 qpw", "x121 x122 834 835 836 837"),
        ("xlsx", "Excel (OOXML)", "sheet", "xlsx", "214 1828=strict"),
        ("ods", "OpenDocument Spreadsheet", "sheet", "ods", "137=1.0 294=1.1 295=1.2 1755=1.3 2045=1.4"),
        ("powerpoint", "Microsoft PowerPoint", "slides", "ppt", "x88=4 125=95 126=97-2003 179 181"),
        ("pptx", "PowerPoint (OOXML)", "slides", "pptx", "215 1829=strict"),
        ("odp", "OpenDocument Presentation", "slides", "odp", "138=1.0 292=1.1 293=1.2 1754=1.3 2046=1.4"),
        ("xml", "XML", "xml", "xml", "101=1.0 1776=1.1"),
        ("html", "HTML", "html", "html htm xhtml", "96 97 98 99 100 471=5 102 103 583"),
        ("css", "CSS", "css", "css", "x224"),
    )
}
PDFA_LEVELS = FAMILIES["pdfa"].versions
OFFICE = ("text", "sheet", "slides")

_FAMILY_OF = {puid: name for name, family in FAMILIES.items() for puid in family.versions}


def family_of(puid: str) -> str:
    return _FAMILY_OF.get(puid, "")


def group_of(puid: str, mimetype: str = "") -> str:
    """The media kind that decides how a file is compared, or ""."""
    if puid in _FAMILY_OF:
        return FAMILIES[_FAMILY_OF[puid]].group
    if mimetype == "application/pdf":
        return "pdf"
    if mimetype.startswith(("audio/", "video/")) and "midi" not in mimetype:
        return mimetype[:5]
    return "xml" if mimetype.partition(",")[0].endswith(("/xml", "+xml")) else ""


def name_of(puid: str) -> str:
    if puid not in _FAMILY_OF:
        return puid
    family = FAMILIES[_FAMILY_OF[puid]]
    return f"{family.title} {family.versions[puid]}".strip()


def puids(*names: str) -> frozenset[str]:
    """The PUIDs of these families or kinds. A PUID stands for itself."""
    found = {name for name in names if "/" in name}
    for name, family in FAMILIES.items():
        if name in names or (family.group in names and family.group not in FAMILIES):
            found.update(family.versions)
    return frozenset(found)


@functools.cache
def for_extension(extension: str) -> frozenset[str]:
    """What a file with this extension has to be. Empty for text formats, which PRONOM knows under many
    names.
    """
    families = (
        (name, family) for name, family in FAMILIES.items() if family.group not in ("xml", "html", "css")
    )
    return puids(*(name for name, family in families if extension.lower() in family.extensions))
