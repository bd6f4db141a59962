// Wrong parser states, keysets and uses of the packet.

// RUN: %verify %s --check --Wdisable

#include <core.p4>

header h_t { bit<8> a; }
header var_t { varbit<8> v; }
header two_t { varbit<8> v; varbit<8> w; }

parser NoStart() { state begin { transition accept; } } // error: has no `start` state

parser P(packet_in packet, out h_t h, out h_t[2] stack, out var_t v, out two_t two) {
    value_set<h_t>(4) headers; // error: a value set cannot hold `h_t`
    value_set<bit<16>>(4) words;
    state start {
        packet.extract(stack); // error: `extract` takes a header, not `h_t[2]`; extract into its `next`
        packet.extract(v); // error: has a `varbit` field, so `extract` needs its length
        packet.extract(h, 8); // error: has no `varbit` field, so `extract` takes no length
        packet.extract(two, 8); // error: has two `varbit` fields, so it cannot be extracted
        packet.extract(stack.last); // error: only `next` can be written
        v = packet.lookahead<var_t>(); // error: `lookahead` needs a type of fixed size
        return; // error: a parser cannot `return`; use `transition accept`
        switch (h.a) {} // error: a parser state cannot use `switch`
        for (bit i in 0 .. 1) {} // error: a parser state cannot use `for`
        transition selekt; // error: state `selekt` is not declared; did you mean `selects`?
    }
    state selects {
        transition select(h.a) {
            (1, 2): accept; // error: the keyset has 2 elements, but the key has 1
            words: accept; // error: the value set holds `bit<16>`, which is not what the `select` is on
            h.a &&& 1: accept; // error: each side of `&&&` must be known at compile time
            true: accept; // error: expected `bit<8>`, found `bool`
        }
    }
    state truth { transition select(h.isValid()) { true .. false: accept; } } // error: `..` is not defined on `bool`
    state whole { transition select(h) { default: accept; } } // error: cannot select on `h_t`
    state whole { transition accept; } // error: state `whole` is declared twice
    state accept { transition reject; } // error: `accept` is built in, and cannot be declared
}
