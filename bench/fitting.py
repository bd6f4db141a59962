"""What real programs take of the `rmt` chip, without the optimizer and with it."""

import json
import subprocess
from pathlib import Path

import measure
from measure import Command, Setting

PROGRAMS = [
    "p4c/p4_16_samples/fabric_20190420/fabric.p4",
    "p4c/p4_16_samples/pins/pins_middleblock.p4",
    "p4c/p4_16_samples/omec/up4.p4",
    "npl/l3_app/l3_app.npl",
    "p4c/p4_14_samples/switch_20160512/switch.p4",
]
LEVELS: list[list[str]] = [["-O0"], []]
DOES_NOT_FIT = 3


def figures(setting: Setting, program: Path, flags: list[str]) -> list[object]:
    report = setting.scratch / "report.json"
    command: Command = [setting.braidc, program, *flags, "--report", report,
                        "-o", setting.scratch / "config"]
    if subprocess.run(command, capture_output=True).returncode == DOES_NOT_FIT:
        return ["does not fit", "", "", ""]
    measure.run(command)
    facts = json.loads(report.read_text())
    return [facts["stages"], facts["stages_lower_bound"],
            " and ".join(str(pipeline["phv_bits"]) for pipeline in facts["pipelines"]),
            facts["latency_cycles"]]


def run(setting: Setting) -> None:
    examples = measure.ROOT / "examples" / "mtag"
    programs = ([setting.corpus / name for name in PROGRAMS] if setting.corpus else
                sorted([*examples.glob("*.p4"), *examples.glob("*.npl")]))
    measure.print_table(
        "Fitting `rmt`",
        ["Program", "Flags", "Stages", "Lower bound", "PHV bits, ingress and egress", "Cycles"],
        [[f"`{program.name}`", " ".join(flags), *figures(setting, program, flags)]
         for program in programs for flags in LEVELS])
