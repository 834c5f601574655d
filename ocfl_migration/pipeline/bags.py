"""Whether a bag is valid. One that is not is left alone, since new manifests would hide its fault."""

import re
from collections.abc import Iterator, Mapping

from ..links.resolve import Link
from ..packages import Package
from ..tasks.references import Said
from ..text import brief
from .checksums import Checksums
from .content import LogicalFile


class Bag:
    """`files` are those in its folder, and `said` has what was read of the object's documents."""

    def __init__(self, package: Package, files: Mapping[str, LogicalFile], said: Mapping[str, Said]) -> None:
        self._folder = package.folder
        self._files = files
        self._payload = {name: file for name, file in files.items() if package.holds_as_payload(name)}
        tag_files = {name: said[name] for name in files if name in said and "/" not in self._inside(name)}
        self._manifests = {name: each for name, each in tag_files.items() if each.syntax == "bag-manifest"}
        self._infos = {name: each for name, each in tag_files.items() if each.syntax == "bag-info"}
        self._payload_manifests = [
            name for name in self._manifests if not self._inside(name).startswith("tag")
        ]

    def _inside(self, name: str) -> str:
        return name.removeprefix(self._folder)

    def fault(self, checksums: Checksums | None) -> str:
        """The first thing that makes it invalid or incomplete, or "". Only `checksums` reads files."""
        fault = next(self._faults_of_form(), "")
        if checksums and not fault:
            fault = self._wrong_checksums(checksums)
        return fault

    def _faults_of_form(self) -> Iterator[str]:
        if f"{self._folder}fetch.txt" in self._files:
            yield "it has a fetch.txt, so part of its payload lies elsewhere"
        if not self._payload_manifests:
            yield "it has no payload manifest"
        for name, said in self._manifests.items():
            if said.unresolved:
                missing = brief(reference.value.removeprefix("/") for reference in said.unresolved)
                yield f"{name} lists what the bag lacks: {missing}"
            if any(not algorithm for link in said.links for algorithm, _ in link.reference.stated):
                yield f"we cannot compute the checksums of {name}"
        listed = {link.target for name in self._payload_manifests for link in self._manifests[name].links}
        if unlisted := self._payload.keys() - listed:
            yield f"no manifest lists {brief(sorted(unlisted))}"
        is_size_known = not any(file.entry.unfetched for file in self._payload.values())
        actual = f"{sum(file.size for file in self._payload.values())}.{len(self._payload)}"
        for name, said in self._infos.items():
            for stated in (value for reference in said.unresolved for _, value in reference.claimed):
                if not re.fullmatch(r"[0-9]+\.[0-9]+", stated) or (is_size_known and stated != actual):
                    yield f"{name} states the Payload-Oxum {stated}, but the payload has {actual}"

    def _wrong_checksums(self, checksums: Checksums) -> str:
        claims = [
            (name, link.target, algorithm, checksum)
            for name, said in self._manifests.items()
            for link in said.links
            for algorithm, checksum in link.reference.claimed
        ]
        wanted: dict[str, set[str]] = {}
        for _, target, algorithm, _ in claims:
            wanted.setdefault(target, set()).add(algorithm)
        actual = checksums.of_stored(wanted)
        for manifest, target, algorithm, checksum in claims:
            if actual[target].get(algorithm, checksum) != checksum:  # an archived file cannot be checked
                return f"{target} does not have the checksum that {manifest} states"
        return ""

    def oxum_links(self) -> dict[str, list[Link]]:
        """Payload-Oxum changes just when a payload manifest does. So it counts as a statement of those."""
        return {
            name: [
                Link(reference, manifest, anchor=self._folder)
                for reference in said.unresolved
                for manifest in self._payload_manifests
            ]
            for name, said in self._infos.items()
        }
