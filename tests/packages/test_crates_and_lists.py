"""RO-Crates that ro-crate-py has made and reads, and checksum lists that coreutils checks."""

import hashlib
import json
import subprocess
import zlib

import pytest
from rocrate.rocrate import ROCrate

from tests.support.helpers import by_path, job, needs
from tests.support.objects import TIFF, broken_picture, files_in, make_object, picture
from tests.support.packages import STRATEGIES, checked_out, contents, write_files

REPLACE = TIFF | {"strategy": "replace"}
METADATA = "ro-crate-metadata.json"


def crate_of(folder):
    source = write_files(folder / "source", {"a": picture(0), "b": picture(1)})
    crate = ROCrate()
    stated = {"encodingFormat": "image/bmp", "contentSize": len(picture())}
    first = crate.add_file(source / "a", "scans/é 1.bmp", properties=stated | {"name": "é 1.bmp"})
    crate.add_file(
        source / "b",
        "b.bmp",
        properties=stated | {"name": "The back", "sha256": hashlib.sha256(picture(1)).hexdigest()},
    )
    crate.root_dataset["thumbnail"] = first
    crate.write(folder / "crate")
    return files_in(folder / "crate")


@pytest.mark.parametrize("rule", STRATEGIES)
def test_a_crate_describes_just_its_files(tmp_path, pool, rule):
    obj = make_object(tmp_path / "o", crate_of(tmp_path))
    assert job(obj, pool, rule).ok
    folder = checked_out(obj)
    crate = ROCrate(folder)
    entities = {entity.source.relative_to(folder).as_posix(): entity for entity in crate.data_entities}
    assert entities.keys() == contents(obj).keys() - {METADATA}
    assert len(entities) == (2 if rule["strategy"] == "replace" else 4)
    for name, entity in entities.items():
        content = (folder / name).read_bytes()
        assert int(entity["contentSize"]) == len(content)
        assert entity["encodingFormat"] == {b"BM": "image/bmp", b"II": "image/tiff"}[content[:2]]
        assert entity.get("sha256") in (None, hashlib.sha256(content).hexdigest())
        assert entity["name"] in ("The back", name.rpartition("/")[2])
    assert crate.root_dataset["thumbnail"] in entities.values()
    assert job(obj, pool, rule).version is None


def test_a_lone_part_becomes_a_list_and_the_other_bytes_stay(tmp_path, pool):
    text = '\ufeff{"@graph":[{"@id":"./","hasPart":{"@id":"a%20b.bmp"},"n":1.10},\r\n{"@id":"a%20b.bmp"}]}'
    obj = make_object(tmp_path / "o", {"a b.bmp": picture(), METADATA: text.encode()})
    job(obj, pool)
    new = contents(obj)[METADATA]
    root, _, added = json.loads(new)["@graph"]
    assert root["hasPart"] == [{"@id": "a%20b.bmp"}, {"@id": "a%20b.tif"}]
    assert (added["@id"], added["@type"], b'"n":1.10},\r\n' in new) == ("a%20b.tif", "File", True)


def test_a_link_to_pronom_and_the_date_are_renewed(tmp_path, pool):
    pronom = "https://www.nationalarchives.gov.uk/PRONOM/"
    entity = {
        "@id": "a.bmp",
        "encodingFormat": ["image/bmp", {"@id": f"{pronom}fmt/116"}],
        "dateModified": "2001",
    }
    obj = make_object(
        tmp_path / "o", {"a.bmp": picture(), METADATA: json.dumps({"@graph": [entity]}).encode()}
    )
    job(obj, pool, REPLACE)
    (entity,) = json.loads(contents(obj)[METADATA])["@graph"]
    assert (entity["@id"], entity["encodingFormat"]) == ("a.tif", ["image/tiff", {"@id": f"{pronom}fmt/353"}])
    assert entity["dateModified"] > "2002"


@pytest.mark.parametrize("tool", ["md5sum", "sha256sum --tag", "sha512sum --binary", "b2sum", "sha1sum"])
@pytest.mark.parametrize("rule", STRATEGIES)
def test_a_checksum_list_passes_its_own_check(tmp_path, pool, tool, rule):
    program, *options = tool.split()
    needs(program)
    files = {"d/a (1).bmp": picture(0), "d/b.bmp": broken_picture(), "d/c.txt": b"words\n"}
    folder = write_files(tmp_path / "source", files) / "d"
    listing = subprocess.check_output([program, *options, "./a (1).bmp", "b.bmp", "c.txt"], cwd=folder)
    obj = make_object(tmp_path / "o", files | {"d/CHECKSUMS": listing})
    assert by_path(job(obj, pool, rule))["d/a (1).bmp"].outcome == "migrated"
    assert ("d/a (1).bmp" in contents(obj)) == (rule["strategy"] == "add")
    checked = subprocess.check_output(
        [program, "--check", "--strict", "CHECKSUMS"], cwd=checked_out(obj) / "d"
    )
    assert checked.count(b": OK") == 3


def test_a_list_from_windows(tmp_path, pool):
    def listing(name, content):
        return f"; made on Windows\r\nIMG\\{name} {zlib.crc32(content):08X}\r\n".encode("utf-16")

    obj = make_object(tmp_path / "o", {"IMG/é.bmp": picture(), "disc.sfv": listing("É.BMP", picture())})
    job(obj, pool, REPLACE)
    assert contents(obj)["disc.sfv"] == listing("é.tif", contents(obj)["IMG/é.tif"])


@pytest.mark.parametrize(
    ("others", "word"),
    [
        ({"sums.md5": b"%s  a.bmp\n" % (b"0" * 32)}, "not the file's"),
        (
            {
                "sums.md5": f"{hashlib.md5(picture()).hexdigest()}  a.bmp\n".encode(),
                "sums.md5.sig": b"\x88\x01",
            },
            "signed",
        ),
        ({"fixity": hashlib.sha1(picture()).hexdigest().upper().encode()}, "checksum"),
    ],
)
def test_a_checksum_that_we_cannot_renew_keeps_the_original(tmp_path, pool, others, word):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), **others})
    reason = by_path(job(obj, pool, REPLACE))["a.bmp"].reason
    assert (word in reason, next(iter(others)) in reason) == (True, True)
    assert contents(obj).items() > {"a.bmp": picture(), **others}.items()
