// Every op, type and attribute survives printing and parsing, as text and as bytecode.

// RUN: braid-opt %s -o %t.text
// RUN: FileCheck %s < %t.text
// RUN: braid-opt %t.text | diff - %t.text
// RUN: braid-opt %s --emit-bytecode | braid-opt | diff - %t.text
// RUN: braid-opt %s --mlir-print-op-generic | braid-opt | diff - %t.text

// CHECK-DAG: !h = !p4.record<header "h" [a: ui8, b: si8]>
// CHECK-DAG: !options = !p4.record<header "options" [data: !p4.varbit<32>]>
// CHECK-DAG: !either = !p4.record<union "either" [first: !h, second: !options]>
!h = !p4.record<header "h" [a: ui8, b: si8]>
!options = !p4.record<header "options" [data: !p4.varbit<32>]>
!either = !p4.record<union "either" [first: !h, second: !options]>
!stack = !p4.array<2 x !h>
!error = !p4.enum<"error", ["NoError", "Bad"]>

// CHECK: p4.type "port_t" : ui9
p4.type "port_t" : ui9
// CHECK: p4.global @ethernet : !h
p4.global @ethernet : !h
// CHECK: p4.instance @set [4 : ui32] : !p4.extern<"value_set", ui8>
p4.instance @set [4 : ui32] : !p4.extern<"value_set", ui8>

// CHECK: p4.function @twice(in %x "x": ui8) -> ui8
p4.function @twice(in %x "x": ui8) -> ui8 {
  %0 = p4.binary add %x, %x : (ui8, ui8) -> ui8
  p4.jump return(%0 : ui8)
}

// CHECK-LABEL: p4.parser @parse(out %stack "stack": !p4.array<2 x !h>, out %options "options": !options)
p4.parser @parse(out %stack "stack": !stack, out %options "options": !options) {
  p4.state @start {
    // CHECK: %[[NEXT:.*]] = p4.cursor next %stack
    // CHECK: p4.extract %[[NEXT]] : !p4.ref<!h>
    %next = p4.cursor next %stack : !p4.ref<!stack> -> !p4.ref<!h>
    p4.extract %next : !p4.ref<!h>
    %bits = p4.const 8 : ui32
    p4.extract %options, %bits : !p4.ref<!options>
    p4.advance %bits
    %key = p4.lookahead at 4 : ui8
    %true = p4.const true
    %bad = p4.const "Bad" : !error
    p4.verify %true, %bad : !error
    // CHECK: case [#p4.mask<1 : ui8, 3 : ui8>] -> @start
    // CHECK: case [#p4.range<4 : ui8, 9 : ui8>] -> @reject
    // CHECK: case @set -> @reject
    // CHECK: case unit -> @accept
    p4.select(%key : ui8)
    case [#p4.mask<1 : ui8, 3 : ui8>] -> @start
    case [#p4.range<4 : ui8, 9 : ui8>] -> @reject
    case @set -> @reject
    case unit -> @accept
  }
  p4.transition @start
}

// CHECK-LABEL: p4.control @match(inout %stack
p4.control @match(inout %stack "stack": !stack, in %either "either": !either) {
  %count = p4.variable "count" : !p4.ref<ui8>
  p4.action @set_to(out %to "to": ui8, %value "value": ui8) {
    p4.assign %to = %value : ui8
  }
  // CHECK: p4.table @t default @set_to [0 : ui8] attributes {const_entries
  p4.table @t default @set_to [0 : ui8] attributes {const_entries} {
    %valid = p4.is_valid %either : !either
    p4.key "valid" "exact" %valid : i1
    p4.table_action @set_to {
      p4.yield %count : !p4.ref<ui8>
    }
    // CHECK: p4.entry [true] -> @set_to [1 : ui8]
    p4.entry [true] -> @set_to [1 : ui8]
  }
  %hit, %run = p4.apply @t
  // CHECK: p4.switch %action_run : !p4.action_run
  p4.switch %run : !p4.action_run case [@set_to] {
    p4.shift_stack pop_front %stack, 1 : !p4.ref<!stack>
    %copied = p4.copy_in %stack : !p4.ref<!stack>
  } case [] {
    p4.jump exit
  }
  // CHECK: p4.for {
  // CHECK: } do {
  // CHECK: } then {
  p4.for {
    p4.yield %hit : i1
  } do {
    p4.jump break
  } then {
  }
  %n = p4.read %count : ui8
  // CHECK: p4.if %hit -> ui8 {
  %chosen = p4.if %hit -> ui8 {
    %0 = p4.call @twice(%n) : (ui8) -> ui8
    p4.yield %0 : ui8
  } else {
    %0 = p4.unary not %n : ui8
    p4.yield %0 : ui8
  }
  %signed = p4.cast %chosen : ui8 to si8
  %less = p4.compare lt %signed, %signed : si8
  %whole = p4.aggregate(%n, %signed) : (ui8, si8) -> !h
  %element = p4.element %stack[%n : ui8] : !p4.ref<!stack> -> !p4.ref<!h>
  p4.set_valid %element, false : !p4.ref<!h>
  %a = p4.member %element["a"] : !p4.ref<!h> -> !p4.ref<ui8>
  %nibble = p4.slice %a[7, 4] : !p4.ref<ui8> -> !p4.ref<ui4>
  %global = p4.use @ethernet : !p4.ref<!h>
  %text = p4.const "hello" : !p4.string
  // CHECK: p4.extern_call "log"(%{{.*}}, %{{.*}}) : (!p4.string, !p4.ref<ui4>) -> ()
  p4.extern_call "log"(%text, %nibble) : (!p4.string, !p4.ref<ui4>) -> ()
  p4.emit %whole : !h
}

// CHECK: p4.package @main "Switch" [@parse, @match, unit]
p4.package @main "Switch" [@parse, @match, unit]
