# RUN: %python %s
"""Several switches on one clock."""

import json
import unittest

from common import SimulatorTest, pcap, probe, read_pcap, wire_bits

FLOOD = """mc_mgrp_create 1; mc_node_create 0 1 2; mc_node_associate 1 0
    table_add route flood 1 => 1"""


class Network(SimulatorTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.relay = cls.compile("relay.p4")

    def topology(self, switches, links):
        """`switches` has each one's program, or None for the default, and its commands."""
        described = {}
        for name, (program, commands) in switches.items():
            self.write(f"net/{name}.txt", commands)
            described[name] = {"cli_input": f"net/{name}.txt", "program": program}
        return self.write("net/topology.json", json.dumps(
            {"hosts": {"h1": {}, "h2": {}}, "switches": described, "links": links}, indent=1))

    def test_links_add_their_delays_and_limit_the_rate(self):
        route = "table_add route forward 1 => 2"
        alone = self.simulate(self.relay, route, {1: [probe(1)]}).latencies()[0]
        inside = alone - wire_bits(60) // 10
        topology = self.topology(
            {"s1": (None, route), "s2": (None, route)},
            [["h1", "s1-p1", "3us"], ["s1-p2", "s2-p1", 2, 100], ["s2-p2", "h2", "500ns"]])
        run = self.simulate(self.relay, "", {"h1": [probe(1)] * 3}, "--topology", topology)
        slow = wire_bits(60) * 10
        first = 3000 + alone + 2_000_000 + slow + inside + 500
        self.assertEqual(run.cycles_out(), [first, first + slow, first + 2 * slow])
        self.assertEqual((run.packets[0]["node"], run.packets[0]["cycle_in"]), ("h2", 3000))
        self.assertEqual([stats["packets_out"] for stats in run.stats["switches"].values()], [3, 3])

    def test_each_switch_has_its_own_language_and_chip(self):
        self.compile("probe.p4", "--target", "rmt12")
        topology = self.topology(
            {"s1": ("relay.braid", "table_add route forward 1 => 2"),
             "s2": ("build/probe.json", "table_add route forward 1 => 7")},
            [["h1", "s1-p1"], ["s1-p2", "s2-p1", "1ms"]])
        self.simulate("--out-dir=out", "", {"h1": [probe(1)]}, "--topology", topology)
        # That port has no link. probe.p4 has written its time, in microseconds.
        [(time, data)] = read_pcap(self.folder / "out/s2-p7.pcap")
        self.assertEqual((time // 1000, int.from_bytes(data[8:12])), (1000, 1000))

    def test_a_loop_stops_at_the_limit(self):
        back = "table_add route forward 1 => 1"
        for commands, limit in ((back, "the packet .* limit of 1000 links"),
                                (FLOOD, "limit of 262144 links")):
            topology = self.topology({"s1": (None, commands), "s2": (None, commands)},
                                     [["h1", "s1-p9"], ["s1-p1", "s2-p1"], ["s1-p2", "s2-p2"]])
            self.write("one.pcap", pcap([probe(1)]))
            done = self.braid_sim(self.relay, "--topology", topology, "--in=h1@one.pcap", status=1)
            self.assertRegex(done.stderr, "error: forwarding loop through `s.-p.`: .*" + limit)

    def test_a_bad_topology_is_refused_at_its_line(self):
        for links, cause in (
            ([["h1", "s3-p1"]], "`s3-p1` is not a host, nor a switch's port"),
            ([["h1", "s1-p1"], ["h2", "s1-p1"]], "port `s1-p1` already has a link"),
            ([["h1", "s1-p1"], ["h1", "s1-p2"]], "host `h1` already has a link"),
            ([["h1", "h2"]], "a host must be linked to a switch"),
            ([["h1"]], "a link is two ends"),
            ([["h1", "s1-p1", "soon"]], "is not a time"),
            ([["h1", "s1-p1", 0, -1]], "expected a rate in megabits a second"),
        ):
            topology = self.topology({"s1": (None, "")}, links)
            done = self.braid_sim(self.relay, "--topology", topology, status=1)
            self.assertRegex(done.stderr, r"topology.json:\d\d:\d+: error: .*" + cause)

    def test_a_name_cannot_lead_out_of_the_output_folder(self):
        topology = self.write("bad.json", '{"hosts": {"../h1": {}}, "switches": {"s1": {}}}')
        self.assertIn("a name may have only letters",
                      self.braid_sim(self.relay, "--topology", topology, status=1).stderr)


unittest.main()
