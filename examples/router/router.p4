// An IPv4 router with VLANs, ECMP and an ACL, in P4-16. router.npl is the same router in NPL.
//
// A frame belongs to the VLAN of its tag, or else of its port. One that is addressed to the router
// is routed into another VLAN, and any other is bridged or flooded. The ACL can refuse either.

#include <core.p4>
#include <v1model.p4>

const bit<16> TYPE_VLAN = 0x8100;
const bit<16> TYPE_IPV4 = 0x0800;

header addresses_t { bit<48> dst; bit<48> src; }
header vlan_t { bit<16> tpid; bit<4> priority; bit<12> vid; }
header ethertype_t { bit<16> value; }
header l4_ports_t { bit<16> src; bit<16> dst; }

header ipv4_t {
    bit<4>  version;
    bit<4>  words;
    bit<8>  tos;
    bit<16> length;
    bit<32> fragment;
    bit<8>  ttl;
    bit<8>  protocol;
    bit<16> checksum;
    bit<32> src;
    bit<32> dst;
}

struct headers_t {
    addresses_t mac;
    vlan_t      vlan;
    ethertype_t type;
    ipv4_t      ipv4;
    l4_ports_t  ports;
}

struct meta_t {
    bit<12> vid;
    bit<16> dst_port;
    bit<8>  hop;
    bool    is_routed;
}

parser Parse(packet_in pkt, out headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    state start {
        pkt.extract(hdr.mac);
        transition select(pkt.lookahead<bit<16>>()) {
            TYPE_VLAN : vlan;
            default   : ethertype;
        }
    }
    state vlan {
        pkt.extract(hdr.vlan);
        transition ethertype;
    }
    state ethertype {
        pkt.extract(hdr.type);
        transition select(hdr.type.value) {
            TYPE_IPV4 : ipv4;
            default   : accept;
        }
    }
    state ipv4 {
        pkt.extract(hdr.ipv4);
        transition select(hdr.ipv4.words, hdr.ipv4.protocol) {
            (5, 6)  : l4_ports;
            (5, 17) : l4_ports;
            default : accept;
        }
    }
    state l4_ports {
        pkt.extract(hdr.ports);
        meta.dst_port = hdr.ports.dst;
        transition accept;
    }
}

control Forward(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    action drop() {
        mark_to_drop(std);
        exit;
    }

    // The VLAN of a port's untagged frames.
    action set_vlan(bit<12> vid) { meta.vid = vid; }
    table ports {
        key = { std.ingress_port : exact; }
        actions = { set_vlan; }
        size = 128;
    }

    table members {
        key = { meta.vid : exact; std.ingress_port : exact; }
        actions = { NoAction; drop; }
        default_action = drop;
        size = 4096;
    }

    table acl {
        key = {
            hdr.ipv4.src      : ternary;
            hdr.ipv4.dst      : ternary;
            hdr.ipv4.protocol : ternary;
            meta.dst_port     : ternary;
        }
        actions = { NoAction; drop; }
        size = 1024;
    }

    // The known stations, the router among them. Each VLAN has a multicast group of its number.
    action bridge(bit<9> port) { std.egress_spec = port; }
    action to_router() { meta.is_routed = true; }
    action flood() { std.mcast_grp = (bit<16>)meta.vid; }
    table stations {
        key = { meta.vid : exact; hdr.mac.dst : exact; }
        actions = { bridge; to_router; flood; }
        default_action = flood;
        size = 8192;
    }

    // A route has a run of next hops, whose number is a power of two. Hop 0 is never used.
    action choose_hop(bit<8> first_hop, bit<8> hop_mask) {
        meta.hop = first_hop + ((hdr.ipv4.dst[7:0] ^ hdr.ipv4.src[7:0]) & hop_mask);
    }
    table routes {
        key = { hdr.ipv4.dst : lpm; }
        actions = { choose_hop; }
        size = 8192;
    }

    action forward(bit<9> port, bit<12> vid, bit<48> mac) {
        std.egress_spec = port;
        meta.vid = vid;
        hdr.mac.src = hdr.mac.dst;
        hdr.mac.dst = mac;
        hdr.ipv4.ttl = hdr.ipv4.ttl - 1;
    }
    table next_hops {
        key = { meta.hop : exact; }
        actions = { forward; drop; }
        default_action = drop;
        size = 256;
    }

    apply {
        if (!hdr.type.isValid()) drop();
        ports.apply();
        if (hdr.vlan.isValid()) meta.vid = hdr.vlan.vid;
        members.apply();
        if (hdr.ipv4.isValid()) acl.apply();
        stations.apply();
        if (meta.is_routed) {
            if (hdr.ipv4.isValid() && hdr.ipv4.words == 5 && hdr.ipv4.ttl > 1) routes.apply();
            next_hops.apply();
        }
    }
}

control Tag(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {
    table tagged {
        key = { meta.vid : exact; std.egress_port : exact; }
        actions = { NoAction; }
        size = 4096;
    }

    apply {
        if (!meta.is_routed && std.egress_port == std.ingress_port) mark_to_drop(std);
        if (tagged.apply().miss) {
            hdr.vlan.setInvalid();
        } else if (hdr.vlan.isValid()) {
            hdr.vlan.vid = meta.vid;
        } else {
            hdr.vlan = {TYPE_VLAN, 0, meta.vid};
        }
    }
}

control Verify(inout headers_t hdr, inout meta_t meta) { apply {} }

control Update(inout headers_t hdr, inout meta_t meta) {
    apply {
        update_checksum(meta.is_routed,
                        {hdr.ipv4.version, hdr.ipv4.words, hdr.ipv4.tos, hdr.ipv4.length,
                         hdr.ipv4.fragment, hdr.ipv4.ttl, hdr.ipv4.protocol, hdr.ipv4.src,
                         hdr.ipv4.dst},
                        hdr.ipv4.checksum, HashAlgorithm.csum16);
    }
}

control Deparse(packet_out pkt, in headers_t hdr) { apply { pkt.emit(hdr); } }

V1Switch(Parse(), Verify(), Forward(), Tag(), Update(), Deparse()) main;
