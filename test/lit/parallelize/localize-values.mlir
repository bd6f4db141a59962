// RUN: braid-opt %s --pipe-set-chip --pipe-localize-values | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-localize-values=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: instructions sunk: 1

pipe.program "test" version 1 lowered entry @p {
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.field @c : i8
  pipe.field @d : i8
  pipe.table @t "t" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // CHECK:      %[[A:.+]] = pipe.read @a
    // CHECK-NEXT: pipe.write @"$t.0" = %[[A]]
    // CHECK:      pipe.apply
    %a = pipe.read @a : i8
    %b = pipe.read @b : i8
    %sum = arith.addi %a, %b : i8
    pipe.write @c = %sum : i8
    %twice = arith.addi %b, %b : i8
    %hit, %action = pipe.apply @t(%b : i8) action(%v: i8) {
      pipe.write @a = %v : i8
    }
    // The old `a` is saved, the sum is read from `c`, and the double is computed here.
    // CHECK:      }
    // CHECK-DAG:  %[[OLD:.+]] = pipe.read @"$t.0"
    // CHECK-DAG:  %[[SUM:.+]] = pipe.read @c
    // CHECK-DAG:  %[[MIXED:.+]] = arith.xori %[[OLD]], %[[SUM]]
    // CHECK:      %[[TWICE:.+]] = arith.addi
    // CHECK-NEXT: arith.ori %[[MIXED]], %[[TWICE]]
    %mixed = arith.xori %a, %sum : i8
    %all = arith.ori %mixed, %twice : i8
    pipe.write @d = %all : i8
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
