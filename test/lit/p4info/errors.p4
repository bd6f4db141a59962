// Ids that clash or do not fit, and data that P4Runtime cannot carry.

// RUN: %verify %s -I %root/test/e2e/psa/Inputs --emit p4 -o %t.mlir --p4runtime-files %t.txtpb
// RUN: not ls %t.txtpb

header h_t { bit<8> a; }
#include "blocks.p4"

INGRESS(I) {
    @id(1) action first() {}
    @id(1) action second() {} // error: the `@id` of `I.second` is already taken
    @id(0x02000001) action third() {} // error: must fit in 24 bits, or have the top byte 0x01
    action twice(@id(1) bit<8> a, @id(1) bit<8> b) {} // error: `@id(1)` is used twice here
    action zero(@id(0) bit<8> a) {} // error: an `@id` here must be from 1 to
    action whole(meta_t m) {} // error: P4Runtime cannot pass `m`
    table t { actions = { first; second; third; twice; zero; whole; } }
    apply { t.apply(); }
}
SWITCH(Parse, I, Deparse, Reparse, Pass, Finish)
