"""METS 1 and 2, the PREMIS and MIX that they point to, E-ARK packages, and Archivematica's AIPs."""

import hashlib
import uuid

import metsrw
import pytest
from lxml import etree
from metsrw.plugins import premisrw

from tests.packages.test_bags import assert_is_a_bag, bag_of
from tests.support.helpers import by_path, job
from tests.support.objects import TIFF, make_object, picture, snapshot
from tests.support.packages import STRATEGIES, checked_out, contents, listed_by_mets

REPLACE = TIFF | {"strategy": "replace"}
MD5 = hashlib.md5(picture()).hexdigest()


def mets(groups, sections="", pointers="", attributes=""):
    return (
        '<?xml version="1.0"?>\n<m:mets xmlns:m="http://www.loc.gov/METS/" '
        f'xmlns:x="http://www.w3.org/1999/xlink" {attributes}>{sections}\n <m:fileSec>{groups}</m:fileSec>\n'
        f" <m:structMap><m:div>{pointers}</m:div></m:structMap></m:mets>"
    ).encode()


def group(href, content, use="Data", attributes=""):
    checksum = hashlib.sha256(content).hexdigest().upper()
    return (
        f'<m:fileGrp USE="{use}">\n  <m:file ID="f" SIZE="{len(content)}" CHECKSUMTYPE="SHA-256" '
        f'{attributes} CHECKSUM="{checksum}"><m:FLocat LOCTYPE="URL" x:type="simple" x:href="{href}"/>'
        "</m:file></m:fileGrp>"
    )


def e_ark_package(href="data/scan+1.bmp"):
    inner = mets(group(href, picture(), attributes='MIMETYPE="image/bmp"'), pointers='<m:fptr FILEID="f"/>')
    pointer = '<m:mptr LOCTYPE="URL" x:href="representations/rep+1/METS.xml"/>'
    return {
        "METS.xml": mets(group("representations/rep+1/METS.xml", inner), pointers=pointer),
        "representations/rep 1/METS.xml": inner,
        "representations/rep 1/data/scan 1.bmp": picture(),
    }


@pytest.mark.parametrize("rule", STRATEGIES)
@pytest.mark.parametrize("href", ["data/scan+1.bmp", "data%2Fscan+1.bmp", "data/scan%201.bmp"])
def test_an_e_ark_package_lists_just_its_files(tmp_path, pool, rule, href):
    obj = make_object(tmp_path / "o", e_ark_package(href))
    assert job(obj, pool, rule).ok
    folder = checked_out(obj)
    listed = listed_by_mets(folder, "METS.xml") | listed_by_mets(folder, "representations/rep 1/METS.xml")
    assert listed == contents(obj).keys() - {"METS.xml"}
    assert len(listed) == (2 if rule["strategy"] == "replace" else 3)
    inner = contents(obj)["representations/rep 1/METS.xml"]
    assert inner.count(b"fptr") == len(listed) - 1
    if rule["strategy"] != "folder":
        assert href.replace(".bmp", ".tif").encode() in inner
    assert job(obj, pool, rule).version is None


@pytest.mark.parametrize(
    ("profile", "entries"), [("https://earkcsip.dilcis.eu/profile/E-ARK-CSIP.xml", 2), ("other", 1)]
)
def test_under_add_only_a_convention_that_lists_every_file_gets_an_entry(tmp_path, pool, profile, entries):
    text = mets(group("a.bmp", picture()), attributes=f'PROFILE="{profile}"')
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "mets.xml": text})
    job(obj, pool)
    assert len(listed_by_mets(checked_out(obj), "mets.xml")) == entries
    assert (contents(obj)["mets.xml"] == text) == (entries == 1)


@pytest.mark.parametrize("name", ["METS.xml", "representations/rep 1/METS.xml"])
@pytest.mark.parametrize("ending", [b"", b'<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"/></m:mets>'])
def test_a_package_whose_mets_is_cut_off_or_signed_is_not_changed(tmp_path, pool, name, ending):
    files = e_ark_package()
    files[name] = files[name].replace(b"</m:mets>", ending)
    obj = make_object(tmp_path / "o", files)
    before = snapshot(obj)
    file = by_path(job(obj, pool))["representations/rep 1/data/scan 1.bmp"]
    assert (file.code, name in file.reason) == ("would-break-package", True)
    assert snapshot(obj) == before


def test_a_plus_that_may_mean_either_file_moves_neither(tmp_path, pool):
    files = {"a b.bmp": picture(0), "a+b.bmp": picture(1), "mets.xml": mets(group("a+b.bmp", picture(0)))}
    obj = make_object(tmp_path / "o", files)
    job(obj, pool, REPLACE)
    assert contents(obj).items() > files.items()


def premis(more=""):
    return (
        '<object xmlns="http://www.loc.gov/premis/v3"><objectCharacteristics><fixity><messageDigestAlgorithm>'
        f"MD5</messageDigestAlgorithm><messageDigest>{MD5}</messageDigest></fixity>"
        f"<size> {len(picture())} </size><format><formatDesignation><formatName>Windows Bitmap</formatName>"
        "</formatDesignation><formatRegistry>"
        "<formatRegistryName>PRONOM</formatRegistryName><formatRegistryKey>fmt/116</formatRegistryKey>"
        f"</formatRegistry></format>{more}</objectCharacteristics></object>"
    )


def mix(more=""):
    return (
        f'<mix xmlns="http://www.loc.gov/mix/v20"><BasicDigitalObjectInformation><fileSize>{len(picture())}'
        f"</fileSize><FormatDesignation><formatName>image/bmp</formatName></FormatDesignation>{more}<Fixity>"
        f"<messageDigestAlgorithm>MD5</messageDigestAlgorithm><messageDigest>{MD5}</messageDigest></Fixity>"
        "</BasicDigitalObjectInformation><ImageCaptureMetadata><ScannerCapture><scannerManufacturer>Example"
        "</scannerManufacturer></ScannerCapture></ImageCaptureMetadata></mix>"
    )


def technical(*records):
    wrapped = (
        f"<m:mdWrap><m:xmlData>{record}</m:xmlData></m:mdWrap>" if "mdRef" not in record else record
        for record in records
    )
    sections = "".join(f'<m:techMD ID="t{number}">{each}</m:techMD>' for number, each in enumerate(wrapped))
    return f'<m:amdSec ID="a">{sections}</m:amdSec>'


METS_2 = (
    '<?xml version="1.0"?><mets xmlns="http://www.loc.gov/METS/v2"><mdSec>'
    f'<md ID="p" USE="TECHNICAL"><mdWrap><xmlData>{premis()}</xmlData></mdWrap></md>'
    f'<md ID="m" USE="TECHNICAL"><mdWrap><xmlData>{mix()}</xmlData></mdWrap></md></mdSec>'
    '<fileSec><file ID="f" MDID="p m"><FLocat LOCTYPE="URL" LOCREF="a.bmp"/></file></fileSec></mets>'
).encode()


@pytest.mark.parametrize(
    "text",
    [
        mets(group("a.bmp", picture(), attributes=f'ADMID="{ids}"'), technical(premis(), mix()))
        for ids in ("a", "t0 t1")
    ]
    + [METS_2],
    ids=["amdSec", "techMD", "METS 2"],
)
def test_premis_and_mix_follow_their_file(tmp_path, pool, text):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "mets.xml": text})
    job(obj, pool, REPLACE)
    assert listed_by_mets(checked_out(obj), "mets.xml") == {"a.tif"}
    files = contents(obj)
    tree = etree.fromstring(files["mets.xml"])

    def stated(*names):
        return [each.text.strip() for each in tree.iter(*(f"{{*}}{name}" for name in names))]

    assert "a.bmp" not in files
    assert stated("messageDigest") == [hashlib.md5(files["a.tif"]).hexdigest()] * 2
    assert stated("size", "fileSize") == [str(len(files["a.tif"]))] * 2
    assert stated("formatName", "formatRegistryKey") == ["Tagged Image File Format", "fmt/353", "image/tiff"]


@pytest.mark.parametrize(
    ("groups", "sections", "word"),
    [
        (group("a.bmp", picture(), "ORIGINAL"), "", "original"),
        (
            None,
            technical(mix("<Compression><compressionScheme>RLE</compressionScheme></Compression>")),
            "compressionScheme",
        ),
        (
            None,
            technical(premis("<objectCharacteristicsExtension><a/></objectCharacteristicsExtension>")),
            "Extension",
        ),
        (None, technical(premis().replace(MD5, "0" * 32)), "not the file's"),
        (None, technical(premis(), premis()), "several files"),
        (None, technical('<fits xmlns="urn:example"/>'), "cannot renew"),
        (None, technical('<m:mdRef MDTYPE="NISOIMG" x:href="mix.xml"/>'), "another file"),
        (
            group("a.bmp", picture(), attributes='ADMID="a"') + '<m:fileGrp><m:file ADMID="a"/></m:fileGrp>',
            technical(mix()),
            "shares",
        ),
    ],
    ids=lambda value: value if value and len(value) < 20 else "",
)
@pytest.mark.parametrize("rule", STRATEGIES[1:])
def test_an_entry_that_we_cannot_keep_true_stays_with_its_original(
    tmp_path, pool, rule, groups, sections, word
):
    text = mets(groups or group("a.bmp", picture(), attributes='ADMID="a"'), sections)
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "mets.xml": text})
    assert word in by_path(job(obj, pool, rule))["a.bmp"].reason
    assert contents(obj).items() > {"a.bmp": picture(), "mets.xml": text}.items()


@pytest.mark.parametrize("rule", STRATEGIES)
def test_an_archivematica_aip_gets_a_preservation_copy(tmp_path, pool, rule):
    """metsrw is the library by which Archivematica reads its METS."""
    pictures = {f"objects/a {number}.bmp": picture(number) for number in range(2)}
    document, folder = metsrw.METSDocument(), metsrw.FSEntry.dir("objects", [])
    for number, (path, content) in enumerate(pictures.items()):
        entry = folder.add_child(metsrw.FSEntry(path, file_uuid=str(uuid.UUID(int=number))))
        checksum = hashlib.sha256(content).hexdigest()
        description = premisrw.PREMISObject(
            identifier_value=entry.file_uuid, message_digest_algorithm="sha256", message_digest=checksum
        )
        entry.add_premis_object(description.serialize())
    document.append_file(folder)
    name = f"METS.{uuid.UUID(int=9)}.xml"
    obj = make_object(tmp_path / "o", bag_of(tmp_path / "bag", {name: document.tostring(), **pictures}))
    assert job(obj, pool, rule).ok

    aip = checked_out(obj)
    assert_is_a_bag(aip)
    tree = etree.parse(aip / "data" / name)
    entries = {
        entry.path: entry for entry in metsrw.METSDocument.fromtree(tree).all_files() if entry.type == "Item"
    }
    assert len(entries) == 4
    for path in pictures:
        copy = entries[path.replace(".bmp", ".tif")]
        assert (entries[path].use, copy.use, copy.derived_from) == ("original", "preservation", entries[path])
        (description,) = copy.get_premis_objects()
        content = (aip / "data" / copy.path).read_bytes()
        assert (description.message_digest, description.size) == (
            hashlib.sha256(content).hexdigest(),
            str(len(content)),
        )
        assert description.format_registry_key == "fmt/353"
    related = [each.text for each in tree.iter("{*}relatedObjectIdentifierValue")]
    assert related == [entries[path].file_uuid for path in pictures]


def test_a_redo_renews_the_preservation_copy(tmp_path, pool):
    document = metsrw.METSDocument()
    document.append_file(
        metsrw.FSEntry.dir("objects", [metsrw.FSEntry("objects/a b.bmp", file_uuid=str(uuid.UUID(int=1)))])
    )
    name = f"METS.{uuid.UUID(int=9)}.xml"
    obj = make_object(tmp_path / "o", {name: document.tostring(), "objects/a b.bmp": picture()})
    job(obj, pool)
    job(obj, pool, TIFF | {"converter": "png"}, redo=TIFF["id"])
    assert "objects/a b.tif" not in contents(obj)
    entries = {
        entry.label: entry for entry in metsrw.METSDocument.fromstring(contents(obj)[name]).all_files()
    }
    assert entries.keys() == {"objects", "a b.bmp", "a b.png"}
    assert entries["a b.png"].derived_from == entries["a b.bmp"]
    assert entries["a b.png"].get_premis_objects()[0].size == str(len(contents(obj)["objects/a b.png"]))


@pytest.mark.parametrize(
    ("text", "word"),
    [
        (mets(group("a.bmp", picture(1))), "not the file's"),
        (mets(group("a.bmp", picture()), technical(mix())), "which file"),
        (
            mets(group("a.bmp", picture()), pointers='<m:fptr><m:area FILEID="f" BETYPE="BYTE"/></m:fptr>'),
            "bytes",
        ),
        (
            mets(
                group("a.bmp", picture()),
                technical(mix("<byteOrder>x</byteOrder>")),
                '<m:div ADMID="a"><m:fptr FILEID="f"/></m:div>',
            ),
            "byteOrder",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_else_in_mets_keeps_the_original(tmp_path, pool, text, word):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "mets.xml": text})
    assert word in by_path(job(obj, pool, REPLACE))["a.bmp"].reason
    assert contents(obj).items() > {"a.bmp": picture(), "mets.xml": text}.items()
