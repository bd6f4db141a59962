// RUN: braid-opt %s --split-input-file --pipe-propagate-fields --pipe-remove-dead-code \
// RUN:   | FileCheck %s

// Only the trip that a send starts could ask for that send, so it never happens.
// CHECK-LABEL: pipe.program "untriggered_rule"
// CHECK-NOT:     @again
// CHECK:         pipe.deparser ingress {
// CHECK-NEXT:      pipe.send fields to egress direct{{$}}
// CHECK:         pipe.deparser egress {
// CHECK-NEXT:      %[[PORT:.+]] = arith.constant 7 : i9
// CHECK-NEXT:      pipe.send deparsed to wire port(%[[PORT]] : i9)
pipe.program "untriggered_rule" version 1 lowered entry @p {
  pipe.field @again : i1
  pipe.field @port : i9
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %seven = arith.constant 7 : i9
    pipe.write @port = %seven : i9
  }
  pipe.deparser ingress {
    %again = pipe.read @again : i1
    scf.if %again {
      %true = arith.constant true
      pipe.send received to ingress direct parser @p sets [@again](%true : i1)
    } else {
      pipe.send fields to egress direct keeps [@again, @port]
    }
  }
  pipe.control egress {}
  pipe.deparser egress {
    %port = pipe.read @port : i9
    pipe.send deparsed to wire port(%port : i9)
  }
}

// -----

// CHECK-LABEL: pipe.program "copies"
// CHECK:         pipe.control ingress
pipe.program "copies" version 1 lowered entry @p {
  pipe.field @valid : i1
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.field @copy : i8
  pipe.field @flag : i1
  pipe.header @h valid @valid [@a, @b]
  pipe.table @t "t" size 4 {
    pipe.key "k" exact : i8
    pipe.action "set" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.extract @h  pipe.transition accept } }
  pipe.control ingress {
    %a = pipe.read @a : i8
    pipe.write @copy = %a : i8
    %three = arith.constant 3 : i8
    %small = arith.cmpi ult, %a, %three : i8
    pipe.write @flag = %small : i1
    // CHECK:      %[[KEY:.+]] = pipe.read @a
    // CHECK:      pipe.apply @t(%[[KEY]] : i8)
    %k0 = pipe.read @copy : i8
    %hit0, %action0 = pipe.apply @t(%k0 : i8) action(%v: i8) { pipe.write @b = %v : i8 }
    // The branch makes the comparison itself.
    // CHECK:      %[[SMALL:.+]] = arith.cmpi ult
    // CHECK-NEXT: scf.if %[[SMALL]]
    %flag = pipe.read @flag : i1
    scf.if %flag {
      %b = pipe.read @b : i8
      pipe.write @a = %b : i8
    }
    // The original may have changed by now.
    // CHECK:      %[[KEY:.+]] = pipe.read @copy
    // CHECK-NEXT: pipe.apply @t(%[[KEY]] : i8)
    %k1 = pipe.read @copy : i8
    %hit1, %action1 = pipe.apply @t(%k1 : i8) action(%v: i8) {
      // CHECK-NEXT: %[[SUM:.+]] = arith.addi
      // CHECK-NEXT: pipe.write @b = %[[SUM]]
      // CHECK-NEXT: }
      %sum = arith.addi %v, %v : i8
      pipe.write @copy = %sum : i8
      %back = pipe.read @copy : i8
      pipe.write @b = %back : i8
      %same = pipe.read @a : i8
      pipe.write @a = %same : i8
    }
    // Inside the branch the header is known to be valid.
    // CHECK-NOT: scf.if
    %valid = pipe.read @valid : i1
    scf.if %valid {
      %true = arith.constant true
      pipe.write @valid = %true : i1
    }
  }
  // CHECK: pipe.deparser ingress
  pipe.deparser ingress {
    pipe.emit @h
    pipe.send deparsed to wire direct
  }
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

// CHECK-LABEL: pipe.program "wiring"
// CHECK:         pipe.control ingress
// CHECK-NOT:       {{andi|ori|muli|shl|extui}}
// CHECK:           arith.cmpi eq, {{.*}} : i8
// CHECK-NOT:       {{andi|ori|muli|shl|extui}}
// CHECK:           arith.addi
pipe.program "wiring" version 1 lowered entry @p {
  pipe.field @valid : i1
  pipe.field @a : i8
  pipe.field @wide : i16
  pipe.header @h valid @valid [@a, @wide]
  pipe.parser @p ingress { pipe.state "start" { pipe.extract @h  pipe.transition accept } }
  pipe.control ingress {
    %a = pipe.read @a : i8
    %wide = pipe.read @wide : i16
    %long = arith.extui %a : i8 to i16
    %eight = arith.constant 8 : i16
    %mask = arith.constant 0x0f : i16
    %high = pipe.shl %long, %eight : i16, i16
    %low = arith.andi %wide, %mask : i16
    %scaled = arith.muli %low, %eight : i16
    %both = arith.ori %high, %scaled : i16
    %is = arith.cmpi eq, %long, %eight : i16
    scf.if %is {
      // These bits overlap, so the sum stays.
      %sum = arith.addi %both, %eight : i16
      pipe.write @wide = %sum : i16
    }
  }
  pipe.deparser ingress {
    pipe.emit @h
    pipe.send deparsed to wire direct
  }
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

// A loop makes the count unknown, but the kind stays 1.
// CHECK-LABEL: pipe.program "parser_loop"
// CHECK:         pipe.state "loop"
// CHECK:           pipe.read @count
// CHECK-NOT:       pipe.case {{.*}} to "start"
// CHECK:           pipe.case {{.*}} to "loop"
pipe.program "parser_loop" version 1 lowered entry @p {
  pipe.field @count : i8
  pipe.field @kind : i1
  pipe.parser @p ingress {
    pipe.state "start" {
      %true = arith.constant true
      pipe.write @kind = %true : i1
      pipe.transition to "loop"
    }
    pipe.state "loop" {
      %count = pipe.read @count : i8
      %one = arith.constant 1 : i8
      %more = arith.addi %count, %one : i8
      pipe.write @count = %more : i8
      %kind = pipe.read @kind : i1
      %key = pipe.concat %kind, %more : i1, i8
      pipe.transition accept on %key : i9 {
        pipe.case 0 mask 0x100 : i9 to "start"
        pipe.case 0x100 mask 0x180 : i9 to "loop"
      }
    }
  }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
