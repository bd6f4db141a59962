"""Gives braidc copies of a bytecode file, each with one byte changed."""

import random
import subprocess
import sys
from pathlib import Path

good = Path(sys.argv[1]).read_bytes()
chance = random.Random(1)
refused = 0
for _ in range(60):
    damaged = bytearray(good)
    damaged[chance.randrange(4, len(good))] = chance.choice([0, 0x10, 0x80, 0xFF])
    done = subprocess.run(["braidc", "-", "--emit=pipe"], input=damaged, capture_output=True)
    assert done.returncode == 0 or (done.returncode == 1 and b"error: " in done.stderr), done
    refused += done.returncode
assert refused > 0
