"""Record files, plain and compressed."""

import io

import orjson
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ocfl_migration import InvalidObjectError, Limits
from ocfl_migration.records.jsonl import RecordFile, read_lines
from ocfl_migration.store.digests import digest_content


@pytest.mark.parametrize(("compress", "ending"), [("none", ""), ("gzip", ".gz"), ("brotli", ".br")])
@given(written=st.lists(st.dictionaries(st.text(), st.text()), max_size=5), cut=st.integers(1, 9))
def test_records_round_trip_and_a_cut_one_is_an_error(compress, ending, written, cut):
    file = RecordFile(compress, None)
    for line in written:
        file.add(orjson.dumps(line))
    data = file.finish()
    assert [line for _, line in read_lines(io.BytesIO(data), f"r{ending}", Limits())] == written
    if ending and len(data) > cut:
        with pytest.raises(InvalidObjectError):
            list(read_lines(io.BytesIO(data[:-cut]), f"r{ending}", Limits()))


@pytest.mark.parametrize(("compress", "ending"), [("none", ""), ("gzip", ".gz"), ("brotli", ".br")])
def test_a_large_record_goes_through_a_scratch_file(tmp_path, compress, ending):
    file = RecordFile(compress, lambda: tmp_path / "spill")
    written = [digest_content(b"%d" % number, ["sha512"]) for number in range(40_000)]
    for line in written:
        file.add(orjson.dumps(line))
    with open(file.finish(), "rb") as stream:
        assert [line for _, line in read_lines(stream, f"r{ending}", Limits())] == written
