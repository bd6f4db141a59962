# RUN: %unittest %s
"""One request cannot harm another, or reach the server's machine."""

import os
import signal
import unittest
from pathlib import Path

from common import (
    MTAG, TINY, Code, Compile, ServiceTest, braid, check_of, problem, request_for, slow_request,
)
from replicas import ROOT, open_channel, wait_for

runs_out_of_memory = unittest.skipIf(os.environ.get("BRAID_SANITIZED"),
                                     "ASan ends a process itself when memory runs out")


def is_running(pid):
    try:
        return "\nState:\tZ" not in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return False


class Isolation(ServiceTest):
    def occupy(self, replica, stub, **options):
        """Starts a slow call on a replica with one worker. Gives the call and that worker."""
        (worker,) = replica.workers()
        call = stub.Place.future(slow_request(), **options)
        wait_for(lambda: replica.metric("braid_jobs_running"))
        return call, worker

    def assert_replaced(self, replica, stub, worker, reason):
        wait_for(lambda: not is_running(worker))
        self.assert_serves(stub)
        self.assertEqual(replica.metric("braid_workers_replaced_total", f'"{reason}"'), 1)

    def test_a_crash_fails_its_request_alone(self):
        replica, stub = self.start()
        call, worker = self.occupy(replica, stub)
        behind = stub.Compile.future(check_of(TINY + "// behind"))
        wait_for(lambda: replica.metric("braid_jobs_queued"))
        os.kill(worker, signal.SIGSEGV)
        self.assert_fails(Code.INTERNAL, "crashed", call.result)
        self.assertEqual(behind.result().outcome, braid.OUTCOME_SUCCESS)
        self.assert_replaced(replica, stub, worker, "crashed")

    def test_a_killed_worker_gives_a_retryable_status(self):
        replica, stub = self.start()
        call, worker = self.occupy(replica, stub)
        os.kill(worker, signal.SIGKILL)
        self.assert_fails(Code.UNAVAILABLE, "killed", call.result)
        self.assert_replaced(replica, stub, worker, "killed")

    def test_a_worker_that_dies_idle_fails_nothing(self):
        replica, stub = self.start()
        (worker,) = replica.workers()
        os.kill(worker, signal.SIGKILL)
        self.assert_replaced(replica, stub, worker, "killed")

    def test_workers_die_with_the_server(self):
        replica, stub = self.start()
        call, worker = self.occupy(replica, stub)
        replica.process.kill()
        wait_for(lambda: not is_running(worker))
        self.assertEqual(call.code(), Code.UNAVAILABLE)

    def test_time_limit(self):
        replica, stub = self.start("--time-limit", 1)
        call, worker = self.occupy(replica, stub)
        self.assert_fails(Code.DEADLINE_EXCEEDED, "limit of 1 s", call.result)
        self.assert_replaced(replica, stub, worker, "time")

    @runs_out_of_memory
    def test_memory_limit(self):
        replica, stub = self.start("--memory-limit", 16)
        (worker,) = replica.workers()
        macros = "".join(f"#define M{n + 1} M{n} M{n}\n" for n in range(21))
        request = check_of(macros + "M21")
        fault = self.assert_fails(Code.RESOURCE_EXHAUSTED, "16 MiB", stub.Compile, request)
        self.assertEqual(dict(fault.trailing_metadata())["grpc-retry-pushback-ms"], "-1")
        self.assert_replaced(replica, stub, worker, "memory")

    @runs_out_of_memory
    def test_a_request_is_parsed_under_that_limit_too(self):
        replica, stub = self.start("--memory-limit", 16)
        with open_channel([replica.address]) as channel:
            call = channel.unary_unary("/braid.v1.Braid/Compile")
            self.assert_fails(Code.INVALID_ARGUMENT, "cannot be read", call, b"\xff")
            empty_files = b"\x0a\x00" * 8_000_000
            self.assert_fails(Code.RESOURCE_EXHAUSTED, "16 MiB", call, empty_files)
        status = Path(f"/proc/{replica.process.pid}/status").read_text()
        peak_kib = int(status.split("VmHWM:")[1].split()[0])
        self.assertLess(peak_kib * 1024, 10 * len(empty_files))
        self.assert_serves(stub)

    def test_cancelling_stops_the_work(self):
        replica, stub = self.start()
        call, worker = self.occupy(replica, stub)
        call.cancel()
        self.assert_replaced(replica, stub, worker, "cancelled")

    def test_a_deadline_stops_the_work(self):
        replica, stub = self.start()
        call, worker = self.occupy(replica, stub, timeout=1)
        self.assertEqual(call.code(), Code.DEADLINE_EXCEEDED)
        self.assert_replaced(replica, stub, worker, "cancelled")

    def test_a_full_queue_refuses_at_once(self):
        replica, stub = self.start("--queue", 1)
        self.assert_serves(stub)
        running, _ = self.occupy(replica, stub)
        queued = stub.Place.future(slow_request(seed=1))
        wait_for(lambda: replica.metric("braid_jobs_queued"))
        request = check_of(TINY + "// new")
        self.assert_fails(Code.RESOURCE_EXHAUSTED, "queue is full", stub.Compile, request)
        self.assertFalse(running.done() or queued.done())
        self.assert_serves(stub)  # from the cache
        queued.cancel()
        wait_for(lambda: replica.metric("braid_jobs_queued") == 0)
        running.cancel()
        self.assertEqual(stub.Compile(request).outcome, braid.OUTCOME_SUCCESS)

    def test_size_limit(self):
        _, stub = self.start("--max-request", 1)
        self.assertEqual(stub.Compile(check_of(" " * 1_000_000)).outcome, braid.OUTCOME_SUCCESS)
        request = check_of(" " * (1 << 20))
        self.assert_fails(Code.RESOURCE_EXHAUSTED, "larger than max", stub.Compile, request)

    def test_no_file_is_read(self):
        _, stub = self.start()
        folder = self.folder()
        (folder / "private.p4").write_text("const bit<8> private = 1;")
        for name in [f'"{folder}/private.p4"', "<private.p4>", f'"../../../..{folder}/private.p4"']:
            request = request_for(f"#include {name}", emit=Compile.EMIT_PREPROCESSED)
            request.include_dirs.append(str(folder))
            reply = stub.Compile(request)
            self.assertEqual((reply.outcome, reply.output), (braid.OUTCOME_BAD_INPUT, b""))
            self.assertIn("cannot find", reply.diagnostics[0].message)
        # Nor to quote the line that a message points at.
        reply = stub.Compile(check_of(f'#line 1 "{folder}/private.p4"\n!'))
        self.assertEqual(reply.diagnostics[0].source_line, "!")

    def test_no_option_or_command_reads_a_file(self):
        _, stub = self.start()
        chip = str(ROOT / "targets/asic-sim/chips/rmt12.textproto")
        program = (MTAG / "mtag_p4_14.p4").read_text()
        for option in ["target", "placement_file"]:
            reply = stub.Compile(request_for(program, **{option: chip}))
            self.assertEqual(reply.diagnostics[-1].message, "the request holds no such file")

        ir = braid.File(content=stub.Compile(request_for(program, emit=Compile.EMIT_PIPE)).output)
        for target, outcome in [("rmt12", braid.OUTCOME_SUCCESS), (chip, braid.OUTCOME_BAD_INPUT)]:
            pipeline = f"pipe.program(pipe-set-chip{{target={target}}})"
            request = braid.OptimizeRequest(ir=ir, pipeline=pipeline)
            self.assertEqual(list(stub.Optimize(request))[-1].outcome, outcome)

        config = braid.File(content=stub.Compile(request_for(program)).output)
        commands = braid.File(content=f"rcload {MTAG}/mtag_p4_14.commands".encode())
        (reply,) = stub.Simulate(braid.SimulateRequest(config=config, commands=[commands]))
        self.assertEqual(reply.outcome, braid.OUTCOME_BAD_INPUT)
        self.assertIn("file", reply.diagnostics[0].message)

    def test_no_command_is_run(self):
        _, stub = self.start()
        mark = self.folder() / "ran"
        placer = f"exec:touch {mark}"
        request = braid.PlaceRequest(problem=problem(4), placer=placer)
        self.assert_fails(Code.INVALID_ARGUMENT, "`exec:`", stub.Place, request)
        request = request_for(TINY, placer=placer)
        self.assert_fails(Code.INVALID_ARGUMENT, "`exec:`", stub.Compile, request)
        for pipeline in [
            f"snapshot-op-locations{{filename={mark}}}",
            f"--load-pass-plugin={mark}",
        ]:
            request = braid.OptimizeRequest(ir=braid.File(content=b"module {}"), pipeline=pipeline)
            (reply,) = stub.Optimize(request)
            self.assertEqual(reply.outcome, braid.OUTCOME_BAD_USAGE)
        self.assertFalse(mark.exists())

    def test_a_worker_holds_nothing_of_the_server(self):
        replica, _ = self.start()
        process = Path(f"/proc/{replica.workers()[0]}")
        self.assertIn("Seccomp:\t2", (process / "status").read_text())
        self.assertEqual((process / "environ").read_bytes(), b"")
        files = sorted(os.readlink(link).split(":")[0] for link in (process / "fd").iterdir())
        self.assertEqual(files, ["/dev/null"] * 3 + ["socket"])


if __name__ == "__main__":
    unittest.main()
