"""Random P4-16 programs for v1model."""

from generator import WIDTHS, Field, Generator, Header, braces


class P416Generator(Generator):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.fields = self.header_fields("hdr.") + 2 * self.metadata_fields("meta.")
        self.parameters: list[Field] = []
        self.functions: list[str] = []
        self.in_action = False
        # Copies of a packet reach a register in an order that depends on timing.
        self.makes_copies = self.chance(0.4)

    def resize(self, value: Field, width: int) -> str:
        if value.width > width and self.chance(0.6):
            low = self.between(0, value.width - width)
            return f"{value.name}[{low + width - 1}:{low}]"
        return value.name if value.width == width else f"((bit<{width}>){value.name})"

    def operand(self, width: int) -> str:
        sources = self.fields + 4 * self.parameters
        alike = [source for source in sources if source.width == width]
        return self.resize(self.pick(alike if alike and self.chance(0.6) else sources), width)

    def value(self, width: int, depth: int = 2) -> str:
        def inner(bits: int = width) -> str:
            return self.value(bits, depth - 1)

        def joined() -> str:
            low = self.between(1, width - 1)
            return f"({inner(width - low)} ++ {inner(low)})"

        def signed() -> str:
            cast = f"(int<{width}>)"
            rest = self.pick([">> 1", f">> {self.operand(4)}", f"|+| {cast}{inner()}",
                              f"|-| {cast}{inner()}"])
            return f"((bit<{width}>)({cast}{inner()} {rest}))"

        nests = float(depth > 0)
        operators = ["+", "+", "-", "&", "|", "^", "+", "-", "&", "|", "^", "|+|", "|-|", "*"]
        return self.weighted(
            (4, lambda: self.operand(width)),
            (2, lambda: f"{width}w{self.number(width)}"),
            (3 * nests, lambda: f"({inner()} {self.pick(operators)} {inner()})"),
            (nests, lambda: f"({inner()} {self.pick(['<<', '>>'])} {self.between(0, width)})"),
            (nests / 6, lambda: f"({inner()} {self.pick(['<<', '>>'])} {self.operand(3)})"),
            (nests / 3, lambda: f"({self.pick('~-')}{inner()})"),
            (nests / 2, lambda: f"({self.condition(0)} ? {inner()} : {inner()})"),
            (nests / 2 * (width > 1), joined),
            (nests / 2 * (width > 1), signed),
            (nests / 4, lambda: f"({inner()} {self.pick('/%')} {self.number(width) or 1})"),
            (nests / 8, lambda: f"({width}w1 << {self.operand(8)})"),
            (nests / 8, lambda: f"({inner()} {self.pick(['<<', '>>'])} {self.operand(8)})"),
        )

    def condition(self, depth: int = 2) -> str:
        def comparison() -> str:
            left = self.pick(self.fields + self.parameters)
            right = f"{self.number(left.width)}" if self.chance(0.6) else self.operand(left.width)
            # Never constant: a table under a condition that is always false is left out.
            text = left.name
            if depth and self.chance(0.2):
                text = f"({text} {self.pick('+-^')} {self.value(left.width, 1)})"
            if left.width > 1 and self.chance(0.1):
                text, right = (f"(int<{left.width}>)(bit<{left.width}>){x}" for x in (text, right))
            return f"({text} {self.pick(['==', '==', '!=', '<', '>=', '>', '<='])} {right})"

        def inner() -> str:
            return self.condition(depth - 1)

        return self.weighted(
            (5, comparison),
            (2, lambda: f"hdr.{self.pick(self.headers).name}.isValid()"),
            (depth, lambda: f"({inner()} {self.pick(['&&', '||'])} {inner()})"),
            (depth / 2, lambda: f"!{inner()}"),
        )

    def assignment(self) -> str:
        target = self.pick(self.fields)
        if self.chance(0.15):
            low = self.between(0, target.width - 1)
            high = self.between(low, target.width - 1)
            target = Field(f"{target.name}[{high}:{low}]", high - low + 1)
        return f"{target.name} = {self.value(target.width, self.pick([0, 0, 1, 1, 2]))};"

    def register_update(self) -> str:
        name, cell, width = self.fresh("r"), self.fresh("cell"), self.pick([1, 8, 16, 32])
        self.declarations.append(f"register<bit<{width}>>({self.pick([3, 4])}) {name};")
        index = f"(bit<32>){self.operand(2)}"
        read, write = f"{name}.read({cell}, {index});", f"{name}.write({index}, {cell});"

        def change() -> str:
            operator = self.pick(["+", "+", "+", "-", "-", "|+|", "|-|", "^"])
            return f"{cell} = {cell} {operator} {self.value(width, 0)};"

        def maybe(statement: str) -> str:
            condition = self.pick([f"{cell} < {self.value(width, 0)}", self.condition(0)])
            otherwise = f" else {{ {cell} = {self.value(width, 0)}; }}" * self.chance(0.4)
            guarded = f"if ({condition}) {{ {statement} }}{otherwise}"
            return guarded if self.chance(0.3) else statement

        target = self.pick(self.fields)
        return braces([
            f"bit<{width}> {cell} = 0;", maybe(read), maybe(change()),
            *[self.assignment()] * self.chance(0.2), maybe(write), *[read] * self.chance(0.15),
            f"{target.name} = (bit<{target.width}>){cell};",
        ])

    def alternatives(self) -> str:
        """Branches in a row on one field, which they may also change."""
        tested, target = self.pick(self.fields), self.pick(self.fields)
        return "\n".join(
            f"if ({tested.name} {self.pick(['==', '==', '>'])} {self.number(tested.width)}) "
            + braces([f"{target.name} = {self.value(target.width, 1)};"]
                     + [f"{tested.name} = {self.number(tested.width)};"] * self.chance(0.3))
            for _ in range(self.between(2, 4)))

    def exchange(self) -> str:
        """A field's old value is still wanted after a branch or a later write has changed it."""
        first, second = self.pick(self.fields), self.pick(self.fields)
        name, width = self.fresh("change"), first.width
        if self.chance(0.5):
            self.functions.append(
                f"bit<{width}> {name}(inout bit<{width}> x, in bool c) "
                f"{{ if (c) {{ x = x + 1; }} return x; }}")
            return (f"{second.name} = (bit<{second.width}>)"
                    f"({first.name} ^ {name}({first.name}, {self.condition(0)}));")
        return (f"{second.name} = (bit<{second.width}>)"
                f"(({self.operand(width)} + {self.operand(width)}) ^ {first.name});\n"
                f"{first.name} = {self.value(width, 0)};")

    def increments(self) -> str:
        target = self.pick(self.fields)
        return "\n".join(
            f"if ({self.condition(0)}) "
            f"{{ {target.name} = {target.name} {self.pick('+-')} {self.number(target.width)}; }}"
            for _ in range(self.between(4, 7)))

    def constant_tables(self) -> str:
        """The second has the key of the first, or the field that the first sets."""
        key, middle, target = (self.pick(self.fields) for _ in range(3))
        lookups = []
        for source, result in [(key, middle), (self.pick([key, middle]), target)]:
            name, actions = self.fresh("t"), [self.fresh("a"), self.fresh("a")]
            for action in actions:
                value = self.pick(["p", str(self.number(result.width))])
                self.declarations.append(
                    f"action {action}(bit<{result.width}> p) {{ {result.name} = {value}; }}")
            rows = sorted({self.number(source.width) for _ in range(3)})
            calls = [f"{self.pick(actions)}({self.number(result.width)});" for _ in [0, *rows]]
            self.declarations.append(f"table {name} " + braces([
                f"key = {{ {source.name} : exact; }}", f"actions = {{ {'; '.join(actions)}; }}",
                f"const entries = {braces([f'{r} : {c}' for r, c in zip(rows, calls)])}",
                f"const default_action = {calls[-1]}"]))
            lookups.append(f"{name}.apply();")
        return "\n".join(lookups)

    def checksum(self) -> str:
        inputs = ", ".join(source.name for source in self.some(self.fields, 1, 3))
        sums = [member.name for member in self.fields if member.width == 16]
        kind = self.pick(["update_checksum", "update_checksum", "update_checksum_with_payload"])
        return (f"{kind}({self.condition(1)}, {{{inputs}}}, {self.pick(sums)}, "
                "HashAlgorithm.csum16);" if sums else "")

    def hash(self) -> str:
        inputs = ", ".join(source.name for source in self.some(self.fields, 1, 3))
        algorithm = self.pick(["crc16", "crc32", "csum16", "identity"])
        return (f"hash({self.pick(self.fields).name}, HashAlgorithm.{algorithm}, 16w1, "
                f"{{{inputs}}}, 32w{self.pick([4, 7, 256, 65536])});")

    def action(self) -> tuple[str, list[Field]]:
        parameters = [Field(f"p{i}", self.pick(WIDTHS)) for i in range(self.between(0, 2))]
        self.parameters, self.in_action = parameters, True
        body = self.block(1)
        self.parameters, self.in_action = [], False
        name = self.fresh("a")
        signature = ", ".join(f"bit<{p.width}> {p.name}" for p in parameters)
        self.declarations.append(f"action {name}({signature}) {body}")
        return name, parameters

    def lookup(self, depth: int) -> str:
        actions = dict(self.action() for _ in range(self.between(1, 3)))
        name, keys = self.fresh("t"), self.make_keys(list(dict.fromkeys(self.fields)))

        def call() -> str:
            action = self.pick(list(actions))
            return f"{action}({', '.join(str(self.number(p.width)) for p in actions[action])});"

        is_const = self.chance(0.25)
        lines = [f"key = {braces([f'{key.name} : {kind};' for key, kind in keys])}"] * bool(keys)
        lines.append(f"actions = {braces([f'{action};' for action in actions])}")
        if is_const and keys:
            rows = {", ".join(str(self.number(key.width)) for key, _ in keys) for _ in range(3)}
            lines.append(f"const entries = {braces([f'({r}) : {call()}' for r in sorted(rows)])}")
        if is_const or self.chance(0.5):
            lines.append(f"{'const ' * is_const}default_action = {call()}")
        if not is_const:
            self.add_entries(name, keys, actions)
        self.declarations.append(f"table {name} {braces(lines)}")

        def switch() -> str:
            labels = self.some(list(actions), 1, 2) + ["default"] * self.chance(0.5)
            cases = [f"{label}: {self.block(depth - 1)}" for label in labels]
            return f"switch ({name}.apply().action_run) {braces(cases)}"

        return self.weighted(
            (3, lambda: f"{name}.apply();"),
            (depth, lambda: self.branch(f"{name}.apply().{self.pick(['hit', 'miss'])}", depth)),
            (depth / 2, lambda: self.branch(
                f"{name}.apply().hit {self.pick(['&&', '||'])} {self.condition(0)}", depth)),
            (depth, switch),
        )

    def branch(self, condition: str, depth: int) -> str:
        otherwise = f" else {self.block(depth - 1)}" if self.chance(0.5) else ""
        return f"if ({condition}) {self.block(depth - 1)}{otherwise}"

    def statement(self, depth: int) -> str:
        header = self.pick(self.headers).name
        return self.weighted(
            (9, self.assignment),
            (2 * (depth > 0), lambda: self.branch(self.condition(), depth)),
            (3 * (depth > 0 and not self.in_action), lambda: self.lookup(depth)),
            (1, lambda: f"hdr.{header}.{self.pick(['setValid', 'setInvalid'])}();"),
            (0.5 * (not self.makes_copies), self.register_update),
            (0.3, self.hash),
            (1, self.exchange),
            (0.4 * (depth > 0), self.alternatives),
            (0.3 * (depth > 1), self.increments),
            (0.4 * (depth > 0 and not self.in_action), self.constant_tables),
            (0.3 * (depth == 0), lambda: self.pick(["exit;", "return;", "mark_to_drop(sm);"])),
        )

    def block(self, depth: int) -> str:
        return braces([self.statement(depth) for _ in range(self.between(1, 3))])

    def control(self, name: str, first: list[str], last: list[str]) -> str:
        self.declarations = []
        body = first + [self.statement(2) for _ in range(self.between(1, 5))] + last
        return (f"control {name}(inout H hdr, inout M meta, inout standard_metadata_t sm) "
                + braces(self.declarations + [f"apply {braces(body)}"]))

    def state(self, header: Header) -> str:
        lines = [f"pkt.extract(hdr.{header.name});"]
        for target in self.some(self.metadata_fields("meta."), 0, 2):
            lines.append(f"{target.name} = {self.value(target.width, self.chance(0.1))};")
        if self.chance(0.1):
            lines.append(f"verify(hdr.{header.name}.f1 != 1, error.NoMatch);")
        cases = [f"{tag}: parse_{following.name};" for tag, following in header.successors.items()]
        cases += ["default: accept;"] * (not cases or self.chance(0.8))
        lines.append(f"transition select(hdr.{header.name}.f0) {braces(cases)}")
        return f"state parse_{header.name} {braces(lines)}"

    def sometimes(self, statements: list[str]) -> list[str]:
        """Each packet makes at most one extra lap."""
        return [f"if (meta.laps == 0 && {self.condition(0)}) {{ meta.laps = 1; {statement} }}"
                for statement in statements if self.makes_copies and self.chance(0.5)]

    def program(self) -> str:
        self.commands += ["mirroring_add 1 5", "mc_mgrp_create 1", "mc_node_create 7 1 2",
                          "mc_node_associate 1 0"]
        metadata = self.metadata_fields("")
        shown = self.some(metadata, 1, 4)
        report = Header("report", [(member.width + 7) // 8 * 8 for member in shown] + [8])
        headers = self.headers + [report]
        parts = ["#include <core.p4>\n#include <v1model.p4>"]
        parts += [
            f"header {h.name}_t " + braces([f"bit<{w}> f{i};" for i, w in enumerate(h.widths)])
            for h in headers
        ]
        parts.append("struct H " + braces([f"{h.name}_t {h.name};" for h in headers]))
        parts.append("struct M " + braces(
            [f"{'@field_list(1) ' * self.chance(0.5)}bit<{m.width}> {m.name};" for m in metadata]
            + ["@field_list(1) bit<1> laps;"]))
        parts.append(
            "parser P(packet_in pkt, out H hdr, inout M meta, inout standard_metadata_t sm) "
            + braces(["state start { transition parse_h0; }", *map(self.state, self.headers)]))
        parts.append(self.control(
            "I", [f"sm.egress_spec = (bit<9>){self.operand(2)};"],
            self.sometimes(["resubmit_preserving_field_list(1);", "sm.mcast_grp = 1;",
                            "clone_preserving_field_list(CloneType.I2E, 1, 1);"])))
        fill = [f"hdr.report.f{i} = (bit<{report.widths[i]}>)meta.{member.name};"
                for i, member in enumerate(shown)]
        if self.chance(0.5):
            fill.append(f"hdr.report.f{len(shown)} = (bit<8>)sm.instance_type"
                        " + (sm.parser_error == error.NoError ? 8w0 : 8w16);")
        parts.append(self.control(
            "E", [], ["hdr.report.setValid();", *fill,
                      *self.sometimes(["recirculate_preserving_field_list(1);",
                                       "clone_preserving_field_list(CloneType.E2E, 1, 1);"])]))
        parts.append("control V(inout H hdr, inout M meta) { apply {} }")
        checksums = [self.checksum() for _ in range(self.pick([0, 0, 1, 3]))]
        parts.append(f"control C(inout H hdr, inout M meta) {{ apply {braces(checksums)} }}")
        emits = [f"pkt.emit(hdr.{h.name});" for h in headers if self.chance(0.9)]
        parts.append(f"control D(packet_out pkt, in H hdr) {{ apply {braces(emits)} }}")
        parts.append("V1Switch(P(), V(), I(), E(), C(), D()) main;")
        return "\n\n".join(parts[:1] + self.functions + parts[1:]) + "\n"
