// RUN: not braid-opt %s --pipe-form-units 2>&1 | FileCheck %s --check-prefix=NO-CHIP
// NO-CHIP: error: the program has no chip
// RUN: sed 's/entry @p {/entry @p attributes {chip = "xyz"} {/' %s \
// RUN:   | not braid-opt --pipe-form-units 2>&1 | FileCheck %s --check-prefix=DAMAGED
// DAMAGED: error: the program's chip is damaged
// RUN: braid-opt %s --pipe-set-chip --pipe-form-units --verify-diagnostics

pipe.program "test" version 1 lowered entry @p {
  pipe.field @v : i1
  pipe.parser @p ingress { pipe.state "start" { pipe.transition accept } }
  pipe.control ingress {
    %v = pipe.read @v : i1
    // expected-error @below {{run `--pipe-form-conditions` and `--pipe-localize-values` first}}
    scf.if %v {
      pipe.write @v = %v : i1
    }
  }
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
