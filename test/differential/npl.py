"""Random NPL programs."""

from generator import Field, Generator, Header, braces

SPECIAL_FUNCTIONS = """special_function mmu {
    usage_mode_create(in const mode, in bit[128] l2_ports, in bit[128] l3_ports, out bit[7] port);
}

special_function edb {
    usage_mode_create(in const mode, in bit[16] drop_reasons, in bit[8] module, in bit[7] port);
}"""


def members(fields: list[Field]) -> str:
    return braces([f"bit[{member.width}] {member.name};" for member in fields])


def struct(name: str, body: str) -> str:
    return f"struct {name} " + braces([f"fields {body}"])


class NplGenerator(Generator):
    suffix = ".npl"

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.bus = self.metadata_fields("meta.")
        self.fields = self.header_fields("in_pkt.all.") + 2 * self.bus

    def operand(self, width: int) -> str:
        """At most `width` bits wide, since NPL never narrows."""
        source = self.pick(self.fields)
        if source.width <= width:
            return source.name
        low = self.between(0, source.width - width)
        return f"{source.name}[{low + width - 1}:{low}]"

    def value(self, width: int, depth: int = 1) -> str:
        operator = self.pick("+-&|^")
        return self.weighted(
            (4, lambda: self.operand(width)),
            (2, lambda: str(self.number(width))),
            (3 * depth, lambda: f"({self.operand(width)} {operator} {self.value(width, 0)})"),
            (depth, lambda: f"({self.operand(width)} >> {self.between(0, 3)})"),
        )

    def condition(self, depth: int = 1) -> str:
        left = self.pick(self.fields)
        relation = self.pick(["==", "==", "!=", "<", ">="])
        return self.weighted(
            (4, lambda: f"({left.name} {relation} {self.value(left.width, 0)})"),
            (2, lambda: f"in_pkt.all.{self.pick(self.headers).name}._PRESENT"),
            (2 * depth,
             lambda: f"({self.condition(0)} {self.pick(['&&', '||'])} {self.condition(0)})"),
        )

    def assignment(self, depth: int = 1) -> str:
        if depth and self.chance(0.3):
            return (f"if ({self.condition()}) {braces([self.assignment(0)])}"
                    f" else {braces([self.assignment(0)])}")
        target = self.pick(self.bus)
        return f"{target.name} = {self.value(target.width)};"

    def function(self, body: list[str]) -> str:
        name = self.fresh("step")
        self.declarations.append(f"function {name}() {braces(body)}")
        return f"{name}();"

    def lookup(self) -> str:
        name, is_tcam = self.fresh("t"), self.chance(0.5)
        sources, targets = self.some(self.fields, 1, 2), self.some(self.bus, 1, 2)
        keys = [Field(f"k{i}", source.width) for i, source in enumerate(sources)]
        data = [Field(f"d{i}", target.width) for i, target in enumerate(targets)]
        assign = braces([f"{t.name} = {d.name};" for t, d in zip(targets, data)])
        if self.chance(0.5):
            assign = braces([f"if (_VALID) {assign}"])
        self.declarations.append(f"logical_table {name} " + braces([
            f"table_type : {'tcam' if is_tcam else 'hash'};",
            "minsize : 16;\nmaxsize : 16;",
            f"keys {members(keys)}",
            f"fields {members(data)}",
            "key_construct() " + braces([f"{k.name} = {s.name};" for k, s in zip(keys, sources)]),
            f"fields_assign() {assign}",
        ]))

        def match(key: Field) -> str:
            mask = self.number(key.width) if is_tcam else -1
            text = f"{key.name}={self.number(key.width) & mask:#x}"
            return text + f" {key.name}_MASK={mask:#x}" * is_tcam

        for entry in sorted({" ".join(map(match, keys)) for _ in range(5)}):
            values = " ".join(f"{d.name}={self.number(d.width):#x}" for d in data)
            self.commands.append(f"lt {name} insert {entry} {values}")
        return f"{name}.lookup(0);"

    def statement(self, depth: int) -> str:
        return self.weighted(
            (3, self.lookup),
            (3, lambda: self.function([self.assignment() for _ in range(self.between(1, 3))])),
            (depth, lambda: f"if ({self.condition()}) {braces([self.statement(depth - 1)])}"),
        )

    def edit(self) -> str:
        header = self.pick(self.headers)
        index = self.between(0, len(header.widths) - 1)
        place = f"out_pkt.all.{header.name}"
        source = self.pick([member.name for member in self.bus
                            if member.width <= header.widths[index]] or ["1"])
        call = self.weighted(
            (5, lambda: f"replace_header_field({place}.f{index}, {source});"),
            (1, lambda: f"delete_header({place});"),
            (1, lambda: f"{place}.f{index} = {source};\nadd_header({place});"),
        )
        return f"if ({self.condition()}) {braces([call])}" if self.chance(0.4) else call

    def node(self, header: Header) -> str:
        lines = ["root_node : 1;"] * (header is self.headers[0])
        lines.append(f"extract_fields(in_pkt.all.{header.name});")
        cases = [f"{tag} : next_node parse_{h.name};" for tag, h in header.successors.items()]
        lines.append(f"switch (latest.f0) {braces(cases + ['default : next_node done;'])}")
        return f"parser_node parse_{header.name} {braces(lines)}"

    def program(self) -> str:
        parts = [struct(f"{h.name}_t", members([Field(f"f{i}", w) for i, w in enumerate(h.widths)]))
                 for h in self.headers]
        parts.append(struct("all_t", braces([f"{h.name}_t {h.name};" for h in self.headers])))
        parts.append(struct("frame_t", braces(["all_t all;"])))
        ports = [Field("ports", 128), Field("port", 7), Field("drop_reasons", 16)]
        parts.append(struct("meta_t", members(self.metadata_fields("") + ports)))
        parts += ["packet frame_t in_pkt;\npacket frame_t out_pkt;\nbus meta_t meta;"]
        parts += [SPECIAL_FUNCTIONS, *map(self.node, self.headers)]
        parts.append("parser_node done { end_node : 1; }")

        body = ["parse_begin(parse_h0);", *(self.statement(2) for _ in range(self.between(2, 6)))]
        body.append(self.function([f"meta.ports = {self.operand(3)};"]))
        body += ["mmu.usage_mode_create(0, meta.ports, NULL, meta.port);", "mmu.execute();"]
        body += [self.statement(1) for _ in range(self.between(0, 2))]
        body.append(self.function(
            [f"out_pkt.all.{h.name} = in_pkt.all.{h.name};" for h in self.headers]
            + [self.edit() for _ in range(self.between(2, 6))]))
        body += ["edb.usage_mode_create(0, meta.drop_reasons, NULL, meta.port);", "edb.execute();"]
        return "\n\n".join(parts + self.declarations + [f"program random {braces(body)}"]) + "\n"
