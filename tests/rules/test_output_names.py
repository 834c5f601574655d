"""What outputs are called."""

import posixpath

from hypothesis import given
from hypothesis import strategies as st

from ocfl_migration import load_rules
from ocfl_migration.rules.output_names import claim_name, wanted_names
from ocfl_migration.store.namespace import Namespace
from tests.support.objects import TIFF
from tests.support.strategies import folded, states

RULE = load_rules(TIFF).rules[0]


@given(states, st.sampled_from([None, "{stem}.{ext}", "new/{name}", "{stem}/{n}.{ext}"]))
def test_target_names_never_clash(state, template):
    names, taken = Namespace(state), [folded(name) for name in state]
    for source in sorted(state):
        name = claim_name(
            names, wanted_names(RULE, template, source, "tif", "", ""), posixpath.dirname(source)
        )
        assert not any(
            f"{folded(name)}/".startswith(f"{other}/") or other.startswith(f"{folded(name)}/")
            for other in taken
        )
        assert len(posixpath.basename(name).encode()) <= 255
        assert not {"", ".", ".."} & set(name.split("/"))
        taken.append(folded(name))
