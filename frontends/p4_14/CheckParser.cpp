//===- CheckParser.cpp - Check parser functions and exception handlers ----===//

#include "frontends/p4_14/Checker.h"
#include "frontends/p4_14/Exceptions.h"

namespace braid::p4_14 {

using llvm::Twine;

void Checker::checkParser() {
  program.start = states.members.lookup("start");
  program.egress = controls.members.lookup("egress");
  if (!program.start)
    error(program.beginning, "the program has no parser function named `start`");

  for (ValueSet &set : program.valueSets) {
    set.size = 4;
    const Pragma *pragma = set.findPragma("parser_value_set_size");
    if (pragma && (pragma->arguments.size() != 1 ||
                   pragma->arguments[0].text().getAsInteger(0, set.size) || set.size == 0))
      error(pragma->name.range, "`parser_value_set_size` takes one positive number");
  }
  for (ParserState &state : program.states) {
    if (const Control *control = controls.members.lookup(state.name.text))
      error(control->name.range,
            "a control and a parser function cannot share the name " + quote(state.name))
          .note(state.name.range, "the parser function is here");
    checkState(state, /*isHandler=*/false);
  }
  for (ParserState &handler : program.handlers)
    checkState(handler, /*isHandler=*/true);
}

void Checker::checkState(ParserState &state, bool isHandler) {
  Scope scope{.isParser = !isHandler};
  for (ParserStatement &statement : state.statements)
    checkParserStatement(statement, scope);
  if (isHandler && !state.keyExprs.empty()) {
    error(state.keyExprs.front()->range, "an exception handler cannot use `select`");
    return;
  }

  uint64_t width = 0;
  for (const Expr *expr : state.keyExprs)
    if (const Term *key = resolveValue(*expr, scope)) {
      state.keys.push_back(key);
      width += typeOf(*key).width;
    }
  if (width > maxWidth)
    error(state.keyExprs.front()->range,
          "a `select` may match at most " + Twine(maxWidth) + " bits");
  for (SelectCase &selectCase : state.cases) {
    if (state.keys.size() == state.keyExprs.size() && width <= maxWidth)
      for (SelectCase::Label &label : selectCase.labels)
        if (spend(state.keys.size(), selectCase.transition.name.range))
          checkLabel(label, width);
    checkTransition(selectCase.transition, isHandler);
  }
}

void Checker::checkParserStatement(ParserStatement &statement, Scope &scope) {
  const Expr &target = *statement.targetExpr;
  if (!statement.isExtract()) {
    statement.target = resolveField(target, scope);
    statement.value = resolveValue(*statement.valueExpr, scope);
    if (statement.target && !statement.target->header.instance->isMetadata)
      diagnostics.warning("invalid", target.range, "`set_metadata` writes to a packet header here");
    return;
  }
  if (!scope.isParser) {
    error(statement.range, "an exception handler cannot use `extract`");
    return;
  }
  std::optional<HeaderRef> header = resolveHeader(target, scope);
  if (!header)
    return;
  if (header->instance->isMetadata)
    error(target.range, quote(header->spelling()) + " is metadata, and cannot be extracted");
  if (header->part == HeaderRef::Part::Last)
    error(target.range, "`extract` takes `next` or a constant index");
  statement.target = make({.kind = Term::Kind::Header, .range = target.range, .header = *header});
  scope.latest = header;
  if (header->part == HeaderRef::Part::Next)
    scope.latest->part = HeaderRef::Part::Last;
}

void Checker::checkLabel(SelectCase::Label &label, unsigned width) {
  label.value = label.mask = llvm::APInt::getZero(width);
  const Expr *expr = label.valueExpr;
  if (!expr)
    return;
  if (expr->kind == Expr::Kind::Name && expr->name.text != "true" && expr->name.text != "false") {
    ValueSet *set = lookUp(valueSets, expr->name);
    if (!set)
      return;
    if (label.maskExpr)
      error(label.maskExpr->range,
            "a value set cannot have a mask; each of its values has its own");
    if (set->width && set->width != width)
      error(expr->range, "value set " + quote(set->name) + " is matched against " + Twine(width) +
                             " bits here, but " + Twine(set->width) + " earlier");
    set->width = width;
    label.valueSet = set;
    return;
  }
  if (const Term *value = resolveConstant(*expr, globalScope))
    label.value = fitConstant(*value, width);
  if (!label.maskExpr)
    label.mask.setAllBits();
  else if (const Term *mask = resolveConstant(*label.maskExpr, globalScope))
    label.mask = fitConstant(*mask, width);
}

void Checker::checkTransition(Transition &transition, bool isHandler) {
  const Name &name = transition.name;
  if (transition.kind == Transition::Kind::Drop)
    return;
  if (transition.kind == Transition::Kind::Raise) {
    if (isHandler)
      error(name.range, "an exception handler cannot use `parse_error`");
    else if (name.text != defaultException && !findStandardException(name.text) &&
             !handlers.members.contains(name.text) && !handlers.members.contains(defaultException))
      diagnostics.warning("missing", name.range,
                          "exception " + quote(name) + " has no handler, so it drops the packet");
    return;
  }
  if (!isHandler && (transition.state = states.members.lookup(name.text)))
    return;
  transition.control = isHandler ? lookUp(controls, name) : controls.members.lookup(name.text);
  if (transition.control) {
    program.entryControls.insert(transition.control);
  } else if (!isHandler && !diagnostics.isFull()) {
    Suggester suggester(name.text);
    for (llvm::StringRef other : states.members.keys())
      suggester.consider(other);
    for (llvm::StringRef other : controls.members.keys())
      suggester.consider(other);
    error(name.range,
          "there is no parser function or control named " + quote(name) + suggester.hint());
  }
}

} // namespace braid::p4_14
