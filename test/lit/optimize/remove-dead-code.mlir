// RUN: braid-opt %s --pipe-remove-dead-code=statistics 2> %t.log \
// RUN:   | FileCheck %s --implicit-check-not=@unused --implicit-check-not=@laps
// RUN: FileCheck %s --check-prefix=STATISTICS < %t.log

// STATISTICS: pipe-remove-dead-code: lookups removed: 1

pipe.program "dead" version 1 lowered entry @p {
  pipe.field @port : i9
  pipe.field @wide : i16
  pipe.field @unused : i9
  pipe.field @unused.valid : i1
  pipe.field @laps : i8
  pipe.header @unused.header valid @unused.valid [@unused]
  // CHECK: pipe.input ingress @port
  pipe.input ingress @port = ingress_port
  pipe.input egress @unused = egress_port
  // CHECK: pipe.counter @seen
  pipe.counter @seen "seen" size 4 packets
  // Software can still write to a table that is never applied.
  // CHECK: pipe.table @t
  pipe.table @t "t" size 4 {
    pipe.key "k" exact : i9
    pipe.action "set" ["v"] [9]
    pipe.default 0 [0 : i9]
  }
  pipe.parser @p ingress {
    // CHECK:      pipe.state "start"
    // CHECK-NEXT:   arith.constant 1
    // CHECK-NEXT:   pipe.write @wide
    // CHECK-NEXT:   pipe.peek
    // CHECK-NEXT:   pipe.write @wide
    pipe.state "start" {
      // A short packet would leave this value in place.
      %one = arith.constant 1 : i16
      pipe.write @wide = %one : i16
      %bits = pipe.peek at 0 : i16
      pipe.write @wide = %bits : i16
      pipe.transition accept
    }
  }
  // CHECK:      pipe.control ingress
  // CHECK-NEXT:   %[[PORT:.+]] = pipe.read @port
  // CHECK-NEXT:   pipe.count @seen[%[[PORT]] : i9]
  // CHECK-NEXT:   pipe.write @wide at 1 = %[[PORT]]
  // CHECK-NEXT: }
  pipe.control ingress {
    %port = pipe.read @port : i9
    %hit, %action = pipe.apply @t(%port : i9) action(%v: i9) { pipe.write @unused = %v : i9 }
    pipe.count @seen[%port : i9]
    // Egress reads only the low two bits.
    pipe.write @wide at 2 = %port : i9
    pipe.write @wide at 1 = %port : i9
    pipe.write @wide at 7 = %port : i9
    %laps = pipe.read @laps : i8
    %more = arith.addi %laps, %laps : i8
    scf.if %hit { pipe.write @laps = %more : i8 }
  }
  // CHECK:      pipe.deparser ingress
  // CHECK-NEXT:   pipe.send fields to egress direct keeps [@wide]{{$}}
  pipe.deparser ingress {
    pipe.emit @unused.header
    pipe.send fields to egress direct keeps [@port, @wide, @unused, @laps]
  }
  pipe.control egress {}
  pipe.deparser egress {
    %wide = pipe.read @wide : i16
    %low = pipe.slice %wide at 0 : i16 -> i2
    pipe.send received to ingress port(%low : i2) parser @p keeps [@laps]
  }
}
