// RUN: braid-opt %s --split-input-file --verify-diagnostics

// expected-error @below {{has format version 2}}
pipe.program "test" version 2 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

// expected-error @below {{needs exactly one `pipe.deparser` for egress}}
pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
}

// -----

// expected-error @below {{which is no ingress parser}}
pipe.program "test" version 1 lowered entry @a {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  // expected-error @below {{must be inside a parser, a control or a deparser}}
  %c = arith.constant 0 : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  // expected-error @below {{needs slices, each as container, offset and width, for 8 bits}}
  pipe.field @b ingress [0, 0, 4] : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  // expected-error @below {{needs a valid field of one bit}}
  pipe.header @h valid @a []
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  // expected-error @below {{needs the index of a member and a length field together}}
  pipe.header @h valid @v [@a] variable 1 length @a
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.field @n : i33
  // expected-error @below {{has a length field of more than 32 bits}}
  pipe.header @h valid @v [@a] variable 0 length @n
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  // expected-error @below {{which is not a `pipe.field`}}
  pipe.input ingress @p = length
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %a = pipe.read @a : i8
    // expected-error @below {{has no meaning in a pipe program}}
    %q = arith.divui %a, %a : i8
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // expected-error @below {{reads 'i4' from a field of 'i8'}}
    %a = pipe.read @a : i4
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %a = pipe.read @a : i8
    // expected-error @below {{writes bit 8 of a field with 8 bits}}
    pipe.write @a at 1 = %a : i8
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %a = pipe.read @a : i8
    // expected-error @below {{reads bit 8 of a value with 8 bits}}
    %s = pipe.slice %a at 5 : i8 -> i4
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %a = pipe.read @a : i8
    // expected-error @below {{needs one length for each variable input}}
    %h = pipe.hash crc16(%a : i8) variable [0, 0](%a : i8) : i16
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %a = pipe.read @a : i8
    // expected-error @below {{has no input 1}}
    %h = pipe.hash crc16(%a : i8) variable [1](%a : i8) : i16
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  // expected-error @below {{needs exactly one default action}}
  pipe.table @t "t" size 1 {
    pipe.key "k" exact : i8
    pipe.action "a" [] []
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  // expected-error @below {{has 2 entries and a size of 1}}
  pipe.table @t "t" size 1 {
    pipe.key "k" exact : i8
    pipe.action "a" [] []
    pipe.default 0 []
    pipe.entry [1 : i8] [-1 : i8] priority 0 -> 0 []
    pipe.entry [1 : i8] [-1 : i8] priority 0 -> 0 []
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.table @t "t" size 1 {
    pipe.key "k" exact : i8
    pipe.action "a" [] []
    // expected-error @below {{names action 1 of 1}}
    pipe.default 1 []
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.table @t "t" size 1 {
    pipe.key "k" exact : i8
    pipe.action "a" [] []
    // expected-error @below {{needs one argument for each parameter}}
    pipe.default 0 [1 : i8]
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.table @t "t" size 1 {
    pipe.key "k" exact : i8
    pipe.action "a" [] []
    pipe.default 0 []
    // expected-error @below {{needs two values for each matched key}}
    pipe.entry [] [] priority 0 -> 0 []
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.table @t "t" size 1 {
    pipe.key "k" exact : i8
    pipe.action "a" [] []
    pipe.default 0 []
    // expected-error @below {{needs a mask of 'i8'}}
    pipe.key "m" exact mask(1 : i4) : i8
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.table @t "t" size 1 {
    pipe.key "k" exact : i8
    pipe.action "a" [] []
    pipe.default 0 []
    // expected-error @below {{cannot be part of a table}}
    %c = arith.constant 0 : i8
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.table @t "t" size 1 {
    pipe.key "k" exact : i8
    pipe.action "a" [] []
    pipe.default 0 []
    // expected-error @below {{has 1 names and 0 widths}}
    pipe.action "b" ["x"] []
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  // expected-error @below {{has a width of 0 bits}}
  pipe.digest @d "d" ["x"] [0]
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.table @t "t" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" [] []
    pipe.default 0 []
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // expected-error @below {{needs one value for each key of the table}}
    %hit, %action = pipe.apply @t() action() {}
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.table @t "t" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %a = pipe.read @a : i8
    // expected-error @below {{needs one region for each action}}
    %hit, %action = pipe.apply @t(%a : i8) action() {}
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.table @t "t" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" [] []
    pipe.default 0 []
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {
    %a = pipe.read @a : i8
    // expected-error @below {{must be in a control, outside any action or unit}}
    %hit, %action = pipe.apply @t(%a : i8) action() {}
  }
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // expected-error @below {{must be inside an action}}
    %hit = pipe.hit
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.table @t "t" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" [] []
    pipe.default 0 []
  }
  // expected-error @below {{needs 17 cells}}
  pipe.counter @c "c" size 16 packets table @t
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  // expected-error @below {{needs an initial value of 'i8'}}
  pipe.register @r "r" size 4 initial(1 : i4) : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  // expected-error @below {{has parts that do not add up to a cell}}
  pipe.register @r "r" size 4 parts ["x"] [4] : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.register @r "r" size 4 : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %a = pipe.read @a : i8
    // expected-error @below {{uses 'i4' with a register of 'i8'}}
    %c = pipe.register_read @r[%a : i8] : i4
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.register @r "r" size 4 : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %i = arith.constant 0 : i65
    // expected-error @below {{of more than 64 bits}}
    %c = pipe.register_read @r[%i : i65] : i8
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.register @r "r" size 4 : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %a = pipe.read @a : i8
    // expected-error @below {{needs a region that takes and yields one 'i8'}}
    %c = pipe.register_update @r[%a : i8] : i8 {
      pipe.yield %a : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.register @r "r" size 4 : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %a = pipe.read @a : i8
    %c = pipe.register_update @r[%a : i8] : i8 {
    ^bb0(%cell: i8):
      // expected-error @below {{has an effect, and cannot be part of an update}}
      pipe.write @a = %cell : i8
      pipe.yield %cell : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.digest @d "d" ["x"] [4]
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %a = pipe.read @a : i8
    // expected-error @below {{needs one value for each field of the digest}}
    pipe.notify @d(%a : i8)
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress {
    // expected-error @below {{must be inside a state}}
    %c = arith.constant 0 : i8
  }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  // expected-error @below {{needs a state}}
  pipe.parser @q ingress {}
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress {
    pipe.state "s" { pipe.transition accept }
    // expected-error @below {{has the name of an earlier state}}
    pipe.state "s" { pipe.transition accept }
  }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress {
    pipe.state "start" {
      // expected-error @below {{goes to "lost", which is no state}}
      pipe.transition to "lost"
    }
  }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.header @h valid @v [@a]
  pipe.parser @p ingress {
    pipe.state "start" {
      %n = arith.constant 0 : i32
      // expected-error @below {{takes a length if, and only if}}
      pipe.extract @h variable %n
      pipe.transition accept
    }
  }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress {
    pipe.state "start" {
      %a = pipe.read @a : i8
      pipe.transition accept on %a : i8 {
        // expected-error @below {{needs a value and a mask of 'i8'}}
        pipe.case 1 mask 1 : i4 accept
      }
    }
  }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress {
    pipe.state "start" {
      %a = pipe.read @a : i8
      pipe.transition accept on %a : i8 {
        // expected-error @below {{cannot be a case}}
        %c = arith.constant 0 : i8
      }
    }
  }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // expected-error @below {{must be inside a deparser}}
    pipe.send deparsed to wire direct
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {
    %a = pipe.read @a : i8
    pipe.send deparsed to wire direct
    // expected-error @below {{must come before every emit and send}}
    pipe.write @a = %a : i8
  }
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {
    // expected-error @below {{takes a target unless it is `direct`}}
    pipe.send deparsed to wire port
  }
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {
    %a = pipe.read @a : i8
    // expected-error @below {{can make copies only on the way to egress}}
    pipe.send deparsed to wire group(%a : i8)
  }
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {
    // expected-error @below {{can put only bytes on the wire}}
    pipe.send fields to wire direct
  }
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {
    // expected-error @below {{needs one value for each field that it sets}}
    pipe.send fields to egress direct sets [@a]
  }
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {
    %a = pipe.read @a : i8
    // expected-error @below {{sets @v of 'i1' to 'i8'}}
    pipe.send fields to egress direct sets [@v](%a : i8)
  }
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {}
  pipe.deparser ingress {
    // expected-error @below {{names a parser of the other side}}
    pipe.send fields to egress direct parser @p
  }
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 parallel entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // expected-error @below {{must be inside a unit in this phase}}
    %a = pipe.read @a : i8
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 parallel entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    pipe.step "s" {}
    // expected-error @below {{has the name of an earlier unit}}
    pipe.step "s" {}
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 placed entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // expected-error @below {{has no stage in a placed program}}
    pipe.step "s" {}
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %c = arith.constant 0 : i32
    // expected-error @below {{waits for a value that is no unit's outcome}}
    pipe.step "s" after %c [0] {}
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 parallel entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %g = pipe.gateway "g" {
      %x = pipe.read @a : i8
      %zero = arith.constant 0 : i8
      %test = arith.cmpi eq, %x, %zero : i8
      pipe.yield %test : i1
    }
    // expected-error @below {{waits for outcome 2 of a unit with 2}}
    pipe.step "s" after %g [2] {}
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 parallel entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // expected-error @below {{must yield one bit}}
    %g = pipe.gateway "g" {
      %a = pipe.read @a : i8
      pipe.yield %a : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 parallel entry @p {
  pipe.field @v : i1
  pipe.field @a : i8
  pipe.table @t "t" size 16 {
    pipe.key "k" exact : i8
    pipe.action "a0" ["v"] [8]
    pipe.default 0 [0 : i8]
  }
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // expected-error @below {{needs four numbers for each part}}
    %t = pipe.match "t" table @t parts [0] {
      %key = pipe.read @a : i8
      pipe.yield %key : i8
    } action(%v: i8) {
      pipe.write @a = %v : i8
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    // expected-error @below {{cannot stand in a lowered program}}
    pipe.step "s" {}
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  // expected-error @below {{cannot have containers in a lowered program}}
  pipe.control ingress containers [8] {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "test" version 1 parallel entry @p {
  // expected-error @below {{is in container 2000000000, which its control does not have}}
  pipe.field @a ingress [2000000000, 0, 8] : i8
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress containers [8] {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

// expected-error @below {{this uses a value of a later region}}
pipe.write @a = %late : i8
pipe.step "s" {
  %late = pipe.read @a : i8
}

// -----

pipe.program "test" version 1 lowered entry @p {
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %bit = arith.constant true
    %widest = arith.extsi %bit : i1 to i131072
    // expected-error @below {{is wider than the limit of 131072 bits}}
    %wider = arith.extsi %bit : i1 to i131073
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
