"""Converting and judging single files in the test's own process, which is quicker than through an object."""

import time

from ocfl_migration import Comparison, File, Limits, RefusedError, Request
from ocfl_migration.kinds.catalogue import CONVERTERS, group_of
from ocfl_migration.kinds.verdict import verify
from ocfl_migration.tasks.identify import identify_file
from ocfl_migration.verify.comparison import Verdict

SECONDS = 300


def identified(path):
    entry = identify_file(path, (), Limits()).entry
    return File(path, path.name, entry.pronom, entry.mimetype)


def converted(source, name, **options):
    """The path of what a built-in converter makes of a file. It lies in a new folder beside the source."""
    converter, file = CONVERTERS[name], identified(source)
    extension = converter.extensions.get(group_of(file.pronom), converter.extension)
    destination = source.parent / f"{source.name}-{name}" / f"output.{extension}"
    destination.parent.mkdir(exist_ok=True)
    converter.convert(Request((file,), destination, options, time.monotonic() + SECONDS, Limits()))
    return destination


def judged(source, output, allow_loss=(), **options):
    """The verdict on an output, as if a user's command had made it. `options` are a rule's `verify`."""
    files = (identified(source),), (identified(output),)
    try:
        return verify(Comparison(*files, options, Limits(), time.monotonic() + SECONDS), allow_loss)
    except RefusedError as error:
        return Verdict(False, "unchecked", "", (), str(error), error.code)


def found(verdict, status):
    """The detail of each property that has this status, by its name."""
    return {item.name: item.detail for item in verdict.properties if item.status == status}
