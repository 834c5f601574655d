"""One function for each command. Each says whether all went well, and imports only what it needs."""

from __future__ import annotations

import logging
import os
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from ..codes import ReasonCode
from ..errors import UsageError
from ..reports import text
from ..reports.json import JsonStream, dumps
from .support import Console, ledger_path, output, pairs, session, utf8_stdout

if TYPE_CHECKING:
    from ..results import ObjectCheck, ObjectResult, Result
    from ..risks.survey import Survey

log = logging.getLogger(__name__)


def _objects(
    arguments: Namespace, call: Callable[..., Result], *rules: Any, survey: Survey | None = None
) -> bool:
    out, skipped = JsonStream(sys.stdout.write), Counter[str]()

    def each(result: ObjectResult) -> None:
        if survey:
            survey.add(result.files)
        if arguments.json:
            out.add(result)
            return
        console.say(text.object_lines(result, arguments.verbose))
        for file in () if arguments.verbose else result.files:
            if file.outcome == "skipped" and not file.in_doubt:
                skipped["no rule for the format" if file.code == ReasonCode.NO_RULE else file.reason] += 1

    with session(arguments) as (console, options):
        result = call(arguments.path, *rules, each=each, **options)
    if arguments.json:
        out.close(counts=result.counts, ok=result.ok, **({"formats": survey.rows} if survey else {}))
    else:
        console.say(["", *text.survey_lines(survey), ""] if survey and survey.rows else [])
        console.say(text.summary_lines(result.counts, skipped))
    return result.ok


def run(arguments: Namespace) -> bool:
    from ..api import running

    return _objects(arguments, running.migrate, arguments.rules)


def index(arguments: Namespace) -> bool:
    from ..api import running

    return _objects(arguments, running.index)


def plan(arguments: Namespace) -> bool:
    from ..api import running
    from ..risks.levels import load_risks
    from ..risks.survey import Survey

    return _objects(
        arguments, running.plan, arguments.rules or "default", survey=Survey(load_risks(arguments.risks))
    )


def check(arguments: Namespace) -> bool:
    from ..api import checking

    out, junit, counts = JsonStream(sys.stdout.write), None, Counter[bool]()
    if arguments.junit:
        from ..reports.junit import Junit

        junit = Junit()

    def each(checked: ObjectCheck) -> None:
        counts[checked.ok] += bool(checked.id) or not checked.ok
        if junit:
            junit.add(checked)
        if arguments.json:
            out.add(checked)
        else:
            console.say(text.checked_lines(checked))

    with session(arguments) as (console, options), output(arguments.junit, arguments.path) as stream:
        policy = {name: getattr(arguments, name) for name in ("strict", "rules", "risk", "risks")}
        del options["progress"]
        result = checking.check(
            arguments.path, digests=not arguments.no_digests, each=each, **policy, **options
        )
        if junit:
            junit.write(stream)
    if arguments.json:
        out.close(ok=result.ok)
    else:
        console.say([f"{counts[True]:,} passed the check, {counts[False]:,} did not."])
    return result.ok


def trial(arguments: Namespace) -> bool:
    from ..advice.evidence import passed_rules
    from ..api import advising
    from ..reports.html.trial import write_trial_html
    from ..risks.levels import load_risks
    from ..rules.load.rule_sets import load_rules
    from ..workers.cores import all_cores

    loaded, risks = load_rules(arguments.rules or "default"), load_risks(arguments.risks)
    if arguments.write_rules and os.path.exists(arguments.write_rules):
        raise UsageError(f"{arguments.write_rules} exists. Name a new file for the rules.")
    with ExitStack() as stack:
        console, options = stack.enter_context(session(arguments))
        page, passed = (
            path and stack.enter_context(output(path, arguments.path))
            for path in (arguments.html, arguments.write_rules)
        )
        chosen = {name: getattr(arguments, name) for name in ("sample", "seed", "keep")}
        result = advising.trial(arguments.path, loaded, pictures=bool(page), **chosen, **options)
        if page:
            write_trial_html(result, risks, page)
        written = passed and passed.write(passed_rules(result, loaded))
    if passed and not written:
        os.unlink(arguments.write_rules)
        log.warning("no route passed all of its files, so %s was not written", arguments.write_rules)
    console.say([dumps(result)] if arguments.json else text.trial_lines(result, all_cores(arguments.jobs)))
    return result.ok


def report(arguments: Namespace) -> bool:
    from ..api import reporting

    with session(arguments) as (_, options):
        result = reporting.report(
            arguments.path,
            arguments.output or utf8_stdout(),
            format=arguments.format,
            rules=arguments.rules or "default",
            risks=arguments.risks,
            **options,
        )
    for location, error in result.errors.items():
        log.warning("%s could not be read: %s", location, error)
    return result.ok


def rules(arguments: Namespace) -> bool:
    from ..rules.describe import describe
    from ..rules.load.rule_sets import load_rules

    described = [describe(rule) for rule in load_rules(arguments.rules or "default")]
    Console().say(
        [dumps({"rules": described})]
        if arguments.json
        else (line for each in described for line in text.rule_lines(each))
    )
    return True


def advise(arguments: Namespace) -> bool:
    from ..api import advising

    weights, ledger = pairs(arguments.weight, "--weight"), ledger_path(arguments)
    rankings = advising.advise(
        *arguments.formats,
        ledger=ledger,
        rules=arguments.rules or "default",
        weights=weights,
        risks=arguments.risks,
    )
    lines = [line for ranking in rankings for line in text.ranking_lines(ranking)]
    legend = "Each cell is the average, and what it scales to from 0 (worst) to 1 (best)."
    Console().say(
        [dumps({"rankings": rankings})]
        if arguments.json
        else [*lines, legend]
        if lines
        else ["The ledger has no measurements. Run a trial, or name a format."]
    )
    return True


def serve(arguments: Namespace) -> bool:
    from .. import service
    from ..pipeline.settings import Mode, Settings
    from ..rules.load.rule_sets import load_rules
    from ..workers.cores import all_cores

    loaded = load_rules(arguments.rules or "default")
    loaded.require_tools()
    with session(arguments) as (console, options):
        scratch = arguments.scratch and os.path.abspath(arguments.scratch)
        settings = Settings(
            mode=Mode.RUN,
            rules=loaded,
            limits=options["limits"],
            jobs=all_cores(arguments.jobs),
            scratch=scratch,
        )
        service.serve(
            settings,
            arguments.host,
            arguments.port,
            arguments.max_upload,
            lambda url: console.say([f"Serving at {url}"]),
        )
    return True
