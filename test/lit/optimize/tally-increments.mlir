// RUN: braid-opt %s --pipe-tally-increments | FileCheck %s
// RUN: braid-opt %s --pipe-tally-increments=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: increments tallied: 5

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @length : i32
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // CHECK-COUNT-5: pipe.write @"$tally{{.*}}" = %{{.+}} : i1
    // CHECK:      %[[GAINS:.+]] = pipe.hash csum16({{.*}} : i16, i16, i16, i16) : i16
    // CHECK:      %[[WIDE_GAINS:.+]] = pipe.concat %{{.+}}, %[[GAINS]]
    // CHECK:      %[[LOSSES:.+]] = pipe.hash csum16({{.*}} : i16) : i16
    // CHECK:      %[[WIDE_LOSSES:.+]] = pipe.concat %{{.+}}, %[[LOSSES]]
    // CHECK:      arith.subi %[[WIDE_LOSSES]], %[[WIDE_GAINS]]
    // CHECK:      pipe.write @length
    %four = arith.constant 4 : i32
    %v0 = pipe.read @v : i1
    scf.if %v0 {
      %old = pipe.read @length : i32
      %new = arith.subi %old, %four : i32
      pipe.write @length = %new : i32
    }
    %v1 = pipe.read @v : i1
    scf.if %v1 {
      %old = pipe.read @length : i32
      %new = arith.addi %old, %four : i32
      pipe.write @length = %new : i32
    }
    %v2 = pipe.read @v : i1
    scf.if %v2 {
      %old = pipe.read @length : i32
      %new = arith.addi %old, %four : i32
      pipe.write @length = %new : i32
    }
    %v3 = pipe.read @v : i1
    scf.if %v3 {
      %old = pipe.read @length : i32
      %new = arith.addi %old, %four : i32
      pipe.write @length = %new : i32
    }
    %v4 = pipe.read @v : i1
    scf.if %v4 {
      %old = pipe.read @length : i32
      %new = arith.addi %old, %four : i32
      pipe.write @length = %new : i32
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {
    // A short chain stays.
    // CHECK-LABEL: pipe.control egress
    // CHECK-NOT: tally
    %four = arith.constant 4 : i32
    %v0 = pipe.read @v : i1
    scf.if %v0 {
      %old = pipe.read @length : i32
      %new = arith.addi %old, %four : i32
      pipe.write @length = %new : i32
    }
    %v1 = pipe.read @v : i1
    scf.if %v1 {
      %old = pipe.read @length : i32
      %new = arith.addi %old, %four : i32
      pipe.write @length = %new : i32
    }
  }
  pipe.deparser egress {}
}
