// RUN: braid-opt %s --pipe-set-chip --pipe-allocate-phv=statistics 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=STATISTICS < %t
// STATISTICS: pipe-allocate-phv: containers: 6

pipe.program "p" version 1 parallel entry @parse {
  // A valid bit has a container of one bit.
  // CHECK: @h.valid ingress [0, 0, 1]
  pipe.field @h.valid : i1
  // Neighbours that no stage writes are packed, and sliced where a container ends.
  // CHECK: @h.a ingress [1, 28, 4]
  // CHECK: @h.b ingress [1, 0, 28, 2, 0, 8]
  pipe.field @h.a : i4
  pipe.field @h.b : i36
  // One word moves into both of these, so they share an ALU.
  // CHECK: @h.c ingress [3, 8, 4]
  // CHECK: @h.d ingress [3, 4, 4]
  pipe.field @h.c : i4
  pipe.field @h.d : i4
  // An addition needs an ALU alone, even from the rest of its own field.
  // CHECK: @h.e ingress [3, 0, 4, 4, 0, 4]
  pipe.field @h.e : i8
  // What is only extracted needs no container.
  // CHECK: @g.valid : i1
  // CHECK: @g.a : i8
  pipe.field @g.valid : i1
  pipe.field @g.a : i8
  // CHECK: @only_egress egress [0, 0, 9]
  pipe.field @only_egress : i9
  pipe.input egress @only_egress = egress_port
  // Nor does what is always zero.
  // CHECK: @zero : i8
  pipe.field @zero : i8
  pipe.header @h valid @h.valid [@h.a, @h.b, @h.c, @h.d, @h.e]
  pipe.header @g valid @g.valid [@g.a]
  pipe.parser @parse ingress {
    pipe.state "start" {
      pipe.extract @h
      pipe.extract @g
      pipe.transition accept
    }
  }
  // CHECK: pipe.control ingress containers [1, 32, 8, 16, 8]
  pipe.control ingress {
    pipe.step "s" {
      %a = pipe.read @h.a : i4
      %sum = arith.addi %a, %a : i4
      pipe.write @h.c = %a : i4
      pipe.write @h.d = %a : i4
      pipe.write @h.e at 4 = %a : i4
      pipe.write @h.e = %sum : i4
    }
  }
  pipe.deparser ingress {
    pipe.emit @h
    pipe.send deparsed to egress direct
  }
  // CHECK: pipe.control egress containers [16]
  pipe.control egress {}
  pipe.deparser egress {
    %port = pipe.read @only_egress : i9
    %zero = pipe.read @zero : i8
    pipe.send received to wire port(%port : i9) queue(%zero : i8)
  }
}
