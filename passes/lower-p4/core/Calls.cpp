//===- Calls.cpp - Inline calls, with copy-in and copy-out ----------------===//
//
// An `out` or `inout` argument is passed as the place itself where no one could tell the
// difference, which is nearly always. An `in` argument is a value, and so needs no copy.
//
//===----------------------------------------------------------------------===//

#include "passes/lower-p4/core/Lowering.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;

namespace braid::lower_p4 {

/// Source cannot recurse, but IR that has been edited can.
constexpr unsigned maxCallDepth = 1024;

bool Lowering::overlap(const Place &first, const Place &second) {
  auto extentOf = [&](const Place &place) -> std::pair<const Field *, const Field *> {
    const Field *begin = place.choices.front().first + place.offset;
    const Field *last = place.choices.back().first + place.offset;
    const Field *end = last + out.layouts.slotsOf(place.type).size();
    // Writing one member of a union changes the others.
    if (begin != end && !begin->rivals.empty())
      return {begin->rivals.front(), std::max<const Field *>(end, begin->rivals.back() + 1)};
    return {begin, end};
  };
  if (first.choices.empty() || second.choices.empty())
    return false;
  auto [firstBegin, firstEnd] = extentOf(first);
  auto [secondBegin, secondEnd] = extentOf(second);
  return std::less()(firstBegin, secondEnd) && std::less()(secondBegin, firstEnd);
}

/// The places of the enclosing control that the action, or one that it calls, uses directly. Each
/// is the end of a chain of `p4.member`s.
ArrayRef<Value> Lowering::capturesOf(p4::ActionOp action) {
  if (auto known = captures.find(action); known != captures.end())
    return known->second;
  captures[action];
  llvm::SetVector<Value> found;
  action.walk([&](Operation *op) {
    if (auto call = dyn_cast<p4::CallOp>(op))
      if (auto callee = dyn_cast<p4::ActionOp>(lookup(call, call.getCalleeAttr())))
        found.insert_range(capturesOf(callee));
    if (isa<p4::MemberOp>(op))
      return;
    for (Value operand : op->getOperands()) {
      Value root = operand;
      while (auto member = root.getDefiningOp<p4::MemberOp>())
        root = member.getBase();
      if (isa<p4::RefType>(root.getType()) &&
          !action.getRegion().isAncestor(root.getParentRegion()))
        found.insert(operand);
    }
  });
  return captures[action] = found.takeVector();
}

Place Lowering::resolve(Value place) {
  auto member = place.getDefiningOp<p4::MemberOp>();
  if (!member)
    return bindings.lookup(place).place;
  Place base = resolve(member.getBase());
  return base.type ? out.member(base, member.getField()) : base;
}

bool Lowering::needsCopy(Operation *callee, ArrayRef<Binding> arguments, size_t position) {
  const Place &place = arguments[position].place;
  auto hasChanged = [](const Leaf &leaf) {
    return (leaf.origin || leaf.value || leaf.constant) && !leaf.isUnchanged();
  };
  if (!place.isFixed() || llvm::any_of(arguments[position].value.leaves, hasChanged))
    return true;
  auto action = dyn_cast<p4::ActionOp>(callee);
  ArrayRef<Value> captured = action ? capturesOf(action) : ArrayRef<Value>();
  constexpr size_t comparisonsPerStep = 8;
  spend((arguments.size() + captured.size()) / comparisonsPerStep);
  for (auto [other, argument] : llvm::enumerate(arguments))
    if (other != position && overlap(place, argument.place))
      return true;
  return llvm::any_of(captured, [&](Value value) { return overlap(place, resolve(value)); });
}

Datum Lowering::call(Operation *callee, ArrayRef<Binding> arguments) {
  Location location = out.getLoc();
  llvm::SaveAndRestore deeper(callDepth, callDepth + 1);
  if (callDepth > maxCallDepth) {
    error() << "calls nest deeper than the limit of " << maxCallDepth;
    return {};
  }
  auto subparser = dyn_cast<p4::ParserOp>(callee);
  Block &body = callee->getRegion(0).front();
  SmallVector<p4::ParameterAttr> parameters = p4::parametersOf(callee);

  // All copies are made before any place is cleared for an `out` parameter.
  SmallVector<std::pair<Place, Place>> copies;
  SmallVector<Place> cleared;
  for (auto [position, parameter, argument] : llvm::enumerate(parameters, arguments)) {
    if (!spend(1))
      return {};
    Value formal = body.getArgument(position);
    if (!parameter.isWritten()) {
      Datum value = argument.value;
      // States are not built in the order in which they run, so a later read might see a write.
      if (subparser)
        value.leaves =
            out.makeDatum(value.type, llvm::map_to_vector(
                                          value.leaves,
                                          [&](Leaf leaf) { return out.leafOf(out.valueOf(leaf)); }))
                .leaves;
      define(formal, value);
    } else if (needsCopy(callee, arguments, position)) {
      Place copy = newVariable(parameter.getName().getValue(), parameter.getType());
      if (parameter.getDirection() == p4::Direction::InOut)
        out.store(copy, argument.value.type ? argument.value : out.load(argument.place));
      copies.emplace_back(argument.place, copy);
      define(formal, copy);
    } else {
      if (parameter.getDirection() == p4::Direction::Out)
        cleared.push_back(argument.place);
      define(formal, argument.place);
    }
  }
  // As on bmv2, the fields that a parser or control does not write keep their values.
  for (const Place &place : cleared) {
    if (!spend(0))
      return {};
    if (isa<p4::ParserOp, p4::ControlOp>(callee))
      invalidate(place);
    else
      out.store(place, out.zero(place.type));
  }
  auto copyOut = [&] {
    out.setLoc(location);
    for (auto [place, copy] : copies)
      out.store(place, out.load(copy));
  };

  if (isa<p4::ParserOp, p4::ControlOp>(callee))
    architecture->beginBlock(callee);
  if (subparser) {
    if (isInState())
      runStates(subparser, /*isOutermost=*/false);
    if (!isDead && !failed)
      copyOut();
    return {};
  }
  Frame inner;
  auto returnType = callee->getAttrOfType<TypeAttr>("return_type");
  if (returnType)
    inner.resultPlace = out.allocate("$result", returnType.getValue(), /*isLocal=*/true);
  llvm::SaveAndRestore withFrame(frame, &inner);
  catchJumps(inner.onReturn, [&] { lowerBlock(body); }, copies.empty() ? Body() : Body(copyOut));
  out.setLoc(location);
  return returnType && !inner.result.type ? out.load(inner.resultPlace) : inner.result;
}

void Lowering::lower(p4::CallOp op) {
  SmallVector<Binding> arguments;
  for (Value argument : op.getArguments())
    arguments.push_back(bindings.at(argument));
  Datum result = call(lookup(op, op.getCalleeAttr()), arguments);
  if (op.getResult())
    define(op.getResult(), result);
}

//===----------------------------------------------------------------------===//
// Externs
//===----------------------------------------------------------------------===//

bool ExternCall::matches(StringRef signature) const {
  return llvm::equal(signature, arguments, [](char kind, const Binding &argument) {
    Type type = llvm::isUpper(kind) ? argument.place.type : argument.value.type;
    if (llvm::toLower(kind) == 'n')
      return isa_and_present<IntegerType>(type);
    return kind == 'c' ? argument.value.text != nullptr : type != nullptr;
  });
}

void Lowering::lower(p4::ExternCallOp op) {
  if (op.getCallee() == "packet_in.length" && op.getResult() &&
      isa<IntegerType>(op.getResult().getType()))
    return define(op.getResult(), packetLength());
  ExternCall call{.op = op};
  for (Value argument : op.getArguments())
    call.arguments.push_back(bindings.at(argument));
  if (op.getCallee().contains('.') && !call.arguments.empty()) {
    call.object = dyn_cast_or_null<p4::InstanceOp>(call.value(0).object);
    call.arguments.erase(call.arguments.begin());
  }
  bool isKnown = op.getCallee().contains('.') == (call.object != nullptr) &&
                 architecture->lowerCall(call) &&
                 (!op.getResult() || call.result.type == op.getResult().getType());
  if (!isKnown && !failed)
    error() << "the architecture has no extern `" << op.getCallee() << "` with these parameters";
  if (op.getResult())
    define(op.getResult(), call.result);
}

} // namespace braid::lower_p4
