// Wrong headers, field lists, memories and parser functions.

// RUN: %exits 1 braidc %s --std p4-14 --check --max-errors 200 2> %t
// RUN: grep -E ': (error|warning): ' %t | sort -s -t: -k2,2n \
// RUN:   | FileCheck %s --implicit-check-not=error: --implicit-check-not=warning:

header_type h_t { fields { a : 8; b : 8; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: header type `h_t` is declared twice
header_type h_t { fields { a : 8; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: `standard_metadata_t` is built in
header_type standard_metadata_t { fields { a : 8; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: only a control may be named `egress`
header_type egress { fields { a : 8; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: field `a` is declared twice
header_type twice_t { fields { a : 8; a : 8; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: the width of a field must be from 1 to 16384, not 0
header_type zero_t { fields { a : 0; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: `0x1g` is not a number
header_type junk_t { fields { a : 0x1g; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: a constant may have at most 16384 bits
header_type huge_t { fields { a : 1 << 20000; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: division by zero
header_type div_t { fields { a : 8 / 0; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: cannot shift by a negative amount
header_type shift_t { fields { a : 8 << -1; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: only one field of a header may have the width `*`
header_type stars_t { fields { a : *; b : *; } length : 1; }
// CHECK: :[[@LINE+1]]:{{.*}} error: `open_t` has a field of width `*`, so it needs a `length`
header_type open_t { fields { a : *; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: `n` is not a field that comes before `a`
header_type late_t { fields { a : *; n : 8; } length : n; }
// CHECK: :[[@LINE+1]]:{{.*}} error: a `length` can only name fields of its own header
header_type far_t { fields { a : *; } length : h.a; }
// CHECK: :[[@LINE+1]]:{{.*}} error: `max_length` must be from 2 to
header_type short_t { fields { n : 8; a : *; } length : n; max_length : 1; }
header_type var_t { fields { n : 8; rest : *; } length : n; }
header_type odd_t { fields { a : 3; } }

header h_t h;
header h_t stack[2];
header var_t var;
metadata odd_t m;
// CHECK: :[[@LINE+1]]:{{.*}} error: there is no header type named `h_tt`; did you mean `h_t`?
header h_tt typo;
// CHECK: :[[@LINE+1]]:{{.*}} error: header `odd` has 3 bits, which is not whole bytes
header odd_t odd;
// CHECK: :[[@LINE+1]]:{{.*}} error: the size of a stack must be from 1 to 1024, not 0
header h_t none[0];
// CHECK: :[[@LINE+1]]:{{.*}} error: metadata cannot be a stack
metadata h_t many[2];
// CHECK: :[[@LINE+1]]:{{.*}} error: metadata cannot have a field of width `*`
metadata var_t loose;
// CHECK: :[[@LINE+1]]:{{.*}} error: `preset` has no field `c`
metadata h_t preset { c : 1; };
// CHECK: :[[@LINE+1]]:{{.*}} error: expected a constant
metadata h_t moving { a : h.a; };

// CHECK: :[[@LINE+1]]:{{.*}} error: field list `loop` is recursive
field_list loop { h.a; loop; }
// CHECK: :[[@LINE+1]]:{{.*}} error: nothing may follow `payload` in a field list
field_list tail { payload; h.a; }
// CHECK: :[[@LINE+1]]:{{.*}} error: there is no field list named `nothing`
field_list lost { nothing; }
// CHECK: :[[@LINE+1]]:{{.*}} error: a calculated field cannot use `ingress_port`
field_list port { standard_metadata.ingress_port; }
// CHECK: :[[@LINE+1]]:{{.*}} error: calculation `bare` needs `output_width`
field_list_calculation bare { input { port; } algorithm : crc16; }
// CHECK: :[[@LINE+1]]:{{.*}} error: unknown algorithm `md5`
field_list_calculation rare { input { port; } algorithm : md5; output_width : 8; }
calculated_field h.a { update rare; }
// CHECK: :[[@LINE+2]]:{{.*}} error: expected a field, such as `header.field`
// CHECK: :[[@LINE+1]]:{{.*}} error: there is no calculation named `sum`
calculated_field h { update sum; }
// CHECK: :[[@LINE+1]]:{{.*}} error: `rest` has a variable width, so it is not a number
calculated_field var.rest { }

// CHECK: :[[@LINE+1]]:{{.*}} error: counter `untyped` needs `type`
counter untyped { instance_count : 1; }
// CHECK: :[[@LINE+1]]:{{.*}} error: counter `sizeless` needs `instance_count` or `direct`
counter sizeless { type : packets; }
// CHECK: :[[@LINE+1]]:{{.*}} error: `packets_and_bytes` is not a type of meter
meter both { type : packets_and_bytes; instance_count : 1; }
// CHECK: :[[@LINE+1]]:{{.*}} error: meter `mute` needs `result`, since it is direct
meter mute { type : bytes; direct : t; }
// CHECK: :[[@LINE+1]]:{{.*}} error: register `thin` needs `width`
register thin { instance_count : 1; }
// CHECK: :[[@LINE+1]]:{{.*}} error: there is no table named `absent`
register orphan { width : 8; direct : absent; }
table t { actions { no_op; } }

// CHECK: :[[@LINE+1]]:{{.*}} error: `parser_value_set_size` takes one positive number
@pragma parser_value_set_size many
parser_value_set set;
parser start {
    // CHECK: :[[@LINE+1]]:{{.*}} error: `latest` needs an earlier `extract` in the same parser function
    set_metadata(m.a, latest.a);
    // CHECK: :[[@LINE+1]]:{{.*}} error: `m` is metadata, and cannot be extracted
    extract(m);
    // CHECK: :[[@LINE+1]]:{{.*}} error: `stack` is a header stack, and needs an index
    extract(stack);
    // CHECK: :[[@LINE+1]]:{{.*}} error: an index of `stack` must be from 0 to 1, not 2
    extract(stack[2]);
    // CHECK: :[[@LINE+1]]:{{.*}} error: `extract` takes `next` or a constant index
    extract(stack[last]);
    // CHECK: :[[@LINE+1]]:{{.*}} error: `h` is not a header stack
    extract(h[0]);
    // CHECK: :[[@LINE+1]]:{{.*}} error: expected a header
    extract(h.a);
    // CHECK: :[[@LINE+1]]:{{.*}} error: the width of `current` must be from 1
    set_metadata(m.a, current(0, 0));
    return select(h.a) {
        // CHECK: :[[@LINE+1]]:{{.*}} error: a value set cannot have a mask
        set mask 1 : ingress;
        // CHECK: :[[@LINE+1]]:{{.*}} error: there is no value set named `other`
        other : ingress;
        // CHECK: :[[@LINE+1]]:{{.*}} error: there is no parser function or control named `ingres`; did you mean `ingress`?
        1 : ingres;
    }
}
// CHECK: :[[@LINE+1]]:{{.*}} error: value set `set` is matched against 16 bits here, but 8 earlier
parser wider { return select(h.a, h.b) { set : ingress; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: a `select` may match at most 16384 bits
parser widest { return select(current(0, 16384), h.a) { 1 : ingress; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: an exception handler cannot use `extract`
parser_exception e1 { extract(h); parser_drop; }
// CHECK: :[[@LINE+1]]:{{.*}} error: an exception handler cannot use `select`
parser_exception e2 { return select(h.a) { 1 : ingress; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: an exception handler cannot use `parse_error`
parser_exception e3 { parse_error e1; }
// CHECK: :[[@LINE+1]]:{{.*}} error: there is no control named `start`
parser_exception e4 { return start; }
control ingress { }
// CHECK: :[[@LINE+1]]:{{.*}} error: a control and a parser function cannot share the name `wider`
control wider { }
