// RUN: braid-opt %s --pipe-set-chip --pipe-speculate | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-speculate=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: units speculated: 1
// RUN: braid-opt %s --pipe-set-chip --pipe-print-dependencies 2>&1 \
// RUN:   | FileCheck %s --check-prefix=BEFORE
// RUN: braid-opt %s --pipe-set-chip --pipe-speculate --pipe-print-dependencies 2>&1 \
// RUN:   | FileCheck %s --check-prefix=AFTER
// BEFORE: ingress depth: 3
// AFTER: ingress depth: 2

pipe.program "test" version 1 parallel entry @p {
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.field @c : i8
  pipe.field @private : i8
  pipe.field @public : i8
  pipe.table @first "first" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.table @inner "inner" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.table @last "last" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.table @first2 "first2" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.table @inner2 "inner2" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.table @last2 "last2" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // CHECK: pipe.match "inner" table
    // CHECK: pipe.match "last" after
    %first = pipe.match "first" table @first {
      %key = pipe.read @a : i8
      pipe.yield %key : i8
    } action(%v: i8) {
      pipe.write @b = %v : i8
    }
    %late = pipe.gateway "late" {
      %x = pipe.read @b : i8
      %zero = arith.constant 0 : i8
      %test = arith.cmpi eq, %x, %zero : i8
      pipe.yield %test : i1
    }
    %inner = pipe.match "inner" after %late [1] table @inner {
      %key = pipe.read @a : i8
      pipe.yield %key : i8
    } action(%v: i8) {
      pipe.write @private = %v : i8
    }
    %last = pipe.match "last" after %late [1] table @last {
      %key = pipe.read @private : i8
      pipe.yield %key : i8
    } action(%v: i8) {
      pipe.write @c = %v : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {
    // Here a unit outside the branch reads what `inner2` writes.
    // CHECK: pipe.match "inner2" after
    %first2 = pipe.match "first2" table @first2 {
      %key = pipe.read @a : i8
      pipe.yield %key : i8
    } action(%v: i8) {
      pipe.write @b = %v : i8
    }
    %late2 = pipe.gateway "late2" {
      %x = pipe.read @b : i8
      %zero = arith.constant 0 : i8
      %test = arith.cmpi eq, %x, %zero : i8
      pipe.yield %test : i1
    }
    %inner2 = pipe.match "inner2" after %late2 [1] table @inner2 {
      %key = pipe.read @a : i8
      pipe.yield %key : i8
    } action(%v: i8) {
      pipe.write @public = %v : i8
    }
    %last2 = pipe.match "last2" after %late2 [1] table @last2 {
      %key = pipe.read @public : i8
      pipe.yield %key : i8
    } action(%v: i8) {
      pipe.write @c = %v : i8
    }
    pipe.step "outside" {
      %public = pipe.read @public : i8
      pipe.write @a = %public : i8
    }
  }
  pipe.deparser egress {}
}
