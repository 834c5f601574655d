"""Small PDF and PostScript files with much in them, written out without a PDF library."""

import io
import random
import re

from fontTools import subset
from fontTools.ttLib import TTFont
from PIL import Image

from tests.support.helpers import tool

XMP = """<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:dc="http://purl.org/dc/elements/1.1/">
<dc:title><rdf:Alt><rdf:li xml:lang="x-default">Harbour dues 1987</rdf:li></rdf:Alt></dc:title>
<dc:contributor><rdf:Bag><rdf:li>Customs house</rdf:li></rdf:Bag></dc:contributor>
<dc:date><rdf:Seq><rdf:li>1987-03-01</rdf:li><rdf:li>1988-04-02</rdf:li></rdf:Seq></dc:date>
<dc:rights><rdf:Alt><rdf:li xml:lang="x-default">CC BY 4.0</rdf:li></rdf:Alt></dc:rights>
</rdf:Description></rdf:RDF></x:xmpmeta>
<?xpacket end="w"?>"""

HELVETICA = "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>"

FIRST_PAGE = """/H1 <</MCID 0>> BDC BT /F1 12 Tf 20 125 Td (Harbour dues) Tj ET EMC
/P <</MCID 1>> BDC BT /F1 6 Tf 20 110 Td (Balance: -1,204.50 on 12 May) Tj ET EMC
/Figure <</MCID 2>> BDC q 16 0 0 12 20 80 cm /Plan Do Q EMC
q 16 0 0 12 50 80 cm /Photo Do Q
q 16 0 0 12 80 80 cm /Deep Do Q
q 0.1 w 20 70 m 180 70 l S Q
q 0.2 0.4 0.8 rg 150 80 20 12 re f Q
BT /F1 6 Tf 3 Tr 20 60 Td (scanned words) Tj 0 Tr ET
/OC /Shown BDC 20 20 10 10 re f EMC
/OC /Hidden BDC 40 20 10 10 re f EMC"""


def stream(entries, data):
    data = data.encode() if isinstance(data, str) else data
    return b"<< %s /Length %d >>\nstream\n%s\nendstream" % (entries.encode(), len(data), data)


def drawing(width, height, content):
    return stream(f"/Subtype /Form /BBox [0 0 {width} {height}] /Resources << /Font @fonts >>", content)


def image(entries, data):
    return stream(f"/Type /XObject /Subtype /Image /Width 16 /Height 12 {entries}", data)


def page(entries):
    return f"<< /Type /Page /Parent @pages /MediaBox [0 0 200 150] {entries} >>"


def assembled(objects):
    """A file of named objects, in which `@name` refers to one. It needs `catalog` and `info`."""
    numbers = {name.encode(): number for number, name in enumerate(objects, 1)}

    def resolved(text):
        return re.sub(rb"@(\w+)", lambda match: b"%d 0 R" % numbers[match[1]], text)

    data, table = b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n", b"0000000000 65535 f \n"
    for number, body in enumerate(objects.values(), 1):
        head, keyword, rest = (body.encode() if isinstance(body, str) else body).partition(b"\nstream\n")
        table += b"%010d 00000 n \n" % len(data)
        data += b"%d 0 obj\n%s%s%s\nendobj\n" % (number, resolved(head), keyword, rest)
    size = len(objects) + 1
    identifier = b"<00112233445566778899aabbccddeeff>"
    trailer = resolved(b"<< /Size %d /Root @catalog /Info @info /ID [%s] >>" % (size, identifier * 2))
    return data + b"xref\n0 %d\n%strailer\n%s\nstartxref\n%d\n%%%%EOF\n" % (size, table, trailer, len(data))


def font_objects():
    """Liberation Sans, embedded with the ASCII characters."""
    font = TTFont(tool("fc-match", "--format=%{file}", "Liberation Sans").decode())
    subsetter = subset.Subsetter(subset.Options(hinting=False, layout_features=[], glyph_names=True))
    subsetter.populate(unicodes=range(32, 127))
    subsetter.subset(font)
    names, program = font.getBestCmap(), io.BytesIO()
    widths = " ".join(str(round(font["hmtx"][names[code]][0] / 2.048)) for code in range(32, 127))
    font.save(program)
    return {
        "fonts": "<< /F1 @font >>",
        "font": f"""<< /Type /Font /Subtype /TrueType /BaseFont /LiberationSans /Encoding /WinAnsiEncoding
            /FirstChar 32 /LastChar 126 /Widths [{widths}] /FontDescriptor @descriptor >>""",
        "descriptor": """<< /Type /FontDescriptor /FontName /LiberationSans /Flags 32 /ItalicAngle 0 /StemV 80
            /FontBBox [-203 -303 1050 910] /Ascent 905 /Descent -212 /CapHeight 729 /FontFile2 @program >>""",
        "program": stream(f"/Length1 {program.tell()}", program.getvalue()),
    }


def page_objects():
    noise, photo = random.Random(1), io.BytesIO()
    Image.frombytes("RGB", (16, 12), noise.randbytes(576)).save(photo, "JPEG")
    return {
        "pages": "<< /Type /Pages /Kids [@page1 @page2 @page3] /Count 3 >>",
        "page1": page("""/Contents @content1 /StructParents 0 /TrimBox [5 5 195 145] /Resources <<
            /Font @fonts /XObject << /Plan @plan /Photo @photo /Deep @deep >>
            /Properties << /Shown @shown /Hidden @hidden >> >>"""),
        "page2": page("""/Contents @content2 /Resources << /Font @fonts >> /Tabs /R /Rotate 0
            /Annots [@web @jump @note @square @amount @paid] /ExampleBatch (B-17)"""),
        "page3": page("/Resources << >>"),
        "content1": stream("", FIRST_PAGE),
        "content2": stream("", "BT /F1 8 Tf 20 125 Td (See the tariff) Tj ET"),
        "plan": image("/ColorSpace /DeviceRGB /BitsPerComponent 8 /SMask @mask", noise.randbytes(576)),
        "mask": image("/ColorSpace /DeviceGray /BitsPerComponent 8", noise.randbytes(192)),
        "photo": image("/ColorSpace /DeviceRGB /BitsPerComponent 8 /Filter /DCTDecode", photo.getvalue()),
        "deep": image("/ColorSpace /DeviceGray /BitsPerComponent 16", noise.randbytes(384)),
        "shown": "<< /Type /OCG /Name (Quays) >>",
        "hidden": "<< /Type /OCG /Name (Soundings) >>",
    }


def annotation_objects():
    annotation = "/Type /Annot /F 4 /P @page2"
    return {
        "web": f"""<< {annotation} /Subtype /Link /NM (web) /Rect [20 120 45 135] /Border [0 0 0]
            /A << /S /URI /URI (https://example.org/tariff?year=1987) >> >>""",
        "jump": f"""<< {annotation} /Subtype /Link /NM (jump) /Rect [50 120 75 135] /Border [0 0 0]
            /Dest [@page1 /XYZ 20 110 null] >>""",
        "note": f"""<< {annotation} /Subtype /Square /NM (note) /Rect [20 90 40 110] /T (Audit) /C [1 0 0]
            /Contents (Short by 3.5%) /M (D:19990102030405Z) /AP << /N @frame >> >>""",
        "square": f"""<< {annotation} /Subtype /Square /NM (square) /Rect [50 90 70 110] /T (Treasury)
            /C [1 0 0] /Contents (Agreed) /AP << /N @frame >> >>""",
        "frame": drawing(20, 20, "1 0 0 RG 1 1 18 18 re S"),
        "account": "<< /T (account) /FT /Tx /MaxLen 12 /Kids [@amount] >>",
        "amount": f"""<< {annotation} /Subtype /Widget /NM (amount) /Rect [20 50 80 65] /Parent @account
            /T (amount) /TU (Amount due) /V (-120.50) /DV (0.00) /DA (/F1 8 Tf 0 g) /AP << /N @value >> >>""",
        "value": drawing(60, 15, "/Tx BMC BT /F1 8 Tf 2 4 Td (-120.50) Tj ET EMC"),
        "paid": f"""<< {annotation} /Subtype /Widget /NM (paid) /Rect [100 50 110 60] /FT /Btn /T (paid)
            /V /Off /AS /Off /AP << /N << /Yes @ticked /Off @unticked >> >> >>""",
        "ticked": drawing(10, 10, "1 1 8 8 re S 1 1 m 9 9 l S"),
        "unticked": drawing(10, 10, "1 1 8 8 re S"),
    }


def document_objects():
    return {
        "outline": "<< /Type /Outlines /First @dues /Last @tariff /Count 3 >>",
        "dues": """<< /Title (1. Dues) /Parent @outline /Next @tariff /First @balance /Last @balance /Count 1
            /Dest [@page1 /Fit] /C [1 0 0] /F 2 >>""",
        "balance": "<< /Title (1.1 Balance) /Parent @dues /Dest [@page1 /FitH 115] >>",
        "tariff": "<< /Title (2. Tariff) /Parent @outline /Prev @dues /Dest [@page2 /Fit] >>",
        "attachment": """<< /Type /Filespec /F (dues.csv) /UF (dues.csv) /Desc (Dues for 1987)
            /AFRelationship /Data /EF << /F @table /UF @table >> >>""",
        "table": stream(
            "/Type /EmbeddedFile /Subtype /text#2Fcsv /Params << /ModDate (D:19980102030405Z) >>",
            "month,dues\nMay,-1204.50\n",
        ),
        "structure": """<< /Type /StructTreeRoot /K @document /RoleMap << /Entry /P >>
            /ParentTree << /Nums [0 [@heading @entry @figure]] >> /ParentTreeNextKey 1 >>""",
        "document": "<< /Type /StructElem /S /Document /P @structure /K [@heading @entry @figure] >>",
        "heading": "<< /Type /StructElem /S /H1 /P @document /Pg @page1 /K 0 >>",
        "entry": """<< /Type /StructElem /S /Entry /P @document /Pg @page1 /K 1 /Lang (en-GB)
            /A << /O /Layout /TextAlign /Start >> >>""",
        "figure": "<< /Type /StructElem /S /Figure /P @document /Pg @page1 /K 2 /Alt (Plan of quay 4) >>",
        "xmp": stream("/Type /Metadata /Subtype /XML", XMP),
        "info": """<< /Title (Harbour dues 1987) /Author (Port office) /Keywords (dues, tariff)
            /Shelfmark (HD 4/17) /Creator (Ledger 2.1) /Producer (Typesetter 5)
            /CreationDate (D:19990102030405+01'00') /ModDate (D:20000203040506Z) >>""",
    }


def report():
    """Three pages with all that PDF/A can hold."""
    catalog = """<< /Type /Catalog /Pages @pages /Outlines @outline /Metadata @xmp /AF [@attachment]
        /StructTreeRoot @structure /MarkInfo << /Marked true >> /Lang (en) /PageLayout /TwoPageRight
        /ViewerPreferences << /Direction /R2L >> /ExampleRegister << /Entry 41 >>
        /PageLabels << /Nums [0 << /S /r >> 1 << /S /D /P (A-) /St 7 >>] >>
        /Names << /EmbeddedFiles << /Names [(dues.csv) @attachment] >>
            /Dests << /Names [(tariff) [@page2 /Fit]] >> >>
        /AcroForm << /Fields [@account @paid] /DR << /Font @fonts >> >>
        /OCProperties << /OCGs [@shown @hidden]
            /D << /Name (Default) /Order [@shown @hidden] /OFF [@hidden] >> >> >>"""
    parts = font_objects() | page_objects() | annotation_objects() | document_objects()
    return assembled({"catalog": catalog} | parts)


def one_page(content="20 20 10 10 re f", catalog="", entries="/Resources << >>", **objects):
    frame = {
        "catalog": f"<< /Type /Catalog /Pages @pages {catalog} >>",
        "info": "<< /Title (Notice) >>",
        "pages": "<< /Type /Pages /Kids [@page1] /Count 1 >>",
        "page1": page(f"/Contents @content {entries}"),
        "content": stream("", content),
    }
    return assembled(frame | objects)


def unembedded():
    """Its font needs a stand-in, so the page cannot stay as it is."""
    return one_page(
        "BT /F1 6 Tf 20 110 Td (Balance: -1,204.50 on 12 May) Tj ET q 0.1 w 20 70 m 180 70 l S Q",
        entries="/Resources << /Font << /F1 @font >> >>",
        font=HELVETICA,
    )


def cyrillic():
    """PDFium has no glyph for these letters of a missing font, so only their outlines can prove them."""
    encoding = "<< /BaseEncoding /WinAnsiEncoding /Differences [65 /afii10042 /afii10043] >>"
    return one_page(
        "BT /F1 6 Tf 20 110 Td (Row A) Tj 30 0 Td (B) Tj ET",
        entries="/Resources << /Font << /F1 @font >> >>",
        font=f"<< /Type /Font /Subtype /TrueType /BaseFont /ArialMT /Encoding {encoding} >>",
    )


def scripted():
    return one_page(
        catalog="/OpenAction @opening /Names << /JavaScript << /Names [(rate) @rate] >> >>",
        entries="/Resources << >> /AA << /O << /S /JavaScript /JS (seen = true;) >> >>",
        opening="<< /S /JavaScript /JS (total = 12 * rate;) >>",
        rate="<< /S /JavaScript /JS (var rate = 0.5;) >>",
    )


def signed():
    """The signature has the form of one, and signs nothing."""
    return one_page(
        catalog="/AcroForm << /Fields [@field] /SigFlags 3 >>",
        entries="/Resources << >> /Annots [@field]",
        field="<< /Type /Annot /Subtype /Widget /F 4 /Rect [0 0 0 0] /FT /Sig /T (seal) /V @signature >>",
        signature="""<< /Type /Sig /Filter /Adobe.PPKLite /SubFilter /adbe.pkcs7.detached
            /ByteRange [0 100 200 300] /Contents <30030201010000> /Reason (Approved) >>""",
    )


def bare():
    """Its annotations and its field have no appearances, and bytes follow its end."""
    annotation = "/Type /Annot /F 4 /C [1 0 0]"
    file = one_page(
        content="0 0 1 rg 20 20 10 10 re f q 16 0 0 12 50 20 cm /Plan Do Q",
        catalog="/AcroForm << /Fields [@field] /NeedAppearances true /DR << /Font << /F1 @font >> >> >>",
        entries="/Resources << /XObject << /Plan @plan >> >> /Annots [@struck @field]",
        plan=image("/ColorSpace /DeviceGray /BitsPerComponent 8 /OPI @master", bytes(range(192))),
        master="<< /1.3 << /Type /OPI /Version 1.3 /F (plan-4.tif) >> >>",
        struck=f"""<< {annotation} /Subtype /StrikeOut /Rect [20 100 80 112]
            /QuadPoints [20 112 80 112 20 100 80 100] >>""",
        field=f"""<< {annotation} /Subtype /Widget /Rect [20 50 80 65] /FT /Tx /T (amount) /V (-120.50)
            /DA (/F1 8 Tf 0 g) >>""",
        font=HELVETICA,
    )
    return file + b"Register entry 41\n"


def noted():
    """Its note has no appearance, and lies on a bar."""
    return one_page(
        content="60 25 40 5 re f",
        entries="/Resources << >> /Annots [@note]",
        note="<< /Type /Annot /Subtype /Text /F 28 /Rect [20 20 120 40] /Contents (Agreed) >>",
    )


def inked():
    """Two patches of a spot ink on cyan. The second overprints."""
    return one_page(
        content="1 0 0 0 k 10 10 90 40 re f /Spot cs 1 scn 20 20 10 10 re f /Over gs 40 20 10 10 re f",
        entries="/Resources << /ColorSpace << /Spot @spot >> /ExtGState << /Over << /OP true >> >> >>",
        spot="[/Separation /Brick /DeviceCMYK @tints]",
        tints="<< /FunctionType 2 /Domain [0 1] /N 1 /C0 [0 0 0 0] /C1 [0 1 1 0] >>",
    )


def postscript():
    return b"""%!PS-Adobe-3.0
%%Title: Tide table 1987
%%Creator: Ledger 2.1
%%For: Port office
%%BoundingBox: 0 0 200 150
%%DocumentMedia: Card 200 150 0 () ()
%%Pages: 2
%%EndComments
%%BeginSetup
<< /PageSize [200 150] >> setpagedevice
%%EndSetup
%%Page: 1 1
/Helvetica 6 selectfont 20 110 moveto (Low water: -0.45 m) show
0.1 setlinewidth 20 70 moveto 180 70 lineto stroke
showpage
%%Page: 2 2
/Helvetica 6 selectfont 20 110 moveto (High water: 4.10 m) show
showpage
%%EOF
"""
