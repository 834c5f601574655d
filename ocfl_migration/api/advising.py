"""`trial` and `advise`."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from ..advice.advisor import Ranking, full_weights, ranking_for
from ..advice.trial import Trial
from ..advice.trial_results import TrialResult
from ..archive.ledger import Ledger
from ..archive.run import pool_and_threads
from ..errors import UsageError
from ..limits import Limits
from ..pipeline.settings import Mode, make_settings
from ..risks.levels import load_risks
from ..rules.load.rule_sets import load_rules
from ..rules.load.table import Origin, Table
from ..rules.model import Rules
from ..store.root import find_objects
from ..store.target import StrPath, Target, open_target, require_outside
from ..text import natural
from ..workers.pool import Progress
from .keywords import takes_shared_keywords


@takes_shared_keywords
def trial(
    target: Target,
    rules: Rules = "default",
    *,
    sample: int = 20,
    seed: int = 0,
    keep: StrPath | None = None,
    pictures: bool = False,
    id: str | Iterable[str] | None = None,
    redo: str | Iterable[str] | None = None,
    extensions: StrPath | None = None,
    owner: str | None = None,
    ledger: StrPath | None = None,
    progress: Progress | None = None,
    jobs: int | None = None,
    scratch: StrPath | None = None,
    limits: Limits | None = None,
) -> TrialResult:
    """Run every route of every rule on a sample of the files that it selects, and project time and storage.

    The archive is only read. An object that cannot be read or reached is named in the result's `errors`.

    Args:
        target: An object or a storage root: a path, a ZIP file, an fsspec URL or file system, an
            `ocfl.Object`, or a PyFilesystem2 `FS`.
        rules: A built-in set such as "default", a rule file, a service's URL, one rule as a dict, what
            `load_rules` returned, or a list of these.
        sample: How many files to draw, across formats, sizes and objects.
        seed: The same seed draws the same files.
        keep: A folder outside the archive, for copies of the outputs. Refused ones go into its folder
            `refused`, each beside a copy of its source.
        pictures: Add thumbnails to each attempt. Those of a refused output show the page that differs most.
        id: Only the object with this id, or those with these ids.
        redo: The id of a rule, or several, to be tried also on the originals of its earlier outputs.
        extensions: Extension configs for objects that have none: a shipped set's name, or a folder.
        owner: The system that owns the objects, such as "fedora" or "plain", if its signs are not to decide.
        ledger: An SQLite file outside the archive, which keeps the measurements for `advise`.
        progress: Called from several threads with two numbers: steps newly found, and steps newly done.
        jobs: How many worker processes. The default is all cores.
        scratch: A folder for temporary files, outside the archive.
        limits: The sizes past which an input is refused.

    Raises:
        UsageError: The call or a rule is wrong.
    """
    storage = open_target(target)
    settings = make_settings(
        Mode.PLAN,
        storage,
        load_rules(rules),
        redo=redo,
        extensions=extensions,
        owner=owner,
        jobs=jobs,
        scratch=scratch,
        limits=limits,
    )
    settings.rules.require_tools()
    require_outside(storage, ledger, "the ledger")
    require_outside(storage, keep, "the folder for outputs")
    if sample < 1:
        raise UsageError(f"a sample of {sample} files tries nothing. Give 1 or more.")
    entries = find_objects(storage, id, settings.limits)
    with ExitStack() as stack:
        opened_ledger = stack.enter_context(Ledger(ledger)) if ledger else None
        pool, threads = stack.enter_context(pool_and_threads(settings, progress))
        folder = Path(keep) if keep else None
        work = Trial(settings=settings, pool=pool, threads=threads, keep=folder, with_pictures=pictures)
        result = work.run(entries, sample, seed)
        if opened_ledger:
            opened_ledger.add(attempt.measurement for attempt in result.attempts)
    return replace(result, location=storage.url)


def advise(
    *formats: str | Iterable[str],
    ledger: StrPath | None = None,
    rules: Rules = "default",
    weights: Mapping[str, float] | None = None,
    risks: StrPath | None = None,
) -> list[Ranking]:
    """Rank the routes for each format, by what trials and runs have measured.

    Args:
        formats: PUIDs or format families, or lists of them. With none, every format that the ledger has.
        ledger: The file that `trial` and `migrate` were given. With None, every route is untried.
        rules: Their routes, and the built-in converters, are listed as untried where the ledger lacks them.
        weights: By criterion: availability, stability, throughput, cost, size, files, kept and gain. Each
            weighs 1 unless it is given.
        risks: Other format risks: a folder with a release of NARA's CSV files, or a TOML file of overrides.

    Raises:
        UsageError: A format, a weight or a rule is wrong, or the ledger cannot be used.
    """
    names = [name for each in formats for name in ([each] if isinstance(each, str) else each)]
    wanted = Table({"formats": names}, Origin("advise"), ["formats"]).formats("formats")
    all_weights, loaded_risks, loaded_rules = full_weights(weights), load_risks(risks), load_rules(rules)
    with Ledger(ledger or ":memory:") as opened:
        puids = set(opened.formats())
        if names:  # of a family only the measured formats, unless none is
            named_as_puids = wanted & {name.strip().lower() for name in names}
            puids = (puids & wanted) | named_as_puids or set(wanted)
        return [
            ranking_for(puid, opened.measurements(puid), loaded_rules, all_weights, loaded_risks)
            for puid in sorted(puids, key=natural)
        ]
