"""A seeded state machine of an owner's edits and our commands, against a model that knows no records."""

import functools
import io
import itertools
import posixpath
from collections import Counter
from dataclasses import dataclass, field, replace

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test
from PIL import Image

from ocfl_migration import history, load_rules
from ocfl_migration.pipeline.run_object import run_object
from ocfl_migration.pipeline.settings import Mode, Undo, make_settings
from ocfl_migration.rules.model import NO_RULES
from ocfl_migration.store.target import open_target
from tests.support.helpers import assert_valid, job, slow
from tests.support.objects import TIFF, add_version, files_in, make_object, picture, state

ANY = st.integers(0, 23)


@dataclass
class Work:
    """One picture as its owner thinks of it."""

    source: str
    seed: int
    has_source: bool = True
    #: The seed that each of its outputs shows, by name.
    outputs: dict = field(default_factory=dict)

    @property
    def is_to_do(self):
        return self.has_source and set(self.outputs.values()) != {self.seed}


def shows(path):
    with Image.open(path) as image:
        return image.convert("RGB").tobytes()


@functools.cache
def seeds_by_samples():
    return {shows(io.BytesIO(picture(seed))): seed for seed in range(100)}


class Archive(RuleBasedStateMachine):
    def __init__(self, folder, pool, strategy):
        super().__init__()
        self.pool = pool
        self.rule = TIFF | {"strategy": strategy}
        self.numbers = itertools.count(10)
        self.works = [Work("a.bmp", 1), Work("d/b.bmp", 2), Work("d/blank.bmp", 2)]
        self.obj = make_object(folder / "o", {work.source: picture(work.seed) for work in self.works})
        self.first_version = files_in(self.obj / "v1")
        self.run()

    def output(self, number, unique=False):
        """With `unique`, one whose bytes no other work has: nobody could tell which of two was copied."""
        found = [(work, name) for work in self.works for name in sorted(work.outputs)]
        if unique:
            works = Counter(seed for work in self.works for seed in set(work.outputs.values()))
            found = [(work, name) for work, name in found if works[work.outputs[name]] == 1]
        return found[number % len(found)] if found else (None, None)

    def is_ours(self, work, name):
        return posixpath.basename(work.source).removesuffix(".bmp") in name and "n-" not in name

    # The owner

    @rule(number=ANY)
    def remove_an_output(self, number):
        work, name = self.output(number)
        if work:
            add_version(self.obj, {name: None})
            del work.outputs[name]

    @rule(number=ANY)
    def go_back_to_the_original(self, number):
        work = self.works[number % len(self.works)]
        add_version(self.obj, dict.fromkeys(work.outputs) | {work.source: picture(work.seed)})
        work.outputs, work.has_source = {}, True

    @rule(number=ANY, seed=st.sampled_from([1, 2, 3, 0, 0]))
    def correct_a_source(self, number, seed):
        work = self.works[number % len(self.works)]
        if work.has_source or any(self.is_ours(work, name) for name in work.outputs):
            work.seed, work.has_source = seed or next(self.numbers), True
            add_version(self.obj, {work.source: picture(work.seed)})

    @rule(number=ANY, keep=st.booleans(), folder=st.sampled_from(["", "access/", "d/"]))
    def rename_or_copy_an_output(self, number, keep, folder):
        work, name = self.output(number, unique=keep)
        # After `replace`, only the output's name says that a new deposit is a correction.
        is_the_only_sign = work and self.rule["strategy"] == "replace" and work.has_source and not keep
        if work and not is_the_only_sign:
            new_name = f"{folder}n-{next(self.numbers)}.tif"
            edit = {new_name: state(self.obj)[name].read_bytes()} | ({} if keep else {name: None})
            add_version(self.obj, edit)
            work.outputs[new_name] = work.outputs[name] if keep else work.outputs.pop(name)

    @rule(number=ANY)
    def rename_a_source(self, number):
        work = self.works[number % len(self.works)]
        if work.has_source and self.rule["strategy"] == "add":
            new_name = f"s{next(self.numbers)}.bmp"
            add_version(self.obj, {work.source: None, new_name: picture(work.seed)})
            work.source = new_name

    @rule()
    def deposit(self):
        seed = next(self.numbers)
        self.works.append(Work(f"w{seed}.bmp", seed))
        add_version(self.obj, {f"w{seed}.bmp": picture(seed)})

    # Our commands

    @rule()
    def run(self, **options):
        result = job(self.obj, self.pool, self.rule, **options)
        assert result.ok, result
        files = {file.path: file for file in result.files}
        for work in self.works:
            if work.is_to_do:
                names = {output.path for output in files[work.source].outputs}
                assert names == work.outputs.keys() or (not work.outputs and len(names) == 1)
                work.outputs = dict.fromkeys(names, work.seed)
                if self.rule["strategy"] == "replace":
                    work.has_source = False
                elif self.rule["strategy"] == "folder" and work.source.count(".bmp") == 1:
                    work.source += f"/{posixpath.basename(work.source)}"
        assert job(self.obj, self.pool, self.rule, **options).version is None

    @rule()
    def rename_the_rule(self):
        self.rule |= {"id": f"rule {next(self.numbers)}"}
        self.run()

    @rule()
    def redo_in_another_way(self):
        self.run()
        self.run(redo=self.rule["id"])
        if self.rule["id"] == TIFF["id"]:
            self.rule |= {"options": {} if self.rule.get("options") else {"compression": "lzw"}}
            self.run(redo=self.rule["id"])
            for name in (name for work in self.works for name in work.outputs):
                with Image.open(state(self.obj)[name]) as image:
                    assert (image.info["compression"] == "tiff_lzw") == bool(self.rule["options"])

    @rule(number=ANY)
    def undo(self, number):
        work, name = self.output(number)
        rules = {line.rule for each in history(self.obj) if each.path == name for line in each.steps}
        if not work or work.is_to_do or len(set(work.outputs.values())) > 1:
            return
        storage = open_target(self.obj)
        undoing = replace(make_settings(Mode.RUN, storage, NO_RULES), undo=Undo(rules.pop(), (name,)))
        assert run_object(storage, (), undoing, self.pool).ok
        work.outputs, work.has_source = {}, True
        work.source = work.source.partition(".bmp")[0] + ".bmp"

    @invariant()
    def no_name_is_lost_or_added_and_each_shows_its_picture(self):
        expected = {work.source: work.seed for work in self.works if work.has_source}
        expected |= {name: seed for work in self.works for name, seed in work.outputs.items()}
        assert {name: seeds_by_samples()[shows(path)] for name, path in state(self.obj).items()} == expected

    @invariant()
    def no_outdated_output_counts_as_current(self):
        storage = open_target(self.obj)
        plan = run_object(storage, (), make_settings(Mode.PLAN, storage, load_rules(self.rule)), self.pool)
        files = {file.path: file for file in plan.files}
        planned = {name for name, file in files.items() if file.outcome == "planned"}
        assert planned == {work.source for work in self.works if work.is_to_do}
        for work in self.works:
            if work.has_source:
                assert files[work.source].has_successor == (work.seed in work.outputs.values())

    def teardown(self):
        assert files_in(self.obj / "v1") == self.first_version
        assert_valid(self.obj)


@pytest.mark.parametrize("histories", [3, slow(12)])
@pytest.mark.parametrize("strategy", ["add", "replace", "folder"])
def test_no_name_is_lost_nothing_outdated_is_current_and_a_second_run_is_idle(
    tmp_path_factory, pool, strategy, histories
):
    run_state_machine_as_test(
        lambda: Archive(tmp_path_factory.mktemp("edits"), pool, strategy),
        settings=settings(max_examples=histories, stateful_step_count=15),
    )
