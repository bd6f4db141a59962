#include <v1model.p4>
header H { bit<16> kind; bit<32> address; }
struct Headers { H h; H inner; }
struct Meta { bit<12> hop; }
parser P(packet_in packet, out Headers hdr, inout Meta meta, inout standard_metadata_t std) {
  state start { packet.extract(hdr.h); transition select(hdr.h.kind) { 0x1234: inner; default: accept; } }
  state inner { packet.extract(hdr.inner); transition accept; }
}
control I(inout Headers hdr, inout Meta meta, inout standard_metadata_t std) {
  action set_hop(bit<12> hop) { meta.hop = hop; }
  action forward(bit<9> port) { std.egress_spec = port; hdr.inner.kind = 1; }
  table routes { key = { hdr.h.address: lpm; } actions = { set_hop; } size = ROUTES; }
  @name("</script><img src=x onerror=document.title=1>")
  table hops { key = { meta.hop: exact; } actions = { forward; } size = 64; }
  apply { routes.apply(); hops.apply(); }  // </script><b>caf&eacute;</b>
}
control E(inout Headers hdr, inout Meta meta, inout standard_metadata_t std) { apply {} }
control C(inout Headers hdr, inout Meta meta) { apply {} }
control D(packet_out packet, in Headers hdr) { apply { packet.emit(hdr); } }
V1Switch(P(), C(), I(), E(), C(), D()) main;
