// Two tables, of which the second matches on what the first writes.
#include <core.p4>
#include <v1model.p4>

#ifndef PORTS
#define PORTS 64
#endif

header tag_t { bit<8> key; bit<8> value; }
struct headers_t { tag_t tag; }
struct metadata_t { bit<8> group; }

parser Parse(packet_in packet, out headers_t hdr, inout metadata_t meta,
             inout standard_metadata_t standard) {
    state start { packet.extract(hdr.tag); transition accept; }
}

control Forward(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    action join(bit<8> group) { meta.group = group; }
    action forward(bit<9> port) { standard.egress_spec = port; hdr.tag.value = hdr.tag.value + 1; }
    table groups { key = { hdr.tag.key: exact; } actions = { join; } }
    table ports { key = { meta.group: ternary; } actions = { forward; } size = PORTS; }
    apply {
        groups.apply();
        ports.apply();
    }
}

control Pass(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    apply {}
}
control Nothing(inout headers_t hdr, inout metadata_t meta) { apply {} }
control Deparse(packet_out packet, in headers_t hdr) { apply { packet.emit(hdr.tag); } }

V1Switch(Parse(), Nothing(), Forward(), Pass(), Nothing(), Deparse()) main;
