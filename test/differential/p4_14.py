"""Random P4-14 programs."""

from generator import Field, Generator, Header, braces


def header_type(name: str, fields: list[Field]) -> str:
    members = braces([f"{member.name} : {member.width};" for member in fields])
    return f"header_type {name}_t " + braces([f"fields {members}"])


class P414Generator(Generator):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.fields = self.header_fields("") + 2 * self.metadata_fields("meta.")

    def operand(self, width: int) -> str:
        return self.pick(self.fields).name if self.chance(0.65) else str(self.number(width))

    def condition(self, depth: int = 1) -> str:
        left = self.pick(self.fields)
        relation = self.pick(["==", "==", "!=", "<", ">="])
        return self.weighted(
            (4, lambda: f"({left.name} {relation} {self.operand(left.width)})"),
            (1, lambda: f"(({left.name} & {self.number(left.width)}) != 0)"),
            (2, lambda: f"valid({self.pick(self.headers).name})"),
            (2 * depth,
             lambda: f"({self.condition(0)} {self.pick(['and', 'or'])} {self.condition(0)})"),
            (depth, lambda: f"(not {self.condition(0)})"),
        )

    def register_update(self, target: Field) -> str:
        name, index = self.fresh("r"), self.between(0, 3)
        self.declarations.append(
            f"register {name} {{ width : {target.width}; instance_count : 4; }}")
        return (f"register_read({target.name}, {name}, {index});\n"
                f"add_to_field({target.name}, {self.operand(target.width)});\n"
                f"register_write({name}, {index}, {target.name});")

    def primitive(self) -> str:
        target = self.pick(self.fields)
        name, width = target.name, target.width
        binary = self.pick(["add", "subtract", "bit_and", "bit_or", "bit_xor"])
        shift = self.pick(["shift_left", "shift_right"])
        edit = self.pick(["add_header", "remove_header"])
        return self.weighted(
            (6, lambda: f"modify_field({name}, {self.operand(width)});"),
            (1, lambda: f"modify_field({name}, {self.operand(width)}, {self.number(width)});"),
            (2, lambda: f"add_to_field({name}, {self.operand(width)});"),
            (3, lambda: f"{binary}({name}, {self.operand(width)}, {self.operand(width)});"),
            (1, lambda: f"{shift}({name}, {self.pick(self.fields).name}, {self.between(0, 5)});"),
            (1.5, lambda: f"{edit}({self.pick(self.headers).name});"),
            (0.4, lambda: self.register_update(target)),
            (0.15, lambda: "drop();"),
        )

    def action(self) -> tuple[str, list[Field]]:
        # A parameter is as wide as the field that it is copied to.
        targets = self.some(self.fields, 0, 2)
        parameters = [Field(f"p{i}", target.width) for i, target in enumerate(targets)]
        body = [f"modify_field({t.name}, {p.name});" for t, p in zip(targets, parameters)]
        body += [self.primitive() for _ in range(self.between(0, 4))]
        self.random.shuffle(body)
        name = self.fresh("a")
        self.declarations.append(
            f"action {name}({', '.join(p.name for p in parameters)}) {braces(body)}")
        return name, parameters

    def lookup(self, depth: int) -> str:
        actions = dict(self.action() for _ in range(self.between(1, 3)))
        name, keys = self.fresh("t"), self.make_keys(list(dict.fromkeys(self.fields)))
        lines = [f"reads {braces([f'{key.name} : {kind};' for key, kind in keys])}"] * bool(keys)
        lines.append(f"actions {braces([f'{action};' for action in actions])}")
        self.declarations.append(f"table {name} {braces(lines)}")
        self.add_entries(name, keys, actions)
        if depth == 0 or self.chance(0.6):
            return f"apply({name});"
        labels = self.some(self.pick([["hit", "miss"], [*actions, "default"]]), 1, 2)
        labels.sort(key=lambda label: label == "default")
        return f"apply({name}) " + braces([f"{label} {self.block(depth - 1)}" for label in labels])

    def statement(self, depth: int) -> str:
        if depth == 0 or self.chance(0.7):
            return self.lookup(depth)
        otherwise = f" else {self.block(depth - 1)}" if self.chance(0.5) else ""
        return f"if ({self.condition()}) {self.block(depth - 1)}{otherwise}"

    def block(self, depth: int) -> str:
        return braces([self.statement(depth) for _ in range(self.between(1, 2))])

    def always(self, primitives: list[str]) -> str:
        action, table = self.fresh("a"), self.fresh("t")
        self.declarations.append(f"action {action}() {braces(primitives)}")
        self.declarations.append(f"table {table} {{ actions {{ {action}; }} }}")
        self.commands.append(f"setdefault {table} {action}()")
        return f"apply({table});"

    def state(self, header: Header) -> str:
        lines = [f"extract({header.name});"]
        for target in self.some(self.metadata_fields("meta."), 0, 2):
            source = self.pick(["latest.f1", str(self.number(target.width))])
            lines.append(f"set_metadata({target.name}, {source});")
        cases = [f"{tag} : parse_{later.name};" for tag, later in header.successors.items()]
        lines.append(f"return select(latest.f0) {braces(cases + ['default : ingress;'])}")
        return f"parser parse_{header.name} {braces(lines)}"

    def program(self) -> str:
        parts = []
        for header in self.headers:
            members = [Field(f"f{i}", width) for i, width in enumerate(header.widths)]
            parts += [header_type(header.name, members), f"header {header.name}_t {header.name};"]
        parts += [header_type("meta", self.metadata_fields("")), "metadata meta_t meta;"]
        parts += ["parser start { return parse_h0; }", *map(self.state, self.headers)]
        ingress = [self.always(["bit_and(standard_metadata.egress_spec, h0.f0, 3);"])]
        ingress += [self.statement(2) for _ in range(self.between(1, 4))]
        egress = [self.statement(1) for _ in range(self.between(0, 2))]
        egress.append(self.always([
            f"add_to_field(h0.f{self.between(0, 1)}, {member.name});"
            for member in self.some(self.metadata_fields("meta."), 1, 3)]))
        parts += self.declarations
        parts += [f"control ingress {braces(ingress)}", f"control egress {braces(egress)}"]
        return "\n\n".join(parts) + "\n"
