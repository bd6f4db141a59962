"""usage: semantics.py SEED PROGRAM STF

Writes a random P4-16 program of calls, aliased arguments, loops and jumps, and a test for it. Each
piece of code is made together with a Python function that does what the specification says, and
these give the expected packets.
"""

import random
import sys

FIELDS = 4
STACK = 3
OPERATORS = {"+": int.__add__, "-": int.__sub__, "^": int.__xor__, "&": int.__and__}
RELATIONS = {"==": int.__eq__, "!=": int.__ne__, "<": int.__lt__, ">=": int.__ge__}


class Jump(Exception):
    def __init__(self, kind, value=0):
        self.kind, self.value = kind, value


def run_until(kind, code, cells):
    """Gives the jump's value if it was taken."""
    try:
        code(cells)
    except Jump as jump:
        if jump.kind != kind:
            raise
        return jump.value
    return None


class Scope:
    """At run time, `cells` maps each name to a list that holds its value."""

    def __init__(self, kind, written, read=(), in_loop=False):
        self.kind, self.written, self.read, self.in_loop = kind, list(written), list(read), in_loop

    def nested(self, read=(), in_loop=False):
        return Scope(self.kind, self.written, self.read + list(read), self.in_loop or in_loop)


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.names = 0
        self.callees = {"function": [], "action": [], "control": []}
        self.tables = []

    def name(self, stem):
        self.names += 1
        return f"{stem}{self.names}"

    def place(self, scope):
        if "h.d.f0" in scope.written and self.random.random() < 0.2:
            text, index = self.value(scope, 1)
            return f"h.s[({text} | 8w0) & 1].v", lambda cells: cells[f"s{index(cells) & 1}"]
        name = self.random.choice(scope.written)
        return name, lambda cells: cells[name]

    def value(self, scope, depth):
        choice = self.random.random() if depth else self.random.random() * 0.5
        if choice < 0.12:
            number = self.random.randrange(8)
            return f"8w{number}", lambda cells: number
        if choice < 0.5:
            name = self.random.choice(scope.written + scope.read)
            return name, lambda cells: cells[name][0]
        if choice < 0.65 and self.callees["function"]:
            return self.call(scope, self.random.choice(self.callees["function"]), depth - 1)
        (a, left), (b, right) = self.value(scope, depth - 1), self.value(scope, depth - 1)
        if choice < 0.75:
            c, holds = self.condition(scope, depth - 1)
            return f"({c} ? {a} : {b})", lambda cells: (left if holds(cells) else right)(cells)
        symbol, operate = self.random.choice(list(OPERATORS.items()))
        return f"({a} {symbol} {b})", lambda cells: operate(left(cells), right(cells)) & 255

    def condition(self, scope, depth):
        choice = self.random.random()
        if choice < 0.25 and depth:
            (a, left), (b, right) = (self.condition(scope, depth - 1) for _ in range(2))
            if choice < 0.12:
                return f"({a} && {b})", lambda cells: left(cells) and right(cells)
            return f"({a} || {b})", lambda cells: left(cells) or right(cells)
        if choice < 0.4 and scope.kind == "ingress" and self.tables:
            name, apply = self.random.choice(self.tables)
            return f"{name}.apply().hit", apply
        (a, left), (b, right) = self.value(scope, depth), self.value(scope, 0)
        symbol, relate = self.random.choice(list(RELATIONS.items()))
        return f"(({a} & 3) {symbol} ({b} & 3))", lambda c: relate(left(c) & 3, right(c) & 3)

    def call(self, scope, callee, depth):
        name, parameters, body = callee
        arguments = [self.value(scope, depth) if direction == "in" else self.place(scope)
                     for direction, _ in parameters]

        def run(cells):
            inner, places = dict(cells), []
            for (direction, parameter), (_, argument) in zip(parameters, arguments):
                given = argument(cells)
                inner[parameter] = [given if direction == "in" else given[0]]
                if direction != "in":
                    places.append((given, inner[parameter]))
            try:
                return run_until("return", body, inner)
            finally:
                for place, copy in places:
                    place[0] = copy[0]

        return f"{name}({', '.join(text for text, _ in arguments)})", run

    def jump(self, scope):
        kinds = ["return"] + ["exit"] * (scope.kind != "function")
        kind = self.random.choice(kinds + ["break", "continue"] * 2 * scope.in_loop)
        has_value = kind == "return" and scope.kind == "function"
        text, value = self.value(scope, 1) if has_value else ("", lambda cells: 0)

        def run(cells):
            raise Jump(kind, value(cells))

        return f"{kind} {text};", run

    def loop(self, scope, depth):
        counter = self.name("i")
        text, bound = self.value(scope, 0)
        code, body = self.block(scope.nested([counter], in_loop=True), depth - 1)

        def iterate(cells):
            cells[counter] = [0]
            while cells[counter][0] < bound(cells) & 3:
                run_until("continue", body, cells)
                cells[counter][0] += 1

        head = f"bit<8> {counter} = 0; {counter} < (bit<8>)({text})[1:0]; {counter} += 1"
        return f"for ({head}) {code}", lambda cells: run_until("break", iterate, cells)

    def statement(self, scope, depth):
        choice = self.random.random()
        if choice < 0.3 and depth:
            text, holds = self.condition(scope, 1)
            (a, then), (b, otherwise) = (self.block(scope.nested(), depth - 1, 0.4) for _ in "ab")
            return f"if ({text}) {a} else {b}", lambda c: (then if holds(c) else otherwise)(c)
        if choice < 0.38 and depth:
            return self.loop(scope, depth)
        callees = self.callees["action"] * (scope.kind in ("action", "ingress"))
        callees += self.callees["control"] * (scope.kind in ("control", "ingress"))
        if choice < 0.55 and callees:
            text, run = self.call(scope, self.random.choice(callees), 1)
            return text + ";", run
        (target, place), (text, value) = self.place(scope), self.value(scope, 2)
        if choice > 0.9:
            target = self.name("v")
            scope.written.append(target)
            return f"bit<8> {target} = {text};", lambda c: c.update({target: [value(c)]})

        def assign(cells):
            cell = place(cells)
            cell[0] = value(cells)

        return f"{target} = {text};", assign

    def block(self, scope, depth, jumps=0.0, least=0):
        parts = [self.statement(scope, depth) for _ in range(self.random.randint(least, least + 2))]
        if self.random.random() < jumps:
            parts.append(self.jump(scope))
        return self.join(parts)

    @staticmethod
    def join(parts):
        def run(cells):
            for _, part in parts:
                part(cells)

        return "{\n" + "".join(text + "\n" for text, _ in parts) + "}", run

    def callee(self, kind, visible=()):
        name = self.name(kind)
        parameters = [(direction, self.name("p")) for direction in
                      ["inout"] + self.random.choices(["in", "inout"], k=self.random.randint(0, 2))]
        scope = Scope(kind, [p for d, p in parameters if d != "in"] + list(visible),
                      [p for d, p in parameters if d == "in"])
        parts = [self.block(scope.nested(), 2, least=1)]
        if kind == "function":
            parts.append(self.jump(scope))
        text, body = self.join(parts)
        signature = ", ".join(f"{direction} bit<8> {p}" for direction, p in parameters)
        self.callees[kind].append((name + ".apply" * (kind == "control"), parameters, body))
        if kind == "control":
            return f"control {name}_t({signature}) {{ apply {text} }}\n{name}_t() {name};"
        return f"{'bit<8>' if kind == 'function' else kind} {name}({signature}) {text}"

    def table(self, visible):
        name, key = self.name("table"), self.random.choice(visible)
        hit, on_hit = self.block(Scope("action", visible), 1, 0.2)
        miss, on_miss = self.block(Scope("action", visible), 1, 0.2)

        def apply(cells):
            hits = cells[key][0] & 1 == 1
            run_until("return", on_hit if hits else on_miss, dict(cells))
            return hits

        self.tables.append((name, apply))
        return f"""action {name}_hit() {hit}
action {name}_miss() {miss}
table {name} {{
    key = {{ {key}[0:0]: exact; }}
    actions = {{ {name}_hit; {name}_miss; }}
    default_action = {name}_miss();
    const entries = {{ 1: {name}_hit(); }}
}}"""


def main(seed, program_path, stf_path):
    generator = Generator(int(seed))
    fields = [f"h.d.f{index}" for index in range(FIELDS)]
    outer = [generator.callee("function") for _ in range(2)]
    control, instance = generator.callee("control").rsplit("\n", 1)
    inner = [generator.callee("action", fields) for _ in range(2)]
    inner += [generator.table(fields) for _ in range(2)]
    text, ingress = generator.block(Scope("ingress", fields), 3, least=3)
    lines = ['#include "harness.p4"',
             "header data_t {" + "".join(f" bit<8> f{n};" for n in range(FIELDS)) + " }",
             f"struct headers_t {{ data_t d; byte_t[{STACK}] s; }}", "struct meta_t {}",
             "PARSER { state start { b.extract(h.d);" + " b.extract(h.s.next);" * STACK,
             "transition accept; } }", *outer, control, "INGRESS {", instance, *inner,
             f"apply {text}", "}", "MAIN_WITHOUT_EGRESS", ""]
    with open(program_path, "w", encoding="utf-8") as file:
        file.write("\n".join(lines))
    with open(stf_path, "w", encoding="utf-8") as file:
        for _ in range(40):
            packet = generator.random.randbytes(FIELDS + STACK)
            names = fields + [f"s{index}" for index in range(STACK)]
            cells = {name: [byte] for name, byte in zip(names, packet)}
            run_until("exit", lambda inner: run_until("return", ingress, inner), cells)
            result = bytes(cells[name][0] for name in names)
            file.write(f"packet 0 {packet.hex()}\nexpect 0 {result.hex()} $\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
