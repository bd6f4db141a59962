// RUN: braid-opt %s --pipe-set-chip --pipe-print-dependencies -o /dev/null 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not=remark

pipe.program "test" version 1 parallel entry @p {
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.field @c : i8
  pipe.field @d : i8
  pipe.field @low egress [0, 0, 8] : i8
  pipe.field @high egress [0, 8, 8] : i8
  pipe.register @r "r" size 4 : i8
  pipe.table @t "t" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %t = pipe.match "t" table @t {
      %key = pipe.read @a : i8
      pipe.yield %key : i8
    } action(%v: i8) {
      pipe.write @b = %v : i8
    }
    // CHECK: remark: t -> g: match on b
    %g = pipe.gateway "g" {
      %x = pipe.read @b : i8
      %zero = arith.constant 0 : i8
      %test = arith.cmpi eq, %x, %zero : i8
      pipe.yield %test : i1
    }
    // CHECK: remark: g -> then: successor
    // CHECK: remark: t -> then: action on b
    pipe.step "then" after %g [1] {
      %b = pipe.read @b : i8
      pipe.write @c = %b : i8
    }
    // The two arms write one field, and have no edge.
    // CHECK: remark: g -> else: successor
    pipe.step "else" after %g [0] {
      %d = pipe.read @d : i8
      pipe.write @c = %d : i8
    }
    // CHECK: remark: t -> late: reverse-match on a
    pipe.step "late" {
      %d = pipe.read @d : i8
      pipe.write @a = %d : i8
    }
    // CHECK: remark: store -> load: successor on r
    // CHECK: remark: group for r: store, load
    // CHECK: remark: ingress depth: 2
    pipe.step "store" {
      %d = pipe.read @d : i8
      pipe.register_write @r[%d : i8] = %d : i8
    }
    pipe.step "load" {
      %d = pipe.read @d : i8
      %cell = pipe.register_read @r[%d : i8] : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress containers [16] {
    // CHECK: remark: one -> other: action on high, which shares a container with low
    // CHECK: remark: egress depth: 2
    pipe.step "one" {
      %a = pipe.read @a : i8
      pipe.write @low = %a : i8
    }
    pipe.step "other" {
      %a = pipe.read @a : i8
      pipe.write @high = %a : i8
    }
  }
  pipe.deparser egress {}
}
