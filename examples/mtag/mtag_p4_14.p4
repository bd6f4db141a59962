// The mTag edge switch of "P4: Programming Protocol-Independent Packet Processors"
// (Bosshart et al., 2014), in P4-14.
//
// Hosts hang off edge switches, which are joined by two layers of core switches. An edge switch
// delivers a frame itself if it knows the host. Otherwise it inserts an mTag: a source route of
// four bytes, one for each core switch on the way. The edge switch at the far end removes it.

// Headers: the fields of each protocol, with their widths in bits.

header_type ethernet_t {
    fields {
        dst_addr  : 48;
        src_addr  : 48;
        ethertype : 16;
    }
}

header_type vlan_t {
    fields {
        pcp       : 3;
        cfi       : 1;
        vid       : 12;
        ethertype : 16;
    }
}

header_type mtag_t {
    fields {
        up1       : 8;
        up2       : 8;
        down1     : 8;
        down2     : 8;
        ethertype : 16;
    }
}

// Metadata travels with a packet through the switch, and starts at zero.
header_type meta_t {
    fields {
        ingress_error : 1;
        was_mtagged   : 1;
    }
}

header ethernet_t ethernet;
header vlan_t vlan;
header mtag_t mtag;
metadata meta_t meta;

// The parser: a state machine that finds the headers. They leave in the same order.

parser start {
    extract(ethernet);
    return select(latest.ethertype) {
        0x8100, 0x9100 : parse_vlan;
        default        : ingress;
    }
}

parser parse_vlan {
    extract(vlan);
    return select(latest.ethertype) {
        0xaaaa  : parse_mtag;
        default : ingress;
    }
}

parser parse_mtag {
    extract(mtag);
    return ingress;
}

// Actions: what a table entry can do. The entry supplies the parameters.

action pass() {
}

action fault() {
    modify_field(meta.ingress_error, 1);
    drop();
}

action strip_mtag() {
    modify_field(vlan.ethertype, mtag.ethertype);
    remove_header(mtag);
    modify_field(meta.was_mtagged, 1);
}

action set_port(port) {
    modify_field(standard_metadata.egress_spec, port);
}

action add_mtag(up1, up2, down1, down2, port) {
    add_header(mtag);
    modify_field(mtag.up1, up1);
    modify_field(mtag.up2, up2);
    modify_field(mtag.down1, down1);
    modify_field(mtag.down2, down2);
    modify_field(mtag.ethertype, vlan.ethertype);
    modify_field(vlan.ethertype, 0xaaaa);
    set_port(port);
}

action discard() {
    drop();
}

// Tables: what to match, and which actions an entry may choose.

// Frames from the core must have a tag, and frames from hosts must not.
table source_check {
    reads {
        mtag                           : valid;
        standard_metadata.ingress_port : exact;
    }
    actions { pass; strip_mtag; fault; }
    default_action : fault;
    size : 64;
}

// The hosts on this switch.
table local_switching {
    reads {
        ethernet.dst_addr : exact;
        vlan.vid          : exact;
    }
    actions { set_port; }
    size : 4096;
}

// The routes to hosts on other switches.
table mtag_table {
    reads {
        ethernet.dst_addr : exact;
        vlan.vid          : exact;
    }
    actions { add_mtag; }
    size : 20000;
}

// A frame needs a port, and must not go back to the core that it came from.
table egress_check {
    reads {
        standard_metadata.egress_spec : exact;
        meta.was_mtagged              : exact;
    }
    actions { pass; discard; }
    default_action : discard;
    size : 128;
}

// Control flow: the order of the tables.

control ingress {
    apply(source_check);
    if (meta.ingress_error == 0) {
        apply(local_switching) {
            miss { apply(mtag_table); }
        }
        apply(egress_check);
    }
}
