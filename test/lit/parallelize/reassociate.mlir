// RUN: braid-opt %s --pipe-set-chip --pipe-reassociate | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-reassociate=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: chains balanced: 1

pipe.program "test" version 1 parallel entry @p {
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.field @c : i8
  pipe.field @d : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // a - b - c + d is (a - b) + (d - c).
    // CHECK:      %[[A:.+]] = pipe.read @a
    // CHECK:      %[[B:.+]] = pipe.read @b
    // CHECK:      %[[C:.+]] = pipe.read @c
    // CHECK:      %[[D:.+]] = pipe.read @d
    // CHECK-NEXT: %[[LEFT:.+]] = arith.subi %[[A]], %[[B]]
    // CHECK-NEXT: %[[RIGHT:.+]] = arith.subi %[[D]], %[[C]]
    // CHECK-NEXT: %[[ALL:.+]] = arith.addi %[[LEFT]], %[[RIGHT]]
    // CHECK-NEXT: pipe.write @a = %[[ALL]]
    pipe.step "s" {
      %a = pipe.read @a : i8
      %b = pipe.read @b : i8
      %c = pipe.read @c : i8
      %d = pipe.read @d : i8
      %x = arith.subi %a, %b : i8
      %y = arith.subi %x, %c : i8
      %z = arith.addi %y, %d : i8
      pipe.write @a = %z : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
