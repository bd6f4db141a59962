// RUN: braid-opt %s --pipe-simplify-parsers | FileCheck %s

// CHECK:      pipe.parser @p ingress {
// CHECK-NEXT:   pipe.state "first" {
// CHECK-NEXT:     pipe.extract @h
// CHECK-NEXT:     pipe.peek
// CHECK-NEXT:     pipe.transition accept on
// The first case hides part of the last, so it must stay.
// CHECK-NEXT:       pipe.case 0x{{0?}}1 {{.*}} accept
// CHECK-NEXT:       pipe.case 0x{{0?}}2 {{.*}} to "[[TWIN:.+]]"
// CHECK-NEXT:       pipe.case 0x{{0?}}1 {{.*}} to "[[TWIN]]"
// CHECK-NEXT:     }
// CHECK-NEXT:   }
// CHECK-NEXT:   pipe.state "[[TWIN]]"
// CHECK-NOT:  pipe.state
pipe.program "parsers" version 1 lowered entry @p {
  pipe.field @valid : i1
  pipe.field @a : i8
  pipe.header @h valid @valid [@a]
  pipe.parser @p ingress on_short "nothing" {
    pipe.state "start" { pipe.transition to "first" }
    pipe.state "first" { pipe.extract @h  pipe.transition to "second" }
    pipe.state "second" {
      %key = pipe.peek at 0 : i8
      pipe.transition to "nothing" on %key : i8 {
        pipe.case 1 mask 0xff : i8 to "nothing"
        pipe.case 4 mask 0xff : i8 to "nothing"
        pipe.case 2 mask 0xff : i8 to "left"
        pipe.case 1 mask 0x01 : i8 to "right"
      }
    }
    pipe.state "left" { pipe.extract @h  pipe.transition accept }
    pipe.state "right" { pipe.extract @h  pipe.transition to "nothing" }
    pipe.state "nothing" { pipe.transition accept }
    pipe.state "orphan" { pipe.extract @h  pipe.transition to "orphan" }
  }
  pipe.parser @unnamed egress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
