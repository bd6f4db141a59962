#!/usr/bin/env python3
"""Runs fuzz targets, and goes on past each fault. See docs/fuzzing.md."""

import argparse
import hashlib
import os
import re
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import seeds

TARGETS = ["p4-14", "p4-16", "npl", "ir", "config", "commands", "entries", "chip", "topology",
           "problem", "solution", "pcap", "flags"]


def write_seeds(work):
    for target, seed in seeds.make(work):
        seed = seed.encode() if isinstance(seed, str) else seed
        if 0 < len(seed) <= seeds.MAX_BYTES:
            (work / target).mkdir(exist_ok=True)
            # The name that libFuzzer would give it, and gives it if it fails.
            (work / target / hashlib.sha1(seed).hexdigest()).write_bytes(seed)
    (work / "seeded").touch()


def run_until_fault(target, seconds, work):
    """Returns libFuzzer's log."""
    command = ["braid-fuzz", f"--target={target}", target, f"-max_total_time={seconds}",
               f"-artifact_prefix=faults/{target}-", "-timeout=30", "-rss_limit_mb=4096",
               f"-max_len={seeds.MAX_BYTES}", "-print_final_stats=1",
               f"-close_fd_mask={3 if target == 'flags' else 0}"]
    # Otherwise the corpus soon holds little but short inputs with syntax errors.
    command += ["-keep_seed=1", "-reduce_inputs=0", "-mutate_depth=2"]
    with open(work / f"{target}.log", "w+", errors="replace") as log:
        subprocess.run(command, cwd=work, stderr=log)
        log.seek(0)
        return log.read()


def fuzz(target, seconds, work):
    """Returns whether the target ran without a fault."""
    end = time.monotonic() + seconds
    runs = edges = faults = 0
    while (left := round(end - time.monotonic())) > 0:
        log = run_until_fault(target, left, work)
        runs += sum(map(int, re.findall(r"number_of_executed_units: (\d+)", log)))
        edges = max([edges, *map(int, re.findall(r" cov: (\d+)", log))])
        if fault := re.search(r"written to (faults/\S+-(?:crash|leak|timeout|oom)-(\w+))", log):
            faults += 1
            (work / f"{fault[1]}.log").write_text(log)
            # An input of the corpus that fails would stop every run at its start.
            (work / target / fault[2]).unlink(missing_ok=True)
            print(f"{target}: see {work / fault[1]}.log", flush=True)
        elif not re.search(r"^Done \d+ runs", log, re.M):
            print(f"{target}: stopped early; see {work / target}.log", flush=True)
            return False
    print(f"{target}: {runs} runs, {edges} edges, {faults} faults", flush=True)
    return faults == 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help="default: all")
    parser.add_argument("--build", type=Path, default=seeds.ROOT / "build-fuzz")
    parser.add_argument("--seconds", type=int, default=600, help="for each target")
    parser.add_argument("--jobs", type=int, default=1, help="how many targets run at once")
    options = parser.parse_args()
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"there is no target {', '.join(unknown)}; there are {', '.join(TARGETS)}")
    build = options.build.resolve()
    os.environ["PATH"] = f"{build}/bin:{os.environ['PATH']}"
    if not shutil.which("braid-fuzz"):
        parser.error(f"{build} has no braid-fuzz; run `make PRESET=fuzz`")

    work = build / "fuzz"
    (work / "faults").mkdir(parents=True, exist_ok=True)
    if not (work / "seeded").exists():
        write_seeds(work)
    with ThreadPoolExecutor(options.jobs) as pool:
        results = list(pool.map(lambda target: fuzz(target, options.seconds, work),
                                options.targets or TARGETS))
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
