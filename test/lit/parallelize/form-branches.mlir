// RUN: braid-opt %s --pipe-set-chip --pipe-form-branches | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-form-branches=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: branches formed: 1

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.field @c : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // CHECK:      %[[A:.+]] = pipe.read @a
    // CHECK:      %[[LESS:.+]] = arith.cmpi ult
    // CHECK:      scf.if %[[LESS]] {
    // CHECK-NEXT:   pipe.write @b = %[[A]]
    // CHECK-NEXT: } else {
    // CHECK-NEXT: }
    %a = pipe.read @a : i8
    %b = pipe.read @b : i8
    %less = arith.cmpi ult, %a, %b : i8
    %least = arith.select %less, %a, %b : i8
    pipe.write @b = %least : i8
    // One select on a plain bit is one instruction.
    // CHECK-NOT:  scf.if
    // CHECK:      pipe.write @c
    %v = pipe.read @v : i1
    %c = pipe.read @c : i8
    %chosen = arith.select %v, %a, %c : i8
    pipe.write @c = %chosen : i8
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
