# RUN: %python %s
"""Every cycle follows from the chip file and the config, as docs/timing.md says."""

import json
import re
import unittest

from common import RECIRCULATE, ROOT, SimulatorTest, probe, wire_bits

# Figures that no preset has, so that none can come from anywhere but the file.
MATCH, ACTION, OTHER = 17, 5, 2
PER_STATE, DEPARSER, MANAGER, GIGABITS = 3, 7, 23, 8
EDITS = {
    r"delays {.*}": f"delays {{ match: {MATCH} action: {ACTION} other: {OTHER} }}",
    r"cycles_per_state: \d+": f"cycles_per_state: {PER_STATE}",
    r"deparser { cycles: \d+": f"deparser {{ cycles: {DEPARSER}",
    r"(traffic_manager {.* )cycles: \d+": rf"\1cycles: {MANAGER}",
    r"gigabits_per_second: \d+": f"gigabits_per_second: {GIGABITS}",
    # With one table a stage, a successor cannot share its predecessor's.
    r"\btables: \d+": "tables: 1",
}
INSTANT_PORTS = "set_port_rate 0 0; set_port_rate 0 1\n"


class Timing(SimulatorTest):
    def odd_chip(self):
        text = (ROOT / "targets/asic-sim/chips/rmt.textproto").read_text()
        for pattern, replacement in EDITS.items():
            text, count = re.subn(pattern, replacement, text)
            self.assertEqual(count, 1, pattern)
        return self.write("odd.textproto", text)

    def test_a_chain_takes_the_delay_of_its_kind_between_stages(self):
        report = self.folder / "report.json"
        for kind, delay in (("MATCH", MATCH), ("ACTION", ACTION), ("SUCCESSOR", OTHER)):
            with self.subTest(kind):
                config = self.compile("chain.p4", "-D", kind, "--target", self.odd_chip(),
                                      "--report", report)
                run = self.simulate(config, "", {0: [(0, bytes(100)), (5000, bytes(1000))]})
                stages = 2 * delay + MATCH
                inside = PER_STATE + stages + DEPARSER + MANAGER + DEPARSER
                self.assertEqual([packet["cycle_in"] for packet in run.packets], [0, 5000])
                self.assertEqual(run.latencies(),
                                 [wire_bits(size) // GIGABITS + inside for size in (100, 1000)])
                self.assertEqual(json.loads(report.read_text())["latency_cycles"], stages)

    def test_rmt_sustains_one_packet_a_cycle(self):
        config = self.compile("chain.p4", "-D", "MATCH")
        cycles = self.simulate(config, INSTANT_PORTS, {0: [bytes(60)] * 3000}).cycles_out()
        self.assertEqual(cycles, list(range(cycles[0], cycles[0] + 3000)))

    def test_rmt_keeps_all_its_ports_at_line_rate(self):
        commands = "".join(f"table_add route forward {n} => {(n + 1) % 64}\n" for n in range(64))
        traffic = {port: [probe(port)] * 100 for port in range(64)}
        run = self.simulate(self.compile("probe.p4"), commands, traffic)
        self.assertEqual(run.stats["packets_out"], 6400)
        # All ports start together, so the last waits for the other 63, and no backlog builds.
        self.assertLessEqual(max(run.latencies()) - min(run.latencies()), 64)

    def test_state_shared_across_stages_stalls_the_pipeline(self):
        config = self.compile("chain.p4", "-D", "MATCH", "-D", "SHARED", "--target", "rmt-xl")
        run = self.simulate(config, INSTANT_PORTS, {0: [bytes(60)] * 20})
        cycles = run.cycles_out()
        # Each packet waits until the one before has left ingress. Egress is only its deparser.
        ingress = run.latencies()[0] - 4
        self.assertEqual({later - earlier for earlier, later in zip(cycles, cycles[1:])}, {ingress})
        # So each reads what the one before wrote.
        self.assertEqual([packet["data"][19] for packet in run.packets], [0] + [3] * 19)

    def test_recirculation_takes_a_turn_in_the_pipeline(self):
        commands = INSTANT_PORTS + "table_add route forward 1 => 1"
        run = self.simulate(self.compile("probe.p4"), commands, {0: [probe(1, RECIRCULATE)] * 3000})
        self.assertEqual(run.stats["recirculations"], 3000)
        cycles = run.cycles_out()
        self.assertAlmostEqual((cycles[2500] - cycles[500]) / 2000, 2, delta=0.1)

    def test_timestamps_read_the_chips_clock(self):
        for target in ("rmt", "rmt12"):
            run = self.simulate(self.compile("probe.p4", "--target", target),
                                "table_add route forward 1 => 1",
                                {0: [(0, probe(1)), (7_000_500, probe(1))]})
            microseconds = [int.from_bytes(packet["data"][8:12]) for packet in run.packets]
            self.assertEqual(microseconds, [0, 7000])

    def test_an_entry_goes_idle_a_timeout_after_its_last_hit(self):
        commands = INSTANT_PORTS + "table_add route forward 1 => 1; table_set_timeout route 0 1"
        times = (0, 600_000, 5_000_000, 9_000_000)
        run = self.simulate(self.compile("probe.p4"), commands,
                            {0: [(time, probe(1)) for time in times]})
        events = [json.loads(line) for line in run.output.splitlines()]
        self.assertEqual(events, [
            {"event": "idle", "cycle": cycle, "table": "In.route", "handle": 0,
             "match": {"hdr.probe.destination": "0x01"}} for cycle in (1_600_000, 6_000_000)])

    def test_a_scheduled_write_falls_between_two_packets(self):
        commands = INSTANT_PORTS + """set_port_rate 0 2
            table_add route forward 1 => 1
            at 100 table_modify route forward 0 2"""
        run = self.simulate(self.compile("probe.p4"), commands,
                            {0: [probe(1, serial=n) for n in range(200)]})
        self.assertEqual([packet["port"] for packet in run.packets], [1] * 100 + [2] * 100)

    def test_a_config_is_swapped_in_with_no_packet_lost(self):
        self.compile("relay.p4")
        commands = """table_add route forward 1 => 1
            mc_mgrp_create 5; mc_node_create 0 2; mc_node_associate 5 0
            load_new_config_file relay.braid
            table_add route flood 1 => 5
            at 10us swap_configs"""
        run = self.simulate(self.compile("probe.p4"), commands,
                            {0: [probe(1, serial=n) for n in range(300)]})
        # The packets that have wholly arrived by then, at 10 Gb/s, see the old program.
        old = 10_000 * 10 // wire_bits(60)
        self.assertEqual([packet["port"] for packet in run.packets], [1] * old + [2] * (300 - old))
        self.assertEqual([int.from_bytes(packet["data"][12:16]) for packet in run.packets],
                         list(range(300)))


unittest.main()
