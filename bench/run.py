#!/usr/bin/env python3
"""Measures Braid's speed. docs/performance.md gives the method."""

import argparse
import tempfile
from pathlib import Path

import compiling
import fitting
import forwarding
import measure
import placing
import refusing
import scaling

PARTS = {
    "compiling": compiling.run,
    "forwarding": forwarding.run,
    "scaling": scaling.run,
    "fitting": fitting.run,
    "placing": placing.run,
    "refusing": refusing.run,
}
# `placing` waits on CBC for many minutes.
DEFAULT_PARTS = ["compiling", "forwarding", "scaling", "fitting", "refusing"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*",
                        help=f"of {', '.join(PARTS)} (default: all but placing)")
    parser.add_argument("--bin", type=Path, default=measure.ROOT / "build" / "bin")
    parser.add_argument("--corpus", type=Path, default=measure.ROOT.parent / "shared" / "corpus",
                        help="without this folder, the project's examples are used")
    parser.add_argument("--runs", type=int, default=5, help="of which the median counts")
    parser.add_argument("--shrink", type=int, default=1, metavar="FACTOR",
                        help="use that many times fewer packets and entries")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    if min(options.runs, options.shrink) < 1:
        parser.error("--runs and --shrink are at least 1")

    with tempfile.TemporaryDirectory() as scratch:
        corpus = options.corpus if options.corpus.is_dir() else None
        setting = measure.Setting(options.bin, corpus, Path(scratch), options.runs, options.shrink)
        for part in options.parts or DEFAULT_PARTS:
            PARTS[part](setting)


if __name__ == "__main__":
    main()
