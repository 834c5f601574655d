"""What a PDF has beside the content of its pages, for outputs whose pages are not its pages one for one."""

from collections import defaultdict

from ....text import printable
from ....verify.comparison import OTHER_PARTS
from ..envelope import envelope_of
from ..read import is_attachment, text_of
from .annotations import annotations_of
from .bookmarks import bookmarks
from .catalog import CATALOG_PROPERTIES, CATALOG_STRUCTURE, TRAILER_STRUCTURE, name_trees, signature_count
from .document import Document, Entries
from .entries import is_script
from .forms import fields_of, full_name
from .metadata import is_file_property, metadata_of, short_name
from .pages import PAGE_CONTENT, PAGE_PROPERTIES

#: Entries of the catalog and of pages that tell a viewer or a printer how to handle this very file.
_VIEWER_SETTINGS = (
    *("/PageMode", "/PageLayout", "/ViewerPreferences", "/OpenAction", "/OutputIntents", "/MarkInfo", "/URI"),
    *("/Lang", "/Perms", "/Tabs", "/Trans", "/Dur", "/PZ", "/Thumb", "/StructParents", "/LastModified"),
)
#: Those whose content is listed item by item, or only serves what is.
_LISTED_APART = ("/Outlines", "/Names", "/Dests", "/Metadata", "/AF")


def _list_entries(
    items: dict[str, list[str]], document: Document, entries: Entries, skip: tuple[str, ...]
) -> None:
    for key, value in entries.items():
        if is_script(key, value):
            items["scripts"].append(key)
        elif key == "/AcroForm":
            items["forms"] += document.entries(value).keys() & {"/XFA"}
        elif key not in skip + _VIEWER_SETTINGS + _LISTED_APART:
            items[(CATALOG_PROPERTIES | PAGE_PROPERTIES).get(key, OTHER_PARTS)].append(printable(key))


def inventory(document: Document) -> dict[str, list[str]]:
    """By property, some words for each item."""
    items: defaultdict[str, list[str]] = defaultdict(list)
    _list_entries(items, document, document.entries(document.pdf.Root), CATALOG_STRUCTURE)
    _list_entries(items, document, document.entries(document.pdf.trailer), TRAILER_STRUCTURE)
    _list_entries(items, document, name_trees(document), ("/EmbeddedFiles",))
    for page in document.pages:
        _list_entries(items, document, document.entries(page), PAGE_CONTENT)
    for annotation in annotations_of(document):
        items[annotation.property_name].append(str(annotation))
    fields = (field for field in fields_of(document).values() if field.get("/Subtype") != "/Widget")
    items["forms"] += [printable(full_name(field)) for field in fields]
    items["bookmarks"] += [printable(text_of(each.dictionary.get("/Title"))) for each in bookmarks(document)]
    attachments = filter(is_attachment, document.dictionaries)
    items["attachments"] += {printable(text_of(document.entries(each)["/UF"])) for each in attachments}
    items["signatures"] += ["a signature"] * signature_count(document)
    items["metadata"] += [short_name(key) for key in metadata_of(document) if not is_file_property(key)]
    items[OTHER_PARTS] += [
        f"{len(data):,} bytes around the document" for data in envelope_of(document.path) if data
    ]
    return {name: listed for name, listed in items.items() if listed}
