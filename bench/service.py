#!/usr/bin/python3
"""The load run of the service: latency beside braidc, scaling with workers, and a soak with faults.

It prints each figure beside its goal, and fails only if an answer is wrong.
"""

import argparse
import collections
import itertools
import os
import random
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import grpc
from replicas import ROOT, Replica, open_channel, resident_bytes

CORPUS = ROOT.parent / "shared/corpus"
MTAG = ROOT / "examples/mtag"
RETRYABLE = {grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.RESOURCE_EXHAUSTED}
CLIENTS = 64
# Small, so that it is full and evicting early in the soak.
SOAK_CACHE_MIB = 4

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--bin", type=Path, default=ROOT / "build/bin", help="a build's tools")
parser.add_argument("--requests", type=int, default=20_000, help="in the soak; the rest scales too")
parser.add_argument("--only", choices=["latency", "scaling", "soak"])
ARGUMENTS = parser.parse_args()
os.environ["PATH"] = f"{ARGUMENTS.bin.resolve()}:{os.environ['PATH']}"
sys.path.insert(0, str(ARGUMENTS.bin.parent / "python"))

from google.protobuf import json_format  # noqa: E402
from proto import service_pb2 as braid  # noqa: E402
from proto.service_pb2_grpc import BraidStub  # noqa: E402

serial_numbers = itertools.count()


def output_of(*command: object, given: bytes = b"") -> bytes:
    done = subprocess.run(list(map(str, command)), input=given, capture_output=True)
    if done.returncode != 0:
        sys.exit(done.stderr.decode())
    return done.stdout


def report(name: str, figure: str, goal: str, holds: bool) -> None:
    print(f"{name:<24}{figure:<56}goal {goal}: {'met' if holds else 'MISSED'}", flush=True)


def seconds_of(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


class Program:
    """A request, and the config that braidc makes of the same files."""

    def __init__(self, path: Path) -> None:
        self.name = path.name
        self.command = ["braidc", str(path), "--target", "rmt-xl", "--quiet"]
        with tempfile.NamedTemporaryFile() as rule:
            self.config = output_of(*self.command, "-o", "-", "-MF", rule.name)
            lines = Path(rule.name).read_text().splitlines()[1:]
        paths = dict.fromkeys(line.strip(" \\").replace("\\", "") for line in lines)
        files = [braid.File(path=name, content=Path(name).read_bytes()) for name in paths]
        self.request = braid.CompileRequest(files=files, main_file=str(path), target="rmt-xl")

    def fresh_request(self) -> Any:
        """No cache has seen it, and its answer is the same."""
        request = braid.CompileRequest()
        request.CopyFrom(self.request)
        request.macros.add(text=f"UNUSED={next(serial_numbers)}")
        return request

    def compiles(self, stub: Any, request: Any) -> bool:
        return bool(stub.Compile(request).output == self.config)

    def compile(self, stub: Any, request: Any) -> None:
        if not self.compiles(stub, request):
            sys.exit(f"the server's config for {self.name} is not that of braidc")


def corpus_program(pattern: str) -> Program:
    """Without the corpus, an example stands in."""
    return Program(next(CORPUS.glob(pattern), MTAG / "mtag_psa.p4"))


def measure_latency(rounds: int) -> None:
    program = corpus_program("**/tutorials/basic.p4")
    with Replica("--workers", "1") as replica, tempfile.TemporaryDirectory() as folder:
        stub = BraidStub(open_channel([replica.address]))
        command = [*program.command, "-o", f"{folder}/out.braid"]
        program.compile(stub, program.request)
        samples = [
            (
                seconds_of(lambda: os.waitpid(os.posix_spawnp("braidc", command, os.environ), 0)),
                seconds_of(lambda: program.compile(stub, program.fresh_request())),
                seconds_of(lambda: program.compile(stub, program.request)),
            )
            for _ in range(rounds)
        ]
    local, uncached, cached = (statistics.median(column) * 1000 for column in zip(*samples))
    for name, taken, goal in [("uncached", uncached, 1.0), ("cached", cached, 0.1)]:
        figure = f"{taken:.2f} ms, {taken / local:.3f} of braidc's {local:.2f} ms"
        report(f"{name} {program.name}", figure, f"{goal}", taken / local <= goal)


def measure_scaling(count: int) -> None:
    program = corpus_program("**/switch_20160512/switch.p4")
    times: dict[int, list[float]] = {1: [], 2: []}
    local_times: dict[int, list[float]] = {1: [], 2: []}
    for workers in [1, 2] * 3:
        with ThreadPoolExecutor(workers) as pool:
            runs = [[*program.command, "-o", "-"]] * count
            local_times[workers].append(
                seconds_of(lambda: list(pool.map(lambda command: output_of(*command), runs)))
            )
        with Replica("--workers", str(workers)) as replica, ThreadPoolExecutor(4) as pool:
            stub = BraidStub(open_channel([replica.address]))

            def send(total: int) -> None:
                requests = [program.fresh_request() for _ in range(total)]
                list(pool.map(lambda request: program.compile(stub, request), requests))

            send(workers)
            times[workers].append(seconds_of(lambda: send(count)))
    one, two = (count / statistics.median(times[workers]) for workers in times)
    figure = f"{two / one:.2f} times one: {two:.1f} and {one:.1f} {program.name} a second"
    report("two workers", figure, "1.7", two / one >= 1.7)
    limit = statistics.median(local_times[1]) / statistics.median(local_times[2])
    print(f"{'':<24}this machine runs two braidc at {limit:.2f} times the rate of one")


@dataclass
class Case:
    weight: int
    # Makes a call, and says whether its answer is that of the local tools.
    is_right: Callable[[Any], bool]


def compile_cases(program: Program) -> list[Case]:
    def streamed(stub: Any) -> bool:
        events = stub.CompileStream(program.fresh_request())
        return b"".join(event.output_part for event in events) == program.config

    return [
        Case(15, lambda stub: program.compiles(stub, program.request)),
        Case(6, lambda stub: program.compiles(stub, program.fresh_request())),
        Case(2, streamed),
    ]


def other_cases(program: Program) -> list[Case]:
    ir = output_of(*program.command, "--emit", "pipe", "-O0")
    optimized = output_of("braid-opt", "--braid-optimize", given=ir).rstrip()
    graph = output_of("braid-place", "generate")
    problem = output_of("braid-place", "solve", "-", "--write-problem", "-", given=graph)
    solution = output_of("braid-place", "solve", "-", "--placer", "ffl", given=problem)
    placed = json_format.Parse(solution, braid.PlaceResponse().result.solution)

    def wrong_program(stub: Any) -> bool:
        name = f"missing{next(serial_numbers)}"
        file = braid.File(path="wrong.p4", content=f"const bit<8> x = {name};".encode())
        return name in stub.Compile(braid.CompileRequest(files=[file])).diagnostics[0].message

    def optimize(stub: Any) -> bool:
        file = braid.File(path=f"{next(serial_numbers)}.mlir", content=ir)
        replies = stub.Optimize(braid.OptimizeRequest(ir=file, pipeline="braid-optimize"))
        return b"".join(reply.ir_part for reply in replies).rstrip() == optimized

    def place(stub: Any) -> bool:
        request = braid.PlaceRequest(placer="ffl", seed=next(serial_numbers))
        json_format.Parse(problem, request.problem)
        return bool(stub.Place(request).result.solution == placed)

    def simulate(stub: Any) -> bool:
        request = braid.SimulateRequest(
            config=braid.File(path=f"{next(serial_numbers)}.braid", content=program.config),
            commands=[braid.File(content=(MTAG / "mtag_psa.commands").read_bytes())],
            stf=braid.File(content=(MTAG / "traffic.stf").read_bytes()),
        )
        return bool(list(stub.Simulate(request))[-1].outcome == braid.OUTCOME_SUCCESS)

    return [
        Case(10, wrong_program),
        Case(5, optimize),
        Case(5, place),
        Case(8, simulate),
        Case(3, lambda stub: len(stub.ListTargets(braid.ListTargetsRequest()).targets) == 3),
    ]


class Soak:
    """Three replicas. Workers are killed throughout, and the third replica half way."""

    def __init__(self, replicas: list[Replica], requests: int) -> None:
        self.replicas = replicas
        self.requests = requests
        programs = [Program(MTAG / name) for name in ("mtag_psa.p4", "mtag_p4_14.p4", "mtag.npl")]
        self.cases = other_cases(programs[0])
        self.cases += [case for program in programs for case in compile_cases(program)]
        self.lock = threading.Lock()
        self.sent = self.workers_killed = 0
        self.ends: collections.Counter[str] = collections.Counter()
        # Of the two replicas that live, with their workers.
        self.memory: list[int] = []

    def take_turn(self) -> bool:
        with self.lock:
            if self.sent == self.requests:
                return False
            self.sent += 1
            if self.sent == self.requests // 2:
                self.replicas[2].process.kill()
            if self.sent % max(self.requests // 40, 1) == 0:
                self.sample_and_kill()
            return True

    def sample_and_kill(self) -> None:
        # A worker that was killed just before may be gone already.
        with suppress(FileNotFoundError, ProcessLookupError, IndexError):
            live = self.replicas[:2]
            pids = [pid for replica in live for pid in [replica.process.pid, *replica.workers()]]
            self.memory.append(sum(map(resident_bytes, pids)))
            # The first replica keeps its workers, so that a leak in them would show.
            os.kill(self.replicas[1].workers()[0], signal.SIGKILL)
            self.workers_killed += 1

    def run_client(self, seed: int) -> None:
        chance = random.Random(seed)
        with open_channel([replica.address for replica in self.replicas], retries=True) as channel:
            stub = BraidStub(channel)
            while self.take_turn():
                (case,) = chance.choices(self.cases, [case.weight for case in self.cases])
                try:
                    end = "right" if case.is_right(stub) else "wrong"
                except grpc.RpcError as error:
                    end = "retryable" if error.code() in RETRYABLE else "wrong"
                with self.lock:
                    self.ends[end] += 1


def run_soak(requests: int) -> bool:
    with ExitStack() as stack:
        flags = ["--workers", "2", "--cache", str(SOAK_CACHE_MIB)]
        soak = Soak([stack.enter_context(Replica(*flags)) for _ in range(3)], requests)
        with ThreadPoolExecutor(CLIENTS) as pool:
            seconds = seconds_of(lambda: list(pool.map(soak.run_client, range(CLIENTS))))
    print(f"{requests} requests from {CLIENTS} clients in {seconds:.1f} s; ", end="")
    print(f"{soak.workers_killed} workers and one of three replicas killed")
    figure = ", ".join(f"{soak.ends[end]} {end}" for end in ("right", "retryable", "wrong"))
    report("answers", figure, "0 wrong", soak.ends["wrong"] == 0)
    quarter = len(soak.memory) // 4
    early = statistics.median(soak.memory[quarter:2 * quarter]) / 2**20
    late = statistics.median(soak.memory[-quarter:]) / 2**20
    figure = f"{early:.0f} MiB in the second quarter, {late:.0f} MiB in the last"
    report("memory of two replicas", figure, "within 10%", late <= 1.1 * early)
    return soak.ends["wrong"] == 0


def main() -> int:
    requests = max(ARGUMENTS.requests, 200)
    if ARGUMENTS.only in (None, "latency"):
        measure_latency(rounds=max(requests // 100, 5))
    if ARGUMENTS.only in (None, "scaling"):
        measure_scaling(count=2 * max(requests // 2000, 1))
    return 0 if ARGUMENTS.only not in (None, "soak") or run_soak(requests) else 1


if __name__ == "__main__":
    sys.exit(main())
