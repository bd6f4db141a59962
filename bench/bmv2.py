"""Forwards a pcap file through bmv2's simple_switch."""

import shutil
import subprocess
import time
from pathlib import Path

import measure
import pcaps

# simple_switch waits this long before it reads its files, so that the entries can go in first.
WAIT_SECONDS = 15


def is_installed() -> bool:
    return all(map(shutil.which, ["p4c-bm2-ss", "simple_switch", "simple_switch_CLI"]))


def forward(program: Path, std: str, commands: Path, port: int, traffic: Path,
            other_ports: set[int], folder: Path) -> tuple[float, dict[int, list[bytes]]]:
    """Returns the seconds from the first packet out to the last, and the packets of each port."""
    folder.mkdir()
    measure.run(["p4c-bm2-ss", program, "--std", std, "-o", folder / "program.json"])
    ports = sorted(other_ports | {port})
    for each in ports:
        pcaps.write(folder / f"p{each}_in.pcap", [])
    shutil.copy(traffic, folder / f"p{port}_in.pcap")
    interfaces = [word for each in ports for word in ("-i", f"{each}@p{each}")]
    switch = subprocess.Popen(
        ["simple_switch", "--use-files", str(WAIT_SECONDS), *interfaces, "program.json"],
        cwd=folder, stdout=subprocess.DEVNULL)
    try:
        time.sleep(2)
        subprocess.run(["simple_switch_CLI"], check=True, text=True, stdout=subprocess.DEVNULL,
                       input="set_queue_depth 10000000\n" + commands.read_text())
        time.sleep(WAIT_SECONDS)
        written, before = 0, -1
        while written != before:
            time.sleep(2)
            written, before = sum(f.stat().st_size for f in folder.glob("*_out.pcap")), written
    finally:
        switch.terminate()
        switch.wait()
    sent = {each: list(pcaps.records(folder / f"p{each}_out.pcap")) for each in ports}
    times = [moment for records in sent.values() for moment, _ in records]
    return max(times) - min(times), {
        each: [packet for _, packet in records] for each, records in sent.items() if records
    }
