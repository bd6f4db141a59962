//===- ControlPlane.cpp - What software can name in a pipe program --------===//

#include "passes/analysis/ControlPlane.h"

#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;

namespace braid::pipe {
namespace {

template <typename Message>
using Repeated = google::protobuf::RepeatedPtrField<Message>;

std::string attributeBytes(Attribute value) { return toBytes(cast<IntegerAttr>(value).getValue()); }

void describeBits(ArrayAttr names, ArrayRef<int32_t> widths, Repeated<v1::NamedBits> &list) {
  for (auto [name, bits] : llvm::zip_equal(names.getAsValueRange<StringAttr>(), widths)) {
    v1::NamedBits &item = *list.Add();
    item.set_name(name.str());
    item.set_bits(bits);
  }
}

void describeCall(uint32_t action, ArrayAttr arguments, v1::Table::Call &call) {
  call.set_action(action);
  for (Attribute argument : arguments)
    call.add_arguments(attributeBytes(argument));
}

void describeMember(KeyOp op, v1::Table &table) {
  v1::Table::Key &key = *table.add_keys();
  key.set_name(op.getPublicName().str());
  key.set_bits(op.getType().getWidth());
  key.set_kind(static_cast<v1::Table::MatchKind>(op.getKind()));
  if (op.getMaskAttr())
    key.set_mask(attributeBytes(op.getMaskAttr()));
}

void describeMember(ActionOp op, v1::Table &table) {
  v1::Table::Action &action = *table.add_actions();
  action.set_name(op.getPublicName().str());
  describeBits(op.getParameterNames(), op.getParameterBits(), *action.mutable_parameters());
  action.set_entries_only(op.getEntriesOnly());
  action.set_default_only(op.getDefaultOnly());
  if (auto ignored = op->getAttrOfType<ArrayAttr>("pipe.ignored"))
    for (Attribute name : ignored)
      if (auto text = dyn_cast<StringAttr>(name))
        action.add_ignored_parameters(text.str());
}

void describeMember(DefaultOp op, v1::Table &table) {
  if (op.getEmptyGroup()) {
    table.set_const_empty_group_call(op.getIsConst());
    return describeCall(op.getAction(), op.getArguments(), *table.mutable_empty_group_call());
  }
  describeCall(op.getAction(), op.getArguments(), *table.mutable_default_call());
  table.set_const_default(op.getIsConst());
}

void describeMember(EntryOp op, v1::Table &table) {
  v1::Table::Entry &entry = *table.add_entries();
  for (auto [first, second] : llvm::zip_equal(op.getFirst(), op.getSecond())) {
    v1::Table::Match &match = *entry.add_matches();
    match.set_first(attributeBytes(first));
    match.set_second(attributeBytes(second));
  }
  entry.set_priority(static_cast<int64_t>(op.getPriority()));
  describeCall(op.getAction(), op.getArguments(), *entry.mutable_call());
  entry.set_is_const(op.getIsConst());
}

class Describer {
public:
  ControlPlaneDescription run(ProgramOp program) {
    // Profiles, then tables, then the rest, since each refers to the kind before.
    describeAll<ProfileOp>(program, *result.message.mutable_profiles());
    describeAll<TableOp>(program, *result.message.mutable_tables());
    describeAll<CounterOp>(program, *result.message.mutable_counters());
    describeAll<MeterOp>(program, *result.message.mutable_meters());
    describeAll<RegisterOp>(program, *result.message.mutable_registers());
    describeAll<ValueSetOp>(program, *result.message.mutable_value_sets());
    describeAll<DigestOp>(program, *result.message.mutable_digests());
    for (SessionOp op : program.getOps<SessionOp>()) {
      v1::Session &session = *result.message.add_sessions();
      session.set_id(op.getId());
      session.set_port(op.getPort());
    }
    return std::move(result);
  }

private:
  template <typename Declaration, typename Message>
  void describeAll(ProgramOp program, Repeated<Message> &list) {
    for (Declaration op : program.getOps<Declaration>()) {
      result.indices[op.getSymNameAttr()] = list.size();
      Message &message = *list.Add();
      message.set_name(op.getPublicName().str());
      if constexpr (requires { op.getSize(); })
        message.set_size(op.getSize());
      if constexpr (requires { op.getTable(); })
        if (op.getTable())
          message.set_table(result.indexOf(op.getTableAttr()));
      describe(op, message);
    }
  }

  static void describe(ProfileOp op, v1::ActionProfile &profile) {
    profile.set_has_selector(op.getSelector().has_value());
    if (op.getSelector())
      profile.set_algorithm(static_cast<v1::HashAlgorithm>(*op.getSelector()));
    profile.set_hash_bits(op.getHashBits());
  }

  void describe(TableOp op, v1::Table &table) const {
    if (op.getProfile())
      table.set_profile(result.indexOf(op.getProfileAttr()));
    table.set_const_entries(op.getConstEntries());
    table.set_indexed(op.getIndexed());
    table.set_idle_timeout(op.getIdleTimeout());
    table.set_hidden(op.getHidden());
    for (Operation &member : *op.getBody())
      TypeSwitch<Operation *>(&member).Case<KeyOp, ActionOp, DefaultOp, EntryOp>(
          [&](auto typed) { describeMember(typed, table); });
  }

  static void describe(CounterOp op, v1::Counter &counter) {
    counter.set_counts_packets(op.getPackets());
    counter.set_counts_bytes(op.getBytes());
  }

  static void describe(MeterOp op, v1::Meter &meter) { meter.set_measures_bytes(op.getBytes()); }

  static void describe(RegisterOp op, v1::Register &cells) {
    cells.set_bits(op.getType().getWidth());
    if (op.getInitialAttr())
      cells.set_initial_value(attributeBytes(op.getInitialAttr()));
    if (op.getPartNames() && op.getPartBits())
      describeBits(*op.getPartNames(), *op.getPartBits(), *cells.mutable_parts());
  }

  static void describe(ValueSetOp op, v1::ValueSet &set) { set.set_bits(op.getType().getWidth()); }

  static void describe(DigestOp op, v1::Digest &digest) {
    describeBits(op.getFieldNames(), op.getFieldBits(), *digest.mutable_fields());
  }

  ControlPlaneDescription result;
};

} // namespace

ControlPlaneDescription describeControlPlane(ProgramOp program) { return Describer().run(program); }

std::string toBytes(const APInt &value) {
  unsigned width = value.getBitWidth();
  std::string bytes((width + 7) / 8, '\0');
  for (unsigned low = 0; low < width; low += 8)
    bytes[bytes.size() - 1 - low / 8] =
        static_cast<char>(value.extractBitsAsZExtValue(std::min(8U, width - low), low));
  return bytes;
}

} // namespace braid::pipe
