//===- EmitParser.cpp - Parser functions and parser exceptions ------------===//
//
// A v1model parser has one way out, to one ingress. So a parser that has others stores a number,
// the entry, on which ingress then branches. The handler of a `parse_error` is known here, and
// becomes a parser state. Implicit exceptions arrive as `parser_error`, and their handlers run at
// the start of ingress.
//
//===----------------------------------------------------------------------===//

#include "frontends/p4_14/Emitter.h"
#include "frontends/p4_14/Exceptions.h"
#include "frontends/p4_14/HeaderOrder.h"

#include "llvm/ADT/STLExtras.h"

namespace braid::p4_14 {

using llvm::APInt;
using llvm::StringRef;
using mlir::Value;

const ParserState *Emitter::handlerFor(StringRef exception) const {
  const ParserState *handler = handlers.lookup(exception);
  return handler ? handler : handlers.lookup(defaultException);
}

/// Entry 0 needs no marking. It is also where an implicit exception with no handler goes, as on
/// bmv2.
void Emitter::planEntries() {
  for (const ParserState &handler : program.handlers)
    handlers[handler.name.text] = &handler;
  for (const StandardException &exception : standardExceptions)
    exceptionCodes.try_emplace(exception.name, exceptionCodes.size() + 1);
  for (const Control *control : program.entryControls)
    if (control->name.text == "ingress")
      entries.insert(control);
  entries.insert_range(program.entryControls);

  bool drops = entries.empty();
  for (const auto *list : {&program.states, &program.handlers})
    for (const ParserState &state : *list)
      for (const SelectCase &selectCase : state.cases) {
        const Transition &transition = selectCase.transition;
        drops |= transition.kind == Transition::Kind::Drop;
        if (transition.kind != Transition::Kind::Raise)
          continue;
        drops |= !handlerFor(transition.name.text);
        exceptionCodes.try_emplace(transition.name.text, std::min(exceptionCodes.size() + 1, 255u));
      }
  if (drops)
    entries.insert(nullptr);
  for (const ParserState &state : program.states)
    stateSymbols[&state] = uniqueSymbol(state.name.text);
}

//===----------------------------------------------------------------------===//
// In the parser
//===----------------------------------------------------------------------===//

StringRef Emitter::emitParser() {
  setLocation(program.start->name.range);
  auto packet = p4::ExternType::get(builder.getContext(), builder.getStringAttr("packet_in"), {});
  auto parser = p4::ParserOp::create(
      builder, uniqueSymbol("parser"),
      {p4::ParameterAttr::get(p4::Direction::None, "packet", packet),
       p4::ParameterAttr::get(p4::Direction::Out, "hdr", headersType),
       p4::ParameterAttr::get(p4::Direction::InOut, "meta", metadataType),
       p4::ParameterAttr::get(p4::Direction::InOut, "standard_metadata", standardType)});
  mlir::Block *block = parser.getBody();
  pipeline = Pipeline(block, 1);
  pipeline.isParser = true;
  auto beginState = [&](StringRef symbol, SourceRange range) {
    builder.setInsertionPointToEnd(block);
    setLocation(range);
    builder.setInsertionPointToEnd(&p4::StateOp::create(builder, symbol).getBody().front());
  };

  StringRef first = stateSymbols.at(program.start);
  std::vector<const ParserState *> starts = entryStates(program);
  if (!initialValues.empty() || !starts.empty()) {
    beginState(first = "$start", program.start->name.range);
    emitInitializers();
    llvm::SmallVector<mlir::Attribute> cases, targets;
    for (auto [i, state] : llvm::enumerate(starts)) {
      cases.push_back(builder.getArrayAttr(integerAttr(APInt(64, i + 1), {32})));
      targets.push_back(mlir::FlatSymbolRefAttr::get(builder.getContext(), stateSymbols.at(state)));
    }
    cases.push_back(builder.getUnitAttr());
    targets.push_back(
        mlir::FlatSymbolRefAttr::get(builder.getContext(), stateSymbols.at(program.start)));
    if (starts.empty())
      p4::TransitionOp::create(builder, stateSymbols.at(program.start));
    else
      p4::SelectOp::create(builder, read(member(pipeline.standard, "instance_type")),
                           builder.getArrayAttr(cases), builder.getArrayAttr(targets));
  }
  for (auto [i, state] : llvm::enumerate(program.states)) {
    beginState(stateSymbols.at(&state), state.name.range);
    emitState(state, i + 1);
  }
  pipeline.isParser = false;
  for (auto &[symbol, transition] : exits) {
    beginState(symbol, transition.name.range);
    emitExit(transition);
    p4::TransitionOp::create(builder, "accept");
  }
  builder.setInsertionPointToEnd(block);
  p4::TransitionOp::create(builder, first);
  return parser.getSymName();
}

void Emitter::emitState(const ParserState &state, unsigned number) {
  if (readsParserStatus)
    assign(ownField("parser_error_location"), constant(std::min(number, 255u), 8));
  for (const ParserStatement &statement : state.statements) {
    setLocation(statement.range);
    if (statement.isExtract())
      emitExtract(statement.target->header);
    else
      storeConverted(*statement.target, *statement.value);
  }
  if (!state.keys.empty())
    return emitSelect(state);
  const Transition &transition = state.cases.front().transition;
  setLocation(transition.name.range);
  p4::TransitionOp::create(builder, targetOf(transition));
}

void Emitter::emitExtract(HeaderRef header) {
  const HeaderType &type = *header.instance->type;
  Value bits;
  if (type.variableField) {
    Value total = operate(Operator::Multiply, emitValue(*type.length, {32}), constant(8, 32));
    // The extraction fails in these cases anyway. The checks only tell them apart.
    if (!handlers.empty() || readsParserStatus) {
      auto require = [&](Operator op, unsigned bound, StringRef exception) {
        Value holds = operate(op, total, constant(bound, 32));
        p4::VerifyOp::create(builder, holds,
                             enumerator(errorType, findStandardException(exception)->error));
      };
      require(Operator::GreaterEqual, type.fixedWidth, "p4_pe_header_too_short");
      require(Operator::LessEqual, type.fixedWidth + type.variableField->type.width,
              "p4_pe_header_too_long");
    }
    bits = operate(Operator::Subtract, total, constant(type.fixedWidth, 32));
  }
  p4::ExtractOp::create(builder, headerPlace(header), bits);
}

void Emitter::emitSelect(const ParserState &state) {
  setLocation(state.keys.front()->range);
  llvm::SmallVector<Value> keys;
  for (const Term *key : state.keys)
    keys.push_back(emitValue(*key, {typeOf(*key).width}));
  // A value set holds plain numbers, as wide as all the keys.
  if (llvm::any_of(state.cases, [](const SelectCase &selectCase) {
        return llvm::any_of(selectCase.labels, [](auto &label) { return label.valueSet; });
      })) {
    for (Value key : llvm::drop_begin(keys))
      keys[0] = p4::BinaryOp::create(builder, p4::BinaryKind::Concat, keys[0], key);
    keys.truncate(1);
  }

  auto caseOf = [&](const SelectCase::Label &label) -> mlir::Attribute {
    if (const ValueSet *set = label.valueSet)
      return mlir::FlatSymbolRefAttr::get(
          instantiate(*set, "value_set", keys[0].getType(), integerAttr(APInt(64, set->size), {32}))
              .getSymNameAttr());
    if (label.mask.isZero())
      return builder.getUnitAttr();
    llvm::SmallVector<mlir::Attribute> keysets;
    unsigned low = label.value.getBitWidth();
    for (Value key : keys) {
      ValueType type = typeOf(key);
      low -= type.width;
      APInt mask = label.mask.extractBits(type.width, low);
      mlir::IntegerAttr value = integerAttr(label.value.extractBits(type.width, low) & mask, type);
      if (mask.isAllOnes())
        keysets.push_back(value);
      else
        keysets.push_back(p4::MaskAttr::get(builder.getContext(), value, integerAttr(mask, type)));
    }
    return builder.getArrayAttr(keysets);
  };
  llvm::SmallVector<mlir::Attribute> cases, targets;
  for (const SelectCase &selectCase : state.cases)
    for (const SelectCase::Label &label : selectCase.labels) {
      cases.push_back(caseOf(label));
      targets.push_back(
          mlir::FlatSymbolRefAttr::get(builder.getContext(), targetOf(selectCase.transition)));
    }
  p4::SelectOp::create(builder, keys, builder.getArrayAttr(cases), builder.getArrayAttr(targets));
}

StringRef Emitter::targetOf(const Transition &transition) {
  if (transition.state)
    return stateSymbols.at(transition.state);
  if (transition.kind != Transition::Kind::Raise && transition.control == entries.front())
    return "accept";
  StringRef prefix = transition.kind == Transition::Kind::Raise ? "$error." : "$";
  StringRef symbol = builder.getStringAttr(prefix + transition.name.text).getValue();
  exits.try_emplace(symbol, transition);
  return symbol;
}

void Emitter::emitExit(const Transition &transition) {
  if (transition.kind == Transition::Kind::Raise)
    return emitHandler(transition.name.text);
  Value place = ownField("entry");
  if (entries.size() > 1)
    assign(place, constant(llvm::find(entries, transition.control) - entries.begin(),
                           typeOf(place).width));
}

/// With no handler, it drops the packet.
void Emitter::emitHandler(StringRef exception) {
  assign(ownField("parser_status"), constant(exceptionCodes.at(exception), 8));
  const ParserState *handler = handlerFor(exception);
  if (!handler)
    return emitExit({.kind = Transition::Kind::Drop, .name = {}});
  for (const ParserStatement &statement : handler->statements) {
    setLocation(statement.range);
    storeConverted(*statement.target, *statement.value);
  }
  emitExit(handler->cases.front().transition);
}

//===----------------------------------------------------------------------===//
// At the start of ingress
//===----------------------------------------------------------------------===//

void Emitter::emitImplicitExceptions() {
  // A handler may be the one that reads the status.
  for (const ParserState &handler : program.handlers)
    for (const ParserStatement &statement : handler.statements)
      readsParserStatus |= statement.value->header.instance == program.standardMetadata &&
                           statement.value->field &&
                           statement.value->field->name.text.starts_with("parser_");

  auto isZero = [&](StringRef field) {
    return operate(Operator::Equal, read(ownField(field)), constant(0, 8));
  };
  auto errorIs = [&](StringRef error) {
    Value actual = read(member(pipeline.standard, "parser_error"));
    return operate(Operator::Equal, actual, enumerator(errorType, error));
  };
  bool verifies = llvm::any_of(program.calculatedFields, [](const CalculatedField &calculated) {
    return llvm::any_of(calculated.clauses, [](auto &clause) { return !clause.isUpdate; });
  });
  for (const StandardException &exception : standardExceptions) {
    const ParserState *handler = handlerFor(exception.name);
    bool isChecksum = exception.name == "p4_pe_checksum";
    if ((!handler && !readsParserStatus) || (isChecksum && !verifies))
      continue;
    setLocation(handler ? handler->name.range : program.start->name.range);
    Value occurred = errorIs(isChecksum ? "NoError" : exception.error);
    if (isChecksum) {
      readsChecksumError = true;
      Value flag = read(member(pipeline.standard, "checksum_error"));
      occurred = operate(Operator::And, occurred, operate(Operator::Equal, flag, constant(1, 1)));
      // No `parse_error` came first.
      occurred = operate(Operator::And, occurred, isZero("parser_status"));
    }
    emitIf(occurred, [&] {
      if (handler)
        emitHandler(exception.name);
      else
        assign(ownField("parser_status"), constant(exceptionCodes.at(exception.name), 8));
    });
  }
  if (readsParserStatus)
    emitIf(isZero("parser_status"),
           [&] { assign(ownField("parser_error_location"), constant(0, 8)); });
}

/// Runs the control of `entry` or of a later one, as the parser chose.
void Emitter::emitEntry(unsigned entry) {
  auto run = [&] {
    if (entries[entry])
      emitBlock(entries[entry]->body);
    else
      callExtern("mark_to_drop", pipeline.standard);
  };
  if (entry + 1 == entries.size())
    return run();
  Value chosen = read(ownField("entry"));
  emitIf(operate(Operator::Equal, chosen, constant(entry, typeOf(chosen).width)), run,
         [&] { emitEntry(entry + 1); });
}

} // namespace braid::p4_14
