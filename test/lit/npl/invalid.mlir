// RUN: braid-opt %s --split-input-file --verify-diagnostics

// expected-error @below {{must be the only program}}
npl.program "q" {}
npl.program "p" {}

// -----
// expected-error @below {{has members of 8 bits}}
npl.struct @s bits 9 { npl.field @a : i8 }
npl.program "p" {}

// -----
npl.struct @s bits 8 {
  // expected-error @below {{needs an earlier struct}}
  npl.member @a : @s
}
npl.program "p" {}

// -----
npl.struct @s bits 8 {
  npl.field @a : i8
  // expected-error @below {{must lie inside the fields}}
  npl.overlay @b = @a[8:1]
}
npl.program "p" {}

// -----
// expected-error @below {{has a length if, and only if}}
npl.struct @s bits 8 { npl.field @a varbit : i8 }
npl.program "p" {}

// -----
npl.struct @s bits 16 {
  npl.field @a varbit : i8
  // expected-error @below {{follows a varbit}}
  npl.field @b : i8
}
npl.program "p" {}

// -----
npl.struct @s bits 8 {
  npl.field @a varbit : i8
  // expected-error @below {{needs at most 32 bits of a fixed field}}
  npl.header_length @a : i8 times 1 plus 0
}
npl.program "p" {}

// -----
// expected-error @below {{needs a struct}}
npl.bus @m : @lost
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
// expected-error @below {{must hold groups of headers}}
npl.packet @p : @h_t
npl.program "p" {}

// -----
// expected-error @below {{needs a reset for each field}}
npl.register @r { npl.field @a : i8 }
npl.program "p" {}

// -----
// expected-error @below {{needs fields, a `npl.key_construct`}}
npl.table @t hash size 1 to 1 { npl.field @a : i8 }
npl.program "p" {}

// -----
// expected-error @below {{has no possible size}}
npl.table @t hash size 2 to 1 {
  npl.key_construct {}
  npl.fields_assign {}
}
npl.program "p" {}

// -----
// expected-error @below {{may hold only fields}}
npl.special_function @s {
  %0 = npl.read @nothing::@a : i8
}
npl.program "p" {}

// -----
// expected-error @below {{lacks signals of the built-in}}
npl.special_function @mmu {}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.special_function @s {}
npl.bind @s {
  // expected-error @below {{names no signal}}
  npl.output "x" to @m::@a : i8
}
npl.program "p" {}

// -----
// expected-error @below {{is no declaration}}
npl.call @f
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  // expected-error @below {{needs a place as wide as its result}}
  %0 = npl.read @m::@a : i9
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  %0 = npl.constant 1 : i8
  // expected-error @below {{writes bits that `m.a` does not have}}
  npl.write @m::@a at 1 = %0 : i8
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  %0 = npl.constant 1 : i8
  // expected-error @below {{cannot write `h_t.a` here}}
  npl.write @h_t::@a = %0 : i8
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  %0 = npl.constant 1 : i8
  npl.write @m::@a = %0 : i8
  // expected-error @below {{needs operands of its own}}
  npl.write @m::@a = %0 : i8
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  // expected-error @below {{cannot stand in `npl.function`}}
  npl.next_node @f
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  // expected-error @below {{names `m`, which is no function}}
  npl.call @m
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  // expected-error @below {{needs a header}}
  npl.add_header @m
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  // expected-error @below {{needs two headers of one struct}}
  npl.copy_header @m = @m
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  // expected-error @below {{needs a fixed field of a header}}
  npl.update_length @m::@a
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  // expected-error @below {{needs the varbit of a header}}
  npl.splice @m::@a remove 8
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  // expected-error @below {{has the wrong width}}
  %0 = npl.fact valid @t : i2
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  %0 = npl.constant 1 : i17
  // expected-error @below {{has too wide an index}}
  npl.count %0 : i17
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  %0 = npl.constant 1 : i8
  // expected-error @below {{must lie inside its input}}
  %1 = npl.slice %0 at 5 : i8 -> i4
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  %0 = npl.constant 1 : i8
  // expected-error @below {{must be as wide as its inputs together}}
  %1 = npl.concat %0 : i8 -> i9
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  %0 = npl.constant 1 : i8
  // expected-error @below {{has widths that do not suit its operator}}
  %1 = npl.binary eq %0, %0 : i8, i8 -> i8
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  %0 = npl.constant 1 : i8
  // expected-error @below {{this number does not fit}}
  npl.switch %0 : i8 case 0x100 mask 0xff {}
}
npl.program "p" {}

// -----
npl.struct @h_t bits 8 { npl.field @a : i8 }
npl.bus @m : @h_t
npl.function @f {
  %0 = npl.constant 1 : i8
  npl.strength_resolve @m::@a : i8 strength %0 : i8 {
    // expected-error @below {{needs a field of a table and}}
    npl.candidate @m::@a lookup 0 strength @m::@a
  }
}
npl.program "p" {}

// -----
npl.special_function @s {}
npl.program "p" {
  // expected-error @below {{has no behavior}}
  npl.execute @s
}
