// Every kind of object, under names that C++ cannot take as they are.

#include <core.p4>
#include <v1model.p4>

header data_t { bit<8> class; bit<8> errno; bit<72> wide; }
struct headers_t { data_t data; }
struct metadata_t {}

parser Parse(packet_in packet, out headers_t hdr, inout metadata_t meta,
             inout standard_metadata_t standard) {
    value_set<bit<8>>(2) operator;
    state start {
        packet.extract(hdr.data);
        transition select(hdr.data.class) { operator: rewrite; default: accept; }
    }
    state rewrite {
        hdr.data.errno = 0xee;
        transition accept;
    }
}

control In(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    counter(2, CounterType.packets) new;
    meter(2, MeterType.packets) long;
    register<bit<72>>(2) static;

    action delete(bit<9> goto) { standard.egress_spec = goto; }
    action Key(bit<9> Key) { standard.egress_spec = Key; }

    @name("9 \"lives\"; */ #error")
    table odd {
        key = { hdr.data.class: ternary; hdr.data.errno: range; hdr.data.wide: lpm; }
        actions = { delete; NoAction; }
    }
    table tables {
        key = { hdr.data.isValid(): exact; }
        actions = { Key; NoAction; }
        implementation = action_profile(4);
    }

    apply {
        odd.apply();
        tables.apply();
        new.count(1);
        if (hdr.data.class == 0xff) {
            long.execute_meter(0, hdr.data.errno);
            static.read(hdr.data.wide, 1);
        }
    }
}

control Out(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t standard) {
    apply {}
}
control None(inout headers_t hdr, inout metadata_t meta) { apply {} }
control Deparse(packet_out packet, in headers_t hdr) { apply { packet.emit(hdr.data); } }

V1Switch(Parse(), None(), In(), Out(), None(), Deparse()) main;
