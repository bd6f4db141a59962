"""What it costs to refuse input that is past a limit, and to take input that is just inside."""

import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import measure
from measure import Setting
from multiplied import CROWDED, REPEATED
from oversized import LIMITS, Limit

MOST_SECONDS = 2
MOST_MEBIBYTES = 1024
# These stop a run that has gone wrong.
GUARDS = ["prlimit", "--cpu=60", f"--as={8 << 30}", "--core=0"]
FITS_OR_NOT = (0, 3)
SHOWN = 5


@dataclass(frozen=True)
class Cost:
    name: str
    is_right: bool
    seconds: float
    mebibytes: float


def cost_of(setting: Setting, limit: Limit, size: int) -> Cost:
    made = limit.make(size)
    path = {"PATH": f"{setting.bin.resolve()}:{os.environ['PATH']}"}
    with tempfile.TemporaryDirectory(dir=setting.scratch) as name:
        folder = Path(name)
        made.write(folder)
        subprocess.run(made.preparation, shell=True, cwd=folder, env=path, capture_output=True,
                       check=True)
        done = subprocess.run(["time", "--quiet", "--format=%U %S %M", "--output=cost", *GUARDS,
                               "sh", "-c", made.command], cwd=folder, env=path, errors="replace",
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        user, system, kibibytes = map(float, (folder / "cost").read_text().split())
    is_refused = limit.message in done.stdout
    is_right = (done.returncode in FITS_OR_NOT and not is_refused if size == limit.sizes[0] else
                done.returncode == limit.status and is_refused)
    return Cost(f"{limit.name}, {size:,}", is_right, user + system, kibibytes / 1024)


def print_worst(title: str, costs: list[Cost], missed: list[Cost]) -> None:
    by_time = sorted(costs, key=lambda cost: -cost.seconds)
    shown = by_time[:SHOWN] + sorted(costs, key=lambda cost: -cost.mebibytes)[:SHOWN] + missed
    measure.print_table(
        f"{title}: the slowest and largest of {len(costs)}, with {len(missed)} missed",
        ["Input, and its size", "CPU seconds", "MiB", "Outcome", "Goal"],
        [[cost.name, f"{cost.seconds:.2f}", f"{cost.mebibytes:.0f}",
          "right" if cost.is_right else "wrong", measure.verdict(cost not in missed)]
         for cost in by_time if cost in shown])


def run(setting: Setting) -> None:
    limits = LIMITS + REPEATED + CROWDED
    past = [cost_of(setting, limit, size) for limit in limits for size in limit.sizes[1:]]
    print_worst("Past a limit", past,
                [cost for cost in past if not cost.is_right or cost.seconds > MOST_SECONDS
                 or cost.mebibytes > MOST_MEBIBYTES])
    inside = [cost_of(setting, limit, limit.sizes[0]) for limit in limits]
    print_worst("Inside a limit", inside, [cost for cost in inside if not cost.is_right])
