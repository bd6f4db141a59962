// What a program looks like in the p4 dialect, and that the text reads back.

// RUN: braidc %s --emit p4 --Wdisable | braid-opt | FileCheck %s

// The specification's table of constants, in a field list, where their widths show.
// CHECK-DAG: !p4.record<struct "constants" [constant: ui6, constant_0: ui16, constant_1: ui6, constant_2: ui6, constant_3: ui12, constant_4: si4, constant_5: ui8]>
field_list constants { 42; 16'42; 0b10_1010; 0'0x2a; 12'0x100; -0B101; 8w255 + 1; }

// With no `max_length`, the field is as long as `length` can make it: 15 * 4 - 1 bytes.
// CHECK-DAG: !p4.record<header "options_t" [kind: ui4, words: ui4, data: !p4.varbit<472>]>
header_type options_t { fields { kind : 4; words : 4; data : *; } length : words * 4; }

// CHECK-DAG: !p4.record<header "tag_t" [value: ui8, delta: si8]>
header_type tag_t { fields { bit<8> value; int<2 * 4> delta; } }
header_type intrinsic_t { fields { mcast_grp : 4; } }
header options_t options;
header tag_t tags[2];
header tag_t first;
header tag_t second;
metadata intrinsic_t intrinsic_metadata;

// CHECK: p4.instance @profile ["crc16", 64 : ui32, 14 : ui32] : !p4.extern<"action_selector">
field_list flow { first.value; }
field_list_calculation spread { input { flow; } algorithm : crc16; output_width : 14; }
action_selector selector { selection_key : spread; selection_mode : fair; }
action_profile profile { actions { no_op; } size : 64; dynamic_action_selection : selector; }

// A value is split over the keys, the first key taking the high bits.
// CHECK-LABEL: p4.state @start
// CHECK:       case [1 : ui8, #p4.mask<32 : ui8, 240 : ui8>] -> @parse_first
// CHECK-NEXT:  case unit -> @accept
@pragma header_ordering second first
parser start {
    extract(options);
    extract(tags[next]);
    return select(latest.value, current(0, 8)) {
        0x0123 mask 0xfff0 : parse_first;
        default : ingress;
    }
}
parser parse_first { extract(first); extract(second); return ingress; }

action report() { generate_digest(1, constants); }

// CHECK-LABEL: p4.table @keys default @NoAction []
// CHECK-SAME:  size = 32
// CHECK-SAME:  support_timeout = true
// CHECK:       p4.key "tags[1].value" "exact" {{.*}}mask = 60 : ui8
// CHECK:       p4.key "first.$valid$" "exact"
// CHECK:       p4.key "second.$valid$" "ternary"
// CHECK:       p4.key "standard_metadata.mcast_grp" "range" {{.*}} : ui16
// CHECK:       p4.table_action @report
// CHECK:       p4.table_action @NoAction {{.*}}defaultonly
table keys {
    reads {
        tags[1].value mask 0x3c : exact;
        first.value : valid;
        second.valid : ternary;
        intrinsic_metadata.mcast_grp : range;
    }
    actions { report; }
    min_size : 16;
    max_size : 32;
    support_timeout : true;
}

// CHECK-LABEL: p4.table @indirect
// CHECK-SAME:  implementation = @profile
// CHECK:       p4.key "first.value" "selector"
table indirect { reads { second.value : exact; } action_profile : profile; }

// CHECK-NOT: never_applied
table never_applied { actions { drop; } }
control ingress { apply(keys); apply(indirect); }

// CHECK-LABEL: p4.control @deparser
// CHECK:       ["options"]
// CHECK-COUNT-2: ["tags"]
// CHECK:       ["second"]
// CHECK:       ["first"]
// CHECK:       p4.package @main "V1Switch"
