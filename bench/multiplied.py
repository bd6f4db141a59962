"""Makes programs that repeat one costly construct until they pass a limit on operations.

A limit bounds time and memory only if it counts all the work that one construct can stand for.
Others first fill a front end nearly to its own limit, so that the costs of both phases add up.
"""

from oversized import Input, Limit, applied, each, npl, npl_bus, p4, p4_14

P4_REFUSAL = "limit of 1048576 operations"
NPL_REFUSAL = "limit of 500000 operations"
STEP = "h.h.a = h.h.a + h.h.b;"


def loop(body: str, count: int) -> str:
    return f"for (bit<16> i = 0; i < {count}; i += 1) " * 2 + f"{{ {body} }}"


def looped(name: str, body: str, declarations: str = "", local: str = "",
           before: str = "") -> Limit:
    return Limit(f"P4: a loop of {name}",
                 lambda n: p4(declarations, before + loop(body, n), local), P4_REFUSAL, (1, 10_000))


def parsed(name: str, state: str, declarations: str = "") -> Limit:
    """Each parser applies the one before it twice."""
    level = """parser P%j(packet_in p, inout H h) {
        P%i() inner; state start { inner.apply(p, h); inner.apply(p, h); transition accept; } }"""
    first = f"parser P0(packet_in p, inout H h) {{ state start {{ {state} }} }}"
    return Limit(f"P4: parsers of {name}",
                 lambda n: p4(declarations + first + each(level, n),
                              parse=f"P{n}.apply(p, h); transition accept;"), P4_REFUSAL, (0, 30))


def called(name: str, body: str, declarations: str = "", before: str = "") -> Limit:
    """Each function calls the one before it twice."""
    return Limit(f"NPL: calls of {name}",
                 lambda n: npl(f"{declarations} function f0() {{ {body} }}"
                               + each("function f%j() { f%i(); f%i(); }", n), f"{before} f{n}();"),
                 NPL_REFUSAL, (0, 30))


def record(kind: str, count: int) -> str:
    return f"{kind} B {{ {each('bit<8> f%i;', count)} }}"


def table(actions: str, more: str = "") -> str:
    return f"table t {{ key = {{ h.h.a : exact; }} actions = {{ {actions} }} {more} }}"


def npl_table(fields: str = "bit f;", keys: str = "") -> str:
    return f"""logical_table t {{ table_type : hash; minsize : 4; keys {{ bit[16] k; }}
        fields {{ {fields} }} key_construct() {{ {keys} }} fields_assign() {{}} }}"""


REPEATED = [
    looped("cases", f"switch (h.h.a) {{ {each('%i: {}', 1000)} }}"),
    looped("labels", f"switch (h.h.a) {{ {each('%i:', 1000)} {{}} }}"),
    looped("actions", "t.apply();",
           local=each("action a%i() {}", 1000) + table(each("a%i;", 1000))),
    looped("action data", "t.apply();",
           local=f"action a({each('bit<8> p%i', 1000, ',')}) {{}}" + table("a;")),
    looped("arguments", f"f({each('v%i', 1000, ',')});",
           f"void f({each('inout bit p%i', 1000, ',')}) {{}}", before=each("bit v%i;", 1000)),
    looped("captures", "a(h.h.a);", local=each("bit v%i;", 5000) + "action a(inout bit<32> x) {"
           f"bool never = false; if (never) {{ {each('v%i = 1;', 5000)} }} }}"),
    looped("`out` structs", "f(v);", record("struct", 5000) + "void f(out B b) {}", before="B v;"),
    looped("copied structs", "f(v, v);", record("struct", 5000) + "void f(inout B a, inout B b) {}",
           before="B v;"),
    looped("unions", "v.f0.setValid();", f"header_union U {{ {each('h_t f%i;', 5000)} }}",
           before="U v;"),
    looped("indices", "v[h.h.a].setValid();", before="h_t[1000] v;"),
    looped("choices", f"h.h.a = h.h.b == 1 ? (never ? 32w0 {'+ h.h.a' * 2000} : 32w1) : 32w2;",
           before="bool never = false;"),
    looped("messages", f'log_msg("{"x" * 1_000_000}");'),
    looped("enum members", "v = K.e49999;", f"enum K {{ {each('e%i', 50_000, ',')} }}",
           before="K v;"),
    parsed("large headers", "B v; p.extract(v); transition accept;", record("header", 1000)),
    parsed("lookaheads", "h.h.a = (bit<32>)p.lookahead<B>().f0; transition accept;",
           record("header", 1000)),
    parsed("cases", f"transition select(h.h.a) {{ {each('%i: accept;', 1000)} }}"),
    called("sums", f"m.x = m.x {'+ pkt.g.h.a' * 1000};"),
    called("structs", f"m.x = 0 {'+ (w.all == 0)' * 20};",
           f"struct all_t {{ fields {{ {each('bit f%i;', 1000)} }} }}" + npl_bus("all_t all;")),
    called("indices", "m.x = w.e[m.x].a;", npl_bus("h_t e[1024];")),
    called("cases", f"switch (m.x) {{ {each('%i : m.x = 1;', 4000)} }}"),
    called("wide lookups", "t.lookup(0);", npl_table(each("bit f%i;", 5000))),
    called("unused keys", "t.lookup(0);",
           npl_table(keys=f"if (_LOOKUP1) {{ {'k = m.x;' * 9999} }}")),
]


def crowded(name: str, declarations: str = "", body: str = "", local: str = "",
            parse: str = "transition accept;") -> Limit:
    return Limit(f"P4-16: a loop after {name}",
                 lambda n: p4(declarations, body, local, parse, egress=loop(STEP, n)),
                 P4_REFUSAL, (1, 10_000))


def crowded_p4_14(depth: int) -> Input:
    """A long action runs, and then one that doubles at each level."""
    return p4_14("action a0() { add_to_field(h.a, h.b); }"
                 + each("action a%j() { a%i(); a%i(); }", depth) + applied(f"a{depth}")
                 + f" action long() {{ {'modify_field(h.a, h.b);' * 30_000} }}"
                 "table u { actions { long; } }", "apply(u); apply(t);")


CROWDED = [
    crowded("statements", body="h.h.a = h.h.b;" * 70_000),
    crowded("branches", body=each("if (h.h.a == %i) {}", 50_000)),
    crowded("entries", body="t.apply();", local="action set(bit<32> b) { h.h.b = b; }"
            + table("set;", f"const entries = {{ {each('%i: set(%j);', 100_000)} }}")),
    crowded("states", parse="transition s0; }" + each(
        "state s%i { transition select(h.h.a) { %i: s%j; default: accept; } }", 30_000)
        + "state s30000 { transition accept;"),
    crowded("errors", f"error {{ {each('e%i', 250_000, ',')} }}"),
    Limit("P4-14: calls after primitives", crowded_p4_14, P4_REFUSAL, (0, 16)),
    called("a step after statements", "m.x = 1;", before="m.x = pkt.g.h.a;" * 70_000),
    Limit("steps of a pipeline, in P4 branches",
          lambda n: p4(body=each("if (h.h.a == %i) h.h.a = h.h.a + h.h.b;", n)),
          "limit of 32768 tables, actions", (1000, 16_400, 21_000)),
    Limit("steps of a pipeline, in NPL branches",
          lambda n: npl(body=each("if (m.x == %i) m.x = m.x + pkt.g.h.a;", n)),
          "limit of 32768 tables, actions", (1000, 16_400, 18_000)),
]
