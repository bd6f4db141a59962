//===- InferWidths.cpp - Give each action parameter a type ----------------===//

#include "frontends/p4_14/InferWidths.h"

#include "frontends/p4_14/Primitives.h"

#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/STLExtras.h"

namespace braid::p4_14 {
namespace {

/// What p4c gives a parameter that nothing constrains.
constexpr ValueType fallbackType{8};

class WidthInference {
public:
  explicit WidthInference(Program &program) : program(program) {}

  /// Applies every constraint until nothing changes. Widths only grow, so this ends.
  void solve();
  /// From here on, only parameters that are still open take a type, and weaker hints count.
  void settle();

private:
  void widen(Parameter &parameter, ValueType type);
  void constrain(const Term &term, ValueType context);
  void constrainPassing(const Step &step);
  ValueType contextOf(const Step &step, size_t position) const;

  Program &program;
  llvm::DenseSet<const Parameter *> settled;
  bool usesHints = false;
  bool changed = false;
};

void WidthInference::widen(Parameter &parameter, ValueType type) {
  if (type.width <= parameter.type.width || settled.contains(&parameter))
    return;
  parameter.type = parameter.type.width ? commonType(parameter.type, type) : type;
  changed = true;
}

void WidthInference::constrain(const Term &term, ValueType context) {
  if (term.kind == Term::Kind::Parameter)
    return widen(*term.parameter, context);
  if (!term.lhs)
    return;
  if (term.isBoolean())
    context = {};
  if (!term.rhs)
    return constrain(*term.lhs, context);
  auto beside = [&](const Term &other) {
    bool counts = !context.width && !other.lhs && !isShift(term.op) && !isLogical(term.op) &&
                  !(other.isConstant() && !other.width) && (isComparison(term.op) || usesHints);
    return counts ? typeOf(other) : context;
  };
  constrain(*term.lhs, beside(*term.rhs));
  constrain(*term.rhs, isShift(term.op) ? ValueType() : beside(*term.lhs));
}

void WidthInference::constrainPassing(const Step &step) {
  const Term &argument = *step.arguments.front();
  if (!argument.isConstant() || argument.width)
    widen(*step.parameter, typeOf(argument));
  else if (usesHints)
    widen(*step.parameter, {std::max(32u, argument.constantType().width)});
  constrain(argument, step.parameter->type);
}

ValueType WidthInference::contextOf(const Step &step, size_t position) const {
  auto memory = [&] {
    size_t at = step.primitive->kind == PrimitiveKind::RegisterRead ? 1 : 0;
    return static_cast<const Memory *>(step.arguments[at]->object);
  };
  switch (step.primitive->slot(position)) {
  case Slot::LikeDestination:
  case Slot::Shifted:
    return step.arguments.front()->field->type;
  case Slot::Index:
    return {memory()->indexWidth()};
  case Slot::Cell:
    // p4c ignores the register, and so would cut what is written to 8 bits.
    return usesHints ? ValueType{memory()->width} : ValueType();
  case Slot::Word:
    return {32};
  case Slot::Flag:
    return {1};
  default:
    return {};
  }
}

void WidthInference::solve() {
  do {
    changed = false;
    for (const Action &action : program.actions) {
      // Widths mostly flow from callees to callers, so against the order of the steps.
      for (const Step &step : llvm::reverse(action.steps)) {
        if (!step.primitive)
          constrainPassing(step);
        else
          for (auto [i, argument] : llvm::enumerate(step.arguments))
            constrain(*argument, contextOf(step, i));
      }
    }
  } while (changed);
}

void WidthInference::settle() {
  for (const Action &action : program.actions)
    for (const Parameter &parameter : action.parameters)
      if (parameter.type.width)
        settled.insert(&parameter);
  usesHints = true;
}

} // namespace

void inferWidths(Program &program, frontend::DiagnosticEngine &diagnostics) {
  WidthInference inference(program);
  inference.solve();
  inference.settle();
  inference.solve();
  for (Action &action : program.actions)
    for (Parameter &parameter : action.parameters) {
      if (parameter.type.width || parameter.reference)
        continue;
      parameter.type = fallbackType;
      diagnostics.warning("type-inference", parameter.name.range,
                          "nothing shows how wide " + quote(parameter.name) +
                              " is, so it has 8 bits");
    }
}

} // namespace braid::p4_14
