"""Real files: the whole format corpus in one object."""

import subprocess

import pytest

from ocfl_migration import check, load_rules, migrate
from ocfl_migration.kinds.catalogue import group_of
from tests.support.helpers import (
    assert_gocfl_reads,
    assert_premis_is_valid,
    assert_records_fit_schemas,
    assert_valid,
    cli,
    jhove,
    needs,
    output_of,
    pixels,
    shared,
)
from tests.support.objects import files_in, make_object
from tests.support.real_files import WIDE_RULES

LENIENT_RULES = [
    {
        "id": "lenient-pdf",
        "formats": ["pdf"],
        "converter": "pdfa",
        "allow_loss": ["scripts", "links", "forms"],
    },
    {"id": "lenient-office", "formats": ["lotus"], "converter": "odf", "allow_loss": ["precision"]},
]


def migrated_with_losses(obj, files):
    """Those of the refused files that migrate once some losses are allowed."""
    refused = [file.path.replace("[", "[[]") for file in files if file.outcome == "refused"]
    results = migrate(obj, load_rules([rule | {"paths": refused} for rule in LENIENT_RULES])).files
    return [file for file in results if file.outcome == "migrated"]


@pytest.mark.slow
def test_the_corpus(tmp_path, monkeypatch):
    monkeypatch.setenv("OCFL_MIGRATION_JHOVE", jhove())
    monkeypatch.setenv("OCFL_MIGRATION_MEDIACONCH", "mediaconch")
    corpus = shared("data/corpus")
    needs("convert", "ffmpeg", "gs", "mediaconch", "soffice", "verapdf")
    obj = make_object(tmp_path / "corpus", files_in(corpus))
    files = migrate(obj, WIDE_RULES).files
    allowed = migrated_with_losses(obj, files)
    assert [file.path for file in files if file.outcome == "failed"] == []
    for kind, count in (("raster", 23), ("video", 7)):
        of_kind = [file for file in files if group_of(file.pronom) == kind]
        assert [file.outcome for file in of_kind] == ["migrated"] * count
        assert {file.outputs[0].validity for file in of_kind} == {"valid"}
    for file in files:
        if file.path.endswith((".png", ".tif")):
            # ImageMagick 6 gets RGB for old-style JPEG from libtiff, and would convert it from YCbCr again.
            options = ("-set", "colorspace", "sRGB") if "old-style-jpeg" in file.path else ()
            assert pixels(output_of(obj, file)) == pixels(corpus / file.path, options=options), file.path
    pdfs = [file for file in files if file.path.endswith(".pdf") and "needs a password" not in file.reason]
    assert len(pdfs) == 37
    assert sum(file.outcome == "migrated" for file in pdfs) >= 30
    stored = [
        output_of(obj, file) for file in (*pdfs, *allowed) if file.outputs and file.path.endswith(".pdf")
    ]
    verdicts = subprocess.run(["verapdf", "--format", "text", *stored], capture_output=True, text=True).stdout
    assert [line.split()[0] for line in verdicts.splitlines()] == ["PASS"] * len(stored)
    assert check(obj, strict=True).ok
    assert_valid(obj)
    assert_records_fit_schemas(obj)
    assert_gocfl_reads(obj)
    assert_premis_is_valid(cli("report", obj, "--format", "premis").stdout)
