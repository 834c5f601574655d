"""What outputs are called."""

import posixpath

from hypothesis import given
from hypothesis import strategies as st

from ocfl_migration import load_rules
from ocfl_migration.rules.output_names import claim_name, claim_part_names, wanted_names, wanted_part_names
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


ENDINGS = ("Orders.csv", "Orders.schema.json", "tif")


@given(states, st.sampled_from([None, "{stem}.{ext}", "{stem}.csv", "new/{name}"]))
def test_parts_keep_their_endings_and_share_one_free_stem(state, template):
    names, taken = Namespace(state), {folded(name) for name in state}
    for source in sorted(state):
        wanted = {ending: wanted_part_names(RULE, template, source, ending, "") for ending in ENDINGS}
        claimed = claim_part_names(names, wanted, posixpath.dirname(source))
        assert all(name.endswith(f".{ending}") for name, ending in zip(claimed, ENDINGS, strict=True))
        assert len({name.removesuffix(ending) for name, ending in zip(claimed, ENDINGS, strict=True)}) == 1
        assert all(len(posixpath.basename(name).encode()) <= 255 for name in claimed)
        assert taken.isdisjoint(map(folded, claimed))
        taken.update(map(folded, claimed))
