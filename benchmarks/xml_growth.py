"""How the comparison of XML grows with the document: `python -m benchmarks.xml_growth`. Prints Markdown."""

import tempfile
import time
from pathlib import Path

from lxml import etree

from tests.support.verdicts import judged

RECORD = '<record id="r{}"><title>A title</title><date>1999</date></record>\n'
SIZES = (7_000, 70_000, 700_000)


def write(path: Path, records: int, element: str) -> Path:
    body = "".join(RECORD.format(number) for number in range(records)).replace("record", element)
    path.write_text(f'<?xml version="1.0"?>\n<list>\n{body}</list>\n')
    return path


def seconds(call, *arguments) -> float:
    started = time.process_time()
    result = call(*arguments)
    assert getattr(result, "verified", True)
    return time.process_time() - started


if __name__ == "__main__":
    print("| size | parsing both | comparing, same names | comparing, renamed | renamed, for each MB |")
    print("|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for records in (10, *SIZES):
            source = write(Path(scratch, "a.xml"), records, "record")
            renamed = write(Path(scratch, "b.xml"), records, "entry")
            megabytes = source.stat().st_size / 1e6
            parsing = seconds(etree.parse, source) + seconds(etree.parse, renamed)
            same, other = seconds(judged, source, source), seconds(judged, source, renamed)
            if records in SIZES:  # the first round only loads the libraries
                figures = (f"{each:.2f} s" for each in (parsing, same, other, other / megabytes))
                print(f"| {megabytes:.1f} MB |", " | ".join(figures), "|")
