"""Finding out what the new outputs say about other files."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..errors import MigrationError
from ..links.resolve import Link
from ..records.read import Records
from ..tasks.conversion import OutputFile
from ..tasks.references import Said
from .documents import DocumentReader, by_its_format, may_be_text
from .former_names import FormerNames
from .jobs import Job, JobResult, Plan


class OutputLinks(NamedTuple):
    """What one output says of other files."""

    #: The logical path that its references were written for.
    written_as: str
    links: list[Link]
    #: For those of their targets that are no longer as its source knew them: what stands for each, or "".
    led_to: Mapping[str, str]


class _Text(NamedTuple):
    """An output that may be text, for one of its source's names."""

    job: Job
    source: str
    file: OutputFile


class OutputLinkFinder:
    """`reader` reads for the head state, and `links_in` gives the links in what a text says."""

    def __init__(
        self,
        records: Records,
        plan: Plan,
        reader: DocumentReader,
        links_in: Callable[[Said | MigrationError], list[Link]],
    ) -> None:
        self._records = records
        self._plan = plan
        self._reader = reader
        self._links_in = links_in

    def find(self, results: Mapping[Job, JobResult]) -> Iterator[tuple[tuple[str, str], OutputLinks]]:
        """Each by its output's path in scratch space and its source's logical path."""
        texts = [
            _Text(job, source, file)
            for job, result in results.items()
            for conversion in result.conversions
            for file in conversion.files
            for source in job.names
            if may_be_text(file.entry) and not result.error
        ]
        if not texts:
            return
        # The lines count too, since a correction may have taken the very place of its earlier output.
        converted_before = {pair["source"] for line in self._plan.earlier.graph.lines for pair in line.names}
        converted_before.update(source for job in results for source in job.earlier_outputs)
        yield from self._read([text for text in texts if text.source not in converted_before], None)
        if again := [text for text in texts if text.source in converted_before]:
            yield from self._read(again, FormerNames(self._records, self._plan.earlier.succession))

    def _read(
        self, texts: Sequence[_Text], former: FormerNames | None
    ) -> Iterator[tuple[tuple[str, str], OutputLinks]]:
        reader = self._reader.with_former(former.successors) if former else self._reader
        readings = []
        for job, source, file in texts:
            earlier_outputs = job.earlier_outputs.get(source, [])
            name = (
                former.written_as(job.sources[0].content_path, source, earlier_outputs) if former else source
            )
            readings.append((by_its_format(name, file.path, file.entry), file))
        for text, (document, _), said in zip(texts, readings, reader.read(readings), strict=True):
            links = self._links_in(said)
            led_to = former.targets_of(links) if former else {}
            links = [link for link in links if link.target in self._plan.files or link.target in led_to]
            yield (text.file.path, text.source), OutputLinks(document.name, links, led_to)
