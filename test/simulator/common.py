"""Compiles programs, writes and reads captures, and runs braid-sim."""

import json
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

INPUTS = Path(__file__).resolve().parent / "Inputs"
ROOT = INPUTS.parents[2]
CORPUS = ROOT.parent / "shared" / "corpus"
ENGINES = ("step", "jit")

MICROSECOND_MAGIC, NANOSECOND_MAGIC = 0xA1B2C3D4, 0xA1B23C4D
CLONE, RECIRCULATE, DROP_IN_EGRESS = 1, 2, 4


def probe(destination, flags=0, queue=0, size=60, serial=0):
    """A packet for probe.p4. Its serial number follows the header."""
    return struct.pack("!BB10xI", destination, flags << 3 | queue, serial).ljust(size, b"\0")


def wire_bits(size):
    """An Ethernet frame is padded to 60 bytes, and has 24 of CRC, preamble and gap."""
    return 8 * (max(size, 60) + 24)


def pcap(packets, magic=NANOSECOND_MAGIC, order="<"):
    """Each packet is its bytes, or a time in nanoseconds and its bytes."""
    parts = [struct.pack(order + "IHHIIII", magic, 2, 4, 0, 0, 65535, 1)]
    for packet in packets:
        time, data = packet if isinstance(packet, tuple) else (0, packet)
        seconds, fraction = divmod(time, 10**9)
        fraction //= 1000 if magic == MICROSECOND_MAGIC else 1
        parts += [struct.pack(order + "IIII", seconds, fraction, len(data), len(data)), data]
    return b"".join(parts)


def read_pcap(path):
    """The time in nanoseconds and the bytes of each packet."""
    data = path.read_bytes()
    scale = {MICROSECOND_MAGIC: 1000, NANOSECOND_MAGIC: 1}[struct.unpack_from("=I", data)[0]]
    packets, at = [], 24
    while at < len(data):
        seconds, fraction, size, _ = struct.unpack_from("=IIII", data, at)
        packets.append((seconds * 10**9 + fraction * scale, data[at + 16:at + 16 + size]))
        at += 16 + size
    return packets


class Run:
    """What one run of braid-sim gave."""

    def __init__(self, folder, done):
        self.output = done.stdout
        self.stats = json.loads((folder / "stats.json").read_text())
        lines = (folder / "packets.jsonl").read_text().splitlines()
        self.packets = [json.loads(line) for line in lines]
        for packet in self.packets:
            packet["data"] = bytes.fromhex(packet["data"])

    def cycles_out(self):
        return [packet["cycle_out"] for packet in self.packets]

    def latencies(self):
        return [packet["cycle_out"] - packet["cycle_in"] for packet in self.packets]


class SimulatorTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)

    @classmethod
    def compile(cls, program, *flags, name=None):
        config = cls.folder / (name or Path(program).stem + ".braid")
        subprocess.run(["braidc", INPUTS / program, "-o", config, *flags], check=True)
        return config

    def write(self, name, contents):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return path

    def braid_sim(self, *arguments, status=0):
        done = subprocess.run(["braid-sim", *arguments], cwd=self.folder, capture_output=True,
                              text=True, timeout=300)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def simulate(self, config, commands, traffic, *flags):
        """`traffic` has the packets for each port. Both engines run, and must agree."""
        arguments = [config, "--stats", "stats.json", "--packets-out", "packets.jsonl", *flags]
        if commands:
            arguments += ["--commands", self.write("commands.txt", commands)]
        for port, packets in traffic.items():
            arguments += ["--in", f"{port}@{self.write(f'in-{port}.pcap', pcap(packets))}"]
        step, jit = (Run(self.folder, self.braid_sim(*arguments, "--engine", engine))
                     for engine in ENGINES)
        self.assertTrue(step.packets == jit.packets, "the engines send different packets")
        self.assertEqual((step.stats, step.output), (jit.stats, jit.output))
        return step
