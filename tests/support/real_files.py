"""Where the public test files lie, and the rules by which the tests and the benchmarks migrate them."""

from pathlib import Path

DATA = Path(__file__).parents[3] / "shared/data"
CORPUS = DATA / "corpus"
WILD = DATA / "wild"

#: The default set, and also what it leaves alone although a built-in converter can take it.
WIDE_RULES = [
    {"id": "raster", "formats": ["raster"], "converter": "tiff"},
    {"id": "pdf", "formats": ["pdf", "pdfa"], "accept": ["extension"], "converter": "pdfa"},
    {"id": "wav", "formats": ["wav"], "converter": "flac"},
    {"id": "mp4", "formats": ["mp4"], "converter": "ffv1"},
    "default",
]

CASES = DATA.parent / "cases"
#: Sound files that release 0.1 skipped, refused or failed on, by the set that has to migrate them.
NEEDLESS_REFUSALS = {
    "default": [
        *("raster/bmp-fields.a.bmp", "raster/pcx-depth.a.pcx", "raster/unidentified.a.bmp"),
        *("pdf/ps-bare.a.ps", "pdf/tagged-cmyk.a.pdf", "pdf/tagged-symbol.a.pdf", "pdf/form-dingbats.a.pdf"),
        *("pdf/title.a.pdf", "pdf/layers.a.pdf", "pdf/note-undrawn.a.pdf", "pdf/font-name.a.pdf"),
        *("outside/colour.a.mov", "av-office/dvd.a.mpg", "av-office/camera-date.a.avi"),
        *("av-office/cover.a.ogg", "av-office/wma-language.a.wma", "av-office/aiff-chunk.a.aif"),
        *("av-office/lyrics3.a.mp3", "av-office/rtf-list.a.rtf", "av-office/rtf-script.a.rtf"),
        "av-office/ppt-master.a.ppt",
    ],
    "all": ["av-office/no-route.a.mxf"],
}
