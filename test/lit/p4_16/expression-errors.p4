// Wrong expressions and statements.

// RUN: %verify %s --check --Wdisable

#include <core.p4>

header h_t {
    bit<8> small; // note: `small` declared here
    bit<16> large;
    int<8> signed;
}
enum colour_t { Red, Green }
type bit<8> port_t;
extern E { E(); }
void nothing() {}

void names(inout h_t h, in bit<8> given, bit<8> data) {
    h.smal = 1; // error: `h_t` has no field `smal`; did you mean `small`?
    h.small = gven; // error: `gven` is not declared; did you mean `given`?
    h.small = nothing; // error: `nothing` is not a value; call it
    colour_t c = colour_t.Gren; // error: `colour_t` has no member `Gren`; did you mean `Green`?
    c = h_t.Red; // error: `h_t` is not an enum, so it has no member `Red`
    h.small = given.x; // error: `bit<8>` has no field `x`
    given = 1; // error: cannot write to `given`, which is an `in` parameter
    data = 1; // error: cannot write to `data`, which is a parameter without a direction
    const bit<8> fixed = 1;
    fixed = 2; // error: cannot write to `fixed`, which is a constant
    (given + 1) = 2; // error: this is a value, not a place to write to
    h.small = this; // error: `this` exists only in the methods of an extern instance
    int wide; // error: a variable cannot be of type `int`; declare it `const`
    E object; // error: an instance is declared with arguments
}

void conversions(inout h_t h, in port_t port, in bool b) {
    h.small = h.large; // error: expected `bit<8>`, found `bit<16>`; add a cast to drop the upper 8 bits
    h.large = h.small; // error: add a cast to widen it
    if (h.small) {} // error: compare it with 0
    h.small = port; // error: expected `bit<8>`, found `port_t`; add a cast
    h.large = (bit<16>)h.signed; // error: change the width and the sign in two casts
    h.large = (bit<16>)port; // error: cast to `bit<8>` first
    if ((bool)2) {} // error: an `int` that is cast to `bool` must be from 0 to 1
    h.small = (bit<8>)(int)h.small; // error: a value that is cast to `int` must be known
    h = { 1, 2 }; // error: `h_t` has 3 fields, not 2
    h = { small = 1 }; // error: field `large` is not given; end the list with `...`
    h = { small = 1, small = 2, ... }; // error: field `small` is given twice
    h = { tiny = 1, ... }; // error: `h_t` has no field `tiny`
    h = { ..., 1 }; // error: `...` must be the last element
    h = { small = 1, 2 }; // error: either all elements have names, or none has
    h.small = (b ? 1 : 2) >> 1; // error: an `int` must be known at compile time
}

void operators(inout h_t h, in port_t port, in bool b) {
    h.small = h.small + h.large; // error: `+` needs operands of one type, not `bit<8>` and `bit<16>`
    h.small = port + port; // error: `+` is not defined on `port_t`; cast it to `bit<8>`
    h.small = ~1; // error: `~` needs a width
    h.small = 1 / 0; // error: division by zero
    h.small = -4 / 2; // error: `/` is not defined on negative numbers
    h.small = 1 / h.small; // error: a divisor must be known at compile time
    h.small = 1 << h.small; // error: an `int` cannot be shifted by a run-time amount
    h.small = h.small << h.signed; // error: a shift is by an unsigned number
    h.small = h.small << -1; // error: cannot shift by a negative amount
    h.large = h.small ++ 1; // error: `++` joins two strings, or two numbers that have widths
    if (b && h.small) {} // error: `&&` is not defined on `bit<8>`
    if (nothing() == nothing()) {} // error: `==` is not defined on `void`
    h.small = b ? h.small : h.large; // error: `?:` needs operands of one type
}

void parts(inout h_t h, inout h_t[2] stack, inout bit<8>[2] bytes, in bool b) {
    h.small = h.large[16:9]; // error: the high bit of a slice of `bit<16>` must be from 0 to 15
    h.small = h.large[0:7]; // error: the low bit of a slice of `bit<16>` must be from 0 to 0
    h.small = h.large[9+:8]; // error: the low bit of a slice of `bit<16>` must be from 0 to 8
    h.small = b[7:0]; // error: cannot take bits of `bool`
    h.small = h.large[1]; // error: cannot be indexed; a slice is `[high:low]`
    h = stack[2]; // error: an index into `h_t[2]` must be from 0 to 1, not 2
    h = stack[b]; // error: an index must be a number, not `bool`
    h = stack.nxt; // error: has no member `nxt`; did you mean `next`?
    h = stack.next; // error: a stack's `next` can be used only in a parser
    h.small = bytes.last; // error: only a stack of headers has `last`
    h.setVald(); // error: `h_t` has no method `setVald`; did you mean `setValid`?
    stack.push_front(); // error: `push_front` takes 1 argument
    stack.pop_front(h.small); // error: the count of `pop_front` must be known at compile time
    h.small = h.minSizeInBits(1); // error: `minSizeInBits` takes no arguments
    h.small = colour_t.minSizeInBits(); // error: `colour_t` has no size in a packet
}

bit<8> statements(in h_t h, in bool b) { // error: `statements` does not return a value on every path
    break; // error: `break` can be used only in a loop
    exit; // error: `exit` can be used only in a control or an action
    if (b) return; // error: `return` needs a value of type `bit<8>`
    switch (b) { default: {} } // error: `switch` needs a number, an enum or a table's `action_run`
    switch (h.small) {
        default: {} // error: `default` must be the last label
        1: {} // note: first used here
        1: {} // error: this label appears twice
        h.small: {} // error: a label must be known at compile time
    }
    for (bool i in 0 .. 1) {} // error: a range needs a variable of type `bit<W>` or `int<W>`
}
action returns() { return 1; } // error: only a function with a return type can return a value
