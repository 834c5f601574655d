"""XML: by a rule's stylesheet, or with the files that it refers to taken in."""

from pathlib import Path

from ...convert.protocol import Request
from ...formats import Family
from ...verify.comparison import Comparison
from ..kind import BuiltinConverter, Comparer, Kind
from .formats import FORMATS


def _transform(request: Request) -> None:
    from .convert.xslt import convert

    convert(request)


def _embed(request: Request) -> None:
    from .convert.embed import convert

    convert(request)


def _validate(comparison: Comparison) -> None:
    from .compare.validate import validate

    validate(comparison)


def _compare(comparison: Comparison) -> None:
    from .compare.documents import compare

    compare(comparison)


def _recognise(path: Path, family: Family) -> str:
    from .read import recognise

    return recognise(path)


def _group_by_mimetype(mimetype: str) -> str:
    first = mimetype.partition(",")[0]
    return "xml" if first.endswith(("/xml", "+xml")) else ""


KIND = Kind(
    name="xml",
    formats=FORMATS,
    group_by_mimetype=_group_by_mimetype,
    recognise=_recognise,
    converters=(
        # Neither has targets: the output may be any of the many formats that are XML.
        BuiltinConverter(
            name="xslt",
            run=_transform,
            sources=("xml",),
            targets=(),
            extension="xml",
            options={"stylesheet": str, "params": dict, "catalog": str},
        ),
        BuiltinConverter(
            name="embed", run=_embed, sources=("xml",), targets=(), extension="xml", merges=True
        ),
    ),
    comparers=(Comparer(sources=("xml",), outputs=("xml",), run=_compare, embeds=True),),
    validators={"xml": _validate},
    properties=("values", "order", "markup", "embedded files"),
    essential=("values",),
)
