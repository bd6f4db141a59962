// RUN: braid-opt %s --pipe-set-chip --pipe-legalize | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-legalize=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: ops expanded: 3
// test/e2e/parallelize/arithmetic.test checks the results.

pipe.program "test" version 1 parallel entry @p {
  pipe.field @a : i8
  pipe.field @x : i128
  pipe.field @y : i128
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // 7a is 8a - a.
    // CHECK-LABEL: "multiply"
    // CHECK:       %[[A:.+]] = pipe.read @a
    // CHECK:       %[[EIGHT:.+]] = pipe.concat %{{.+}}, %c0_i3
    // CHECK-NEXT:  arith.subi %[[EIGHT]], %[[A]]
    pipe.step "multiply" {
      %a = pipe.read @a : i8
      %seven = arith.constant 7 : i8
      %product = arith.muli %a, %seven : i8
      pipe.write @a = %product : i8
    }
    // CHECK-LABEL: "remainder"
    // CHECK:       pipe.hash identity({{.*}}) mod(%c-3_i3 : i3)
    pipe.step "remainder" {
      %a = pipe.read @a : i8
      %five = arith.constant 5 : i8
      %rest = pipe.rem %a, %five : i8
      pipe.write @a = %rest : i8
    }
    // CHECK-LABEL: "wide"
    // CHECK:       arith.subi {{.*}} : i64
    // CHECK:       arith.cmpi ult, {{.*}} : i64
    // CHECK-COUNT-2: arith.subi {{.*}} : i64
    // CHECK-NOT:   arith.subi
    pipe.step "wide" {
      %x = pipe.read @x : i128
      %y = pipe.read @y : i128
      %difference = arith.subi %x, %y : i128
      pipe.write @x = %difference : i128
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
