"""The logical paths of lines that state none, as gocfl's do. The states tell them.

Equal bytes are stored once. So the lines of a command that wrote many empty or equal files all have one
`path`, and only the names say which file was made from which source.
"""

import posixpath
from collections.abc import Iterator, Sequence

from ..store.digests import digest
from ..store.inventory import Inventory
from ..text import suffix, without_extension
from .lines import StoredNames
from .model import Migration
from .names import in_its_folder, lies_in_its_folder, most_similar


def says_nothing(inventory: Inventory, line: Migration) -> bool:
    """Whether another file may well have an output's bytes without being its copy."""
    own: str = inventory.digest_of[line.path]
    return own == inventory.digest_of[line.source] or own.lower() == digest(b"", inventory.algorithm)


def source_names(inventory: Inventory, source: str, before: str, version: str) -> list[str]:
    """What some content was called when `version` took it for a source. gocfl also migrates while it adds."""
    own = inventory.digest_of.get(source, "")
    for each in (before, version):
        if names := inventory.state_of(each).get(own):
            # An output that is a mere copy has these bytes too, but not the extension.
            return [name for name in names if suffix(name) == suffix(source)] or names
    return inventory.names_of(own) or [source.split("/", 2)[-1]]


def guess_names(
    inventory: Inventory, lines: Sequence[Migration], before: str
) -> Iterator[tuple[Migration, StoredNames]]:
    """For the lines of one version whose outputs have the same bytes. A name in doubt gets no line."""
    version, own = lines[0].version, inventory.digest_of[lines[0].path]
    sources = {name: line for line in lines for name in source_names(inventory, line.source, before, version)}
    older = set(inventory.state_of(before).get(own, ())) if before != version else set()
    moved = set(map(in_its_folder, sources))
    by_sign = _by_sign(list(sources))
    is_of_one_source = len({inventory.digest_of[line.source] for line in lines}) == 1
    for name in inventory.state_of(version).get(own, ()):
        if name in older or name in moved or (name in sources and says_nothing(inventory, sources[name])):
            continue
        source = next((by_sign[sign] for sign in _signs_of_output(name) if by_sign.get(sign)), "")
        if not source and is_of_one_source and not says_nothing(inventory, lines[0]):
            source = most_similar(name, sources)
        if not source and lines[0].path.endswith(f"/{name}"):  # the first line has stored the bytes
            source = source_names(inventory, lines[0].source, before, version)[0]
        if source:
            yield sources[source], StoredNames(source=source, target=name)


def _by_sign(sources: Sequence[str]) -> dict[str, str]:
    """Each source by what an output's name may repeat of it; "" where several share that."""
    found: dict[str, str] = {}
    for name in sources:
        folder, file_name = posixpath.split(name)
        signs = {name, without_extension(name), f"*/{without_extension(file_name)}"}
        if lies_in_its_folder(name):
            signs.add(folder)
        for sign in signs:
            found[sign] = "" if sign in found else name
    return found


def _signs_of_output(name: str) -> list[str]:
    """The surest first: the source's own path, that with another extension, its folder, its stem anywhere."""
    stem = without_extension(name)
    file_stem = posixpath.basename(stem)
    return [name, stem, without_extension(stem), posixpath.dirname(name), f"*/{file_stem}"]
