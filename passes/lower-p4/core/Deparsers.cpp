//===- Deparsers.cpp - Emits and sends ------------------------------------===//
//
// A P4 deparser may compute between its emits, but a pipe deparser emits last. So emits are put
// off until `emitHeaders`, and a header that changes in the meantime is emitted from a copy.
//
//===----------------------------------------------------------------------===//

#include "passes/lower-p4/core/Lowering.h"

using namespace mlir;

namespace braid::lower_p4 {

void Lowering::deferEmit(const Datum &value) {
  if (!isa<p4::RecordType, p4::ArrayType>(value.type) || parser) {
    error() << (parser ? "only a deparser can emit a header"
                       : "only headers, and stacks, unions and structs of them, can be emitted");
    return;
  }
  if (!isHeader(value.type)) {
    for (size_t part = 0; part < out.layouts.of(value.type).parts.size() && !failed; ++part)
      deferEmit(out.part(value, part));
    return;
  }
  if (llvm::count_if(out.layouts.slotsOf(value.type),
                     [](Slot slot) { return slot.role == Role::Length; }) > 1) {
    error() << "a header with more than one `varbit` cannot be emitted";
    return;
  }
  Field *flag = nullptr;
  if (!isa<pipe::ControlOp, pipe::DeparserOp>(out.getInsertionBlock()->getParentOp())) {
    flag = &out.allocateField("$emitted", 1, /*isLocal=*/true);
    out.write(*flag, 1);
  }
  pendingEmits.push_back({out.getLoc(), value, out.now(), flag});
}

/// The valid bit of the stored header that still holds just this value, if there is one.
static Field *storedHeader(const Datum &header) {
  Field *valid = header.leaves.front().origin;
  if (!valid || valid->role != Role::Valid || valid->owner != header.type)
    return nullptr;
  for (auto [index, leaf] : llvm::enumerate(header.leaves))
    if (valid[index].width != 0 && (leaf.origin != valid + index || !leaf.isUnchanged()))
      return nullptr;
  return valid;
}

void Lowering::emitHeaders() {
  Location location = out.getLoc();
  out.forgetAll();
  for (const PendingEmit &emit : std::exchange(pendingEmits, {})) {
    out.setLoc(emit.location);
    Field *valid = storedHeader(emit.header);
    Value runs = valid && emit.flag ? out.read(*emit.flag) : out.constant(1, 1);
    if (!valid) {
      OpBuilder::InsertionGuard guard(out);
      out.moveTo(*emit.moment);
      Place copy = out.allocate("$emitted", emit.header.type, /*isLocal=*/true);
      out.store(copy, emit.header);
      valid = &copy.field();
    }
    out.ifThen(runs, [&] { pipe::EmitOp::create(out, out.headerOf(*valid).getSymName()); });
  }
  out.setLoc(location);
}

void Lowering::keep(Send &send, const Place &place) {
  for (Field &field : out.fieldsOf(place))
    send.keeps.push_back(&field);
}

void Lowering::send(const Send &send) {
  auto use = [&](Field &field) {
    field.isRead = true;
    return FlatSymbolRefAttr::get(out.declarationOf(field).getSymNameAttr());
  };
  llvm::SmallPtrSet<Field *, 16> carried;
  SmallVector<Attribute> keeps, sets;
  SmallVector<Value> values;
  for (auto [field, value] : send.sets) {
    if (value && carried.insert(field).second) {
      sets.push_back(use(*field));
      values.push_back(value);
    }
  }
  for (Field *field : send.keeps)
    if (field->op && field->role != Role::Cursor && carried.insert(field).second)
      keeps.push_back(use(*field));
  pipe::ParserOp nextParser = send.parser;
  pipe::SendOp::create(out, send.content, send.next, send.destination, send.target,
                       nextParser ? FlatSymbolRefAttr::get(nextParser.getSymNameAttr()) : nullptr,
                       keeps.empty() ? nullptr : out.getArrayAttr(keeps),
                       sets.empty() ? nullptr : out.getArrayAttr(sets), values, send.truncate,
                       send.queue);
}

} // namespace braid::lower_p4
