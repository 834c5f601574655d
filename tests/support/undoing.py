"""An undo on workers that are running already."""

from dataclasses import replace

from ocfl_migration.pipeline.run_object import run_object
from ocfl_migration.pipeline.settings import Mode, Undo, make_settings
from ocfl_migration.rules.model import NO_RULES
from ocfl_migration.store.target import open_target
from tests.support.objects import state


def undone(target, pool, rule="TIFF#01", *files, mode=Mode.RUN, **options):
    storage = open_target(target)
    settings = replace(make_settings(mode, storage, NO_RULES, **options), undo=Undo(rule, files))
    result = run_object(storage, (), settings, pool)
    for file in result.files:  # whatever else a test is about
        assert (file.code is None) == (file.outcome in ("undone", "planned")), file
    return result


def payload(obj):
    """The bytes of every logical path, but for our records."""
    return {name: path.read_bytes() for name, path in state(obj).items()}


def outcomes(result):
    assert result.error is None, result.error
    return {file.path: file.outcome for file in result.files}


def assert_goes_back(obj, pool, before, rule="TIFF#01"):
    """The state is as `before`, and a second undo finds nothing to do."""
    assert payload(obj) != before
    result = undone(obj, pool, rule)
    assert result.ok, result
    assert payload(obj) == before
    again = undone(obj, pool, rule)
    assert (again.error, again.version, again.files) == (None, None, ())
    return result
