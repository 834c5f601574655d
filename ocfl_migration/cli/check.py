"""The command `check`."""

from argparse import Namespace
from collections import Counter

from ..archive.check_results import MigrationCounts, ObjectCheck
from ..reports import text
from ..reports.json import JsonStream
from ..text import counted
from . import options
from .console import Console


def check_command(arguments: Namespace, console: Console) -> bool:
    """Print each object's findings as they come, and then the totals."""
    from ..api.checking import check

    json = JsonStream(console.write)
    counts = Counter[str]()
    junit = None
    if arguments.junit:
        from ..reports.junit import Junit

        junit = Junit()

    def show(checked: ObjectCheck) -> None:
        if not checked.ok:
            counts["failed"] += 1
        elif checked.id:  # a sound storage root is not counted among its objects
            counts["passed"] += 1
        if junit:
            junit.add(checked)
        if arguments.json:
            json.add(checked)
        else:
            console.say(text.checked_lines(checked))

    with options.output_file(arguments.junit, arguments.path) as junit_file:
        result = check(
            arguments.path,
            id=arguments.id,
            owner=arguments.owner,
            digests=not arguments.no_digests,
            strict=arguments.strict,
            verify=arguments.verify,
            sample=arguments.sample,
            seed=arguments.seed,
            older=arguments.older,
            rules=arguments.rules,
            risk=arguments.risk,
            risks=arguments.risks,
            each=show,
            progress=console.progress,
            **options.machine(arguments),
        )
        if junit and junit_file:
            junit.write(junit_file, result.migrations)
    if arguments.json:
        json.close(migrations=result.migrations, ok=result.ok)
    else:
        if result.migrations:
            console.say([_in_words(result.migrations)])
        console.say([f"{counts['passed']:,} passed the check, {counts['failed']:,} did not."])
    return result.ok


def _in_words(counts: MigrationCounts) -> str:
    compared = f"{counted(counts.compared, 'migration')} compared"
    results = f"{counts.passed:,} passed, {counts.failed:,} failed, {counts.unverified:,} unverified"
    others = f"{counts.not_judged:,} could not be judged, {counts.passed_over:,} passed over"
    return f"{compared}: {results}. {others}."
