"""Tag blocks, chunks, atoms and elements, built from their specifications."""

import struct
import uuid


def chunk(chunk_id, body, order="<"):
    return chunk_id + struct.pack(f"{order}I", len(body)) + body + bytes(len(body) % 2)


def with_chunk(data, chunk_id, body):
    """A RIFF or AIFF file with one more chunk at its end."""
    order = ">" if data.startswith(b"FORM") else "<"
    data += chunk(chunk_id, body, order)
    return data[:4] + struct.pack(f"{order}I", len(data) - 8) + data[8:]


def id3v2(*frames):
    """Of version 2.3, from pairs of an ID and a body."""
    body = b"".join(frame_id + struct.pack(">IH", len(data), 0) + data for frame_id, data in frames)
    return b"ID3\3\0\0" + bytes(len(body) >> shift & 0x7F for shift in (21, 14, 7, 0)) + body


def id3v1(title, artist=b""):
    return struct.pack("3s30s30s64xB", b"TAG", title, artist, 255)


def ape(**values):
    items = b"".join(
        struct.pack("<II", len(value), 0) + key.encode() + b"\0" + value for key, value in values.items()
    )
    return items + struct.pack("<8sIIII8x", b"APETAGEX", 2000, len(items) + 32, len(values), 0)


def lyrics3(words):
    fields = b"LYRICSBEGINLYR%05d%s" % (len(words), words)
    return fields + b"%06dLYRICS200" % len(fields)


def atom(atom_type, body):
    return struct.pack(">I", len(body) + 8) + atom_type + body


def with_atom(data, path, added):
    """A movie whose `moov` comes last, with an atom added at the end of the last of these nested ones."""
    data = bytearray(data)
    start = data.rindex(b"moov") - 4
    for atom_type in path.split():
        start = data.index(atom_type, start + 4) - 4
        (size,) = struct.unpack_from(">I", data, start)
        struct.pack_into(">I", data, start, size + len(added))
        if atom_type == b"stsd":  # whose first entry follows
            start += 8
    end = start + size
    return bytes(data[:end] + added + data[end:])


def asf_object(guid, body):
    return uuid.UUID(guid).bytes_le + struct.pack("<Q", len(body) + 24) + body


def asf_attributes(*pairs):
    """An extended content description of texts."""
    body = struct.pack("<H", len(pairs))
    for pair in pairs:
        name, value = (f"{text}\0".encode("utf-16-le") for text in pair)
        body += struct.pack("<H", len(name)) + name + struct.pack("<HH", 0, len(value)) + value
    return asf_object("d2d0a440-e307-11d2-97f0-00a0c95ea850", body)


def with_asf_object(data, added):
    size, count = struct.unpack_from("<QI", data, 16)
    return data[:16] + struct.pack("<QI", size + len(added), count + 1) + data[28:size] + added + data[size:]


def with_element(data, element_id, body):
    """A Matroska file with one more element at the end of its segment, whose size has eight bytes."""
    size_at = data.index(b"\x18\x53\x80\x67") + 4
    data += element_id + bytes([0x80 | len(body)]) + body
    return data[:size_at] + (1 << 56 | len(data) - size_at - 8).to_bytes(8, "big") + data[size_at + 8 :]
