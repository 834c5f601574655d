"""The formats of the sets `more-audio` and `more-video`."""

import functools

from ...formats import Family

#: A family that we only read. Most share an extension with others, or PRONOM misses many of their files, so
#: a command's output with such an extension is not held to them.
_Source = functools.partial(Family, extension_decides=False)

MORE_FAMILIES = (
    _Source(
        name="realaudio",
        title="RealAudio",
        group="audio",
        extensions=("ra",),
        versions={"x-fmt/278": "3", "fmt/404": "4"},
    ),
    _Source(
        name="amr",
        title="AMR",
        group="audio",
        extensions=("amr", "awb"),
        versions={"fmt/356": "", "fmt/954": "wideband"},
    ),
    _Source(
        name="qcp",
        title="Qualcomm PureVoice",
        group="audio",
        extensions=("qcp",),
        versions={"fmt/962": ""},
    ),
    _Source(
        name="dss",
        title="Digital Speech Standard",
        group="audio",
        extensions=("dss",),
        versions={"fmt/1007": ""},
    ),
    _Source(
        name="voc",
        title="Creative Voice",
        group="audio",
        extensions=("voc",),
        versions={"fmt/1736": ""},
    ),
    _Source(
        name="8svx",
        title="Amiga 8SVX",
        group="audio",
        extensions=("8svx", "svx", "iff"),
        versions={"fmt/339": ""},
    ),
    _Source(
        name="caf",
        title="Core Audio Format",
        group="audio",
        extensions=("caf",),
        versions={"fmt/416": ""},
    ),
    _Source(
        name="mp1",
        title="MPEG audio layer I",
        group="audio",
        extensions=("mp1",),
        versions={"fmt/347": ""},
    ),
    _Source(
        name="aac",
        title="AAC in ADTS frames",
        group="audio",
        extensions=("aac", "adts"),
        versions={"fmt/1812": ""},
    ),
    _Source(
        name="dts",
        title="DTS",
        group="audio",
        extensions=("dts",),
        versions={"fmt/973": ""},
    ),
    _Source(
        name="oma",
        title="Sony OpenMG",
        group="audio",
        extensions=("oma",),
        versions={"fmt/2018": ""},
    ),
    _Source(
        name="aea",
        title="MiniDisc ATRAC",
        group="audio",
        extensions=("aea",),
        versions={"fmt/1968": ""},
    ),
    _Source(
        name="shorten",
        title="Shorten",
        group="audio",
        extensions=("shn",),
        versions={"fmt/1961": ""},
    ),
    _Source(
        name="ape",
        title="Monkey's Audio",
        group="audio",
        extensions=("ape",),
        versions={"fmt/1086": ""},
    ),
    _Source(
        name="tta",
        title="True Audio",
        group="audio",
        extensions=("tta",),
        versions={"fmt/952": "1"},
    ),
    _Source(
        name="dv",
        title="DV",
        group="video",
        extensions=("dv", "dif"),
        versions={"x-fmt/152": ""},
        has_signature=False,
    ),
    _Source(
        name="mxf",
        title="MXF",
        group="video",
        extensions=("mxf",),
        versions={"fmt/200": "OP1a", "fmt/783": "OP1b", "fmt/791": "OP-Atom"},
    ),
    _Source(
        name="realmedia",
        title="RealMedia",
        group="video",
        extensions=("rm", "rmvb"),
        versions={"x-fmt/190": ""},
    ),
    _Source(
        name="3gp",
        title="3GP and 3G2",
        group="video",
        extensions=("3gp", "3gpp", "3g2"),
        versions={"fmt/357": ""},
    ),
    _Source(
        name="m2ts",
        title="AVCHD and Blu-ray",
        group="video",
        extensions=("m2ts", "mts"),
        versions={"fmt/1055": ""},
    ),
    _Source(
        name="mj2",
        title="Motion JPEG 2000",
        group="video",
        extensions=("mj2", "mjp2"),
        versions={"fmt/337": ""},
    ),
    _Source(
        name="ogv",
        title="Ogg with video or several streams",
        group="video",
        extensions=("ogv",),
        versions={"fmt/945": "Theora", "fmt/944": ""},
    ),
)
