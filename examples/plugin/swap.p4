// Sends each packet to port 1 with its first four bytes reversed, by an extern of its own.

#include <core.p4>
#include <v1model.p4>

extern bit<32> swap_bytes(in bit<32> value);

header word_t { bit<32> value; }
struct headers_t { word_t word; }
struct metadata_t {}

parser Parse(packet_in packet, out headers_t hdr, inout metadata_t meta,
             inout standard_metadata_t standard) {
    state start {
        packet.extract(hdr.word);
        transition accept;
    }
}

control Swap(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    action drop() { mark_to_drop(standard); }
    table blocked {
        key = { hdr.word.value : exact; }
        actions = { drop; NoAction; }
        size = 1000000;
    }
    apply {
        hdr.word.value = swap_bytes(hdr.word.value);
        standard.egress_spec = 1;
        blocked.apply();
    }
}

control Pass(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    apply {}
}
control Checksums(inout headers_t hdr, inout metadata_t meta) { apply {} }
control Deparse(packet_out packet, in headers_t hdr) { apply { packet.emit(hdr.word); } }

V1Switch(Parse(), Checksums(), Swap(), Pass(), Checksums(), Deparse()) main;
