// RUN: braid-opt %s --pipe-set-chip --pipe-split-words | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-split-words=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: words added: 1

pipe.program "test" version 1 parallel entry @p {
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.field @c : i8
  pipe.table @t "t" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // The second word reads the old `b` and the parameter, so the move to `b` waits for it.
    // CHECK:      %[[M:.+]] = pipe.match
    // CHECK:      action(%[[V:.+]]: i8)
    // CHECK:        %[[SUM:.+]] = arith.addi
    // CHECK-NEXT:   pipe.write @c = %[[SUM]]
    // CHECK-NEXT:   pipe.write @"$t.0" = %[[V]]
    // CHECK-NEXT: }
    // CHECK-NEXT: pipe.step "t/a0" after %[[M]] [0, 1] {
    // CHECK-NEXT:   %[[C:.+]] = pipe.read @c
    // CHECK-NEXT:   %[[B:.+]] = pipe.read @b
    // CHECK-NEXT:   %[[MIXED:.+]] = arith.xori %[[C]], %[[B]]
    // CHECK-NEXT:   %[[SAVED:.+]] = pipe.read @"$t.0"
    // CHECK-NEXT:   pipe.write @a = %[[MIXED]]
    // CHECK-NEXT:   pipe.write @b = %[[SAVED]]
    %t = pipe.match "t" table @t {
      %key = pipe.read @a : i8
      pipe.yield %key : i8
    } action(%v: i8) {
      %a = pipe.read @a : i8
      %b = pipe.read @b : i8
      %sum = arith.addi %a, %v : i8
      %mixed = arith.xori %sum, %b : i8
      pipe.write @c = %sum : i8
      pipe.write @a = %mixed : i8
      pipe.write @b = %v : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
