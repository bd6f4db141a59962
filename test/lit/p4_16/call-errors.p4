// Wrong parameters, calls and instances.

// RUN: %verify %s --check --Wdisable

#include <core.p4>

control Proto(inout bit<8> x);
parser ParserProto();
control Body(inout bit<8> x) { apply {} }
parser Sub() { state start { transition accept; } }
package Top(Proto p);

extern void p1(in int x); // error: is of type `int`, so it cannot have a direction
action p2(int x) {} // error: which an action cannot take
extern void p3(Proto x); // error: which only a constructor can take
action p4(bit a, in bit b) {} // error: has a direction, so it must come before the action's data
extern void p5(@optional in bit x = 1); // error: cannot both be `@optional` and have a default value
void p6(@optional in bit x) {} // error: cannot be `@optional`
extern void p7(out bit x = 1); // error: is written to, so it cannot have a default value
extern bit unknown();
extern void p8(in bit x = unknown()); // error: a default value must be known at compile time
control P9()(in bit x) { apply {} } // error: belongs to a constructor, so it cannot have a direction
control P10()(Body b) { apply {} } // error: `Body` has a body, so it cannot be the type of a parameter
control P11()(ParserProto p) { apply {} } // error: the constructor of a control cannot take a parser
extern Proto p12(); // error: a function cannot return `Proto`
extern void same(bit x);
extern void same(bit<2> x); // error: `same` is declared twice
extern Typed { void Typed(); } // error: a constructor has no return type
void again() { again(); } // error: `again` cannot refer to itself; P4 has no recursion

extern void two(in bit<8> first, out bit<8> second); // note: `two` declared here
extern void fixed(bit<8> size);
extern T make<T>();
extern void any<T>(in T value);
extern void over(bit a);
extern void over(bit b);
extern Counter { Counter(bit<8> size); void count(); }
action act() {}

void calls(inout bit<8> x) {
    two(x, x, x); // error: `two` takes 2 arguments, not 3
    two(x); // error: `two` needs an argument for `second`
    two(x, second = x); // error: either all arguments have names, or none has
    two(first = x, first = x); // error: argument `first` is given twice
    two(frist = x, second = x); // error: has no parameter `frist`; did you mean `first`?
    two(_, x); // error: `_` stands only for an `out` argument, and `first` is not `out`
    two(x, 1); // error: this is a value, not a place to write to
    fixed(x); // error: the argument for `size` must be known at compile time
    make(); // error: cannot infer `T` for `make`
    any(1); // error: cannot infer a width for this `int`
    any({ a = x }); // error: cannot infer the type of this value
    any(calls2()); // error: `calls2` is not declared
    over(1); // error: more than one form of `over` takes these arguments
    over(); // error: no form of `over` takes these arguments
    x(); // error: `x` is not a function or an action
    act(); // error: an action can be called only from an `apply` block or an action
    verify(true, error.NoError); // error: `verify` can be called only in a parser
    Body.apply(x); // error: a control can be applied only in the `apply` block of a control
}

extern Abstract { Abstract(); abstract void run(in bit<8> x); }
control Fixed(int n) { apply {} }

control Instances(packet_out packet, inout bit<8> x) {
    Counter(1) counter;
    Body() body;
    Sub() sub; // error: a parser can be instantiated only in a parser
    Top(Body()) top; // error: a package can be instantiated only at top level
    Proto() proto; // error: `Proto` has no constructor
    Body() extra = {}; // error: only an extern has methods to implement
    Abstract() missing; // error: this instance must implement the abstract method `run`
    Abstract() wrong = {
        void run(in bit<4> x) {} // error: the parameters or result of `run` differ
        void walk() {} // error: `Abstract` has no abstract method `walk` with 0 parameters
    };
    apply {
        counter.cont(); // error: `Counter` has no method `cont`; did you mean `count`?
        body(x); // error: write `body.apply(...)`
        body.apply<bit>(x); // error: `apply` takes no type arguments
        packet.emit(x); // error: `emit` takes a header, a stack, a union or a struct of those
    }
}
Body() outside; // error: a control can be instantiated only in a control

control Mismatched(in bit<8> x) { apply {} } // note: parameter `x` should be `inout bit<8>`
Top(Mismatched()) main; // error: expected `Proto`, found `Mismatched`
