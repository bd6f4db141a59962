# RUN: %unittest %s
"""Each method gives what the local tool gives."""

import json
import math
import re
import sys
import unittest

from common import (
    MTAG, TINY, Code, Compile, ServiceTest, braid, check_of, json_format, output_of, placement_pb2,
    problem, problem_json, request_for, run,
)
from google.protobuf import descriptor_pb2
from replicas import ROOT, open_channel

PROGRAM = MTAG / "mtag_p4_14.p4"
COMMANDS = MTAG / "mtag_p4_14.commands"
TRAFFIC = MTAG / "traffic.stf"


def compile_request(**options):
    return Compile(files=[braid.File(path=str(PROGRAM), content=PROGRAM.read_bytes())], **options)


def field(number, payload):
    """One short string or message in protobuf's wire format."""
    return bytes([number << 3 | 2, len(payload)]) + payload


class Api(ServiceTest):
    def setUp(self):
        self.replica, self.stub = self.start()

    def test_includes_come_from_the_request(self):
        request = check_of("#include <types.p4>\nconst T x = WIDTH;")
        request.files.add(path="lib/types.p4", content=b"typedef bit<WIDTH> T;")
        request.include_dirs.append("lib")
        request.macros.add(text="WIDTH=12")
        reply = self.stub.Compile(request)
        self.assertEqual(reply.outcome, braid.OUTCOME_SUCCESS)
        self.assertEqual(set(reply.dependencies), {"main.p4", "lib/types.p4"})

    def test_a_wrong_program_is_a_reply(self):
        reply = self.stub.Compile(check_of(TINY + "const bit<8> x = missing;\n"))
        self.assertEqual(reply.outcome, braid.OUTCOME_BAD_INPUT)
        (fault,) = reply.diagnostics
        self.assertEqual((fault.line, fault.column, fault.length), (2, 18, 7))
        self.assertEqual(fault.file, "main.p4")
        self.assertEqual(fault.severity, braid.Diagnostic.ERROR)
        self.assertEqual(fault.source_line, "const bit<8> x = missing;")
        self.assertIn("`missing`", fault.message)

    def test_a_wrong_request_is_a_status(self):
        file = braid.File(path="a.p4")
        for request, text in [
            (Compile(), "`files` is empty"),
            (Compile(files=[braid.File()]), "no `path`"),
            (Compile(files=[file, file]), "the same `path`"),
            (Compile(files=[file], main_file="b.p4"), "`main_file`"),
            (Compile(files=[file], emit=99), "unknown value"),
            (Compile(files=[file], objective=-1), "unknown value"),
            (Compile(files=[file], time_limit_seconds=math.nan), "`time_limit_seconds`"),
            (Compile(files=[file], report_files=["r.txt"]), "`report_files`"),
        ]:
            self.assert_fails(Code.INVALID_ARGUMENT, text, self.stub.Compile, request)
        self.assert_fails(Code.INVALID_ARGUMENT, "`problem`", self.stub.Place, braid.PlaceRequest())
        replies = self.stub.Optimize(braid.OptimizeRequest())
        self.assert_fails(Code.INVALID_ARGUMENT, "`ir`", list, replies)

    def test_the_stream_reports_phases_and_placements(self):
        events = list(self.stub.CompileStream(compile_request(p4runtime_files=["info.txtpb"])))
        phases = [event.phase for event in events if event.HasField("phase")]
        self.assertLess(phases.index("front end"), phases.index("place"))
        stages = [event.placement.stages for event in events if event.HasField("placement")]
        self.assertTrue(stages)
        self.assertEqual(stages, sorted(set(stages), reverse=True))

        whole = self.stub.Compile(compile_request(p4runtime_files=["info.txtpb"]))
        self.assertEqual(whole.output, output_of("braidc", PROGRAM, "-q", "-o", "-"))
        self.assertEqual(b"".join(event.output_part for event in events), whole.output)
        parts = [event.artifact_part for event in events if event.HasField("artifact_part")]
        self.assertEqual(parts, list(whole.artifacts))

    def simulation(self, **fields):
        config = braid.File(content=self.stub.Compile(compile_request()).output)
        commands = braid.File(content=COMMANDS.read_bytes())
        return braid.SimulateRequest(config=config, commands=[commands], **fields)

    def test_simulate(self):
        request = self.simulation(stf=braid.File(content=TRAFFIC.read_bytes()))
        config = self.folder() / "mtag.braid"
        config.write_bytes(request.config.content)
        flags = ["--commands", COMMANDS, "--stf", TRAFFIC, "--packets-out", "-"]
        lines = output_of("braid-sim", config, *flags).splitlines()
        local = [list(json.loads(line).values()) for line in lines if b'"data"' in line]
        self.assertTrue(local)
        for request.engine in [request.STEP, request.JIT]:
            (reply,) = self.stub.Simulate(request)
            self.assertEqual(reply.outcome, braid.OUTCOME_SUCCESS, reply.diagnostics)
            sent = [[p.port, p.data.hex(), p.cycle_in, p.cycle_out] for p in reply.packets]
            self.assertEqual(sent, local)

    def test_simulate_many_packets(self):
        port, data = re.search(r"^packet (\d+) (.*)", TRAFFIC.read_text(), re.M).groups()
        request = self.simulation(final_commands=braid.File(content=b"show_tables"))
        for index in range(4000):
            data_in = bytes.fromhex(data) + bytes(1200)
            request.packets.add(port=int(port), data=data_in, cycle=2000 * index)
        replies = list(self.stub.Simulate(request))
        packets = [packet for reply in replies for packet in reply.packets]
        self.assertEqual([packet.cycle_in for packet in packets], list(range(0, 8_000_000, 2000)))
        self.assertIn(b"local_switching", replies[-1].output_part)
        self.assertIn("ports", json.loads(replies[-1].stats_json))

    def test_simulate_reports_wrong_inputs(self):
        def fault_of(request):
            (reply,) = self.stub.Simulate(request)
            self.assertEqual(reply.outcome, braid.OUTCOME_BAD_INPUT)
            return reply.diagnostics[0].file, reply.diagnostics[0].line

        failing = braid.File(path="t.stf", content=b"\nexpect 1 00")
        self.assertEqual(fault_of(self.simulation(stf=failing)), ("t.stf", 2))
        request = self.simulation(entries=[braid.File(content=b"{")])
        self.assertEqual(fault_of(request), ("<entries>", 1))
        request.config.content = request.config.content[:-1]
        self.assertEqual(fault_of(request), ("<config>", 0))

    def test_large_inputs_and_outputs_pass_a_client_with_default_limits(self):
        name = "n" * 1000
        text = "".join(f"const bit<8> {name}{index} = 1;\n" for index in range(6000))
        events = list(self.stub.CompileStream(request_for(text, emit=Compile.EMIT_PREPROCESSED)))
        output = b"".join(event.output_part for event in events)
        self.assertGreater(len(output), 5 << 20)
        self.assertEqual(output, b'#line 1 "main.p4"\n' + text.encode())
        self.assertEqual(events[-1].result.outcome, braid.OUTCOME_SUCCESS)

        ir = f'module attributes {{braid.note = "{"n" * (5 << 20)}"}} {{\n}}\n'.encode()
        replies = self.stub.Optimize(braid.OptimizeRequest(ir=braid.File(content=ir)))
        self.assertEqual(b"".join(reply.ir_part for reply in replies), ir)

    def test_optimize(self):
        ir = b"""module {
          %0 = arith.constant 2 : i8
          %1 = arith.addi %0, %0 : i8
          scf.execute_region { scf.yield }
        }"""

        def optimize(pipeline, content=ir):
            file = braid.File(path="in.mlir", content=content)
            (reply,) = self.stub.Optimize(braid.OptimizeRequest(ir=file, pipeline=pipeline))
            return reply

        self.assertIn(b"arith.addi", optimize("").ir_part)
        for pipeline in ["cse,canonicalize", "builtin.module(canonicalize{top-down=false})"]:
            self.assertEqual(optimize(pipeline).ir_part, b"module {\n}\n")
        unknown = optimize("no-such-pass")
        self.assertEqual(unknown.outcome, braid.OUTCOME_BAD_USAGE)
        self.assertIn("no-such-pass", unknown.diagnostics[0].message)
        invalid = optimize("cse", ir.replace(b"%0 : i8", b"%7 : i8"))
        self.assertEqual(invalid.outcome, braid.OUTCOME_BAD_INPUT)
        self.assertEqual((invalid.diagnostics[0].file, invalid.diagnostics[0].line), ("in.mlir", 3))

    def test_place(self):
        for placer, objective in [("search", "stages"), ("ffl", "latency"), ("ilp", "power")]:
            flags = ["--placer", placer, "--objective", objective]
            local = output_of("braid-place", "solve", "-", *flags, input=problem_json(4))
            request = braid.PlaceRequest(
                problem=problem(4), placer=placer, objective="OBJECTIVE_" + objective.upper()
            )
            self.assertEqual(
                self.stub.Place(request).result.solution,
                json_format.Parse(local, placement_pb2.PlacementSolution()),
            )

    def test_place_explains_a_misfit_and_a_wrong_problem(self):
        request = braid.PlaceRequest(problem=problem(16))
        request.problem.chip.stages = 1
        reply = self.stub.Place(request)
        self.assertEqual(reply.outcome, braid.OUTCOME_DOES_NOT_FIT)
        self.assertEqual(reply.result.misfit.stages_available, 1)
        request.problem.dependencies[0].to = "nowhere"
        reply = self.stub.Place(request)
        self.assertEqual(reply.outcome, braid.OUTCOME_BAD_INPUT)
        self.assertIn("nowhere", reply.diagnostics[0].message)

    def test_list_targets(self):
        reply = self.stub.ListTargets(braid.ListTargetsRequest())
        self.assertEqual({chip.name for chip in reply.targets}, {"rmt", "rmt12", "rmt-xl"})
        self.assertEqual(f"braidc {reply.version}\n".encode(), output_of("braidc", "--version"))

    def test_health_and_reflection(self):
        channel = self.enterContext(open_channel([self.replica.address]))
        check = channel.unary_unary("/grpc.health.v1.Health/Check")
        for name in [b"", b"braid.v1.Braid"]:
            self.assertEqual(check(field(1, name)), b"\x08\x01")  # SERVING
        self.assert_fails(Code.NOT_FOUND, "", check, field(1, b"other"))

        reflect = channel.stream_stream(
            "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"
        )
        list_services, file_containing_symbol = 7, 4
        (services,) = reflect(iter([field(list_services, b"*")]))
        for name, method in [(b"braid.v1.Braid", "Compile"), (b"grpc.health.v1.Health", "Check")]:
            self.assertIn(name, services)
            (files,) = reflect(iter([field(file_containing_symbol, name)]))
            # The reply's field 4 is a message whose field 1 lists the files, the one asked first.
            reply = descriptor_pb2.FileDescriptorSet.FromString(files)
            (listing,) = [part.data for part in reply.UnknownFields() if part.field_number == 4]
            first = descriptor_pb2.FileDescriptorSet.FromString(listing).file[0]
            self.assertEqual(first.service[0].method[0].name, method)

    def test_the_python_example(self):
        output = self.folder() / "out"
        example = [sys.executable, ROOT / "examples/service/compile.py", self.replica.address]
        self.assertIn(b"phase: front end", output_of(*example, PROGRAM, output))
        self.assertEqual(output.read_bytes(), output_of("braidc", PROGRAM, "-q", "-o", "-"))
        wrong = self.folder() / "wrong.p4"
        wrong.write_text("header {")
        done = run(*example, wrong, output)
        self.assertEqual(done.returncode, 1)
        self.assertIn(b"wrong.p4:1:", done.stderr)


if __name__ == "__main__":
    unittest.main()
