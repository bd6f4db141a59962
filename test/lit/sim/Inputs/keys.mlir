// A packet is two bytes, `a` and `b`. Each table in turn may choose its port; the default is 0.
pipe.program "keys" version 1 lowered entry @parse {
  pipe.field @h.valid : i1
  pipe.field @h.a : i8
  pipe.field @h.b : i8
  pipe.field @port : i9
  pipe.header @h valid @h.valid [@h.a, @h.b]
  pipe.table @exact "in.exact" size 2 {
    pipe.key "hdr.stack[0].a" exact : i8
    pipe.key "hdr.h.$valid$" exact : i1
    pipe.action "in.forward" ["port"] [9]
    pipe.action "NoAction" [] []
    pipe.default 1 []
  }
  pipe.table @ternary "in.one.masked" size 16 {
    pipe.key "hdr.h.a" ternary : i8
    pipe.key "hdr.h.b" range : i8
    pipe.action "in.forward" ["port"] [9]
    pipe.action "NoAction" [] []
    pipe.default 1 []
  }
  pipe.table @prefix "in.two.masked" size 16 {
    pipe.key "hdr.h.a" lpm : i8
    pipe.action "in.forward" ["port"] [9]
    pipe.action "NoAction" [] []
    pipe.default 1 []
  }
  pipe.parser @parse ingress {
    pipe.state "start" {
      pipe.extract @h
      pipe.transition accept
    }
  }
  pipe.control ingress {
    %a = pipe.read @h.a : i8
    %b = pipe.read @h.b : i8
    %valid = pipe.read @h.valid : i1
    %hit0, %action0 = pipe.apply @exact(%a, %valid : i8, i1) action(%port: i9) {
      pipe.write @port = %port : i9
    } action() {}
    %hit1, %action1 = pipe.apply @ternary(%a, %b : i8, i8) action(%port: i9) {
      pipe.write @port = %port : i9
    } action() {}
    %hit2, %action2 = pipe.apply @prefix(%a : i8) action(%port: i9) {
      pipe.write @port = %port : i9
    } action() {}
  }
  pipe.deparser ingress {
    %port = pipe.read @port : i9
    pipe.send fields to egress port(%port : i9) keeps [@h.valid, @h.a, @h.b]
  }
  pipe.control egress {}
  pipe.deparser egress {
    pipe.emit @h
    pipe.send deparsed to wire direct
  }
}
