"""Pcap to pcap, beside bmv2."""

import shutil
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path

import bmv2
import measure
import pcaps
from measure import Command, Setting

# bmv2 1.15.5's rates were recorded on a machine where the calibration job took this long.
RECORDED_CALIBRATION = 1.39


@dataclass(frozen=True)
class Workload:
    program: Path
    std: str
    commands: Path
    port: int
    # These are repeated to make a run.
    packets: list[bytes]
    # The length of a run of bmv2 or `step`, and of one of `jit`.
    slow_count: int
    fast_count: int
    goal: int
    recorded_rate: float | None


def workloads(setting: Setting) -> list[Workload]:
    if setting.corpus is None:
        folder = measure.ROOT / "examples" / "mtag"
        lines = (folder / "traffic.stf").read_text().splitlines()
        frames = [bytes.fromhex(line[9:]) for line in lines if line.startswith("packet 1 ")]
        forwarded = [frame.ljust(64, b"\0") for frame in frames[:2]]
        return [Workload(folder / "mtag_p4_14.p4", "p4-14", folder / "mtag_p4_14.commands", 1,
                         forwarded * 2000, 200_000, 10_000_000, 200, None)]
    corpus, bench = setting.corpus, setting.corpus / "bench"
    return [
        Workload(corpus / "real/tutorials/basic.p4", "p4-16", bench / "basic.commands", 0,
                 pcaps.read(bench / "basic.pcap"), 200_000, 10_000_000, 200, 52_000),
        Workload(corpus / "p4c/p4_14_samples/switch_20160512/switch.p4", "p4-14",
                 bench / "switch.commands", 0,
                 pcaps.read(bench / "switch.pcap"), 20_000, 1_000_000, 100, 10_300),
    ]


def seconds_to_write(command: Command, folder: Path, runs: int) -> float:
    """Each run starts with `folder` empty, so that none pays to delete the last one's files."""
    times = []
    for _ in range(runs):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        times.append(measure.run(measure.on_one_core(command)))
    return statistics.median(times)


def measure_workload(setting: Setting, work: Workload, scale: float) -> list[list[str]]:
    config, traffic, out = (setting.scratch / name for name in ("config", "in.pcap", "out"))
    measure.run([setting.braidc, work.program, "--std", work.std, "--target=rmt-xl", "-o", config])
    simulate: Command = [setting.simulator, config, "--commands", work.commands,
                         "--in", f"{work.port}@{traffic}", "--out-dir", out, "--engine"]

    repeats = max(work.slow_count // setting.shrink // len(work.packets), 1)
    slow_count = repeats * len(work.packets)
    pcaps.write(traffic, work.packets, repeats)
    step_rate = slow_count / seconds_to_write([*simulate, "step"], out, min(setting.runs, 3))
    expected = {int(file.stem): pcaps.read(file) for file in out.glob("*.pcap")}
    expected = {port: packets for port, packets in expected.items() if packets}
    if sum(map(len, expected.values())) < slow_count:
        sys.exit(f"error: {work.program.name} did not forward every packet")

    peer_rate, basis = work.recorded_rate and work.recorded_rate / scale, "calibrated"
    if bmv2.is_installed():
        time, sent = bmv2.forward(work.program, work.std, work.commands, work.port, traffic,
                                  set(expected), setting.scratch / f"bmv2-{work.program.stem}")
        if sent != expected:
            sys.exit(f"error: on {work.program.name}, `step` and bmv2 sent different packets")
        peer_rate, basis = slow_count / time, "measured"

    longer = work.fast_count // work.slow_count
    pcaps.write(traffic, work.packets, repeats * longer)
    copy_rate = slow_count * longer / seconds_to_write(
        ["cp", "--reflink=never", traffic, out], out, setting.runs)
    jit_rate = slow_count * longer / seconds_to_write([*simulate, "jit"], out, setting.runs)
    if not all(pcaps.is_repetition(out / f"{port}.pcap", packets, longer)
               for port, packets in expected.items()):
        sys.exit(f"error: on {work.program.name}, `jit` and `step` sent different packets")
    shutil.rmtree(out)

    def row(engine: str, count: int, rate: float, goal: int | None) -> list[str]:
        cells = [f"`{work.program.name}`", engine, f"{count:,}", f"{rate:,.0f}"]
        if not peer_rate:
            return [*cells, "no bmv2 on PATH", ""]
        ratio = rate / peer_rate
        return [*cells, f"{ratio:.1f}x {basis}",
                f"{goal}x {measure.verdict(ratio >= goal)}" if goal else "the limit"]

    return [
        row("`jit`", slow_count * longer, jit_rate, work.goal),
        row("`step`", slow_count, step_rate, 1),
        row("copying the file", slow_count * longer, copy_rate, None),
    ]


def measure_start(setting: Setting) -> None:
    folder, config = measure.ROOT / "examples" / "mtag", setting.scratch / "config"
    measure.run([setting.braidc, folder / "mtag_p4_14.p4", "-o", config])
    time = measure.seconds([setting.simulator, config, "--commands", folder / "mtag_p4_14.commands",
                            "--stf", folder / "traffic.stf"], 5 * setting.runs)
    measure.print_table("Starting", ["Run", "ms", "Goal"], [[
        "The whole mTag test, `--engine auto`", f"{time * 1000:.1f}",
        f"20 {measure.verdict(time < 0.02)}"]])


def run(setting: Setting) -> None:
    scale = measure.calibration() / RECORDED_CALIBRATION
    rows = [row for work in workloads(setting) for row in measure_workload(setting, work, scale)]
    measure.print_table(f"Forwarding (calibration factor {scale:.2f})",
                        ["Program", "Engine", "Packets", "A second", "Against bmv2", "Goal"], rows)
    measure_start(setting)
