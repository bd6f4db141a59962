"""Writes and compares classic, little-endian pcap files."""

import struct
from collections.abc import Iterable, Iterator
from pathlib import Path

FILE_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)
RECORD_HEADER = struct.Struct("<IIII")
TIMESTAMP_BYTES = 8


def records(path: Path) -> Iterator[tuple[float, bytes]]:
    """Each packet, with its time in seconds."""
    data = path.read_bytes()
    ticks = 1e6 if data[:4] == FILE_HEADER[:4] else 1e9
    position = len(FILE_HEADER)
    while position < len(data):
        whole, fraction, length, _ = RECORD_HEADER.unpack_from(data, position)
        position += RECORD_HEADER.size + length
        yield whole + fraction / ticks, data[position - length:position]


def read(path: Path) -> list[bytes]:
    return [packet for _, packet in records(path)]


def encode(packets: Iterable[bytes]) -> bytes:
    """With no timestamps, the packets arrive back to back."""
    return b"".join(RECORD_HEADER.pack(0, 0, len(each), len(each)) + each for each in packets)


def write(path: Path, packets: Iterable[bytes], repeats: int = 1) -> None:
    body = encode(packets)
    with path.open("wb") as file:
        file.write(FILE_HEADER)
        for _ in range(repeats):
            file.write(body)


def is_repetition(path: Path, packets: list[bytes], repeats: int) -> bool:
    """Whether the file holds just those packets that many times over, at whatever times."""
    body = encode(packets)
    if path.stat().st_size != len(FILE_HEADER) + repeats * len(body):
        return False
    rest = RECORD_HEADER.size - TIMESTAMP_BYTES
    kept = b"".join(bytes(TIMESTAMP_BYTES) + b"\xff" * (rest + len(each)) for each in packets)
    mask, expected = int.from_bytes(kept, "big"), int.from_bytes(body, "big")
    with path.open("rb") as file:
        file.seek(len(FILE_HEADER))
        chunks = (file.read(len(body)) for _ in range(repeats))
        return all(int.from_bytes(chunk, "big") & mask == expected for chunk in chunks)
