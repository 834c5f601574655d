"""Entries go, and the rest of the document reads as before."""

import json
import random

import pytest

from ocfl_migration.errors import ConversionError
from ocfl_migration.links import listings, ro_crate, xml
from ocfl_migration.links.edit import edited
from ocfl_migration.links.remove import cuts_for
from tests.packages.test_mets import group, mets


def without(text, syntax, references, names):
    going = [each for each in references if each.value in names]
    return edited(text, syntax, (), (), "", cuts_for(text, syntax, going))


@pytest.mark.parametrize("seed", range(20))
def test_any_entities_of_a_crate(seed):
    chance = random.Random(seed)
    names = [f'é "{number}],.tif' for number in range(5)]
    going = chance.sample(names, chance.randint(1, 5))

    def crate(present):
        root = {"@id": "./", "hasPart": [{"@id": name} for name in present]}
        single = {"@id": "d/", "hasPart": {"@id": names[0]} if names[0] in present else []}
        entities = [{"@id": name, "hasPart": [{"@id": names[1]}] * (names[1] in present)} for name in present]
        return {"@graph": [root, single, *entities]}

    text = json.dumps(crate(names), indent=chance.choice([None, 1]), ensure_ascii=seed % 2).encode()
    result = without(text, "ro-crate", ro_crate.in_ro_crate(text), going)
    assert json.loads(result) == crate([name for name in names if name not in going])


@pytest.mark.parametrize("seed", range(20))
def test_any_lines_of_a_manifest(seed):
    chance = random.Random(seed)
    end, start = chance.choice(["\n", "\r\n", "\r"]), chance.choice(["", "\ufeff"])
    lines = {f"data/é {number}": f"{number:032}  data/é {number}{end}" for number in range(4)}
    going = chance.sample(sorted(lines), chance.randint(1, 3))
    text = (start + "".join(lines.values())).encode()
    references = listings.in_bag_manifest(text, "md5", lists_payload=True)
    expected = start + "".join(line for name, line in lines.items() if name not in going)
    assert without(text, "bag-manifest", references, going) == expected.encode()


@pytest.mark.parametrize(
    ("pointers", "more", "word"),
    [
        ('<m:fptr><m:area FILEID="f"/></m:fptr>', '<m:file ID="g"/>', "area points to f"),
        ("", "", "left empty"),
    ],
)
def test_an_entry_of_mets_stays_if_more_hangs_on_it(pointers, more, word):
    text = mets(group("a.tif", b"").replace("</m:fileGrp>", f"{more}</m:fileGrp>"), pointers=pointers)
    with pytest.raises(ConversionError, match=word):
        without(text, "e-ark-mets", xml.in_xml(text, "e-ark-mets", (), {}), ["a.tif"])
