"""Makes the first inputs of each fuzz target from the examples and the tests."""

import json
import re
import struct
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent.parent
CONFIG_FRAME_BYTES = 16
# Long inputs are slow to run, and most changes to them test nothing new.
MAX_BYTES = 12_000

TOPOLOGY = {
    "hosts": {"h1": {}},
    "switches": {"s1": {"runtime_json": "s1.json"}, "s2": {"program": "a", "cli_input": "b"}},
    "links": [["h1", "s1-p1"], ["s1-p2", "s2-p1", "1ms", 10]],
}
FLAGS = [
    "a.p4 -o a.mlirbc --emit=placed -DA=1 -I . --std p4-16 --report r.html -MD -O0",
    "--Werror=a,b --max-errors 5 --time-limit 1.5 --server [::1]:1 --p4runtime-files a,b -- a",
    "--help", "--help=json", "--version",
]
# Commands that no test with a switch of its own has.
TIMED_COMMANDS = """#0
table_add plain mark 1 => 0x11
table_set_timeout plain 0 1
at 100 table_modify plain mark 0 => 0x33
set_port_rate 1000000 0; set_queue_bit_rate 8000 0; set_queue_cells 2
at 20 packet 0 000100; at 20 packet 0 000100
load_new_config_file next
at 1us swap_configs
wait 2ms; get_time_elapsed; help table
table_add plain m"""


def output_of(*command, text=""):
    """Empty if the command fails, as it does for a test of an error."""
    done = subprocess.run(command, input=text.encode(), capture_output=True)
    return done.stdout if done.returncode == 0 else b""


def parts_of(path):
    """The files that `split-file` makes of a test, or else the file itself."""
    pieces = re.split(r"^(?:#|//)--- (.*)\n", path.read_text(errors="replace"), flags=re.M)
    return dict(zip(pieces[1::2], pieces[2::2])) or {path.name: pieces[0]}


def self_contained(text, path):
    """Without comments, and with the files that it includes from its tests' folder."""
    def include(match):
        found = path.parent / "Inputs" / match[1]
        return found.read_text() if found.exists() else match[0]

    text = re.sub(r'#include "(.*)"', include, text)
    return re.sub(r"\n\s+", "\n", re.sub(r"//.*", "", text))


def captures():
    """One packet, as pcap and as pcapng."""
    def block(kind, body):
        return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)

    packet = struct.pack("<IIII", 0, 1, 16, 16) + bytes(range(16))
    return [
        struct.pack("<IHHIIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1) + packet,
        block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
        + block(1, struct.pack("<HHIHHI", 1, 0, 0, 9, 1, 9))
        + block(6, bytes(4) + packet),
    ]


def language_of(name, text, path):
    if name.endswith(".npl"):
        return "npl"
    return "p4-14" if "header_type" in text or path.parent.name == "p4_14" else "p4-16"


def tests():
    """Yields each test's path and its files, and each example's."""
    for path in sorted([*ROOT.glob("examples/*/*"), *ROOT.glob("test/*/**/*")]):
        if path.suffix in (".test", ".p4", ".npl", ".mlir", ".stf", ".commands", ".lt"):
            yield path, parts_of(path)


def make(work):
    """Writes the files that braid-fuzz needs into `work`, and yields pairs of target and seed."""
    switches = []

    def add_switch(config):
        (work / f"switches/{len(switches)}.braid").write_bytes(config)
        switches.append(config)

    (work / "switches").mkdir(parents=True, exist_ok=True)
    add_switch(output_of("braidc", ROOT / "test/lit/sim/Inputs/state.p4", "-o", "-"))
    for path, parts in tests():
        for name, text in parts.items():
            if name.endswith(".mlir"):
                yield from (("ir", self_contained(part, path)) for part in text.split("// -----"))
            elif path.parent.name == "sim" and name.endswith(".json"):
                yield "entries", text
            elif path.parent.name == "sim" and not name.endswith((".p4", ".npl")):
                yield "commands", "#0\n" + text
            elif name.endswith((".p4", ".npl")):
                text = self_contained(text, path)
                language = language_of(name, text, path)
                yield language, text
                compile = ["braidc", "-", "-x", language, "-o", "-", "--target", "rmt-xl"]
                if not (config := output_of(*compile, text=text)):
                    continue
                yield "config", config[CONFIG_FRAME_BYTES:]
                for phase in ("npl" if language == "npl" else "p4", "pipe", "placed"):
                    ir = output_of(*compile, "--emit", phase, text=text)
                    yield "ir", re.sub(rb"\n +", b"\n", ir)
                yield "problem", output_of(*compile, "--emit", "problem", text=text)
                if script := parts.get(Path(name).stem + ".stf"):
                    yield "commands", f"#{len(switches)}\n{script}"
                    add_switch(config)

    sample = work / "sample.p4"
    sample.write_bytes((ROOT / "examples/mtag/mtag_p4_14.p4").read_bytes())
    output_of("braidc", sample, "--emit", "problem", "-o", work / "sample.json")
    yield "solution", output_of("braid-place", "solve", work / "sample.json", "-o", "-")
    yield "problem", (ROOT / "test/lit/placement/Inputs/problem-v1.json").read_bytes()
    for model in ("jose-rmt", "drmt-rmt"):
        yield "problem", output_of("braid-place", "generate", "--tables", "6", "--model", model)
    for chip in sorted(ROOT.glob("targets/asic-sim/chips/*.textproto")):
        yield "chip", re.sub(r"#.*", "", chip.read_text())
    yield "commands", TIMED_COMMANDS
    yield "topology", json.dumps(TOPOLOGY, indent=0)
    yield from (("flags", line.replace(" ", "\n")) for line in FLAGS)
    yield from (("pcap", capture) for capture in captures())
