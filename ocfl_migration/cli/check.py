"""The command `check`."""

from argparse import Namespace
from collections import Counter

from ..reports import text
from ..reports.json import JsonStream
from . import options
from .console import Console


def check_command(arguments: Namespace, console: Console) -> bool:
    from ..api.checking import check
    from ..archive.check_results import ObjectCheck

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
            rules=arguments.rules,
            risk=arguments.risk,
            risks=arguments.risks,
            each=show,
            **options.machine(arguments),
        )
        if junit and junit_file:
            junit.write(junit_file)
    if arguments.json:
        json.close(ok=result.ok)
    else:
        console.say([f"{counts['passed']:,} passed the check, {counts['failed']:,} did not."])
    return result.ok
