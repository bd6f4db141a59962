"""The default placer against the integer program, and on a large instance."""

import itertools
import json
from pathlib import Path
from typing import Any

import measure
from measure import Command, Setting

SHAPES = ["mixed", "deep", "wide", "layered"]
# For each objective: its figure in a solution, and the size at which CBC finishes most instances.
OBJECTIVES = {
    "stages": ("stages", 10, 64_000),
    "latency": ("latency_cycles", 6, 64_000),
    "power": ("power_watts", 5, 64_000),
}
ILP_SECONDS = 1
TOLERANCE = 1 + 1e-6


def generate(setting: Setting, *flags: object) -> Path:
    problem = setting.scratch / "problem.json"
    measure.run([setting.bin / "braid-place", "generate", *map(str, flags), "-o", problem])
    return problem


def solve(setting: Setting, problem: Path, *flags: str) -> Any:
    solution = setting.scratch / "solution.json"
    measure.run([setting.bin / "braid-place", "solve", problem, *flags, "-o", solution])
    return json.loads(solution.read_text())


def compare_with_optima(setting: Setting, objective: str) -> list[object]:
    figure, tables, entries = OBJECTIVES[objective]
    wanted = max(200 // setting.shrink, 1)
    finished = greedy_hits = search_hits = proved = wrong_bounds = 0
    for seed in itertools.count():
        problem = generate(setting, "--tables", tables, "--max-entries", entries, "--seed", seed,
                           "--shape", SHAPES[seed % len(SHAPES)])
        goal = f"--objective={objective}"
        exact = solve(setting, problem, goal, "--placer=ilp", f"--time-limit={ILP_SECONDS}")
        if not exact["optimal"]:
            continue
        optimum = exact[figure] * TOLERANCE
        searched = solve(setting, problem, goal)
        greedy_hits += any(solve(setting, problem, f"--placer={name}")[figure] <= optimum
                           for name in ("ffd", "ffl", "ffls"))
        search_hits += searched[figure] <= optimum
        proved += searched["optimal"]
        wrong_bounds += searched["lower_bound"] > optimum
        if (finished := finished + 1) == wanted:
            break
    return [objective, tables, f"{finished} of {seed + 1}", greedy_hits, search_hits, proved,
            wrong_bounds]


def run(setting: Setting) -> None:
    measure.print_table(
        "Placers on instances with known optima",
        ["Objective", "Tables", "`ilp` finished", "A greedy one is optimal", "`search` is optimal",
         "and proves it", "Bounds past the optimum"],
        [compare_with_optima(setting, objective) for objective in OBJECTIVES])

    rows = []
    for shape in SHAPES:
        problem = generate(setting, "--tables", 2000, "--shape", shape)
        greedy = min(solve(setting, problem, f"--placer={name}")["stages"]
                     for name in ("ffd", "ffl", "ffls"))
        searched = solve(setting, problem)
        command: Command = [setting.bin / "braid-place", "solve", problem, "-o", "/dev/null"]
        rows.append([shape, greedy, searched["stages"], searched["stages_lower_bound"],
                     f"{measure.seconds(command, setting.runs):.2f}",
                     f"{measure.peak_mebibytes(command):.0f}"])
    measure.print_table("`search` on 2,000 tables",
                        ["Shape", "Best greedy", "Stages", "Lower bound", "Seconds", "MiB"], rows)
