"""Makes input of any size for each limit of docs/limits.md.

bench/refusing.py measures the refusals, and test/robustness/limits.py checks their messages.
"""

import json
import struct
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

MIB = 1 << 20
CHIP = Path(__file__).resolve().parent.parent / "targets/asic-sim/chips/rmt.textproto"
FLOOD = "mc_mgrp_create 1; mc_node_create 0 1 2; mc_node_associate 1 0"


@dataclass(frozen=True)
class Input:
    command: str
    files: Mapping[str, str | bytes]
    # A command that must succeed first.
    preparation: str = "true"

    def write(self, folder: Path) -> None:
        for name, contents in self.files.items():
            data = contents.encode() if isinstance(contents, str) else contents
            (folder / name).write_bytes(data)


@dataclass(frozen=True)
class Limit:
    name: str
    make: Callable[[int], Input]
    # Part of the refusal.
    message: str
    # A size that is accepted, one just past the limit, and any that are far past it.
    sizes: tuple[int, ...]
    # The simulator drops some packets, and goes on.
    status: int = 1


def at(limit: int, *far: int) -> tuple[int, ...]:
    return (limit, limit + 1, *far)


def each(template: str, count: int, separator: str = "\n") -> str:
    """Repeats the template, with its number for `%i` and the number after that for `%j`."""
    form = template.replace("%i", "%(i)d").replace("%j", "%(j)d")
    return separator.join(form % {"i": i, "j": i + 1} for i in range(count))


def nest(opening: str, core: str, closing: str, depth: int) -> str:
    return opening * depth + core + closing * depth


def p4(declarations: str = "", body: str = "", local: str = "", parse: str = "transition accept;",
       egress: str = "", included: Mapping[str, str] | None = None) -> Input:
    return Input("braidc main.p4 --Wdisable", {**(included or {}), "main.p4": f"""
#include <v1model.p4>
header h_t {{ bit<32> a; bit<32> b; }}
struct H {{ h_t added; h_t h; }}
struct M {{}}
{declarations}
parser P(packet_in p, out H h, inout M m, inout standard_metadata_t s) {{
    state start {{ p.extract(h.h); {parse} }}
}}
control I(inout H h, inout M m, inout standard_metadata_t s) {{ {local} apply {{ {body} }} }}
control E(inout H h, inout M m, inout standard_metadata_t s) {{ apply {{ {egress} }} }}
control C(inout H h, inout M m) {{ apply {{}} }}
control D(packet_out p, in H h) {{ apply {{ p.emit(h); }} }}
V1Switch(P(), C(), I(), E(), C(), D()) main;
"""})


def p4_14(declarations: str = "", body: str = "") -> Input:
    return Input("braidc main.p4 --Wdisable", {"main.p4": f"""
header_type h_t {{ fields {{ a : 32; b : 32; }} }}
header h_t h;
parser start {{ extract(h); return ingress; }}
{declarations}
control ingress {{ {body} }}
"""})


def npl(declarations: str = "", body: str = "", program: str = "") -> Input:
    return Input("braidc main.npl --Wdisable", {"main.npl": f"""
struct h_t {{ fields {{ bit[8] a; bit[8] b; }} }}
struct g_t {{ fields {{ h_t h; }} }}
struct packet_t {{ fields {{ g_t g; }} }}
packet packet_t pkt;
struct m_t {{ fields {{ bit[16] x; }} }}
bus m_t m;
parser_node start {{ root_node : 1; extract_fields(pkt.g.h); parse_break(rest); }}
parser_node rest {{ parse_break(rest); }}
{declarations}
function work() {{ m.x = pkt.g.h.a; {body} }}
program main {{
    parse_begin(start); work(); {program}
    edb.usage_mode_create(0, m.x, NULL, NULL); edb.execute();
}}
"""})


def include_chain(depth: int) -> Input:
    files = {f"{i}.p4": f'#include "{i + 1}.p4"\n' for i in range(1, depth)}
    return p4('#include "1.p4"', included={**files, f"{depth}.p4": ""})


def include_tree(depth: int) -> Input:
    files = {f"{i + 1}.p4": f'#include "{i}.p4"\n' * 2 for i in range(depth)}
    return p4(f'#include "{depth}.p4"', included={**files, "0.p4": ""})


SOURCE_TEXT = [
    Limit("a file", lambda n: Input("braidc main.p4 --check", {}, f"truncate -s {n} main.p4"),
          "larger than the limit of 268435456 bytes", (0, 256 * MIB + 1)),
    Limit("a chip file",
          lambda n: Input("braidc main.p4 --target chip",
                          {**p4().files, "chip": CHIP.read_bytes().ljust(n, b"#")}),
          "limit of 1 MiB", at(MIB, 200 * MIB)),
    Limit("a pipe", lambda n: Input(f"yes '{' ' * 99}' | head -c {n} | braidc - --check", {}),
          "larger than the limit of 268435456 bytes", (255 * MIB, 256 * MIB + 1, 1 << 40)),
    Limit("lines", lambda n: Input("braidc main.p4 --check", {"main.p4": "\n" * n}),
          "limit of 16000000 lines", at(16_000_000, 255 * MIB)),
    Limit("all files", lambda n: p4('#include "a.p4"\n' * n, included={"a.p4": " " * MIB}),
          "files or 256 MiB", (255, 257, 100_000)),
    Limit("include depth", include_chain, "deeper than the limit of 200", at(200)),
    Limit("inclusions", include_tree, "limit of 100000 files", (15, 16, 100)),
    Limit("tokens read", lambda n: p4(";" * n), "limit of 2000000 tokens",
          (1_990_000, 2_000_001, 200_000_000)),
    Limit("tokens made", lambda n: p4(f"#define m0 ;\n{each('#define m%j m%i m%i', n)}\nm{n}"),
          "limit of 2000000 tokens", (18, 20, 100)),
    Limit("pasted text",
          lambda n: p4("#define J(a) a##a\n#define T(a) J(a)\n#define N(a)\n#define U(a) N(a)\n"
                       f"U({nest('T(', '1', ')', n)})"),
          "limit of 64 MiB of text", (24, 26, 100)),
    Limit("a name", lambda n: p4(f"const bit {'x' * n} = 0;"), "limit of 1024 bytes",
          at(1024, 100 * MIB)),
    Limit("a string that a macro repeats",
          lambda n: p4(f'#define S "{"x" * 100_000}"\n' + each("const string s%i = S;", n)),
          "limit of 2000000 tokens", (100, 5200, 100_000)),
    Limit("a number that a condition repeats",
          lambda n: p4(f"#define Z {'0' * 1_000_000}\n" + "#if Z\n#endif\n" * n),
          "limit of 2000000 tokens", (10, 520, 100_000)),
    Limit("empty arguments", lambda n: p4(f"#define m(a) {'a ' * 100_000}\n" + "m()" * n),
          "limit of 2000000 tokens", (10, 20, 100_000)),
    Limit("skipped text",
          lambda n: p4('#include "a.p4"\n' * n,
                       included={"a.p4": "#if 0\n" + "a\n" * 500_000 + "#endif"}),
          "limit of 2000000 tokens", (10, 65, 250)),
    Limit("the file of a `#line`", lambda n: p4(f'#line 1 "{"x" * n}"'), "limit of 4096 bytes",
          at(4096, 100 * MIB)),
    Limit("macro parameters", lambda n: p4(f"#define m({each('p%i', n, ',')})"),
          "limit of 1024 parameters", at(1024, 1_000_000)),
    Limit("macro nesting", lambda n: p4("#define m(a) a\n" + nest("m(", ";", ")", n)),
          "deeper than the limit of 256", (256, 258, 2500)),
    Limit("nesting of `#if`'s condition", lambda n: p4(f"#if {nest('(', '1', ')', n)}\n#endif"),
          "limit of 4096 levels", (2000, 4097, 900_000)),
    Limit("nesting of IR",
          lambda n: Input("braidc main.mlir --check", {"main.mlir": nest("module {", "", "}", n)}),
          "limit of 16384 levels", at(16_384, 10_000_000)),
    Limit("errors", lambda n: p4(each("const bit c%i = nothing;", n)),
          "stopping at the limit of 20 errors", (0, 21, 300_000)),
]


def nesting(language: str, what: str, make: Callable[[int], Input], inside: int = 4080,
            far: int = 100_000) -> Limit:
    return Limit(f"{language}: nesting of {what}", make, "deeper than the limit of 4096 levels",
                 (inside, 4097, far))


def doubling_functions(depth: int) -> Input:
    return p4("void f0(inout bit<32> x) { x = x + 1; }\n"
              + each("void f%j(inout bit<32> x) { f%i(x); f%i(x); }", depth), f"f{depth}(h.h.a);")


def doubling_controls(depth: int, body: str = "") -> Input:
    level = "control C%j(inout H h) { C%i() a; C%i() b; apply { a.apply(h); b.apply(h); } }"
    return p4(f"control C0(inout H h) {{ apply {{ {body} }} }}" + each(level, depth),
              f"C{depth}.apply(h);")


def doubling_constants(depth: int) -> str:
    level = "struct s%j { s%i a; s%i b; } const s%j c%j = {c%i, c%i};"
    return "struct s0 { bit a; } const s0 c0 = {1};" + each(level, depth)


def long_strings(count: int) -> Input:
    return p4('const string s0 = "x";' + each("const string s%j = s%i ++ s%i;", 19)
              + each("const string t%i = s19 ++ s19;", count))


def table(size: int) -> Input:
    return p4(body="t.apply();", local=f"""action set(bit<32> b) {{ h.h.b = b; }}
        table t {{ key = {{ h.h.a : exact; }} actions = {{ set; }} size = {size}; }}""")


def constant_entries(count: int) -> Input:
    return p4(body="t.apply();", local=f"""action set(bit<32> b) {{ h.h.b = b; }}
        table t {{ key = {{ h.h.a : exact; }} actions = {{ set; }}
                   const entries = {{ {each("%i: set(1);", count)} }} }}""")


def many_tables(count: int) -> Input:
    """Each lists seven actions."""
    listed = f"key = {{ h.h.a : exact; }} actions = {{ NoAction; {each('a%i;', 6, ' ')} }}"
    return p4(local=each("action a%i() {}", 6) + each(f"table t%i {{ {listed} }}", count),
              body=each("t%i.apply();", count))


def ranges(keys: int) -> Input:
    """Each range takes 16 masks."""
    selected = each("p.lookahead<bit<256>>()[%i * 9 + 8:%i * 9]", keys, ",")
    return p4(parse=f"transition select({selected}) {{ ({each('1..510', keys, ',')}): accept; }}")


P4_16 = [
    nesting("P4-16", "brackets", lambda n: p4(body=f"h.h.a = {nest('(', 'h.h.b', ')', n)};"), 2000),
    nesting("P4-16", "a sum", lambda n: p4(body="h.h.a = h.h.b" + " + h.h.a" * n + ";")),
    nesting("P4-16", "blocks", lambda n: p4(body=nest("{", "h.h.a = 1;", "}", n))),
    nesting("P4-16", "branches", lambda n: p4(body=each("if (h.h.b != %i)", n) + "h.h.a = 1;")),
    nesting("P4-16", "`else if`",
            lambda n: p4(body=each("if (h.h.b == %i) h.h.a = %j; else", n) + ";")),
    Limit("P4-16: width", lambda n: p4(body=f"bit<{n}> w = (bit<{n}>)h.h.a;"
                                            "h.h.b = (bit<32>)((w - 1) >> 60000);"),
          "a width must be from 0 to 65536", at(65_536, 1 << 40)),
    Limit("P4-16: a shifted constant", lambda n: p4(f"const int c = 1 << {n};"),
          "limit of 65536 bits", (65_535, 65_537, 1 << 31)),
    Limit("P4-16: a squared constant",
          lambda n: p4("const int c0 = 3;" + each("const int c%j = c%i * c%i;", n)),
          "limit of 65536 bits", (15, 16, 100)),
    Limit("P4-16: digits", lambda n: p4(f"const int c = {'9' * n};"),
          "limit of 65536 bits", (19_728, 19_729, 65_536, 100 * MIB)),
    Limit("P4-16: an array", lambda n: p4(f"typedef h_t[{n}] t;"), "must be from 0 to 65536",
          at(65_536, 1 << 40)),
    Limit("P4-16: scalars",
          lambda n: p4("struct s0 { bit a; }" + each("struct s%j { s%i a; s%i b; }", n)),
          "limit of 1048576 scalars", (19, 21, 100)),
    Limit("P4-16: nesting of types",
          lambda n: p4("struct s0 { bit a; }" + each("struct s%j { s%i a; }", n), f"s{n} v;"),
          "deeper than the limit of 256", (254, 256, 100_000)),
    Limit("P4-16: a string",
          lambda n: p4('const string s0 = "x";' + each("const string s%j = s%i ++ s%i;", n)),
          "limit of 1048576 bytes", at(20, 100)),
    Limit("P4-16: a name", lambda n: p4(local=f'@name("{"x" * n}") action a() {{}}', body="a();"),
          "limit of 4096 bytes", (4090, 4097, MIB)),
    Limit("P4-16: uses of a large constant",
          lambda n: p4(doubling_constants(14) + "void f(in s14 x) {}", "f(c14);" * n),
          "limit of 1048576 expressions", (2, 300, 100_000)),
    Limit("P4-16: comparisons of a large constant",
          lambda n: p4(doubling_constants(18) + each("const bool b%i = c18 == c18;", n)),
          "limit of 1048576 expressions", (10, 20, 100_000)),
    Limit("P4-16: sizes of a large type",
          lambda n: p4(doubling_constants(18) + each("const int b%i = s18.minSizeInBits();", n)),
          "limit of 1048576 expressions", (10, 40, 100_000)),
    Limit("P4-16: instances of a long type",
          lambda n: doubling_controls(n, f"tuple<{each('bit', 10_000, ',')}> v;"),
          "limit of 1048576 expressions", (2, 7, 100)),
    Limit("P4-16: instances of a long number",
          lambda n: doubling_controls(n, f"h.h.a = {'0' * 1_000_000};"),
          "limit of 1048576 expressions", (2, 8, 100)),
    Limit("P4-16: parameters", lambda n: p4(f"extern void f({each('in bit p%i', n, ',')});"),
          "limit of 1024 parameters", at(1024, 300_000)),
    Limit("P4-16: overloads", lambda n: p4(each("extern void f(in bit p%i);", n)),
          "limit of 1048576 expressions", (500, 1100, 100_000)),
    Limit("P4-16: annotations", lambda n: p4(local=each("@a%i", n) + " action a() {}", body="a();"),
          "limit of 1048576 expressions", (100_000, 132_000, 900_000)),
    Limit("P4-16: instances", lambda n: p4("extern X { X(); }", local=each("X() x%i[1000];", n)),
          "limit of 100000 instances", (0, 100, 10_000)),
    Limit("P4-16: doubling instances", doubling_controls, "limit of 1048576 expressions",
          (12, 15, 100)),
    Limit("P4-16: instantiated code", lambda n: doubling_controls(n, "h.h.a = h.h.b;" * 100),
          "limit of 1048576 expressions", (8, 11, 15)),
    Limit("P4-16: constant entries", constant_entries, "limit of 1048576 expressions",
          (100_000, 105_000, 280_000)),
    Limit("P4-16: wide constants",
          lambda n: p4("const int c = 1 << 65000;" + each("const int c%i = c / (c / 3 + %j);", n)),
          "limit of 1048576 expressions", (25, 100, 100_000)),
    Limit("P4-16: long strings", long_strings, "limit of 1048576 expressions", (20, 100, 100_000)),
    Limit("P4: fields", lambda n: p4(body=f"bit[2][{n}] v; v[0][0] = 1;"),
          "limit of 65536 fields", (16_384, 32_769, 65_536)),
    Limit("P4: bits", lambda n: p4(body=f"bit<65536>[{n}] v; v[0] = 1;"),
          "or 4194304 bits", at(64, 65_536)),
    Limit("P4: inlined calls", doubling_functions, "limit of 1048576 operations", (12, 17, 100)),
    Limit("P4: nested loops",
          lambda n: p4(body=each("for (bit<8> i%i in 0..15)", n) + "h.h.a = h.h.a + h.h.b;"),
          "limit of 1048576 operations", (3, 5, 100)),
    Limit("P4: wide operations",
          lambda n: p4(body=f"bit<65536> w = 3; for (bit<32> i = 0; i < {n}; i = i + 1)"
                            "w = w * w + 1; h.h.a = (bit<32>)w;"),
          "limit of 1048576 operations", (25, 100, 30_000)),
    Limit("P4: nesting of calls",
          lambda n: p4("void f0(inout bit<32> x) { x = 1; }"
                       + each("void f%j(inout bit<32> x) { f%i(x); }", n), f"f{n}(h.h.a);"),
          "deeper than the limit of 1024", (1020, 1025, 30_000)),
    Limit("P4: iterations",
          lambda n: p4(body=f"for (bit<64> i = 0; i < {n}; i = i + 1) h.h.a = (bit<32>)i;"),
          "after 16384 iterations", at(16_384, 1 << 60)),
    Limit("P4: uncertain iterations",
          lambda n: p4(body=f"for (bit<32> i = 0; i < {n}; i = i + 1)"
                            "{ if (h.h.b == i) break; h.h.a = i; }"),
          "after 1024 iterations", at(1024, 1 << 30)),
    Limit("P4: cases", lambda n: p4(body=f"switch (h.h.a) {{ {each('%i: {}', n)} }}"),
          "limit of 16000 levels", at(16_000, 100_000)),
    Limit("P4: exits", lambda n: p4(body=each("if (h.h.a == %i) exit;", n)),
          "limit of 16000 levels", at(16_000, 40_000)),
    Limit("P4: masks", ranges, "more than 65536 masks", at(4, 28)),
    Limit("P4: a wide range",
          lambda n: p4(parse=f"bit<{n}> w = (bit<{n}>)h.h.a;"
                             f"transition select(w) {{ 1..((1 << {n}) - 2): accept; }}"),
          "limit of 1048576 operations", (256, 10_000, 16_000, 65_000)),
    Limit("P4: entries of a table", table, "from 0 to 4294967295", at((1 << 32) - 1, 1 << 100)),
    Limit("P4: tables and actions", many_tables, "limit of 65536 tables", (2000, 8193, 16_000)),
    Limit("steps of a pipeline",
          lambda n: p4(body=f"for (bit<16> i = 0; i < {n}; i = i + 1)"
                            "{" + "h.h.a = h.h.a + h.h.b; h.h.b = h.h.b ^ h.h.a;" * 2 + "}"),
          "limit of 32768 tables, actions", (500, 8250)),
    Limit("steps that a product becomes",
          lambda n: p4(body=f"for (bit<16> i = 0; i < {n}; i = i + 1)"
                            "h.h.a = (h.h.a * 0x55555555) ^ h.h.b;"),
          "limit of 32768 tables, actions", (100, 7000)),
]


def applied(action: str) -> str:
    return f"table t {{ actions {{ {action}; }} default_action : {action}(); }}"


P4_14 = [
    nesting("P4-14", "brackets", lambda n: p4_14(body=f"if ({nest('(', 'h.a == 1', ')', n)}) {{}}"),
            2000),
    nesting("P4-14", "a sum",
            lambda n: p4_14(f"action a() {{ modify_field(h.a, h.b{' + h.a' * n}); }}"
                            + applied("a"), "apply(t);")),
    nesting("P4-14", "branches",
            lambda n: p4_14("action a() { drop(); }" + applied("a"),
                            each("if (h.b != %i)", n) + "apply(t);")),
    Limit("P4-14: width", lambda n: p4_14(f"header_type w_t {{ fields {{ w : {n}; }} }}"
                                          "metadata w_t w;"),
          "from 1 to 16384", at(16_384, 1 << 40)),
    Limit("P4-14: digits", lambda n: p4_14(body=f"if (h.a == {'9' * n}) {{}}"),
          "at most 16384 bits", (4931, 4933, 100 * MIB)),
    Limit("P4-14: a stack", lambda n: p4_14(f"header h_t stack[{n}];"), "from 1 to 1024",
          at(1024, 1 << 40)),
    Limit("P4-14: nesting of actions",
          lambda n: p4_14("action a0() { drop(); }" + each("action a%j() { a%i(); }", n)
                          + applied(f"a{n}"), "apply(t);"),
          "at most 256 deep", (255, 257, 100_000)),
    Limit("P4-14: nesting of controls",
          lambda n: p4_14(each("control c%i { c%j(); }", n) + f"control c{n} {{}}", "c0();"),
          "at most 256 deep", (254, 257, 100_000)),
    Limit("P4-14: nesting of field lists",
          lambda n: p4_14(each("field_list l%i { l%j; }", n) + f"field_list l{n} {{ h.a; }}"),
          "at most 256 deep", (255, 257, 100_000)),
    Limit("P4-14: nodes",
          lambda n: p4_14("action a0() { add_to_field(h.a, 1); }"
                          + each("action a%j() { a%i(); a%i(); }", n) + applied(f"a{n}"),
                          "apply(t);"),
          "more than 1048576 nodes", (12, 20, 100)),
    Limit("P4-14: tables that share a profile",
          lambda n: p4_14(each("action a%i() {}", 1000)
                          + f"action_profile p {{ actions {{ {each('a%i;', 1000)} }} }}"
                          + each("table t%i { reads { h.a : exact; } action_profile : p; }", n)),
          "more than 1048576 nodes", (10, 1100, 100_000)),
    Limit("P4-14: entries of a table",
          lambda n: p4_14("action a() { drop(); }"
                          f"table t {{ reads {{ h.a : exact; }} actions {{ a; }} size : {n}; }}",
                          "apply(t);"),
          "from 0 to 4294967295", at((1 << 32) - 1, 1 << 100)),
    Limit("P4-14: cells of a register",
          lambda n: p4_14(f"register r {{ width : 32; instance_count : {n}; }}"),
          "to 4294967295", at((1 << 32) - 1, 1 << 100)),
    Limit("P4-14: wide constants",
          lambda n: p4_14("action a0() { modify_field(h.a, (1 << 16000) / ((1 << 8000) + 1)); }"
                          + each("action a%j() { a%i(); a%i(); }", n)),
          "more than 1048576 nodes", (8, 12, 100)),
]


def npl_table(size: int = 16) -> str:
    return f"""logical_table t {{ table_type : hash; minsize : {size};
        keys {{ bit[16] k; }} fields {{ bit[8] f; }}
        key_construct() {{ k = m.x; }} fields_assign() {{ m.x = f; }} }}"""


def npl_bus(fields: str) -> str:
    return f"struct w_t {{ fields {{ {fields} }} }} bus w_t w;"


NPL = [
    nesting("NPL", "brackets", lambda n: npl(body=f"m.x = {nest('(', 'm.x', ')', n)};"), 2000),
    nesting("NPL", "a sum", lambda n: npl(body="m.x = m.x" + " + pkt.g.h.b" * n + ";")),
    nesting("NPL", "branches", lambda n: npl(body=each("if (m.x != %i)", n) + "m.x = 0;")),
    nesting("NPL", "calls", lambda n: npl("function f0() { m.x = 1; }"
                                          + each("function f%j() { f%i(); }", n), f"f{n}();"),
            far=30_000),
    nesting("NPL", "cases",
            lambda n: npl(body=f"switch (m.x) {{ {each('%i : m.x = %j;', min(n, 20_000))} }}")),
    Limit("NPL: a field", lambda n: npl(npl_bus(f"bit[{n}] f;"), "w.f = m.x; m.x = w.f[15:0];"),
          "from 1 to 65536", at(65_536, 1 << 40)),
    Limit("NPL: a struct", lambda n: npl(npl_bus(each("bit[65536] f%i;", n))),
          "at most 1048576 bits", at(16, 100_000)),
    Limit("NPL: nesting of structs",
          lambda n: npl(each("struct s%i { fields { s%j a; } }", n)
                        + f"struct s{n} {{ fields {{ bit a; }} }} bus s0 b;"),
          "limit of 64 levels", (63, 65, 20_000)),
    Limit("NPL: doubling structs",
          lambda n: npl("struct s0 { fields { bit a; } }"
                        + each("struct s%j { fields { s%i a; s%i b; } }", n) + f"bus s{n} b;"),
          "at most 1048576 bits", at(20, 60)),
    Limit("NPL: an array", lambda n: npl(npl_bus(f"h_t e[{n}];"), "m.x = w.e[m.x].a;"),
          "from 1 to 4096", at(4096, 1 << 40)),
    Limit("NPL: members", lambda n: npl(each("struct s%i { fields { h_t e[4096]; } }", n)),
          "limit of 150000 operations", (15, 19, 100_000)),
    Limit("NPL: choices",
          lambda n: npl("struct row_t { fields { h_t e[64]; } }" + npl_bus(f"row_t r[{n}];"),
                        "m.x = w.r[m.x].e[m.x].a;"),
          "at most 4096 elements", at(64, 1024)),
    Limit("NPL: operations",
          lambda n: npl(npl_bus("h_t e[256];"), "m.x = w.e[m.x].a;" * n),
          "limit of 150000 operations", (16, 125, 100_000)),
    Limit("NPL: wide constants",
          lambda n: npl(body="m.x = (1 << 30000) / ((1 << 29999) + 1);" * n),
          "limit of 150000 operations", (30, 100, 90_000)),
    Limit("NPL: statements",
          lambda n: npl("function f0() { m.x = m.x + 1; }"
                        + each("function f%j() { f%i(); f%i(); }", n), f"f{n}();"),
          "limit of 500000 operations", (14, 17, 100)),
    Limit("NPL: parser calls", lambda n: npl(program="parse_continue(rest);" * (n - 1)),
          "more often than the limit of 64", at(64, 100_000)),
    Limit("NPL: a lookup", lambda n: npl(npl_table(), f"t.lookup({n});"), "from 0 to 255",
          at(255, 1 << 40)),
    Limit("NPL: a code", lambda n: npl(body=f"packet_drop(m.x[0:0], {n}, 1);"),
          "a code only 16", at(65_535, 1 << 40)),
    Limit("NPL: entries of a table", lambda n: npl(npl_table(n), "t.lookup(0);"),
          "from 0 to 268435456", at(1 << 28, 1 << 40)),
    Limit("NPL: rules",
          lambda n: npl("dynamic_table d { rule(in list a); set(out list b); }"
                        f"@NPL_PRAGMA(d, size: {n});", program="d.rule({m.x}); d.set({m.x});"),
          "from 1 to 1048576", at(MIB, 1 << 40)),
]


def simulate(flags: str, files: Mapping[str, str | bytes], program: Input = p4()) -> Input:
    return Input("braid-sim main.braid " + flags, {**program.files, **files},
                 preparation=program.command)


def commands(text: str) -> Input:
    return simulate("--commands main.txt", {"main.txt": text})


def config(states: int) -> Input:
    """Its ingress comes in parts, each with one empty parser state."""
    if states == 0:
        return commands("")
    message = b"\x2a\x02\x22\x00" * states
    frame = b"BRAIDCFG" + struct.pack("<2I", len(message), zlib.crc32(message))
    return Input("braid-sim main.braid", {"main.braid": frame + message})


def pcap(size: int) -> bytes:
    """One packet, of which at most 2 MiB are there."""
    return (struct.pack("<IHHIIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)
            + struct.pack("<4I", 0, 0, size, size) + bytes(min(size, 2 * MIB)))


def pcapng(size: int) -> bytes:
    """A section with a block of an unknown type, of which at most 32 MiB are there."""
    return (struct.pack("<3I2HqI", 0x0A0D0D0A, 28, 0x1A2B3C4D, 1, 0, -1, 28)
            + struct.pack("<2I", 99, size) + bytes(min(size, 32 * MIB) - 12)
            + struct.pack("<I", size))


def scripts(depth: int, times: int) -> Input:
    files = {f"{i + 1}.txt": f"rcload {i}.txt\n" * times for i in range(depth)}
    return simulate(f"--commands {depth}.txt", {**files, "0.txt": "wait 0"})


def network(switches: int, links: list[list[str]], program: Input = p4(),
            entries: str = "") -> Input:
    topology = {"hosts": {"h": {}}, "links": [["h", "s0-p9"], *links],
                "switches": {f"s{i}": {"cli_input": "main.txt"} for i in range(switches)}}
    return simulate("--topology net.json --in h@in.pcap",
                    {"net.json": json.dumps(topology), "in.pcap": pcap(60), "main.txt": entries},
                    program)


def deep_ir(depth: int) -> Input:
    """The depth is in an attribute of the module."""
    return Input("braid-sim main.mlir", {
        **p4().files, "start": f"module attributes {{braid.x = {nest('[', '', ']', depth)}}} {{"},
        preparation="(cat start; braidc main.p4 --emit pipe | tail -n +2) > main.mlir")


def ring(hops: int, forward: str) -> Input:
    """Two switches pass a packet to and fro, by one link or by two."""
    program = p4(body=f"h.h.a = h.h.a + 1; if (h.h.a <= {hops}) {forward}")
    return network(2, [["s0-p1", "s1-p1"], ["s0-p2", "s1-p2"]], program, FLOOD)


def flood(rounds: int, ports: int, size: int) -> Input:
    """In each round, each copy goes to all the ports. `rmt-xl` has the largest buffer."""
    program = p4(body="s.mcast_grp = 1;", egress=f"h.h.a = h.h.a + 1; if (h.h.a < {rounds})"
                                                 "recirculate_preserving_field_list(0);")
    group = f"mc_mgrp_create 1; mc_node_create 0 {each('%j', ports, ' ')}; mc_node_associate 1 0"
    return simulate("--commands main.txt --in 0@in.pcap --stats -",
                    {"in.pcap": pcap(size), "main.txt": group},
                    Input(program.command + " --target rmt-xl", program.files))


SIMULATOR = [
    Limit("a packet", lambda n: simulate("--in 0@in.pcap", {"in.pcap": pcap(n)}),
          "limit of 1048576", at(MIB, (1 << 32) - 1)),
    Limit("a config in memory", config, "limit of 512 MiB in memory", (0, 4_000_000, 60_000_000)),
    Limit("a pcapng block", lambda n: simulate("--in 0@in.pcapng", {"in.pcapng": pcapng(n)}),
          "past the limit of 16777216", (16 * MIB, 16 * MIB + 4, 1 << 31)),
    Limit("a packet that grows",
          lambda n: simulate("--in 0@in.pcap --stats -", {"in.pcap": pcap(n)},
                             p4(body="h.added.setValid();")),
          '"too_long": 1', at(MIB - 8), status=0),
    Limit("trips",
          lambda n: simulate("--in 0@in.pcap --stats -", {"in.pcap": pcap(60)},
                             p4(egress=f"h.h.a = h.h.a + 1; if (h.h.a < {n})"
                                       "recirculate_preserving_field_list(0);")),
          '"trip_limit": 1', at(2048, 1 << 31), status=0),
    Limit("trips of all copies", lambda n: flood(n, 2, 60), " trip_limit)", (8, 100, 1 << 31),
          status=0),
    Limit("trips of many copies", lambda n: flood(n, 64, 60), " trip_limit)", (2, 4, 1 << 31),
          status=0),
    Limit("trips of large copies", lambda n: flood(n, 2, MIB), " trip_limit)", (4, 100, 1 << 31),
          status=0),
    Limit("a time", lambda n: commands(f"wait {n}"), "limit of 1152921504606846976 cycles",
          at(1 << 60, 1 << 63)),
    Limit("nesting of commands", lambda n: scripts(n, 1), "deeper than the limit of 16", at(15)),
    Limit("commands of a line", lambda n: commands(f"""for i=1,{n} 'for j=1,1024 "wait 0"'"""),
          "limit of 8388608 commands", (8000, 8192, 8_000_000)),
    Limit("commands of files", lambda n: scripts(n, 8), "limit of 65536 files", at(6, 15)),
    Limit("waiting commands", lambda n: commands(f"for i=1,{n} 'at 1000 crc_gen_en 0'"),
          "limit of 1048576 commands", at(MIB, 8_000_000)),
    Limit("nesting of JSON",
          lambda n: simulate("--entries main.json",
                             {"main.json": '{"target": ' + nest("[", "", "]", n - 1) + "}"}),
          "deeper than the limit of 64", at(64, 10_000_000)),
    Limit("nesting of interpreted IR", deep_ir, "limit of 1024 levels", (1000, 1025, 10_000_000)),
    Limit("switches", lambda n: network(n, []), "4096 switches", at(4096, 1_000_000)),
    Limit("links crossed", lambda n: ring(n, "s.egress_spec = 1;"), "limit of 1000 links",
          at(1000, 1 << 30)),
    Limit("links that copies cross", lambda n: ring(n, "s.mcast_grp = 1;"),
          "limit of 262144 links", (16, 100, 900)),
]


def problem(tables: int = 1, chip: Mapping[str, object] | None = None, table: str = "",
            dependencies: int = 0, flags: str = "") -> Input:
    whole_chip = {"stages": 32, "resources": [{"name": "r", "capacity": 1 << 21}], **(chip or {})}
    dependency = '{"from":"0","to":"1","kind":1}'
    return Input("braid-place solve main.json -o out.json " + flags, {"main.json": f"""{{
        "chip": {json.dumps(whole_chip)},
        "tables": [{each('{"name":"%i"' + table + '}', tables, ',')}],
        "dependencies": [{','.join([dependency] * dependencies)}]}}"""})


def shapes(count: int, blocks: str = "%j") -> str:
    shape = f'{{"memory":"r","unit_blocks":{blocks},"unit_entries":1}}'
    return f',"entries":1,"shapes":[{each(shape, count, ",")}]'


def storage(count: int) -> str:
    return ',"storage":' + json.dumps([{"memory": "r", "unit_blocks": 1, "unit_words": 1}] * count)


PLACEMENT = [
    Limit("tables", problem, "tables are past the limit of 50000", at(50_000, 1_000_000)),
    Limit("dependencies", lambda n: problem(2, dependencies=n),
          "dependencies are past the limit of 1000000", at(1_000_000)),
    Limit("values in JSON", lambda n: problem(chip={"resources": [{}] * n}),
          "limit of 6000000 values", (0, 6_000_000, 60_000_000)),
    Limit("a binary problem in memory",
          lambda n: Input("braid-place solve main.binpb -o out.json",
                          {"main.binpb": b"\x12\x02\x10\x20" + b"\x1a\x03\x0a\x01t" * n}),
          "limit of 512 MiB in memory", (1, 4_000_000, 50_000_000)),
    Limit("stages", lambda n: problem(chip={"stages": n}), "limit of 65536", at(65_536, 1 << 31)),
    Limit("resources",
          lambda n: problem(chip={"resources": [{"name": str(i)} for i in range(n)]}),
          "resources are past the limit of 64", at(64, 1_000_000)),
    Limit("pipelines", lambda n: problem(n, table=',"pipeline":"%i"'),
          "pipelines are past the limit of 16", at(16, 50_000)),
    Limit("shapes", lambda n: problem(table=shapes(n)), "shapes are past the limit of 32",
          at(32, 1_000_000)),
    Limit("storage", lambda n: problem(table=shapes(1) + storage(n)),
          "storage are past the limit of 16", at(16, 1_000_000)),
    Limit("blocks in a unit", lambda n: problem(table=shapes(1, str(n))), "limit of 1048576",
          at(MIB, 1 << 31)),
    Limit("a delay", lambda n: problem(chip={"delays": {"match": n}}), "limit of 1000",
          at(1000, 1 << 31)),
    Limit("nesting of a problem",
          lambda n: Input("braid-place solve main.json", {"main.json": '{"model": "jose-rmt",'
                          f'"tables": [], "dependencies": [], "x": {nest("[", "", "]", n - 1)}}}'}),
          "deeper than the limit of 64", at(64, 10_000_000)),
    Limit("size for `ilp`",
          lambda n: problem(n, {"stages": n, "resources": [{"name": "r", "capacity": 3}]},
                            ',"demands":[{"resource":"r","amount":2}]', flags="--placer ilp"),
          "past its limit of 1000000", (10, 1001, 50_000)),
]

LIMITS = SOURCE_TEXT + P4_16 + P4_14 + NPL + SIMULATOR + PLACEMENT
