// A program for another architecture can be checked, but not compiled.

// RUN: braidc %s --check
// RUN: %verify %s -o %t.braid

#include <core.p4>

extern Stateful<T> { Stateful(); abstract void step(inout T cell); T run(); }
control Filter(inout bit<8> verdict);
package Nic(Filter filter);

control Count(inout bit<8> verdict) {
    Stateful<bit<8>>() counter = { void step(inout bit<8> cell) { cell += 1; } };
    apply { verdict = counter.run(); }
}
Nic(Count()) main;
// error: cannot compile for the package `Nic`; Braid has the architectures v1model (`V1Switch`) and PSA (`PSA_Switch`)
