"""Source to config, beside p4c."""

import shutil
import statistics
from pathlib import Path

import measure
from measure import Command, Setting

# Seconds and peak MiB of p4c 1.2.5.16, on a machine where the calibration job took 1.30 s.
RECORDED_CALIBRATION = 1.30
RECORDED = {
    "basic.p4": (0.31, 58),
    "basic_routing.p4": (0.38, 62),
    "simple_switch.p4": (0.36, 65),
    "firewall.p4": (0.37, 64),
    "netcache.p4": (2.01, 123),
    "fabric.p4": (1.14, 87),
    "up4.p4": (1.05, 84),
    "pins_middleblock.p4": (2.48, 102),
    "dash-pipeline-v1model-bmv2.p4": (5.11, 177),
    "switch.p4": (14.97, 229),
}


def programs(setting: Setting) -> list[tuple[Path, str, str]]:
    """Each with its language, and the p4c back end that takes it."""
    if setting.corpus is None:
        examples = measure.ROOT / "examples" / "mtag"
        return [
            (examples / "mtag_p4_14.p4", "p4-14", "p4c-bm2-ss"),
            (examples / "mtag_psa.p4", "p4-16", "p4c-bm2-psa"),
        ]
    lines = (setting.corpus / "bench" / "programs.txt").read_text().splitlines()
    return [(setting.corpus / path, std, peer) for path, std, peer in map(str.split, lines)]


def cost(command: Command, runs: int) -> tuple[float, float]:
    return measure.seconds(command, runs), measure.peak_mebibytes(command)


def run(setting: Setting) -> None:
    scale = measure.calibration() / RECORDED_CALIBRATION
    output = setting.scratch / "compiled"
    rows, ratios, goals = [], [], []
    for program, std, peer in programs(setting):
        arguments: Command = [program, "--std", std, "-o", output]
        time, memory = cost([setting.braidc, *arguments, "--target", "rmt-xl"], 3 * setting.runs)
        ours = [f"`{program.name}`", f"{time * 1000:.1f}", f"{memory:.0f}"]
        if shutil.which(peer):
            (peer_time, peer_memory), basis = cost([peer, *arguments], setting.runs), "measured"
        elif setting.corpus and program.name in RECORDED:
            (peer_time, peer_memory), basis = RECORDED[program.name], "calibrated"
            peer_time *= scale
        else:
            rows.append([*ours, "", "", "no p4c on PATH"])
            continue
        ratios.append(peer_time / time)
        rows.append([*ours, f"{peer_time * 1000:.0f}", f"{peer_memory:.0f}",
                     f"{ratios[-1]:.1f}x {basis}"])
        if program.name == "switch.p4":
            share = memory / peer_memory
            goals.append(["Peak memory on `switch.p4`", f"{share:.2f} of p4c's", "0.5",
                          measure.verdict(share <= 0.5)])

    measure.print_table(f"Compiling (calibration factor {scale:.2f})",
                        ["Program", "braidc, ms", "MiB", "p4c, ms", "MiB", "Ratio"], rows)
    if ratios:
        mean, least = statistics.geometric_mean(ratios), min(ratios)
        measure.print_table("Compiling, overall", ["Figure", "Result", "Goal", ""], [
            ["Geometric mean", f"{mean:.1f}x", "30x", measure.verdict(mean >= 30)],
            ["Least", f"{least:.1f}x", "10x", measure.verdict(least >= 10)],
            *goals,
        ])
