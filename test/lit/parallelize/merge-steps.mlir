// RUN: braid-opt %s --pipe-set-chip --pipe-merge-steps | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-merge-steps=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: steps merged: 1

pipe.program "test" version 1 parallel entry @p {
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.field @c : i8
  pipe.field @d : i8
  pipe.field @e : i8
  pipe.field @f : i8
  pipe.table @t "t" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" [] []
    pipe.action "a1" [] []
    pipe.default 0 []
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // CHECK:      pipe.step "first"
    // CHECK:        pipe.write @b
    // CHECK-NEXT:   pipe.write @d
    // CHECK:      pipe.step "one_action" after %{{.+}} [0, 1, 2, 3]
    // CHECK-NOT:  "other_action"
    // CHECK:      pipe.step "dependent"
    pipe.step "first" {
      %a = pipe.read @a : i8
      pipe.write @b = %a : i8
    }
    pipe.step "dependent" {
      %b = pipe.read @b : i8
      pipe.write @c = %b : i8
    }
    pipe.step "independent" {
      %a = pipe.read @a : i8
      pipe.write @d = %a : i8
    }
    %t = pipe.match "t" table @t {
      %key = pipe.read @a : i8
      pipe.yield %key : i8
    } action() {
    } action() {
    }
    pipe.step "one_action" after %t [0, 1] {
      %f = pipe.read @f : i8
      pipe.write @e = %f : i8
    }
    pipe.step "other_action" after %t [2, 3] {
      %f = pipe.read @f : i8
      pipe.write @e = %f : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
