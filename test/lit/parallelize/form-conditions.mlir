// RUN: braid-opt %s --pipe-set-chip --pipe-form-conditions | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-form-conditions=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: outcome tests split off: 1

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.table @t "t" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" [] []
    pipe.default 0 []
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // not (a < b and v) is (a >= b) or (v == 0).
    // CHECK:      %[[FIRST:.+]] = arith.cmpi uge
    // CHECK:      %[[SECOND:.+]] = arith.cmpi eq, %{{.+}}, %false
    // CHECK-NEXT: %[[EITHER:.+]] = arith.ori %[[FIRST]], %[[SECOND]]
    // CHECK-NEXT: scf.if %[[EITHER]]
    %a = pipe.read @a : i8
    %b = pipe.read @b : i8
    %v = pipe.read @v : i1
    %true = arith.constant true
    %less = arith.cmpi ult, %a, %b : i8
    %both = arith.andi %less, %v : i1
    %not = arith.xori %both, %true : i1
    scf.if %not {
      pipe.write @a = %b : i8
    }
    // CHECK:      %[[HIT:[^,]+]], %{{.+}} = pipe.apply
    // CHECK:      scf.if %[[HIT]] {
    // CHECK:        %[[SET:.+]] = arith.cmpi ne
    // CHECK-NEXT:   scf.if %[[SET]] {
    %hit, %action = pipe.apply @t(%b : i8) action() {}
    %mixed = arith.andi %v, %hit : i1
    scf.if %mixed {
      pipe.write @b = %a : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
