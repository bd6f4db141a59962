// Action parameters get the widths that p4c gives them.

// RUN: braidc %s --emit p4 --Wdisable | FileCheck %s

header_type h_t { fields { byte : 8; word : 32; half : 16 (signed); } }
header h_t h;
counter hits { type : packets; instance_count : 1000; }
counter single { type : packets; instance_count : 1; }
register cells { width : 24; instance_count : 16; }
parser start { extract(h); return ingress; }

// CHECK: p4.action @stored(%x "x": ui32, %s "s": si16)
action stored(x, s) { modify_field(h.byte, x); add_to_field(h.word, x); modify_field(h.half, s); }

// CHECK: p4.action @in_expression(%x "x": ui32, %count "count": ui8)
action in_expression(x, count) { modify_field(h.word, (x + 1) << count); }

// CHECK: p4.action @indexes(%i "i": ui10, %j "j": ui32, %k "k": ui4, %value "value": ui24)
action indexes(i, j, k, value) { count(hits, i); count(single, j); register_write(cells, k, value); }

// CHECK: p4.action @fixed(%session "session": ui32, %length "length": ui32, %flag "flag": ui1)
action fixed(session, length, flag) {
    clone_i2e(session);
    truncate(length);
    modify_field_conditionally(h.byte, flag, 1);
}

// CHECK: p4.action @caller(%x "x": ui32, %s "s": si16, %unused "unused": ui8 {not_passed})
action caller(x, s, unused) { stored(x, s); }

// A parameter is as wide as a field that another action passes.
// CHECK: p4.action @callee(%x "x": ui32)
action callee(x) { modify_field(h.byte, x); }
action passes_field() { callee(h.word); }

table t { actions { stored; in_expression; indexes; fixed; caller; callee; passes_field; } }
control ingress { apply(t); }
