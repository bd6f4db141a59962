// RUN: braid-opt %s --pipe-narrow-fields | FileCheck %s --check-prefix=NARROW
// RUN: braid-opt %s --pipe-hoist-defaults | FileCheck %s --check-prefix=HOIST
// RUN: braid-opt %s --braid-optimize | FileCheck %s --check-prefix=OUTCOME

// NARROW: pipe.field @code : i3
// NARROW: pipe.field @time : i4
// NARROW: pipe.field @sum : i9
// NARROW: pipe.field @member : i16

// HOIST:      pipe.state "start"
// HOIST-NEXT:   %[[FIVE:.+]] = arith.constant 5
// HOIST-NEXT:   pipe.write @code = %[[FIVE]]
// HOIST-NEXT:   pipe.extract
// HOIST:      pipe.control ingress
// HOIST-NOT:    pipe.write
// HOIST:        pipe.apply
// HOIST:      pipe.send {{.*}} sets [@queue]

// The branch asks which action ran, and does not wait for the field.
// OUTCOME:     %{{.+}}, %[[ACTION:.+]] = pipe.apply
// OUTCOME-NOT: pipe.read @code
// OUTCOME:     arith.cmpi {{eq|ne}}, %[[ACTION]]
// OUTCOME:     scf.if
pipe.program "fields" version 1 lowered entry @p {
  pipe.field @code : i32
  pipe.field @time : i48
  pipe.field @sum : i16
  pipe.field @member : i16
  pipe.field @valid : i1
  pipe.field @queue : i2
  pipe.header @h valid @valid [@member]
  pipe.input ingress @time = trip_time
  pipe.table @t "t" size 4 {
    pipe.key "k" exact : i4
    pipe.action "set" [] []
    pipe.action "leave" [] []
    pipe.default 0 []
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.extract @h  pipe.transition accept } }
  pipe.control ingress {
    %five = arith.constant 5 : i32
    pipe.write @code = %five : i32
    %time = pipe.read @time : i48
    %low = pipe.slice %time at 0 : i48 -> i4
    %hit, %action = pipe.apply @t(%low : i4) action() {
      %two = arith.constant 2 : i32
      pipe.write @code = %two : i32
    } action() {
    }
    %code = pipe.read @code : i32
    %same = arith.cmpi eq, %code, %five : i32
    scf.if %same {
      %member = pipe.read @member : i16
      %sum = arith.addi %member, %member : i16
      pipe.write @sum = %sum : i16
    }
  }
  pipe.deparser ingress {
    %sum = pipe.read @sum : i16
    %port = pipe.slice %sum at 0 : i16 -> i9
    pipe.send fields to egress port(%port : i9) keeps [@valid]
  }
  pipe.control egress {
    %one = arith.constant 1 : i2
    pipe.write @queue = %one : i2
    %valid = pipe.read @valid : i1
    scf.if %valid {
      %two = arith.constant 2 : i2
      pipe.write @queue = %two : i2
    }
  }
  pipe.deparser egress {
    %queue = pipe.read @queue : i2
    pipe.send deparsed to wire port(%queue : i2)
  }
}
