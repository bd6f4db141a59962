// Three tables, each of which depends on the one before in the way that a macro chooses: MATCH,
// ACTION or SUCCESSOR. With SHARED, the first and the last touch one register.
// Packets leave on port 1.

header_type data_t {
    fields { a : 32; b : 32; c : 32; d : 32; e : 32; f : 32; }
}
header data_t data;

parser start {
    extract(data);
    return ingress;
}

register tally { width : 32; instance_count : 1; }

#if defined(MATCH)
#define KEY2 data.b
#define KEY3 data.c
#else
#define KEY2 data.a
#define KEY3 data.a
#endif

action act1(value) {
#ifdef SHARED
    register_read(data.e, tally, 0);
#endif
    modify_field(data.b, value);
    modify_field(standard_metadata.egress_spec, 1);
}

#ifdef ACTION
action act2(value) { add(data.c, data.b, value); }
action act3(value) { add(data.d, data.c, value); }
#else
action act2(value) { modify_field(data.c, value); }
action act3(value) {
#ifdef SHARED
    register_write(tally, 0, value);
#endif
    modify_field(data.d, value);
}
#endif

table first { reads { data.a : exact; } actions { act1; } default_action : act1(1); }
table second { reads { KEY2 : exact; } actions { act2; } default_action : act2(2); }
table third { reads { KEY3 : exact; } actions { act3; } default_action : act3(3); }

control ingress {
#ifdef SUCCESSOR
    apply(first) { miss { apply(second) { miss { apply(third); } } } }
#else
    apply(first);
    apply(second);
    apply(third);
#endif
}
