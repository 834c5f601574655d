"""A PDF's layers, which it calls optional content groups."""

from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest

import pikepdf

from ....text import brief
from ....verify.comparison import Comparison
from ..read import elements, is_dictionary, reachable, subdictionary, text_of
from .content import content_of
from .document import Document, Entries, Reference
from .entries import compare_entries
from .matcher import Matcher

_STATES = ("/ON", "/OFF")
_EVENTS = ("View", "Print", "Export")


def label_layers(document: Document) -> None:
    """A layer is known by its name, and by its turn among the layers of that name."""
    turns: Counter[str] = Counter()
    for layer in filter(is_dictionary, _layers(document)):
        name = text_of(layer.get("/Name"))
        turns[name] += 1
        if layer.is_indirect:
            document.labels.setdefault(layer.objgen, ("layer", name, turns[name]))


def _layers(document: Document) -> list[pikepdf.Object]:
    return elements(subdictionary(document.pdf.Root, "/OCProperties").get("/OCGs"))


def _marked_layers(document: Document) -> Iterator[object]:
    """What each mark in any content, and each image, form and annotation, names as its layer."""
    streams = [each for each in document.dictionaries if isinstance(each, pikepdf.Stream) and "/BBox" in each]
    for font in document.dictionaries:
        streams += [
            each for _, each in subdictionary(font, "/CharProcs").items() if isinstance(each, pikepdf.Stream)
        ]
    for owner in (*document.pages, *streams):
        yield from (mark.properties for mark in content_of(owner).marks if mark.tag == "/OC")
    yield from (each["/OC"] for each in document.dictionaries if "/OC" in each)


def _empty_layers(document: Document) -> set[Reference]:
    """Those to which nothing belongs. TCPDF writes one for printing and one for viewing into every file."""
    empty = {layer.objgen for layer in filter(is_dictionary, _layers(document))}
    for marked in _marked_layers(document):
        if not is_dictionary(marked):  # it may be any of them
            return set()
        empty -= {each.objgen for each in reachable(marked)}
    return empty


def _switches_nothing(configuration: Entries, empty: set[Reference]) -> bool:
    """Whether viewing, printing and exporting leave each layer that is not empty as it is anyway."""
    on, off = (
        {layer.objgen for layer in filter(is_dictionary, elements(configuration.get(key)))} for key in _STATES
    )
    starts_on = configuration.get("/BaseState") != pikepdf.Name.OFF
    for application in filter(is_dictionary, elements(configuration.get("/AS"))):
        for layer in filter(is_dictionary, elements(application.get("/OCGs"))):
            if layer.objgen in empty:
                continue
            is_on = layer.objgen in on or (starts_on and layer.objgen not in off)
            for category in map(text_of, elements(application.get("/Category"))):
                usage = subdictionary(subdictionary(layer, "/Usage"), f"/{category}")
                state = usage.get(f"/{category}State")
                if category not in _EVENTS or state not in (None, "/ON" if is_on else "/OFF"):
                    return False
    return True


def _compare_configuration(comparison: Comparison, matcher: Matcher, before: object, after: object) -> None:
    """PDF/A wants each configuration named, with every layer in its order and none switched by use."""
    one, other = matcher.source.entries(before), matcher.output.entries(after)
    skip = [] if text_of(one.get("/Name")) else ["/Name"]
    is_gone = "/AS" in one and "/AS" not in other
    is_idle = is_gone and _switches_nothing(one, _empty_layers(matcher.source))
    if is_idle and matcher.is_carried(after, "/AS", one["/AS"]):
        skip.append("/AS")
    order = elements(other.get("/Order"))
    listed = len(elements(one.get("/Order")))
    if all(matcher.output.label(layer) for layer in order[listed:]):
        other["/Order"] = order[:listed]
    owner = "a configuration of layers"
    compare_entries(comparison, matcher, one, other, owner=owner, name="layers", skip=skip)


def compare_layers(comparison: Comparison, matcher: Matcher) -> None:
    """Compare the layers, and the configurations that switch and order them."""
    before, after = ({side.label(layer): layer for layer in _layers(side)} for side in matcher.sides)
    if before.keys() != after.keys():
        names = (
            text_of(layer.get("/Name")) for label, layer in before.items() if label and label not in after
        )
        comparison.lost("layers", f"missing or added: {brief(names) or 'a layer'}")
        return
    if not before:
        return
    for label, layer in before.items():
        compare_entries(comparison, matcher, layer, after[label], owner="a layer", name="layers")
    one, other = (subdictionary(side.pdf.Root, "/OCProperties") for side in matcher.sides)
    skip = ("/OCGs", "/D", "/Configs")
    compare_entries(comparison, matcher, one, other, owner="the layers", name="layers", skip=skip)
    configurations = ([each.get("/D"), *elements(each.get("/Configs"))] for each in (one, other))
    for pair in zip_longest(*configurations):
        _compare_configuration(comparison, matcher, *pair)
    comparison.kept("layers", str(len(before)))
