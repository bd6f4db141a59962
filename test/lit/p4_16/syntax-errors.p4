// The parser carries on after each error, and reports nothing that follows from an earlier one.

// RUN: %verify %s

header h_t {
    bit<8> a // error: expected `;` after the field
    bit<8> b;
    bit<8 c; // error: expected `>` after the width
}
enum empty_t { } // error: expected at least one member
enum bit<8> code_t { A = 1 B = 2 } // error: expected `,` between members
bit<8> global; // error: variable `global` must be declared inside a parser, control or function
const bit<8> c; // error: expected `=` and the value of the constant
42; // error: expected a declaration
extern E { other(); } // error: method `other` needs a return type
void trailing() { trailing(1, ); } // error: expected an argument after `,`

parser P() {
    state start {
        transition accept;
        bit<8> late; // error: as the transition comes last
    }
    bit<8> later; // error: as declarations come before the first state
}

control NoApply() {
} // error: control `NoApply` has no `apply` block

control C(in bit<8> x) {
    state s {} // error: expected `;` after the declaration
    apply {
        E() e; // error: an instance cannot be declared among statements
        if (x == 1) bit<8> y; // error: a declaration here needs braces around it
        x; // error: expected `=` or a call
        bit<8> z = h_t; // error: expected an expression, found a type
        for (; true; bit<8> i = 0) {} // error: the last clause of a `for` cannot declare a variable
        else {} // error: expected a statement
    }
    action late() {} // error: as the `apply` block comes last
}
