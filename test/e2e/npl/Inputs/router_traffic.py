"""Random traffic for the example routers, and a comparison of what they send.

usage: router_traffic.py generate SEED COUNT | compare PACKETS PACKETS
"""

import json
import random
import struct
import sys

ROUTER = "0200000000fe"


def frame(rng):
    def address():
        return rng.choice([0x0A01, 0x0A02, 0x0A02, 0x0A09, 0xC0A8]) << 16 | rng.getrandbits(16)

    station = rng.choice([1, 2, 3, 4, 9, 0xFE, 0xFE, 0xFE, 0xFE])
    data = bytes([2, 0, 0, 0, 0, station]) + rng.randbytes(6)
    if rng.random() < 0.4:
        data += struct.pack("!HH", 0x8100, rng.getrandbits(4) << 12 | rng.choice([10, 10, 20, 30]))
    data += struct.pack("!H", rng.choice([0x0800] * 5 + [0x0806]))
    data += bytes([rng.choice([0x45] * 9 + [0x46])]) + rng.randbytes(7)
    data += bytes([rng.choice([0, 1, 2, 64, 64, 255]), rng.choice([1, 6, 6, 17])])
    data += rng.randbytes(2) + struct.pack("!II", address(), address())
    data += struct.pack("!HH", rng.getrandbits(16), rng.choice([23, 80])) + rng.randbytes(8)
    return data[: rng.randint(1, len(data))] if rng.random() < 0.1 else data


def by_port(path):
    ports = {}
    with open(path) as lines:
        for packet in map(json.loads, lines):
            ports.setdefault(packet["port"], []).append(packet["data"])
    return ports


def compare(first, second):
    assert first.keys() == second.keys() == {1, 2, 3, 4}
    for port in first:
        for ours, theirs in zip(first[port], second[port], strict=True):
            assert ours == theirs, f"port {port}: {ours} != {theirs}"
        assert any(data[12:24] != ROUTER for data in first[port]), f"none bridged to {port}"
    next_hops = {data[:12] for sent in first.values() for data in sent if data[12:24] == ROUTER}
    assert len(next_hops) == 5, "some next hop was never taken"


if sys.argv[1] == "generate":
    source = random.Random(int(sys.argv[2]))
    for _ in range(int(sys.argv[3])):
        print("packet", source.randint(1, 5), frame(source).hex())
else:
    compare(by_port(sys.argv[2]), by_port(sys.argv[3]))
