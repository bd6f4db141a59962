"""Times whole processes, and prints results as Markdown tables."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
Command = Sequence[str | Path]


@dataclass(frozen=True)
class Setting:
    bin: Path
    # Other people's programs, if they are at hand.
    corpus: Path | None
    scratch: Path
    runs: int
    # Divides the numbers of packets and entries, for a quick look.
    shrink: int

    @property
    def braidc(self) -> Path:
        return self.bin / "braidc"

    @property
    def simulator(self) -> Path:
        return self.bin / "braid-sim"


def run(command: Command) -> float:
    """Returns the wall time in seconds. Ends the benchmark if the command fails."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        status = subprocess.call(command, stdout=output, stderr=output)
        elapsed = time.perf_counter() - started
        if status != 0:
            output.seek(0)
            text = output.read().decode(errors="replace")
            sys.exit(f"error: {' '.join(map(str, command))} ended with status {status}\n{text}")
    return elapsed


def seconds(command: Command, runs: int) -> float:
    return statistics.median(run(command) for _ in range(runs))


def peak_mebibytes(command: Command) -> float:
    # A child of this process would start with this process's peak, so GNU time stands between.
    with tempfile.NamedTemporaryFile("r") as output:
        run(["time", "--format=%M", "--output", output.name, *command])
        return int(output.read()) / 1024


def calibration() -> float:
    """The seconds that a fixed job takes here. The peers' recorded figures are scaled by it."""
    return seconds(["sh", "-c", "seq 3000000 | gzip -9 > /dev/null"], 3)


def on_one_core(command: Command) -> Command:
    return ["taskset", "--cpu-list", str(max(os.sched_getaffinity(0))), *command]


def verdict(holds: bool) -> str:
    return "met" if holds else "MISSED"


def print_table(title: str, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    lines = [list(headings), *([str(cell) for cell in row] for row in rows)]
    widths = [max(len(line[column]) for line in lines) for column in range(len(headings))]
    lines.insert(1, ["-" * width for width in widths])
    print(f"\n### {title}\n")
    for line in lines:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(line, widths)) + " |")
    sys.stdout.flush()
