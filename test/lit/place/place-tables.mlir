// RUN: braid-opt %s --pipe-set-chip --braid-map --braid-place=statistics 2>%t.log | FileCheck %s
// RUN: FileCheck %s --check-prefix=STATISTICS < %t.log
// STATISTICS: pipe-place-tables: stages: 3

// A chip that could share the register between stages does not do so without need.
// RUN: braid-opt %s --pipe-set-chip=target=rmt-xl --braid-map --braid-place \
// RUN:   | FileCheck %s --check-prefix=XL
// XL: pipe.step "store" stage 1
// XL: pipe.step "load" stage 1

// RUN: not braid-opt %s --pipe-set-chip --pipe-place-tables 2>&1 | FileCheck %s --check-prefix=EARLY
// EARLY: error: the program has no containers; run `--braid-map` first
// RUN: not braid-opt %s --pipe-set-chip --braid-map --pipe-place-tables=placer=exec:true 2>&1 \
// RUN:   | FileCheck %s --check-prefix=EXEC
// EXEC: error: `exec:` placers are not allowed here
// RUN: not braid-opt %s --pipe-set-chip --braid-map --pipe-place-tables=objective=area 2>&1 \
// RUN:   | FileCheck %s --check-prefix=OBJECTIVE
// OBJECTIVE: error: `area` is not one of stages, latency, power

// CHECK: pipe.program "p" version 1 placed
pipe.program "p" version 1 parallel entry @parse {
  pipe.field @address : i32
  pipe.field @index : i8
  pipe.field @port : i9
  pipe.register @cells "cells" size 256 : i9
  pipe.table @routes "routes" size 65536 {
    pipe.key "address" lpm : i32
    pipe.action "set" ["index"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.parser @parse ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // A stage's 16 TCAM blocks hold 32,768 entries.
    // CHECK: pipe.match "routes" stage 1 table @routes parts [0, 1, 1, 16, 1, 1, 1, 16]
    %m = pipe.match "routes" table @routes {
      %address = pipe.read @address : i32
      pipe.yield %address : i32
    } action(%index: i8) {
      pipe.write @index = %index : i8
    }
    // This step waits for nothing, but its register lives in one stage.
    // CHECK: pipe.step "store" stage 2
    pipe.step "store" {
      %first = arith.constant 0 : i8
      %one = arith.constant 1 : i9
      pipe.register_write @cells[%first : i8] = %one : i9
    }
    // CHECK: pipe.step "load" stage 2
    pipe.step "load" {
      %index = pipe.read @index : i8
      %port = pipe.register_read @cells[%index : i8] : i9
      pipe.write @port = %port : i9
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
