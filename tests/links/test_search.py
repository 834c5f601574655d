"""Finding a name in any text, however it is spelled."""

import io
import json
import quopri
import unicodedata
from html import escape
from urllib.parse import quote, quote_plus

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ocfl_migration.links import search
from ocfl_migration.links.search import Search, is_text, key_of
from tests.support.objects import picture

SPELLINGS = (
    str,
    str.upper,
    quote,
    quote_plus,
    escape,
    json.dumps,
    lambda name: quote(quote(name)),
    lambda name: escape(quote(name, safe="&'")),
    lambda name: unicodedata.normalize("NFD", name),
    lambda name: quote(unicodedata.normalize("NFD", name)),
    lambda name: name.encode("ascii", "xmlcharrefreplace").decode(),
    lambda name: name.replace(" ", "\\ "),
    lambda name: name.replace("'", "''"),
    lambda name: name.replace(" ", "\r\n   "),
    lambda name: "".join(f"\\{ord(character):06x}" for character in name),
    lambda name: quopri.encodestring(f"{'x' * 70} {name}".encode()).decode(),
    lambda name: name.encode().decode("latin-1"),
)
stems = st.text("abZ1 -_.&'+()éÖłЖ写😀", min_size=1, max_size=12)


def found(paths, data):
    return Search(paths).in_stream(io.BytesIO(data)).names


@given(
    stems,
    st.sampled_from(SPELLINGS),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]),
)
def test_a_name_is_found_in_each_spelling(stem, spell, encoding):
    name = f"{stem}.bmp"
    assert found([f"img/{name}", "other.bmp"], f"see C:/scans/{spell(name)}, page 2".encode(encoding)) == {
        key_of(name)
    }


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("a–b.bmp", "cp1252"),
        ("Łódź.bmp", "cp1250"),
        ("Äpfel.bmp", "cp850"),
        ("é.bmp", "mac-roman"),
        ("Фото.bmp", "koi8-r"),
        ("表示.bmp", "cp932"),
        ("写真.bmp", "gb18030"),
    ],
)
def test_a_name_is_found_in_a_code_page(name, encoding):
    for written in (
        name.encode(encoding),
        name.lower().encode(encoding),
        quote(name, encoding=encoding).encode(),
    ):
        assert found([name], b"1;" + written + b";2") == {key_of(name)}


@pytest.mark.parametrize(
    ("text", "is_found"),
    [
        ("data.bmp", False),
        ("a.bmpx", False),
        ("a.bmp", True),
        ("x\\na.bmp", True),
        ("x%2Fa.bmp", True),
        ("見てa.bmpを", True),
        ("C:\\a.bmp", True),
    ],
)
def test_a_name_within_a_longer_word_is_another(text, is_found):
    assert bool(found(["a.bmp"], text.encode())) == is_found


def test_rtf_escapes():
    assert found(["é.bmp"], rb"{\rtf1 \'e9.bmp}")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_name_across_the_end_of_a_chunk(monkeypatch, encoding):
    monkeypatch.setattr(search, "_CHUNK", 101)
    for padding in range(110):
        assert found(["é b.bmp"], f"{' ' * padding}é b.bmp".encode(encoding))


def test_what_counts_as_text():
    assert all(
        is_text(f"Фото {'x' * 50}\r\n\x1a".encode(each)) for each in ("cp1251", "utf-8", "utf-16", "utf-32")
    )
    assert not any(map(is_text, (picture(), picture(form="PNG"), bytes(4096))))
