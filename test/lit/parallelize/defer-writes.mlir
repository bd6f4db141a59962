// RUN: braid-opt %s --pipe-set-chip --pipe-defer-writes | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-defer-writes=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: writes deferred: 1
// RUN: braid-opt %s --pipe-set-chip --pipe-print-dependencies 2>&1 \
// RUN:   | FileCheck %s --check-prefix=BEFORE
// RUN: braid-opt %s --pipe-set-chip --pipe-defer-writes --pipe-print-dependencies 2>&1 \
// RUN:   | FileCheck %s --check-prefix=AFTER
// BEFORE: ingress depth: 3
// AFTER: ingress depth: 2

pipe.program "test" version 1 parallel entry @p {
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.field @c : i8
  pipe.field @drop : i8
  pipe.table @first "first" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.table @second "second" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.table @third "third" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // CHECK:      %[[M:.+]] = pipe.match "second"
    // CHECK:      action(%[[V:.+]]: i8)
    // CHECK-NEXT:   pipe.write @b = %[[V]]
    // CHECK-NEXT:   pipe.write @"$t.0" = %[[V]]
    // CHECK:      pipe.step "second/a0" after %[[M]] [0, 1]
    // CHECK-NEXT:   %[[SAVED:.+]] = pipe.read @"$t.0"
    // CHECK-NEXT:   pipe.write @drop = %[[SAVED]]
    %first = pipe.match "first" table @first {
      %key = pipe.read @a : i8
      pipe.yield %key : i8
    } action(%v: i8) {
      pipe.write @drop = %v : i8
    }
    %second = pipe.match "second" table @second {
      %key = pipe.read @a : i8
      pipe.yield %key : i8
    } action(%v: i8) {
      pipe.write @b = %v : i8
      pipe.write @drop = %v : i8
    }
    %third = pipe.match "third" table @third {
      %key = pipe.read @b : i8
      pipe.yield %key : i8
    } action(%v: i8) {
      pipe.write @c = %v : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
