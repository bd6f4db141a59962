// Each kind of PSA object, in each format.

// RUN: braidc %s -I %root/test/e2e/psa/Inputs --emit p4 -o %t.mlir \
// RUN:   --p4runtime-files %t.txtpb,%t.json,%t.bin
// RUN: tr -s ' \n' ' ' < %t.txtpb | FileCheck %s
// RUN: FileCheck %s --check-prefix=JSON < %t.json
// RUN: protoc -I %root --decode=p4.config.v1.P4Info %root/targets/p4info/p4info.proto < %t.bin \
// RUN:   | tr -s ' \n' ' ' | FileCheck %s
// RUN: not braidc %s -I %root/test/e2e/psa/Inputs --emit p4 --p4runtime-files %t.xml 2>&1 \
// RUN:   | FileCheck %s --check-prefix=ENDING
// ENDING: error: {{.*}}.txtpb

// JSON: "pkgInfo": {
// JSON: "arch": "psa"
// JSON: "id": 37375156,
// JSON: "matchType": "LPM"

// CHECK: pkg_info { arch: "psa" }

header h_t { bit<32> address; }
#include "blocks.p4"

INGRESS(MyIngress) {
    // The ids are those that p4c gives these names in the P4 tutorials.
    // CHECK: tables { preamble { id: 37375156 name: "MyIngress.ipv4_lpm" alias: "ipv4_lpm" }
    // CHECK-SAME: match_fields { id: 1 name: "hdr.h.address" bitwidth: 32 match_type: LPM }
    // CHECK-SAME: match_fields { id: 7 name: "port" bitwidth: 32 match_type: EXACT type_name { name: "PortId_t" } }
    // CHECK-SAME: action_refs { id: 21257015 annotations: "@defaultonly" scope: DEFAULT_ONLY }
    // CHECK-SAME: direct_resource_ids: [[#DIRECT:]] size: 64 idle_timeout_behavior: NOTIFY_CONTROL
    // CHECK: name: "MyIngress.groups"
    // CHECK-SAME: implementation_id: [[#SELECTOR:]]
    // CHECK: actions { preamble { id: 16777221 name: "MyIngress.forward" alias: "forward" }
    // CHECK-SAME: params { id: 1 name: "port" bitwidth: 32 type_name { name: "PortId_t" } }
    // CHECK: action_profiles { preamble { id: [[#SELECTOR]] {{.*}} with_selector: true size: 16 }
    // CHECK: counters { {{.*}} spec { unit: BOTH } size: 8 index_type_name { name: "PortId_t" } }
    // CHECK: direct_counters { preamble { id: [[#DIRECT]] {{.*}} spec { unit: BYTES } direct_table_id: 37375156 }
    // CHECK: meters { {{.*}} spec { unit: PACKETS } size: 4 }
    Counter<bit<32>, PortId_t>(8, PSA_CounterType_t.PACKETS_AND_BYTES) ports;
    DirectCounter<bit<32>>(PSA_CounterType_t.BYTES) routes;
    Meter<bit<2>>(4, PSA_MeterType_t.PACKETS) policer;
    Register<bit<12>, bit<2>>(4) seen;
    ActionSelector(PSA_HashAlgorithm_t.CRC16, 16, 8) selector;
    @id(5) action forward(PortId_t port) { send_to_port(ostd, port); }
    table ipv4_lpm {
        key = { hdr.h.address : lpm; istd.ingress_port : exact @id(7) @name("port"); }
        actions = { forward; }
        size = 64;
        psa_direct_counter = routes;
        psa_idle_timeout = PSA_IdleTimeout_t.NOTIFY_CONTROL;
    }
    table groups {
        key = { meta.a : exact; meta.b : selector; }
        actions = { forward; }
        psa_implementation = selector;
    }
    apply {
        ipv4_lpm.apply();
        groups.apply();
        ports.count(istd.ingress_port);
        policer.execute(0);
        seen.write(0, 1);
    }
}

// No code uses this header, but a controller must know it.
// CHECK: controller_packet_metadata { {{.*}} name: "packet_in"
// CHECK-SAME: metadata { id: 1 name: "reason" bitwidth: 16 }
@controller_header("packet_in") header punt_t { bit<16> reason; }

// CHECK: registers { {{.*}} type_spec { bitstring { bit { bitwidth: 12 } } } size: 4 }
// CHECK: digests { {{.*}} name: "Learn.digest" {{.*}} type_spec { struct { name: "meta_t" } } }
// CHECK: type_info { structs { key: "meta_t"
// CHECK-SAME: new_types { key: "PortId_t" value { translated_type { uri: "p4.org/psa/v1/PortId_t" sdn_bitwidth: 32 }
INGRESS_DEPARSER(Learn) {
    Digest<meta_t>() digest;
    apply { digest.pack(meta); }
}

SWITCH(Parse, MyIngress, Learn, Reparse, Pass, Finish)
