// The mTag edge switch of "P4: Programming Protocol-Independent Packet Processors"
// (Bosshart et al., 2014), in P4-16 for the Portable Switch Architecture.
//
// Hosts hang off edge switches, which are joined by two layers of core switches. An edge switch
// delivers a frame itself if it knows the host. Otherwise it inserts an mTag: a source route of
// four bytes, one for each core switch on the way. The edge switch at the far end removes it.

#include <core.p4>
#include <psa.p4>

header ethernet_t {
    bit<48> dst_addr;
    bit<48> src_addr;
    bit<16> ethertype;
}

header vlan_t {
    bit<3>  pcp;
    bit<1>  cfi;
    bit<12> vid;
    bit<16> ethertype;
}

header mtag_t {
    bit<8>  up1;
    bit<8>  up2;
    bit<8>  down1;
    bit<8>  down2;
    bit<16> ethertype;
}

struct headers_t {
    ethernet_t ethernet;
    vlan_t     vlan;
    mtag_t     mtag;
}

// Metadata travels with a packet through the switch.
struct meta_t {
    bool ingress_error;
    bool was_mtagged;
}

struct empty_t {}

// The parser: a state machine that finds the headers.
parser MtagParser(packet_in packet, out headers_t hdr, inout meta_t meta,
                  in psa_ingress_parser_input_metadata_t istd,
                  in empty_t resubmit_meta, in empty_t recirculate_meta) {
    state start {
        meta = { false, false };
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.ethertype) {
            0x8100  : parse_vlan;
            0x9100  : parse_vlan;
            default : accept;
        }
    }
    state parse_vlan {
        packet.extract(hdr.vlan);
        transition select(hdr.vlan.ethertype) {
            0xaaaa  : parse_mtag;
            default : accept;
        }
    }
    state parse_mtag {
        packet.extract(hdr.mtag);
        transition accept;
    }
}

control MtagIngress(inout headers_t hdr, inout meta_t meta,
                    in psa_ingress_input_metadata_t istd,
                    inout psa_ingress_output_metadata_t ostd) {
    // Actions: what a table entry can do. The entry supplies the parameters.

    action pass() {}

    // PSA drops every packet that is not sent to a port.
    action fault() {
        meta.ingress_error = true;
    }

    action strip_mtag() {
        hdr.vlan.ethertype = hdr.mtag.ethertype;
        hdr.mtag.setInvalid();
        meta.was_mtagged = true;
    }

    action set_port(PortId_t port) {
        send_to_port(ostd, port);
    }

    action add_mtag(bit<8> up1, bit<8> up2, bit<8> down1, bit<8> down2, PortId_t port) {
        hdr.mtag = { up1, up2, down1, down2, hdr.vlan.ethertype };
        hdr.vlan.ethertype = 0xaaaa;
        set_port(port);
    }

    action discard() {
        ingress_drop(ostd);
    }

    // Frames from the core must have a tag, and frames from hosts must not.
    table source_check {
        key = {
            hdr.mtag.isValid() : exact;
            istd.ingress_port  : exact;
        }
        actions = { pass; strip_mtag; fault; }
        default_action = fault;
        size = 64;
    }

    // The hosts on this switch.
    table local_switching {
        key = {
            hdr.ethernet.dst_addr : exact;
            hdr.vlan.vid          : exact;
        }
        actions = { set_port; }
        size = 4096;
    }

    // The routes to hosts on other switches.
    table mtag_table {
        key = {
            hdr.ethernet.dst_addr : exact;
            hdr.vlan.vid          : exact;
        }
        actions = { add_mtag; }
        size = 20000;
    }

    // A frame needs a port, and must not go back to the core that it came from.
    table egress_check {
        key = {
            ostd.egress_port : exact;
            meta.was_mtagged : exact;
        }
        actions = { pass; discard; }
        default_action = discard;
        size = 128;
    }

    // Control flow: the order of the tables.
    apply {
        source_check.apply();
        if (!meta.ingress_error) {
            if (local_switching.apply().miss) {
                mtag_table.apply();
            }
            egress_check.apply();
        }
    }
}

// The deparser puts the valid headers back in front of the payload.
control MtagDeparser(packet_out packet, out empty_t clone_i2e_meta, out empty_t resubmit_meta,
                     out empty_t normal_meta, inout headers_t hdr, in meta_t meta,
                     in psa_ingress_output_metadata_t istd) {
    apply {
        packet.emit(hdr);
    }
}

// This switch has nothing to do on egress.

parser NoParser(packet_in packet, out empty_t hdr, inout empty_t meta,
                in psa_egress_parser_input_metadata_t istd, in empty_t normal_meta,
                in empty_t clone_i2e_meta, in empty_t clone_e2e_meta) {
    state start {
        transition accept;
    }
}

control NoEgress(inout empty_t hdr, inout empty_t meta, in psa_egress_input_metadata_t istd,
                 inout psa_egress_output_metadata_t ostd) {
    apply {}
}

control NoDeparser(packet_out packet, out empty_t clone_e2e_meta, out empty_t recirculate_meta,
                   inout empty_t hdr, in empty_t meta, in psa_egress_output_metadata_t istd,
                   in psa_egress_deparser_input_metadata_t edstd) {
    apply {}
}

IngressPipeline(MtagParser(), MtagIngress(), MtagDeparser()) ingress;
EgressPipeline(NoParser(), NoEgress(), NoDeparser()) egress;
PSA_Switch(ingress, PacketReplicationEngine(), egress, BufferingQueueingEngine()) main;
