// RUN: braid-opt %s --split-input-file --verify-diagnostics --pipe-set-chip \
// RUN:   --pipe-schedule-parsers | FileCheck %s

pipe.program "p" version 1 parallel entry @parse {
  pipe.field @h.valid : i1
  pipe.field @h.a : i8
  pipe.field @h.b : i16
  pipe.field @g.valid : i1
  pipe.field @g.a : i8
  pipe.field @m : i8
  pipe.header @h valid @h.valid [@h.a, @h.b]
  pipe.header @g valid @g.valid [@g.a]
  pipe.parser @parse ingress {
    // The key comes straight from the packet, so this is one state.
    // CHECK-LABEL: pipe.state "forward"
    // CHECK-NEXT:    %[[KEY:.+]] = pipe.peek at 8 : i16
    // CHECK-NEXT:    pipe.extract @h
    // CHECK-NEXT:    pipe.transition accept on %[[KEY]]
    pipe.state "forward" {
      pipe.extract @h
      %key = pipe.read @h.b : i16
      pipe.transition accept on %key : i16 {
        pipe.case 0x1 mask 0xffff : i16 to "two"
      }
    }
    // A packet that is too short for `g` must still get `h`.
    // CHECK-LABEL: pipe.state "two"
    // CHECK-NEXT:    pipe.extract @h
    // CHECK-NEXT:    pipe.transition to "two#1"
    // CHECK-LABEL: pipe.state "two#1"
    // CHECK-NEXT:    pipe.extract @g
    pipe.state "two" {
      pipe.extract @h
      pipe.extract @g
      pipe.transition to "assured"
    }
    // After this peek, neither extract can fail.
    // CHECK-LABEL: pipe.state "assured"
    // CHECK-NEXT:    pipe.peek
    // CHECK-NEXT:    pipe.extract @h
    // CHECK-NEXT:    pipe.extract @g
    pipe.state "assured" {
      %bits = pipe.peek at 0 : i32
      pipe.extract @h
      pipe.extract @g
      pipe.transition to "chain"
    }
    // No result feeds an instruction of its own word.
    // CHECK-LABEL: pipe.state "chain"
    // CHECK:         %[[SUM:.+]] = arith.addi
    // CHECK-NEXT:    pipe.write @[[KEPT:.+]] = %[[SUM]]
    // CHECK-LABEL: pipe.state "chain#1"
    // CHECK:         pipe.read @[[KEPT]]
    // CHECK:         arith.muli
    pipe.state "chain" {
      %m = pipe.read @m : i8
      %sum = arith.addi %m, %m : i8
      %product = arith.muli %sum, %m : i8
      pipe.write @m = %product : i8
      pipe.transition accept
    }
  }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "p" version 1 parallel entry @parse {
  pipe.field @m : i8
  pipe.parser @parse ingress {
    pipe.state "start" {
      %m = pipe.read @m : i8
      // expected-error @below {{the parser of `rmt` has no `DIVIDE` instruction for these operands}}
      %quotient = pipe.div %m, %m : i8
      pipe.write @m = %quotient : i8
      pipe.transition accept
    }
  }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "p" version 1 parallel entry @parse {
  pipe.value_set @set "set" size 256 : i8
  // expected-error @below {{the ingress parser needs 257 TCAM rows, and `rmt` has 256}}
  // expected-note @below {{to fit, use fewer cases}}
  pipe.parser @parse ingress {
    // expected-note @below {{`start` takes 257 rows}}
    pipe.state "start" {
      %key = pipe.peek at 0 : i8
      pipe.transition to "start" on %key : i8 {
        pipe.case in @set accept
      }
    }
  }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

// expected-error @below {{the program has no units; run `--braid-parallelize` first}}
pipe.program "p" version 1 lowered entry @parse {
  pipe.parser @parse ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
