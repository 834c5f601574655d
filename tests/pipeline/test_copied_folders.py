"""A folder that the owner has copied or moved is on its own, even where its sources had left before."""

import base64
import hashlib
import io
import posixpath

import pytest
from lxml import etree
from PIL import Image

from tests.archive.verify_again.earlier import verified
from tests.packages.test_bags import assert_is_a_bag, bag_of
from tests.pipeline.test_former_names import DOCUMENT, METS, marking
from tests.pipeline.test_renewals import BOOK, PNG, REPLACE, SEEDS, shown
from tests.support.helpers import assert_valid, by_path, job
from tests.support.objects import TIFF, add_version, make_object, picture, state
from tests.support.packages import checked_out, listed_by_mets
from tests.support.undoing import payload, undone

EMBED = {"id": "embed", "formats": ["xml"], "collect": "references", "converter": "embed"}
SITE = {"d.xml": DOCUMENT.format("Hello").encode(), "r.bmp": picture(1)}
each_strategy = pytest.mark.parametrize("strategy", ["add", "replace", "folder"])


def inside(folder, files):
    return {f"{folder}/{name}": data for name, data in files.items()}


def copy_of(obj):
    """The edit that copies the folder s to t."""
    return {f"t/{name[2:]}": data for name, data in payload(obj).items() if name.startswith("s/")}


def removal(obj):
    return {name: None for name in state(obj) if name.startswith("s/")}


def run(obj, pool, rules, **options):
    result = job(obj, pool, rules, **options)
    assert result.ok, result
    assert "planned" not in {file.outcome for file in result.files}
    assert job(obj, pool, rules).version is None
    assert_valid(obj)
    return by_path(result)


def migrated(tmp_path, pool, files, rules):
    obj = make_object(tmp_path / "o", inside("s", files))
    run(obj, pool, rules)
    return obj


def pictures_in_documents(obj):
    """By each XML file: the folder in which its picture lies, and that picture's seed."""
    found = {}
    for name, data in payload(obj).items():
        if name.endswith(".xml"):
            address = etree.fromstring(data).find("img").get("href")
            target = posixpath.normpath(posixpath.join(posixpath.dirname(name), address))
            is_embedded = address.startswith("data:")
            image = base64.b64decode(address.partition(",")[2]) if is_embedded else payload(obj)[target]
            found[name] = target[0], SEEDS[Image.open(io.BytesIO(image)).convert("RGB").tobytes()]
    return found


@pytest.mark.parametrize("then", ["stays", "is removed", "is moved"])
@pytest.mark.parametrize(
    ("of_documents", "of_pictures"),
    [("replace", None), ("replace", "replace"), ("add", "replace"), ("folder", "folder")],
)
def test_a_redo_leaves_each_document_with_its_own_picture(tmp_path, pool, of_documents, of_pictures, then):
    def rules(mark):
        return marking(tmp_path, mark, of_documents)[:1] + [TIFF | {"strategy": of_pictures}] * bool(
            of_pictures
        )

    obj = migrated(tmp_path, pool, SITE, rules("one"))
    add_version(obj, copy_of(obj) | (removal(obj) if then == "is moved" else {}))
    if then == "is removed":
        add_version(obj, removal(obj))
    if then == "is moved":
        add_version(obj, {"s/r.bmp": picture(2)})
        run(obj, pool, rules("one"))
    before = pictures_in_documents(obj)
    for mark in ("two", "three"):
        run(obj, pool, rules(mark), redo="X")
        assert any(mark.encode() in data for name, data in payload(obj).items() if name[0] == "t")
        assert sorted(pictures_in_documents(obj).values()) == sorted(before.values())
    assert verified(obj, pool)[0] == []


@pytest.mark.parametrize("order", [("X", "TIFF#01"), ("TIFF#01", "X")])
@pytest.mark.parametrize("is_removed", [False, True])
@each_strategy
def test_an_undo_gives_a_copy_its_own_originals(tmp_path, pool, strategy, is_removed, order):
    obj = migrated(tmp_path, pool, SITE, marking(tmp_path, "one", strategy))
    add_version(obj, copy_of(obj))
    if is_removed:
        add_version(obj, removal(obj))
    for rule in order:
        assert undone(obj, pool, rule).ok
        assert all(name[0] == folder for name, (folder, _) in pictures_in_documents(obj).items())
    assert payload(obj) == inside("t", SITE) | ({} if is_removed else inside("s", SITE))


def test_a_copied_bag_stays_whole(tmp_path, pool):
    bag = bag_of(tmp_path / "bag", SITE)
    obj = migrated(tmp_path, pool, bag, marking(tmp_path, "one", "replace"))
    add_version(obj, copy_of(obj))
    run(obj, pool, marking(tmp_path, "two", "replace"), redo="X")
    assert pictures_in_documents(obj) == {"s/data/d.xml": ("s", 1), "t/data/d.xml": ("t", 1)}
    for rule in ("X", "TIFF#01"):
        assert_is_a_bag(checked_out(obj) / "t")
        assert undone(obj, pool, rule).ok
    assert_is_a_bag(checked_out(obj) / "t")
    assert payload(obj).items() >= inside("t/data", SITE).items()


def test_a_copied_mets_package_stays_whole(tmp_path, pool):
    package = {"mets.xml": METS.format(hashlib.md5(picture()).hexdigest()).encode(), "r.bmp": picture()}
    obj = migrated(tmp_path, pool, package, PNG | {"id": TIFF["id"], "strategy": "replace"})
    add_version(obj, copy_of(obj))
    run(obj, pool, REPLACE, redo=TIFF["id"])
    assert listed_by_mets(checked_out(obj) / "t", "mets.xml") == {"r.tif"}
    assert undone(obj, pool).ok
    assert payload(obj) == inside("s", package) | inside("t", package)


@pytest.mark.parametrize("is_moved", [False, True])
@each_strategy
def test_a_source_may_be_corrected_in_the_version_that_copies_it(tmp_path, pool, strategy, is_moved):
    rule = TIFF | {"strategy": strategy}
    obj = migrated(tmp_path, pool, {"a.bmp": picture(1)}, rule)
    source = "t/a.bmp/a.bmp" if strategy == "folder" else "t/a.bmp"
    add_version(obj, copy_of(obj) | {source: picture(2)} | (removal(obj) if is_moved else {}))
    names = state(obj).keys() - {source} if strategy == "replace" else set(state(obj))
    run(obj, pool, rule)
    assert shown(obj) == {name: "1" if name[0] == "s" else "2" for name in names}
    assert undone(obj, pool).ok
    assert shown(obj) == {"t/a.bmp": "2"} | ({} if is_moved else {"s/a.bmp": "1"})


def test_copies_of_pictures_alone_follow_their_sources(tmp_path, pool):
    obj = migrated(tmp_path, pool, {"a.bmp": picture(1), "b.bmp": picture(2)}, REPLACE)
    add_version(obj, copy_of(obj))
    add_version(obj, {"s/a.bmp": picture(3)})
    run(obj, pool, REPLACE)
    assert shown(obj) == {"s/a.tif": "3", "t/a.tif": "3", "s/b.tif": "2", "t/b.tif": "2"}


def test_a_page_is_corrected_in_the_copy_of_a_book(tmp_path, pool):
    obj = migrated(tmp_path, pool, {"1.bmp": picture(1), "2.bmp": picture(2)}, BOOK)
    add_version(obj, copy_of(obj))
    add_version(obj, {"t/2.bmp": picture(3)})
    assert "not merged" not in run(obj, pool, BOOK)["t/2.bmp"].reason
    books = {name: seeds for name, seeds in shown(obj).items() if name.endswith(".tif")}
    assert books == {"s/s.tif": "12", "t/s.tif": "13"}


@pytest.mark.parametrize("is_copied", [False, True])
def test_the_same_document_beside_another_picture_embeds_that(tmp_path, pool, is_copied):
    document = SITE["d.xml"].replace(b"r.bmp", b"i/r.png")
    obj = migrated(tmp_path, pool, {"d.xml": document, "i/r.png": picture(1, "PNG")}, EMBED)
    add_version(obj, copy_of(obj) if is_copied else {"t/d.xml": document})
    add_version(obj, {"t/i/r.png": picture(2, "PNG")})
    run(obj, pool, EMBED)
    seeds = {name: seed for name, (_, seed) in pictures_in_documents(obj).items()}
    assert seeds == {"s/d.xml": 1, "s/d.migrated.xml": 1, "t/d.xml": 2, "t/d.migrated.xml": 2}


@pytest.mark.parametrize("strategy", ["add", "replace"])
def test_a_copied_chain_is_on_its_own(tmp_path, pool, strategy):
    first, second = PNG | {"strategy": strategy}, TIFF | {"formats": ["png"], "strategy": strategy}
    files = {"a.bmp": picture(1), "notes.txt": b"Harbour"}
    obj = migrated(tmp_path, pool, files, first)
    run(obj, pool, second)
    add_version(obj, copy_of(obj))
    add_version(obj, {"s/a.bmp": picture(2)})
    assert run(obj, pool, first)["t/a.tif"].code != "outdated"
    run(obj, pool, second)
    for rule in (TIFF["id"], "PNG"):
        assert undone(obj, pool, rule).ok
    assert payload(obj) == inside("t", files) | inside("s", files | {"a.bmp": picture(2)})


def test_a_document_that_was_rewritten_for_its_folder_can_be_corrected(tmp_path, pool):
    rules = marking(tmp_path, "one", "folder")
    obj = migrated(tmp_path, pool, SITE, rules)
    names = set(state(obj))
    add_version(obj, {"s/d.xml/d.xml": payload(obj)["s/d.xml/d.xml"].replace(b"Hello", b"Goodbye")})
    run(obj, pool, rules)
    assert set(state(obj)) == names
    assert not any(b"Hello" in data for data in payload(obj).values())


def go_back(obj, then):
    add_version(obj, dict.fromkeys(state(obj)) | then)


@pytest.mark.parametrize("detour", ["removal", "edit", "undo", "first version"])
def test_a_copy_that_the_owner_goes_back_to_is_still_on_its_own(tmp_path, pool, detour):
    obj = migrated(tmp_path, pool, SITE, marking(tmp_path, "one", "replace"))
    add_version(obj, copy_of(obj))
    then = payload(obj)
    if detour == "undo":
        assert undone(obj, pool).ok
    elif detour == "first version":
        go_back(obj, inside("s", SITE))
    else:
        add_version(obj, {"t/r.tif": None} if detour == "removal" else {"t/d.xml": b"<doc/>"})
    go_back(obj, then)
    run(obj, pool, marking(tmp_path, "two", "replace"), redo="X")
    assert pictures_in_documents(obj) == {"s/d.xml": ("s", 1), "t/d.xml": ("t", 1)}
    for rule in ("X", TIFF["id"]):
        assert undone(obj, pool, rule).ok
    assert payload(obj) == inside("s", SITE) | inside("t", SITE)


def test_a_document_comes_back_to_the_picture_that_was_migrated_in_its_copy(tmp_path, pool):
    rules = marking(tmp_path, "one", "replace")
    obj = migrated(tmp_path, pool, SITE, rules)
    assert undone(obj, pool).ok
    add_version(obj, copy_of(obj) | {"t/r.bmp": picture(2)})
    run(obj, pool, rules)
    assert undone(obj, pool, "X").ok
    assert pictures_in_documents(obj) == {"s/d.xml": ("s", 1), "t/d.xml": ("t", 2)}


def test_a_folder_may_be_copied_over_another(tmp_path, pool):
    other = {"d.xml": DOCUMENT.format("Goodbye").encode(), "r.bmp": picture(2)}
    obj = make_object(tmp_path / "o", inside("s", SITE) | inside("t", other))
    run(obj, pool, marking(tmp_path, "one", "replace"))
    add_version(obj, copy_of(obj))
    add_version(obj, {"s/r.bmp": picture(3)})
    run(obj, pool, marking(tmp_path, "two", "replace"), redo="X")
    assert pictures_in_documents(obj) == {"s/d.xml": ("s", 3), "t/d.xml": ("t", 1)}
    for rule in ("X", TIFF["id"]):
        assert undone(obj, pool, rule).ok
    assert payload(obj) == inside("s", SITE | {"r.bmp": picture(3)}) | inside("t", SITE)


def test_a_working_copy_may_be_moved_back(tmp_path, pool):
    obj = migrated(tmp_path, pool, {"a.bmp": picture(1), "notes.txt": b"Harbour"}, REPLACE)
    add_version(obj, copy_of(obj) | {"t/a.bmp": picture(2)})
    run(obj, pool, REPLACE)
    go_back(obj, {f"s/{name[2:]}": data for name, data in payload(obj).items() if name[0] == "t"})
    assert undone(obj, pool).ok
    assert payload(obj) == {"s/a.bmp": picture(2), "s/notes.txt": b"Harbour"}


def test_a_copy_that_was_redone_leaves_its_folder_in_an_undo(tmp_path, pool):
    obj = migrated(tmp_path, pool, SITE, marking(tmp_path, "one", "folder"))
    add_version(obj, copy_of(obj))
    run(obj, pool, marking(tmp_path, "two", "folder"), redo="X")
    for rule in ("X", TIFF["id"]):
        assert undone(obj, pool, rule).ok
    assert payload(obj) == inside("s", SITE) | inside("t", SITE)


def test_a_document_that_was_copied_alone_is_redone_with_its_source(tmp_path, pool):
    obj = migrated(tmp_path, pool, SITE, marking(tmp_path, "one", "replace"))
    add_version(obj, {"access/d.xml": payload(obj)["s/d.xml"]})
    run(obj, pool, marking(tmp_path, "two", "replace"), redo="X")
    assert pictures_in_documents(obj) == {"s/d.xml": ("s", 1), "access/d.xml": ("s", 1)}
