"""The task that finds out what a new version needs to know of files that no converter has made."""

from collections.abc import Sequence
from pathlib import Path

from ..store.digests import digest_content
from ..text import suffix
from .conversion import ConversionContext, OutputFile
from .identify import identify_file


def describe(paths: Sequence[Path], context: ConversionContext) -> list[OutputFile]:
    """Their digests and their index lines."""
    files = []
    for path in paths:
        digests = digest_content(path, context.algorithms)
        identification = identify_file(path, context.actions, context.limits)
        files.append(OutputFile(str(path), suffix(path.name), digests, identification))
    return files
