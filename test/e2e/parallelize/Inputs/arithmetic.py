"""Writes, for each operation that `rmt` lacks, a program and a test with Python's answers."""

import itertools
import sys
from pathlib import Path


def signed(value, width):
    return value - (value >> (width - 1) << width)


def clamp(value, width):
    return max(-(1 << (width - 1)), min(value, (1 << (width - 1)) - 1))


# The width, the op on %a and %b, and its meaning. `%k` is a constant 10.
OPERATIONS = [
    (136, "arith.addi %a, %b", lambda a, b, w: a + b),
    (136, "arith.subi %a, %b", lambda a, b, w: a - b),
    (136, "arith.minui %a, %b", lambda a, b, w: min(a, b)),
    (136, "arith.maxsi %a, %b", lambda a, b, w: max(signed(a, w), signed(b, w))),
    (48, "pipe.add_sat %a, %b", lambda a, b, w: min(a + b, (1 << w) - 1)),
    (48, "pipe.sub_sat %a, %b", lambda a, b, w: max(a - b, 0)),
    (48, "pipe.add_sat signed %a, %b", lambda a, b, w: clamp(signed(a, w) + signed(b, w), w)),
    (48, "pipe.sub_sat signed %a, %b", lambda a, b, w: clamp(signed(a, w) - signed(b, w), w)),
    (48, "pipe.shl %a, %b", lambda a, b, w: a << min(b, w)),
    (48, "pipe.shr %a, %b", lambda a, b, w: a >> min(b, w)),
    (48, "pipe.shr signed %a, %b", lambda a, b, w: signed(a, w) >> min(b, w)),
    (72, "pipe.shl %k, %b", lambda a, b, w: 10 << min(b, w)),
    (16, "arith.muli %a, %b", lambda a, b, w: a * b),
    (32, "arith.muli %a, %k", lambda a, b, w: a * 10),
    (32, "pipe.div %a, %k", lambda a, b, w: a // 10),
    (8, "pipe.div %a, %b", lambda a, b, w: a // b if b else -1),
    (32, "pipe.rem %a, %b", lambda a, b, w: a % b if b else a),
]

PROGRAM = """pipe.program "arithmetic" version 1 lowered entry @p {{
  pipe.field @valid : i1
  pipe.field @a : {type}
  pipe.field @b : {type}
  pipe.header @h valid @valid [@a, @b]
  pipe.parser @p ingress {{
    pipe.state "start" {{
      pipe.extract @h
      pipe.transition accept
    }}
  }}
  pipe.control ingress {{
    %a = pipe.read @a : {type}
    %b = pipe.read @b : {type}
    %k = arith.constant 10 : {type}
    %result = {op} : {types}
    pipe.write @a = %result : {type}
  }}
  pipe.deparser ingress {{
    %port = arith.constant 1 : i9
    pipe.emit @h
    pipe.send deparsed to wire port(%port : i9)
  }}
  pipe.control egress {{}}
  pipe.deparser egress {{}}
}}
"""

folder = Path(sys.argv[1])
folder.mkdir(exist_ok=True)
for number, (width, op, meaning) in enumerate(OPERATIONS):
    bits, ones, digits = f"i{width}", (1 << width) - 1, width // 4
    types = f"{bits}, {bits}" if op.startswith("pipe.sh") else bits
    (folder / f"{number}.mlir").write_text(PROGRAM.format(type=bits, op=op, types=types))
    edges = [0, 1, 9, 10, 33, 47, 48, ones // 3, ones >> 1, ~(ones >> 1), ones - 1, ones,
             (1 << 64) - 1, 1 << 64, (1 << 128) - 1]
    values = sorted({value & ones for value in edges})
    (folder / f"{number}.stf").write_text("".join(
        f"packet 0 {a:0{digits}x}{b:0{digits}x}\n"
        f"expect 1 {meaning(a, b, width) & ones:0{digits}x}{b:0{digits}x} $\n"
        for a, b in itertools.product(values, values)))
