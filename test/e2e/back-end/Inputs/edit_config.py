"""usage: edit_config.py ROOT CONFIG OUTPUT UNIT PATTERN REPLACEMENT

Replaces a pattern in the protobuf text of one unit of a config.
"""

import re
import struct
import subprocess
import sys
import zlib
from pathlib import Path

root, source, output, unit, pattern, replacement = sys.argv[1:]


def protoc(mode, data):
    command = ["protoc", "-I", root, mode, "braid.v1.Config", "proto/config.proto"]
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout


def edit(found):
    edited, count = re.subn(pattern, replacement, found[0])
    assert count > 0, found[0]
    return edited


text = protoc("--decode", Path(source).read_bytes()[16:]).decode()
text, units = re.subn(rf'(?ms)^  units {{\n    name: "{unit}".*?^  }}', edit, text)
assert units == 1
message = protoc("--encode", text.encode())
Path(output).write_bytes(
    b"BRAIDCFG" + struct.pack("<II", len(message), zlib.crc32(message)) + message)
