// Programs that are odd, but compile.

// RUN: %exits 0 braidc %s --std p4-14 --check --max-errors 200 2> %t
// RUN: grep -E ': (error|warning): ' %t | sort -s -t: -k2,2n \
// RUN:   | FileCheck %s --implicit-check-not=error: --implicit-check-not=warning:

// CHECK: :[[@LINE+1]]:{{.*}} warning: `h_t` has no field of width `*`, so its length is fixed
header_type h_t { fields { a : 8; } length : 1; }
header h_t h;
header h_t twin;
// CHECK: :[[@LINE+1]]:{{.*}} warning: a header and metadata are both named `twin`, which means the first
metadata h_t twin;
metadata h_t m;
field_list fields { h.a; }
// CHECK: :[[@LINE+1]]:{{.*}} warning: only the first input is used
field_list_calculation inputs { input { fields; fields; } algorithm : crc16; output_width : 16; }
// CHECK: :[[@LINE+1]]:{{.*}} warning: only the first algorithm is used
field_list_calculation algorithms { input { fields; } algorithm { crc16; crc32; } output_width : 16; }
// CHECK: :[[@LINE+1]]:{{.*}} warning: a direct counter has one cell for each entry of its table
counter sized { type : packets; direct : t; instance_count : 4; }
// CHECK: :[[@LINE+1]]:{{.*}} warning: `pre_color` is ignored
meter aware { type : bytes; instance_count : 4; pre_color : m.a; }

parser start {
    // CHECK: :[[@LINE+1]]:{{.*}} warning: `set_metadata` writes to a packet header here
    set_metadata(h.a, 1);
    return select(current(0, 4)) {
        // CHECK: :[[@LINE+1]]:{{.*}} warning: this constant is cut to 4 bits
        16 : ingress;
        // CHECK: :[[@LINE+1]]:{{.*}} warning: `2'4` does not fit in 2 bits
        2'4 : ingress;
        // CHECK: :[[@LINE+1]]:{{.*}} warning: exception `strange` has no handler, so it drops the packet
        default : parse_error strange;
    }
}
// CHECK: :[[@LINE+1]]:{{.*}} warning: nothing shows how wide `unused` is, so it has 8 bits
action a(unused) {
    // CHECK: :[[@LINE+1]]:{{.*}} warning: this constant is cut to 8 bits
    modify_field(h.a, 256);
    // CHECK: :[[@LINE+1]]:{{.*}} warning: `resubmit` keeps only the metadata in `fields`
    resubmit(fields);
}
// CHECK: :[[@LINE+1]]:{{.*}} warning: unknown pragma `stage` is ignored
@pragma stage 3 $anything `at-all
table t {
    // CHECK: :[[@LINE+1]]:{{.*}} warning: metadata is always valid
    reads { m : valid; }
    actions { a; }
    // CHECK: :[[@LINE+1]]:{{.*}} warning: unknown table attribute `ways` is ignored
    ways : 4;
}
control ingress { apply(t); }
