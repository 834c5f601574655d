"""Small documents for the tests, and ways to look into and alter their outputs."""

import base64
import re
import shutil
import zipfile

from ocfl_migration.kinds.office import libreoffice
from tests.support.compound import compound, tree_of
from tests.support.helpers import needs
from tests.support.objects import picture
from tests.support.verdicts import SECONDS, converted, found, judged

MAP, SEAL = picture(1, "PNG"), picture(2, "PNG")
_OASIS = {"draw": "drawing", "number": "datastyle", "svg": "svg-compatible"} | {
    name: name for name in ("meta", "office", "presentation", "style", "table", "text")
}
_NAMESPACES = {
    **{prefix: f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0" for prefix, name in _OASIS.items()},
    "dc": "http://purl.org/dc/elements/1.1/",
    "of": "urn:oasis:names:tc:opendocument:xmlns:of:1.2",
    "xlink": "http://www.w3.org/1999/xlink",
}
_KINDS = {
    "text": ("fodt", "text", ("doc", "docx")),
    "spreadsheet": ("fods", "sheet", ("xls", "xlsx")),
    "presentation": ("fodp", "slides", ("ppt", "pptx")),
}


def rtf(path, body):
    path.write_text(rf"{{\rtf1\ansi\ansicpg1252\deff0{{\fonttbl{{\f0 Times New Roman;}}}}{body}}}")
    return path


def field(instruction, result):
    """In RTF."""
    return rf"{{\field{{\*\fldinst {instruction}}}{{\fldrslt {result}}}}}"


def saved_as(path, body, styles="", masters=""):
    """Have LibreOffice write flat OpenDocument in the format of `path`."""
    needs("soffice")
    kind, (flat, group, _) = next(item for item in _KINDS.items() if path.suffix[1:] in item[1][2])
    declarations = " ".join(f'xmlns:{prefix}="{name}"' for prefix, name in _NAMESPACES.items())
    draft = path.with_suffix(f".{flat}")
    draft.write_text(
        f"""<?xml version="1.0"?><office:document {declarations} office:version="1.3"
office:mimetype="application/vnd.oasis.opendocument.{kind}"><office:meta><dc:title>Minutes</dc:title>
<meta:user-defined meta:name="Shelfmark">B 12</meta:user-defined></office:meta><office:styles/>
<office:automatic-styles><style:page-layout style:name="page"/>{styles}</office:automatic-styles>
<office:master-styles>{masters}</office:master-styles>
<office:body><office:{kind}>{body}</office:{kind}></office:body></office:document>"""
    )
    libreoffice.export(draft, group, path, SECONDS)
    return path


def frame(inside, place='text:anchor-type="as-char"'):
    return f'<draw:frame {place} svg:width="6cm" svg:height="2cm">{inside}</draw:frame>'


def image(data):
    encoded = base64.b64encode(data).decode()
    return f"<draw:image><office:binary-data>{encoded}</office:binary-data></draw:image>"


def _box(text):
    return f"<draw:text-box><text:p>{text}</text:p></draw:text-box>"


def minutes(path):
    """A text with every kind of story."""
    note = (
        "<text:note-citation>1</text:note-citation><text:note-body><text:p>Disputed</text:p></text:note-body>"
    )
    body = f"""<text:p>The board did not approve. Balance -1.50<text:note
text:note-class="footnote">{note}</text:note></text:p>
<text:p>See <text:a xlink:href="http://example.org/deed">the deed</text:a>.<office:annotation>
<dc:creator>Clerk</dc:creator><text:p>Ask again</text:p></office:annotation></text:p>
<text:p>It is <text:span text:style-name="struck">void</text:span
>{frame(image(MAP))}{frame(image(SEAL))}</text:p>
<text:p>Signed{frame(_box("First box"), 'text:anchor-type="paragraph"')}</text:p>
<text:p>Sealed{frame(_box("Second box"), 'text:anchor-type="paragraph"')}</text:p>"""
    styles = """<style:style style:name="struck" style:family="text">
<style:text-properties style:text-line-through-style="solid"
style:text-line-through-type="single"/></style:style>"""
    masters = """<style:master-page style:name="Standard" style:page-layout-name="page">
<style:header><text:p>Confidential</text:p></style:header></style:master-page>"""
    return saved_as(path, body, styles, masters)


def cell(value, formula="", style="Default"):
    if isinstance(value, str):
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    stated = f'table:formula="of:={formula}"' if formula else ""
    typed = f'office:value-type="float" office:value="{value}"'
    return f'<table:table-cell table:style-name="{style}" {stated} {typed}/>'


def sheet(name, *cells):
    return (
        f'<table:table table:name="{name}"><table:table-row>{"".join(cells)}</table:table-row></table:table>'
    )


def accounts(path):
    """A workbook with a formula, a number format and a date."""
    styles = """<number:number-style style:name="N1">
<number:number number:decimal-places="3" number:min-integer-digits="1"/></number:number-style>
<number:time-style style:name="N2">
<number:hours/><number:text>:</number:text><number:minutes/></number:time-style>
<style:style style:name="weight" style:family="table-cell" style:data-style-name="N1"/>
<style:style style:name="time" style:family="table-cell" style:data-style-name="N2"/>"""
    cells = (
        cell(-1.5, style="weight"),
        cell(4),
        cell(2.5, "SUM([.A1:.B1])"),
        cell("007"),
        cell(0.5, style="time"),
    )
    return saved_as(path, sheet("Dues", *cells, cell(1000)) + sheet("Rates", cell("Rate")), styles)


def talk(path):
    """Two slides, of which the first has speaker notes."""
    place = 'svg:x="2cm" svg:y="2cm"'
    notes = frame(_box("Mention the quay"), f'presentation:class="notes" {place}')
    slides = (
        f"{frame(_box('Past'), place)}<presentation:notes>{notes}</presentation:notes>",
        frame(_box("Future"), place),
    )
    body = "".join(f'<draw:page draw:master-page-name="Default">{shapes}</draw:page>' for shapes in slides)
    return saved_as(
        path, body, masters='<style:master-page style:name="Default" style:page-layout-name="page"/>'
    )


def with_streams(source, path, streams):
    """A copy of an OLE container with more streams and storages."""
    path.write_bytes(compound(tree_of(source.read_bytes()) | streams))
    return path


def members(path):
    with zipfile.ZipFile(path) as package:
        return {name: package.read(name) for name in package.namelist()}


def content(output):
    return members(output)["content.xml"].decode()


def rewritten(source, name, change):
    """Change a stream of an OLE container in place."""
    before = tree_of(source.read_bytes())[name]
    after = change(before)
    assert after != before
    return with_streams(source, source, {name: after})


def repacked(path, contents):
    with zipfile.ZipFile(path, "w") as package:
        for name, data in contents.items():
            package.writestr(name, data)
    return path


def edited(output, path, pattern, replacement):
    """A copy of a package in whose XML a pattern is replaced."""
    before = members(output)
    after = {
        name: re.sub(pattern, replacement, data.decode(), flags=re.DOTALL).encode()
        if name.endswith(".xml")
        else data
        for name, data in before.items()
    }
    assert after != before, f"the output has no {pattern}"
    return repacked(path.with_suffix(output.suffix), after)


def verified(source, converter="odf"):
    """The output of a built-in converter, which has to pass."""
    needs("soffice", *["verapdf"] * (converter != "odf"))
    output = converted(source, converter)
    verdict = judged(source, output)
    assert (verdict.refusal, verdict.verified) == ("", True), verdict
    return output


def by_libreoffice_alone(source, group, extension):
    """What a user's command would make of it."""
    needs("soffice")
    copy = shutil.copy(source, source.with_stem("source"))
    output = source.parent / "plain" / f"output.{extension}"
    output.parent.mkdir()
    libreoffice.export(copy, group, output, SECONDS)
    return output


def losses(source, output):
    return found(judged(source, output), "lost")
