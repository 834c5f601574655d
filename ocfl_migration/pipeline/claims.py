"""A checksum that is not the file's is never replaced: it is of another file, or evidence of damage."""

from collections.abc import Collection, Iterable, Mapping

from ..links.checksums import BY_LENGTH
from ..links.reference import SOME_CHECKSUM, Reference
from ..links.resolve import Link
from .checksums import Checksums


def verify_claims(documents: Iterable[list[Link]], changeable: Collection[str], checksums: Checksums) -> None:
    """Settle, in each document's list, the links that claim a checksum. A bag's are judged with the bag."""
    claims = [
        (links, number, link)
        for links in documents
        for number, link in enumerate(links)
        if link.reference.claimed and link.reference.style != "bag-line" and link.target in changeable
    ]
    for rank in range(
        max(map(len, BY_LENGTH.values()))
    ):  # the rarer algorithms only where the usual ones fail
        wanted: dict[str, set[str]] = {}
        for _, _, link in claims:
            wanted.setdefault(link.target, set()).update(_algorithms(link.reference, rank).values())
        actual = checksums.of_stored(wanted)
        unconfirmed = []
        for links, number, link in claims:
            if reference := _confirmed(link.reference, rank, actual[link.target]):
                links[number] = link._replace(reference=reference)
            else:
                unconfirmed.append((links, number, link))
        claims = unconfirmed
    for links, number, link in claims:
        reason = "the checksum or size that it states is not the file's"
        links[number] = link._replace(reference=link.reference._replace(stated=(), needs_same_bytes=reason))


def _algorithms(reference: Reference, rank: int) -> dict[str, str]:
    """For each label of a claimed checksum, the algorithm to try in this round."""
    algorithms = {}
    for label, checksum in reference.claimed:
        candidates = BY_LENGTH[len(checksum)] if label == SOME_CHECKSUM else (label,)
        algorithms[label] = candidates[min(rank, len(candidates) - 1)]
    return algorithms


def _confirmed(reference: Reference, rank: int, actual: Mapping[str, str]) -> Reference | None:
    """The reference with its algorithms known, if all that it claims is true."""
    algorithms = _algorithms(reference, rank)
    if any(actual.get(algorithms[label]) != checksum for label, checksum in reference.claimed):
        return None
    return reference._replace(
        stated=tuple((algorithms.get(label, label), span) for label, span in reference.stated)
    )
