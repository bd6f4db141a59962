# RUN: %python %s
"""The prompt, the timeline and the figures of a run."""

import json
import os
import pty
import select
import subprocess
import unittest
from collections import Counter

from common import SimulatorTest, pcap, probe


class Terminal:
    def __init__(self, config, home):
        self.keyboard, screen = pty.openpty()
        self.process = subprocess.Popen(
            ["braid-sim", config, "-i"], stdin=screen, stdout=screen, stderr=screen,
            env={**os.environ, "HOME": str(home), "TERM": "vt100"})
        os.close(screen)
        self.type("", "braid-sim> ")

    def type(self, keys, *awaited):
        """Reads until those texts have come, in order."""
        os.write(self.keyboard, keys.encode())
        shown = ""
        for text in awaited:
            while text not in shown:
                if not select.select([self.keyboard], [], [], 60)[0]:
                    self.process.kill()
                    raise TimeoutError(f"no {text!r} in {shown!r}")
                shown += os.read(self.keyboard, 4096).decode()
            shown = shown.split(text, 1)[1]

    def quit(self):
        self.type("quit\n")
        status = self.process.wait(60)
        os.close(self.keyboard)
        return status


class Watching(SimulatorTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.config = cls.compile("probe.p4")

    def test_the_prompt_completes_names_and_remembers_lines(self):
        terminal = Terminal(self.config, self.folder)
        terminal.type("table_ad\trou\tforw\t1 => 7\n", "added with handle 0", "braid-sim> ")
        terminal.type("nonsense\n", "unknown command", "braid-sim> ")
        terminal.type(f"packet 0 {probe(1).hex()}\n", "port 7, cycle", "braid-sim> ")
        self.assertEqual(terminal.quit(), 0)

        terminal = Terminal(self.config, self.folder)
        previous = "\x10"
        terminal.type(4 * previous + "\n", "added with handle 0", "braid-sim> ")
        self.assertEqual(terminal.quit(), 0)

    def test_a_long_run_shows_its_progress(self):
        with subprocess.Popen(["braid-sim", self.config, "--in=0@-"], stdin=subprocess.PIPE,
                              stderr=subprocess.PIPE, bufsize=0) as process:
            process.stdin.write(pcap([]))
            for _ in range(1200):
                if select.select([process.stderr], [], [], 0.05)[0]:
                    break
                process.stdin.write(pcap([probe(1)])[24:])
            self.assertRegex(process.communicate()[1].decode(), r"^braid-sim: \d+ packets in \d+ s")

    def test_the_trace_and_the_figures_describe_the_run(self):
        run = self.simulate(self.config, "table_add route forward 1 => 9; set_queue_depth 4",
                            {1: [probe(1)] * 20, 2: [probe(1)] * 20, 3: [probe(2)]},
                            "--trace", "trace.json")
        stats, latencies = run.stats, sorted(run.latencies())
        self.assertEqual(stats["tables"],
                         [{"name": "In.route", "entries": 1, "hits": 40, "misses": 1}])
        self.assertEqual([stats["latency_cycles"][name] for name in ("min", "p50", "max")],
                         [latencies[0], latencies[(len(latencies) - 1) // 2], latencies[-1]])
        self.assertEqual(stats["throughput"]["bits_per_second"],
                         round(len(latencies) * 60 * 8 * 1e9 / stats["nanoseconds"]))

        events = json.loads((self.folder / "trace.json").read_text())["traceEvents"]
        begun = {event["id2"]["local"]: event for event in events if event["ph"] == "b"}
        ended = {event["id2"]["local"]: event for event in events if event["ph"] == "e"}
        self.assertEqual(begun.keys(), ended.keys())
        for key, event in begun.items():
            self.assertAlmostEqual(1000 * (ended[key]["ts"] - event["ts"]), event["args"]["cycles"])
        spans = Counter(event["name"] for event in begun.values())
        self.assertEqual(spans["3 ingress pipeline"], 41)
        self.assertEqual(spans["sent on port 9"], len(latencies))
        self.assertEqual(spans["dropped: queue_full"], 40 - len(latencies))
        self.assertEqual(max(event["args"]["packets"] for event in events if event["ph"] == "C"), 4)


unittest.main()
