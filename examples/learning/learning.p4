// An Ethernet switch that leaves learning to its controller, Controller.cpp.

#include <core.p4>
#include <v1model.p4>

const bit<16> FLOOD_GROUP = 1;

header ethernet_t {
    bit<48> destination;
    bit<48> source;
    bit<16> ether_type;
}

struct headers_t {
    ethernet_t ethernet;
}

struct metadata_t {}

struct sighting {
    bit<48> address;
    bit<9> port;
}

parser Parse(packet_in packet, out headers_t hdr, inout metadata_t meta,
             inout standard_metadata_t standard) {
    state start {
        packet.extract(hdr.ethernet);
        transition accept;
    }
}

control Learn(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    action report() {
        digest<sighting>(1, { hdr.ethernet.source, standard.ingress_port });
    }

    table sources {
        key = { hdr.ethernet.source: exact; }
        actions = { NoAction; report; }
        const default_action = report();
        size = 1024;
        support_timeout = true;
    }

    action forward(bit<9> port) {
        standard.egress_spec = port;
    }

    action flood() {
        standard.mcast_grp = FLOOD_GROUP;
    }

    table destinations {
        key = { hdr.ethernet.destination: exact; }
        actions = { forward; flood; }
        const default_action = flood();
        size = 1024;
    }

    apply {
        sources.apply();
        destinations.apply();
    }
}

control Prune(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    apply {
        if (standard.egress_port == standard.ingress_port) {
            mark_to_drop(standard);
        }
    }
}

control NoChecksum(inout headers_t hdr, inout metadata_t meta) {
    apply {}
}

control Deparse(packet_out packet, in headers_t hdr) {
    apply {
        packet.emit(hdr.ethernet);
    }
}

V1Switch(Parse(), NoChecksum(), Learn(), Prune(), NoChecksum(), Deparse()) main;
