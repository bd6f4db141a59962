// RUN: braid-opt %s --pipe-set-chip --pipe-form-atoms | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-form-atoms=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: atoms formed: 2

pipe.program "test" version 1 lowered entry @p {
  pipe.field @i : i2
  pipe.field @x : i8
  pipe.field @out : i8
  pipe.register @count "count" size 4 : i8
  pipe.register @peak "peak" size 3 : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // The index is always in range, and only the new value is wanted.
    // CHECK:      %[[NEW:.+]] = pipe.register_update @count[{{.*}}] yields_new : i8 {
    // CHECK-NEXT: ^bb0(%[[CELL:.+]]: i8):
    // CHECK-NEXT:   %[[SUM:.+]] = arith.addi %[[CELL]], %{{.+}}
    // CHECK-NEXT:   pipe.yield %[[SUM]]
    // CHECK:      pipe.write @out = %[[NEW]]
    %i = pipe.read @i : i2
    %x = pipe.read @x : i8
    %old = pipe.register_read @count[%i : i2] : i8
    %new = arith.addi %old, %x : i8
    pipe.register_write @count[%i : i2] = %new : i8
    pipe.write @out = %new : i8
  }
  pipe.deparser ingress {}
  pipe.control egress {
    // The value passes through a field, and the write is under a branch.
    // CHECK-LABEL: pipe.control egress
    // CHECK:      %[[OLD:.+]] = pipe.register_update @peak[{{.*}}] : i8 {
    // CHECK-NEXT: ^bb0(%[[CELL:.+]]: i8):
    // CHECK-NEXT:   %[[LESS:.+]] = arith.cmpi ult, %[[CELL]], %[[X:.+]] :
    // CHECK-NEXT:   %[[NEXT:.+]] = arith.select %[[LESS]], %[[X]], %[[CELL]]
    // CHECK-NEXT:   pipe.yield %[[NEXT]]
    // CHECK-NOT:  scf.if
    // CHECK:      pipe.write @out = %[[OLD]]
    %i = pipe.read @i : i2
    %old = pipe.register_read @peak[%i : i2] : i8
    pipe.write @out = %old : i8
    %out = pipe.read @out : i8
    %x = pipe.read @x : i8
    %less = arith.cmpi ult, %out, %x : i8
    scf.if %less {
      %again = pipe.read @i : i2
      pipe.register_write @peak[%again : i2] = %x : i8
    }
  }
  pipe.deparser egress {}
}
