module attributes {braid.optimized} {
  pipe.program "chain" version 1 lowered entry @Parse {
    pipe.table @Forward.groups "Forward.groups" size 1024 {
      pipe.key "hdr.tag.key" exact : i8
      pipe.action "Forward.join" ["group"] [8]
      pipe.action "NoAction" [] [] default_only
      pipe.default 1 []
    }
    pipe.table @Forward.ports "Forward.ports" size 64 {
      pipe.key "meta.group" ternary : i8
      pipe.action "Forward.forward" ["port"] [9]
      pipe.action "NoAction" [] [] default_only
      pipe.default 1 []
    }
    pipe.field @hdr.tag.$valid : i1
    pipe.field @hdr.tag.key : i8
    pipe.field @hdr.tag.value : i8
    pipe.header @hdr.tag valid @hdr.tag.$valid [@hdr.tag.key, @hdr.tag.value]
    pipe.field @meta.group : i8
    pipe.field @standard_metadata.egress_spec : i9
    pipe.parser @Parse ingress {
      pipe.state "start" {
        pipe.extract @hdr.tag
        pipe.transition accept
      }
    }
    pipe.control ingress {
      %0 = pipe.read @hdr.tag.key : i8
      %hit, %action = pipe.apply @Forward.groups(%0 : i8) action(%arg0: i8) {
        pipe.write @meta.group = %arg0 : i8
      } action() {
      }
      %1 = pipe.read @meta.group : i8
      %hit_0, %action_1 = pipe.apply @Forward.ports(%1 : i8) action(%arg0: i9) {
        pipe.write @standard_metadata.egress_spec = %arg0 : i9
        %2 = pipe.read @hdr.tag.value : i8
        %c1_i8 = arith.constant 1 : i8
        %3 = arith.addi %2, %c1_i8 : i8
        pipe.write @hdr.tag.value = %3 : i8
      } action() {
      }
    }
    pipe.deparser ingress {
      %0 = pipe.read @standard_metadata.egress_spec : i9
      %c-1_i9 = arith.constant -1 : i9
      %1 = arith.cmpi ne, %0, %c-1_i9 : i9
      scf.if %1 {
        %2 = pipe.read @standard_metadata.egress_spec : i9
        pipe.send fields to egress port(%2 : i9) keeps [@hdr.tag.$valid, @hdr.tag.key, @hdr.tag.value]
      }
    }
    pipe.control egress {
    }
    pipe.deparser egress {
      pipe.emit @hdr.tag
      pipe.send deparsed to wire direct
    }
  }
}
