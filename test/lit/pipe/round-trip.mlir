// Every op keeps its meaning through text, the generic form and bytecode.
// RUN: braid-opt %s -o %t.text
// RUN: FileCheck %s < %t.text
// RUN: braid-opt %t.text | diff - %t.text
// RUN: braid-opt %s --mlir-print-op-generic | braid-opt | diff - %t.text
// RUN: braid-opt %s --emit-bytecode | braid-opt | diff - %t.text

pipe.program "all" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.field @n : i32
  pipe.header @h valid @v [@a] variable 0 length @n
  // CHECK: pipe.input ingress @n = trip_time divisor 1000 modulus 7
  pipe.input ingress @n = trip_time divisor 1000 modulus 7
  pipe.register @r "r" size 4 initial(3 : i8) parts ["x", "y"] [4, 4] : i8
  pipe.counter @c "c" size 3 packets bytes table @t
  pipe.meter @m "m" size 4 bytes
  pipe.digest @d "d" ["a"] [8]
  pipe.value_set @s "s" size 2 : i8
  pipe.profile @group "group" size 8 selector crc16 hash_bits 4
  // CHECK: pipe.table @t "t" size 2 const_entries idle_timeout
  pipe.table @t "t" size 2 idle_timeout const_entries {
    pipe.key "k" ternary mask(15 : i8) : i8
    pipe.action "set" ["v"] [8] entries_only
    pipe.action "nothing" [] [] default_only
    pipe.default const 1 []
    pipe.entry const [1 : i8] [3 : i8] priority 2 -> 0 [9 : i8]
  }
  pipe.parser @p ingress on_short "short" {
    pipe.state "start" {
      %key = pipe.peek at 4 : i8
      %bits = arith.constant 8 : i32
      pipe.advance %bits
      pipe.extract @h variable %bits
      // CHECK: pipe.transition accept on %{{.+}} : i8 {
      pipe.transition accept on %key : i8 {
        pipe.case 0x10 mask 0xf0 : i8 to "short"
      }
    }
    pipe.state "short" { pipe.transition accept }
  }
  pipe.control ingress {
    %a = pipe.read @a : i8
    %v = pipe.read @v : i1
    %low = pipe.slice %a at 0 : i8 -> i2
    %both = pipe.concat %a, %low : i8, i2
    %left = pipe.shl %a, %low : i8, i2
    // CHECK: pipe.shr signed
    %right = pipe.shr signed %a, %low : i8, i2
    %more = pipe.add_sat %a, %a : i8
    %less = pipe.sub_sat signed %a, %a : i8
    %quotient = pipe.div %a, %a : i8
    %rest = pipe.rem %a, %a : i8
    // CHECK: pipe.hash crc32(%{{.+}} : i8) variable{{ ?}}[0](%{{.+}} : i2) payload mod(
    %hash = pipe.hash crc32(%a : i8) variable [0](%low : i2) payload mod(%a : i8) : i8
    %cell = pipe.register_read @r[%low : i2] when %v : i8
    pipe.register_write @r[%low : i2] = %a when %v : i8
    %new = pipe.register_update @r[%low : i2] yields_new : i8 {
    ^bb0(%old: i8):
      pipe.yield %a : i8
    }
    %colour = pipe.mark @m[%low : i2], %low
    %random = pipe.random %a, %a : i8
    pipe.notify @d(%a : i8)
    pipe.log fatal "a is {}"(%a : i8) when %v
    %hit, %action = pipe.apply @t(%a : i8) action(%x: i8) {
      %found = pipe.hit
      %entry = pipe.entry_index
      pipe.count @c[%entry : i32] when %found
      // CHECK: pipe.write @n at 8
      pipe.write @n at 8 = %x : i8
    } action() {
    }
  }
  pipe.deparser ingress {
    %a = pipe.read @a : i8
    pipe.emit @h
    // CHECK: pipe.send received to egress session(%{{.+}} : i8) keeps [@v] sets [@a]
    pipe.send received to egress session(%a : i8) keeps [@v] sets [@a](%a : i8)
        truncate(%a : i8) queue(%a : i8)
    pipe.send deparsed to ingress direct parser @p
  }
  pipe.control egress {}
  pipe.deparser egress {}
}

pipe.program "units" version 1 parallel entry @p {
  pipe.field @v : i1
  // CHECK: pipe.field @a egress [0, 0, 8] : i8
  pipe.field @a egress [0, 0, 8] : i8
  pipe.table @t "t" size 4 {
    pipe.key "a" ternary : i8
    pipe.action "set" ["x"] [8]
    pipe.action "skip" [] []
    pipe.default 1 []
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress containers [8] {
    %g = pipe.gateway "g" stage 0 {
      %v = pipe.read @v : i1
      pipe.yield %v : i1
    }
    %m = pipe.match "m" after %g [1] stage 1 table @t parts [1, 1, 1, 1] {
      %a = pipe.read @a : i8
      pipe.yield %a : i8
    } action(%x: i8) {
    } action() {
    }
    // CHECK: pipe.step "s" after %{{.+}} [1], %{{.+}} [1, 3]
    pipe.step "s" after %g [1], %m [1, 3] {}
  }
  pipe.deparser egress {}
}
