// RUN: braid-opt %s --pipe-set-chip --pipe-split-deparsers | FileCheck %s
// RUN: braid-opt %s --pipe-set-chip --pipe-split-deparsers=statistics 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STATISTICS
// STATISTICS: values handed over: 1

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.field @port : i8
  pipe.field @early : i16
  pipe.field @sum : i16
  pipe.header @h valid @v [@a, @sum]
  pipe.digest @d "d" ["x"] [16]
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {
    // CHECK-LABEL: pipe.control ingress
    // A checksum that a digest reads cannot wait for the deparser.
    // CHECK:       pipe.write @early
    // CHECK:       pipe.notify @d
    // CHECK-NOT:   pipe.write @sum
    // CHECK:       %[[NEXT:.+]] = arith.addi
    // CHECK-NEXT:  pipe.write @"$t.0" = %[[NEXT]]
    // CHECK-LABEL: pipe.deparser ingress
    // CHECK:       %[[SUM:.+]] = pipe.hash csum16
    // CHECK-NEXT:  pipe.write @sum = %[[SUM]]
    // CHECK-NEXT:  pipe.emit @h
    // CHECK:       %[[SET:.+]] = arith.cmpi ne
    // CHECK:       %[[NOT_LESS:.+]] = arith.cmpi uge
    // CHECK-NEXT:  %[[PATH:.+]] = arith.andi %[[SET]], %[[NOT_LESS]]
    // CHECK-NEXT:  scf.if %[[PATH]] {
    // CHECK-NEXT:    %[[PORT:.+]] = pipe.read @"$t.0"
    // CHECK-NEXT:    pipe.send deparsed to wire port(%[[PORT]] : i8)
    %a = pipe.read @a : i8
    %first = pipe.hash crc16(%a : i8) : i16
    pipe.write @early = %first : i16
    %early = pipe.read @early : i16
    pipe.notify @d(%early : i16)
    %sum = pipe.hash csum16(%a : i8) : i16
    pipe.write @sum = %sum : i16
    pipe.emit @h
    %v = pipe.read @v : i1
    scf.if %v {
      %port = pipe.read @port : i8
      %less = arith.cmpi ult, %port, %a : i8
      scf.if %less {
      } else {
        %next = arith.addi %port, %a : i8
        pipe.send deparsed to wire port(%next : i8)
      }
    }
  }
  pipe.control egress {}
  pipe.deparser egress {}
}
