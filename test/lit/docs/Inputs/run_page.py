"""usage: run_page.py ROOT SCRATCH EXCEPTION...

Runs the commands that each page of the manual shows, but for the pages named. An `sh` block must
succeed, unless it runs `make`. In a `console` block, each line after a command must match a line of
its output, in order, where `...` stands for any text.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

root, scratch = map(Path, sys.argv[1:3])


def run(commands):
    done = subprocess.run(["sh", "-ec", commands], cwd=scratch, text=True, input="",
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    print(commands, done.stdout, sep="\n")
    return done


def check_transcript(transcript):
    for command, shown in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", transcript, re.M):
        done = run(command)
        assert (done.returncode != 0) == ("error:" in shown), f"status {done.returncode}"
        lines = iter(done.stdout.splitlines())
        for line in shown.splitlines():
            pattern = ".*".join(map(re.escape, line.split("...")))
            assert any(re.fullmatch(pattern, each) for each in lines), f"no line like: {line}"


def make_scratch():
    """Pages start from the top of the tree, or from the folder of an example."""
    shutil.rmtree(scratch, ignore_errors=True)
    shutil.copytree(root / "examples", scratch / "examples")
    for example in ("router", "learning"):
        shutil.copytree(root / "examples" / example, scratch, dirs_exist_ok=True)
    for folder in ("targets", "test"):
        (scratch / folder).symlink_to(root / folder)


exceptions = {root / page for page in sys.argv[3:]}
for page in sorted({root / "README.md", *root.glob("docs/**/*.md")} - exceptions):
    make_scratch()
    for kind, text in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.M | re.S):
        if kind == "console":
            check_transcript(text)
        elif kind != "sh":
            assert not re.match(r"braid(c|-\w+) ", text), f"{page}: mark this `sh`: {text}"
        elif not re.search(r"^make\b", text, re.M):
            assert run(text).returncode == 0, page
