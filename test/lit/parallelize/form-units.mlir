// RUN: braid-opt %s --pipe-set-chip --pipe-form-conditions --pipe-localize-values --pipe-form-units \
// RUN:   | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-form-conditions --pipe-localize-values --pipe-form-units=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: branches on outcomes: 1

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.table @t "t" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.action "a1" [] []
    pipe.default 0 [0 : i8]
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // CHECK:      version 1 parallel
    // CHECK:      %[[G:.+]] = pipe.gateway "if@[[#@LINE+10]]" {
    // CHECK:      %[[M:.+]] = pipe.match "t" after %[[G]] [1] table @t
    // CHECK:      %[[INNER:.+]] = pipe.gateway "{{.*}}" after %[[M]] [2, 3] {
    // CHECK:      pipe.step "t/a1" after %[[INNER]] [1] {
    // A test of the outcome needs no gateway, nor the enables that the match has met.
    // CHECK:      pipe.step "{{.*}}" after %[[M]] [1, 3] {
    // CHECK:      pipe.step "{{.*}}" after %[[G]] [0] {
    %v = pipe.read @v : i1
    %a = pipe.read @a : i8
    %zero = arith.constant 0 : i8
    scf.if %v {
      %hit, %action = pipe.apply @t(%a : i8) action(%x: i8) {
        pipe.write @b = %x : i8
      } action() {
        %is_zero = arith.cmpi eq, %a, %zero : i8
        scf.if %is_zero {
          pipe.write @b = %zero : i8
        }
      }
      scf.if %hit {
        pipe.write @a = %zero : i8
      }
    } else {
      pipe.write @b = %a : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
