//===- Primitives.cpp - The primitive actions and their signatures --------===//

#include "frontends/p4_14/Primitives.h"

namespace braid::p4_14 {

using Kind = PrimitiveKind;

static constexpr Primitive primitives[] = {
    // The specification's, the most common first.
    {"modify_field", Kind::Modify, "Ddd", 1},
    {"add_header", Kind::AddHeader, "H"},
    {"copy_header", Kind::CopyHeader, "HH"},
    {"remove_header", Kind::RemoveHeader, "H"},
    {"add_to_field", Kind::Arithmetic, "Dd", 0, Operator::Add},
    {"add", Kind::Arithmetic, "Ddd", 0, Operator::Add},
    {"subtract_from_field", Kind::Arithmetic, "Dd", 0, Operator::Subtract},
    {"subtract", Kind::Arithmetic, "Ddd", 0, Operator::Subtract},
    {"modify_field_with_hash_based_offset", Kind::Hash, "DaKa"},
    {"modify_field_rng_uniform", Kind::Uniform, "Dad"},
    {"bit_and", Kind::Bitwise, "Ddd", 0, Operator::BitAnd},
    {"bit_or", Kind::Bitwise, "Ddd", 0, Operator::BitOr},
    {"bit_xor", Kind::Bitwise, "Ddd", 0, Operator::BitXor},
    {"shift_left", Kind::Shift, "Dsa", 0, Operator::ShiftLeft},
    {"shift_right", Kind::Shift, "Dsa", 0, Operator::ShiftRight},
    {"truncate", Kind::Truncate, "w"},
    {"drop", Kind::Drop, ""},
    {"no_op", Kind::NoOp, ""},
    {"push", Kind::Push, "SN", 1},
    {"pop", Kind::Pop, "SN", 1},
    {"count", Kind::Count, "Ci"},
    {"execute_meter", Kind::ExecuteMeter, "MiD"},
    {"register_read", Kind::RegisterRead, "DRi"},
    {"register_write", Kind::RegisterWrite, "Ric"},
    {"generate_digest", Kind::Digest, "aL"},
    {"resubmit", Kind::Resubmit, "L", 1},
    {"recirculate", Kind::Recirculate, "L", 1},
    {"clone_ingress_pkt_to_ingress", Kind::CloneIngressToIngress, "wL", 1},
    {"clone_egress_pkt_to_ingress", Kind::CloneEgressToIngress, "wL", 1},
    {"clone_ingress_pkt_to_egress", Kind::CloneIngressToEgress, "wL", 1},
    {"clone_egress_pkt_to_egress", Kind::CloneEgressToEgress, "wL", 1},
    {"clone_i2i", Kind::CloneIngressToIngress, "wL", 1},
    {"clone_e2i", Kind::CloneEgressToIngress, "wL", 1},
    {"clone_i2e", Kind::CloneIngressToEgress, "wL", 1},
    {"clone_e2e", Kind::CloneEgressToEgress, "wL", 1},

    // Those that bmv2's compilers add.
    {"bit_not", Kind::Complement, "Dd"},
    {"bit_nand", Kind::Bitwise, "Ddd", 0, Operator::BitAnd, Primitive::Result},
    {"bit_nor", Kind::Bitwise, "Ddd", 0, Operator::BitOr, Primitive::Result},
    {"bit_xnor", Kind::Bitwise, "Ddd", 0, Operator::BitXor, Primitive::Result},
    {"bit_andca", Kind::Bitwise, "Ddd", 0, Operator::BitAnd, Primitive::First},
    {"bit_andcb", Kind::Bitwise, "Ddd", 0, Operator::BitAnd, Primitive::Second},
    {"bit_orca", Kind::Bitwise, "Ddd", 0, Operator::BitOr, Primitive::First},
    {"bit_orcb", Kind::Bitwise, "Ddd", 0, Operator::BitOr, Primitive::Second},
    {"min", Kind::Choose, "Ddd", 0, Operator::LessEqual},
    {"max", Kind::Choose, "Ddd", 0, Operator::GreaterEqual},
    {"funnel_shift_right", Kind::FunnelShift, "Daaa"},
    {"modify_field_conditionally", Kind::ModifyIf, "Dfd"},
    {"modify_field_with_shift", Kind::ModifyShifted, "Daaa"},
    {"modify_field_from_rng", Kind::RandomBits, "Dad", 1},
    {"mark_for_drop", Kind::Drop, ""},
    {"exit", Kind::Exit, ""},

    // Its name before v1.0.3.
    {"meter", Kind::ExecuteMeter, "MiD"},
};

llvm::ArrayRef<Primitive> allPrimitives() { return primitives; }

const Primitive *findPrimitive(llvm::StringRef name) {
  for (const Primitive &primitive : primitives)
    if (primitive.name == name)
      return &primitive;
  return nullptr;
}

llvm::StringRef describeReference(Slot slot) {
  switch (slot) {
  case Slot::Destination:
    return "a field to write";
  case Slot::Header:
    return "a header";
  case Slot::Stack:
    return "a header stack";
  case Slot::FieldList:
    return "a field list";
  case Slot::Calculation:
    return "a calculation";
  case Slot::Counter:
    return "a counter";
  case Slot::Meter:
    return "a meter";
  case Slot::Register:
    return "a register";
  case Slot::Constant:
    return "a constant";
  default:
    return "";
  }
}

} // namespace braid::p4_14
