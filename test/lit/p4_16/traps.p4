// Programs that p4c has refused, or warned about, for no fault of theirs.

// RUN: braidc %s --emit p4 --Werror | FileCheck %s

#include <v1model.p4>

header vlan_t { bit<16> tag; bit<48> address; }
struct headers { vlan_t outer; vlan_t inner; }
struct meta_t { bit<16> tag; }

// Reads that `isValid()` guards draw no warning, in a parser either.
parser P(packet_in packet, out headers hdr, inout meta_t meta, inout standard_metadata_t std) {
    state start {
        if (hdr.inner.isValid()) meta.tag = hdr.inner.tag;
        packet.extract(hdr.outer);
        // A mask on one field leaves the other to match in full.
        // CHECK: case [#p4.mask<303 : ui16, 65535 : ui16>, 1110 : ui48] -> @guarded
        transition select(hdr.outer.tag, hdr.outer.address) {
            (0x12f &&& 0xffff, 0x456): guarded;
            default: accept;
        }
    }
    state guarded { transition select(hdr.inner.isValid()) { true: inner; false: accept; } }
    state inner { meta.tag = hdr.inner.tag; transition accept; }
}

control Count(inout meta_t meta) { apply { meta.tag += 1; } }

// CHECK-LABEL: p4.control @I(
control I(inout headers hdr, inout meta_t meta, inout standard_metadata_t std) {
    Count() count;
    // `setValid` may depend on an action's data.
    // CHECK: p4.if
    // CHECK: p4.set_valid
    action push(bit<1> wanted) { if (wanted == 1) hdr.inner.setValid(); }
    // A mask of 0 is the prefix of length 0.
    // CHECK: p4.entry [#p4.mask<0 : ui16, 0 : ui16>] -> @push
    table t {
        key = { hdr.outer.tag : lpm; }
        actions = { push; }
        const entries = { 0 &&& 0: push(1); }
    }
    apply {
        // The table runs, though nothing reads its result.
        // CHECK: p4.apply @t
        @noWarn("unused") bool hit = t.apply().hit;
        // A complement has the width of its operand.
        // CHECK: p4.const 63487 : ui32
        std.packet_length = (bit<32>)(~16w0x0800);
        // One instance may be applied in two branches.
        // CHECK-COUNT-2: p4.call @I.count
        if (meta.tag == 0) count.apply(meta); else count.apply(meta);
    }
}

control E(inout headers hdr, inout meta_t meta, inout standard_metadata_t std) { apply {} }
control C(inout headers hdr, inout meta_t meta) { apply {} }
control D(packet_out packet, in headers hdr) { apply {} }
V1Switch(P(), C(), I(), E(), C(), D()) main;
