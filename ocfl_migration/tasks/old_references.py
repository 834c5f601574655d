"""An XML output as it was when it was judged: a run rewrites its references only after that."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..limits import Limits
from ..links.reference import Reference, Span
from ..links.rewrite import as_utf8, escaped, replace_spans
from ..links.scan import scan


def restore_references(
    output: Path,
    source: Path,
    rewritten: Sequence[tuple[str, str]],
    options: Mapping[str, Any],
    limits: Limits,
) -> None:
    """Give a scratch copy its old references back, each with what the source states of its file."""
    in_output = scan(output, "xml", options, limits)
    in_source = scan(source, "xml", options, limits)
    old_texts = dict(_old_texts(in_output, in_source, as_utf8(source.read_bytes()), rewritten))
    output.write_bytes(replace_spans(output.read_bytes(), old_texts))


def _old_texts(
    in_output: Sequence[Reference],
    in_source: Sequence[Reference],
    source_text: bytes,
    rewritten: Sequence[tuple[str, str]],
) -> Iterator[tuple[Span, str]]:
    new_value = dict(rewritten)
    old_value = {new: old for old, new in rewritten}
    # Two spellings may have become one. Then only their order tells which was where.
    waiting: dict[str, list[Reference]] = {}
    for reference in reversed(in_source):
        if reference.span:
            waiting.setdefault(new_value.get(reference.value, reference.value), []).append(reference)
    for reference in in_output:
        if not reference.span or reference.value not in old_value:
            continue
        if not waiting.get(reference.value):  # in the source it was mere text
            yield reference.span, escaped(old_value[reference.value])
            continue
        old = waiting[reference.value].pop()
        yield reference.span, escaped(old.value)
        stated = {label: source_text[start:end].decode() for label, (start, end) in old.stated}
        yield from ((span, stated[label]) for label, span in reference.stated if label in stated)
