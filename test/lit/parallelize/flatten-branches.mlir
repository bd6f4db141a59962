// RUN: braid-opt %s --pipe-set-chip --pipe-flatten-branches | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-flatten-branches=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: branches flattened: 2

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.table @t "t" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // CHECK:      %[[V:.+]] = pipe.read @v
    // CHECK-NOT:  scf.if
    // CHECK:      %[[AND:.+]] = arith.select %[[V]]
    // CHECK:      scf.if %[[AND]] {
    %v = pipe.read @v : i1
    %a = pipe.read @a : i8
    %false = arith.constant false
    %both = scf.if %v -> i1 {
      %b = pipe.read @b : i8
      %same = arith.cmpi eq, %a, %b : i8
      scf.yield %same : i1
    } else {
      scf.yield %false : i1
    }
    scf.if %both {
      // CHECK:      pipe.apply @t({{.*}}) action(%[[X:.+]]: i8)
      // CHECK-NEXT:   %[[HIT:.+]] = pipe.hit
      // CHECK-NEXT:   %[[OLD:.+]] = pipe.read @b
      // CHECK-NEXT:   %[[NEW:.+]] = arith.select %[[HIT]], %[[X]], %[[OLD]]
      // CHECK-NEXT:   pipe.write @b = %[[NEW]]
      %found, %action = pipe.apply @t(%a : i8) action(%x: i8) {
        %hit = pipe.hit
        scf.if %hit {
          pipe.write @b = %x : i8
        }
      }
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
