// RUN: sed -E 's/(bits: (16|32) count:) [0-9]+/\1 0/; s/(bits: 8 count:) 64/\1 3/' \
// RUN:   %root/targets/asic-sim/chips/rmt.textproto > %t.three
// RUN: braid-opt %s --pipe-set-chip=target=%t.three --braid-map=statistics -o %t.mlir 2>%t.log
// RUN: FileCheck %s < %t.mlir
// RUN: FileCheck %s --check-prefix=STATISTICS < %t.log
// RUN: braid-opt %t.mlir --pipe-check-phv -o /dev/null

// STATISTICS: pipe-allocate-phv: sides left to pack: 1
// STATISTICS: pipe-plan-stages: stages: 4
// STATISTICS: pipe-clear-late-fields: fields cleared: 1
// STATISTICS: pipe-pack-phv: clears kept: 1

// An overlay that nothing proves, a missing slice and one out of range are refused.
// RUN: sed 's/@result ingress \[[0-9]*/@result ingress [2/' %t.mlir \
// RUN:   | not braid-opt --pipe-check-phv 2>&1 | FileCheck %s --check-prefix=OVERLAY
// OVERLAY: in ingress, `result` overlays `v4.a` in container 2, and a packet can need both
// RUN: sed 's/@result ingress \[.*\]/@result/' %t.mlir \
// RUN:   | not braid-opt --pipe-check-phv 2>&1 | FileCheck %s --check-prefix=MISSING
// MISSING: in ingress, `result` is used, and has no containers
// RUN: sed 's/@result ingress \[[0-9]*/@result ingress [99/' %t.mlir \
// RUN:   | not braid-opt --pipe-check-phv 2>&1 | FileCheck %s --check-prefix=RANGE
// RANGE: in ingress, `result` has bits that container 99 does not have

// RUN: sed 's/bits: 8 count: 3/bits: 8 count: 2/' %t.three > %t.two
// RUN: not braid-opt %s --pipe-set-chip=target=%t.two --braid-map 2>&1 \
// RUN:   | FileCheck %s --check-prefix=GAVE-UP
// GAVE-UP: error: ingress has 48 bits of fields, and `rmt` has 16 bits of PHV; the search for overlays gave up with 8 bits left over
// GAVE-UP: note: `early` takes 8 bits
// GAVE-UP: note: to fit, parse fewer headers
// RUN: sed 's/bits: 8 count: 3/bits: 8 count: 1/' %t.three > %t.one
// RUN: not braid-opt %s --pipe-set-chip=target=%t.one --braid-map 2>&1 \
// RUN:   | FileCheck %s --check-prefix=PROVED
// PROVED: error: ingress needs at least 16 bits of PHV at one time, and `rmt` has 8

// CHECK: pipe.program "p" version 1 mapped
pipe.program "p" version 1 parallel entry @parse {
  pipe.field @v4.valid : i1
  pipe.field @v6.valid : i1
  // No packet has both headers.
  // CHECK: @v4.a ingress [[HEADERS:\[.*\]]]
  // CHECK: @v6.a ingress [[HEADERS]]
  pipe.field @v4.a : i8
  pipe.field @v6.a : i8
  // Each of these is born as the one before it dies.
  // CHECK: @early ingress [[METADATA:\[.*\]]]
  // CHECK: @middle ingress [[METADATA]]
  // CHECK: @late ingress [[METADATA]]
  pipe.field @early : i8
  pipe.field @middle : i8
  pipe.field @late : i8
  pipe.field @result : i8
  pipe.header @v4 valid @v4.valid [@v4.a]
  pipe.header @v6 valid @v6.valid [@v6.a]
  pipe.input ingress @early = ingress_port
  pipe.input ingress @result = length
  pipe.parser @parse ingress {
    pipe.state "start" {
      %kind = pipe.peek at 0 : i1
      pipe.transition to "v4" on %kind : i1 {
        pipe.case 0x1 mask 0x1 : i1 to "v6"
      }
    }
    pipe.state "v4" {
      pipe.extract @v4
      pipe.transition accept
    }
    pipe.state "v6" {
      pipe.extract @v6
      pipe.transition accept
    }
  }
  pipe.control ingress {
    pipe.step "first" {
      %early = pipe.read @early : i8
      %twice = arith.addi %early, %early : i8
      pipe.write @middle = %twice : i8
    }
    pipe.step "second" {
      %middle = pipe.read @middle : i8
      %result = pipe.read @result : i8
      %sum = arith.addi %middle, %result : i8
      pipe.write @result = %sum : i8
    }
    pipe.step "third" {
      %result = pipe.read @result : i8
      %twice = arith.addi %result, %result : i8
      pipe.write @result = %twice : i8
    }
    // `late` is zero unless the gateway holds, so it is cleared first.
    // CHECK:      pipe.step "clear@ingress.2" stage 2 {
    // CHECK-NEXT:   %[[ZERO:.+]] = arith.constant 0
    // CHECK-NEXT:   pipe.write @late = %[[ZERO]]
    // CHECK:      pipe.gateway "is_zero"
    %g = pipe.gateway "is_zero" {
      %result = pipe.read @result : i8
      %zero = arith.constant 0 : i8
      %holds = arith.cmpi eq, %result, %zero : i8
      pipe.yield %holds : i1
    }
    pipe.step "fourth" after %g [1] {
      %one = arith.constant 1 : i8
      pipe.write @late = %one : i8
    }
  }
  pipe.deparser ingress {
    pipe.emit @v4
    pipe.emit @v6
    %late = pipe.read @late : i8
    %result = pipe.read @result : i8
    pipe.send deparsed to wire port(%late : i8) truncate(%result : i8)
  }
  pipe.control egress {}
  pipe.deparser egress {}
}
