"""The two ways in which SAS compresses a row: COMPRESS=CHAR, and COMPRESS=BINARY."""

_FILLERS = (b"@", b" ", b"\0")


def run_lengths(data: bytes, length: int) -> bytes:
    """Expand a row of SASYZCRL."""
    row = bytearray()
    position = 0
    while position < len(data) and len(row) <= length:
        command, count = divmod(data[position], 16)
        position += 1
        if command in (0, 1, 4, 5, 6, 7):
            count = 256 * count + data[position]
            position += 1
        if command in (4, 12):
            row += bytes([data[position]]) * (count + (18 if command == 4 else 3))
            position += 1
        elif command in (5, 6, 7):
            row += _FILLERS[command - 5] * (count + 17)
        elif command in (13, 14, 15):
            row += _FILLERS[command - 13] * (count + 2)
        else:
            count += {0: 64, 1: 4160, 2: 96, 8: 1, 9: 17, 10: 33, 11: 49}[command]
            row += data[position : position + count]
            position += count
    return _whole(row, length)


def ross(data: bytes, length: int) -> bytes:
    """Expand a row of SASYZCR2, which is Ross Data Compression."""
    row = bytearray()
    position = control = mask = 0
    while position < len(data) and len(row) <= length:
        if not mask:
            control, mask = int.from_bytes(data[position : position + 2]), 0x8000
            position += 2
            continue
        if control & mask:
            position = _ross_command(data, position, row)
        else:
            row.append(data[position])
            position += 1
        mask >>= 1
    return _whole(row, length)


def _ross_command(data: bytes, position: int, row: bytearray) -> int:
    """Add a run, or a copy of earlier bytes. Returns the position after the command."""
    command, low = divmod(data[position], 16)
    second = data[position + 1]
    if command == 0:
        row += bytes([second]) * (low + 3)
    elif command == 1:
        row += bytes([data[position + 2]]) * (low + 16 * second + 19)
    else:
        start = len(row) - (low + 16 * second + 3)
        count = data[position + 2] + 16 if command == 2 else command
        if start < 0:
            raise ValueError("a compressed row refers to bytes before its start")
        pattern = row[start : start + count]  # shorter than the copy, if that overlaps itself
        row += (pattern * (count // len(pattern) + 1))[:count]
    return position + (3 if command in (1, 2) else 2)


def _whole(row: bytearray, length: int) -> bytes:
    if len(row) != length:
        raise ValueError(f"a compressed row has {len(row):,} bytes in place of {length:,}")
    return bytes(row)
