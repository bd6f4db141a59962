// RUN: braid-opt %s --pipe-set-chip --pipe-tabulate-shifts | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-tabulate-shifts=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: tables made: 1

pipe.program "test" version 1 lowered entry @p {
  pipe.field @port : i2
  pipe.field @narrow : i32
  pipe.field @wide : i128
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // CHECK:      pipe.table @[[TABLE:[^ ]+]] {{.*}} size 4 const_entries hidden
    // CHECK:        pipe.default const 0 [0 : i128]
    // CHECK:        pipe.entry const [-1 : i2] [-1 : i2] priority 0 -> 0 [8 : i128]
    // CHECK:      pipe.apply @[[TABLE]]({{.*}}) action(%[[BITS:.+]]: i128)
    // CHECK-NEXT:   pipe.write @wide = %[[BITS]]
    // The chip can shift 32 bits.
    // CHECK:      pipe.shl {{.*}} : i32, i2
    %port = pipe.read @port : i2
    %one = arith.constant 1 : i128
    %wide = pipe.shl %one, %port : i128, i2
    pipe.write @wide = %wide : i128
    %small = arith.constant 1 : i32
    %narrow = pipe.shl %small, %port : i32, i2
    pipe.write @narrow = %narrow : i32
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
