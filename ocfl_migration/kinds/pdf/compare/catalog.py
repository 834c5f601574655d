"""The file around a PDF's pages: its trailer, its catalog and all that hangs from them."""

import pikepdf

from ....verify.comparison import Comparison
from ..carried import PIECE_INFO_KEY
from ..read import elements, is_attachment, is_dictionary, subdictionary
from .bookmarks import compare_bookmarks
from .colours import is_ordinary_profile
from .document import Document, Entries, decoded, tree_entries, tree_nodes
from .entries import compare_entries
from .layers import compare_layers
from .matcher import Matcher
from .storage import compare_envelope

#: The property of each entry of the catalog that has one. Any other belongs to `other parts`.
CATALOG_PROPERTIES = {
    "/AcroForm": "forms",
    "/NeedsRendering": "forms",
    "/Outlines": "bookmarks",
    "/StructTreeRoot": "tags",
    "/OCProperties": "layers",
    "/PageLabels": "page labels",
    "/Collection": "attachments",
    "/AF": "attachments",
    "/DSS": "signatures",
}
#: Those that say how the file is stored.
CATALOG_STRUCTURE = ("/Type", "/Pages", "/Version", "/Extensions")
TRAILER_STRUCTURE = (
    *("/Root", "/Info", "/ID", "/Encrypt", "/Size", "/Prev", "/XRefStm", "/DocChecksum"),
    *("/Type", "/W", "/Index", "/Length", "/Filter", "/DecodeParms"),  # of a cross-reference stream
)
PAGE_TREE_STRUCTURE = (
    "/Type",
    "/Kids",
    "/Count",
    "/Parent",
    "/Resources",
    "/MediaBox",
    "/CropBox",
    "/Rotate",
)
_COMPARED_APART = (
    *("/AcroForm", "/Outlines", "/OCProperties", "/AF", "/Names", "/Dests"),
    *("/Metadata", "/OutputIntents", "/PieceInfo", "/Perms"),
)


def name_trees(document: Document) -> Entries:
    """The catalog's named objects, by their kind. Kinds that have none are left out."""
    trees: Entries = {"/Dests": document.destinations}
    for key, tree in subdictionary(document.pdf.Root, "/Names").items():
        is_tree = is_dictionary(tree) and tree.keys() <= {"/Names", "/Kids", "/Limits", "/Type"}
        trees.setdefault(key, tree_entries(tree) if is_tree else tree)
    return {key: tree for key, tree in trees.items() if not isinstance(tree, dict) or tree}


def _compare_names(comparison: Comparison, matcher: Matcher) -> None:
    before, after = map(name_trees, matcher.sides)
    names = {"/Dests": "links", "/EmbeddedFiles": "attachments"}
    compare_entries(comparison, matcher, before, after, owner="the named objects", names=names)


def _compare_associated_files(comparison: Comparison, matcher: Matcher) -> None:
    """PDF/A-3 lists every attachment in the catalog, so that list may gain those that the source has."""
    before, after = (elements(side.pdf.Root.get("/AF")) for side in matcher.sides)
    if not before and not after:
        return
    attachments = [each for each in matcher.source.dictionaries if is_attachment(each)]
    if not all(any(matcher.same(one, other) for other in after) for one in before):
        comparison.lost("attachments", "missing or altered: a file associated with the document")
    if not all(any(matcher.same(one, other) for one in before + attachments) for other in after):
        comparison.lost("attachments", "added or altered: a file associated with the document")
    comparison.kept("attachments")


def _profiles(intents: list[pikepdf.Object]) -> set[bytes]:
    streams = (intent.get("/DestOutputProfile") for intent in filter(is_dictionary, intents))
    return {decoded(stream) or b"" for stream in streams if isinstance(stream, pikepdf.Stream)}


def _compare_output_intents(comparison: Comparison, matcher: Matcher) -> None:
    """An output intent says what device colours mean. PDF/A wants one, and may not take the source's."""
    before, after = (elements(side.pdf.Root.get("/OutputIntents")) for side in matcher.sides)
    stay = all(any(matcher.same(one, other) for other in after) for one in before)
    if not stay and not matcher.is_carried(matcher.output.pdf.Root, "/OutputIntents", before):
        comparison.unaccounted("missing or altered: /OutputIntents of the catalog")
    source_profiles, output_profiles = _profiles(before), _profiles(after)
    if not all(map(is_ordinary_profile, output_profiles - source_profiles)):
        comparison.lost("appearance", "a new output intent gives the colours another meaning")
    elif source_profiles - output_profiles:
        comparison.changed("appearance", "the output intent has another profile")
    elif before and output_profiles and not source_profiles:
        comparison.changed("appearance", "the output intent names no profile, and an ordinary one is added")


def _compare_private_data(comparison: Comparison, matcher: Matcher) -> None:
    """What we carry is compared where the source has it. What an earlier run carried has to stay."""
    before, after = (subdictionary(side.pdf.Root, "/PieceInfo") for side in matcher.sides)
    compare_entries(
        comparison, matcher, before, after, owner="the catalog's /PieceInfo", skip=(PIECE_INFO_KEY,)
    )
    earlier = before.get(PIECE_INFO_KEY)
    if earlier is None or matcher.same(earlier, after.get(PIECE_INFO_KEY)):
        return
    if not matcher.is_carried(after, PIECE_INFO_KEY, earlier):
        comparison.unaccounted(f"missing or altered: {PIECE_INFO_KEY} of the catalog's /PieceInfo")


def _page_tree_extras(document: Document) -> Entries:
    """Whatever the inner nodes of the page tree hold beside the tree."""
    extras: dict[str, list[object]] = {}
    for node in tree_nodes(document.pdf.Root.get("/Pages")):
        if "/Kids" in node:
            for key, value in node.items():
                if key not in PAGE_TREE_STRUCTURE:
                    extras.setdefault(key, []).append(value)
    return dict(extras)


def signature_count(document: Document) -> int:
    """How many vouch for the document; one that only unlocks features of a viewer is none."""
    usage_rights = subdictionary(document.pdf.Root, "/Perms").get("/UR3")
    signatures = [each for each in document.dictionaries if "/ByteRange" in each and "/Contents" in each]
    return sum(signature != usage_rights for signature in signatures)


def _compare_protection(comparison: Comparison, matcher: Matcher) -> None:
    source, output = matcher.sides
    if count := signature_count(source):
        comparison.lost("signatures", f"{count} would no longer match the file")
    before, after = (subdictionary(side.pdf.Root, "/Perms") for side in matcher.sides)
    if "/UR3" in before and "/UR3" not in after:
        comparison.left_out("usage rights", "they hold only for the old bytes")
    compare_entries(comparison, matcher, before, after, owner="/Perms", name="signatures", skip=("/UR3",))
    if source.pdf.is_encrypted and not output.pdf.is_encrypted:
        comparison.changed("encryption", "removed, with the restrictions on its use")
    elif output.pdf.is_encrypted and not (source.pdf.is_encrypted and source.pdf.allow == output.pdf.allow):
        comparison.lost("encryption", "the output has restrictions of its own")


def compare_catalog(comparison: Comparison, matcher: Matcher) -> None:
    """Compare everything but the pages, the form and the metadata."""
    source, output = matcher.sides
    names = CATALOG_PROPERTIES | {"/MarkInfo": "tags", "/Lang": "metadata"}
    skip = CATALOG_STRUCTURE + _COMPARED_APART
    compare_entries(
        comparison, matcher, source.pdf.Root, output.pdf.Root, owner="the catalog", names=names, skip=skip
    )
    compare_entries(
        comparison,
        matcher,
        source.pdf.trailer,
        output.pdf.trailer,
        owner="the trailer",
        skip=TRAILER_STRUCTURE,
    )
    compare_entries(comparison, matcher, *map(_page_tree_extras, matcher.sides), owner="the page tree")
    compare_bookmarks(comparison, matcher)
    _compare_names(comparison, matcher)
    _compare_associated_files(comparison, matcher)
    compare_layers(comparison, matcher)
    _compare_output_intents(comparison, matcher)
    _compare_private_data(comparison, matcher)
    _compare_protection(comparison, matcher)
    compare_envelope(comparison, source, output)
