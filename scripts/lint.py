#!/usr/bin/env python3
"""Checks all code with clang-format, clang-tidy, flake8 and mypy. It needs a finished build."""

import argparse
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LLVM_FLAGS = ["-std=c++20", "-isystem/usr/lib/llvm-22/include"]


def sources(*suffixes: str) -> list[str]:
    """Every such file of the project, outside build folders."""
    folders = [path for path in ROOT.iterdir() if not path.name.startswith((".", "build"))]
    files = (file for folder in folders for file in folder.rglob("*") if file.suffix in suffixes)
    return sorted(str(file.relative_to(ROOT)) for file in files)


def passes(command: list[str]) -> bool:
    done = subprocess.run(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace"
    )
    if done.returncode != 0:
        print(f"FAILED: {' '.join(command[:5])}\n{done.stdout}", flush=True)
    return done.returncode == 0


def tidy_commands(build: Path, plugin: Path) -> list[list[str]]:
    database = json.loads((build / "compile_commands.json").read_text())
    compiled = {entry["file"] for entry in database}
    # Code that this build leaves out, such as an out-of-tree example, has no flags of its own.
    plain_flags = ["--", f"-I{ROOT}", f"-isystem{build}", *LLVM_FLAGS]
    return [
        ["clang-tidy-22", "--quiet", file, f"--load={plugin}"]
        + (["-p", str(build)] if str(ROOT / file) in compiled else plain_flags)
        for file in sources(".cpp")
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    build = parser.parse_args().build.resolve()

    # Built here, so that only those who lint need Clang's headers.
    plugin = build / "project-scope.so"
    if not passes(["clang++-22", "scripts/ProjectScope.cpp", "-shared", "-fPIC", "-o", str(plugin),
                   "-Wall", "-Wextra", "-Werror", *LLVM_FLAGS]):
        return 1

    python = sources(".py")
    # Scripts import their neighbours, so each folder is checked on its own.
    typed = sorted({os.path.dirname(file) for file in python if not file.startswith("test/")})
    commands = [
        ["clang-format-22", "--dry-run", "--Werror", *sources(".h", ".cpp")],
        ["flake8", *python],
        *(["mypy", "--strict", f"--cache-dir={build / 'mypy' / each}", each] for each in typed),
        *tidy_commands(build, plugin),
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(passes, commands))
    print(f"lint: {results.count(False)} of {len(results)} checks found faults")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
