//===- CheckActions.cpp - Check actions, and inline their calls -----------===//
//
// Parameters have no declared types, and one action may pass another a header, a field to write or
// a counter. Only the call shows what such a parameter is, so a callee is checked where it is
// inlined. All other parameters are passed by value.
//
//===----------------------------------------------------------------------===//

#include "frontends/p4_14/Checker.h"

#include "llvm/ADT/STLExtras.h"

namespace braid::p4_14 {

using llvm::Twine;

void Checker::checkActions() {
  unsigned errorsBefore = diagnostics.errorCount();
  for (Action &action : program.actions)
    findReferences(action, action.name);
  // Inlining recursive actions would not end.
  if (diagnostics.errorCount() != errorsBefore)
    return;

  for (Action &action : program.actions) {
    if (llvm::any_of(action.parameters, [](Parameter &p) { return p.reference.has_value(); }))
      continue;
    Scope scope;
    for (Parameter &parameter : action.parameters)
      scope.parameters[parameter.name.text] = make(
          {.kind = Term::Kind::Parameter, .range = parameter.name.range, .parameter = &parameter});
    inlineAction(action, scope, action.steps);
  }
}

/// Programs wrap primitives in actions of the same name, as in `action drop() { drop(); }`.
const Primitive *Checker::primitiveFor(const Call &call) const {
  const Primitive *primitive = findPrimitive(call.callee.text);
  if (primitive && !primitive->accepts(call.arguments.size()) &&
      actions.members.contains(call.callee.text))
    return nullptr;
  return primitive;
}

using Parameters = llvm::SmallDenseMap<llvm::StringRef, Parameter *, 8>;

/// Marks the parameters in `expr` that cannot be values, if it stands in `slot`.
static void markReferences(const Expr &expr, Slot slot, const Parameters &parameters) {
  switch (expr.kind) {
  case Expr::Kind::Name:
    if (Parameter *parameter = parameters.lookup(expr.name.text))
      if (!parameter->reference && !describeReference(slot).empty())
        parameter->reference = slot;
    return;
  case Expr::Kind::Index:
    markReferences(*expr.lhs, Slot::Stack, parameters);
    return markReferences(*expr.rhs, Slot::Constant, parameters);
  case Expr::Kind::Member:
  case Expr::Kind::Valid:
    return markReferences(*expr.lhs, Slot::Header, parameters);
  default:
    for (const Expr *operand : {expr.lhs, expr.rhs})
      if (operand)
        markReferences(*operand, slot == Slot::Constant ? slot : Slot::Any, parameters);
  }
}

void Checker::findReferences(Action &action, const Name &use) {
  if (!enter(action, use, "action"))
    return;
  Parameters parameters, notShadowing;
  for (Parameter &parameter : action.parameters) {
    if (!parameters.try_emplace(parameter.name.text, &parameter).second)
      error(parameter.name.range, "parameter " + quote(parameter.name) + " is declared twice");
    // In `modify_field(vlan.vid, vlan)`, the first `vlan` can only be the header.
    if (!instances.members.contains(parameter.name.text))
      notShadowing[parameter.name.text] = &parameter;
  }
  for (const Call &call : action.calls) {
    const Primitive *primitive = primitiveFor(call);
    Action *callee = primitive ? nullptr : actions.members.lookup(call.callee.text);
    if (callee)
      findReferences(*callee, call.callee);
    for (auto [i, argument] : llvm::enumerate(call.arguments)) {
      Slot slot = Slot::Any;
      if (primitive && i < primitive->signature.size())
        slot = primitive->slot(i);
      else if (callee && i < callee->parameters.size())
        slot = callee->parameters[i].reference.value_or(slot);
      markReferences(*argument, slot,
                     argument->kind == Expr::Kind::Name ? parameters : notShadowing);
    }
  }
  path.pop_back();
}

void Checker::inlineAction(const Action &action, const Scope &scope, std::vector<Step> &steps) {
  for (const Call &call : action.calls)
    if (spend(1, call.range) && !diagnostics.isFull())
      inlineCall(call, scope, steps);
}

static std::string countArguments(size_t min, size_t max) {
  std::string count = std::to_string(max) + (max == 1 ? " argument" : " arguments");
  return min == max ? count : std::to_string(min) + " or " + count;
}

void Checker::inlineCall(const Call &call, const Scope &scope, std::vector<Step> &steps) {
  const Primitive *primitive = primitiveFor(call);
  Action *callee = primitive ? nullptr : actions.members.lookup(call.callee.text);
  if (!primitive && !callee) {
    Suggester suggester(call.callee.text);
    for (const Primitive &other : allPrimitives())
      suggester.consider(other.name);
    for (llvm::StringRef other : actions.members.keys())
      suggester.consider(other);
    error(call.callee.range,
          "there is no action or primitive named " + quote(call.callee) + suggester.hint());
    return;
  }
  size_t max = primitive ? primitive->signature.size() : callee->parameters.size();
  size_t min = primitive ? max - primitive->optional : max;
  if (call.arguments.size() < min || call.arguments.size() > max) {
    error(call.range, quote(call.callee) + " takes " + countArguments(min, max) + ", not " +
                          Twine(call.arguments.size()));
    return;
  }

  Step step{call.range, primitive};
  for (auto [i, argument] : llvm::enumerate(call.arguments))
    step.arguments.push_back(resolveArgument(
        primitive ? primitive->slot(i) : callee->parameters[i].reference.value_or(Slot::Any),
        *argument, scope));
  if (llvm::is_contained(step.arguments, nullptr))
    return;
  if (primitive) {
    checkPrimitive(step);
    steps.push_back(std::move(step));
    return;
  }

  Scope inner;
  for (auto [parameter, argument] : llvm::zip_equal(callee->parameters, step.arguments)) {
    const Term *&bound = inner.parameters[parameter.name.text] = argument;
    if (parameter.reference)
      continue;
    steps.push_back({argument->range, nullptr, &parameter, {argument}});
    bound =
        make({.kind = Term::Kind::Parameter, .range = argument->range, .parameter = &parameter});
  }
  if (path.size() >= maxCallDepth) {
    error(call.range, "actions may refer to each other at most " + Twine(maxCallDepth) + " deep");
    return;
  }
  path.push_back(callee);
  inlineAction(*callee, inner, steps);
  path.pop_back();
}

const Term *Checker::resolveArgument(Slot slot, const Expr &expr, const Scope &scope) {
  if (slot == Slot::Destination)
    return resolveField(expr, scope, /*mayBeVariable=*/true);
  if (slot == Slot::Constant)
    return resolveConstant(expr, scope);
  if (slot == Slot::LikeDestination && expr.kind == Expr::Kind::Member && expr.name.text != "valid")
    return resolveField(expr, scope, /*mayBeVariable=*/true);
  if (describeReference(slot).empty())
    return resolveValue(expr, scope);
  if (slot != Slot::Header && slot != Slot::Stack)
    return resolveObject(slot, expr, scope);

  auto header =
      slot == Slot::Header ? resolveHeader(expr, scope) : resolveHeaderOrStack(expr, scope);
  if (!header)
    return nullptr;
  if (slot == Slot::Stack && !header->isStack()) {
    error(expr.range, quote(header->spelling()) + " is not a header stack");
    return nullptr;
  }
  return make({.kind = Term::Kind::Header, .range = expr.range, .header = *header});
}

const Term *Checker::resolveObject(Slot slot, const Expr &expr, const Scope &scope) {
  if (expr.kind != Expr::Kind::Name) {
    error(expr.range, "expected the name of " + describeReference(slot));
    return nullptr;
  }
  // A parameter that stands for an object is looked up again, as the kind that is needed here.
  Name name = expr.name;
  const Term *bound = scope.parameters.lookup(name.text);
  if (bound && bound->kind == Term::Kind::Object)
    name = {bound->object->name.text, bound->range};

  const Declaration *object = nullptr;
  if (slot == Slot::FieldList)
    object = lookUp(fieldLists, name);
  else if (slot == Slot::Calculation)
    object = useCalculation(name, /*mayReadPayload=*/false);
  else
    object = lookUp(slot == Slot::Counter ? counters
                    : slot == Slot::Meter ? meters
                                          : registers,
                    name);
  return object ? make({.kind = Term::Kind::Object, .range = name.range, .object = object})
                : nullptr;
}

void Checker::checkPrimitive(const Step &step) {
  const Primitive &primitive = *step.primitive;
  llvm::ArrayRef<const Term *> arguments = step.arguments;
  auto isVariable = [](const Term *term) { return term->field && term->field->isVariable; };
  bool copiesVariable = primitive.kind == PrimitiveKind::Modify && arguments.size() == 2 &&
                        llvm::all_of(arguments, isVariable) &&
                        arguments[0]->field->type == arguments[1]->field->type;

  for (auto [i, argument] : llvm::enumerate(arguments)) {
    Slot slot = primitive.slot(i);
    if (isVariable(argument) && !copiesVariable)
      error(argument->range,
            quote(argument->field->name) + " has a variable width, so it is not a number");
    if (slot == Slot::Header && argument->header.instance->isMetadata &&
        primitive.kind != PrimitiveKind::CopyHeader)
      error(argument->range, quote(argument->header.spelling()) + " is metadata, not a header");
    if (slot == Slot::LikeDestination && argument->isConstant() &&
        !arguments[0]->field->isSaturating)
      warnIfCut(*argument, arguments[0]->field->type.width);
    if (slot == Slot::Constant && argument->value.isNegative())
      error(argument->range, quote(primitive.name) + " needs a count of 0 or more");
    if ((slot == Slot::Counter || slot == Slot::Meter) &&
        static_cast<const Memory *>(argument->object)->isDirect)
      error(argument->range, quote(argument->object->name) +
                                 " is direct, so only the entries of its table update it");
    if (slot != Slot::FieldList)
      continue;
    const auto &list = *static_cast<const FieldList *>(argument->object);
    spend(list.entries.size(), argument->range);
    if (list.payload.isValid())
      error(argument->range, "only a calculated field can read `payload`")
          .note(list.payload, quote(list.name) + " reads it here");
    if (primitive.kind != PrimitiveKind::Digest &&
        !llvm::all_of(list.entries, [](const Term *entry) {
          return entry->field && entry->header.instance->isMetadata;
        }))
      diagnostics.warning("ignore", argument->range,
                          quote(primitive.name) + " keeps only the metadata in " +
                              quote(list.name));
  }

  if (primitive.kind == PrimitiveKind::CopyHeader) {
    const Instance &to = *arguments[0]->header.instance, &from = *arguments[1]->header.instance;
    if (to.type != from.type)
      error(step.range,
            "cannot copy a " + quote(from.type->name) + " to a " + quote(to.type->name));
    else if (to.isMetadata != from.isMetadata)
      error(step.range, "cannot copy between a header and metadata");
  }
  if (primitive.kind == PrimitiveKind::Shift && arguments[2]->isConstant() &&
      arguments[2]->value.isNegative())
    error(arguments[2]->range, "cannot shift by a negative amount");
}

} // namespace braid::p4_14
