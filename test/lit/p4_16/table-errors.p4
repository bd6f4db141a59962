// Wrong tables.

// RUN: %verify %s --check --Wdisable

#include <core.p4>

header h_t { bit<8> a; bit<8> b; }
const bit<8> eight = 8;

control C(inout h_t h) {
    action set(bit<8> value) { h.a = value; }
    action copy(in bit<8> value) { h.a = value; }
    action other() {}

    table bare {} // error: table `bare` has no `actions` property
    table order {
        default_action = other; // error: `default_action` must come after `actions`
        actions = { other; }
        size = 1;
        size = 2; // error: property `size` is given twice
    }
    table keys {
        key = {
            h : exact; // error: a key cannot be of type `h_t`
            h.a : exatc; // error: match kind `exatc` is not declared; did you mean `exact`?
            h.a : eight; // error: `eight` is not a match kind
            h.a + h.b : exact; // error: too complex to be its own control-plane name
            h.isValid() : lpm; // error: `bool` has no prefixes for `lpm`
            keys.apply().hit : exact @name("own"); // error: a table cannot be applied in its own key
        }
        actions = {}
        size = -1; // error: `size` must be from 0 to
    }
    table listed {
        actions = {
            eight; // error: `eight` is not an action
            set(1); // error: binds only parameters that have a direction
            copy(h.a);
            copy(h.a); // error: action `copy` is listed twice
        }
        default_action = copy(h.b); // error: must be the same as in the `actions` of the table
    }
    table absent {
        actions = { @tableonly set; }
        default_action = other; // error: `other` is not in the `actions` of `absent`
        entries = { 1: set(1); } // error: a table without a key cannot have entries
    }
    table scoped {
        key = { h.a : exact; }
        actions = { @tableonly other; @defaultonly NoAction; set; }
        default_action = other; // error: is `@tableonly`, so it cannot be the default action
        entries = {
            1: NoAction; // error: is `@defaultonly`, so only a miss can run it
            h.b: other; // error: the key of an entry must be known at compile time
            2: set(h.b); // error: action data must be known at compile time
        }
    }
    table twice {
        key = { h.a : exact; }
        actions = { other; }
        entries = {
            priority = 1: 1: other; // error: entries have priorities only if a key is `ternary`
            1: other; // error: an earlier entry has the same key
        }
    }
    table constant {
        key = { h.a : ternary; }
        actions = { other; }
        const entries = { priority = 1: 1: other; } // error: take their priorities from their order
    }
    table late {
        key = { h.a : ternary; }
        actions = { other; }
        entries = {
            1: other; // error: the first entry needs a priority, as a later one has
            priority = 1: 2: other;
        }
    }
    table below {
        key = { h.a : ternary; }
        actions = { other; }
        entries = {
            priority = 0: 1: other;
            2: other; // error: the priority of this entry comes to -1
        }
    }
    action applies() { late.apply(); } // error: a table can be applied only in the `apply` block
    apply {
        late.apply(1); // error: a table's `apply` takes no arguments
        if (late.apply().hti) {} // error: has `hit`, `miss` and `action_run`, but no `hti`
        switch (late.apply().action_run) { set: {} } // error: `set` is not an action of `late`
    }
}
