// In P4-14: routes on the first byte, as probe.p4 does, and changes nothing.

header_type probe_t { fields { destination : 8; } }
header probe_t probe;

header_type intrinsic_t { fields { mcast_grp : 16; } }
metadata intrinsic_t intrinsic_metadata;

parser start {
    extract(probe);
    return ingress;
}

action forward(port) { modify_field(standard_metadata.egress_spec, port); }
action flood(group) { modify_field(intrinsic_metadata.mcast_grp, group); }

table route {
    reads { probe.destination : exact; }
    actions { forward; flood; }
}

control ingress { apply(route); }
