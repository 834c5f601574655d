"""Small Word, Excel, PowerPoint and RTF files with much in them."""

import base64
import struct
import uuid

from tests.support.compound import compound, tree_of
from tests.support.helpers import tool
from tests.support.objects import picture

PLAN, SEAL = picture(1, "PNG"), picture(2, "PNG")
MACRO = b'Sub Total()\r\n  MsgBox "Rate: 0.5"\r\nEnd Sub\r\n'
REGISTER = b"Register of the port office, entry 41"
SOUNDINGS = b"Soundings: 4.10 3.95 -0.45"

OASIS = {
    "draw": "drawing",
    "fo": "xsl-fo-compatible",
    "number": "datastyle",
    "svg": "svg-compatible",
    **{name: name for name in ("meta", "office", "presentation", "style", "table", "text")},
}
NAMESPACES = {
    **{prefix: f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0" for prefix, name in OASIS.items()},
    "dc": "http://purl.org/dc/elements/1.1/",
    "of": "urn:oasis:names:tc:opendocument:xmlns:of:1.2",
    "xlink": "http://www.w3.org/1999/xlink",
}

META = """<office:meta><dc:title>Harbour dues 1987</dc:title><dc:subject>Accounts</dc:subject>
<meta:initial-creator>Port office</meta:initial-creator><meta:keyword>dues</meta:keyword>
<dc:description>Second copy</dc:description><meta:creation-date>1999-01-02T03:04:00</meta:creation-date>
<meta:user-defined meta:name="Shelfmark">HD 4/17</meta:user-defined></office:meta>"""


def flat(kind, body, styles="", masters=""):
    declarations = " ".join(f'xmlns:{prefix}="{name}"' for prefix, name in NAMESPACES.items())
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<office:document {declarations} office:version="1.3"
office:mimetype="application/vnd.oasis.opendocument.{kind}">{META}<office:styles/>
<office:automatic-styles>{styles}</office:automatic-styles><office:master-styles>{masters}</office:master-styles>
<office:body><office:{kind}>{body}</office:{kind}></office:body></office:document>"""


def frame(content, place='text:anchor-type="as-char"', width=2):
    return f'<draw:frame {place} svg:width="{width}cm" svg:height="1.5cm">{content}</draw:frame>'


def binary(element, data):
    encoded = base64.b64encode(data).decode()
    return f"<draw:{element}><office:binary-data>{encoded}</office:binary-data></draw:{element}>"


def box(text):
    return f"<draw:text-box><text:p>{text}</text:p></draw:text-box>"


def link(year):
    return f'<text:a xlink:type="simple" xlink:href="https://example.org/tariff/{year}">tariff</text:a>'


def note(kind, text):
    body = (
        f"<text:note-citation>1</text:note-citation><text:note-body><text:p>{text}</text:p></text:note-body>"
    )
    return f'<text:note text:note-class="{kind}">{body}</text:note>'


def comment(text):
    signed = "<dc:creator>Audit</dc:creator><dc:date>1999-01-02T03:04:00</dc:date>"
    return f"<office:annotation>{signed}<text:p>{text}</text:p></office:annotation>"


def foreign_object():
    """An embedded object of a program that nobody has."""
    identifier = uuid.UUID("12345678-1234-1234-1234-123456789abc").bytes_le
    names = b"".join(struct.pack("<I", len(name)) + name for name in (b"Chart\0", b"", b"Example.Chart.1\0"))
    description = struct.pack("<HHIi", 1, 0xFFFE, 0x0A03, -1) + identifier + names
    return compound({"": identifier, "\x01CompObj": description, "Contents": SOUNDINGS, "Scale": b"1:500"})


def letter():
    embedded = binary("object-ole", foreign_object()) + binary("image", picture(3, "PNG"))
    owed = '<text:span text:style-name="bold">owed</text:span>'
    body = f"""<text:p>Balance: -1,204.50 on 12 May{note("footnote", "Less 3.5% for cash")}</text:p>
<text:p>The buyer pays the seller.{comment("Checked twice")}</text:p>
<text:p>Nothing else is {owed}.{note("endnote", "See folio 9")}</text:p>
<text:p>Old {link(1986)} and new {link(1987)}</text:p>
<text:p>{frame(binary("image", PLAN))}{frame(binary("image", SEAL))}{frame(embedded)}</text:p>
<table:table><table:table-column table:number-columns-repeated="2"/>
<table:table-row>{cell("Berth")}{cell("North")}</table:table-row></table:table>
<text:p>Signed{frame(box("Paid in full"), 'text:anchor-type="paragraph"', 4)}</text:p>"""
    styles = """<style:page-layout style:name="sheet"/><style:style style:name="bold" style:family="text">
<style:text-properties fo:font-weight="bold"/></style:style>"""
    masters = """<style:master-page style:name="Standard" style:page-layout-name="sheet">
<style:header><text:p>Draft 2</text:p></style:header><style:footer><text:p>Quay 4</text:p></style:footer>
</style:master-page>"""
    return flat("text", body, styles, masters)


def cell(value, style="Default", formula=""):
    if isinstance(value, str):
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    formula = formula and f'table:formula="of:={formula}"'
    typed = f'office:value-type="float" office:value="{value}"'
    return f'<table:table-cell table:style-name="{style}" {formula} {typed}/>'


def sheet(name, *rows, style="shown"):
    rows = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    return f'<table:table table:name="{name}" table:style-name="{style}">{rows}</table:table>'


def ledger():
    decimals = '<number:number number:decimal-places="{}" number:min-integer-digits="1" {}/>'.format
    dash = "<number:text>-</number:text>"
    formats = {
        "money": ("number", decimals(2, 'number:grouping="true"')),
        "share": ("percentage", decimals(1, "") + "<number:text>%</number:text>"),
        "weight": ("number", decimals(3, "") + "<number:text> kg</number:text>"),
        "quarters": (
            "number",
            '<number:fraction number:min-numerator-digits="1" number:denominator-value="4"/>',
        ),
        "day": ("date", f'<number:year number:style="long"/>{dash}<number:month/>{dash}<number:day/>'),
    }
    styles = "".join(
        f'<number:{kind}-style style:name="N{name}">{parts}</number:{kind}-style>'
        f'<style:style style:name="{name}" style:family="table-cell" style:data-style-name="N{name}"/>'
        for name, (kind, parts) in formats.items()
    )
    for name, display in (("shown", "true"), ("hidden", "false")):
        styles += f'<style:style style:name="{name}" style:family="table">'
        styles += f'<style:table-properties table:display="{display}"/></style:style>'
    dues = sheet(
        "Dues",
        [cell("May"), cell(-1204.5, "money"), cell(0.035, "share"), cell(31909, "day")],
        [cell("June"), cell(310.25, "money"), cell(12.5, "weight"), cell(0.123456789012345)],
        [cell("007"), cell(2), cell(2), cell(123456789012)],
        [
            cell(-894.25, formula="SUM([.B1:.B2])"),
            cell(4, formula="[.B3]*[.C3]"),
            cell(310.25, formula="ROUND([.B2];2)"),
            cell(3, formula="[.$B$3]+1"),
        ],
    )
    others = sheet("Rates", [cell("Rate"), cell(0.5), cell(0.75, "quarters")]) + sheet(
        "Drafts", [cell(17)], style="hidden"
    )
    return flat("spreadsheet", dues + others + sheet("Spare", ["<table:table-cell/>"]), styles)


def slide(*shapes, style="shown", notes="", drawn=""):
    placed = "".join(
        frame(shape, f'svg:x="2cm" svg:y="{2 + 3 * row}cm"', 9) for row, shape in enumerate(shapes)
    )
    spoken = frame(box(notes), 'presentation:class="notes" svg:x="2cm" svg:y="14cm"', 15)
    notes = notes and f"<presentation:notes>{spoken}</presentation:notes>"
    content = placed + drawn + notes
    return f'<draw:page draw:style-name="{style}" draw:master-page-name="Default">{content}</draw:page>'


def talk():
    styles = '<style:page-layout style:name="screen"/>' + "".join(
        f'<style:style style:name="{name}" style:family="drawing-page">'
        f'<style:drawing-page-properties presentation:visibility="{visibility}"/></style:style>'
        for name, visibility in (("shown", "visible"), ("hidden", "hidden"))
    )
    line = '<draw:line svg:x1="2cm" svg:y1="9cm" svg:x2="8cm" svg:y2="9cm"/>'
    slides = [
        slide(box("Dues fell by 3.5%"), binary("image", PLAN), notes="Mention quay 4"),
        slide(box("Outlook"), box(f"New {link(1988)}"), drawn=line),
        slide(box("Reserve figures"), style="hidden"),
        slide(),
    ]
    masters = '<style:master-page style:name="Default" style:page-layout-name="screen"/>'
    return flat("presentation", "".join(slides), styles, masters)


def memo():
    """RTF that LibreOffice did not write."""
    return rf"""{{\rtf1\ansi\ansicpg1252\deff0{{\fonttbl{{\f0\froman Times New Roman;}}}}
{{\info{{\title Tide table 1987}}{{\author Port office}}{{\*\company Harbour board}}}}
\pard Low water: \u8722?0.45 m at Sk\'e5ne\par
\pard Ask the {{\field{{\*\fldinst HYPERLINK "https://example.org/pilot#tides"}}{{\fldrslt pilot}}}}.\par
\trowd\cellx2000\cellx4000\pard\intbl 12\cell 34\cell\row
\pard {{\pict\pngblip\picw16\pich12\picwgoal320\pichgoal240 {SEAL.hex()}}}\par
}}"""


def write_sources(folder):
    """The path of each source, by the key of its pair."""
    paths = {"rtf": folder / "memo.rtf"}
    paths["rtf"].write_text(memo())
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    for key, build, extension in (("doc", letter, "fodt"), ("xls", ledger, "fods"), ("ppt", talk, "fodp")):
        draft = folder / f"{build.__name__}.{extension}"
        draft.write_text(build())
        tool("soffice", profile, "--headless", "--convert-to", key, "--outdir", folder, draft)
        paths[key] = draft.with_suffix(f".{key}")
    # LibreOffice writes neither macros nor streams that it does not know.
    macros = {"PROJECT": b"Module=Dues\r\n", "VBA": {"dir": b"\x01\x00\xb0\x00", "Dues": MACRO}}
    streams = tree_of(paths["doc"].read_bytes()) | {"Macros": macros, "ExampleRegister": REGISTER}
    paths["doc"].write_bytes(compound(streams))
    return paths
