// One failing case for each rule of the verifiers.

// RUN: braid-opt %s --split-input-file --verify-diagnostics -o /dev/null

// expected-error @below {{field "a" is declared twice}}
!twice = !p4.record<struct "s" [a: ui8, a: ui8]>

// -----

// expected-error @below {{of a union is not a header}}
!union = !p4.record<union "u" [a: ui8]>

// -----

// expected-error @below {{is a reference}}
!reference = !p4.record<struct "s" [a: !p4.ref<ui8>]>

// -----

// expected-error @below {{cannot return a value}}
p4.control @c() -> ui8 {}

// -----

// expected-error @below {{must end in a transition to its first state}}
p4.parser @p() {}

// -----

// expected-error @below {{must have its directionless parameters last}}
p4.action @a(%v "v": ui8, in %x "x": ui8) {}

// -----

// expected-error @below {{names @absent, which is not declared}}
p4.package @main "Switch" [@absent]

// -----

p4.control @c() {
  // expected-error @below {{which is not a}}
  %0 = p4.const "C" : !p4.enum<"e", ["A", "B"]>
}

// -----

p4.control @c() {
  // expected-error @below {{finds no instance or global @absent}}
  %0 = p4.use @absent : !p4.extern<"counter">
}

// -----

!h = !p4.record<header "h" [a: ui8]>
p4.control @c(in %h "h": !h) {
  // expected-error @below {{needs a record with the field `b`}}
  %0 = p4.member %h["b"] : !h -> ui8
}

// -----

!h = !p4.record<header "h" [a: ui8]>
p4.control @c(in %h "h": !h) {
  // expected-error @below {{must give}}
  %0 = p4.member %h["a"] : !h -> ui9
}

// -----

p4.control @c(in %x "x": ui8) {
  // expected-error @below {{needs an array}}
  %0 = p4.element %x[%x : ui8] : ui8 -> ui8
}

// -----

p4.control @c(in %x "x": ui8) {
  %0 = p4.slice %x[7, 4] : ui8 -> ui4
  // expected-error @below {{must lie inside a number}}
  %1 = p4.slice %x[8, 5] : ui8 -> ui4
}

// -----

p4.control @c(inout %x "x": ui8) {
  // expected-error @below {{needs a stack}}
  %0 = p4.cursor last_index %x : !p4.ref<ui8> -> ui32
}

// -----

p4.control @c(inout %x "x": ui8) {
  // expected-error @below {{needs a stack}}
  p4.shift_stack push_front %x, 1 : !p4.ref<ui8>
}

// -----

p4.control @c(in %x "x": ui8, in %b "b": i1) {
  // expected-error @below {{needs operands of one type}}
  %0 = p4.binary add %x, %b : (ui8, i1) -> ui8
}

// -----

!h = !p4.record<header "h" [a: ui8]>
p4.control @c(in %h "h": !h) {
  // expected-error @below {{can order only numbers}}
  %0 = p4.compare lt %h, %h : !h
}

// -----

!h = !p4.record<header "h" [a: ui8]>
p4.control @c(in %x "x": ui8) {
  // expected-error @below {{needs one operand for each part}}
  %0 = p4.aggregate(%x, %x) : (ui8, ui8) -> !h
}

// -----

p4.control @c(in %x "x": ui8) {
  // expected-error @below {{needs a header or a union}}
  %0 = p4.is_valid %x : ui8
}

// -----

p4.control @c(inout %x "x": ui8) {
  // expected-error @below {{needs a header or a union}}
  p4.set_valid %x, true : !p4.ref<ui8>
}

// -----

p4.control @c() {
  // expected-error @below {{finds nothing to call by the name @absent}}
  p4.call @absent() : () -> ()
}

// -----

p4.action @a(%v "v": ui8) {}
p4.control @c(in %b "b": i1) {
  // expected-error @below {{has arguments that do not fit @a}}
  p4.call @a(%b) : (i1) -> ()
}

// -----

p4.action @a(%v "v": ui8) {}
p4.control @c(in %x "x": ui8) {
  // expected-error @below {{has a result that @a does not return}}
  %0 = p4.call @a(%x) : (ui8) -> ui8
}

// -----

p4.control @c(in %b "b": i1) {
  // expected-error @below {{must yield its result from both branches}}
  %0 = p4.if %b -> i1 {
    p4.yield %b : i1
  }
}

// -----

!h = !p4.record<header "h" [a: ui8]>
p4.control @c(in %h "h": !h) {
  // expected-error @below {{needs a number, an enum or the result of `p4.apply`}}
  p4.switch %h : !h case [] {}
}

// -----

p4.control @c(in %x "x": ui8) {
  // expected-error @below {{has the label 1 : ui9}}
  p4.switch %x : ui8 case [1 : ui9] {}
}

// -----

p4.control @c() {
  // expected-error @below {{must yield a Boolean from its condition}}
  p4.for {} do {} then {}
}

// -----

p4.control @c() {
  // expected-error @below {{must be in a loop}}
  p4.jump break
}

// -----

p4.control @c(in %x "x": ui8) {
  // expected-error @below {{must have a value exactly if it returns one}}
  p4.jump return(%x : ui8)
}

// -----

p4.parser @p() {
  p4.state @start {
    // expected-error @below {{must be in a control, an action or a function}}
    p4.jump exit
    p4.transition @accept
  }
  p4.transition @start
}

// -----

p4.parser @p() {
  // expected-error @below {{must end in `p4.transition` or `p4.select`}}
  p4.state @start {
    %0 = p4.const true
  }
  p4.transition @start
}

// -----

p4.parser @p() {
  p4.state @start {
    // expected-error @below {{finds no state @absent}}
    p4.transition @absent
  }
  p4.transition @start
}

// -----

p4.parser @p(in %x "x": ui8) {
  p4.state @start {
    // expected-error @below {{which does not fit its keys}}
    p4.select(%x : ui8) case [1 : ui8, 2 : ui8] -> @accept
  }
  p4.transition @start
}

// -----

!h = !p4.record<header "h" [a: ui8]>
p4.parser @p(out %h "h": !h, in %n "n": ui32) {
  p4.state @start {
    // expected-error @below {{needs a length exactly if the header has one varbit field}}
    p4.extract %h, %n : !p4.ref<!h>
    p4.transition @accept
  }
  p4.transition @start
}

// -----

p4.action @a(%v "v": ui8) {}
// expected-error @below {{runs @a, which is not an action of the table}}
p4.table @t default @a [1 : ui8] {}

// -----

p4.action @a(%v "v": ui8) {}
// expected-error @below {{has data that does not fit @a}}
p4.table @t default @a [] {
  p4.table_action @a {}
}

// -----

p4.action @a(%v "v": ui8) {}
p4.table @t default @a [1 : ui8] {
  p4.table_action @a {}
  // expected-error @below {{has keysets that do not fit the table's keys}}
  p4.entry [1 : ui8] -> @a [1 : ui8]
}

// -----

p4.action @a(%v "v": ui8) {}
p4.table @t default @a [1 : ui8] {
  p4.table_action @a {}
  // expected-error @below {{finds no action @absent}}
  p4.table_action @absent {}
}

// -----

p4.action @a(in %x "x": ui8) {}
p4.table @t default @a [] {
  // expected-error @below {{must yield an argument for each parameter that has a direction}}
  p4.table_action @a {}
}

// -----

p4.control @c() {
  // expected-error @below {{finds no table @absent}}
  %hit, %run = p4.apply @absent
}

// -----

p4.control @outer() {
  // expected-error @below {{must be directly in the module}}
  p4.control @inner() {}
}

// -----

// expected-error @below {{is no declaration of a P4 program}}
%stray = p4.const 1 : ui8
p4.package @main "Switch" []

// -----

p4.control @c() {
  // expected-error @below {{has 'index', which is no type of a P4 value}}
  %0 = p4.const 1 : index
}
p4.package @main "Switch" []

// -----

p4.action @a() {}
p4.table @t default @a [] { p4.table_action @a {} }
p4.control @c() {
  %hit, %run = p4.apply @t
  // expected-error @below {{which is no type of a P4 value}}
  %same = p4.compare eq %run, %run : !p4.action_run
}
p4.package @main "Switch" []

// -----

p4.control @c() {
  // expected-error @below {{which is not a '!p4.array<4000000000 x ui8>'}}
  %0 = p4.const [] : !p4.array<4000000000 x ui8>
}

// -----

p4.control @c() {
  p4.for {
    // expected-error @below {{must be in a loop}}
    p4.jump continue
    %again = p4.const true
    p4.yield %again : i1
  } do {} then {}
}

// -----

p4.control @early() {
  p4.call @late() : () -> ()
}
// expected-error @below {{requires attribute 'parameters'}}
"p4.control"() <{sym_name = "late"}> ({ ^bb0: }) : () -> ()

// -----

p4.control @c(in %c "c": i1) {
  p4.if %c {
    // expected-error @below {{this uses a value of a later region}}
    p4.advance %bits
  } else {
    %bits = p4.const 8 : ui32
  } {no end
}
