#!/usr/bin/env python3
"""Checks that mapping keeps the meaning of random programs when resources are scarce.

Each program is compiled for a chip with the smallest PHV that it fits, a narrow parser TCAM and
small memories, which forces packing, overlays, split keys and split tables.
"""

import argparse
import re
import shutil
import sys
from pathlib import Path

from parsers import ParserGenerator
from run import DOES_NOT_FIT, GENERATORS, Failure, run, simulate

PRESET = Path(__file__).parents[2] / "targets/asic-sim/chips/rmt.textproto"
MOST_CONTAINERS = 128


def write_chip(folder, containers):
    text = re.sub(r"(bits: (8|16|32) count:) \d+", rf"\1 {containers}", PRESET.read_text())
    for old, new in [("  key_bits: 32", "  key_bits: 16"), ("tcam_rows: 256", "tcam_rows: 4096"),
                     ("stages: 32", "stages: 256"), ("words: 2048", "words: 32")]:
        assert old in text
        text = text.replace(old, new)
    (folder / "chip.textproto").write_text(text)


def check(folder, generator, flags):
    """Returns whether the program fits at all."""
    source = "program" + generator.suffix
    (folder / source).write_text(generator.program())
    (folder / "test.stf").write_text(generator.stf())
    run(folder, "braidc", source, "--Wdisable", "-O0", "--emit", "pipe", "-o", "plain.mlir")

    def fits(containers):
        write_chip(folder, containers)
        try:
            run(folder, "braidc", "plain.mlir", "--target", "chip.textproto", "--verify-each",
                "--emit", "placed", "-o", "placed.mlir", *flags)
        except Failure as failure:
            if failure.status != DOES_NOT_FIT:
                raise
            return False
        return True

    too_few, enough = 0, MOST_CONTAINERS
    if not fits(enough):
        return False
    while too_few + 1 < enough:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if fits(middle) else (middle, enough)

    # A misfit leaves the file as it was. Saved IR has its overlays proved again.
    run(folder, "braidc", "placed.mlir", "-o", "config.braid", *flags)
    expected = simulate(folder, "plain.mlir")
    for program in ["placed.mlir", "config.braid"]:
        if simulate(folder, program) != expected:
            raise Failure(f"{program}.jsonl differs from plain.mlir.jsonl")
    return True


def main():
    generators = GENERATORS | {"parsers": ParserGenerator}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work-dir", type=Path, required=True)
    parser.add_argument("--language", action="append", choices=list(generators))
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=20, help="programs in each language")
    options = parser.parse_args()

    passed = True
    for language in options.language or generators:
        fitted = failures = 0
        for seed in range(options.first_seed, options.first_seed + options.count):
            folder = options.work_dir / f"{language}-{seed}"
            folder.mkdir(parents=True, exist_ok=True)
            try:
                fitted += check(folder, generators[language](seed), ["-O0"] * (seed % 2))
                shutil.rmtree(folder)
            except Failure as failure:
                print(f"{folder}: {failure}", flush=True)
                failures += 1
        print(f"{language}: {options.count} programs, {fitted} compared, {failures} failures")
        passed &= failures == 0 and fitted > 0
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
