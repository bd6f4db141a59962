// RUN: braid-opt %s --split-input-file --verify-diagnostics --pipe-set-chip --braid-parallelize
// RUN: braid-opt %s --split-input-file --pipe-set-chip=target=rmt-xl --braid-parallelize \
// RUN:   | FileCheck %s
// CHECK: pipe.register_read
// CHECK: pipe.register_write
// CHECK: pipe.div
// CHECK: pipe.hash csum16() payload

pipe.program "test" version 1 lowered entry @p {
  pipe.register @r "r" size 4 : i8
  pipe.field @i : i2
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %i = pipe.read @i : i2
    // expected-note @below {{the cell is read here}}
    %old = pipe.register_read @r[%i : i2] : i8
    %new = arith.addi %old, %old : i8
    // expected-error @below {{this update of register `r` fits no stateful atom of `rmt`}}
    pipe.register_write @r[%i : i2] = %new : i8
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @a : i32
  pipe.field @b : i32
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %a = pipe.read @a : i32
    %b = pipe.read @b : i32
    // expected-error @below {{the stages of `rmt` have no `DIVIDE` of 32 bits}}
    %quotient = pipe.div %a, %b : i32
    pipe.write @a = %quotient : i32
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @a : i16
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // expected-error @below {{the stages of `rmt` cannot hash the payload}}
    %sum = pipe.hash csum16() payload : i16
    pipe.write @a = %sum : i16
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
