"""One function for each command. Each says whether all went well, and imports only what it needs."""

import logging
import os
from argparse import Namespace
from collections.abc import Callable

from ..errors import UsageError
from ..reports import text
from ..reports.json import dumps
from . import options
from .check import check_command
from .console import Console, utf8_stdout
from .index import index_command
from .undo import undo_command

log = logging.getLogger(__name__)


def _plan(arguments: Namespace, console: Console) -> bool:
    from ..api.running import plan
    from ..risks.levels import load_risks
    from ..risks.survey import Survey
    from .listing import Listing

    listing = Listing(arguments, console, Survey(load_risks(arguments.risks)))
    result = plan(
        arguments.path,
        arguments.rules or "default",
        id=arguments.id,
        owner=arguments.owner,
        redo=arguments.redo,
        extensions=arguments.extensions,
        ledger=options.existing_ledger(arguments),
        each=listing.add,
        progress=console.progress,
        **options.machine(arguments),
    )
    listing.close(result)
    return result.ok


def _run(arguments: Namespace, console: Console) -> bool:
    from ..api.running import migrate
    from .listing import Listing

    listing = Listing(arguments, console)
    ledger = options.ledger(arguments)
    with options.executor(arguments) as executor:
        result = migrate(
            arguments.path,
            arguments.rules,
            id=arguments.id,
            owner=arguments.owner,
            redo=arguments.redo,
            ledger=ledger,
            failed=arguments.failed if ledger else None,  # without a ledger there is nothing to skip
            executor=executor,
            each=listing.add,
            progress=console.progress,
            **options.writing(arguments),
            **options.machine(arguments),
        )
    listing.close(result)
    return result.ok


def _trial(arguments: Namespace, console: Console) -> bool:
    from ..advice.evidence import passed_rules
    from ..api.advising import trial
    from ..reports.html.trial import write_trial_html
    from ..reports.trial_text import trial_lines
    from ..risks.levels import load_risks
    from ..rules.load.rule_sets import load_rules
    from ..workers.cores import all_cores

    rules = load_rules(arguments.rules or "default")
    risks = load_risks(arguments.risks)
    if arguments.write_rules and os.path.exists(arguments.write_rules):
        raise UsageError(f"{arguments.write_rules} exists. Name a new file for the rules.")
    with (
        options.output_file(arguments.html, arguments.path) as page,
        options.output_file(arguments.write_rules, arguments.path) as rule_file,
    ):
        result = trial(
            arguments.path,
            rules,
            sample=arguments.sample,
            seed=arguments.seed,
            keep=arguments.keep,
            pictures=page is not None,
            id=arguments.id,
            owner=arguments.owner,
            extensions=arguments.extensions,
            ledger=options.ledger(arguments),
            progress=console.progress,
            **options.machine(arguments),
        )
        if page:
            write_trial_html(result, risks, page)
        if rule_file:
            rule_file.write(passed_rules(result, rules))
    if rule_file and not os.path.getsize(arguments.write_rules):
        os.unlink(arguments.write_rules)
        log.warning("no route passed all of its files, so %s was not written", arguments.write_rules)
    console.say([dumps(result)] if arguments.json else trial_lines(result, all_cores(arguments.jobs)))
    return result.ok


def _report(arguments: Namespace, console: Console) -> bool:
    from ..api.reporting import report

    result = report(
        arguments.path,
        utf8_stdout() if arguments.output in (None, "", "-") else arguments.output,
        format=arguments.format,
        id=arguments.id,
        owner=arguments.owner,
        rules=arguments.rules or "default",
        risks=arguments.risks,
        verify=arguments.verify,
        ledger=arguments.ledger or options.existing_ledger(arguments),
        progress=console.progress,
        **options.machine(arguments),
    )
    for location, error in result.errors.items():
        log.warning("%s could not be read: %s", location, error)
    return result.ok


def _adopt(arguments: Namespace, console: Console) -> bool:
    from ..api.adopting import adopt

    result = adopt(
        arguments.path,
        arguments.name,
        arguments.file,
        id=arguments.id,
        owner=arguments.owner,
        allow_loss=arguments.allow_loss or (),
        note=arguments.note,
        strategy=arguments.strategy,
        **options.writing(arguments),
        **options.machine(arguments),
    )
    (adopted,) = result.objects
    if arguments.json:
        console.say([dumps({"objects": result.objects, "counts": result.counts, "ok": result.ok})])
    else:
        console.say(text.object_lines(adopted, adopted.files))
    return result.ok


def _rules(arguments: Namespace, console: Console) -> bool:
    from ..kinds.catalogue import RULE_SETS
    from ..reports.rules import rule_lines
    from ..rules.describe import describe
    from ..rules.load.rule_sets import DEFAULT_SETS, load_rules

    descriptions = [describe(rule) for rule in load_rules(arguments.rules or "default")]
    if arguments.json:
        console.say([dumps({"rules": descriptions})])
        return True
    for description in descriptions:
        console.say(rule_lines(description))
    if not arguments.rules:
        console.say(["", f"Built-in sets: {', '.join(RULE_SETS)}."])
        console.say([f"default is {', '.join(DEFAULT_SETS)}. all is every set, and grows with new releases."])
    return True


def _advise(arguments: Namespace, console: Console) -> bool:
    from ..api.advising import advise

    rankings = advise(
        *arguments.formats,
        weights=options.numbers_by_name(arguments.weight, "--weight"),
        ledger=options.ledger(arguments),
        rules=arguments.rules or "default",
        risks=arguments.risks,
    )
    console.say([dumps({"rankings": rankings})] if arguments.json else text.advice_lines(rankings))
    return True


def _serve(arguments: Namespace, console: Console) -> bool:
    from ..service import serve

    serve(
        arguments.rules or "default",
        host=arguments.host,
        port=arguments.port,
        max_upload=arguments.max_upload,
        started=lambda url: console.say([f"Serving at {url}"]),
        **options.machine(arguments),
    )
    return True


COMMANDS: dict[str, Callable[[Namespace, Console], bool]] = {
    "plan": _plan,
    "trial": _trial,
    "run": _run,
    "index": index_command,
    "check": check_command,
    "undo": undo_command,
    "adopt": _adopt,
    "report": _report,
    "rules": _rules,
    "advise": _advise,
    "serve": _serve,
}
#: Their work is more than what they print, so they finish it even if nobody reads along.
OUTLAST_STDOUT = ("run", "index", "check", "trial", "undo", "adopt", "serve")
