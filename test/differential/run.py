#!/usr/bin/env python3
"""Checks that the compiler keeps the meaning of random programs.

The interpreter, on IR that no pass has touched, gives the right packets. The optimized IR and the
chip must give the same ones. A case that fails stays in its folder under --work-dir.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from generator import Generator
from npl import NplGenerator
from p4_14 import P414Generator
from p4_16 import P416Generator

GENERATORS: dict[str, Callable[[int], Generator]] = {
    "p4-16": P416Generator,
    "p4-14": P414Generator,
    "npl": NplGenerator,
}
DOES_NOT_FIT = 3
# braid-opt has one status for all errors.
MISFITS = ["fits no stateful atom", "cannot make it from other", "cannot hash the payload"]


class Failure(Exception):
    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


def run(folder: Path, *command: str) -> None:
    try:
        result = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    except subprocess.TimeoutExpired:
        raise Failure(f"`{' '.join(command)}` does not end") from None
    if result.returncode != 0:
        raise Failure(f"`{' '.join(command)}` exits {result.returncode}: {result.stderr[:600]}",
                      result.returncode)


def simulate(folder: Path, program: str, *flags: str) -> list[tuple[int, str]]:
    """Sorted, because the order of a packet's copies depends on timing."""
    output = f"{program}.jsonl"
    run(folder, "braid-sim", program, "--stf", "test.stf", "--packets-out", output, *flags)
    packets = map(json.loads, (folder / output).read_text().splitlines())
    return sorted((packet["port"], packet["data"]) for packet in packets)


def check(folder: Path, generator: Generator, options: argparse.Namespace) -> Counter[str]:
    source = "program" + generator.suffix
    (folder / source).write_text(generator.program())
    (folder / "test.stf").write_text(generator.stf())
    braidc = ["braidc", source, "--Wdisable", "--verify-each"]
    run(folder, *braidc, "-O0", "--emit", "pipe", "-o", "plain.mlir")
    expected = simulate(folder, "plain.mlir")
    tally = Counter(programs=1, packets=len(expected))

    def compare(program: str, *flags: str) -> None:
        if simulate(folder, program, *flags) != expected:
            raise Failure(f"{program}.jsonl differs from plain.mlir.jsonl {' '.join(flags)}")

    run(folder, *braidc, "--emit", "pipe", "-o", "optimized.mlir")
    compare("optimized.mlir")
    for target in options.parallel:
        try:
            run(folder, "braid-opt", "optimized.mlir", f"--pipe-set-chip=target={target}",
                "--braid-parallelize", "-o", f"{target}.mlir")
        except Failure as failure:
            if not any(cause in str(failure) for cause in MISFITS) or target == "rmt-xl":
                raise
            continue
        tally[f"parallel for {target}"] += 1
        compare(f"{target}.mlir")
    for target in options.target:
        try:
            run(folder, *braidc, "--target", target, "-o", f"{target}.braid")
        except Failure as failure:
            # Any valid program fits rmt-xl.
            if failure.status != DOES_NOT_FIT or target == "rmt-xl":
                raise
            continue
        tally[f"fit {target}"] += 1
        for engine in options.engine or ["step"]:
            compare(f"{target}.braid", "--engine", engine)
    return tally


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work-dir", type=Path, required=True)
    parser.add_argument("--language", action="append", choices=list(GENERATORS))
    parser.add_argument("--target", action="append", default=[], help="a preset; may be repeated")
    parser.add_argument("--parallel", action="append", default=[], metavar="TARGET",
                        help="also interpret the IR as parallelized for this preset")
    parser.add_argument("--engine", action="append", choices=["step", "jit"])
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=100, help="programs in each language")
    parser.add_argument("--jobs", "-j", type=int, default=os.cpu_count())
    options = parser.parse_args()

    def run_case(language: str, seed: int) -> Counter[str]:
        folder = options.work_dir / f"{language}-{seed}"
        folder.mkdir(parents=True, exist_ok=True)
        try:
            tally = check(folder, GENERATORS[language](seed), options)
        except Failure as failure:
            print(f"{folder}: {failure}", flush=True)
            return Counter(programs=1, failures=1)
        shutil.rmtree(folder)
        return tally

    seeds = range(options.first_seed, options.first_seed + options.count)
    passed = True
    with ThreadPoolExecutor(options.jobs) as pool:
        for language in options.language or GENERATORS:
            total = sum(pool.map(run_case, [language] * len(seeds), seeds), Counter[str]())
            print(f"{language}: " + ", ".join(f"{count} {what}" for what, count in total.items()))
            # With no packets there would have been nothing to compare.
            passed &= total["failures"] == 0 and total["packets"] > 0
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
