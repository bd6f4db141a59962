"""Real `braid-server` processes on loopback, for the load run and the tests of the service."""

import ctypes
import http.client
import json
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import grpc

ROOT = Path(__file__).resolve().parent.parent
SERVICE_CONFIG = ROOT / "server/client/service-config.json"
PR_SET_PDEATHSIG = 1
PRCTL = ctypes.CDLL(None).prctl

T = TypeVar("T")


def wait_for(find: Callable[[], T], seconds: float = 60) -> T:
    """The first true value of `find`."""
    deadline = time.monotonic() + seconds
    while not (found := find()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still waiting after {seconds} s")
        time.sleep(0.005)
    return found


def open_channel(addresses: Sequence[str], retries: bool = False) -> Any:
    """A connection of its own to each address. With `retries`, it balances as braid-client does."""
    options: list[tuple[str, Any]] = [
        ("grpc.enable_http_proxy", 0),
        ("grpc.use_local_subchannel_pool", 1),
    ]
    if retries:
        options.append(("grpc.service_config", SERVICE_CONFIG.read_text()))
    return grpc.insecure_channel("ipv4:" + ",".join(addresses), options)


def resident_bytes(pid: int) -> int:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return sum(int(line.split()[1]) * 1024 for line in lines if line.startswith("VmRSS:"))


class Replica:
    """A server on a free port. It dies with the thread that made it, if it is not stopped first."""

    def __init__(self, *flags: str, program: str = "braid-server", defaults: bool = False) -> None:
        self.log_file = tempfile.NamedTemporaryFile(suffix=".jsonl")
        ports = [] if defaults else ["--listen", "127.0.0.1:0", "--metrics", "127.0.0.1:0"]
        self.process = subprocess.Popen(
            [program, *ports, *flags],
            stderr=self.log_file,
            preexec_fn=lambda: PRCTL(PR_SET_PDEATHSIG, signal.SIGKILL),
        )
        wait_for(lambda: self.process.poll() is not None or self.events("listening"))
        if self.process.returncode is not None:
            raise ChildProcessError(self.log())
        listening = self.events("listening")[0]
        self.address: str = listening["address"]
        self.metrics_address: str = listening["metrics"]

    def __enter__(self) -> "Replica":
        return self

    def __exit__(self, *exception: object) -> None:
        self.process.kill()
        self.process.wait()
        self.log_file.close()

    def log(self) -> str:
        return Path(self.log_file.name).read_text()

    def events(self, name: str) -> list[dict[str, Any]]:
        lines = self.log().split("\n")[:-1]
        return [json.loads(line) for line in lines if f'"event":"{name}"' in line]

    def workers(self) -> list[int]:
        ended = {event["pid"] for event in self.events("worker_ended")}
        started = [event["pid"] for event in self.events("worker_started")]
        return [pid for pid in started if pid not in ended]

    def get(self, path: str) -> tuple[int, str]:
        connection = http.client.HTTPConnection(self.metrics_address, timeout=60)
        connection.request("GET", path)
        response = connection.getresponse()
        return response.status, response.read().decode()

    def metric(self, name: str, *labels: str) -> float:
        """The sum of the series that have each label, given as `code="OK"`."""
        series = (line.rsplit(" ", 1) for line in self.get("/metrics")[1].splitlines())
        return sum(
            float(value)
            for key, value in series
            if key.split("{")[0] == name and all(label in key for label in labels)
        )
