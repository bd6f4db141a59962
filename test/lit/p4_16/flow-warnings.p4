// Reads that are undefined on every path are reported. Guarded reads never are.

// RUN: %verify %s

#include <core.p4>

header h_t { bit<8> a; bit<8> b; }
struct headers { h_t one; h_t two; h_t[2] stack; }
extern void use(in bit<8> x);
extern void fill(out bit<8> x);
extern void bump(inout bit<8> x);
extern void sum(in bool condition, in bit<8> x);

void variables(in bool c) {
    bit<8> never;
    use(never); // warning: `never` is read before it has a value [uninitialized-use]
    use(never);
    bit<8> sometimes;
    if (c) sometimes = 1;
    if (c) use(sometimes);
    bit<8> filled;
    fill(filled);
    use(filled);
    bit<8> bumped;
    bump(bumped); // warning: `bumped` is read before it has a value
    bit<8> elsewhere;
    if (c) { elsewhere = 1; return; }
    use(elsewhere); // warning: `elsewhere` is read before
    bit<8> dead;
    if (false) use(dead);
}

void loops(in bit<8> n) {
    bit<8> previous;
    bit<8> never;
    for (bit<8> i in 0 .. 3) {
        if (i > 0) use(previous);
        previous = n;
        use(never); // warning: `never` is read before
    }
    use(previous);
}

void outputs(out bit<8> set,
             out bit<8> unset) { // warning: `out` parameter `unset` is never given a value
    set = 1;
}

void validity(inout headers given) {
    h_t local;
    use(local.a); // warning: `local.a` is read while `local` is invalid [invalid-header]
    h_t fresh;
    fresh.setValid();
    fresh.a = 1;
    use(fresh.a);
    use(fresh.b); // warning: `fresh.b` is read before it has a value
    use(given.one.a);
    given.one.setInvalid();
    use(given.one.a); // warning: while `given.one` is invalid
    given.two = {#};
    use(given.two.a); // warning: while `given.two` is invalid
    given.stack[0].setInvalid();
    use(given.stack[1].a);
    given.stack.pop_front(1);
    use(given.stack[0].a);
}

void guards() {
    h_t a; h_t b; h_t c; h_t d; h_t e;
    if (a.isValid()) use(a.a);
    if (b.isValid() && b.a == 1) use(b.b);
    bool saved = c.isValid();
    if (saved) use(c.a);
    sum(saved, d.a);
    if (!e.isValid()) return;
    use(e.a);
}

parser states(packet_in packet, out headers hdr) {
    state start {
        use(hdr.one.a); // warning: while `hdr.one` is invalid
        transition select(packet.lookahead<bit<8>>()) { 0: one; default: join; }
    }
    state one { packet.extract(hdr.one); packet.extract(hdr.stack.next); transition join; }
    state join {
        if (hdr.one.isValid()) use(hdr.one.a);
        use(hdr.stack.last.a);
        transition select(hdr.two.a) { 0: one; default: quiet; } // warning: while `hdr.two` is invalid
    }
    @noWarn("invalid_header") state quiet { h_t h; use(h.a); transition accept; }
}

control tables(inout headers hdr) {
    bit<8> chosen;
    bit<8> never;
    action choose(bit<8> x) { chosen = x; }
    action spend() {
        use(never);
        bit<8> own;
        use(own); // warning: `own` is read before
    }
    table t { key = { hdr.one.a : ternary; } actions = { choose; spend; } }
    apply {
        hdr.one.setInvalid();
        if (t.apply().hit) use(chosen);
        @noWarn("uninitialized-use") { use(never); }
        use(never); // warning: `never` is read before
    }
}
