"""A PDF that is cut or altered gives our own errors."""

import time
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pikepdf import Dictionary, Name

from ocfl_migration import Comparison, ConversionError, File, Limits, RefusedError
from ocfl_migration.kinds.verdict import verify
from tests.kinds.pdf.builders import (
    altered,
    document,
    field,
    grey_image,
    grey_samples,
    link,
    place,
    saved,
    tag,
    words,
)
from tests.support.helpers import needs
from tests.support.verdicts import converted, found


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    pdf = document()
    pdf.pages[0].MediaBox = [0, 0, 60, 60]
    place(pdf, "/One", grey_image(pdf, grey_samples(shape=(2, 2))))
    tag(pdf)
    link(pdf, "https://example.org/")
    field(pdf, "entry", FT=Name.Tx, V="Mate")
    pdf.attachments["data.csv"] = b"a,b\n"
    return saved(pdf, tmp_path_factory.mktemp("walk") / "sound.pdf", compress_streams=False, static_id=True)


def verdict_on(source, output):
    files = [(File(path, path.name, "fmt/17"),) for path in (source, output)]
    return verify(Comparison(*files, {}, Limits(), time.monotonic() + 60), ())


@pytest.mark.parametrize(
    ("owner", "key"),
    [
        (lambda pdf: pdf.Root, "/AF"),
        (lambda pdf: pdf.Root.Names.EmbeddedFiles.Names[1].EF, "/F"),
        (lambda pdf: pdf.pages[0].Resources.Font.F1, "/FirstChar"),
        (lambda pdf: pdf.pages[0].Resources.Font.F1.Encoding, "/Differences"),
        (lambda pdf: pdf.pages[0].Resources.Font.F1.FontDescriptor, "/Flags"),
    ],
)
def test_an_entry_of_the_wrong_type_does_not_stop_the_converter(sound, owner, key):
    def change(pdf):
        font = pdf.pages[0].Resources.Font.F1
        font.Encoding, font.FontDescriptor = Dictionary(), Dictionary()
        owner(pdf)[key] = Name.Wrong

    needs("gs", "verapdf")
    with suppress(RefusedError):
        assert "Mate" in words(converted(altered(sound, change), "pdfa"))


@settings(max_examples=80)
@given(
    position=st.integers(0, 2400),
    patch=st.sampled_from([b"", b"0", b"/", b"[", b"<<", b"(", b"null ", b"1 0 R ", b"-9999999999"]),
    is_source=st.booleans(),
)
def test_cut_or_altered_input_gives_our_own_errors(sound, position, patch, is_source):
    data = sound.read_bytes()
    spoilt = sound.with_name("spoilt.pdf")
    spoilt.write_bytes(data[:position] + (patch and patch + data[position + len(patch) :]))
    with suppress(ConversionError):
        verdict = verdict_on(*((spoilt, sound) if is_source else (sound, spoilt)))
        assert bool(verdict.refusal) == bool(found(verdict, "lost"))
