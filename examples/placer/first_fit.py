#!/usr/bin/env python3
"""A whole placer: each table, once all that it depends on is placed, goes as early as it fits.

    braid-place solve PROBLEM --placer "exec:python3 first_fit.py"

It reads a problem on standard input and writes a solution; docs/placement.md gives both formats.
To stay short it uses only the first shape of each table, and gives up on groups.
"""

import json
import sys
from collections import Counter, defaultdict
from graphlib import TopologicalSorter
from typing import Any

Json = dict[str, Any]
NO_ANSWER = 3


def cost(table: Json, units: int, is_last: bool) -> Counter[str]:
    """What the table takes of a stage in which it has that many units."""
    demands = table["demands"] + (table["last_stage_demands"] if is_last else [])
    total: Counter[str] = Counter()
    for shape in table["shapes"][:1]:
        demands = demands + shape["demands"]
        total[shape["memory"]] += units * shape["unit_blocks"]
        for storage in table["storage"]:
            storage_units = -(-units * shape["unit_entries"] // storage["unit_words"])
            total[storage["memory"]] += storage_units * storage["unit_blocks"]
    for demand in demands:
        total[demand["resource"]] += demand["amount"]
    return total


def place(table: Json, first_stage: int, free: list[Counter[str]]) -> list[Json]:
    # A table with no memory is one unit of nothing.
    shape = (table["shapes"] or [{"unit_entries": 2**32, "min_units": 1, "max_units": 1}])[0]
    least = max(shape["min_units"], 1)
    missing = -(-max(table["entries"], 1) // shape["unit_entries"])
    parts = []
    for stage in range(first_stage, len(free)):
        wanted = max(missing, least)
        most = min(wanted, shape["max_units"] or wanted)
        for units in range(most, (least if table["splittable"] else wanted) - 1, -1):
            taken = cost(table, units, is_last=units >= missing)
            if taken <= free[stage]:
                free[stage] -= taken
                missing -= units
                parts.append({"stage": stage})
                if table["shapes"]:
                    parts[-1] |= {"memory": shape["memory"], "unit_blocks": shape["unit_blocks"],
                                  "units": units}
                break
        if missing <= 0:
            return parts
    sys.exit(NO_ANSWER)


def main() -> None:
    problem = json.load(sys.stdin)
    if problem["groups"]:
        sys.exit(NO_ANSWER)
    chip, tables = problem["chip"], {table["name"]: table for table in problem["tables"]}
    free = [Counter({each["name"]: each["capacity"] for each in chip["resources"]})
            for _ in range(chip["stages"])]
    gaps: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for edge in problem["dependencies"]:
        gaps[edge["to"]][edge["from"]] |= edge["kind"] in ("MATCH", "ACTION")

    parts: dict[str, list[Json]] = {}
    for name in TopologicalSorter({name: gaps[name] for name in tables}).static_order():
        ready = [parts[other][-1]["stage"] + gap for other, gap in gaps[name].items()]
        parts[name] = place(tables[name], max(ready, default=0), free)
    json.dump({"stages": 1 + max(each[-1]["stage"] for each in parts.values()),
               "tables": [{"name": name, "parts": each} for name, each in parts.items()]},
              sys.stdout)


if __name__ == "__main__":
    main()
