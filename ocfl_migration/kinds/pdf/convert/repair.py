"""Changes to a PDF's structure that PDF/A asks for. None touches a page's content.

What PDF/A forbids is removed here. Hints that a page can do without are carried. Whether the rest is an
acceptable loss is for the verification to say.
"""

from collections.abc import Sequence

import pikepdf
from pikepdf import Name

from ..read import (
    all_dictionaries,
    elements,
    is_attachment,
    is_dictionary,
    reachable,
    rectangle,
    subdictionary,
    text_of,
)
from .annotations import repair_annotations
from .carrier import Carrier
from .levels import basic_level

_FORBIDDEN_KEYS = ("/XFA", "/NeedsRendering", "/PresSteps")
#: Of images and forms: a wish for smoothing, and other versions of the same picture.
_FORBIDDEN_HINTS = ("/Interpolate", "/Alternates", "/OPI")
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


def drop_keys(dictionary: pikepdf.Object, *keys: str) -> None:
    """Remove those of the keys that the dictionary has."""
    for key in keys:
        if key in dictionary:
            del dictionary[key]


def _remove_actions(dictionary: pikepdf.Object) -> None:
    triggers = dictionary.get("/AA")
    if is_dictionary(triggers) and "/Subtype" not in triggers:  # a font can have that name too
        del dictionary["/AA"]
    for key in ("/A", "/OpenAction", "/Next"):
        action = dictionary.get(key)
        if is_dictionary(action) and "/" + text_of(action.get("/S")) in _FORBIDDEN_ACTIONS:
            del dictionary[key]


def _repair_font(carrier: Carrier, dictionary: pikepdf.Object, level: str) -> None:
    if dictionary.get("/Subtype") == "/CIDFontType2" and "/CIDToGIDMap" not in dictionary:
        dictionary.CIDToGIDMap = Name.Identity  # the default, which PDF/A wants stated
    if level != "1b" and "/FontName" in dictionary:
        drop_keys(dictionary, "/CIDSet", "/CharSet")  # optional lists of glyphs, which are often wrong
    for key in ("/BaseFont", "/FontName"):
        name = dictionary.get(key)
        if isinstance(name, Name) and "\ufffd" in text_of(name):  # not UTF-8, and nothing says what else
            carrier.keep(dictionary, key)
            dictionary[key] = Name(name.unparse(resolved=True).decode("ascii").replace("#", "_"))


def _repair_dictionary(carrier: Carrier, dictionary: pikepdf.Object, level: str) -> None:
    drop_keys(dictionary, *_FORBIDDEN_KEYS)
    _remove_actions(dictionary)
    if isinstance(dictionary, pikepdf.Stream):
        if not dictionary.get("/Interpolate"):  # that is the default
            drop_keys(dictionary, "/Interpolate")
        carrier.remove(dictionary, *_FORBIDDEN_HINTS)
    carrier.remove(dictionary, "/HalftoneName")
    for key in ("/TR", "/TR2"):
        if dictionary.get(key) == Name.Identity:  # a transfer function that changes nothing
            del dictionary[key]
    field_value = dictionary.get("/V")
    if is_dictionary(field_value) and "/ByteRange" in field_value:
        del dictionary["/V"]  # a signature over the old bytes would only ever show as forged
    _repair_font(carrier, dictionary, level)


def _repair_layers(document: pikepdf.Pdf, carrier: Carrier) -> None:
    """Each configuration needs a name, must list every layer if it lists any, and may switch none by use."""
    properties = subdictionary(document.Root, "/OCProperties")
    configurations = filter(is_dictionary, [properties.get("/D"), *elements(properties.get("/Configs"))])
    for number, configuration in enumerate(configurations, 1):
        if not text_of(configuration.get("/Name")):
            configuration.Name = f"Configuration {number}"
        carrier.remove(configuration, "/AS")
        order = configuration.get("/Order")
        if isinstance(order, pikepdf.Array):
            listed = {item.objgen for item in reachable(order)}
            layers = filter(is_dictionary, elements(properties.get("/OCGs")))
            configuration.Order = [*order, *(layer for layer in layers if layer.objgen not in listed)]


def _describe_attachment(carrier: Carrier, attachment: pikepdf.Object) -> None:
    """Give a file specification both its names, a relationship and a media type."""
    name = attachment.get("/UF") or attachment.get("/F") or "attachment"
    attachment.F = attachment.get("/F") or name
    attachment.UF = name
    attachment.AFRelationship = attachment.get("/AFRelationship", Name.Unspecified)
    for _, stream in attachment.EF.items():
        if isinstance(stream, pikepdf.Stream) and "/" not in text_of(stream.get("/Subtype")):
            carrier.keep(stream, "/Subtype")
            stream.Subtype = Name("/application/octet-stream")


def _associate_attachments(document: pikepdf.Pdf, carrier: Carrier) -> None:
    """PDF/A-3 wants every embedded file typed and tied to the document, those of annotations too."""
    attachments = [dictionary for dictionary in all_dictionaries(document) if is_attachment(dictionary)]
    if not attachments:
        return
    associated = [each for each in elements(document.Root.get("/AF")) if isinstance(each, pikepdf.Object)]
    for attachment in attachments:
        _describe_attachment(carrier, attachment)
        indirect = document.make_indirect(attachment)
        if indirect.objgen not in {each.objgen for each in associated}:
            associated.append(indirect)
    document.Root.AF = pikepdf.Array(associated)


def set_aside_inner_metadata(document: pikepdf.Pdf, carrier: Carrier) -> bool:
    """Carry the XMP of pages, images and fonts, for which PDF/A has the same rules. Whether there was any."""
    described = [
        each for each in all_dictionaries(document) if isinstance(each.get("/Metadata"), pikepdf.Stream)
    ]
    inner = [each for each in described if each.objgen != document.Root.objgen]
    for dictionary in inner:
        carrier.remove(dictionary, "/Metadata")
    return bool(inner)


def _remove_empty_boxes(document: pikepdf.Pdf, carrier: Carrier) -> None:
    """Illustrator states one for a page without art. Viewers pass over it, and PDF/A has a least size."""
    for page in document.pages:
        for key in ("/BleedBox", "/TrimBox", "/ArtBox"):
            box = rectangle(page.obj.get(key))
            if not box.width or not box.height:
                carrier.remove(page.obj, key)


def repair(
    document: pikepdf.Pdf, dictionaries: Sequence[pikepdf.Object], carrier: Carrier, level: str
) -> None:
    """Change the document, and all its `dictionaries`, to fit `level`."""
    for dictionary in dictionaries:
        _repair_dictionary(carrier, dictionary, basic_level(level))
    _remove_empty_boxes(document, carrier)
    repair_annotations(document, carrier, level)
    _repair_layers(document, carrier)
    if basic_level(level) == "3b":
        _associate_attachments(document, carrier)
    drop_keys(document.trailer, "/DocChecksum")  # of the old bytes
    drop_keys(document.Root, "/Perms", "/Version")
