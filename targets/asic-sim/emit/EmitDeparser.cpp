//===- EmitDeparser.cpp - Checksums, emits and sends ----------------------===//

#include "passes/analysis/Instructions.h"
#include "passes/optimize/HeaderExclusion.h"
#include "targets/asic-sim/emit/CodeEmitter.h"

#include "llvm/ADT/MapVector.h"

using namespace mlir;

namespace braid::pipe {
namespace {

class DeparserEmitter {
public:
  DeparserEmitter(CodeEmitter &code, ProgramOp program)
      : code(code), program(program), overlaid(code.findOverlaid(Side::Ingress)) {
    overlaid |= code.findOverlaid(Side::Egress);
  }

  void run(Side side, v1::Deparser &result) {
    code.side = side;
    deparser = &result;
    addItems(bodyOf(code.index.pipeline(side).deparser), nullptr);
  }

private:
  void addItems(Block &block, const v1::Condition *condition);
  void addEmit(EmitOp op, const v1::Condition *condition);
  void addSend(SendOp op, v1::Send &send);
  void addCarries(SendOp op, v1::Send &send);
  FieldOp guardOfCarry(FieldId field);

  CodeEmitter &code;
  ProgramOp program;
  llvm::BitVector overlaid;
  std::optional<HeaderExclusion> exclusion;
  v1::Deparser *deparser = nullptr;
};

void DeparserEmitter::addEmit(EmitOp op, const v1::Condition *condition) {
  const HeaderFields &header = code.index.header(op.getHeaderAttr());
  std::optional<uint32_t> variable = HeaderOp(header.op).getVariable();
  v1::Deparser::Emit *emit = nullptr;
  for (auto [number, field] :
       llvm::enumerate(ArrayRef(header.contents).drop_back(bool(variable)))) {
    if (!emit || emit->has_bits() || number == variable) {
      emit = deparser->add_emits();
      if (condition)
        *emit->mutable_condition() = *condition;
      else
        emit->mutable_condition()->add_terms();
      for (v1::Condition::Term &term : *emit->mutable_condition()->mutable_terms()) {
        v1::Condition::Comparison &isValid = *term.add_comparisons();
        isValid.set_opcode(v1::EQUAL);
        code.appendField(*isValid.mutable_left(), code.side, header.valid);
        CodeEmitter::appendConstant(*isValid.mutable_right(), APInt(1, 1));
      }
    }
    code.appendField(*emit->mutable_data(), code.side, field);
    if (number == variable)
      code.appendField(*emit->mutable_bits(), code.side, header.contents.back());
  }
}

FieldOp DeparserEmitter::guardOfCarry(FieldId field) {
  if (!overlaid[field])
    return {};
  if (!exclusion)
    exclusion.emplace(program);
  return exclusion->carryGuard(code.side, code.index.fields[field]);
}

void DeparserEmitter::addCarries(SendOp op, v1::Send &send) {
  Side next = *op.getNextSide();
  auto addCarry = [&](FieldId field, v1::Send::Carry *&carry) -> v1::Operand & {
    carry = carry ? carry : send.add_carries();
    code.appendField(*carry->mutable_destination(), next, field);
    return *carry->mutable_source();
  };

  // Each field is carried once. A value that is set wins, and of two the later.
  llvm::BitVector isDone(code.index.fields.size());
  auto claim = [&](FieldId field) {
    bool isNew = !isDone[field] && !code.slices(next, field).empty();
    isDone.set(field);
    return isNew;
  };
  llvm::MapVector<FieldId, Value> values;
  for (auto [symbol, value] : llvm::zip_equal(op.getSetFields(), op.getValues()))
    values[code.index.field(symbol)] = value;
  values.remove_if([&](const auto &entry) { return !claim(entry.first); });

  llvm::SmallDenseMap<Operation *, v1::Send::Carry *> byGuard;
  for (Attribute symbol : op.getKeptFields()) {
    FieldId field = code.index.field(symbol);
    if (!claim(field))
      continue;
    FieldOp guard = guardOfCarry(field);
    v1::Send::Carry *&carry = byGuard[guard];
    code.appendField(addCarry(field, carry), code.side, field);
    if (guard && !carry->has_guard())
      code.appendField(*carry->mutable_guard(), code.side,
                       code.index.field(FlatSymbolRefAttr::get(guard.getSymNameAttr())));
  }
  v1::Send::Carry *carry = nullptr;
  for (auto [field, value] : values)
    code.appendValue(addCarry(field, carry), value);
}

void DeparserEmitter::addSend(SendOp op, v1::Send &send) {
  send.set_content(v1::Send::Content(op.getContent()));
  send.set_next(v1::Send::Next(op.getNext()));
  send.set_destination(v1::Send::Destination(op.getDestination()));
  code.setOrigin(*send.mutable_origin(), op.getLoc());
  if (op.getTarget())
    code.appendValue(*send.mutable_target(), op.getTarget());
  if (op.getTruncate())
    code.appendValue(*send.mutable_truncate(), op.getTruncate());
  if (op.getQueue())
    code.appendValue(*send.mutable_queue(), op.getQueue());
  if (op.getParserAttr())
    send.set_parser(code.parserNumber(op.getParserAttr()));
  if (op.getNextSide())
    addCarries(op, send);
}

void DeparserEmitter::addItems(Block &block, const v1::Condition *condition) {
  auto guarded = [&](auto *item) -> auto & {
    if (condition)
      *item->mutable_condition() = *condition;
    return *item;
  };
  for (Operation &op : block) {
    if (auto branch = dyn_cast<scf::IfOp>(op)) {
      if (condition || !branch.getElseRegion().empty())
        return code.fail(&op, "cannot be nested or have an `else` in a mapped deparser");
      v1::Condition inner;
      code.setCondition(inner, branch.getCondition(), &op);
      addItems(*branch.thenBlock(), &inner);
    } else if (auto write = dyn_cast<WriteOp>(op)) {
      auto hash = write.getValue().getDefiningOp<HashOp>();
      if (!hash)
        return code.fail(&op, "can write only a checksum in a mapped deparser");
      code.setInstruction(*guarded(deparser->add_checksums()).mutable_instruction(), hash);
    } else if (auto emit = dyn_cast<EmitOp>(op)) {
      addEmit(emit, condition);
    } else if (auto send = dyn_cast<SendOp>(op)) {
      addSend(send, guarded(deparser->add_sends()));
    } else if (guardOf(&op) || isa<ApplyOp>(op)) {
      return code.fail(&op, "cannot stand in a mapped deparser");
    }
  }
}

} // namespace

void emitDeparsers(CodeEmitter &code, ProgramOp program, v1::Config &config) {
  DeparserEmitter emitter(code, program);
  emitter.run(Side::Ingress, *config.mutable_ingress()->mutable_deparser());
  emitter.run(Side::Egress, *config.mutable_egress()->mutable_deparser());
}

} // namespace braid::pipe
