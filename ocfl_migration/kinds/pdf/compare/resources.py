"""What rewritten content holds that no drawing shows: its marks, its inks and the data of its resources."""

from collections.abc import Iterator

import pikepdf

from ....text import printable
from ....verify.comparison import OTHER_PARTS, Comparison
from ..read import elements, is_dictionary, subdictionary, text_of
from .colours import is_ordinary_default, is_srgb
from .content import Content, Mark
from .document import decoded
from .matcher import Matcher

#: By kind of resource, the entries that only say how to draw it. The drawings stand for them.
_DRAWING_KEYS = {
    "/XObject": {
        *("/Type", "/Subtype", "/Name", "/Length", "/DL", "/Filter", "/DecodeParms", "/LastModified"),
        *("/BBox", "/Matrix", "/FormType", "/Resources", "/Group"),
        *("/Width", "/Height", "/ColorSpace", "/BitsPerComponent", "/Decode", "/Intent"),
        *("/ImageMask", "/Mask", "/SMask", "/SMaskInData"),
    },
    "/Font": {
        *("/Type", "/Subtype", "/Name", "/BaseFont", "/FontDescriptor", "/DescendantFonts"),
        *("/FirstChar", "/LastChar", "/Widths", "/Encoding", "/ToUnicode"),
        *("/FontBBox", "/FontMatrix", "/CharProcs", "/Resources"),
    },
    "/ExtGState": {
        *("/Type", "/Name", "/LW", "/LC", "/LJ", "/ML", "/D", "/RI", "/Font", "/FL", "/SM", "/SA"),
        *("/BM", "/SMask", "/CA", "/ca", "/AIS", "/TK", "/OPM"),
    },
}
RESOURCE_KINDS = ("/XObject", "/Font", "/ExtGState", "/ColorSpace", "/Pattern", "/Shading", "/Properties")
#: Values of a graphics state's entries that leave the device as it is.
_NEUTRAL = (False, pikepdf.Name.Default, pikepdf.Name.Identity)
_PROPERTY_OF_KEY = {
    "/OC": "layers",
    "/StructParent": "tags",
    "/StructParents": "tags",
    "/Metadata": "metadata",
    "/AF": "attachments",
}
#: The entries of a mark that mean something only together with a structure tree, or nothing in a PDF/A.
_STRUCTURE_ONLY = {"/MCID", "/Type", "/Subtype", "/Attached", "/BBox"}


def _says_something(mark: Mark) -> bool:
    return is_dictionary(mark.properties) and not mark.properties.keys() <= _STRUCTURE_ONLY


def _same_marks(matcher: Matcher, before: list[Mark], after: list[Mark]) -> bool:
    return matcher.same([list(mark) for mark in before], [list(mark) for mark in after])


def compare_marks(
    comparison: Comparison, matcher: Matcher, source: Content, output: Content, where: str
) -> None:
    """Marks tie content to layers and tags, and give it a language or other words."""
    layers = ([mark for mark in side.marks if mark.tag == "/OC"] for side in (source, output))
    if not _same_marks(matcher, *layers):
        comparison.lost("layers", f"the content of {where} is marked for other layers")
    is_tagged = "/StructTreeRoot" in matcher.source.pdf.Root
    tags = (
        [mark for mark in side.marks if mark.tag != "/OC" and (is_tagged or _says_something(mark))]
        for side in (source, output)
    )
    if not _same_marks(matcher, *tags):
        comparison.lost("tags", f"the content of {where} is marked otherwise")


def _further_entries(matcher: Matcher, content: Content, side: int) -> Iterator[tuple[str, object]]:
    for kind, resource, _ in content.resources:
        if kind in _DRAWING_KEYS:
            for key, value in matcher.sides[side].entries(resource).items():
                if key not in _DRAWING_KEYS[kind] and value not in _NEUTRAL:
                    yield key, value


def _inks(colour_space: object) -> Iterator[tuple[str, bytes]]:
    """The spot colours and the profiles of a colour space, for people and as they are stored."""
    match elements(colour_space):
        case [pikepdf.Name.ICCBased, pikepdf.Stream() as stream]:
            profile = decoded(stream) or b""
            if not is_srgb(profile):  # which device RGB means as well
                yield "an ICC profile", profile
        case [pikepdf.Name.Separation | pikepdf.Name.DeviceN, names, *_]:
            for name in map(text_of, elements(names)):
                yield f"the ink {name}", b""
        case [pikepdf.Name.Indexed | pikepdf.Name.Pattern, base, *_] if len(elements(base)) > 1:
            yield from _inks(base) if base[0] != pikepdf.Name.Indexed else ()


def _inks_of(content: Content) -> set[tuple[str, bytes]]:
    inks: set[tuple[str, bytes]] = set()
    for kind, resource, _ in content.resources:
        if kind == "/ColorSpace":
            inks.update(_inks(resource))
        elif isinstance(resource, pikepdf.Dictionary | pikepdf.Stream):
            inks.update(_inks(resource.get("/ColorSpace")))
            inks.update(_inks(subdictionary(resource, "/Shading").get("/ColorSpace")))
    return inks


def _is_ordinary(key: str, colour_space: pikepdf.Object) -> bool:
    """Whether a viewer would assume as much without the setting."""
    if key == "/CS":
        return colour_space == pikepdf.Name.DeviceRGB or is_ordinary_default("/DefaultRGB", colour_space)
    return key == "/DefaultRGB" and is_ordinary_default(key, colour_space)


def compare_colour_settings(
    comparison: Comparison, matcher: Matcher, source: Content, output: Content, where: str
) -> None:
    """PDFium passes over most of what says how device colours are meant and mixed. Other viewers do not."""
    before, after = source.colour_settings, output.colour_settings
    for key, space in before:
        stays = any(key == name and matcher.same(space, other) for name, other in after)
        if not stays and not _is_ordinary(key, space):
            comparison.lost("appearance", f"{where} lacks the colour space that it had as {key}")
    for key, space in after:
        if any(key == name and matcher.same(one, space) for name, one in before) or _is_ordinary(key, space):
            continue
        if is_ordinary_default(key, space):
            matcher.defines_cmyk = True
        else:
            comparison.lost("appearance", f"{where} has a new colour space as {key}")


def _undrawn_objects(content: Content) -> list[pikepdf.Object]:
    """The XObjects that are neither images nor forms, such as PostScript for a printer."""
    used = (resource.value for resource in content.resources if resource.kind == "/XObject")
    streams = (each for each in used if isinstance(each, pikepdf.Stream))
    return [each for each in streams if each.get("/Subtype") not in ("/Image", "/Form") or "/PS" in each]


def compare_resources(
    comparison: Comparison, matcher: Matcher, source: Content, output: Content, where: str
) -> None:
    """Whatever a used resource holds beside the means to draw it has to be in one of the output's."""
    found: dict[str, list[object]] = {}
    for key, value in _further_entries(matcher, output, side=1):
        found.setdefault(key, []).append(value)
    for key, value in _further_entries(matcher, source, side=0):
        if any(matcher.same(value, other) for other in found.get(key, ())):
            continue
        if not any(matcher.is_carried(resource.value, key, value) for resource in output.resources):
            name = _PROPERTY_OF_KEY.get(key, OTHER_PARTS)
            comparison.lost(name, f"missing or altered: {key} of a resource of {where}")
    if not matcher.same(_undrawn_objects(source), _undrawn_objects(output)):
        comparison.unaccounted(f"missing or altered: an XObject of {where} that viewers do not draw")
    for name, _ in sorted(_inks_of(source) - _inks_of(output)):
        comparison.unaccounted(printable(f"{name} of {where}"))
