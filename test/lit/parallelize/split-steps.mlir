// RUN: braid-opt %s --pipe-set-chip --pipe-split-steps | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-split-steps=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: steps added: 2

pipe.program "test" version 1 parallel entry @p {
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.field @c : i8
  pipe.field @d : i8
  pipe.field @e : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // `d` is read before it is written, and a swap cannot be parted.
    // CHECK:      pipe.write @e
    // CHECK-NEXT: }
    // CHECK:      pipe.write @d
    // CHECK-NEXT: }
    // CHECK:      pipe.step "s"
    // CHECK:      pipe.write @a
    // CHECK-NEXT: pipe.write @b
    pipe.step "s" {
      %a = pipe.read @a : i8
      %b = pipe.read @b : i8
      %c = pipe.read @c : i8
      %d = pipe.read @d : i8
      pipe.write @a = %b : i8
      pipe.write @b = %a : i8
      pipe.write @d = %c : i8
      pipe.write @e = %d : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
