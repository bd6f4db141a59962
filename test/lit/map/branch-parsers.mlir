// RUN: braid-opt %s --pipe-set-chip --pipe-branch-parsers=statistics 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=STATISTICS < %t
// RUN: braid-opt %s --pipe-set-chip=target=rmt-xl --pipe-branch-parsers \
// RUN:   | FileCheck %s --check-prefix=XL

// STATISTICS-DAG: pipe-branch-parsers: conditions matched by rows: 1
// STATISTICS-DAG: pipe-branch-parsers: branches made states: 2

pipe.program "p" version 1 parallel entry @parse {
  pipe.field @a : i8
  pipe.field @b : i8
  pipe.field @flag : i1
  pipe.parser @parse ingress {
    // `a != 4 && b < 64` takes two rows and no instruction.
    // CHECK-LABEL: pipe.state "condition"
    // CHECK-NOT:   arith.cmpi
    // CHECK:       pipe.transition accept on %{{.+}} : i16 {
    // CHECK-NEXT:    pipe.case 0x4 mask 0xff : i16 accept
    // CHECK-NEXT:    pipe.case 0x0 mask 0xc000 : i16 to "branch"
    pipe.state "condition" {
      %a = pipe.read @a : i8
      %b = pipe.read @b : i8
      %c4 = arith.constant 4 : i8
      %c64 = arith.constant 64 : i8
      %differs = arith.cmpi ne, %a, %c4 : i8
      %small = arith.cmpi ult, %b, %c64 : i8
      %both = arith.andi %differs, %small : i1
      pipe.transition accept on %both : i1 {
        pipe.case 0x1 mask 0x1 : i1 to "branch"
      }
    }
    // The arm changes `a`, so its old value reaches the rest in a temporary.
    // CHECK-LABEL: pipe.state "branch"
    // CHECK:         %[[OLD:.+]] = pipe.read @a
    // CHECK:         pipe.write @[[KEPT:.+]] = %[[OLD]]
    // CHECK:         pipe.transition to "branch#1"
    // CHECK-NEXT:      pipe.case 0x1 mask 0x1 : i1 to "branch#2"
    // CHECK-LABEL: pipe.state "branch#2"
    // CHECK:         pipe.write @a
    // CHECK-NEXT:    pipe.transition to "branch#1"
    // CHECK-LABEL: pipe.state "branch#1"
    // CHECK-NEXT:    %[[AGAIN:.+]] = pipe.read @[[KEPT]]
    // CHECK-NEXT:    pipe.write @b = %[[AGAIN]]
    pipe.state "branch" {
      %old = pipe.read @a : i8
      %flag = pipe.read @flag : i1
      scf.if %flag {
        %zero = arith.constant 0 : i8
        pipe.write @a = %zero : i8
      }
      pipe.write @b = %old : i8
      pipe.transition to "choice"
    }
    // Only a parser with a SELECT keeps a choice.
    // CHECK-NOT: arith.select
    // XL:        arith.select
    pipe.state "choice" {
      %a = pipe.read @a : i8
      %b = pipe.read @b : i8
      %flag = pipe.read @flag : i1
      %chosen = arith.select %flag, %a, %b : i8
      pipe.write @a = %chosen : i8
      pipe.transition accept
    }
  }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
