// A flag takes a spare valid bit only when nothing else is left.
// RUN: sed -E 's/(bits: (16|32) count:) [0-9]+/\1 0/; s/(bits: 8 count:) 64/\1 1/' \
// RUN:   %root/targets/asic-sim/chips/rmt.textproto > %t.textproto
// RUN: braid-opt %s --pipe-set-chip=target=%t.textproto --braid-map | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --braid-map | FileCheck %s --check-prefix=ROOMY
// CHECK: pipe.control ingress containers [8, 1]
// ROOMY: pipe.control ingress containers [16]

pipe.program "p" version 1 parallel entry @parse {
  pipe.field @port : i8
  pipe.field @flag : i1
  pipe.input ingress @port = ingress_port
  pipe.input ingress @flag = length
  pipe.parser @parse ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {
    %port = pipe.read @port : i8
    %flag = pipe.read @flag : i1
    pipe.send received to egress port(%port : i8) queue(%flag : i1)
  }
  pipe.control egress {}
  pipe.deparser egress {}
}
