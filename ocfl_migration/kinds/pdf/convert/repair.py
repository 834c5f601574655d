"""Changes to a PDF's structure that PDF/A asks for. None touches a page's content.

What PDF/A forbids is removed here. Whether that is an acceptable loss is for the verification to say.
"""

from collections.abc import Sequence

import pikepdf
from pikepdf import Name, pdfa

from ....text import now
from ..read import PIECE_INFO_KEY, all_dictionaries, annotations, is_attachment, is_dictionary, subdictionary

_FORBIDDEN_KEYS = ("/AA", "/XFA", "/NeedsRendering", "/Alternates", "/OPI", "/PresSteps")
_FORBIDDEN_ACTIONS = {
    "/Launch",
    "/Sound",
    "/Movie",
    "/ResetForm",
    "/ImportData",
    "/Hide",
    "/SetOCGState",
    "/Rendition",
    "/Trans",
    "/GoTo3DView",
    "/JavaScript",
}
_FORBIDDEN_ANNOTATIONS = {"/3D", "/Sound", "/Screen", "/Movie", "/RichMedia"}
#: Entries of the document information that stay out if `pdfa.prepare` has removed them.
_NOT_RESTORED = ("/Trapped", "/CreationDate", "/ModDate")

# The header of an ICC profile.
_ICC_MAJOR_VERSION = 8
_ICC_DEVICE_CLASS = slice(12, 16)
_ICC_OUTPUT_AND_DISPLAY = (b"prtr", b"mntr")
_ICC_VERSION_OF_PART_1 = 2


def drop_keys(dictionary: pikepdf.Object, *keys: str) -> None:
    """Remove those of the keys that the dictionary has."""
    for key in keys:
        if key in dictionary:
            del dictionary[key]


def _generate_appearances(document: pikepdf.Pdf) -> None:
    """PDF/A does not let a form leave the drawing of its fields to the viewer."""
    form = document.Root.get("/AcroForm")
    if is_dictionary(form) and form.get("/NeedAppearances"):
        document.generate_appearance_streams()
        drop_keys(form, "/NeedAppearances")


def _repair_dictionary(dictionary: pikepdf.Object, level: str) -> None:
    drop_keys(dictionary, *_FORBIDDEN_KEYS)
    for key in ("/A", "/OpenAction", "/Next"):
        action = dictionary.get(key)
        if is_dictionary(action) and str(action.get("/S")) in _FORBIDDEN_ACTIONS:
            del dictionary[key]
    field_value = dictionary.get("/V")
    if is_dictionary(field_value) and "/ByteRange" in field_value:
        del dictionary["/V"]  # a signature over the old bytes would only ever show as forged
    if dictionary.get("/Subtype") == "/CIDFontType2" and "/CIDToGIDMap" not in dictionary:
        dictionary.CIDToGIDMap = Name.Identity  # the default, which PDF/A wants stated
    if level != "1b" and "/FontName" in dictionary:
        drop_keys(dictionary, "/CIDSet", "/CharSet")  # optional lists of glyphs, which are often wrong


def _repair_widget(document: pikepdf.Pdf, widget: pikepdf.Object) -> None:
    """A form field's annotation may have no action, and must have a normal appearance."""
    drop_keys(widget, "/A")
    left, bottom, right, top = map(float, widget.Rect)
    if not is_dictionary(widget.get("/AP")) or "/N" not in widget.AP:
        box = [0, 0, abs(right - left), abs(top - bottom)]
        blank = document.make_stream(b"", Subtype=Name.Form, BBox=box)
        widget.AP = pikepdf.Dictionary(N=blank)
    field_types = (widget.get("/FT"), subdictionary(widget, "/Parent").get("/FT"))
    if "/Btn" in field_types and isinstance(widget.AP.N, pikepdf.Stream):  # a button must name its states
        widget.AS = widget.get("/AS", Name.Off)
        widget.AP.N = pikepdf.Dictionary({str(widget.AS): widget.AP.N})


def _repair_annotations(document: pikepdf.Pdf, page: pikepdf.Object) -> None:
    present = annotations(page)
    permitted = [each for each in present if str(each.get("/Subtype")) not in _FORBIDDEN_ANNOTATIONS]
    if len(permitted) < len(present):
        page.Annots = pikepdf.Array(permitted)
    for annotation in permitted:
        if is_dictionary(annotation.get("/FS")):  # so that the catalog can refer to the same attachment
            annotation.FS = document.make_indirect(annotation.FS)
        if is_dictionary(annotation.get("/AP")):
            drop_keys(annotation.AP, "/D", "/R")  # how it looks under the mouse
        if annotation.get("/Subtype") == "/Widget":
            _repair_widget(document, annotation)


def _describe_attachment(attachment: pikepdf.Object) -> None:
    """Give a file specification both its names, a relationship and a media type."""
    name = attachment.get("/UF") or attachment.get("/F") or "attachment"
    attachment.F = attachment.get("/F") or name
    attachment.UF = name
    attachment.AFRelationship = attachment.get("/AFRelationship", Name.Unspecified)
    for _, stream in attachment.EF.items():
        media_type = str(stream.get("/Subtype", "/"))[1:]
        if "/" not in media_type:
            stream.Subtype = Name("/application/octet-stream")


def _associate_attachments(document: pikepdf.Pdf) -> None:
    """PDF/A-3 wants every embedded file typed and tied to the document, those of annotations too."""
    attachments = [dictionary for dictionary in all_dictionaries(document) if is_attachment(dictionary)]
    if not attachments:
        return
    associated = list(document.Root.get("/AF", ()))
    for attachment in attachments:
        _describe_attachment(attachment)
        indirect = document.make_indirect(attachment)
        if indirect.objgen not in {each.objgen for each in associated}:
            associated.append(indirect)
    document.Root.AF = pikepdf.Array(associated)


def _is_usable_profile(profile: bytes, level: str) -> bool:
    if profile[_ICC_DEVICE_CLASS] not in _ICC_OUTPUT_AND_DISPLAY:
        return False
    return level != "1b" or profile[_ICC_MAJOR_VERSION] == _ICC_VERSION_OF_PART_1


def _output_intent(document: pikepdf.Pdf, level: str) -> bytes | str:
    """The document's output profile if it has a usable one: it says what its device colours mean."""
    for intent in document.Root.get("/OutputIntents", ()):
        if not is_dictionary(intent):
            continue
        stream = intent.get("/DestOutputProfile")
        if isinstance(stream, pikepdf.Stream):
            profile = bytes(stream.read_bytes())
            if _is_usable_profile(profile, level):
                return profile
    return "sRGB"


def _set_aside(document: pikepdf.Pdf, xmp_packet: bytes) -> None:
    """Keep a packet as private data, of which PDF/A asks nothing."""
    digits = "".join(filter(str.isdigit, now()))
    if not is_dictionary(document.Root.get("/PieceInfo")):
        document.Root.PieceInfo = pikepdf.Dictionary()
    document.Root.PieceInfo[PIECE_INFO_KEY] = pikepdf.Dictionary(
        LastModified=f"D:{digits}Z", Private=document.make_stream(xmp_packet)
    )


def _declare_pdfa(document: pikepdf.Pdf, level: str) -> list[str]:
    """Have pikepdf write the metadata and the output intent, and keep what it drops. Returns notes."""
    metadata = document.Root.get("/Metadata")
    original_packet = metadata.read_bytes() if isinstance(metadata, pikepdf.Stream) else b""
    original_information = dict(document.docinfo.items())
    try:
        result = pdfa.prepare(document, level, output_intent=_output_intent(document, level))
    except ValueError:  # pikepdf does not take the document's own profile
        result = pdfa.prepare(document, level)

    for key, value in original_information.items():
        if key not in document.docinfo and key not in _NOT_RESTORED:
            document.docinfo[key] = value
    if result.xmp_dropped or result.xmp_unreadable:
        _set_aside(document, original_packet)
        return [f"the original XMP packet is kept in /PieceInfo{PIECE_INFO_KEY}/Private"]
    return []


def repair(document: pikepdf.Pdf, dictionaries: Sequence[pikepdf.Object], level: str) -> list[str]:
    """Change the document, and all its `dictionaries`, to fit `level`. Returns notes for the record."""
    _generate_appearances(document)
    for dictionary in dictionaries:
        _repair_dictionary(dictionary, level)
    for page in document.pages:
        _repair_annotations(document, page.obj)
    if level == "3b":
        _associate_attachments(document)
    drop_keys(document.trailer, "/DocChecksum")  # of the old bytes
    drop_keys(document.Root, "/Perms", "/Version")
    return _declare_pdfa(document, level)
