// RUN: braid-opt %s --pipe-set-chip --pipe-split-state=statistics 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=STATISTICS < %t
// STATISTICS: pipe-split-state: objects split: 1

pipe.program "p" version 1 parallel entry @parse {
  pipe.field @index : i20
  pipe.field @value : i32
  // A stage's 106 blocks hold 106 * 1024 * 3 cells.
  pipe.register @whole "whole" size 325632 : i32
  pipe.register @cut "cut" size 325633 : i32
  pipe.parser @parse ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // The word changes the index, so it keeps the old one for the banks.
    // CHECK:      pipe.step "s" {
    // CHECK:        pipe.register_write @whole
    // CHECK-NOT:    @cut
    // CHECK:        pipe.write @[[KEPT:"\$t.0"]]
    // CHECK:      %[[FIRST:.+]] = pipe.gateway "{{.+}}" {
    // CHECK-NEXT:   pipe.read @[[KEPT]]
    // CHECK:      pipe.step "cut/bank0" after %[[FIRST]] [1]
    // CHECK:        pipe.register_read @cut{{.*}} {pipe.bank = array<i32: 0, 18>}
    // CHECK-NEXT:   pipe.write @value
    // CHECK:      %[[SECOND:.+]] = pipe.gateway "{{.+}}" after %[[FIRST]] [0]
    // CHECK:      pipe.step "cut/bank1" after %[[SECOND]] [1]
    // CHECK:      pipe.step "cut/past_end" after %[[SECOND]] [0]
    // CHECK-NEXT:   %[[ZERO:.+]] = arith.constant 0
    // CHECK-NEXT:   pipe.write @value = %[[ZERO]]
    pipe.step "s" {
      %index = pipe.read @index : i20
      %one = arith.constant 1 : i32
      %zero = arith.constant 0 : i20
      pipe.register_write @whole[%index : i20] = %one : i32
      %value = pipe.register_read @cut[%index : i20] : i32
      pipe.write @value = %value : i32
      pipe.write @index = %zero : i20
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
