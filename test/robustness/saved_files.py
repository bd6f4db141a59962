# RUN: %python %s %root %t
"""Each kind of text input, saved as people save files, gives what the clean file gives."""

import codecs
import shutil
import subprocess
import sys
from pathlib import Path

root, scratch = map(Path, sys.argv[1:])
mtag = root / "examples" / "mtag"
shutil.rmtree(scratch, ignore_errors=True)
folder = scratch / "my files, café"
folder.mkdir(parents=True)


def run(*command):
    done = subprocess.run(command, capture_output=True, cwd=folder)
    assert done.returncode == 0 and done.stdout, (command, done.stderr.decode(errors="replace"))
    return done.stdout


def variants(text, comment):
    yield "a byte-order mark", codecs.BOM_UTF8 + text.encode()
    yield "CRLF", text.replace("\n", "\r\n").encode()
    yield "UTF-16", text.replace("\n", "\r\n").encode("utf-16")
    yield "big-endian UTF-16", codecs.BOM_UTF16_BE + text.encode("utf-16-be")
    yield "tabs", text.replace("  ", "\t").encode()
    yield "no final newline", text.rstrip().encode()
    yield "blank lines at the end", (text + "\n \n\n").encode()
    if comment:
        yield "Latin-1 in a comment", text.encode() + f"{comment} déjà vu\n".encode("latin-1")


def check(name, text, comment, *command):
    (folder / name).write_text(text)
    clean = run(*command)
    for change, data in variants(text, comment):
        (folder / name).write_bytes(data)
        assert run(*command) == clean, f"{name} with {change}"
    (folder / name).write_text(text)
    return clean


def check_example(name, comment, *command):
    return check(name, (mtag / name).read_text(), comment, *command)


shutil.copy(mtag / "traffic.stf", folder)
for program, entries in [("mtag.npl", "mtag.lt"), ("mtag_psa.p4", "mtag_psa.commands"),
                         ("mtag_p4_14.p4", "mtag_p4_14.commands")]:
    config = check_example(program, "//", "braidc", program, "-o", "-")
    (folder / "config").write_bytes(config)
    simulate = ["braid-sim", "config", "--commands", entries, "--stf", "traffic.stf",
                "--packets-out", "-"]
    check_example(entries, "#", *simulate)
check_example("traffic.stf", "#", *simulate)

build = ["braidc", program, "-o", "-"]
chip = (root / "targets/asic-sim/chips/rmt12.textproto").read_text()
check("chip.textproto", chip, "#", *build, "--target", "chip.textproto")
check("pipe.mlir", run(*build, "--emit", "pipe").decode(), "//", "braidc", "pipe.mlir", "-o", "-")
problem = run(*build, "--emit", "problem").decode()
solution = check("problem.json", problem, None, "braid-place", "solve", "problem.json").decode()
check("solution.json", solution, None, *build, "--placement", "solution.json")

(folder / "dump").write_text("table_dump local_switching\n")
check("entries.json", """{"table_entries": [
  {"table": "local_switching", "match": {"ethernet.dst_addr": "02:00:00:00:00:01", "vlan.vid": 10},
   "action_name": "set_port", "action_params": {"port": 1}}]}
""", None, "braid-sim", "config", "--entries", "entries.json", "--stf", "dump")
