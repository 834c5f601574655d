"""JHOVE and MediaConch as validators of outputs."""

import os
import struct
import time
import zlib

import pytest

from ocfl_migration import Comparison, Limits
from ocfl_migration.kinds.raster.validate import validate
from tests.support.helpers import cli, jhove, needs, running, tool
from tests.support.objects import lines, make_object, picture
from tests.support.verdicts import converted, identified, judged


@pytest.fixture(autouse=True)
def with_jhove(monkeypatch):
    monkeypatch.setenv("OCFL_MIGRATION_JHOVE", jhove())


@pytest.fixture
def bitmap(tmp_path):
    (tmp_path / "a.bmp").write_bytes(picture())
    return tmp_path / "a.bmp"


def launcher(tmp_path, monkeypatch, script):
    """A JHOVE whose jars do not lie beside its command."""
    (tmp_path / "jhove").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "jhove").chmod(0o755)
    monkeypatch.setenv("OCFL_MIGRATION_JHOVE", str(tmp_path / "jhove"))


def with_a_malformed_date(bitmap):
    tiff = converted(bitmap, "tiff")
    tool("exiftool", "-overwrite_original", "-n", "-IFD0:ModifyDate=1999-12-31T23-59-59", tiff)
    return tiff


def assert_valid_by(name, source, output):
    verdict = judged(source, output)
    assert (verdict.refusal, verdict.validity, verdict.validator.split()[0]) == ("", "valid", name)


def test_tiff_and_png(bitmap):
    assert_valid_by("JHOVE", bitmap, converted(bitmap, "tiff"))
    assert "not valid by JHOVE 1." in judged(bitmap, with_a_malformed_date(bitmap)).refusal

    png = converted(bitmap, "png")
    assert_valid_by("JHOVE", bitmap, png)
    chunk = b"gAMA" + struct.pack(">I", 45455)  # PNG allows it only before the pixels
    late = struct.pack(">I", 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    png.write_bytes(png.read_bytes()[:-12] + late + png.read_bytes()[-12:])
    assert "not valid by JHOVE" in judged(bitmap, png).refusal


def test_one_java_serves_every_file(bitmap):
    def hosts():
        return [each.pid for each in running("JhoveHost") if each.ppid() == os.getpid()]

    judged(bitmap, converted(bitmap, "tiff"))
    first = hosts()
    judged(bitmap, converted(bitmap, "png"))
    assert (len(first), hosts()) == (1, first)


def test_the_record_names_the_validator_and_java_ends_with_the_run(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    before = {each.pid for each in running("JhoveHost")}
    cli("run", obj, "--rules", "images", "--jobs", 1)
    (line,) = lines(obj)
    assert (line["migration"]["validity"], line["migration"]["validator"][:8]) == ("valid", "JHOVE 1.")
    assert {each.pid for each in running("JhoveHost") if each.ppid() == 1} <= before


def test_another_layout_of_jhove_is_started_for_each_file(tmp_path, monkeypatch, bitmap):
    launcher(tmp_path, monkeypatch, f'exec "{jhove()}" "$@"')
    assert_valid_by("JHOVE", bitmap, converted(bitmap, "tiff"))
    assert "DateTime" in judged(bitmap, with_a_malformed_date(bitmap)).refusal


def test_a_broken_jhove_validates_nothing(tmp_path, monkeypatch, bitmap, caplog):
    launcher(tmp_path, monkeypatch, "echo java: not found >&2; exit 127")
    verdict = judged(bitmap, converted(bitmap, "tiff"))
    assert (verdict.refusal, verdict.validity) == ("", "unchecked")
    assert "java: not found" in caplog.text


def test_it_can_be_turned_off(monkeypatch, bitmap):
    monkeypatch.setenv("OCFL_MIGRATION_JHOVE", "off")
    assert judged(bitmap, converted(bitmap, "tiff")).validity == "unchecked"


def test_bigtiff_is_not_put_to_jhove_and_one_unchecked_output_leaves_all_unchecked(tmp_path, bitmap):
    tool("convert", bitmap, f"TIFF64:{tmp_path}/big.tif")
    outputs = (identified(tmp_path / "big.tif"), identified(converted(bitmap, "tiff")))
    comparison = Comparison((identified(bitmap),), outputs, {}, Limits(), time.monotonic() + 60)
    validate(comparison)
    assert comparison.validity == "unchecked"


def test_wave(tmp_path):
    source = tmp_path / "a.aif"
    tool("ffmpeg", "-f", "lavfi", "-i", "sine=d=0.1", source)
    wave = converted(source, "wav")
    assert_valid_by("JHOVE", source, wave)
    data = wave.read_bytes()
    wave.write_bytes(data[:4] + struct.pack("<I", len(data) + 100) + data[8:])
    assert "not valid by JHOVE" in judged(source, wave).refusal


def test_matroska_is_judged_afresh_at_the_same_path(tmp_path, monkeypatch):
    needs("mediaconch")
    monkeypatch.delenv("OCFL_MIGRATION_MEDIACONCH", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    source = tmp_path / "a.avi"
    tool("ffmpeg", "-f", "lavfi", "-i", "testsrc=d=0.2:s=32x32", source)
    video = converted(source, "ffv1")
    assert_valid_by("MediaConch", source, video)
    stamp = video.stat()
    video.write_bytes(video.read_bytes().replace(b"Lavf", b"Lavg", 1))  # under a CRC
    os.utime(video, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert "EBML-CRC-VALID" in judged(source, video).refusal
    assert not (tmp_path / ".local").exists()
