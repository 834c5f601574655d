"""The built-in converters. Their modules, with the heavy libraries, are imported on first use."""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..convert.protocol import Request
from ..formats import OFFICE
from ..tools.programs import FFMPEG, FFPROBE, GHOSTSCRIPT, SOFFICE, VERAPDF, Tool


@dataclass(frozen=True)
class Builtin:
    function: str  # "module.function", within this package
    extension: str
    sources: tuple[str, ...]
    targets: tuple[str, ...]
    tools: tuple[Tool, ...] = ()
    optional_tools: tuple[Tool, ...] = ()
    #: For each option its type, or the values that it can have.
    options: Mapping[str, type | tuple[object, ...]] = field(default_factory=dict)
    #: Where the extension depends on the media kind of the source.
    extensions: Mapping[str, str] = field(default_factory=dict)
    many: bool = False
    merges: bool = False

    def convert(self, request: Request) -> None:
        module, _, name = self.function.rpartition(".")
        getattr(importlib.import_module(f"{__package__}.{module}"), name)(request)


_AV = (FFMPEG, FFPROBE)
_LEVEL = {"level": ("1b", "2b", "3b")}
_PDFA = ("fmt/477", "fmt/480", "fmt/354")

BUILTIN = {
    "tiff": Builtin(
        "raster.convert.tiff.convert",
        "tif",
        ("raster",),
        ("tiff",),
        options={"compression": ("deflate", "lzw", "none")},
    ),
    "png": Builtin("raster.convert.png.convert", "png", ("raster",), ("png",)),
    "pdfa": Builtin(
        "pdf.convert.pdfa.convert",
        "pdf",
        ("pdf", "pdfa", "pdfx", "postscript", "eps"),
        _PDFA,
        (),
        (VERAPDF, GHOSTSCRIPT),
        _LEVEL,
    ),
    "wav": Builtin("av.convert.audio.to_wav", "wav", ("audio",), ("wav",), _AV),
    "flac": Builtin("av.convert.audio.to_flac", "flac", ("audio",), ("flac",), _AV),
    "ffv1": Builtin("av.convert.ffv1.convert", "mkv", ("video",), ("matroska",), _AV),
    "odf": Builtin(
        "office.convert.to_odf",
        "odt",
        OFFICE,
        ("odt", "ods", "odp"),
        (SOFFICE,),
        extensions={"sheet": "ods", "slides": "odp"},
    ),
    "office-pdfa": Builtin("office.convert.to_pdfa", "pdf", OFFICE, _PDFA, (SOFFICE,), (VERAPDF,), _LEVEL),
    "xslt": Builtin(
        "xml.convert.xslt.convert",
        "xml",
        ("xml",),
        (),
        options={"stylesheet": str, "params": dict, "catalog": str},
    ),
    "pages": Builtin(
        "pdf.convert.page_images.split",
        "png",
        ("pdf", "pdfa", "pdfx"),
        ("png",),
        options={"dpi": int},
        many=True,
    ),
    "images-pdf": Builtin(
        "pdf.convert.from_images.merge", "pdf", ("raster",), _PDFA, (), (VERAPDF,), _LEVEL, merges=True
    ),
    "embed": Builtin("xml.convert.embed.convert", "xml", ("xml",), (), merges=True),
}
