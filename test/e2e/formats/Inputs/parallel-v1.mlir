module attributes {braid.optimized} {
  pipe.program "chain" version 1 parallel entry @Parse attributes {chip = "08011205736D616C6C18E80722040840100A2A0508011080022A04080810402A04081010602A0408201040324E081010800218202001288002320032020829320208203204080110203204080210203204081910203204080710203204080810203204080910203204080A10203204080B10203204080C1020380138044283020A15086A108008187020800528503196B20C71AC8B8B3F121508101080101828208005285031D4F19881CAF8A73F18102206081010041850282030800A3A003A0208033A0208043A0208053A0208063A0208183A04080110403A04080210403A04080710403A04080810403A04080910403A04080A10403A04080B10403A04080C10403A04080D10403A04080E10403A04080F10403A04081010403A04081110203A04081210203A04081310203A04081410203A04081510203A04081610203A04081710203A0208203A04082110403A04082210403A04082310403A04082410403A0208253A0208263A0208273A0208284004485F502058086008680A7204080310044A06080C100318015204080410085A0F088080041080011880102080402810"} {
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
      %0 = pipe.match "Forward.groups" table @Forward.groups {
        %2 = pipe.read @hdr.tag.key : i8
        pipe.yield %2 : i8
      } action(%arg0: i8) {
        pipe.write @meta.group = %arg0 : i8
      } action() {
      }
      %1 = pipe.match "Forward.ports" table @Forward.ports {
        %2 = pipe.read @meta.group : i8
        pipe.yield %2 : i8
      } action(%arg0: i9) {
        %2 = pipe.read @hdr.tag.value : i8
        %c1_i8 = arith.constant 1 : i8
        %3 = arith.addi %2, %c1_i8 : i8
        pipe.write @standard_metadata.egress_spec = %arg0 : i9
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

