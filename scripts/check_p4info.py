#!/usr/bin/env python3
"""Compares Braid's P4Info with p4c's, for each file under CORPUS/p4info.

Every field must be equal, but for the order of the objects, the white space in annotations, and
`@noWarn`, which is meant for the compiler.
Where p4c was run on a PSA program as if it were v1model, its file lacks the PSA externs, so there
Braid may describe more.
"""

import argparse
import codecs
import csv
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

# A message, as the path of each field and its value.
Fields = dict[str, str]
Message = list[tuple[str, "str | Message"]]

TOKEN = re.compile(r'#.*|"(?:[^"\\]|\\.)*"|[{}]|[^\s{}:]+')
PSA_ONLY = re.compile(
    r"/(action_profiles|counters|direct_counters|meters|direct_meters|registers|digests|type_info)"
    r"|/tables.*/(implementation_id|direct_resource_ids|idle_timeout_behavior)"
)


def parse(tokens: Iterator[str]) -> Message:
    message: Message = []
    for name in tokens:
        if name == "}":
            break
        value = next(tokens)
        message.append((name, parse(tokens) if value == "{" else value))
    return message


def identity(message: Message) -> str | None:
    """The name of an object or of a map's entry, by which it is matched with its twin."""
    fields = dict(message)
    preamble = fields.get("preamble")
    name = dict(preamble).get("name") if isinstance(preamble, list) else fields.get("key")
    return name if isinstance(name, str) else None


def flatten(message: Message, path: str, fields: Fields) -> Fields:
    counts: dict[str, int] = {}
    for name, value in message:
        if name == "annotations" and str(value).startswith('"@noWarn'):
            continue
        counts[name] = counts.get(name, -1) + 1
        label = identity(value) if isinstance(value, list) else None
        inner = f"{path}/{name}[{label or counts[name]}]"
        if isinstance(value, list):
            fields[inner] = "{}"
            flatten(value, inner, fields)
        else:
            text = codecs.decode(value, "unicode_escape")
            fields[inner] = re.sub(r"\s", "", text) if name == "annotations" else text
    return fields


def read(file: Path) -> Fields:
    tokens = (token for token in TOKEN.findall(file.read_text()) if not token.startswith("#"))
    return flatten(parse(tokens), "", {})


def differences(expected: Fields, actual: Fields) -> list[str]:
    arch = "/pkg_info[0]/arch[0]"
    if (expected.get(arch), actual.get(arch)) == ('"v1model"', '"psa"'):
        actual = {k: v for k, v in actual.items() if k in expected or not PSA_ONLY.match(k)}
        actual[arch] = expected[arch]
    return [
        f"{path}: p4c has {expected.get(path, 'nothing')}, Braid {actual.get(path, 'nothing')}"
        for path in sorted(expected.keys() | actual.keys())
        if expected.get(path) != actual.get(path)
    ]


def check(braidc: Path, program: Path, flags: str, reference: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "p4info.txtpb")
        command = [str(braidc), program.name, *shlex.split(flags), "--emit=p4", "--Wdisable"]
        command += ["-o", f"{scratch}/p4.mlir", f"--p4runtime-files={output}"]
        run = subprocess.run(command, cwd=program.parent, capture_output=True, text=True)
        if run.returncode != 0:
            return [f"braidc ended with status {run.returncode}", *run.stderr.splitlines()]
        return differences(read(reference), read(output))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that holds cases.tsv and p4info/")
    parser.add_argument("--braidc", type=Path, default=Path("build/bin/braidc"))
    parser.add_argument("--only", default="", help="check only the files whose path has this text")
    parser.add_argument("--show", type=int, default=5, help="differences to print for each file")
    options = parser.parse_args()

    with open(options.corpus / "cases.tsv", newline="") as cases:
        rows = csv.DictReader(cases, delimiter="\t")
        flags = {row["program"]: row["flags"] for row in rows if row["flags"] != "-"}
    folder = options.corpus / "p4info"
    references = [file for file in sorted(folder.rglob("*.txtpb")) if options.only in str(file)]
    braidc = Path(shutil.which(options.braidc) or options.braidc).resolve()
    agreed = 0
    for reference in references:
        program = reference.relative_to(folder).with_suffix(".p4")
        given = flags.get(str(program), "")
        faults = check(braidc, options.corpus / program, given, reference)
        agreed += not faults
        if faults:
            heading = f"FAILED {program}: {len(faults)} differences"
            print(heading, *faults[: options.show], sep="\n  ")
    print(f"{agreed} of {len(references)} P4Info files agree")
    return 0 if references and agreed == len(references) else 1


if __name__ == "__main__":
    sys.exit(main())
