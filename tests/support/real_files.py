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
