# RUN: %python %s
"""Pcap and pcapng files in, pcap files out, and files that are damaged."""

import gzip
import os
import random
import struct
import subprocess
import unittest

from common import MICROSECOND_MAGIC, NANOSECOND_MAGIC, SimulatorTest, pcap, probe, read_pcap

EPOCH = 1_700_000_000 * 10**9
PACKETS = [(EPOCH + 1000, probe(1, size=61)), (EPOCH + 999_999_000, probe(2)),
           (EPOCH + 3 * 10**9, probe(1, size=200_000))]


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    length = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + length + body + length


def section(order="<"):
    return block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order)


def interface(resolution=None, offset=None, order="<"):
    body = struct.pack(order + "HHI", 1, 0, 0) + struct.pack(order + "HH4s", 2, 3, b"eth")
    if resolution is not None:
        body += struct.pack(order + "HHB3x", 9, 1, resolution)
    if offset is not None:
        body += struct.pack(order + "HHq", 14, 8, offset)
    return block(1, body + bytes(4), order)


def enhanced(index, ticks, data, order="<"):
    head = struct.pack(order + "5I", index, ticks >> 32, ticks & 0xFFFFFFFF, len(data), len(data))
    return block(6, head + data, order)


class Captures(SimulatorTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        commands = cls.folder / "routes.txt"
        commands.write_text("table_add route forward 1 => 1\ntable_add route forward 2 => 300")
        cls.base = [cls.compile("relay.p4"), "--commands", commands]

    def forward(self, *captures, flags=()):
        """The packets that port 1 and port 300 send."""
        inputs = [f"--in={port}@{self.write(f'{port}.cap', data)}"
                  for port, data in enumerate(captures)]
        self.braid_sim(*self.base, *inputs, "--out-dir", "out", *flags)
        return [read_pcap(self.folder / "out" / name) for name in ("1.pcap", "300.pcap")]

    def test_every_format_gives_the_same_packets_and_times(self):
        expected = self.forward(pcap(PACKETS))
        self.assertEqual([[data for _, data in port] for port in expected],
                         [[PACKETS[0][1], PACKETS[2][1]], [PACKETS[1][1]]])
        # A short packet leaves a fraction of a microsecond after its timestamp.
        self.assertIn(expected[1][0][0] - PACKETS[1][0], range(68, 200))

        (first, one), (second, two), (third, three) = PACKETS
        pcapng = (section() + interface() + interface(9) + block(0xBAD, b"skipped")
                  + enhanced(0, first // 1000, one) + enhanced(1, second, two)
                  + section(">") + interface(0x80 | 10, EPOCH // 10**9, ">")
                  + enhanced(0, (third - EPOCH) * 1024 // 10**9, three, ">"))
        for name, data in (("pcapng", pcapng), ("big-endian", pcap(PACKETS, order=">")),
                           ("microseconds", pcap(PACKETS, MICROSECOND_MAGIC))):
            with self.subTest(name):
                self.assertTrue(self.forward(data, flags=["--nanoseconds"]) == expected)

    def test_a_packet_is_written_up_to_the_length_that_libpcap_reads(self):
        packet = probe(1, size=300_000)
        [(_, written)], _ = self.forward(pcap([packet, probe(2)]))
        self.assertTrue(written == packet[:256 << 10])

    def test_the_output_is_as_fine_as_the_input(self):
        for magic in (MICROSECOND_MAGIC, NANOSECOND_MAGIC):
            self.forward(pcap(PACKETS, magic))
            written = (self.folder / "out/1.pcap").read_bytes()
            self.assertEqual(written[:4], struct.pack("=I", magic))

    def test_time_starts_at_the_earliest_packet_of_all_files(self):
        run = self.simulate(self.base[0], "table_add route forward 1 => 1",
                            {3: [(EPOCH + 700, probe(1))], 4: [(EPOCH + 1, probe(1))], 5: []})
        self.assertEqual([packet["cycle_in"] for packet in run.packets], [0, 699])

    def test_a_damaged_file_is_refused_and_leaves_nothing(self):
        good = pcap([probe(1)] * 3000)
        start = section() + interface()
        for data, cause in (
            (b"", "the file is empty"),
            (b"hello, world, this is not what you think", "not a pcap or pcapng file"),
            (gzip.compress(good), "compressed"),
            (good[:10], "cut short, in its header"),
            (good[:-1], "cut short, after 2999 whole packets"),
            (good + b"\0", "cut short, after 3000 whole packets"),
            (good + struct.pack("<4I", 0, 0, 2**31, 2**31), "packet 3001 claims 2147483648 bytes"),
            (good[:20] + struct.pack("<I", 113), "Linux cooked capture"),
            (start + enhanced(1, 0, b"x"), "packet 1 names an interface that is not described"),
            (start + enhanced(0, 0, b"x")[:-1] + b"\1", "the two lengths of a block differ"),
            (start + block(6, struct.pack("<5I", 0, 0, 0, 9, 9)), "longer than its block"),
            (start + struct.pack("<3I", 6, 0, 0), "a block claims 0 bytes"),
        ):
            with self.subTest(cause):
                self.write("bad.pcap", data)
                before = set(self.folder.rglob("*"))
                done = self.braid_sim(*self.base, "--in=0@bad.pcap", "--out-dir=new", "--stats=s",
                                      "--packets-out=p", "--trace=t", status=1)
                self.assertRegex(done.stderr, "^bad.pcap: error: .*" + cause)
                self.assertEqual(set(self.folder.rglob("*")), before)

    def test_random_damage_never_crashes(self):
        dice = random.Random(1)
        good = section() + interface(9, 5) + enhanced(0, 1, probe(1)) + block(3, bytes(8))
        for _ in range(60):
            data = bytearray(good)
            data[dice.randrange(len(data))] = dice.choice((0, 1, 0x7F, 0xFF))
            done = subprocess.run(["braid-sim", *self.base, "--in", "0@-"], input=data,
                                  capture_output=True, timeout=60)
            self.assertIn(done.returncode, (0, 1), data.hex())

    def test_packets_that_the_capture_cut_are_reported(self):
        self.write("cut.pcap", pcap([]) + struct.pack("<4I", 0, 0, 60, 1500) + probe(1))
        self.assertIn("cut.pcap: warning: the capture kept only the start of 1 of",
                      self.braid_sim(*self.base, "--in=0@cut.pcap").stderr)

    def peak_kibibytes(self, packets):
        """Streams that many through pipes, so that no file of that size is needed."""
        out = self.folder / "null"
        out.mkdir(exist_ok=True)
        if not (out / "1.pcap").is_symlink():
            (out / "1.pcap").symlink_to(os.devnull)
        command = ["braid-sim", *self.base, "--engine=jit", "--in=0@-", "--out-dir", out]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            process.stdin.write(pcap([]))
            thousand = pcap([probe(1, size=16)] * 1000)[24:]
            for _ in range(packets // 1000):
                process.stdin.write(thousand)
            process.stdin.flush()
            with open(f"/proc/{process.pid}/status") as status:
                peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
            self.assertIn(f"{packets} packets in, {packets} out", process.communicate()[1].decode())
        return peak

    def test_memory_stays_flat_over_ten_million_packets(self):
        # A byte for each packet would add 9,000.
        self.assertLess(self.peak_kibibytes(10_000_000), self.peak_kibibytes(1_000_000) + 2000)


unittest.main()
