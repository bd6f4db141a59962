// What instantiation leaves of generics, constructors and compile-time values.

// RUN: braidc %s --emit p4 --Wdisable -o %t.mlir
// RUN: FileCheck %s < %t.mlir
// RUN: braid-opt %t.mlir | FileCheck %s

#include <core.p4>

// CHECK: header "h_t" [a: ui8, grid: !p4.array<2 x !p4.array<3 x ui4>>]
header h_t { bit<2 * 4> a; bit<4> grid[2][3]; }
extern Cell<T> { Cell(T initial); T read(); }
const bit<9> CPU_PORT = 510;
control Proto<H>(inout H h);
control Nothing<H>(inout H h) { apply {} }
package Top<H>(Proto<H> first, Proto<H> second = Nothing<H>());

// One copy for each choice of type arguments.
// CHECK: p4.function @same({{.*}}: ui8) -> ui8
// CHECK: p4.function @same_1({{.*}}: ui4) -> ui4
T same<T>(in T x) { return x; }

// One control for each instance, with its arguments filled in.
// CHECK: p4.control @Main.one(inout %x "x": ui8)
// CHECK-DAG: p4.const 1 : ui8
// CHECK: p4.control @Main.two(inout %x "x": ui8)
// CHECK: p4.const 20 : ui8
control Add(int times, inout bit<8> x)(bit<8> step) { apply { x = x + step * times; } }

// CHECK: p4.instance @"Main.cells[0]" [7 : ui8] : !p4.extern<"Cell", ui8>
// CHECK: p4.instance @"Main.cells[1]" [7 : ui8]
// CHECK-LABEL: p4.control @Main(
control Main(inout h_t h) {
    Cell(8w7) cells[2];
    Add(1) one;
    Add(2) two;
    // CHECK: p4.table @t default @NoAction []
    // CHECK-SAME: api_name = "Main.renamed"
    // CHECK: p4.key "h.a[3:0]" "ternary"
    // CHECK: p4.key "h.$valid$" "exact"
    // CHECK: p4.entry [1 : ui4, true] -> @NoAction [] {priority = 3
    // CHECK: p4.entry [unit, true] -> @NoAction [] {priority = 1
    @name("renamed") table t {
        key = { h.a[3:0] : ternary; h.isValid() : exact; }
        actions = { NoAction; }
        priority_delta = 2;
        entries = { (1, true): NoAction; (_, true): NoAction; }
    }
    apply {
        t.apply();
        one.apply(1, h.a);
        two.apply(10, h.a);
        h.a = same(h.a);
        h.grid[1][2] = same(h.grid[0][0]);
        // An object that is chosen at run time becomes a case for each.
        // CHECK: p4.switch
        // CHECK-NEXT: case [0 : ui8]
        // CHECK: p4.use @"Main.cells[0]"
        // CHECK: case [1 : ui8]
        // CHECK: p4.use @"Main.cells[1]"
        h.a = cells[h.a].read();
        // `int` has any precision.
        // CHECK: p4.const 4 : ui8
        h.a = (1 << 200) >> 198;
        // CHECK: p4.const 255 : ui8
        h.a = 8w200 |+| 8w100;
        // An `error` may be used above its declaration.
        // CHECK: p4.const "Late"
        error e = error.Late;
    }
}
error { Late }

// CHECK: p4.package @main "Top" [@Main, @Nothing] {constants = {CPU_PORT = 510 : ui9}}
Top<h_t>(Main()) main;
