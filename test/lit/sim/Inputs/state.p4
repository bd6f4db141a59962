// One of each object that software can reach. A packet is a kind, a key and a result.

#include <core.p4>
#include <v1model.p4>

header data_t { bit<8> kind; bit<8> key; bit<8> result; }
header extra_t { bit<8> value; }
struct headers_t { data_t data; extra_t extra; }
struct metadata_t {}
struct seen { bit<8> key; bit<9> port; }

parser Parse(packet_in packet, out headers_t hdr, inout metadata_t meta,
             inout standard_metadata_t standard) {
    value_set<bit<8>>(2) extended;
    state start {
        packet.extract(hdr.data);
        transition select(hdr.data.key) { extended: parse_extra; default: accept; }
    }
    state parse_extra {
        packet.extract(hdr.extra);
        transition accept;
    }
}

control In(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    direct_counter(CounterType.packets_and_bytes) hits;
    counter(4, CounterType.packets_and_bytes) kinds;
    meter(4, MeterType.packets) police;
    register<bit<8>>(4) cells;
    action_selector(HashAlgorithm.identity, 8, 8) paths;

    action mark(bit<8> value) { hdr.data.result = value; }
    action forward(bit<9> port) { standard.egress_spec = port; }
    action drop() { mark_to_drop(standard); }

    table plain {
        key = { hdr.data.key: exact; }
        actions = { mark; drop; NoAction; }
        counters = hits;
        size = 2;
    }
    table masked {
        key = { hdr.data.key: ternary; hdr.data.result: range; }
        actions = { forward; NoAction; }
    }
    table spread {
        key = { hdr.data.key: lpm; hdr.data.result: selector; }
        actions = { forward; NoAction; }
        implementation = paths;
    }
    table wide {
        key = { (bit<128>)hdr.extra.value: exact @name("address"); }
        actions = { mark; NoAction; }
    }

    apply {
        kinds.count((bit<32>)hdr.data.kind);
        switch (hdr.data.kind) {
            0: { plain.apply(); }
            1: { masked.apply(); }
            2: { spread.apply(); }
            3: { police.execute_meter(1, hdr.data.result); }
            4: { cells.read(hdr.data.result, (bit<32>)hdr.data.key); }
            5: { wide.apply(); }
            6: { digest<seen>(1, { hdr.data.key, standard.ingress_port }); }
            7: { standard.mcast_grp = 1; }
            8: { clone(CloneType.I2E, 1); }
            10: { hdr.data.result = (bit<8>)(bit<1>)hdr.extra.isValid(); }
        }
    }
}

control Out(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    apply {}
}
control None(inout headers_t hdr, inout metadata_t meta) { apply {} }
control Deparse(packet_out packet, in headers_t hdr) { apply { packet.emit(hdr.data); } }

V1Switch(Parse(), None(), In(), Out(), None(), Deparse()) main;
