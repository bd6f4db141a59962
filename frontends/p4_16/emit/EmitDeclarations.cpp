//===- EmitDeclarations.cpp - Emit instances, blocks, states and tables ---===//

#include "frontends/p4_16/emit/Emitter.h"

namespace braid::p4_16 {

using llvm::SmallVector;
using mlir::FlatSymbolRefAttr;
using mlir::Operation;
using mlir::StringAttr;

static void drain(std::deque<std::function<void()>> &queue) {
  for (; !queue.empty(); queue.pop_front())
    queue.front()();
}

/// Moves the ops of `block` that have a place in `order` to before `position`, sorted.
static void sortBySource(mlir::Block &block, mlir::Block::iterator position,
                         const llvm::DenseMap<Operation *, uint32_t> &order) {
  SmallVector<std::tuple<uint32_t, size_t, Operation *>> ops;
  for (Operation &op : block)
    if (auto found = order.find(&op); found != order.end())
      ops.emplace_back(found->second, ops.size(), &op);
  llvm::sort(ops);
  for (auto [place, index, op] : ops)
    op->moveBefore(&block, position);
}

static void setIfGiven(Operation *op, StringRef name, mlir::Attribute value) {
  if (value)
    op->setAttr(name, value);
}

Emitter::Emitter(const Program &program, frontend::FrontendContext &context)
    : program(program), context(context), builder(&context.mlirContext),
      moduleNames{"accept", "reject"} {
  context.mlirContext.getOrLoadDialect<p4::P4Dialect>();
}

mlir::OwningOpRef<mlir::ModuleOp> Emitter::emit() {
  module = mlir::ModuleOp::create(context.location(program.main->name.range));
  symbolOf(program.main);
  for (const Instance *object : program.externs)
    symbolOf(object);
  for (const Type *header : program.controllerHeaders)
    describeType(header);
  drain(pending);
  if (context.diagnostics.hasErrors())
    return nullptr;
  sortBySource(*module->getBody(), module->getBody()->end(), sourceOrder);
  return std::move(module);
}

//===----------------------------------------------------------------------===//
// Symbols
//===----------------------------------------------------------------------===//

StringAttr Emitter::makeSymbol(StringRef wanted, bool isLocal) {
  std::string name = wanted.str();
  while (moduleNames.contains(name) || (isLocal ? blockNames : localNames).contains(name))
    name = (wanted + "_" + llvm::Twine(++nextSuffix[wanted])).str();
  (isLocal ? localNames : moduleNames).insert(name);
  if (isLocal)
    blockNames.insert(name);
  return builder.getStringAttr(name);
}

void Emitter::claimApiName(StringRef what, StringRef apiName, const ast::Name &name,
                           Annotations annotations) {
  if (findAnnotation(annotations, "hidden"))
    return;
  auto [earlier, isNew] = apiNames.try_emplace((what + " " + apiName).str(), name.range);
  if (!isNew)
    context.diagnostics
        .error(name.range, "two " + what + "s have the control-plane name `" + apiName + "`")
        .note(earlier->second, earlier->second == name.range
                                   ? "the other is in another instance of this block"
                                   : "the other is declared here");
}

/// A parameter whose argument is a constant has been replaced by it.
static bool isPassed(const Parameter &parameter) { return !parameter.symbol->value; }

template <typename Op>
Operation *Emitter::addCallable(const ast::Name &name, StringAttr symbol,
                                ArrayRef<Parameter> parameters) {
  SmallVector<p4::ParameterAttr> converted;
  for (const Parameter &parameter : llvm::make_filter_range(parameters, isPassed))
    converted.push_back(
        p4::ParameterAttr::get(static_cast<p4::Direction>(parameter.direction), parameter.name.text,
                               convertType(parameter.type, parameter.name.range),
                               convertAnnotations(parameter.annotations, parameter.type)));
  Operation *op = add<Op>(name.range, symbol.getValue(), converted);
  sourceOrder[op] = name.range.begin;
  return op;
}

void Emitter::enterCallable(Operation *op, ArrayRef<Parameter> parameters) {
  mlir::Block &body = op->getRegion(0).front();
  for (auto [parameter, argument] :
       llvm::zip(llvm::make_filter_range(parameters, isPassed), body.getArguments()))
    variables[parameter.symbol] = argument;
  builder.setInsertionPointToEnd(&body);
}

FlatSymbolRefAttr Emitter::symbolOf(const Instance *instance) {
  if (FlatSymbolRefAttr known = symbols.lookup(instance))
    return known;
  StringAttr symbol = makeSymbol(instance == program.main ? "main" : instance->apiName, false);
  pending.emplace_back([this, instance, symbol] { emitObject(*instance, symbol); });
  return symbols[instance] = FlatSymbolRefAttr::get(symbol);
}

FlatSymbolRefAttr Emitter::symbolOf(const Callable *callable) {
  if (FlatSymbolRefAttr known = symbols.lookup(callable))
    return known;
  StringAttr symbol = makeSymbol(callable->name.text, callable->isLocal);
  (callable->isLocal ? pendingInBlock : pending).emplace_back([this, callable, symbol] {
    builder.setInsertionPointToEnd(callable->isLocal ? block : module->getBody());
    Operation *op = nullptr;
    if (callable->kind == ast::Decl::Action) {
      op = addCallable<p4::ActionOp>(callable->name, symbol, callable->parameters);
      op->setAttr("api_name", builder.getStringAttr(callable->apiName));
    } else {
      op = addCallable<p4::FunctionOp>(callable->name, symbol, callable->parameters);
      if (!callable->result->is(Type::Void))
        op->setAttr("return_type",
                    mlir::TypeAttr::get(convertType(callable->result, callable->name.range)));
    }
    setIfGiven(op, "annotations", convertAnnotations(callable->annotations));
    enterCallable(op, callable->parameters);
    emitStmt(callable->body);
  });
  return symbols[callable] = FlatSymbolRefAttr::get(symbol);
}

FlatSymbolRefAttr Emitter::symbolOf(const Table *table) {
  if (FlatSymbolRefAttr known = symbols.lookup(table))
    return known;
  StringAttr symbol = makeSymbol(table->name.text, /*isLocal=*/true);
  pendingInBlock.emplace_back([this, table, symbol] { emitTable(*table, symbol); });
  return symbols[table] = FlatSymbolRefAttr::get(symbol);
}

//===----------------------------------------------------------------------===//
// Instances
//===----------------------------------------------------------------------===//

/// Names the type arguments that are a `type` or a serializable enum, for P4Info.
mlir::DictionaryAttr Emitter::withTypeNames(mlir::DictionaryAttr annotations, const Type *type) {
  SmallVector<StringRef> names;
  for (const Type *argument : type->arguments) {
    bool isNamed = argument->is(Type::NewType, Type::SerializableEnum);
    if (isNamed)
      describeType(argument);
    names.push_back(isNamed ? argument->named->name.text : "");
  }
  if (llvm::all_of(names, [](StringRef name) { return name.empty(); }))
    return annotations;
  mlir::NamedAttrList entries(annotations);
  entries.set("type_names", builder.getStrArrayAttr(names));
  return entries.getDictionary(builder.getContext());
}

void Emitter::emitObject(const Instance &instance, StringAttr symbol) {
  const Type *type = instance.type;
  SourceRange range = instance.name.range;
  mlir::DictionaryAttr annotations = convertAnnotations(instance.annotations);
  StringAttr apiName = builder.getStringAttr(instance.apiName);
  builder.setInsertionPointToEnd(module->getBody());
  if (type->is(Type::Package)) {
    auto op = add<p4::PackageOp>(range, symbol, builder.getStringAttr(type->named->name.text),
                                 convertConstants(instance.arguments), annotations);
    sourceOrder[op] = UINT32_MAX;
    if (&instance == program.main && !program.constants.empty()) {
      mlir::NamedAttrList constants;
      for (const Symbol *constant : program.constants)
        constants.append(constant->name.text, convertConstant(constant->value));
      op->setAttr("constants", constants.getDictionary(builder.getContext()));
    }
  } else if (type->is(Type::Extern, Type::ValueSet)) {
    claimApiName(type->named ? type->named->name.text : "value set", instance.apiName,
                 instance.name, instance.annotations);
    annotations = withTypeNames(annotations, type);
    auto op = add<p4::InstanceOp>(range, symbol, mlir::TypeAttr::get(convertType(type, range)),
                                  convertConstants(instance.arguments), apiName, annotations);
    setIfGiven(op, "owner", symbols.lookup(instance.owner));
    sourceOrder[op] = range.begin;
  } else {
    const ast::Name &name = type->named->name;
    Operation *op = type->is(Type::Parser)
                        ? addCallable<p4::ParserOp>(name, symbol, instance.parameters)
                        : addCallable<p4::ControlOp>(name, symbol, instance.parameters);
    // After the externs that it declares.
    if (const ast::Stmt *apply = type->named->decl->as<ast::ObjectDecl>().apply)
      sourceOrder[op] = apply->range.begin;
    if (apiName != symbol)
      op->setAttr("api_name", apiName);
    setIfGiven(op, "annotations", annotations);
    emitBlock(instance, op);
  }
}

void Emitter::emitBlock(const Instance &instance, Operation *op) {
  for (const Instance *object : instance.externs)
    symbolOf(object);
  block = &op->getRegion(0).front();
  blockNames.clear();
  enterCallable(op, instance.parameters);
  for (const Stmt *variable : instance.variables)
    emitStmt(variable);
  if (!instance.body)
    return emitStates(instance);

  // Actions and tables come to stand between the variables and the `apply` block.
  Value marker = addNumber(builder.getI1Type(), 0, instance.name.range);
  emitStmt(instance.body);
  drain(pendingInBlock);
  sortBySource(*block, marker.getDefiningOp()->getIterator(), sourceOrder);
  marker.getDefiningOp()->erase();
}

//===----------------------------------------------------------------------===//
// Parser states
//===----------------------------------------------------------------------===//

void Emitter::emitStates(const Instance &parser) {
  llvm::StringMap<FlatSymbolRefAttr> targets;
  for (StringRef name : {"accept", "reject"})
    targets[name] = FlatSymbolRefAttr::get(builder.getContext(), name);
  for (const State &state : parser.states)
    targets[state.name.text] = FlatSymbolRefAttr::get(makeSymbol(state.name.text, true));
  for (const State &state : parser.states) {
    auto op = add<p4::StateOp>(state.name.range, targets[state.name.text].getValue());
    emitInto(op.getBody(), [&] {
      for (const Stmt *stmt : state.statements)
        emitStmt(stmt);
      if (state.next.empty())
        emitSelect(state, targets);
      else
        add<p4::TransitionOp>(state.transitionRange, targets[state.next]);
    });
  }
  add<p4::TransitionOp>(parser.type->named->name.range, targets["start"]);
}

void Emitter::emitSelect(const State &state, const llvm::StringMap<FlatSymbolRefAttr> &targets) {
  Values keys;
  for (const Expr *selector : state.selectors)
    keys.push_back(emitValue(selector));
  // A keyset that is not constant becomes one more key, which says whether it matched.
  llvm::DenseMap<const Expr *, size_t> extraKeys;
  for (const SelectCase &arm : state.cases) {
    for (auto [index, keyset] : llvm::enumerate(arm.keysets)) {
      if (keyset->isFolded())
        continue;
      extraKeys[keyset] = keys.size();
      keys.push_back(
          add<p4::CompareOp>(keyset->range, p4::CompareKind::Eq, keys[index], emitValue(keyset)));
    }
  }

  SmallVector<Attribute> cases;
  SmallVector<Attribute> destinations;
  for (const SelectCase &arm : state.cases) {
    destinations.push_back(targets.lookup(arm.target));
    if (arm.valueSet && !extraKeys.empty())
      context.diagnostics.error(arm.valueSet->range, "a `select` with a value set cannot also "
                                                     "have keysets that are not constant");
    if (arm.keysets.empty()) {
      cases.push_back(convertConstant(arm.valueSet));
      continue;
    }
    SmallVector<Attribute> keysets(keys.size(), builder.getUnitAttr());
    for (auto [index, keyset] : llvm::enumerate(arm.keysets)) {
      if (keyset->isFolded())
        keysets[index] = convertConstant(keyset);
      else
        keysets[extraKeys[keyset]] = builder.getBoolAttr(true);
    }
    cases.push_back(list(keysets));
  }
  add<p4::SelectOp>(state.transitionRange, keys, list(cases), list(destinations));
}

//===----------------------------------------------------------------------===//
// Tables
//===----------------------------------------------------------------------===//

mlir::DictionaryAttr Emitter::convertSettings(const Table &table) {
  mlir::NamedAttrList settings;
  for (const Table::Setting &setting : table.settings) {
    Attribute value;
    if (!setting.value)
      value = list({symbolOf(setting.choice.action), convertConstants(setting.choice.data),
                    builder.getBoolAttr(setting.isConst)});
    else if (setting.name.text == "size" && setting.value->kind == Expr::Number)
      value = builder.getI64IntegerAttr(setting.value->number.getSExtValue());
    else
      value = convertConstant(setting.value);
    settings.set(setting.name.text, value);
  }
  return settings.empty() ? nullptr : settings.getDictionary(builder.getContext());
}

void Emitter::emitTable(const Table &table, StringAttr symbol) {
  claimApiName("table", table.apiName, table.name, table.annotations);
  builder.setInsertionPointToEnd(block);
  auto op = add<p4::TableOp>(table.name.range, symbol.getValue(),
                             symbolOf(table.defaultChoice.action).getValue(),
                             convertConstants(table.defaultChoice.data));
  sourceOrder[op] = table.name.range.begin;
  op.setApiName(table.apiName);
  op.setConstDefault(table.hasConstDefault);
  op.setConstEntries(table.hasConstEntries);
  op.setSettingsAttr(convertSettings(table));
  op.setAnnotationsAttr(convertAnnotations(table.annotations));

  builder.setInsertionPointToEnd(&op.getBody().front());
  for (const Table::Key &key : table.keys)
    add<p4::KeyOp>(key.value->range, emitValue(key.value), key.matchKind, key.apiName,
                   convertAnnotations(key.annotations, key.value->type));
  for (const Table::Action &listed : table.actions) {
    auto action = add<p4::TableActionOp>(listed.range, symbolOf(listed.action).getValue());
    action.setAnnotationsAttr(
        convertAnnotations(listed.annotations, nullptr, listed.isDefaultOnly ? "defaultonly" : ""));
    if (listed.bound.empty())
      continue;
    emitInto(action.getBound(), [&] {
      Values arguments;
      for (auto [argument, parameter] : llvm::zip(listed.bound, listed.action->parameters))
        arguments.push_back(emitArgument(argument, parameter));
      if (!std::exchange(unfinishedWrites, {}).empty())
        context.diagnostics.error(listed.range, "a table cannot bind a slice whose position is "
                                                "chosen at run time");
      add<p4::YieldOp>(listed.range, arguments);
    });
  }
  for (const Table::Entry &entry : table.entries)
    add<p4::EntryOp>(entry.range, convertConstants(entry.keysets), symbolOf(entry.choice.action),
                     convertConstants(entry.choice.data),
                     entry.priority ? builder.getI64IntegerAttr(*entry.priority) : nullptr,
                     entry.isConst ? builder.getUnitAttr() : nullptr);
}

} // namespace braid::p4_16
