"""Random pipe programs whose work is all in the parser. The deparser shows every field."""

import random

HEADERS = {"a": [8, 4, 12], "b": [16, 40], "c": [8], "v": [8, 24, 8], "w": [16]}
VARIABLE = {"v": 1, "w": 0}
METADATA = [1, 7, 8, 16, 40]
COMPARISONS = ["eq", "ne", "ult", "ule", "ugt", "uge", "slt"]
STATES = 5


class ParserGenerator:
    suffix = ".mlir"

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.fields = {f"m{i}": width for i, width in enumerate(METADATA)}
        self.fields |= {f"{name}.f{i}": width for name, widths in HEADERS.items()
                        for i, width in enumerate(widths) if VARIABLE.get(name) != i}
        self.lines = []
        self.values = []

    def define(self, width, text):
        name = f"%v{len(self.lines)}"
        self.lines.append(f"{name} = {text}")
        self.values.append((name, width))
        return name

    def number(self, width):
        return self.random.choice([0, 1, 2, 3, self.random.getrandbits(width)]) % 2**width

    def constant(self, width, value):
        return self.define(width, f"arith.constant {value} : i{width}")

    def operand(self, width):
        """Often from an earlier value, so that values live across states."""
        if self.values and self.random.random() < 0.5:
            name, have = self.random.choice(self.values)
        else:
            field, have = self.random.choice(list(self.fields.items()))
            name = self.define(have, f"pipe.read @{field} : i{have}")
        if have > width:
            low = self.random.choice([0, self.random.randint(0, have - width)])
            return self.define(width, f"pipe.slice {name} at {low} : i{have} -> i{width}")
        if have < width:
            rest = self.operand(width - have)
            return self.define(width, f"pipe.concat {rest}, {name} : i{width - have}, i{have}")
        return name

    def condition(self, depth=2):
        if depth and self.random.random() < 0.4:
            left, right = self.condition(depth - 1), self.condition(depth - 1)
            return self.define(
                1, f"arith.{self.random.choice(['andi', 'ori', 'xori'])} {left}, {right} : i1")
        width = self.random.choice([2, 4, 8])
        sides = [self.value(width, depth - 1), self.constant(width, self.number(width))
                 if self.random.random() < 0.8 else self.operand(width)]
        self.random.shuffle(sides)
        return self.define(
            1, f"arith.cmpi {self.random.choice(COMPARISONS)}, {', '.join(sides)} : i{width}")

    def value(self, width, depth=2):
        roll = self.random.random()
        if depth <= 0 or roll < 0.6 or width > 32:
            return self.operand(width)
        left, right = self.value(width, depth - 1), self.value(width, depth - 1)
        if roll < 0.7:
            return self.define(
                width, f"arith.select {self.condition(0)}, {left}, {right} : i{width}")
        opcode = self.random.choice(["addi", "subi", "muli"])
        return self.define(width, f"arith.{opcode} {left}, {right} : i{width}")

    def write(self):
        field, whole = self.random.choice(list(self.fields.items()))
        width = self.random.choice([whole, self.random.randint(1, whole)])
        low = self.random.randint(0, whole - width)
        self.lines.append(f"pipe.write @{field} at {low} = {self.value(width)} : i{width}")

    def branch(self, depth):
        self.lines.append(f"scf.if {self.condition()} {{")
        for end in self.random.choice([["}"], ["} else {", "}"]]):
            outer = list(self.values)
            for _ in range(self.random.randint(1, 2)):
                self.branch(depth - 1) if depth and self.random.random() < 0.2 else self.write()
            self.values = outer
            self.lines.append(end)

    def length(self):
        """0 or 8 bits, or else 0 or 16."""
        low = self.random.choice([3, 4])
        parts = [self.constant(31 - low, 0), self.value(1), self.constant(low, 0)]
        return self.define(32, f"pipe.concat {', '.join(parts)} : i{31 - low}, i1, i{low}")

    def statement(self):
        kind = self.random.choice(["extract"] * 3 + ["write"] * 3 + ["peek", "advance", "if"])
        if kind == "extract":
            name = self.random.choice(list(HEADERS))
            length = f" variable {self.length()}" if name in VARIABLE else ""
            self.lines.append(f"pipe.extract @{name}{length}")
        elif kind == "peek":
            width = self.random.choice([4, 8, 24])
            self.define(width, f"pipe.peek at {self.random.choice([0, 4, 64])} : i{width}")
        elif kind == "advance":
            bits = self.length() if self.random.random() < 0.5 else self.constant(32, 8)
            self.lines.append(f"pipe.advance {bits}")
        elif kind == "write":
            self.write()
        else:
            self.branch(1)

    def state(self, number):
        def target():
            return self.random.choice(
                [f'to "s{later}"' for later in range(number + 1, STATES)] or ["accept"])

        self.values = []
        self.lines.append(f'pipe.state "s{number}" {{')
        for _ in range(self.random.randint(1, 5)):
            self.statement()
        width = self.random.choice([1, 4, 20, 70])
        key = self.condition() if width == 1 else self.value(width)
        self.lines.append(f"pipe.transition {target()} on {key} : i{width} {{")
        for _ in range(self.random.randint(1, 4)):
            # Packets have few bits set, so that wide cases match now and then.
            value = self.number(min(width, 2)) << self.random.choice([0, width - min(width, 2)])
            mask = self.random.choice([2**width - 1, self.random.getrandbits(width)])
            self.lines.append(f"pipe.case {value & mask:#x} mask {mask:#x} : i{width} {target()}")
        self.lines += ["}", "}"]

    def program(self):
        lines = self.lines
        lines.append('pipe.program "parsers" version 1 lowered entry @parse {')
        lines += [f"pipe.field @{name} : i{width}" for name, width in self.fields.items()]
        for name, widths in HEADERS.items():
            members = ", ".join(f"@{name}.f{i}" for i in range(len(widths)))
            lines.append(f"pipe.field @{name}.valid : i1")
            variable = ""
            if name in VARIABLE:
                lines.append(f"pipe.field @{name}.f{VARIABLE[name]} : i{widths[VARIABLE[name]]}")
                lines.append(f"pipe.field @{name}.bits : i6")
                variable = f"variable {VARIABLE[name]} length @{name}.bits"
            lines.append(f"pipe.header @{name} valid @{name}.valid [{members}] {variable}")
        lines += ["pipe.field @shown : i1", "pipe.field @short : i8",
                  "pipe.header @meta valid @shown [@m0, @m1, @m2, @m3, @m4, @short]",
                  'pipe.parser @parse ingress on_short "short" {']
        for number in range(STATES):
            self.state(number)
        lines += ['pipe.state "short" {', "%one = arith.constant 1 : i8",
                  "pipe.write @short = %one : i8", "pipe.transition accept", "}", "}",
                  "pipe.control ingress {", "%true = arith.constant true",
                  "pipe.write @shown = %true : i1", "}", "pipe.deparser ingress {"]
        lines += [f"pipe.emit @{name}" for name in ["meta", *HEADERS]]
        lines += ["pipe.send deparsed to wire direct", "}", "pipe.control egress {", "}",
                  "pipe.deparser egress {", "}", "}"]
        return "\n".join(lines) + "\n"

    def stf(self):
        def packet():
            zeros = self.random.choice([0, 0.6, 0.9])
            return bytes(0 if self.random.random() < zeros else self.number(8)
                         for _ in range(self.random.choice([40, self.random.randint(1, 24)])))

        return "".join(f"packet 0 {packet().hex()}\n" for _ in range(40))
