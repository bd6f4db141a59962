// The heads of PSA's six blocks. A test declares `h_t`, includes this, writes the blocks that it is
// about, and names all six in `SWITCH`. All user metadata is a `meta_t`.
#include <psa.p4>

struct headers_t { h_t h; }
struct meta_t { bit<16> a; bit<16> b; }

#define INGRESS_PARSER(name) parser name(packet_in packet, out headers_t hdr, inout meta_t meta, \
    in psa_ingress_parser_input_metadata_t istd, in meta_t resubmit_meta, in meta_t recirculate_meta)
#define INGRESS(name) control name(inout headers_t hdr, inout meta_t meta, \
    in psa_ingress_input_metadata_t istd, inout psa_ingress_output_metadata_t ostd)
#define INGRESS_DEPARSER(name) control name(packet_out packet, out meta_t clone_i2e_meta, \
    out meta_t resubmit_meta, out meta_t normal_meta, inout headers_t hdr, in meta_t meta, \
    in psa_ingress_output_metadata_t istd)
#define EGRESS_PARSER(name) parser name(packet_in packet, out headers_t hdr, inout meta_t meta, \
    in psa_egress_parser_input_metadata_t istd, in meta_t normal_meta, in meta_t clone_i2e_meta, \
    in meta_t clone_e2e_meta)
#define EGRESS(name) control name(inout headers_t hdr, inout meta_t meta, \
    in psa_egress_input_metadata_t istd, inout psa_egress_output_metadata_t ostd)
#define EGRESS_DEPARSER(name) control name(packet_out packet, out meta_t clone_e2e_meta, \
    out meta_t recirculate_meta, inout headers_t hdr, in meta_t meta, \
    in psa_egress_output_metadata_t istd, in psa_egress_deparser_input_metadata_t edstd)

// Blocks that pass the header through, and send the packet back where it came from.
INGRESS_PARSER(Parse) { state start { packet.extract(hdr.h); transition accept; } }
INGRESS(Reflect) { apply { send_to_port(ostd, istd.ingress_port); } }
INGRESS_DEPARSER(Deparse) { apply { packet.emit(hdr); } }
EGRESS_PARSER(Reparse) { state start { packet.extract(hdr.h); transition accept; } }
EGRESS(Pass) { apply {} }
EGRESS_DEPARSER(Finish) { apply { packet.emit(hdr); } }

#define SWITCH(ip, ig, id, ep, eg, ed) \
    PSA_Switch(IngressPipeline(ip(), ig(), id()), PacketReplicationEngine(), \
               EgressPipeline(ep(), eg(), ed()), BufferingQueueingEngine()) main;
