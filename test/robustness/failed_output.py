# RUN: %python %s %root %t
"""A full disk, a closed pipe or Ctrl-C leaves no half-written file, and keeps the earlier one."""

import os
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

root, scratch = map(Path, sys.argv[1:])
mtag = root / "examples" / "mtag"
shutil.rmtree(scratch, ignore_errors=True)
(scratch / "out").mkdir(parents=True)
os.chdir(scratch)
earlier = Path("out/result")

build = ["braidc", mtag / "mtag_p4_14.p4"]
subprocess.run([*build, "-o", "config"], check=True)
simulate = ["braid-sim", "config", "--commands", mtag / "mtag_p4_14.commands"]
writers = [
    [*build, "-o"],
    [*simulate, "--stf", mtag / "traffic.stf", "--packets-out"],
    ["braid-place", "generate", "-o"],
]


def assert_untouched():
    assert list(earlier.parent.iterdir()) == [earlier], list(earlier.parent.iterdir())
    assert earlier.read_text() == "earlier"


def allow_100_bytes():
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))


earlier.write_text("earlier")
for writer in writers:
    done = subprocess.run([*writer, earlier], capture_output=True, preexec_fn=allow_100_bytes)
    assert done.returncode == 1 and b"out/result" in done.stderr, done
    assert_untouched()

    with open("/dev/full", "w") as full:
        done = subprocess.run([*writer, "-"], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1 and b"No space left" in done.stderr, done

    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*writer, "-"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.returncode in (1, -signal.SIGPIPE), done

# Opening a named pipe waits for its reader, so the run is under way when it is interrupted.
os.mkfifo("slow.stf")
process = subprocess.Popen([*simulate, "--stf", "slow.stf", "--packets-out", earlier],
                           preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
with open("slow.stf", "w"):
    assert len(list(earlier.parent.iterdir())) == 2, "the output has been begun"
    process.send_signal(signal.SIGINT)
    assert process.wait(timeout=60) != 0
assert_untouched()
