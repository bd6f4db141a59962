// RUN: braid-opt %s --pipe-simplify-tables | FileCheck %s --implicit-check-not=@hidden

pipe.program "tables" version 1 lowered entry @p {
  pipe.field @f : i8
  // CHECK: pipe.table @fixed
  pipe.table @fixed "fixed" size 0 {
    pipe.action "set" ["v"] [8]
    pipe.default const 0 [5 : i8]
  }
  pipe.table @open "open" size 0 {
    pipe.action "set" ["v"] [8]
    pipe.default 0 [5 : i8]
  }
  pipe.table @hidden "hidden" size 0 hidden {
    pipe.action "nothing" [] []
    pipe.default const 0 []
  }
  pipe.table @entries "entries" size 1 const_entries {
    pipe.key "k" exact : i8
    pipe.action "miss" [] []
    pipe.action "hit" ["v"] [8]
    pipe.action "never" ["v"] [8]
    pipe.default const 0 []
    pipe.entry const [1 : i8] [-1 : i8] priority 0 -> 1 [3 : i8]
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  // CHECK: pipe.control ingress
  pipe.control ingress {
    // CHECK-NEXT: %[[FIVE:.+]] = arith.constant 5
    // CHECK-NEXT: pipe.write @f = %[[FIVE]]
    %hit0, %action0 = pipe.apply @fixed() action(%v: i8) { pipe.write @f = %v : i8 }
    // Software may change this default's argument.
    // CHECK-NEXT: pipe.apply @open
    %hit1, %action1 = pipe.apply @open() action(%v: i8) { pipe.write @f = %v : i8 }
    %hit2, %action2 = pipe.apply @hidden() action() {}
    // CHECK:      pipe.apply @entries
    // CHECK:        pipe.write
    // CHECK-NOT:    pipe.write
    %key = pipe.read @f : i8
    %hit3, %action3 = pipe.apply @entries(%key : i8) action() {
    } action(%v: i8) {
      pipe.write @f = %v : i8
    } action(%v: i8) {
      pipe.write @f = %v : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
