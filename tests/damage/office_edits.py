"""Changing an OpenDocument package with zipfile, and by editing the text of its XML."""

import io
import re
import zipfile
from functools import wraps

from PIL import Image

CONTENT, STYLES, META, MANIFEST = "content.xml", "styles.xml", "meta.xml", "META-INF/manifest.xml"


def repacking(change):
    """Turns a change of a dictionary of parts into a change of a file."""

    @wraps(change)
    def spoil(path, chance):
        with zipfile.ZipFile(path) as package:
            parts = {name: package.read(name) for name in package.namelist()}
        before = dict(parts)
        change(parts, chance)
        assert parts != before
        with zipfile.ZipFile(path, "w") as package:
            for name, data in parts.items():
                package.writestr(name, data)

    return spoil


@repacking
def repack(parts, chance):
    """The control: all that a damage does, but for the damage."""
    parts[CONTENT] += b"\n"


def first(parts, pattern, part=CONTENT):
    match = re.search(pattern, parts[part].decode(), re.DOTALL)
    assert match, pattern
    return match[0]


def replace(parts, old, new, part=CONTENT):
    """Replaces the first occurrence."""
    assert old.encode() in parts[part], old
    parts[part] = parts[part].replace(old.encode(), new.encode(), 1)


def exchange(parts, one, other, part=CONTENT):
    replace(parts, one, "\0", part)
    replace(parts, other, one, part)
    replace(parts, "\0", other, part)


def element(parts, tag, holding, part=CONTENT):
    """The text of the first element with this tag that holds this text. Such elements must not nest."""
    elements = re.findall(rf"<{tag}(?: [^>]*)?(?<!/)>.*?</{tag}>", parts[part].decode(), re.DOTALL)
    return next(each for each in elements if holding in each)


def cover(parts, holding):
    """Turns the cell that holds this text into a covered one."""
    cell = element(parts, "table:table-cell", holding)
    replace(parts, cell, cell.replace("table:table-cell", "table:covered-table-cell"))


def span(parts, holding):
    """Lets the cell that holds this text span the next one."""
    cell = element(parts, "table:table-cell", holding)
    replace(parts, cell, cell.replace(" ", ' table:number-columns-spanned="2" ', 1))


def set_cell(parts, old, new):
    """Changes a number's value and the text that shows it."""
    cell = element(parts, "table:table-cell", f'office:value="{old}"')
    changed = cell.replace(f'office:value="{old}"', f'office:value="{new}"')
    replace(parts, cell, changed.replace(f">{old}<", f">{new}<"))


def edit_format(parts, tag, holding, old, new):
    """Changes the number formats that hold this text, in whichever part they lie."""
    for part in (CONTENT, STYLES):
        for style in re.findall(rf"<{tag} .*?</{tag}>", parts[part].decode(), re.DOTALL):
            if holding in style:
                replace(parts, style, re.sub(old, new, style), part)


def holder(parts, data):
    """The name of the first part that holds these bytes."""
    return next(name for name, content in parts.items() if data in content)


def drop(parts, name):
    """Takes a part out of the package and out of its manifest."""
    del parts[name]
    entry = rf'<[^<]*full-path="{re.escape(name)}"[^>]*>'
    parts[MANIFEST] = re.sub(entry.encode(), b"", parts[MANIFEST])


def flip_bit(parts, data, chance):
    """Changes one bit of these bytes, wherever the package holds them."""
    changed = bytearray(data)
    changed[chance.randrange(len(data))] ^= 1
    for name, content in parts.items():
        parts[name] = content.replace(data, changed)


def picture_name(parts, data):
    """The part under Pictures that has the pixels of this file."""
    wanted = Image.open(io.BytesIO(data)).tobytes()
    pictures = (name for name in parts if name.startswith("Pictures/"))
    return next(name for name in pictures if Image.open(io.BytesIO(parts[name])).tobytes() == wanted)


def repaint(parts, data, change):
    """Replaces a picture by what `change` makes of it."""
    name, changed = picture_name(parts, data), io.BytesIO()
    change(Image.open(io.BytesIO(parts[name]))).save(changed, "PNG")
    parts[name] = changed.getvalue()
