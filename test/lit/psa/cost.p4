// A path that a program does not use is not built, and a checksum that is fed in a row is one hash
// in the deparser. A send carries the fields that its metadata is copied from.
// So this router needs one stage.

// RUN: braidc %s -I %root/test/e2e/psa/Inputs --emit pipe -O0 \
// RUN:   | FileCheck %s --implicit-check-not=pipe.send --implicit-check-not=pipe.hash
// RUN: braidc %s -I %root/test/e2e/psa/Inputs -o %t.braid --report %t.json
// RUN: FileCheck %s --check-prefix=REPORT < %t.json
// REPORT: "stages": 1,

header h_t { bit<16> a; bit<32> b; bit<16> sum; }
#include "blocks.p4"

INGRESS(I) {
    action forward(PortId_t port) { ostd.egress_port = port; ostd.drop = false; meta.a = 1; }
    table route { key = { hdr.h.b : lpm; } actions = { forward; } }
    apply { route.apply(); }
}

// CHECK: pipe.deparser ingress
// CHECK: pipe.hash csum16(%{{.*}}, %{{.*}} : i16, i32) : i16
// CHECK: pipe.send deparsed to egress port
INGRESS_DEPARSER(ID) {
    InternetChecksum() checksum;
    apply {
        checksum.add(hdr.h.a);
        checksum.add(hdr.h.b);
        hdr.h.sum = checksum.get();
        if (psa_normal(istd)) normal_meta = meta;
        packet.emit(hdr);
    }
}

EGRESS_PARSER(EP) { state start { meta = normal_meta; packet.extract(hdr.h); transition accept; } }
EGRESS(E) { apply { hdr.h.a = meta.a; } }

// Software can always choose the recirculation port.
// CHECK: pipe.deparser egress
// CHECK: pipe.send deparsed to ingress port
// CHECK: pipe.send deparsed to wire direct
SWITCH(Parse, I, ID, EP, E, Finish)
