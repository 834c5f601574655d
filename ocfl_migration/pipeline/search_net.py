"""From the names and checksums that the search has found, to links that hold their files in place."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from ..lazy import lazy
from ..links.checksums import BY_LENGTH
from ..links.reference import Reference
from ..links.resolve import Link
from ..links.search import key_of
from ..tasks.references import Said
from .checksums import Checksums

_NAMED = Reference("", fixed="it has the name, in a place that we cannot rewrite", style="mention")
_NAMED_AS_OWNER_DOES = Reference(
    "", style="mention", needs_same_format="it has the file's name, which would change"
)
_HASHED = Reference(
    "", style="mention", needs_same_bytes="it has the checksum, in a place that we cannot rewrite"
)


class Net:
    """`file_names` has what its owner calls each path of the state.

    `moving` are the paths that may leave the state, and `changeable` all that may get other bytes.
    """

    def __init__(
        self,
        file_names: Mapping[str, str],
        moving: Collection[str],
        changeable: Collection[str],
        checksums: Checksums,
    ) -> None:
        self._file_names = file_names
        self._moving = moving
        self._changeable = changeable
        self._checksums = checksums
        self._by_checksum: dict[int, dict[str, list[str]]] = {}

    @lazy
    def _by_key(self) -> dict[str, list[Link]]:
        links: dict[str, list[Link]] = {}
        for path, file_name in self._file_names.items():
            links.setdefault(key_of(path), []).append(Link(_NAMED, path))
            if file_name != path:
                links.setdefault(key_of(file_name), []).append(Link(_NAMED_AS_OWNER_DOES, path))
        return links

    def _having(self, checksum: str) -> list[str]:
        """Files are hashed only by the algorithms whose checksums some text seems to hold."""
        if len(checksum) not in self._by_checksum:
            algorithm = BY_LENGTH[len(checksum)][0]
            paths = self._by_checksum[len(checksum)] = {}
            for path, known in self._checksums.of_stored(
                dict.fromkeys(self._changeable, (algorithm,))
            ).items():
                paths.setdefault(known.get(algorithm, ""), []).append(path)
        return self._by_checksum[len(checksum)].get(checksum, [])

    def links(self, names: Iterable[str], checksums: Iterable[str]) -> Iterator[Link]:
        """For what was found in one text."""
        yield from (link for key in names for link in self._by_key[key])
        yield from (Link(_HASHED, path) for checksum in checksums for path in self._having(checksum))

    def links_of_state(self, said: Mapping[str, Said]) -> dict[str, list[Link]]:
        """By document. One that stays is enough to hold a file, so the next that names it gets no link.

        Else a thousand folders that each have an `image.bmp`, and a text that names it, would make a million.
        """
        held: set[str] = set()
        links = {}
        for document, each in said.items():
            names = set(each.names)
            if document not in self._moving:
                names -= held
                held |= names
            links[document] = [
                link for link in self.links(sorted(names), each.checksums) if link.target != document
            ]
        return links
