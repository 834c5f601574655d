"""Small files of the sets `more-office` and `drawings`, built record by record."""

import struct

from .documents import repacked

_OPENOFFICE = {"draw": "drawing"} | {name: name for name in ("office", "style", "table", "text")}
_VISIO = "http://schemas.microsoft.com/office/visio/2012/main"
_RELATIONSHIPS = "http://schemas.openxmlformats.org/package/2006/relationships"


def _record(record_type, body):
    return struct.pack("<HH", record_type, len(body)) + body


def works_database():
    """For DOS: two fields, and two records."""
    records = [_record(0x5420, bytes(2)), _record(6, struct.pack("<4H", 0, 0, 1, 1))]
    for column, name in enumerate((b"Parish", b"Souls")):
        records.append(_record(0x0B, struct.pack("<16s4H", name, column, 0, column, 0xFFF)))
    for row, (parish, souls) in enumerate(((b"Ambleside", 412), (b"Borrowdale", 87))):
        records.append(_record(0x0F, struct.pack("<BHH", 0xFF, 0, row) + b"'" + parish + b"\0"))
        records.append(_record(0x0D, struct.pack("<BHHh", 0xFF, 1, row, souls)))
    return b"".join(records) + _record(1, b"")


def works_text(text):
    """Only what our own reader needs."""
    header = bytearray(0x100)
    header[:2] = b"\x01\xfe"
    struct.pack_into("<I", header, 0x26, len(header) + len(text))
    return bytes(header) + text


def wmf(text=b"", *, has_frame=True):
    records = [(0x020B, struct.pack("<2h", 0, 0)), (0x020C, struct.pack("<2h", 200, 600))]
    if has_frame:
        records.append((0x041B, struct.pack("<4h", 190, 590, 10, 10)))
    if text:
        records += [(0x02FB, struct.pack("<h16x32s", 40, b"Arial")), (0x012D, bytes(2))]
        even = text + bytes(len(text) % 2)
        records.append((0x0521, struct.pack("<H", len(text)) + even + struct.pack("<2h", 60, 30)))
    body = b"".join(
        struct.pack("<IH", 3 + len(data) // 2, code) + data for code, data in (*records, (0, b""))
    )
    placeable = struct.pack("<IH4hH4xH", 0x9AC6CDD7, 0, 0, 0, 600, 200, 200, 0)
    return placeable + struct.pack("<3HIHIH", 1, 9, 0x300, 9 + len(body) // 2, 1, 64, 0) + body


def wpg(left):
    """Version 1: a filled rectangle, on a page that is 2,400 units wide."""
    records = [
        (0x0F, struct.pack("<BB2H", 1, 0, 2400, 2400)),
        (0x01, b"\x01\x04"),
        (0x07, struct.pack("<4h", left, 600, 1200, 1200)),
        (0x10, b""),
    ]
    header = struct.pack("<4sI4B4x", b"\xffWPC", 16, 1, 0x16, 1, 0)
    return header + b"".join(bytes((code, len(body))) + body for code, body in records)


def openoffice(path, kind, body):
    """`kind` is "text", "spreadsheet", "presentation" or "drawing"."""
    program = {"text": "writer", "spreadsheet": "calc", "presentation": "impress", "drawing": "draw"}[kind]
    mimetype = f"application/vnd.sun.xml.{program}"
    names = " ".join(f'xmlns:{key}="http://openoffice.org/2000/{name}"' for key, name in _OPENOFFICE.items())
    content = f"""<?xml version="1.0"?><office:document-content {names} xmlns:svg="http://www.w3.org/2000/svg"
office:class="{kind}" office:version="1.0"><office:body>{body}</office:body></office:document-content>"""
    manifest = f"""<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">
<manifest:file-entry manifest:media-type="{mimetype}" manifest:full-path="/"/>
<manifest:file-entry manifest:media-type="text/xml" manifest:full-path="content.xml"/></manifest:manifest>"""
    styles = f"""<office:document-styles {names} office:version="1.0"><office:automatic-styles>
<style:page-master style:name="page"/></office:automatic-styles><office:master-styles>
<style:master-page style:name="Default" style:page-master-name="page"/></office:master-styles>
</office:document-styles>"""
    parts = {"content.xml": content, "styles.xml": styles, "META-INF/manifest.xml": manifest}
    return repacked(path, {"mimetype": mimetype, **parts})


def _relationships(*links):
    entries = "".join(
        f'<Relationship Id="r{number}" Target="{target}" '
        f'Type="http://schemas.microsoft.com/visio/2010/relationships/{kind}"/>'
        for number, (kind, target) in enumerate(links, 1)
    )
    return f'<Relationships xmlns="{_RELATIONSHIPS}">{entries}</Relationships>'


def _cells(**values):
    return "".join(f'<Cell N="{name}" V="{value}"/>' for name, value in values.items())


def visio(path, *texts):
    """Visio 2013: a page for each text."""
    numbers = range(1, len(texts) + 1)
    pages = "".join(
        f'<Page ID="{number}"><PageSheet>{_cells(PageWidth=4, PageHeight=3)}</PageSheet>'
        f'<Rel r:id="r{number}"/></Page>'
        for number in numbers
    )
    members = {
        "[Content_Types].xml": '<Types><Override PartName="/visio/document.xml" '
        'ContentType="application/vnd.ms-visio.drawing.main+xml"/></Types>',
        "_rels/.rels": _relationships(("document", "visio/document.xml")),
        "visio/document.xml": f'<VisioDocument xmlns="{_VISIO}"/>',
        "visio/_rels/document.xml.rels": _relationships(("pages", "pages/pages.xml")),
        "visio/pages/pages.xml": f'<Pages xmlns="{_VISIO}" xmlns:r="urn:r">{pages}</Pages>',
        "visio/pages/_rels/pages.xml.rels": _relationships(
            *(("page", f"page{each}.xml") for each in numbers)
        ),
    }
    place = _cells(PinX=2, PinY=1.5, Width=3, Height=1, LocPinX=1.5, LocPinY=0.5)
    for number, text in zip(numbers, texts, strict=True):
        shape = f'<Shape ID="1" Type="Shape">{place}<Text>{text}</Text></Shape>'
        members[f"visio/pages/page{number}.xml"] = (
            f'<PageContents xmlns="{_VISIO}"><Shapes>{shape}</Shapes></PageContents>'
        )
    return repacked(path, members)
