"""Office documents, by antiword, catdoc's tools and ExifTool. The output is read as plain XML."""

import csv
import io
import math
import re
import struct
import unicodedata
import zipfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from xml.etree import ElementTree

from benchmarks.judges.difference import CannotJudge, Difference, output_of

OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
#: They stand in a paragraph, and are no part of its text.
ASIDES = re.compile(r".*\}(note|annotation|frame|custom-shape|g|tracked-changes)")
#: ExifTool's name for each property in a source, and its element in OpenDocument.
PROPERTIES = {
    "Title": "title",
    "Subject": "subject",
    "Author": "initial-creator",
    "Comments": "description",
    "LastModifiedBy": "creator",
    "CreateDate": "creation-date",
    "ModifyDate": "date",
    "Company": "user-defined",
    "Manager": "user-defined",
    "Category": "user-defined",
}
#: catdoc prints the instructions of fields, and the numbers that RTF repeats for readers without lists.
NO_TEXT = re.compile(r'\b[A-Z]{3,}(?: +(?:"[^"]*"|\\\S+|\S+(?= +\\)))*|^\s*\w{1,4}[.)]\s', re.MULTILINE)
#: antiword prints this, and then the text boxes.
TEXT_BOXES = "-" * 20
STRING_RECORD = b"\xba\x0f"
#: Each value that is not found takes a search through all cells.
MOST_MISSES = 20
#: A shorter text may recur, and so says nothing of the order.
SHORTEST_IN_ORDER = 40


def squeezed(text: str) -> str:
    """Letters, digits and signs. The judges respell quotes, dashes and symbols, and apply capitals."""
    return "".join(re.findall(r"[^\W_]|[%+=<>]", unicodedata.normalize("NFKC", text).casefold()))


def flow(element: ElementTree.Element, asides: list[ElementTree.Element]) -> str:
    pieces = [element.text or ""]
    for child in element:
        if ASIDES.fullmatch(child.tag):
            asides.append(child)
        else:
            pieces.append(flow(child, asides))
        pieces.append(child.tail or "")
    return "".join(pieces)


def part_of(output: Path, name: str) -> ElementTree.Element:
    with zipfile.ZipFile(output) as package:
        return ElementTree.fromstring(package.read(name))


def texts_of(output: Path) -> tuple[str, str]:
    """The main text, and all the text."""
    pending = [part_of(output, "styles.xml")]
    texts = [flow(part_of(output, "content.xml").find(OFFICE + "body"), pending)]
    while pending:
        texts.append(flow(pending.pop(0), pending))
    return squeezed(texts[0]), squeezed("".join(texts))


def printed(*command: object) -> str:
    return output_of(*command).decode(errors="replace")


def judge_word(source: Path, output: Path) -> Iterator[Difference]:
    main, whole = texts_of(output)
    has_deletions = part_of(output, "content.xml").find(f".//{TEXT}deletion") is not None
    book = printed("antiword", "-m", "UTF-8.txt", "-x", "db", source)
    position = 0
    for passage in re.split(r"<[^>]*>|\[(?:pic|[ivx]+)\]", book.partition("</bookinfo>")[2]):
        text = squeezed(passage.replace("&amp;", "&").replace("&lt;", "<").replace("&gt;", ">"))
        if text not in whole:
            letters = iter(main)
            has_less = has_deletions and all(letter in letters for letter in text)
            errs = "antiword drops words beside a tracked deletion" * has_less
            yield Difference(f"antiword reads {passage.strip()[:100]!r}", ("text",), judge_errs=errs)
        elif len(text) >= SHORTEST_IN_ORDER and text in main and TEXT_BOXES not in passage:
            if (found := main.find(text, position)) < 0:
                yield Difference(f"antiword has {passage.strip()[:60]!r} later", ("text",))
            position = max(found, position)


def judge_words(source: Path, output: Path) -> Iterator[Difference]:
    """catdoc guesses at code pages, so only its ASCII words count."""
    _, whole = texts_of(output)
    content = part_of(output, "content.xml")
    whole += squeezed("".join(each.get(TEXT + "description", "") for each in content.iter()))  # of a field
    text = NO_TEXT.sub(" ", printed("catdoc", "-w", "-d", "utf-8", source))
    words = re.findall(r"\w+", " ".join(word for word in text.split() if word.isascii()))
    if missing := [word for word in words if squeezed(word) not in whole]:
        yield Difference(f"catdoc reads {missing[:8]}", ("text",))


def judge_slides(source: Path, output: Path) -> Iterator[Difference]:
    _, whole = texts_of(output)
    data = source.read_bytes()
    for line in dict.fromkeys(re.split("[\n\r\f\v]", printed("catppt", "-d", "utf-8", source))):
        if squeezed(line) in whole:
            continue
        name = line.encode("utf-16-le")
        is_name = STRING_RECORD + struct.pack("<I", len(name)) + name in data  # of a master or a slide
        yield Difference(f"catppt reads {line[:100]!r}", ("formatting",) if is_name else ("text", "left out"))


def cells_of(table: ElementTree.Element) -> list[ElementTree.Element]:
    """Those with a value, row by row."""
    cells = []
    for row in table.iter(TABLE + "table-row"):
        filled = [
            cell
            for cell in row
            if cell.get(OFFICE + "value-type")
            for _ in range(int(cell.get(TABLE + "number-columns-repeated", 1)))
        ]
        cells += filled * int(row.get(TABLE + "number-rows-repeated", 1))
    return cells


def shows(cell: ElementTree.Element, value: str) -> bool:
    """xls2csv prints a number to its format's decimals, and a date as it is told to."""
    if value == "ERROR":
        return "".join(cell.itertext()).startswith(("#", "Err:"))
    if cell.get(OFFICE + "value-type") == "string":
        return squeezed(value) in squeezed("".join(cell.itertext()) + cell.get(OFFICE + "string-value", ""))
    number = re.fullmatch(r"-?\d*\.?(\d*)(?:e([-+]\d+))?(%?)", value, re.IGNORECASE)
    if cell.get(OFFICE + "value") is None or not number:  # a date, a time or a truth value
        return bool(number or re.fullmatch(r"DATE|true|false", value, re.IGNORECASE))
    last_place = 10.0 ** (int(number[2] or 0) - len(number[1]) * ("." in value))
    stored = float(cell.get(OFFICE + "value")) * (100 if number[3] else 1)
    return math.isclose(float(value.rstrip("%")), stored, rel_tol=1e-13, abs_tol=last_place)


def why_it_errs(value: str, source: bytes, objects: list[bytes], *, is_elsewhere: bool) -> str:
    """Where xls2csv prints what is in no cell, or a cell twice."""
    wide = value.encode("utf-16-le")
    if max(value) > "\xff" and wide not in source:
        return "xls2csv garbles a string"
    streams = (f"{name}\0".encode("utf-16-le") for name in ("Book", "Workbook"))
    if is_elsewhere and all(re.search(rb"(?i)(?<!k\0)" + re.escape(name), source) for name in streams):
        return "xls2csv prints both versions of a workbook that is saved for Excel 95 and 97"
    is_embedded = any(wide in data or value.encode() in data for data in objects)
    if is_embedded or (objects and is_elsewhere):
        return "xls2csv prints the data of charts and embedded workbooks among the cells"
    return ""


def judge_sheets(source: Path, output: Path) -> Iterator[Difference]:
    """Each value that xls2csv prints has to follow in the output, in the same order."""
    tables = part_of(output, "content.xml").iter(TABLE + "table")
    cells = [cell for table in tables for cell in cells_of(table)]
    with zipfile.ZipFile(output) as package:
        objects = [package.read(name) for name in package.namelist() if name.startswith("Object ")]
    table = printed("xls2csv", "-d", "utf-8", "-g", "15", "-f", "DATE", "-b", "\n", source)
    values = [value for row in csv.reader(io.StringIO(table, newline="")) for value in row if value.strip()]
    position = misses = 0
    for value in values:
        found = next((index for index in range(position, len(cells)) if shows(cells[index], value)), None)
        if found is not None:
            position = found + 1
            continue
        is_elsewhere = not cells or any(shows(cell, value) for cell in cells)
        errs = why_it_errs(value, source.read_bytes(), objects, is_elsewhere=is_elsewhere)
        yield Difference(f"xls2csv reads {value[:60]!r}", ("cell values", "precision"), judge_errs=errs)
        if (misses := misses + 1) == MOST_MISSES:
            return


def judge_properties(source: Path, output: Path) -> Iterator[Difference]:
    """Where the source states a property twice, either value will do."""
    lines = printed("exiftool", "-duplicates", "-s2", "-m", *(f"-{name}" for name in PROPERTIES), source)
    tags = [line.partition(": ") for line in lines.splitlines()]
    meta = part_of(output, "meta.xml")
    for name, element in PROPERTIES.items():
        old = [value for tag, _, value in tags if tag == name]
        new = " ".join(each.text or "" for each in meta.iterfind(f".//{{*}}{element}"))
        if name.endswith("Date"):
            old = [value for value in old if re.match(r"(19[1-9]|20\d)\d:", value)]  # others mean "never"
            new = new.replace("T", " ")
            if not old and new.startswith(str(date.today())):
                yield Difference(f"its {element} is the day of the run")
        old = [value for value in old if value.isascii() and "?" not in value]  # it guesses at code pages
        if old and not any(squeezed(value) in squeezed(new) for value in old):
            yield Difference(f"ExifTool reads {name} {old}, and the output has {new!r}", ("metadata",))


def judge(source: Path, output: Path) -> Iterator[Difference]:
    yield from judge_properties(source, output)
    start = source.read_bytes()[:8]
    is_container = start.startswith(b"\xd0\xcf\x11\xe0")
    if output.suffix == ".odp":
        yield from judge_slides(source, output)
    elif output.suffix == ".ods" and is_container:
        yield from judge_sheets(source, output)
    elif start.startswith(b"{\\rtf"):
        yield from judge_words(source, output)
    elif is_container:
        try:
            yield from judge_word(source, output)
        except CannotJudge:  # antiword declines small files
            yield from judge_words(source, output)
    else:
        raise CannotJudge("no judge reads this format")
