# REQUIRES: corpus
# RUN: %python %s
"""Programs and entry files from the P4 tutorials, unchanged."""

import ipaddress
import json
import struct
import unittest

from common import CORPUS, SimulatorTest

REAL = CORPUS / "real"
TUTORIALS = REAL / "tutorials"


def ipv4(destination, ecn=0):
    header = struct.pack("!BBHIBBH4x", 0x45, ecn, 46, 0, 64, 17, 0)
    return bytes(12) + b"\x08\x00" + header + ipaddress.ip_address(destination).packed + bytes(26)


class Tutorials(SimulatorTest):
    def test_ecn_marks_packets_only_under_load(self):
        config = self.compile(TUTORIALS / "ecn.p4")
        stream = [ipv4("10.0.2.2", ecn=1)] * 500

        def marks(ports):
            run = self.simulate(config, "", dict.fromkeys(ports, stream),
                                "--entries", TUTORIALS / "ecn.s1-runtime.json")
            return [packet["data"][15] & 3 for packet in run.packets]

        self.assertEqual(marks([1]), [1] * 500)
        # The queue grows by one for each two packets, and the program marks from a depth of 10.
        loaded = marks([1, 2])
        self.assertEqual((loaded[:18], loaded[22:]), ([1] * 18, [3] * 978))

    def test_basic_delivers_across_four_switches(self):
        # Two leaves, each with two hosts on ports 1 and 2, and two spines.
        ports = {"s1": (1, 2, 3, 4), "s2": (4, 3, 1, 2), "s3": (1, 1, 2, 2), "s4": (2, 2, 1, 1)}
        for switch, outputs in ports.items():
            self.write(f"pod/{switch}.json", json.dumps({"table_entries": [
                {"table": "MyIngress.ipv4_lpm",
                 "match": {"hdr.ipv4.dstAddr": [f"10.0.{n}.{n}", 32]},
                 "action_name": "MyIngress.ipv4_forward",
                 "action_params": {"dstAddr": f"08:00:00:00:0{n}:{n}{n}", "port": port}}
                for n, port in enumerate(outputs, start=1)]}))
        entries = {switch: {"runtime_json": f"pod/{switch}.json"} for switch in ports}
        entries["s1"]["runtime_json"] = str(TUTORIALS / "basic.s1-runtime.json")
        hosts = {f"h{n}": {"ip": f"10.0.{n}.{n}/24"} for n in range(1, 5)}
        topology = self.write("pod/topology.json", json.dumps({
            "hosts": hosts, "switches": entries,
            "links": [["h1", "s1-p1"], ["h2", "s1-p2"], ["h3", "s2-p1"], ["h4", "s2-p2"],
                      ["s1-p3", "s3-p1"], ["s1-p4", "s4-p2"],
                      ["s2-p3", "s4-p1"], ["s2-p4", "s3-p2"]],
        }))
        to_all = [ipv4(f"10.0.{n}.{n}") for n in range(1, 5)]
        run = self.simulate(self.compile(TUTORIALS / "basic.p4"), "", dict.fromkeys(hosts, to_all),
                            "--topology", topology)
        # Each host gets its own address twice from its leaf, and twice over three switches.
        seen = [(packet["node"], packet["data"][33], packet["data"][22]) for packet in run.packets]
        self.assertEqual(sorted(seen),
                         [(f"h{n}", n, ttl) for n in range(1, 5) for ttl in (61, 61, 63, 63)])

    def test_entry_files_load(self):
        for program, entries in (
            ("tutorials/multicast.p4", "tutorials/multicast.s1-runtime.json"),
            ("tutorials-load_balance/solution/load_balance.p4",
             "tutorials-load_balance/s1-runtime.json"),
            ("tutorials-hula/solution/hula.p4", "tutorials-hula/s1-commands.txt"),
            ("tutorials-simple_nat14/p4src/simple_nat.p4", "tutorials-simple_nat14/commands.txt"),
            ("tutorials-action_profile14/p4src/action_profile.p4",
             "tutorials-action_profile14/commands.txt"),
        ):
            flag = "--entries" if entries.endswith(".json") else "--commands"
            self.braid_sim(self.compile(REAL / program, "--target", "rmt-xl"), flag, REAL / entries)


unittest.main()
