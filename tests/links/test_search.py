"""Finding a name in any text, however it is spelled."""

import base64
import email.message
import hashlib
import io
import json
import quopri
import unicodedata
from html import escape
from urllib.parse import quote, quote_plus

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ocfl_migration.links import readings
from ocfl_migration.links.readings import is_text
from ocfl_migration.links.search import Search, key_of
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


def mail(**headers):
    message = email.message.EmailMessage()
    message.set_content(headers.pop("body", "words"), cte="base64")
    if name := headers.pop("attached", None):
        message.add_attachment(b"\0", "image", "bmp", filename=name)
    for key, value in headers.items():
        message[key] = value
    return message.as_bytes()


LONG = f"Größe {'der Seite ' * 9}1.bmp"


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("é.bmp", rb"{\rtf1 \'e9.bmp}"),
        ("Größe.bmp", rb"{\rtf1 Gr\u246\'f6\u223\'dfe.bmp}"),
        ("表.bmp", rb"{\rtf1 \u-30616?.bmp}"),
        ("scan.bmp", rb"{\rtf1 {\insrsid1 sc}{\insrsid2 an.bmp}\par Next}"),
        ("scan.bmp", "「scan.bmp」".encode("cp932")),
        ("写真.bmp", "見て写真.bmp".encode("iso2022_jp")),
        ("scan.bmp", b"%~dp0scan.bmp"),
        ("scan.bmp", b"856 $uscan.bmp"),
        ("scan.bmp", b"\x1e40\x1fuscan.bmp\x1e"),
        ("scan.bmp", b"000123scan.bmp1999"),
        ("scan.bmp", mail(body="see scan.bmp")),
        (LONG, mail(Subject=LONG)),
        (LONG, mail(attached=LONG)),
        ("scan.bmp", "Фотография лежит в scan.bmp".encode("utf-16-le")),
        ("scan.bmp", "写真は scan.bmp です".encode("utf-16-be")),
        ("scan.bmp", b"scan.bmp" + bytes(100)),
        ("scan.bmp", rb"\includegraphics[width=3cm]{img/scan}"),
        ("scan.bmp", b"BEGIN:VEVENT\r\nATTACH:sc\r\n an.bmp"),
        ("é b.bmp", b'"\\xE9\\\n  \\ b.bmp"'),
        ("é.bmp", rb'"\303\251.bmp"'),
        ("é.bmp", rb"\\u00e9.bmp"),
        ("é.bmp", b"%u00E9.bmp"),
        ("scan.bmp", b"sc<wbr>a&shy;n.bmp"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_names_as_programs_write_them(name, data):
    assert is_text(data)
    assert found([name], data) == {key_of(name)}


def test_a_name_within_another_of_the_object_is_that_other():
    assert found(["1.bmp", "page1.bmp", "1"], b"page1.bmp") == {"page1.bmp"}


@pytest.mark.parametrize("algorithm", ["md5", "sha1", "sha256", "sha384", "sha512"])
def test_checksums_in_their_usual_forms(algorithm):
    digest = hashlib.new(algorithm, b"words").digest()
    for written in (
        digest.hex().upper(),
        digest.hex(" "),
        f"{algorithm}-{base64.b64encode(digest).decode()}",
    ):
        assert digest.hex() in Search(()).in_stream(io.BytesIO(f'is "{written}"\n'.encode())).checksums


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_name_across_the_end_of_a_chunk(monkeypatch, encoding):
    monkeypatch.setattr(readings, "_CHUNK", 101)
    for padding in range(110):
        assert found(["é b.bmp"], f"{' ' * padding}é b.bmp".encode(encoding))


def test_what_counts_as_text():
    assert all(
        is_text(f"Фото {'x' * 50}\r\n\x1a".encode(each)) for each in ("cp1251", "utf-8", "utf-16", "utf-32")
    )
    assert not any(map(is_text, (picture(), picture(form="PNG"), bytes(4096))))
