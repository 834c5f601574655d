"""An output that says it is PDF/X or PDF/E. Nothing here validates those, but a new breach can be seen."""

from collections.abc import Iterator

from ....text import printable
from ....verify.comparison import Comparison
from ..claims import EXCHANGE_INTENTS, exchange_standard
from ..read import elements, is_dictionary
from .document import Document

#: PDF/X-1a and PDF/X-3 rest on PDF 1.3 or 1.4, and the others of PDF 1 on 1.6.
_EARLY_STANDARDS = ("PDF/X-1", "PDF/X-2", "PDF/X-3")
_DEFAULT_SPACES = {"/DefaultGray", "/DefaultRGB", "/DefaultCMYK"}


def _breaches(document: Document, standard: str) -> Iterator[str]:
    intents = filter(is_dictionary, elements(document.pdf.Root.get("/OutputIntents")))
    if not any(intent.get("/S") in EXCHANGE_INTENTS for intent in intents):
        yield "lacks its output intent"
    newest = "1.4" if standard.startswith(_EARLY_STANDARDS) else "2.0" if "X-6" in standard else "1.6"
    if document.pdf.pdf_version > newest:
        yield f"is newer than PDF {newest}"
    if standard.startswith("PDF/X-1") and any(
        _DEFAULT_SPACES & each.keys() for each in document.dictionaries
    ):
        yield "gives device colours a profile"


def compare_claims(comparison: Comparison, source: Document, output: Document) -> None:
    """A claim that has become false is altered metadata, although its words are the same."""
    standard = exchange_standard(output.pdf)
    if not standard:
        return
    known = set(_breaches(source, standard))
    for breach in _breaches(output, standard):
        if breach not in known:
            comparison.lost("metadata", printable(f"the output says that it is {standard}, and {breach}"))
