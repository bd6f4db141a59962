"""What the tests of the service share."""

import functools
import subprocess
import tempfile
import unittest
from pathlib import Path

import grpc
from google.protobuf import json_format
from proto import placement_pb2
from proto import service_pb2 as braid
from proto.service_pb2_grpc import BraidStub
from replicas import ROOT, Replica, open_channel

Code = grpc.StatusCode
Compile = braid.CompileRequest
MTAG = ROOT / "examples/mtag"
TINY = "header h { bit<8> f; }\n"


def run(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, timeout=120, **options)


def output_of(*command, **options):
    return run(*command, check=True, **options).stdout


def request_for(text, **options):
    content = text if isinstance(text, bytes) else text.encode()
    return Compile(files=[braid.File(path="main.p4", content=content)], **options)


def check_of(text=TINY):
    return request_for(text, emit=Compile.EMIT_NOTHING)


@functools.cache
def problem_json(tables):
    graph = output_of("braid-place", "generate", "--tables", tables)
    return output_of("braid-place", "solve", "-", "--write-problem", "-", input=graph)


def problem(tables):
    return json_format.Parse(problem_json(tables), placement_pb2.PlacementProblem())


def slow_request(seconds=300, seed=0):
    """The search cannot prove its answer optimal, so it takes all the time that it is given."""
    return braid.PlaceRequest(
        problem=problem(80), objective=braid.OBJECTIVE_POWER, time_limit_seconds=seconds, seed=seed
    )


def cache_state(call):
    return dict(call.trailing_metadata())["braid-cache"]


class ServiceTest(unittest.TestCase):
    def start(self, *flags):
        """A replica with one worker, unless `flags` say otherwise, and a stub for it."""
        replica = self.enterContext(Replica("--workers", "1", *map(str, flags)))
        return replica, BraidStub(self.enterContext(open_channel([replica.address])))

    def folder(self):
        return Path(self.enterContext(tempfile.TemporaryDirectory()))

    def assert_fails(self, code, text, action, *arguments, **options):
        with self.assertRaises(grpc.RpcError) as caught:
            action(*arguments, **options)
        self.assertEqual(caught.exception.code(), code, caught.exception.details())
        self.assertIn(text, caught.exception.details())
        return caught.exception

    def assert_serves(self, stub):
        self.assertEqual(stub.Compile(check_of(), timeout=60).outcome, braid.OUTCOME_SUCCESS)
