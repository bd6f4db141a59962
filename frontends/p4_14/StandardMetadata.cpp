//===- StandardMetadata.cpp - The fields that the switch itself uses ------===//

#include "frontends/p4_14/StandardMetadata.h"

namespace braid::p4_14 {

static constexpr SwitchField fields[] = {
    {"ingress_port", 9},
    {"egress_spec", 9},
    {"egress_port", 9},
    {"instance_type", 32},
    {"packet_length", 32},
    {"enq_timestamp", 32},
    {"enq_qdepth", 19},
    {"deq_timedelta", 32},
    {"deq_qdepth", 19},
    {"ingress_global_timestamp", 48},
    {"egress_global_timestamp", 48},
    {"mcast_grp", 16},
    {"egress_rid", 16},
    {"checksum_error", 1},
    {"priority", 3},
    {"qid", 8},
};

llvm::ArrayRef<SwitchField> switchFields() { return fields; }

const SwitchField *findSwitchField(const Term &field) {
  const Instance *instance = field.header.instance;
  if (!field.field || !instance || !instance->isMetadata)
    return nullptr;
  llvm::StringRef owner = instance->name.text, name = field.field->name.text;
  if (owner == "standard_metadata" && name == "egress_instance")
    name = "egress_rid";
  if (owner == "standard_metadata" || owner == "intrinsic_metadata" || owner == "queueing_metadata")
    for (const SwitchField &candidate : fields)
      if (candidate.name == name)
        return &candidate;
  return nullptr;
}

} // namespace braid::p4_14
