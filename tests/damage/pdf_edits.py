"""Changing a PDF with pypdf, which shares no code with what writes and reads it in the package."""

import io
from functools import wraps

from fontTools.ttLib import TTFont
from pypdf import PdfWriter
from pypdf.generic import (
    ArrayObject,
    DecodedStreamObject,
    DictionaryObject,
    FloatObject,
    NameObject,
    NumberObject,
    PdfObject,
    StreamObject,
    TextStringObject,
)


def rewriting(change):
    """Turns a change of an open document into a change of a file."""

    @wraps(change)
    def spoil(path, chance):
        pdf = PdfWriter(clone_from=path, keep_initial_header=True)
        change(pdf, chance)
        pdf.write(path)

    return spoil


@rewriting
def rewrite(pdf, chance):
    """The control: all that a damage does, but for the damage."""


def as_pdf(value):
    """A string that starts with a slash is a name."""
    match value:
        case PdfObject():
            return value
        case dict():
            return DictionaryObject({NameObject(key): as_pdf(each) for key, each in value.items()})
        case list():
            return ArrayObject(map(as_pdf, value))
        case str():
            return NameObject(value) if value.startswith("/") else TextStringObject(value)
        case int():
            return NumberObject(value)
    return FloatObject(value)


def put(dictionary, **entries):
    dictionary.get_object().update(as_pdf({f"/{key}": value for key, value in entries.items()}))


def swap(array, first=0, second=1):
    array[first], array[second] = array[second], array[first]


def store(stream, data):
    """Replaces a stream's data, and leaves it uncompressed."""
    stream.pop("/Filter", None)
    stream.pop("/DecodeParms", None)
    StreamObject.set_data(stream, data)
    # pypdf would otherwise answer with the data that it has decoded before.
    stream.decoded_self = DecodedStreamObject()
    stream.decoded_self.set_data(data)


def replace(stream, old, new):
    data = stream.get_data()
    assert old in data, data
    store(stream, data.replace(old, new, 1))


def redraw(pdf, old, new, page=0):
    """Replaces a piece of a page's content."""
    contents = pdf.pages[page]["/Contents"]
    streams = [each.get_object() for each in contents] if isinstance(contents, list) else [contents]
    replace(next(each for each in streams if old in each.get_data()), old, new)


def flip_bit(stream, position):
    data = bytearray(stream.get_data())
    data[position] ^= 1
    store(stream, bytes(data))


def replace_glyph(font, character, by):
    """Changes the embedded TrueType program, so that the text still reads as it did."""
    stream, changed = font["/FontDescriptor"]["/FontFile2"], io.BytesIO()
    program = TTFont(io.BytesIO(stream.get_data()))
    names = program.getBestCmap()
    program["glyf"][names[ord(character)]] = program["glyf"][names[ord(by)]]
    program.save(changed)
    store(stream, changed.getvalue())
    put(stream, Length1=changed.tell())


def image(pdf, name):
    return pdf.pages[0]["/Resources"]["/XObject"][name]


def annotations(pdf):
    return pdf.pages[1]["/Annots"]


def annotation(pdf, name):
    return next(each.get_object() for each in annotations(pdf) if each["/NM"] == name)


def font(pdf):
    return next(iter(pdf.pages[0]["/Resources"]["/Font"].values())).get_object()


def attachment(pdf):
    return pdf.root_object["/Names"]["/EmbeddedFiles"]["/Names"][1].get_object()


def elements(pdf):
    """The heading, the paragraph and the figure of the structure tree."""
    return pdf.root_object["/StructTreeRoot"]["/K"]["/K"]
