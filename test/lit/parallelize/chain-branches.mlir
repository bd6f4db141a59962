// RUN: braid-opt %s --pipe-set-chip --pipe-chain-branches | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-chain-branches=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: branches joined: 1

pipe.program "test" version 1 lowered entry @p {
  pipe.field @kind : i8
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // CHECK:      scf.if
    // CHECK-NEXT:   pipe.write @a
    // CHECK-NEXT:   pipe.write @b
    // CHECK-NEXT: } else {
    // CHECK:        scf.if
    // CHECK-NEXT:     pipe.write @kind
    // CHECK-NEXT:   }
    // CHECK-NEXT: }
    // The third branch may make the fourth run.
    // CHECK:      {{^      }}scf.if
    %one = arith.constant 1 : i8
    %two = arith.constant 2 : i8
    %three = arith.constant 3 : i8
    %k1 = pipe.read @kind : i8
    %is1 = arith.cmpi eq, %k1, %one : i8
    scf.if %is1 {
      pipe.write @a = %one : i8
    }
    %k2 = pipe.read @kind : i8
    %is2 = arith.cmpi eq, %k2, %one : i8
    scf.if %is2 {
      pipe.write @b = %one : i8
    }
    %k3 = pipe.read @kind : i8
    %is3 = arith.cmpi eq, %k3, %two : i8
    scf.if %is3 {
      pipe.write @kind = %three : i8
    }
    %k4 = pipe.read @kind : i8
    %is4 = arith.cmpi eq, %k4, %three : i8
    scf.if %is4 {
      pipe.write @a = %two : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
