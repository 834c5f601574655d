"""What an editor, a type checker and `help()` can tell about the library."""

import dataclasses
import inspect
import re
import subprocess
import sys
import typing

import pytest

import ocfl_migration
from ocfl_migration import Rule, check
from tests.support.helpers import FIXTURES

EXPORTS = {name: getattr(ocfl_migration, name) for name in ocfl_migration.__all__}
CALLS = [each for each in EXPORTS.values() if inspect.isfunction(each)]


def classes_in(hint):
    if isinstance(hint, list):  # the parameters of a Callable
        return [each for part in hint for each in classes_in(part)]
    return (
        [hint]
        if inspect.isclass(hint) and not typing.get_args(hint)
        else classes_in(list(typing.get_args(hint)))
    )


def hints_of(exported):
    hints = list(typing.get_type_hints(exported).values())
    for name, member in vars(exported).items() if inspect.isclass(exported) else ():
        function = member.fget if isinstance(member, property) else member
        if inspect.isfunction(function) and not name.startswith("_"):
            hints += typing.get_type_hints(function).values()
    return hints


@pytest.mark.parametrize("name", EXPORTS)
def test_hints_resolve_and_lead_only_to_exported_types(name):
    reached = classes_in(hints_of(EXPORTS[name]))
    ours = {
        each
        for each in reached
        if each.__module__.startswith("ocfl_migration") and not typing.is_typeddict(each)
    }
    if EXPORTS[name] is not Rule:  # its routes are not public
        assert ours <= set(EXPORTS.values())
    assert EXPORTS[name].__doc__
    assert not EXPORTS[name].__doc__.startswith(f"{name}(")  # what a dataclass gets if it has none


@pytest.mark.parametrize("call", CALLS)
def test_a_docstring_explains_just_the_call_s_arguments(call):
    parameters = inspect.signature(call).parameters
    explained = re.findall(r"(?m)^    ([a-z_]+): ", inspect.getdoc(call))
    assert explained == list(parameters)
    assert all(each.kind != each.VAR_KEYWORD for each in parameters.values())


@pytest.mark.parametrize("call", CALLS)
def test_a_slip_raises(call):
    with pytest.raises(TypeError, match="unexpected keyword argument 'rulez'"):
        call(FIXTURES / "demo", rulez="images")


def test_a_keyword_that_was_offered_and_is_not_used_warns():
    with pytest.warns(DeprecationWarning, match="check.. does not use user=") as caught:
        assert check(FIXTURES / "demo", user="Archive", message=None).ok
    assert [each.filename for each in caught] == [__file__]


def test_results_are_frozen():
    changeable = [
        name
        for name, each in EXPORTS.items()
        if dataclasses.is_dataclass(each) and not each.__dataclass_params__.frozen
    ]
    assert changeable == ["Comparison", "Draft"]  # a check and an owner write into these


@pytest.mark.slow
def test_a_type_checker_sees_every_export_and_a_slip(tmp_path):
    (tmp_path / "user.py").write_text(
        f"from ocfl_migration import {', '.join(EXPORTS)}\ncheck('o', rule='images')\n"
    )
    command = [sys.executable, "-m", "mypy", "--cache-dir", tmp_path / "cache", tmp_path / "user.py"]
    printed = subprocess.run(command, cwd=FIXTURES.parent, capture_output=True, text=True).stdout
    (error,) = re.findall("error: (.*)", printed)
    assert error.startswith('Unexpected keyword argument "rule"')
