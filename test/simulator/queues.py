# RUN: %python %s
"""The traffic manager: queues build, drop, share and shape, and account for every packet."""

import random
import struct
import unittest
from collections import Counter

from common import CLONE, DROP_IN_EGRESS, RECIRCULATE, SimulatorTest, probe, wire_bits

ROUTE = "table_add route forward 9 => 9\n"


def queue_of(packet):
    return packet["data"][1] & 7


class Queues(SimulatorTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.config = cls.compile("probe.p4")

    def test_two_ports_into_one_fill_its_queue_and_lose_half(self):
        count, depth = 4000, 50
        run = self.simulate(self.config, ROUTE + f"set_queue_depth {depth} 9",
                            {port: [probe(9)] * count for port in (1, 2)})
        # The port sends one for each two that come, and then what its queue holds.
        self.assertAlmostEqual(run.stats["packets_out"], count + depth, delta=1)
        self.assertEqual(run.stats["drops"]["queue_full"], 2 * count - run.stats["packets_out"])
        queue = run.stats["ports"][-1]["queues"][0]
        self.assertEqual((queue["peak_packets"], queue["drops"]), (depth, run.stats["dropped"]))

        # The program reads that depth, and the time that so many packets take at 10 Gb/s.
        seen, microseconds = struct.unpack_from("!HI", run.packets[count // 2]["data"], 2)
        self.assertEqual((seen, microseconds), (depth - 1, depth * wire_bits(60) // 10_000))

    def test_the_chip_limits_a_queues_cells(self):
        # On rmt a queue has 8,192 cells of 128 bytes, and these packets take 12 each.
        run = self.simulate(self.config, ROUTE,
                            {port: [probe(9, size=1500)] * 800 for port in (1, 2)})
        self.assertEqual(run.stats["ports"][-1]["queues"][0]["peak_packets"], 8192 // 12)
        self.assertAlmostEqual(run.stats["packets_out"], 800 + 8192 // 12, delta=1)

    def test_queues_share_the_buffer(self):
        commands = ROUTE + "set_queue_cells 1000000; set_port_rate 1000 9"
        run = self.simulate(self.config, commands,
                            {n: [probe(9, queue=n, size=128 * 100)] * 400 for n in (1, 2)})
        self.assertEqual(run.stats["peak_buffer_cells"], 65536 // 100 * 100)
        # The first packet passes straight through.
        self.assertEqual(run.stats["drops"]["buffer_full"], 800 - 65536 // 100 - 1)

    def test_round_robin_shares_bytes_by_weight(self):
        weights, sizes = {1: 1, 2: 2, 3: 5}, {1: 100, 2: 700, 3: 300}
        commands = ROUTE + "set_queue_priority 0\n" + "".join(
            f"set_queue_weight {weight} 9 {queue}\n" for queue, weight in weights.items())
        run = self.simulate(self.config, commands, {
            queue: [probe(9, queue=queue, size=size)] * (600_000 // size)
            for queue, size in sizes.items()})
        # While all three still have packets coming.
        sent = Counter()
        for packet in run.packets:
            if packet["cycle_out"] < 450_000:
                sent[queue_of(packet)] += len(packet["data"])
        for queue, weight in weights.items():
            self.assertAlmostEqual(sent[queue] / sent.total(), weight / 8, delta=0.005)

    def test_the_higher_priority_goes_strictly_first(self):
        run = self.simulate(self.config, ROUTE + "set_port_rate 1000000000 9",
                            {queue: [probe(9, queue=queue)] * 100 for queue in (1, 2)})
        # The first finds the port idle.
        self.assertEqual([queue_of(packet) for packet in run.packets], [1] + [2] * 100 + [1] * 99)

    def test_a_shaper_spaces_packets(self):
        for setting, gap in (("set_queue_rate 1000000", 1000),
                             ("set_queue_bit_rate 400000000", 2000)):
            run = self.simulate(self.config, ROUTE + setting, {1: [probe(9, size=100)] * 50})
            first = run.cycles_out()[0]
            self.assertEqual(run.cycles_out(), [first + gap * n for n in range(50)])

    def test_packets_in_and_copies_equal_packets_out_and_drops(self):
        commands = ROUTE + """table_add route forward 8 => 8
            table_add route flood 7 => 1
            table_add route flood 6 => 2
            mc_mgrp_create 1; mc_node_create 0 7 8 9; mc_node_associate 1 0
            mirroring_add 1 9
            set_queue_depth 12"""
        causes = Counter()
        for seed in range(4):
            dice = random.Random(seed)

            def packet():
                flags = sum(flag for flag in (CLONE, RECIRCULATE, DROP_IN_EGRESS)
                            if dice.random() < 0.2)
                return probe(dice.randint(5, 9), flags, dice.randrange(3), dice.randint(16, 400))

            run = self.simulate(self.config, commands, {
                port: sorted((dice.randrange(60_000), packet()) for _ in range(300))
                for port in range(5)})
            stats = run.stats
            self.assertEqual(stats["packets_in"], 1500)
            self.assertGreater(stats["copies"], 0)
            self.assertEqual(1500 + stats["copies"],
                             len(run.packets) + sum(stats["drops"].values()))
            causes.update(stats["drops"])
        self.assertEqual(set(+causes),
                         {"ingress_program", "egress_program", "no_destination", "queue_full"})

    def test_copies_are_counted_as_they_are_made(self):
        run = self.simulate(self.config, """table_add route flood 7 => 1
            mc_mgrp_create 1; mc_node_create 0 7 8 9; mc_node_associate 1 0
            mirroring_add 1 3 truncate 20""", {1: [probe(7, CLONE)]})
        self.assertEqual(run.stats["copies"], 3)
        self.assertEqual(sorted((packet["port"], len(packet["data"])) for packet in run.packets),
                         [(3, 20), (7, 60), (8, 60), (9, 60)])


unittest.main()
