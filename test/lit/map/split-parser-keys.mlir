// RUN: braid-opt %s --split-input-file --verify-diagnostics --pipe-set-chip \
// RUN:   --pipe-split-parser-keys | FileCheck %s

pipe.program "p" version 1 parallel entry @parse {
  pipe.field @wide : i48
  pipe.parser @parse ingress {
    // The cases test only 16 of the bits.
    // CHECK-LABEL: pipe.state "sparse"
    // CHECK:       pipe.transition accept on %{{.+}} : i16 {
    // CHECK-NEXT:    pipe.case 0x1234 mask 0xffff : i16 to "dense"
    pipe.state "sparse" {
      %key = pipe.read @wide : i48
      pipe.transition accept on %key : i48 {
        pipe.case 0x120000000034 mask 0xff00000000ff : i48 to "dense"
      }
    }
    // Cases with one top share its row.
    // CHECK-LABEL: pipe.state "dense"
    // CHECK:       pipe.transition accept on %{{.+}} : i32 {
    // CHECK-NEXT:    pipe.case 0x1 mask 0xffffffff : i32 to "dense#1"
    // CHECK-NEXT:    pipe.case 0x2 mask 0xffffffff : i32 to "dense#2"
    // CHECK-NEXT:  }
    // CHECK-LABEL: pipe.state "dense#2"
    // CHECK:         pipe.case 0xb mask 0xffff : i16 to "two"
    // CHECK-LABEL: pipe.state "dense#1"
    // CHECK:         pipe.case 0xa mask 0xffff : i16 to "one"
    // CHECK-NEXT:    pipe.case 0xc mask 0xffff : i16 to "two"
    pipe.state "dense" {
      %key = pipe.read @wide : i48
      pipe.transition accept on %key : i48 {
        pipe.case 0x1000a mask 0xffffffffffff : i48 to "one"
        pipe.case 0x2000b mask 0xffffffffffff : i48 to "two"
        pipe.case 0x1000c mask 0xffffffffffff : i48 to "two"
      }
    }
    pipe.state "one" { pipe.transition accept }
    pipe.state "two" { pipe.transition accept }
  }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}

// -----

pipe.program "p" version 1 parallel entry @parse {
  pipe.field @wide : i33
  pipe.value_set @set "set" size 4 : i33
  pipe.parser @parse ingress {
    pipe.state "start" {
      %key = pipe.read @wide : i33
      pipe.transition accept on %key : i33 {
        // expected-error @below {{this value set has 33 bits, and the chip's parser matches 32 at a time}}
        pipe.case in @set to "start"
      }
    }
  }
  pipe.control ingress {}
  pipe.deparser ingress {}
  pipe.control egress {}
  pipe.deparser egress {}
}
