//===- Checker.cpp - Check headers, field lists and stateful memories -----===//

#include "frontends/p4_14/Checker.h"

#include "frontends/p4_14/Constants.h"
#include "frontends/p4_14/InferWidths.h"
#include "frontends/p4_14/StandardMetadata.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringSwitch.h"

namespace braid::p4_14 {

using llvm::StringRef;
using llvm::Twine;

void Checker::check() {
  declareStandardMetadata();
  declareAll(program.headerTypes, headerTypes);
  declareAll(program.instances, instances);
  declareAll(program.fieldLists, fieldLists);
  declareAll(program.calculations, calculations);
  declareAll(program.valueSets, valueSets);
  declareAll(program.states, states);
  declareAll(program.handlers, handlers);
  declareAll(program.counters, counters);
  declareAll(program.meters, meters);
  declareAll(program.registers, registers);
  declareAll(program.actions, actions);
  declareAll(program.selectors, selectors);
  declareAll(program.profiles, profiles);
  declareAll(program.tables, tables);
  declareAll(program.controls, controls);

  // The first type is the built-in one.
  for (HeaderType &type : llvm::drop_begin(program.headerTypes))
    checkHeaderType(type);
  for (Instance &instance : program.instances)
    checkInstance(instance);
  for (FieldList &list : program.fieldLists)
    checkFieldList(list, list.name);
  for (Calculation &calculation : program.calculations)
    checkCalculation(calculation);
  for (CalculatedField &calculated : program.calculatedFields)
    checkCalculatedField(calculated);
  for (Memory &counter : program.counters)
    checkMemory(counter, "counter");
  for (Memory &meter : program.meters)
    checkMemory(meter, "meter");
  for (Memory &reg : program.registers)
    checkMemory(reg, "register");
  checkParser();
  checkActions();
  for (ActionProfile &profile : program.profiles)
    checkProfile(profile);
  for (Table &table : program.tables)
    checkTable(table);
  for (Control &control : program.controls)
    checkControl(control, control.name);
  if (!diagnostics.hasErrors())
    checkPipelines();
  if (!diagnostics.hasErrors())
    inferWidths(program, diagnostics);
}

//===----------------------------------------------------------------------===//
// Names
//===----------------------------------------------------------------------===//

template <typename T>
void Checker::declareAll(std::deque<T> &declarations, Namespace<T> &space) {
  for (T &declaration : declarations) {
    auto [first, isNew] = space.members.try_emplace(declaration.name.text, &declaration);
    bool isTwin = false;
    if constexpr (std::is_same_v<T, Instance>)
      isTwin = !isNew && first->second->name.range.isValid() &&
               first->second->isMetadata != declaration.isMetadata &&
               finished.insert(first->second).second;
    if (isTwin)
      diagnostics.warning("duplicate", declaration.name.range,
                          "a header and metadata are both named " + quote(declaration.name) +
                              ", which means the first");
    else if (!isNew && first->second->name.range.isValid())
      error(declaration.name.range,
            space.kind + " " + quote(declaration.name) + " is declared twice")
          .note(first->second->name.range, "first declared here");
    else if (declaration.name.range.isValid())
      checkName(declaration, space.kind);
    checkPragmas(declaration);
  }
}

void Checker::checkName(const Declaration &declaration, StringRef kind) {
  const Name &name = declaration.name;
  if (name.text == "standard_metadata" || name.text == "standard_metadata_t")
    error(name.range, quote(name) + " is built in, and cannot be declared");
  else if (name.text == "egress" && kind != "control")
    error(name.range, "only a control may be named `egress`");
}

void Checker::checkPragmas(const Declaration &declaration) {
  static constexpr StringRef known[] = {"header_ordering", "id", "packet_entry",
                                        "parser_value_set_size", "controller_header"};
  for (const Pragma &pragma : declaration.pragmas)
    if (!llvm::is_contained(known, pragma.name.text))
      diagnostics.warning("unknown", pragma.name.range,
                          "unknown pragma " + quote(pragma.name) + " is ignored");
}

void Checker::declareStandardMetadata() {
  static constexpr std::pair<StringRef, unsigned> fields[] = {
      {"ingress_port", 9},  {"packet_length", 32},        {"egress_spec", 9},
      {"egress_port", 9},   {"egress_instance", 16},      {"instance_type", 32},
      {"parser_status", 8}, {"parser_error_location", 8},
  };
  HeaderType &type = program.headerTypes.emplace_front();
  type.name.text = "standard_metadata_t";
  for (auto [name, width] : fields)
    type.fields.push_back({.name = {name, {}}, .type = {width}});
  for (const Field &field : type.fields)
    type.fieldsByName[field.name.text] = &field;

  Instance &instance = program.instances.emplace_front();
  instance.name.text = "standard_metadata";
  instance.typeName = type.name;
  instance.isMetadata = true;
  program.standardMetadata = &instance;
}

/// Counts toward the size of the expanded program, and says whether that is still allowed.
bool Checker::spend(uint64_t size, SourceRange range) {
  bool wasAllowed = expandedSize <= maxExpandedSize;
  expandedSize += size;
  if (wasAllowed && expandedSize > maxExpandedSize)
    error(range, "with its actions, controls and field lists spelled out, the program has more "
                 "than " +
                     Twine(maxExpandedSize) + " nodes");
  return expandedSize <= maxExpandedSize;
}

/// Starts on a declaration that may refer to others of its kind. If this says yes, the caller
/// checks the declaration and then pops `path`.
bool Checker::enter(const Declaration &declaration, const Name &use, StringRef kind) {
  if (llvm::is_contained(path, &declaration)) {
    error(use.range, kind + " " + quote(use) + " is recursive");
    return false;
  }
  if (finished.contains(&declaration))
    return false;
  if (path.size() >= maxCallDepth) {
    error(use.range, kind + "s may refer to each other at most " + Twine(maxCallDepth) + " deep");
    return false;
  }
  finished.insert(&declaration);
  path.push_back(&declaration);
  return true;
}

//===----------------------------------------------------------------------===//
// Headers
//===----------------------------------------------------------------------===//

void Checker::checkHeaderType(HeaderType &type) {
  Field *variable = nullptr;
  for (Field &field : type.fields) {
    auto [first, isNew] = type.fieldsByName.try_emplace(field.name.text, &field);
    if (!isNew)
      error(field.name.range, "field " + quote(field.name) + " is declared twice")
          .note(first->second->name.range, "first declared here");
    field.offset = type.fixedWidth;
    if (field.widthExpr) {
      field.type.width =
          resolveNumber(*field.widthExpr, "the width of a field", 1, maxWidth, globalScope)
              .value_or(8);
      type.fixedWidth += field.type.width;
    } else if (variable) {
      error(field.name.range, "only one field of a header may have the width `*`");
    } else {
      variable = &field;
    }
  }
  if (variable)
    return checkVariableLength(type, *variable);
  if (const Expr *length = type.lengthExpr ? type.lengthExpr : type.maxLengthExpr)
    diagnostics.warning("ignore", length->range,
                        quote(type.name) + " has no field of width `*`, so its length is fixed");
}

/// No less than any value of a `length`, but at most `limit`.
static uint64_t upperBound(const Term &term, uint64_t limit) {
  if (term.isConstant())
    return term.value.getLimitedValue(limit);
  if (term.kind == Term::Kind::Field)
    return std::min(limit, llvm::maxUIntN(std::min(term.field->type.width, 32u)));
  if (term.kind != Term::Kind::Binary)
    return limit;
  uint64_t lhs = upperBound(*term.lhs, limit), rhs = upperBound(*term.rhs, limit);
  switch (term.op) {
  case Operator::Add:
    return std::min(limit, lhs + rhs);
  case Operator::Multiply:
    return std::min(limit, lhs * rhs);
  case Operator::ShiftLeft:
    return std::min(limit, lhs << std::min<uint64_t>(rhs, 32));
  case Operator::Subtract:
  case Operator::ShiftRight:
    return lhs;
  default:
    return limit;
  }
}

void Checker::checkVariableLength(HeaderType &type, Field &field) {
  field.isVariable = true;
  type.variableField = &field;
  if (!type.lengthExpr) {
    error(field.name.range, quote(type.name) + " has a field of width `*`, so it needs a `length`");
    return;
  }
  type.length = resolveValue(*type.lengthExpr, {.lengthOf = &type});
  uint64_t fixedBytes = type.fixedWidth / 8;
  uint64_t maxBytes = fixedBytes + 1;
  // With no `max_length`, there is room for 256 bytes of options, or as many as `length` can say.
  if (type.maxLengthExpr)
    maxBytes = resolveNumber(*type.maxLengthExpr, "`max_length`", fixedBytes + 1,
                             fixedBytes + maxWidth / 8, globalScope)
                   .value_or(maxBytes);
  else if (type.length)
    maxBytes = std::max(maxBytes, upperBound(*type.length, fixedBytes + 256));
  field.type = {static_cast<unsigned>(maxBytes * 8 - type.fixedWidth)};
}

void Checker::checkInstance(Instance &instance) {
  const HeaderType *type = instance.type = lookUp(headerTypes, instance.typeName);
  if (instance.sizeExpr && instance.isMetadata)
    error(instance.sizeExpr->range, "metadata cannot be a stack");
  if (instance.sizeExpr)
    instance.stackSize =
        resolveNumber(*instance.sizeExpr, "the size of a stack", 1, maxStackSize, globalScope)
            .value_or(maxStackSize);
  if (!type)
    return;
  if (instance.isMetadata && type->variableField)
    error(instance.name.range, "metadata cannot have a field of width `*`")
        .note(type->variableField->name.range, "this is the field");
  if (!instance.isMetadata && !type->variableField && type->fixedWidth % 8 != 0)
    error(instance.name.range, "header " + quote(instance.name) + " has " +
                                   Twine(type->fixedWidth) + " bits, which is not whole bytes");
  spend(type->fields.size() * std::max(1u, instance.stackSize), instance.name.range);

  for (Instance::Initializer &initializer : instance.initializers) {
    initializer.field = type->fieldsByName.lookup(initializer.fieldName.text);
    initializer.value = resolveConstant(*initializer.valueExpr, globalScope);
    if (!initializer.field)
      error(initializer.fieldName.range,
            quote(instance.name) + " has no field " + quote(initializer.fieldName));
  }
}

//===----------------------------------------------------------------------===//
// Field lists and checksums
//===----------------------------------------------------------------------===//

void Checker::checkFieldList(FieldList &list, const Name &use) {
  if (!enter(list, use, "field list"))
    return;
  for (const Expr *entry : list.entryExprs)
    addToFieldList(list, *entry);
  path.pop_back();
}

void Checker::addToFieldList(FieldList &list, const Expr &entry) {
  bool isName = entry.kind == Expr::Kind::Name;
  bool isInstance = isName && instances.members.contains(entry.name.text);
  if (isName && entry.name.text == "payload" && !isInstance) {
    list.payload = entry.range;
    return;
  }
  if (list.payload.isValid())
    error(entry.range, "nothing may follow `payload` in a field list");

  if (isInstance || entry.kind == Expr::Kind::Index) {
    std::optional<HeaderRef> header = resolveHeaderOrStack(entry, globalScope);
    if (!header)
      return;
    for (unsigned i = 0; i < (header->isStack() ? header->instance->stackSize : 1); ++i)
      for (const Field &field : header->instance->type->fields)
        if (const Term *term = make({.kind = Term::Kind::Field,
                                     .range = entry.range,
                                     .header = header->isStack() ? header->element(i) : *header,
                                     .field = &field}))
          list.entries.push_back(term);
  } else if (isName) {
    FieldList *inner = lookUp(fieldLists, entry.name);
    if (!inner)
      return;
    checkFieldList(*inner, entry.name);
    if (inner == &list || !spend(inner->entries.size(), entry.range))
      return;
    llvm::append_range(list.entries, inner->entries);
    list.payload = inner->payload;
  } else if (const Term *term = entry.kind == Expr::Kind::Member
                                    ? resolveField(entry, globalScope, /*mayBeVariable=*/true)
                                    : resolveConstant(entry, globalScope)) {
    list.entries.push_back(term);
  }
}

void Checker::checkCalculation(Calculation &calculation) {
  auto need = [&](bool isGiven, StringRef attribute) {
    if (!isGiven)
      error(calculation.name.range,
            "calculation " + quote(calculation.name) + " needs " + quote(attribute));
    return isGiven;
  };
  need(!calculation.inputNames.empty(), "input");
  need(bool(calculation.algorithmName), "algorithm");
  if (need(calculation.outputWidthExpr, "output_width"))
    calculation.outputWidth =
        resolveNumber(*calculation.outputWidthExpr, "`output_width`", 1, maxWidth / 2, globalScope)
            .value_or(1);
  for (const Name &name : llvm::reverse(calculation.inputNames))
    calculation.input = lookUp(fieldLists, name);
  if (calculation.inputNames.size() > 1)
    diagnostics.warning("unsupported", calculation.inputNames[1].range,
                        "only the first input is used");

  StringRef name = calculation.algorithmName.text;
  calculation.avoidsZero = name == "csum16_udp";
  calculation.algorithm = llvm::StringSwitch<std::optional<Algorithm>>(name)
                              .Case("crc16", Algorithm::Crc16)
                              .Case("crc32", Algorithm::Crc32)
                              .Case("crc16_custom", Algorithm::Crc16Custom)
                              .Case("crc32_custom", Algorithm::Crc32Custom)
                              .Cases({"crcCCITT", "crc16_ccitt"}, Algorithm::Crc16Ccitt)
                              .Cases({"bmv2_hash", "xxh64"}, Algorithm::Xxh64)
                              .Cases({"csum16", "csum16_udp"}, Algorithm::Csum16)
                              .Case("xor16", Algorithm::Xor16)
                              .Case("identity", Algorithm::Identity)
                              .Case("random", Algorithm::Random)
                              .Default(std::nullopt);
  if (name == "programmable_crc")
    calculation.algorithm =
        calculation.outputWidth <= 16 ? Algorithm::Crc16Custom : Algorithm::Crc32Custom;
}

const Calculation *Checker::useCalculation(const Name &name, bool mayReadPayload) {
  const Calculation *calculation = lookUp(calculations, name);
  if (!calculation || !calculation->input)
    return nullptr;
  if (calculation->algorithmName && !calculation->algorithm)
    error(calculation->algorithmName.range,
          "unknown algorithm " + quote(calculation->algorithmName));
  if (calculation->input->payload.isValid() && !mayReadPayload)
    error(name.range, "only a calculated field can read `payload`")
        .note(calculation->input->payload, quote(name) + " reads it here");
  spend(calculation->input->entries.size(), name.range);
  return calculation;
}

/// The first part of `term` that is a field of the switch's own, or null.
static const Term *findSwitchUse(const Term *term) {
  if (!term || findSwitchField(*term))
    return term;
  const Term *found = findSwitchUse(term->lhs);
  return found ? found : findSwitchUse(term->rhs);
}

void Checker::checkCalculatedField(CalculatedField &calculated) {
  auto checkVisible = [&](const Term *term) {
    if (const Term *use = findSwitchUse(term))
      error(use->range, "a calculated field cannot use " + quote(use->field->name) +
                            "; copy it to the program's own metadata first");
  };
  checkPragmas(calculated);
  calculated.field = resolveField(*calculated.fieldExpr, globalScope);
  checkVisible(calculated.field);
  for (CalculatedField::Clause &clause : calculated.clauses) {
    clause.calculation = useCalculation(clause.calculationName, /*mayReadPayload=*/true);
    if (clause.conditionExpr)
      clause.condition = resolveValue(*clause.conditionExpr, globalScope);
    checkVisible(clause.condition);
    if (clause.calculation)
      llvm::for_each(clause.calculation->input->entries, checkVisible);
  }
}

//===----------------------------------------------------------------------===//
// Counters, meters and registers
//===----------------------------------------------------------------------===//

void Checker::checkMemory(Memory &memory, StringRef kind) {
  auto lacks = [&](StringRef what) {
    error(memory.name.range, kind + " " + quote(memory.name) + " needs " + what);
  };
  StringRef unit = memory.unitName.text;
  if (unit == "bytes")
    memory.unit = Memory::Unit::Bytes;
  else if (unit == "packets_and_bytes" && kind == "counter")
    memory.unit = Memory::Unit::PacketsAndBytes;
  else if (unit.empty() && kind != "register")
    lacks("`type`");
  else if (!unit.empty() && unit != "packets")
    error(memory.unitName.range, quote(unit) + " is not a type of " + kind);

  if (memory.widthExpr)
    memory.width = resolveNumber(*memory.widthExpr, "the width of a " + kind, kind == "register",
                                 maxWidth, globalScope)
                       .value_or(1);
  else if (const HeaderType *layout =
               memory.layoutName ? lookUp(headerTypes, memory.layoutName) : nullptr)
    memory.width = std::clamp(layout->fixedWidth, 1u, maxWidth);
  else if (kind == "register" && !memory.layoutName)
    lacks("`width`");

  if (memory.countExpr && memory.isDirect)
    diagnostics.warning("ignore", memory.countExpr->range,
                        "a direct " + kind + " has one cell for each entry of its table");
  else if (memory.countExpr)
    memory.count = resolveNumber(*memory.countExpr, "`instance_count`", 1, UINT32_MAX, globalScope)
                       .value_or(1);
  else if (!memory.isDirect)
    lacks("`instance_count` or `direct`");

  if (memory.resultExpr)
    memory.result = resolveField(*memory.resultExpr, globalScope);
  else if (kind == "meter" && memory.isDirect)
    lacks("`result`, since it is direct");

  Table *table = memory.tableName ? lookUp(tables, memory.tableName) : nullptr;
  memory.table = table;
  if (table && memory.isDirect)
    (kind == "counter" ? table->directCounters
     : kind == "meter" ? table->directMeters
                       : table->directRegisters)
        .push_back(&memory);
}

} // namespace braid::p4_14
