"""Saying what a document's device colours mean, without touching a page's content."""

import importlib.resources

import pikepdf
from pikepdf import Name

from ....convert.protocol import Request
from ....tools.programs import GHOSTSCRIPT
from .. import ghostscript
from ..read import all_dictionaries, elements, is_dictionary
from .carrier import Carrier

# The header of an ICC profile.
_ICC_MAJOR_VERSION = 8
_ICC_DEVICE_CLASS = slice(12, 16)
_ICC_COLOUR_SPACE = slice(16, 20)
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


def share_output_intent(document: pikepdf.Pdf, level: str, request: Request) -> bool:
    """Add PDF/A's output intent to those of PDF/X or PDF/E, with their profile, if that can be done."""
    intents = list(filter(is_dictionary, elements(document.Root.get("/OutputIntents"))))
    with_profile = [intent for intent in intents if "/DestOutputProfile" in intent]
    profiles = {_usable_profile(intent, level) for intent in with_profile}
    if None in profiles or len(profiles) > 1 or any("/DestOutputProfileRef" in intent for intent in intents):
        return False
    if with_profile:
        profile, name = with_profile[0].DestOutputProfile, with_profile[0].get("/OutputConditionIdentifier")
    elif any(intent.get("/S") == Name.GTS_PDFX for intent in intents) and GHOSTSCRIPT.find():
        request.used(GHOSTSCRIPT)  # PDF/X may name a printing condition, where PDF/A wants a profile
        profile, name = document.make_stream(ghostscript.cmyk_profile(), N=4), None
    else:
        return False
    for intent in with_profile:  # they have to refer to one object
        intent.DestOutputProfile = profile
    if not any(intent.get("/S") == Name.GTS_PDFA1 for intent in intents):
        own = pikepdf.Dictionary(Type=Name.OutputIntent, S=Name.GTS_PDFA1, DestOutputProfile=profile)
        own.OutputConditionIdentifier = name or "Custom"
        document.Root.OutputIntents = [*intents, own]
    return True


def _define(document: pikepdf.Pdf, key: str, profile: bytes, channels: int) -> bool:
    colour_space = pikepdf.Array([Name.ICCBased, document.make_stream(profile, N=channels)])
    for page in document.pages:
        if not is_dictionary(page.obj.get("/Resources")):
            page.obj.Resources = pikepdf.Dictionary()
    is_changed = False
    for owner in list(all_dictionaries(document)):
        resources = owner.get("/Resources")
        if is_dictionary(resources):
            if not is_dictionary(resources.get("/ColorSpace")):
                resources.ColorSpace = pikepdf.Dictionary()
            if key not in resources.ColorSpace:
                resources.ColorSpace[key] = colour_space
                is_changed = True
    return is_changed


def is_for_print(document: pikepdf.Pdf) -> bool:
    """Whether its output intent is for CMYK."""
    intents = elements(document.Root.get("/OutputIntents"))
    return any((_usable_profile(intent, "2b") or b"")[_ICC_COLOUR_SPACE] == b"CMYK" for intent in intents)


def drop_overprint_mode(document: pikepdf.Pdf, carrier: Carrier) -> bool:
    """It is for device CMYK alone, and PDF/A forbids it together with a profile. Whether there was any."""
    states = [each for each in all_dictionaries(document) if each.get("/OPM") == 1]
    for state in states:
        carrier.remove(state, "/OPM")
    return bool(states)


def define_cmyk(document: pikepdf.Pdf, carrier: Carrier) -> bool:
    """Give device CMYK the profile that Ghostscript would convert it by. Returns whether it lacked one."""
    drop_overprint_mode(document, carrier)
    return _define(document, "/DefaultCMYK", ghostscript.cmyk_profile(), channels=4)


def _srgb() -> bytes:
    return importlib.resources.files("pikepdf.pdfa").joinpath("data/sRGB.icc").read_bytes()


def intend_for_print(document: pikepdf.Pdf, carrier: Carrier) -> bool:
    """Make that profile the output intent in place of our sRGB. veraPDF takes no less for a shading."""
    intent, *others = elements(document.Root.get("/OutputIntents"))
    if others or _usable_profile(intent, "2b") != _srgb():
        return False
    profile = document.make_stream(ghostscript.cmyk_profile(), N=4)
    for_print = pikepdf.Dictionary(Type=Name.OutputIntent, S=Name.GTS_PDFA1, DestOutputProfile=profile)
    for_print.OutputConditionIdentifier = "Custom"
    carrier.keep(document.Root, "/OutputIntents")
    document.Root.OutputIntents = [for_print]
    return True


def define_rgb(document: pikepdf.Pdf) -> bool:
    """Say that device RGB is sRGB, under an output intent for print. Returns whether that was open."""
    return _define(document, "/DefaultRGB", _srgb(), channels=3)
