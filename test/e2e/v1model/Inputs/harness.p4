// What the v1model tests share. Each declares `headers_t`, `meta_t` and the blocks that it needs.
#include <core.p4>
#include <v1model.p4>

header byte_t { bit<8> v; }

#define PARSER \
    parser Parse(packet_in b, out headers_t h, inout meta_t m, inout standard_metadata_t sm)
#define VERIFY control Verify(inout headers_t h, inout meta_t m)
#define INGRESS control In(inout headers_t h, inout meta_t m, inout standard_metadata_t sm)
#define EGRESS control Out(inout headers_t h, inout meta_t m, inout standard_metadata_t sm)
#define UPDATE control Update(inout headers_t h, inout meta_t m)
#define DEPARSER control Deparse(packet_out b, in headers_t h)
#define MAIN V1Switch(Parse(), Verify(), In(), Out(), Update(), Deparse()) main;

#define PARSE_ONE(header) PARSER { state start { b.extract(header); transition accept; } }
#define EMIT_ALL DEPARSER { apply { b.emit(h); } }
#define MAIN_WITH_EGRESS VERIFY { apply {} } UPDATE { apply {} } EMIT_ALL MAIN
#define MAIN_WITHOUT_EGRESS EGRESS { apply {} } MAIN_WITH_EGRESS
