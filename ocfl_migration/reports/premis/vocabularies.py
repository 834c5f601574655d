"""The terms that we take from the Library of Congress's preservation vocabularies, with their URIs."""

from functools import cache

from ..markup import Markup, element

_BASE = "http://id.loc.gov/vocabulary/preservation"

#: By PREMIS element: its vocabulary, and the code of each term.
_VOCABULARIES = {
    "eventType": (
        "eventType",
        {
            "deaccession": "dea",
            "format identification": "for",
            "migration": "mig",
            "modification": "mod",
            "validation": "val",
        },
    ),
    "eventOutcome": ("eventOutcome", {"fail": "fai", "success": "suc", "warning": "war"}),
    "linkingAgentRole": (
        "eventRelatedAgentRole",
        {"authorizer": "aut", "executing program": "exe", "implementer": "imp"},
    ),
    "linkingObjectRole": ("eventRelatedObjectRole", {"outcome": "out", "source": "sou"}),
    "agentType": ("agentType", {"person": "per", "software": "sof"}),
    "relationshipType": (
        "relationshipType",
        {"derivation": "der", "replacement": "rep", "structural": "str"},
    ),
    "relationshipSubType": (
        "relationshipSubType",
        {
            "has source": "hss",
            "includes": "inc",
            "is included in": "isi",
            "is represented by": "isr",
            "is source of": "iso",
            "is superseded by": "iss",
            "represents": "rep",
            "supersedes": "sup",
        },
    ),
    "messageDigestAlgorithm": ("cryptographicHashFunctions", {"SHA-256": "sha256", "SHA-512": "sha512"}),
}


@cache
def term(tag: str, label: str) -> Markup:
    """An element whose text is a term of its vocabulary."""
    vocabulary, codes = _VOCABULARIES[tag]
    return element(tag, label, valueURI=f"{_BASE}/{vocabulary}/{codes[label]}")
