// A million cells are too many for a stage of `rmt`, so these lie in banks.
// RUN: %packets %s %S/Inputs/large-state.stf --target rmt
// RUN: braidc %s --emit placed -o %t.mlir && FileCheck %s < %t.mlir
// RUN: braid-sim %t.mlir --stf %S/Inputs/large-state.stf
// CHECK-DAG: pipe.step "In.totals/bank0"
// CHECK-DAG: pipe.step "In.totals/bank3"
// CHECK-DAG: pipe.step "In.seen/bank1"

// The loader proves that an instruction reaches only the bank that its stage holds.
// RUN: braidc %s -o %t.braid
// RUN: %python %S/Inputs/edit_config.py %root %t.braid %t.wrong.braid In.totals/bank3 \
// RUN:   'number: 3' 'number: 2'
// RUN: %exits 1 braid-sim %t.wrong.braid 2>&1 | FileCheck %s --check-prefix=WRONG
// WRONG: an index can leave its bank

#include <core.p4>
#include <v1model.p4>

header tag_t { bit<32> index; bit<32> value; }
struct headers_t { tag_t tag; }
struct metadata_t {}

parser Parse(packet_in packet, out headers_t hdr, inout metadata_t meta,
             inout standard_metadata_t standard) {
    state start { packet.extract(hdr.tag); transition accept; }
}

control In(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    register<bit<32>>(1000000) totals;
    counter(200000, CounterType.packets_and_bytes) seen;
    action add(bit<32> slot) {
        bit<32> total;
        totals.read(total, hdr.tag.index);
        totals.write(hdr.tag.index, total + hdr.tag.value);
        hdr.tag.value = total;
        seen.count(slot);
    }
    table slots { key = { standard.ingress_port: exact; } actions = { add; } }
    apply { slots.apply(); }
}

control Out(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    apply {}
}
control Nothing(inout headers_t hdr, inout metadata_t meta) { apply {} }
control Deparse(packet_out packet, in headers_t hdr) { apply { packet.emit(hdr.tag); } }

V1Switch(Parse(), Nothing(), In(), Out(), Nothing(), Deparse()) main;
