# RUN: %python %s
"""An exact table is a cuckoo hash over the ways that the compiler gave it."""

import random
import unittest

from common import ROOT, SimulatorTest

# On rmt an entry of 80 bits of key and 32 of overhead fills a word, and a block has 1,024 words. So
# this is all that the least of four blocks may hold, at 95%.
SIZE = 4 * (1024 * 95 // 100)
PROGRAM = f"""
header_type data_t {{ fields {{ key : 80; }} }}
header data_t data;
parser start {{ extract(data); return ingress; }}
action accept() {{ modify_field(standard_metadata.egress_spec, 1); }}
table keys {{ reads {{ data.key : exact; }} actions {{ accept; }} size : {SIZE}; }}
control ingress {{ apply(keys); }}
"""


def add(keys):
    return "".join(f"table_add keys accept {key} =>\n" for key in keys)


class Tables(SimulatorTest):
    def load(self, config, commands, keys):
        """Skips the commands that fail. Returns their messages, and the keys that then hit."""
        test = "".join(f"packet 0 {key:020x}\n" for key in keys)
        done = self.braid_sim(config, "--commands", self.write("entries.txt", commands),
                              "--stf", self.write("all.stf", test), "--keep-going",
                              "--packets-out=-")
        hits = {int(line.split('"')[5], 16) for line in done.stdout.splitlines()
                if '"port": 1,' in line}
        return [line for line in done.stderr.splitlines() if "warning" in line], hits

    def test_a_table_holds_its_declared_size_and_no_more(self):
        config = self.compile(self.write("keys.p4", PROGRAM))
        dice = random.Random(1)
        for keys in (range(SIZE + 1), [n << 64 for n in range(SIZE + 1)],
                     [dice.getrandbits(80) for _ in range(SIZE + 1)]):
            # Entries that are deleted give their slots back.
            commands = add(range(10**6, 10**6 + SIZE)) + "table_clear keys\n" + add(keys)
            [refusal], hits = self.load(config, commands, keys)
            self.assertIn(f"table `keys` is full: it holds {SIZE} entries", refusal)
            self.assertEqual(hits, set(keys[:SIZE]))

    def test_two_ways_run_out_of_slots_and_keep_what_they_have(self):
        chip = (ROOT / "targets/asic-sim/chips/rmt.textproto").read_text()
        config = self.compile(self.write("keys.p4", PROGRAM), "--target",
                              self.write("two.textproto", chip.replace("ways: 4", "ways: 2")))
        refusals, hits = self.load(config, add(range(SIZE)), range(SIZE))
        lines = [int(refusal.split(":")[1]) for refusal in refusals]
        self.assertIn("its hash ways have no slot left for this key", refusals[0])
        # Cuckoo hashing with two choices of one slot each works up to about half full.
        self.assertAlmostEqual(lines[0] / 4096, 0.5, delta=0.15)
        self.assertEqual(hits, set(range(SIZE)) - {line - 1 for line in lines})


unittest.main()
