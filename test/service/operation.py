# RUN: %unittest %s
"""The cache, shared work, draining, metrics and replicas."""

import os
import signal
import socket
import unittest

from common import (
    TINY, BraidStub, Code, Compile, ServiceTest, braid, cache_state, check_of, request_for, run,
    slow_request,
)
from replicas import open_channel, wait_for


class Operation(ServiceTest):
    def hold_worker(self, replica):
        """Stops the only worker, so that requests stay in flight. Gives what lets it go on."""
        (worker,) = replica.workers()
        os.kill(worker, signal.SIGSTOP)
        return lambda: os.kill(worker, signal.SIGCONT)

    def test_the_cache_goes_by_content_and_options(self):
        _, stub = self.start()

        def preprocess(include=b"1", macro="A=2"):
            request = request_for('#include "a.p4"\nA', emit=Compile.EMIT_PREPROCESSED)
            request.files.add(path="a.p4", content=include)
            request.macros.add(text=macro)
            reply, call = stub.Compile.with_call(request)
            return cache_state(call), reply.output.split(b"\n")[1::2]

        self.assertEqual(preprocess(), ("miss", [b"1", b"2"]))
        self.assertEqual(preprocess(include=b"3"), ("miss", [b"3", b"2"]))
        self.assertEqual(preprocess(macro="A=4"), ("miss", [b"1", b"4"]))
        self.assertEqual(preprocess(), ("hit", [b"1", b"2"]))

    def test_the_cache_is_bounded(self):
        replica, stub = self.start("--cache", 1)
        states = []
        for letter in "abcba":
            request = request_for(f'"{letter * 400_000}"', emit=Compile.EMIT_PREPROCESSED)
            states.append(cache_state(stub.Compile.with_call(request)[1]))
        self.assertEqual(states, ["miss", "miss", "miss", "hit", "miss"])
        self.assertTrue(800_000 < replica.metric("braid_cache_bytes") <= 1 << 20)

    def test_identical_requests_share_one_compile(self):
        replica, stub = self.start("--cache", 0, "--queue", 0)
        release = self.hold_worker(replica)
        first = stub.CompileStream(check_of())
        wait_for(lambda: replica.metric("braid_jobs_running"))
        others = [stub.CompileStream(check_of()) for _ in range(4)]
        wait_for(lambda: replica.metric("braid_calls_waiting") == 5)
        # The work goes on for the others when the call that started it has gone.
        first.cancel()
        wait_for(lambda: replica.metric("braid_calls_waiting") == 4)
        release()
        for call in others:
            events = list(call)
            self.assertEqual([event.phase for event in events], ["preprocess", "front end", ""])
            self.assertEqual(events[-1].result.outcome, braid.OUTCOME_SUCCESS)
            self.assertEqual(cache_state(call), "shared")

    def test_sigterm_drains(self):
        replica, stub = self.start()
        release = self.hold_worker(replica)
        calls = [stub.Compile.future(check_of(f"{TINY}// {index}")) for index in range(2)]
        wait_for(lambda: replica.metric("braid_calls_waiting") == 2)
        replica.process.terminate()
        wait_for(lambda: replica.events("draining"))
        with open_channel([replica.address]) as channel:
            not_serving = b"\x08\x02"
            self.assertEqual(channel.unary_unary("/grpc.health.v1.Health/Check")(b""), not_serving)
        self.assert_fails(Code.UNAVAILABLE, "stopping", stub.Compile, check_of())
        release()
        for call in calls:
            self.assertEqual(call.result().outcome, braid.OUTCOME_SUCCESS)
        self.assertEqual(replica.process.wait(60), 0)

    def test_draining_has_a_limit(self):
        replica, stub = self.start("--drain-time", 0)
        call = stub.Place.future(slow_request())
        wait_for(lambda: replica.metric("braid_jobs_running"))
        replica.process.terminate()
        self.assert_fails(Code.UNAVAILABLE, "stopping", call.result)
        self.assertEqual(replica.process.wait(60), 0)

    def test_metrics(self):
        replica, stub = self.start()
        host, port = replica.metrics_address.split(":")
        # A connection that says nothing does not keep others out.
        self.enterContext(socket.create_connection((host, port)))
        self.assert_serves(stub)
        self.assert_serves(stub)
        status, page = replica.get("/metrics")
        self.assertEqual(status, 200)
        for line in [
            "# TYPE braid_requests_total counter",
            'braid_requests_total{method="Compile",code="OK",cache="hit"} 1',
            'braid_requests_total{method="Compile",code="OK",cache="miss"} 1',
            'braid_request_duration_seconds_bucket{method="Compile",le="+Inf"} 2',
            "braid_workers 1",
        ]:
            self.assertIn(line, page.splitlines())
        self.assertEqual(replica.get("/other")[0], 404)

    def test_a_port_is_not_shared(self):
        replica, _ = self.start()
        done = run("braid-server", "--listen", replica.address)
        self.assertEqual(done.returncode, 1)
        self.assertIn(b"cannot listen", done.stderr)

    def test_three_replicas_share_the_load_and_cover_for_each_other(self):
        replicas = [self.start()[0] for _ in range(3)]
        addresses = [replica.address for replica in replicas]
        stub = BraidStub(self.enterContext(open_channel(addresses, retries=True)))

        def served():
            return [replica.metric("braid_requests_total") for replica in replicas]

        wait_for(lambda: self.assert_serves(stub) or all(served()))
        before = served()
        for _ in range(30):
            self.assert_serves(stub)
        self.assertEqual(served(), [count + 10 for count in before])

        # One replica is killed, and another loses its worker, each with a call in hand.
        self.hold_worker(replicas[0])
        self.hold_worker(replicas[1])
        calls = [stub.Compile.future(check_of(f"{TINY}// {index}")) for index in range(3)]
        wait_for(lambda: all(replica.metric("braid_jobs_running") for replica in replicas[:2]))
        replicas[0].process.kill()
        os.kill(replicas[1].workers()[0], signal.SIGKILL)
        for call in calls:
            self.assertEqual(call.result().outcome, braid.OUTCOME_SUCCESS)

    def test_the_client_moves_on_from_a_draining_replica(self):
        (draining, stub), (healthy, _) = self.start(), self.start()
        call = stub.Place.future(slow_request())
        wait_for(lambda: draining.metric("braid_jobs_running"))
        draining.process.terminate()
        wait_for(lambda: draining.events("draining"))

        def was_refused():
            servers = f"{draining.address},{healthy.address}"
            done = run("braid-client", "-", "--check", "--server", servers, input=TINY.encode())
            self.assertEqual(done.returncode, 0, done.stderr)
            return draining.metric("braid_requests_total", "UNAVAILABLE")

        wait_for(was_refused)
        call.cancel()


if __name__ == "__main__":
    unittest.main()
