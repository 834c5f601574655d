"""Changes to a PDF's structure that PDF/A asks for. None touches a page's content.

What PDF/A forbids is removed here. Whether that is an acceptable loss is for the verification to say.
"""

from typing import Any

import pikepdf
from pikepdf import Name, pdfa

from ....text import now
from ..read import PIECE, annotations, dictionaries, is_attachment, is_dictionary

_ACTIONS = {"/Launch", "/Sound", "/Movie", "/ResetForm", "/ImportData", "/Hide", "/SetOCGState", "/Rendition"}
_ACTIONS |= {"/Trans", "/GoTo3DView", "/JavaScript"}
_ANNOTATIONS = {"/3D", "/Sound", "/Screen", "/Movie", "/RichMedia"}


def _drop(item: Any, *keys: str) -> None:
    for key in keys:
        if key in item:
            del item[key]


def _repair_object(item: Any) -> None:
    _drop(item, "/AA", "/XFA", "/NeedsRendering", "/Alternates", "/OPI", "/PresSteps")
    for key in ("/A", "/OpenAction", "/Next"):
        if is_dictionary(action := item.get(key)) and str(action.get("/S")) in _ACTIONS:
            del item[key]
    if is_dictionary(item.get("/V")) and "/ByteRange" in item.V:
        del item["/V"]  # a signature over the old bytes would only ever show as forged
    if item.get("/Subtype") == "/CIDFontType2" and "/CIDToGIDMap" not in item:
        item.CIDToGIDMap = Name.Identity  # the default, which PDF/A wants stated


def _repair_annotations(document: Any, page: Any) -> None:
    listed = annotations(page)
    kept = [item for item in listed if str(item.get("/Subtype")) not in _ANNOTATIONS]
    if len(kept) < len(listed):
        page.Annots = pikepdf.Array(kept)
    for item in kept:
        if is_dictionary(item.get("/FS")):
            item.FS = document.make_indirect(item.FS)
        if is_dictionary(item.get("/AP")):
            _drop(item.AP, "/D", "/R")  # how it looks under the mouse
        if item.get("/Subtype") != "/Widget":
            continue
        _drop(item, "/A")
        x0, y0, x1, y1 = map(float, item.Rect)
        if not is_dictionary(item.get("/AP")) or "/N" not in item.AP:
            blank = document.make_stream(b"", Subtype=Name.Form, BBox=[0, 0, abs(x1 - x0), abs(y1 - y0)])
            item.AP = pikepdf.Dictionary(N=blank)
        button = "/Btn" in (item.get("/FT"), item.get("/Parent", {}).get("/FT"))
        if button and isinstance(item.AP.N, pikepdf.Stream):  # a button must name its states
            item.AS = item.get("/AS", Name.Off)
            item.AP.N = pikepdf.Dictionary({str(item.AS): item.AP.N})


def _associate(document: Any, files: list[Any]) -> None:
    """PDF/A-3 wants every embedded file typed and tied to the document, those of annotations too."""
    listed = list(document.Root.get("/AF", ()))
    for file in files:
        name = file.get("/UF") or file.get("/F") or "attachment"
        file.F, file.UF = file.get("/F") or name, name
        file.AFRelationship = file.get("/AFRelationship", Name.Unspecified)
        for _, stream in file.EF.items():
            if "/" not in str(stream.get("/Subtype", "/"))[1:]:
                stream.Subtype = Name("/application/octet-stream")
        if (file := document.make_indirect(file)).objgen not in {each.objgen for each in listed}:
            listed.append(file)
    document.Root.AF = pikepdf.Array(listed)


def _own_intent(document: Any, level: str) -> bytes | str:
    """The document's output profile if it has a usable one: it says what its device colours mean."""
    for intent in document.Root.get("/OutputIntents", ()):
        if is_dictionary(intent) and isinstance(profile := intent.get("/DestOutputProfile"), pikepdf.Stream):
            data = bytes(profile.read_bytes())
            if data[12:16] in (b"prtr", b"mntr") and (data[8] == 2 or level != "1b"):
                return data
    return "sRGB"


def repair(document: Any, every: list[Any], level: str) -> list[str]:
    """Returns notes for the record."""
    form = document.Root.get("/AcroForm")
    if is_dictionary(form) and form.get("/NeedAppearances"):
        document.generate_appearance_streams()
        _drop(form, "/NeedAppearances")
    for item in every:
        _repair_object(item)
        if level != "1b" and "/FontName" in item:
            _drop(item, "/CIDSet", "/CharSet")  # optional lists of glyphs, which are often wrong
    for page in document.pages:
        _repair_annotations(document, page.obj)
    if level == "3b" and (files := list(filter(is_attachment, dictionaries(document)))):
        _associate(document, files)
    _drop(document.trailer, "/DocChecksum")  # of the old bytes
    _drop(document.Root, "/Perms", "/Version")

    packet = document.Root.get("/Metadata")
    original = packet.read_bytes() if isinstance(packet, pikepdf.Stream) else b""
    information = dict(document.docinfo.items())
    try:
        result = pdfa.prepare(document, level, output_intent=_own_intent(document, level))
    except ValueError:
        result = pdfa.prepare(document, level)
    for key, value in information.items():
        if key not in document.docinfo and key not in ("/Trapped", "/CreationDate", "/ModDate"):
            document.docinfo[key] = value
    if not (result.xmp_dropped or result.xmp_unreadable):
        return []
    stamp = "D:" + "".join(filter(str.isdigit, now())) + "Z"
    if not is_dictionary(document.Root.get("/PieceInfo")):
        document.Root.PieceInfo = pikepdf.Dictionary()
    document.Root.PieceInfo[PIECE] = pikepdf.Dictionary(
        LastModified=stamp, Private=document.make_stream(original)
    )
    return [f"the original XMP packet is kept in /PieceInfo{PIECE}/Private"]
