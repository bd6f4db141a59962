#!/usr/bin/python3
"""Compiles one file on a Braid server, with progress. docs/service.md says how to make the stubs.

usage: compile.py HOST:PORT PROGRAM OUTPUT
"""

import sys
from pathlib import Path

import grpc
from proto import service_pb2 as braid
from proto.service_pb2_grpc import BraidStub


def main(server: str, program: str, output: str) -> int:
    source = braid.File(path=program, content=Path(program).read_bytes())
    request = braid.CompileRequest(files=[source])
    config = b""
    with grpc.insecure_channel(server) as channel:
        for event in BraidStub(channel).CompileStream(request, timeout=60):
            if event.HasField("phase"):
                print("phase:", event.phase)
            elif event.HasField("placement"):
                print("placed in", event.placement.stages, "stages")
            config += event.output_part
    for fault in event.result.diagnostics:
        print(f"{fault.file}:{fault.line}:{fault.column}: {fault.message}", file=sys.stderr)
    if event.result.outcome != braid.OUTCOME_SUCCESS:
        return 1
    Path(output).write_bytes(config)
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 4 else __doc__)
