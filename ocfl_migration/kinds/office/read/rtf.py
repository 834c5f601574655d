"""Rich Text Format: its text, pictures and objects."""

import hashlib
import re
from pathlib import Path
from typing import Any

from ..document import Document


def read_rtf(path: Path) -> Document:
    from striprtf import striprtf

    rtf_to_text: Any = striprtf.rtf_to_text

    data = path.read_bytes()
    page = re.search(rb"\\ansicpg(125\d|874)", data[:1000])
    source = re.sub(r"\\\*\\fldinst", r"\\*\\skipped", data.decode("latin-1"))
    text = rtf_to_text(source, f"cp{page[1].decode()}" if page else "cp1252", "ignore")
    once = re.sub(rb"\\nonshppict\s*\{\\pict", b"", data)  # a second copy for old readers
    pictures = {
        hashlib.sha256(body).digest() for body in re.findall(rb"\\pict\b.*?([0-9a-f\s]{100,})", once, re.S)
    }
    objects = len(re.findall(rb"\\objemb\b", data))
    images = max(0, len(pictures) - objects)
    return Document("striprtf", text, images=images, parts={"embedded objects": objects})
