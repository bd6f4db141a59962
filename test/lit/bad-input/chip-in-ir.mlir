// The chip that IR carries is checked as a chip file is, before a pass divides by its figures.
// RUN: not braid-opt %s --braid-map 2>&1 | FileCheck %s
// CHECK: error: the program's chip is damaged: the chip's `clock_megahertz` is 0

pipe.program "test" version 1 parallel entry @p attributes {chip = "0801"} {
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
