"""Saying what a document's device colours mean, without touching a page's content."""

import importlib.resources

import pikepdf
from pikepdf import Name

from .. import ghostscript
from ..read import all_dictionaries, elements, is_dictionary
from .carrier import Carrier

# The header of an ICC profile.
_ICC_MAJOR_VERSION = 8
_ICC_DEVICE_CLASS = slice(12, 16)
_ICC_OUTPUT_AND_DISPLAY = (b"prtr", b"mntr")
_ICC_VERSION_OF_PART_1 = 2


def _usable_profile(intent: pikepdf.Object, level: str) -> bytes | None:
    stream = intent.get("/DestOutputProfile") if is_dictionary(intent) else None
    if not isinstance(stream, pikepdf.Stream):
        return None
    try:
        profile = bytes(stream.read_bytes())
    except pikepdf.PdfError:
        return None
    if profile[_ICC_DEVICE_CLASS] not in _ICC_OUTPUT_AND_DISPLAY:
        return None
    return profile if level != "1b" or profile[_ICC_MAJOR_VERSION] == _ICC_VERSION_OF_PART_1 else None


def output_intent(document: pikepdf.Pdf, carrier: Carrier, level: str) -> bytes | str | None:
    """The profile for a new output intent, the document's own if usable. None if it needs no new one."""
    intents = elements(document.Root.get("/OutputIntents"))
    profiles = [profile for intent in intents if (profile := _usable_profile(intent, level))]
    if len(intents) == len(profiles) == 1 and intents[0].get("/S") == Name.GTS_PDFA1:
        return None
    carrier.keep(document.Root, "/OutputIntents")
    return profiles[0] if profiles else "sRGB"


def _define(document: pikepdf.Pdf, key: str, profile: bytes, channels: int) -> None:
    colour_space = pikepdf.Array([Name.ICCBased, document.make_stream(profile, N=channels)])
    for page in document.pages:
        if not is_dictionary(page.obj.get("/Resources")):
            page.obj.Resources = pikepdf.Dictionary()
    for owner in list(all_dictionaries(document)):
        resources = owner.get("/Resources")
        if is_dictionary(resources):
            if not is_dictionary(resources.get("/ColorSpace")):
                resources.ColorSpace = pikepdf.Dictionary()
            if key not in resources.ColorSpace:
                resources.ColorSpace[key] = colour_space


def define_cmyk(document: pikepdf.Pdf, carrier: Carrier) -> None:
    """Give device CMYK the profile that Ghostscript would convert it by. The values stay as they are."""
    _define(document, "/DefaultCMYK", ghostscript.cmyk_profile(), channels=4)
    for state in list(all_dictionaries(document)):
        if state.get("/OPM") == 1:  # PDF/A forbids this way of overprinting together with a profile
            carrier.remove(state, "/OPM")


def define_rgb(document: pikepdf.Pdf) -> None:
    """Say that device RGB is sRGB, in a document whose output intent is for print."""
    profile = importlib.resources.files("pikepdf.pdfa").joinpath("data/sRGB.icc").read_bytes()
    _define(document, "/DefaultRGB", profile, channels=3)
