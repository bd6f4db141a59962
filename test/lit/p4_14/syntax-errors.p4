// The parser reports each mistake once, and carries on.

// RUN: %exits 1 braidc %s --std p4-14 --check --max-errors 200 2> %t
// RUN: grep -E ': (error|warning): ' %t | sort -s -t: -k2,2n \
// RUN:   | FileCheck %s --implicit-check-not=error: --implicit-check-not=warning:

header_type h_t {
    fields {
        // CHECK: :[[@LINE+1]]:{{.*}} error: expected `:` after the name of the field
        a 8;
        // CHECK: :[[@LINE+1]]:{{.*}} error: expected `signed` or `saturating`
        b : 8 (loud);
        // CHECK: :[[@LINE+1]]:{{.*}} error: expected `)` to close the parenthesis
        c : (8;
        d : 8;
    }
    // CHECK: :[[@LINE+1]]:{{.*}} error: the header type has no attribute `colour`
    colour : 1;
    length : 1;
    // CHECK: :[[@LINE+1]]:{{.*}} error: `length` is given twice
    length : 2;
}
// CHECK: :[[@LINE+1]]:{{.*}} error: header type `empty_t` needs `fields`
header_type empty_t { }
// CHECK: :[[@LINE+1]]:{{.*}} error: expected the name of the instance
header h_t;
// CHECK: :[[@LINE+1]]:{{.*}} error: expected a declaration, found `heater`
heater h_t h;
// CHECK: :[[@LINE+1]]:{{.*}} error: `blackbox_type` is not part of P4-14 v1.0
blackbox_type alu { }
// CHECK: :[[@LINE+1]]:{{.*}} error: expected `update` or `verify`
calculated_field h.a { check sum; }

// CHECK: :[[@LINE+1]]:{{.*}} error: `start` must end with `return`
parser start { extract(h); }
// CHECK: :[[@LINE+1]]:{{.*}} error: expected `}` after the last statement
parser early { return ingress; extract(h); }
// CHECK: :[[@LINE+1]]:{{.*}} error: expected `extract`, `set_metadata` or `return`
parser odd { advance(8); return ingress; }
// CHECK: :[[@LINE+1]]:{{.*}} error: `select` needs something to match
parser keyless { return select() { default : ingress; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: expected `:` after the values
parser cases { return select(h.a) { 1 ingress; 2 : ingress; } }

// CHECK: :[[@LINE+1]]:{{.*}} error: the counter cannot be both direct and static
counter both { type : packets; direct : t; static : t; }
// CHECK: :[[@LINE+1]]:{{.*}} error: expected the name of a parameter
action a(x, ) { }
// CHECK: :[[@LINE+1]]:{{.*}} error: expected an expression
action b() { modify_field(h.a, ); drop(); }
// CHECK: :[[@LINE+1]]:{{.*}} error: expected `:` after the key
table t { reads { h.a exact; } }

control ingress {
    // CHECK: :[[@LINE+1]]:{{.*}} error: expected `(` after `apply`
    apply t;
    // CHECK: :[[@LINE+1]]:{{.*}} error: expected `)` since a control has no parameters
    other(1);
    // CHECK: :[[@LINE+1]]:{{.*}} error: expected `(` after `if`
    if h.a { }
    // CHECK: :[[@LINE+1]]:{{.*}} error: expected `hit`, `miss`, `default` or an action
    apply(t) { 3 { } }
}
