// Routes on the first byte, does what the packet's flags ask, and writes into the packet what the
// traffic manager told it.

#include <core.p4>
#include <v1model.p4>

header probe_t {
    bit<8> destination;
    bit<5> flags;
    bit<3> queue;
    bit<16> depth;
    bit<32> delay;
    bit<32> time;
}

const bit<5> CLONE = 1;
const bit<5> RECIRCULATE = 2;
const bit<5> DROP_IN_EGRESS = 4;

struct headers_t { probe_t probe; }
struct metadata_t {}

parser Parse(packet_in packet, out headers_t hdr, inout metadata_t meta,
             inout standard_metadata_t standard) {
    state start {
        packet.extract(hdr.probe);
        transition accept;
    }
}

control In(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    action forward(bit<9> port) { standard.egress_spec = port; }
    action flood(bit<16> group) { standard.mcast_grp = group; }
    action drop() { mark_to_drop(standard); }

    table route {
        key = { hdr.probe.destination: exact; }
        actions = { forward; flood; drop; }
        default_action = drop();
        size = 256;
        support_timeout = true;
    }

    apply {
        route.apply();
        standard.priority = hdr.probe.queue;
        hdr.probe.time = (bit<32>)standard.ingress_global_timestamp;
        if (hdr.probe.flags & CLONE != 0) {
            clone(CloneType.I2E, 1);
        }
    }
}

control Out(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    apply {
        hdr.probe.depth = (bit<16>)standard.enq_qdepth;
        hdr.probe.delay = standard.deq_timedelta;
        if (hdr.probe.flags & DROP_IN_EGRESS != 0) {
            mark_to_drop(standard);
        } else if (hdr.probe.flags & RECIRCULATE != 0) {
            hdr.probe.flags = 0;
            recirculate_preserving_field_list(0);
        }
    }
}

control None(inout headers_t hdr, inout metadata_t meta) { apply {} }
control Deparse(packet_out packet, in headers_t hdr) { apply { packet.emit(hdr.probe); } }

V1Switch(Parse(), None(), In(), Out(), None(), Deparse()) main;
