// Wrong declarations of types, constants and annotations.

// RUN: %verify %s --check --Wdisable

#include <core.p4>

header ethernet_t { bit<48> dst; } // note: first declared here
struct ethernet_t {} // error: `ethernet_t` is declared twice
struct twice { bit a; bit a; } // error: `a` is declared twice in `twice`
error { NoError } // error: `NoError` is declared twice in `error`
struct misspelt { ethernt_t e; } // error: type `ethernt_t` is not declared; did you mean `ethernet_t`?
struct loop { loop inner; } // error: `loop` cannot refer to itself
const bit<8> eight = 8;
struct not_type { eight x; } // error: `eight` is not a type

header h_t { bit<8> a; }
header nested { h_t inner; } // error: a header cannot hold `h_t`
header_union u_t { bit<8> a; } // error: a header union cannot hold `bit<8>`
struct unsized { int a; } // error: a struct cannot hold `int`
struct nothing { void a; } // error: there are no values of type `void`
typedef h_t[2][2] stacks; // error: an array cannot hold `h_t[2]`
typedef tuple<string> words; // error: a tuple cannot hold `string`
typedef list<bit, bit> pairs; // error: `list` takes 1 type argument
header box<T> { T content; }
typedef box<h_t> boxed; // error: in `box<h_t>`, a header cannot hold `h_t`
typedef box<bit, bit> crowded; // error: `box` takes 1 type argument, not 2
typedef box<_> open; // error: the type of a value cannot contain `_`
typedef int<0> no_sign; // error: a width must be from 1 to 65536, not 0
typedef bit<(true)> truth; // error: a width must be a number, not `bool`
type h_t new_header; // error: a `type` stands on `bit<W>`, `int<W>`, `bool` or another `type`
enum bool flag_t { A = true } // error: an enum stands on `bit<W>` or `int<W>`
enum bit<2> small_t { A = 4 } // error: 4 does not fit in `bit<2>`
header sized { @length(after) varbit<8> v; bit<32> after; } // error: `after` is not declared

extern bit<8> unknown();
extern E { E(); }
const bit<8> late = unknown(); // error: the value of a constant must be known at compile time
const E object = E(); // error: a constant cannot be of type `E`
const bool checked = static_assert(eight == 9, "nine"); // error: static assertion failed: nine
const bit<8> digits = 0b12; // error: the number

@name(1) const bit a1 = 0; // error: `@name` takes one string
@name(".") const bit a2 = 0; // error: a control-plane name cannot be empty
@id("x") const bit a3 = 0; // error: `@id` takes one number
@id(-1) const bit a4 = 0; // error: the value of `@id` must be from 0 to
@match(1) const bit a5 = 0; // error: `@match` takes one match kind
@field_list(256) const bit a6 = 0; // error: the index of a field list must be from 0 to 255
@pkginfo const bit a7 = 0; // error: `@pkginfo` takes a list of `name = value`
@note[1] @note[2] const bit a8 = 0; // error: `@note` must be the only one of its name
@note[{1}] const bit a9 = 0; // error: holds only constant numbers, Booleans and strings

E() main; // error: `main` must be an instance of a package
