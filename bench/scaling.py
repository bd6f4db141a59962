"""How time and memory grow with the program and with its entries."""

import random
from collections.abc import Callable

import measure
import pcaps
from measure import Command, Setting


def v1model(fields: str = "bit<32> key;", headers: str = "", states: str = "transition accept; }",
            tables: str = "", body: str = "") -> str:
    return f"""#include <v1model.p4>
header H {{ {fields} }}
header Tag {{ bit<16> next; }}
struct Headers {{ H h; {headers} }}
struct Meta {{}}
parser P(packet_in packet, out Headers hdr, inout Meta meta, inout standard_metadata_t std) {{
  state start {{ packet.extract(hdr.h); {states}
}}
control In(inout Headers hdr, inout Meta meta, inout standard_metadata_t std) {{
  action forward(bit<9> port) {{ std.egress_spec = port; }}
  {tables}
  apply {{ {body} }}
}}
control Out(inout Headers hdr, inout Meta meta, inout standard_metadata_t std) {{ apply {{}} }}
control Sums(inout Headers hdr, inout Meta meta) {{ apply {{}} }}
control D(packet_out packet, in Headers hdr) {{ apply {{ packet.emit(hdr); }} }}
V1Switch(P(), Sums(), In(), Out(), Sums(), D()) main;
"""


def each(count: int, line: Callable[[int], str]) -> str:
    return "\n".join(map(line, range(count)))


def many_tables(count: int) -> str:
    """Each table matches on a field that one of the last few wrote."""
    return v1model(
        fields=each(32, lambda i: f"bit<16> f{i};"),
        tables=each(count, lambda i: f"""
  action set{i}(bit<16> value) {{ hdr.h.f{i % 32} = value; }}
  table t{i} {{ key = {{ hdr.h.f{(i + 20) % 32}: exact; }} actions = {{ set{i}; }} }}"""),
        body=each(count, lambda i: f"t{i}.apply();"))


def port_tables(count: int) -> str:
    return each(count, lambda i: f"table t{i} {{ key = {{ hdr.h.key: exact; }} "
                                 "actions = { forward; } }")


def nested_tables(count: int) -> str:
    """Each table is tried if the last one missed."""
    return v1model(tables=port_tables(count),
                   body=each(count, lambda i: f"if (t{i}.apply().miss) {{") + "}" * count)


def two_choices(count: int) -> str:
    """Each table of the second choice depends on each of the first."""
    def choice(numbers: range) -> str:
        return "switch (hdr.h.key) {" + "".join(f"{i}: {{ t{i}.apply(); }}" for i in numbers) + "}"

    return v1model(tables=port_tables(count),
                   body=choice(range(count // 2)) + choice(range(count // 2, count)))


def many_states(count: int) -> str:
    def state(i: int) -> str:
        following = f"s{i + 1}" if i + 1 < count else "accept"
        return (f"state s{i} {{ packet.extract(hdr.tag{i}); transition select(hdr.tag{i}.next) "
                f"{{ {i}: {following}; default: accept; }} }}")

    return v1model(headers=each(count, lambda i: f"Tag tag{i};"),
                   states="transition s0; }\n" + each(count, state),
                   body=each(count, lambda i: f"hdr.tag{i}.next = hdr.tag{i}.next + 1;"))


def many_fields(count: int) -> str:
    return v1model(fields=each(count, lambda i: f"bit<{8 + 8 * (i % 3)}> f{i};"),
                   body=each(count, lambda i: f"hdr.h.f{i} = hdr.h.f{i} + {i % 100 + 1};"))


def one_table(kind: str, size: int) -> str:
    return v1model(
        tables=f"table t {{ key = {{ hdr.h.key: {kind}; }} actions = {{ forward; }} "
               f"size = {size}; }}",
        body="t.apply();")


def compile_command(setting: Setting, source: str) -> Command:
    (setting.scratch / "program.p4").write_text(source)
    return [setting.braidc, setting.scratch / "program.p4", "--target", "rmt-xl",
            "-o", setting.scratch / "config"]


def load_command(setting: Setting, kind: str, count: int) -> tuple[Command, list[int]]:
    """Compiles a table and writes its entries. Also returns a key that hits each."""
    measure.run(compile_command(setting, one_table(kind, count)))
    generator = random.Random(count)
    keys = [prefix << 8 for prefix in generator.sample(range(1 << 24), count)]
    with (setting.scratch / "entries").open("w") as file:
        for key in keys:
            length = f"/{generator.choice([24, 24, 24, 25, 28, 32])}" if kind == "lpm" else ""
            file.write(f"table_add t forward {key}{length} => {key % 7 + 1}\n")
    return [setting.simulator, setting.scratch / "config",
            "--commands", setting.scratch / "entries"], keys


def measure_growth(setting: Setting) -> None:
    commands: dict[str, tuple[int, Callable[[int], Command]]] = {
        "tables": (100, lambda count: compile_command(setting, many_tables(count))),
        "nested tables": (100, lambda count: compile_command(setting, nested_tables(count))),
        "tables in two choices": (100, lambda count: compile_command(setting, two_choices(count))),
        "parser states": (25, lambda count: compile_command(setting, many_states(count))),
        "fields": (100, lambda count: compile_command(setting, many_fields(count))),
        "entries": (100_000, lambda count: load_command(setting, "exact", count)[0]),
    }
    rows = []
    for name, (count, command_for) in commands.items():
        count = max(count // setting.shrink, 2)
        times, memories = [], []
        for size in (count, 10 * count):
            command = command_for(size)
            times.append(measure.seconds(command, setting.runs))
            memories.append(measure.peak_mebibytes(command))
        time, memory = times[1] / times[0], memories[1] / memories[0]
        rows.append([f"{count:,} to {10 * count:,} {name}",
                     f"{times[0] * 1000:.0f} to {times[1] * 1000:.0f}", f"{time:.1f}x",
                     f"{memory:.1f}x", measure.verdict(time <= 15 and memory <= 12)])
    measure.print_table("Ten times the input",
                        ["From", "ms", "Time", "Memory", "Goal: 15x and 12x"], rows)


def measure_large_tables(setting: Setting) -> None:
    distinct, repeats, traffic = 1_000_000 // setting.shrink, 5, setting.scratch / "in.pcap"
    rows = []
    for kind in ("exact", "lpm"):
        per_packet = []
        for count in (1000, distinct):
            load, keys = load_command(setting, kind, count)
            hits = random.Random(0).choices(keys, k=distinct)
            pcaps.write(traffic, (key.to_bytes(4, "big") + bytes(60) for key in hits), repeats)
            loading = measure.seconds(measure.on_one_core(load), setting.runs)
            total = measure.seconds(
                measure.on_one_core([*load, "--in", f"0@{traffic}", "--engine", "jit"]),
                setting.runs)
            per_packet.append((total - loading) / (distinct * repeats))
        slowdown = per_packet[1] / per_packet[0]
        rows.append([f"{distinct:,} {kind}", f"{loading:.2f}",
                     " and ".join(f"{time * 1e9:.0f}" for time in per_packet), f"{slowdown:.1f}x",
                     measure.verdict(loading < 3 and slowdown <= 4)])
    measure.print_table("Large tables", ["Entries", "Loading, s", "ns a packet with 1,000 and all",
                                         "Slowdown", "Goal: 3 s and 4x"], rows)


def run(setting: Setting) -> None:
    measure_growth(setting)
    measure_large_tables(setting)
