#!/usr/bin/env python3
"""Compiles the mTag edge switch from three languages, and sends the same traffic through each.

braidc and braid-sim must be on PATH.
"""

import json
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROGRAMS = {
    "P4-14": ("mtag_p4_14.p4", "mtag_p4_14.commands"),
    "P4-16 (PSA)": ("mtag_psa.p4", "mtag_psa.commands"),
    "NPL": ("mtag.npl", "mtag.lt"),
}

# A packet that left: its port, its bytes in hex, and the cycles that it took.
Departure = tuple[int, str, int]


def run(command: list[str], folder: Path) -> None:
    print(f"$ {shlex.join(command)}", flush=True)
    if subprocess.call(command, cwd=folder) != 0:
        sys.exit(1)


def print_stage_map(report: Path) -> None:
    facts = json.loads(report.read_text())
    units = [unit for unit in facts["units"] if unit["parts"]]
    width = max(len(unit["name"]) for unit in units)
    print(f"\n  {'stage':{width + 17}}" + "".join(f"{stage:3}" for stage in range(facts["stages"])))
    for unit in units:
        stages = {part["stage"] for part in unit["parts"]}
        marks = "".join("  #" if stage in stages else "  ." for stage in range(facts["stages"]))
        print(f"  {unit['pipeline']:8}{unit['kind']:8} {unit['name']:{width}}{marks}")
    print()


def forward(program: str, entries: str, folder: Path) -> list[Departure]:
    for name in (program, entries, "traffic.stf"):
        (folder / name).write_bytes((HERE / name).read_bytes())
    run(["braidc", program, "-o", "mtag.braid", "--report", "report.json"], folder)
    print_stage_map(folder / "report.json")
    run(["braid-sim", "mtag.braid", "--commands", entries, "--stf", "traffic.stf",
         "--engine", "jit", "--packets-out", "packets.jsonl"], folder)
    packets = map(json.loads, (folder / "packets.jsonl").read_text().splitlines())
    return [(each["port"], each["data"], each["cycle_out"] - each["cycle_in"]) for each in packets]


def main() -> int:
    sent = []
    with tempfile.TemporaryDirectory() as folder:
        for language, (program, entries) in PROGRAMS.items():
            print(f"\n=== mTag in {language} ===\n")
            departures = forward(program, entries, Path(folder))
            for port, data, cycles in departures:
                print(f"  port {port} after {cycles:3} cycles: {data}")
            sent.append([(port, data) for port, data, _ in departures])

    if any(packets != sent[0] for packets in sent):
        print("\nerror: the three programs sent different packets", file=sys.stderr)
        return 1
    print(f"\nAll three programs sent the same {len(sent[0])} packets, on the same ports.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
