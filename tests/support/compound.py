"""Writing a compound file (OLE 2), which olefile can only read."""

import struct
import uuid

import olefile

FREE, END, FAT = 0xFFFFFFFF, 0xFFFFFFFE, 0xFFFFFFFD
STORAGE, STREAM, ROOT = 1, 2, 5


class Sectors:
    """Sectors of one size, and the table that chains them."""

    def __init__(self, size):
        self.size, self.data, self.chain = size, b"", []

    def add(self, data):
        """Returns the first sector."""
        if not data:
            return END
        first, count = len(self.chain), -(-len(data) // self.size)
        self.data += data.ljust(count * self.size, b"\0")
        self.chain += [*range(first + 1, first + count), END]
        return first

    def table(self):
        entries = self.chain + [FREE] * (-len(self.chain) % 128)
        return struct.pack(f"<{len(entries)}I", *entries)


def _entry(name, kind, sibling=FREE, child=FREE, identifier=b"", start=0, size=0):
    name = f"{name}\0".encode("utf-16-le")
    return struct.pack(
        "<64sHBB3I16s20xIQ", name, len(name), kind, 1, FREE, sibling, child, identifier, start, size
    )


def compound(tree):
    """`tree` maps names to bytes or further trees. The name "" has a storage's class identifier."""
    large, small, entries = Sectors(512), Sectors(64), [b""]

    def add(storage):
        sibling = FREE
        for name in sorted(filter(None, storage), key=lambda name: (len(name), name.upper()), reverse=True):
            item = storage[name]
            if isinstance(item, dict):
                entry = _entry(name, STORAGE, sibling, add(item), item.get("", b""))
            else:
                start = (small if len(item) < 4096 else large).add(item)
                entry = _entry(name, STREAM, sibling, start=start, size=len(item))
            sibling = len(entries)
            entries.append(entry)
        return sibling

    entries[0] = _entry(
        "Root Entry", ROOT, FREE, add(tree), tree.get("", b""), large.add(small.data), len(small.data)
    )
    small_table = large.add(small.table())
    directory = large.add(b"".join(entries))
    first, count = len(large.chain), len(large.chain) // 127 + 1
    large.chain += [FAT] * count
    header = olefile.MAGIC + struct.pack("<16x5H10x", 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<8I", count, directory, 0, 4096, small_table, len(small.table()) // 512, END, 0)
    header += struct.pack("<109I", *range(first, first + count), *[FREE] * (109 - count))
    return header + large.data + large.table()


def tree_of(data):
    """The reverse of `compound`."""
    with olefile.OleFileIO(data) as file:

        def read(storage, path):
            tree = {"": uuid.UUID(storage.clsid).bytes_le} if storage.clsid else {}
            for kid in storage.kids:
                inner = [*path, kid.name]
                tree[kid.name] = (
                    file.openstream(inner).read() if kid.entry_type == STREAM else read(kid, inner)
                )
            return tree

        return read(file.root, [])
