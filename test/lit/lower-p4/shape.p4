// The form of the lowered code, where it decides how many stages a program takes.
// RUN: braidc %s -I %root/test/e2e/v1model/Inputs -O0 --emit pipe --verify-each | FileCheck %s
#include "harness.p4"
struct headers_t { byte_t d; byte_t[2] stack; }
struct meta_t {}

// A loop over a stack is unrolled, and needs no cursor.
// CHECK-NOT:   $next
// CHECK-LABEL: pipe.state "loop" {
// CHECK-NEXT:    pipe.extract @hdr.stack$0
// CHECK-LABEL: pipe.state "loop.1" {
// CHECK-NEXT:    pipe.extract @hdr.stack$1
// CHECK-LABEL: pipe.state "loop.2" {
// CHECK-NEXT:    pipe.transition to "error.StackOutOfBounds"
PARSER {
    state start { b.extract(h.d); transition loop; }
    state loop {
        b.extract(h.stack.next);
        transition select(h.stack.last.v) { 0: accept; default: loop; }
    }
}

control Bump(inout headers_t h) { apply { h.d.v = h.d.v + 1; } }

// CHECK-LABEL: pipe.control ingress {
INGRESS {
    action stop() { exit; }
    table t { key = { h.d.v: exact; } actions = { stop; } }
    apply {
        // An argument with no alias is not copied.
        // CHECK-NEXT: pipe.read @hdr.d.v
        // CHECK:      pipe.write @hdr.d.v
        Bump.apply(h);
        // What follows a jump moves into the other branch, and needs no flag.
        // CHECK-NOT:  $exited
        // CHECK:      scf.if
        // CHECK-NEXT: } else {
        if (h.d.v == 1) { exit; }
        // After an action that always exits, the branch is on the action that ran.
        // CHECK:      %{{.*}}, %[[ACTION:.*]] = pipe.apply
        // CHECK-NOT:  $exited
        // CHECK:      arith.cmpi ne, %[[ACTION]]
        t.apply();
        sm.egress_spec = 1;
    }
}

// Rules that the program does not use leave no code.
// CHECK-LABEL: pipe.deparser ingress {
// CHECK:         pipe.send fields to egress port
// CHECK-NOT:     pipe.send
// CHECK-LABEL: pipe.control egress {
MAIN_WITHOUT_EGRESS
