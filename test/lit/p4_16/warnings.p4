// Warnings about declarations and expressions, and the flags that control them.

// RUN: %verify %s
// RUN: braidc %s --check --Wdisable 2>&1 | count 0
// RUN: %exits 1 braidc %s --check --Werror --Wdisable=unused 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STRICT --implicit-check-not='[unused]' --implicit-check-not='{{: warning: }}'
// RUN: %exits 1 braidc %s --check --Wdisable --Werror=duplicate_priorities 2>&1 \
// RUN:   | FileCheck %s --check-prefix=ONE --implicit-check-not='{{: (error|warning): }}'
// STRICT: error: `mark_to_drop` is deprecated
// ONE: error: an earlier entry also has the priority 5 [duplicate-priorities]

#include <v1model.p4>

header h_t { bit<8> a; }
header two_t { varbit<8> a; varbit<8> b; } // warning: a second `varbit` field cannot be extracted
// warning: type `two_t` is never used
const bit<8> SPARE = 1; // warning: constant `SPARE` is never used
@controller_header("packet_in") header punt_t {}
struct headers { h_t h; }
struct meta_t {}

void twin(in bit<8> x) {} // warning: function `twin` is never used
@noWarn("unused") void twin(in bit<8> x) {} // warning: no call can tell this `twin` from an earlier one
package Pair(bit<8> a);
package Pair(bit<8> a, bit<8> b); // warning: does not allow a second form of `Pair`

parser P(packet_in packet, out headers hdr, inout meta_t meta, inout standard_metadata_t std) {
    value_set<bit<8>>(4) idle; // warning: value set `idle` is never used [unused]
    state start {
        packet.extract(hdr.h);
        transition select(hdr.h.a) {
            9 .. 3: accept; // warning: the range is empty
            default: stuck;
            1: accept; // warning: follows one that matches everything [unreachable]
        }
    }
    state stuck {} // warning: state `stuck` has no transition, so it rejects the packet
    state lost { transition accept; } // warning: no transition leads to state `lost`
}

control Spare() { apply {} } // warning: control `Spare` is never used
control Helper() { apply {} }

control I(inout headers hdr, inout meta_t meta, inout standard_metadata_t std) {
    Helper() helper; // warning: instance `helper` is never used
    counter(1, CounterType.packets) tally; // warning: instance `tally` is never used
    const bit<8> limit = 1; // warning: constant `limit` is never used
    action idle() {} // warning: action `idle` is never used
    @noWarn("unused") action kept() {}
    table forgotten { actions = { NoAction; } } // warning: table `forgotten` is never used
    table t {
        key = { hdr.h.a : ternary; }
        actions = { NoAction; }
        entries = {
            priority = 5: 1: NoAction;
            priority = 5: 2: NoAction; // warning: also has the priority 5
            priority = 9: 3: NoAction; // warning: wins over the one before it
        }
    }
    apply {
        t.apply();
        bit<8> spare; // warning: variable `spare` is never used
        bit<8> x = 256; // warning: 256 does not fit in `bit<8>`, and becomes 0 [mismatch]
        {
            bit<8> x = 1; // warning: `x` hides an outer declaration [shadow]
            hdr.h.a = x << 8; // warning: loses every bit [overflow]
        }
        tuple<int> loose = { x }; // warning: does not allow an `int` in a tuple
        switch (loose[0]) { 1: } // warning: the last label of the `switch` has no body
        mark_to_drop(); // warning: deprecated: use `mark_to_drop(standard_metadata)` [deprecated]
        clone3(CloneType.I2E, 1, meta); // warning: use `clone_preserving_field_list`
        resubmit(meta); // warning: use `resubmit_preserving_field_list`
        recirculate(meta); // warning: use `recirculate_preserving_field_list`
    }
}

control E(inout headers hdr, inout meta_t meta, inout standard_metadata_t std) { apply {} }
control C(inout headers hdr, inout meta_t meta) { apply {} }
control D(packet_out packet, in headers hdr) { apply {} }
V1Switch(P(), C(), I(), E(), C(), D()) main;
