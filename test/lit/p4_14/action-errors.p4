// Wrong actions, tables and controls.

// RUN: %exits 1 braidc %s --std p4-14 --check --max-errors 200 2> %t
// RUN: grep -E ': (error|warning): ' %t | sort -s -t: -k2,2n \
// RUN:   | FileCheck %s --implicit-check-not=error: --implicit-check-not=warning:

header_type h_t { fields { alpha : 8; b : 8; } }
header_type var_t { fields { n : 8; rest : *; } length : n; }
header h_t h;
header h_t stack[2];
header var_t var;
metadata h_t m;
field_list all { h; payload; }
field_list_calculation sum { input { all; } algorithm : csum16; output_width : 16; }
counter own { type : packets; direct : first; }
register mine { width : 8; static : first; instance_count : 4; }
meter one { type : bytes; direct : first; result : m.b; }
// CHECK: :[[@LINE+1]]:{{.*}} error: a table may have only one direct meter
meter two { type : bytes; direct : first; result : m.b; }
parser start { return ingress; }

action set(value) { modify_field(h.b, value); }
action peek(hdr) {
    modify_field(hdr.b, 1);
    // CHECK: :[[@LINE+1]]:{{.*}} error: `hdr` is not a value
    modify_field(h.b, hdr);
}
action wrong(port) {
    // CHECK: :[[@LINE+1]]:{{.*}} error: there is no action or primitive named `modify_feld`; did you mean `modify_field`?
    modify_feld(h.b, 1);
    // CHECK: :[[@LINE+1]]:{{.*}} error: `modify_field` takes 2 or 3 arguments, not 1
    modify_field(h.b);
    // CHECK: :[[@LINE+1]]:{{.*}} error: `set` takes 1 argument, not 0
    set();
    peek(h);
    // CHECK: :[[@LINE+1]]:{{.*}} error: `h` has no field `alphe`; did you mean `alpha`?
    modify_field(h.alphe, 1);
    // CHECK: :[[@LINE+1]]:{{.*}} error: there is no header or metadata named `g`
    modify_field(g.b, 1);
    // CHECK: :[[@LINE+1]]:{{.*}} error: `part` is not a parameter or a constant; did you mean `port`?
    modify_field(h.b, part);
    // CHECK: :[[@LINE+1]]:{{.*}} error: expected a value, found a header
    modify_field(h.b, h);
    // CHECK: :[[@LINE+1]]:{{.*}} error: expected a value, found a header
    modify_field(h.b, stack[0]);
    // CHECK: :[[@LINE+1]]:{{.*}} error: `rest` has a variable width, so it is not a number
    modify_field(h.b, var.rest);
    // CHECK: :[[@LINE+1]]:{{.*}} error: only a parser function can use `current`
    modify_field(h.b, current(0, 8));
    // CHECK: :[[@LINE+1]]:{{.*}} error: only a parser function can use `next`
    modify_field(stack[next].b, 1);
    // CHECK: :[[@LINE+1]]:{{.*}} error: cannot shift by a negative amount
    shift_left(h.b, h.b, -1);
    // CHECK: :[[@LINE+1]]:{{.*}} error: `m` is metadata, not a header
    add_header(m);
    // CHECK: :[[@LINE+1]]:{{.*}} error: cannot copy a `var_t` to a `h_t`
    copy_header(h, var);
    // CHECK: :[[@LINE+1]]:{{.*}} error: cannot copy between a header and metadata
    copy_header(h, m);
    // CHECK: :[[@LINE+1]]:{{.*}} error: `h` is not a header stack
    push(h, 1);
    // CHECK: :[[@LINE+1]]:{{.*}} error: `pop` needs a count of 0 or more
    pop(stack, -1);
    // CHECK: :[[@LINE+1]]:{{.*}} error: `own` is direct, so only the entries of its table update it
    count(own, 0);
    // CHECK: :[[@LINE+1]]:{{.*}} error: expected the name of a counter
    count(3, 0);
    // CHECK: :[[@LINE+1]]:{{.*}} error: only a calculated field can read `payload`
    generate_digest(0, all);
    // CHECK: :[[@LINE+1]]:{{.*}} error: only a calculated field can read `payload`
    modify_field_with_hash_based_offset(h.b, 0, sum, 4);
}
// CHECK: :[[@LINE+1]]:{{.*}} error: parameter `list` is used as a field list, but a table entry can only give it a value
action again(list) { resubmit(list); }
// CHECK: :[[@LINE+1]]:{{.*}} error: `mine` belongs to table `first`, but `second` uses it too, through `steal`
action steal() { register_write(mine, 0, 1); }

// CHECK: :[[@LINE+1]]:{{.*}} error: action selector `blind` needs `selection_key`
action_selector blind { }
action_profile profile { actions { set; } dynamic_action_selection : blind; }
table first {
    reads {
        h.alpha : lpm;
        // CHECK: :[[@LINE+1]]:{{.*}} error: a table may have only one `lpm` key
        h.b : lpm;
        // CHECK: :[[@LINE+1]]:{{.*}} error: there is no match type named `exakt`; did you mean `exact`?
        h.b : exakt;
        // CHECK: :[[@LINE+1]]:{{.*}} error: a whole header can only be matched with `valid`
        h : exact;
    }
    // CHECK: :[[@LINE+1]]:{{.*}} error: there is no action named `gone`
    actions { set; again; gone; }
    // CHECK: :[[@LINE+1]]:{{.*}} error: `set` has 1 parameters, but is given 2
    default_action : set(1, 2);
    // CHECK: :[[@LINE+1]]:{{.*}} error: `min_size` is larger than `max_size`
    min_size : 8;
    max_size : 4;
}
table second { actions { steal; } }
// CHECK: :[[@LINE+1]]:{{.*}} error: a table has `actions` or an `action_profile`, but not both
table third { actions { set; } action_profile : profile; }

control ingress {
    apply(first) {
        set { }
        // CHECK: :[[@LINE+1]]:{{.*}} error: there is already a case for `set`
        set { }
        // CHECK: :[[@LINE+1]]:{{.*}} error: `steal` is not an action of table `first`
        steal { }
        // CHECK: :[[@LINE+1]]:{{.*}} error: `hit` and `miss` cannot be mixed with cases for actions
        hit { }
    }
    // CHECK: :[[@LINE+1]]:{{.*}} error: there is no table named `fourth`
    apply(fourth);
    inner();
}
// CHECK: :[[@LINE+1]]:{{.*}} error: control `ingress` is recursive
control inner { ingress(); }
