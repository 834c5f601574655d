"""Raster images: to TIFF or PNG, compared sample for sample."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ...convert.protocol import Request
from ...files import File
from ...formats import Family
from ...limits import Limits
from ...verify.comparison import Comparison
from ..kind import BuiltinConverter, Comparer, Kind
from .formats import FORMATS
from .validate import validate

if TYPE_CHECKING:
    from PIL.Image import Image


def _to_tiff(request: Request) -> None:
    from .convert.tiff import convert

    convert(request)


def _to_png(request: Request) -> None:
    from .convert.png import convert

    convert(request)


def _compare(comparison: Comparison) -> None:
    from .compare import compare

    compare(comparison)


def _recognise(path: Path, family: Family) -> str:
    from .read.recognise import recognise

    return recognise(path, family)


def _measure(file: File, limits: Limits) -> dict[str, int | str]:
    from .read.facts import measure

    return measure(file, limits)


def _measure_pages(file: File, limits: Limits) -> Iterator[tuple[str, dict[str, int | str]]]:
    from .read.facts import measure_pages

    return measure_pages(file, limits)


def _preview(file: File, side: int, limits: Limits) -> "Image":
    from .read.preview import preview

    return preview(file, side, limits)


def _draw_pages(file: File, side: int, limits: Limits) -> Iterator["Image"]:
    from .read.preview import draw_pages

    return draw_pages(file, side, limits)


KIND = Kind(
    name="raster",
    formats=FORMATS,
    recognise=_recognise,
    converters=(
        BuiltinConverter(
            name="tiff",
            run=_to_tiff,
            sources=("raster",),
            targets=("tiff",),
            extension="tif",
            options={"compression": ("deflate", "lzw", "none")},
        ),
        BuiltinConverter(name="png", run=_to_png, sources=("raster",), targets=("png",), extension="png"),
    ),
    comparers=(Comparer(sources=("raster",), outputs=("raster",), run=_compare, many_files=True),),
    validators={"raster": validate},
    properties=(
        "pages",
        "frames",
        "size",
        "samples",
        "depth",
        "alpha",
        "colour model",
        "colour profile",
        "resolution",
        "aspect",
        "orientation",
        "frame timing",
        "exif",
        "xmp",
        "iptc",
        "comments",
        "layers",
        "sub-images",
        "georeference",
    ),
    essential=("pages", "frames", "size", "samples", "depth", "alpha", "colour model", "colour profile"),
    rule_sets={name: Path(__file__).with_name(f"{name}.toml") for name in ("images", "more-images")},
    facts={"width": float, "height": float, "channels": float, "depth": float, "pages": float, "colour": str},
    fact_values={"colour": ("grey", "RGB", "CMYK", "Lab")},
    measures={"raster": _measure},
    measures_within={"raster": _measure_pages},
    previews={"raster": _preview},
    page_drawers={"raster": _draw_pages},
)
