// RUN: braid-opt %s --pipe-merge-tables | FileCheck %s
// RUN: braid-opt %s --pipe-merge-tables=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: lookups merged: 1

pipe.program "test" version 1 lowered entry @p {
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.field @c : i8
  pipe.table @open "open" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" [] []
    pipe.default 0 []
  }
  pipe.table @left "left" size 2 const_entries {
    pipe.key "k" exact : i8
    pipe.action "set" ["v"] [8]
    pipe.default const 0 [0 : i8]
    pipe.entry const [1 : i8] [-1 : i8] priority 0 -> 0 [10 : i8]
    pipe.entry const [2 : i8] [-1 : i8] priority 0 -> 0 [20 : i8]
  }
  // CHECK: pipe.table @"$merged" "left+right" size 3 const_entries hidden
  // CHECK:   pipe.default const 0 [0 : i8, 0 : i8]
  // CHECK:   [1 : i8] {{.*}} -> 0 [10 : i8, 0 : i8]
  // CHECK:   [2 : i8] {{.*}} -> 0 [20 : i8, 21 : i8]
  // CHECK:   [3 : i8] {{.*}} -> 0 [0 : i8, 31 : i8]
  pipe.table @right "right" size 2 const_entries {
    pipe.key "k" exact : i8
    pipe.action "set" ["v"] [8]
    pipe.default const 0 [0 : i8]
    pipe.entry const [2 : i8] [-1 : i8] priority 0 -> 0 [21 : i8]
    pipe.entry const [3 : i8] [-1 : i8] priority 0 -> 0 [31 : i8]
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // CHECK:      pipe.apply @"$merged"({{.*}}) action(%[[B:.+]]: i8, %[[C:.+]]: i8)
    // CHECK-NEXT:   pipe.write @b = %[[B]]
    // CHECK-NEXT:   pipe.write @c = %[[C]]
    // CHECK-NOT:  pipe.apply
    %key_left = pipe.read @a : i8
    %hit_left, %action_left = pipe.apply @left(%key_left : i8) action(%v: i8) {
      pipe.write @b = %v : i8
    }
    %key_right = pipe.read @a : i8
    %hit_right, %action_right = pipe.apply @right(%key_right : i8) action(%v: i8) {
      pipe.write @c = %v : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {
    // CHECK-LABEL: pipe.control egress
    // CHECK:      pipe.apply @open
    // CHECK:        pipe.write @c = %c20_i8
    // CHECK-NOT:  pipe.apply
    %a = pipe.read @a : i8
    %hit, %action = pipe.apply @open(%a : i8) action() {
      %two = arith.constant 2 : i8
      pipe.write @b = %two : i8
    }
    %key_left = pipe.read @b : i8
    %hit_left, %action_left = pipe.apply @left(%key_left : i8) action(%v: i8) {
      pipe.write @c = %v : i8
    }
  }
  pipe.deparser egress {}
}
