# RUN: env PYTHONPATH=%root/bench %python -B %s
"""Input just past each limit gets a message that names it. bench/refusing.py has the costs."""

import subprocess
import tempfile
import unittest
from dataclasses import replace
from pathlib import Path

from multiplied import REPEATED
from oversized import LIMITS, each, p4


def run(made):
    with tempfile.TemporaryDirectory() as folder:
        made.write(Path(folder))
        return subprocess.run(f"{made.preparation} && {made.command}", shell=True, cwd=folder,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


class Limits(unittest.TestCase):
    def test_each_refusal_names_its_limit(self):
        for limit in LIMITS + REPEATED:
            with self.subTest(limit.name):
                done = run(limit.make(limit.sizes[1]))
                self.assertIn(limit.message, done.stdout)
                self.assertEqual(done.returncode, limit.status)

    def test_only_so_many_warnings_are_shown(self):
        program = p4(body=each("bit<8> unused%i;", 1100))
        done = run(replace(program, command="braidc main.p4 --check"))
        self.assertEqual((done.returncode, done.stdout.count(": warning: ")), (0, 1000))

    def test_messages_do_not_each_hold_a_very_long_line(self):
        program = p4(body=each("bit<8> unused%i;", 500, " ") + " " * 10_000_000)
        done = run(replace(program, command="time --format=%M braidc main.p4 --check"))
        self.assertEqual((done.returncode, done.stdout.count(": warning: ")), (0, 500))
        self.assertIn("| control I(", done.stdout)
        self.assertLess(int(done.stdout.split()[-1]), 1 << 20)


unittest.main()
