// RUN: braid-opt %s --pipe-print-header-exclusion --verify-diagnostics -o /dev/null

// A packet has `base`, and then one of `a`, `b`, `c` and `d`.
pipe.program "exclusion" version 1 lowered entry @p {
  pipe.field @base.valid : i1
  pipe.field @base.x : i8
  pipe.field @a.valid : i1
  // expected-remark @below {{in ingress, a.x can share with b.x c.x}}
  // expected-remark @below {{in egress, a.x can share with b.x}}
  pipe.field @a.x : i8
  // Read whether or not `a` is valid.
  // expected-remark @below {{in egress, a.y can share with b.x}}
  pipe.field @a.y : i8
  pipe.field @b.valid : i1
  // expected-remark @below {{in ingress, b.x can share with a.x d.x}}
  // expected-remark @below {{in egress, b.x can share with a.x a.y}}
  pipe.field @b.x : i8
  pipe.field @c.valid : i1
  // Ingress adds `c` to packets with `b`, and egress adds it to any.
  // expected-remark @below {{in ingress, c.x can share with a.x d.x}}
  pipe.field @c.x : i8
  pipe.field @d.valid : i1
  // Written in packets with `a`; and it is not carried to egress.
  // expected-remark @below {{in ingress, d.x can share with b.x c.x}}
  pipe.field @d.x : i8
  pipe.header @base valid @base.valid [@base.x]
  pipe.header @a valid @a.valid [@a.x, @a.y]
  pipe.header @b valid @b.valid [@b.x]
  pipe.header @c valid @c.valid [@c.x]
  pipe.header @d valid @d.valid [@d.x]
  pipe.parser @p ingress {
    pipe.state "start" {
      pipe.extract @base
      %key = pipe.read @base.x : i8
      pipe.transition to "d" on %key : i8 {
        pipe.case 1 mask 0xff : i8 to "a"
        pipe.case 2 mask 0xff : i8 to "b"
        pipe.case 3 mask 0xff : i8 to "c"
      }
    }
    pipe.state "a" { pipe.extract @a  pipe.transition accept }
    pipe.state "b" { pipe.extract @b  pipe.transition accept }
    pipe.state "c" { pipe.extract @c  pipe.transition accept }
    pipe.state "d" { pipe.extract @d  pipe.transition accept }
  }
  pipe.control ingress {
    %true = arith.constant true
    %hasA = pipe.read @a.valid : i1
    %hasB = pipe.read @b.valid : i1
    %x = pipe.read @a.x : i8
    %y = pipe.read @a.y : i8
    %same = arith.cmpi eq, %x, %y : i8
    %both = arith.andi %hasA, %same : i1
    scf.if %both { pipe.write @d.x = %y : i8 }
    scf.if %hasB { pipe.write @c.valid = %true : i1 }
  }
  pipe.deparser ingress {
    pipe.send fields to egress direct
        keeps [@base.valid, @base.x, @a.valid, @a.x, @a.y, @b.valid, @b.x, @c.valid, @c.x]
  }
  pipe.control egress {
    %true = arith.constant true
    pipe.write @c.valid = %true : i1
    %y = pipe.read @d.x : i8
    pipe.write @base.x = %y : i8
  }
  pipe.deparser egress {}
}
