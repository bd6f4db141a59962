//===- Tables.cpp - Logical tables and strength ---------------------------===//
//
// `fields_assign` is lowered once for each outcome, as the actions `entry` and
// `miss`, so that tests of `_VALID` and `_LOOKUPn` cost nothing. An index table
// that tests `_VALID` also has `slot`, for data written without making it valid.
// The simulator's `lt` command knows these names.
//
//===----------------------------------------------------------------------===//

#include "passes/lower-npl/Lowering.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using Predicate = mlir::arith::CmpIPredicate;

namespace braid::npl {
namespace {

constexpr unsigned missAction = 0;
constexpr unsigned entryAction = 1;
constexpr unsigned sessionBits = 8;

/// With no number, of the latest lookup.
std::string resultName(StringRef table, std::optional<unsigned> lookup, const Twine &what) {
  return (table + ".$lookup" + (lookup ? std::to_string(*lookup) : "") + "." + what).str();
}

std::string nameOfFact(StringRef table, std::optional<unsigned> lookup, Fact fact) {
  return resultName(table, lookup, "$" + stringifyEnum(fact));
}

std::string nameOfField(SymbolRefAttr field, std::optional<unsigned> lookup) {
  return resultName(field.getRootReference(), lookup, field.getLeafReference().getValue());
}

std::string nameOfStrength(CandidateOp candidate) {
  return resultName(candidate.getField().getRootReference(), candidate.getLookup(),
                    spell(candidate.getStrength()));
}

SymbolRefAttr viewOf(const Places &places, CandidateOp candidate) {
  SymbolRefAttr table = parentOf(candidate.getField());
  for (FieldOp field : places.find<TableOp>(table).getOps<FieldOp>())
    if (field.getView())
      return childOf(table, field.getSymNameAttr());
  return nullptr;
}

SmallVector<std::pair<std::string, unsigned>> dataOf(Operation *scope) {
  SmallVector<std::pair<std::string, unsigned>> data;
  for (FieldOp field : bodyOf(scope).getOps<FieldOp>())
    if (!field.getKey())
      data.emplace_back(field.getSymName(), field.getWidth());
  return data;
}

} // namespace

//===----------------------------------------------------------------------===//
// Declarations
//===----------------------------------------------------------------------===//

void Lowering::surveyTableUse(Operation *op) {
  auto isInside = [&](StringAttr name) {
    auto table = op->getParentOfType<TableOp>();
    return table && table.getSymNameAttr() == name;
  };
  if (auto read = dyn_cast<ReadOp>(op)) {
    if (isa<TableOp>(places.rootOf(read.getPlace())) &&
        !isInside(read.getPlace().getRootReference()))
      wantedResults.insert(nameOfField(read.getPlace(), std::nullopt));
  } else if (auto fact = dyn_cast<FactOp>(op)) {
    if (fact.getFact() == Fact::Valid)
      tablesTestingValid.insert(fact.getTableAttr());
    if (!isInside(fact.getTableAttr().getAttr()) ||
        (fact.getLookup() && fact.getFact() != Fact::Ran))
      wantedResults.insert(nameOfFact(fact.getTable(), fact.getLookup(), fact.getFact()));
  } else if (auto use = dyn_cast<UseStrengthOp>(op)) {
    unsigned &bits = strengthIndexBits[use.getStrengthsAttr()];
    bits = std::max(bits, widthOf(use.getRow()));
  } else if (auto candidate = dyn_cast<CandidateOp>(op)) {
    wantedResults.insert(nameOfField(candidate.getField(), candidate.getLookup()));
    wantedResults.insert(nameOfStrength(candidate));
    if (candidate.getView())
      wantedResults.insert(nameOfField(viewOf(places, candidate), candidate.getLookup()));
    strengthsWanted[resultName(candidate.getField().getRootReference(), candidate.getLookup(), "")]
        .insert(cast<StrengthOp>(places.rootOf(candidate.getStrength())));
  }
}

pipe::TableOp Lowering::declareTable(const Twine &name, uint64_t size) {
  std::string text = name.str();
  return tables[text] = out.declare<pipe::TableOp>(text + ".$table", text, size);
}

void Lowering::declareKey(pipe::TableOp table, StringRef name, pipe::MatchKind kind,
                          unsigned width) {
  OpBuilder inside = OpBuilder::atBlockEnd(table.getBody());
  pipe::KeyOp::create(inside, out.loc, name, kind, out.getIntegerType(width), nullptr);
}

void Lowering::declareActions(pipe::TableOp table, ArrayRef<StringRef> actions,
                              ArrayRef<std::pair<std::string, unsigned>> parameters) {
  OpBuilder inside = OpBuilder::atBlockEnd(table.getBody());
  pipe::ActionOp::create(inside, out.loc, "miss", out.getArrayAttr({}), ArrayRef<int32_t>(),
                         /*entries_only=*/false, /*default_only=*/true);
  auto names = llvm::to_vector_of<StringRef>(llvm::make_first_range(parameters));
  auto widths = llvm::to_vector_of<int32_t>(llvm::make_second_range(parameters));
  for (StringRef action : actions)
    pipe::ActionOp::create(inside, out.loc, action, out.getStrArrayAttr(names), widths,
                           /*entries_only=*/true, /*default_only=*/false);
  pipe::DefaultOp::create(inside, out.loc, missAction, out.getArrayAttr({}), /*is_const=*/true,
                          /*empty_group=*/false);
}

void Lowering::declareTables() {
  for (Operation &op : *module.getBody()) {
    out.loc = op.getLoc();
    if (auto dynamic = dyn_cast<DynamicTableOp>(op)) {
      declareDynamicTable(dynamic);
    } else if (auto strengths = dyn_cast<StrengthOp>(op)) {
      unsigned bits = strengthIndexBits.try_emplace(symbolOf(strengths), 1).first->second;
      pipe::TableOp table = declareTable(strengths.getSymName(), uint64_t{1} << bits);
      table.setIndexed(true);
      declareKey(table, "_INDEX", pipe::MatchKind::Exact, bits);
      declareActions(table, {"entry"}, dataOf(places.shapeOf(strengths)));
    } else if (auto source = dyn_cast<TableOp>(op)) {
      tableNumbers.try_emplace(source, tableNumbers.size());
      TableType type = source.getTableType();
      bool isIndex = type == TableType::Index;
      pipe::TableOp table = declareTable(source.getSymName(), isIndex || source.getMinSize() == 0
                                                                  ? source.getMaxSize()
                                                                  : source.getMinSize());
      table.setIndexed(isIndex);
      pipe::MatchKind kind = type == TableType::Tcam   ? pipe::MatchKind::Ternary
                             : type == TableType::Alpm ? pipe::MatchKind::Lpm
                                                       : pipe::MatchKind::Exact;
      unsigned keyBits = 0;
      for (FieldOp field : source.getOps<FieldOp>())
        if (field.getKey()) {
          declareKey(table, field.getSymName(), kind, field.getWidth());
          keyBits += field.getWidth();
        }
      if (keyBits == 0)
        declareKey(table, "_INDEX", pipe::MatchKind::Exact, 1);
      if (isIndex && keyBits < 32)
        table.setSize(std::min(table.getSize(), uint64_t{1} << keyBits));
      static constexpr StringRef actions[] = {"entry", "slot"};
      bool hasSlots = isIndex && tablesTestingValid.contains(symbolOf(source));
      declareActions(table, ArrayRef(actions, hasSlots ? 2 : 1), dataOf(source));
    }
  }
}

//===----------------------------------------------------------------------===//
// Lookups
//===----------------------------------------------------------------------===//

void Lowering::apply(pipe::TableOp table, ValueRange keys,
                     function_ref<void(unsigned, ValueRange)> action) {
  auto lookup = out.add<pipe::ApplyOp>(table, keys);
  OpBuilder::InsertionGuard guard(out);
  for (auto [index, region] : llvm::enumerate(lookup.getActions())) {
    out.setInsertionPointToEnd(&region.front());
    SmallVector<Value> arguments;
    for (Value parameter : lookup.getActions()[std::max<size_t>(index, entryAction)].getArguments())
      arguments.push_back(index == missAction ? out.constant(widthOf(parameter), 0) : parameter);
    action(index, arguments);
  }
}

void Lowering::save(const Twine &name, Value value) {
  if (wantedResults.contains(name.str()))
    out.write(out.field(name, widthOf(value)), value);
}

/// The keys are values, not fields, so that building them takes no stage.
void Lowering::lowerKeyConstruct(Block &block, Value guard) {
  if (pipe::constantOf(guard) == APInt(1, 0))
    return;
  for (Operation &op : block) {
    if (isExpression(&op) || !spend(&op))
      continue;
    out.loc = op.getLoc();
    if (auto write = dyn_cast<WriteOp>(op)) {
      SmallVector<Value> pieces{lower(write.getValue())};
      Value &key = active->values[write.getPlace().getLeafReference()];
      if (unsigned end = write.getLow() + widthOf(pieces.front()); end < widthOf(key))
        pieces.insert(pieces.begin(), out.slice(key, end, widthOf(key) - end));
      if (write.getLow() != 0)
        pieces.push_back(out.slice(key, 0, write.getLow()));
      key = out.select(guard, out.concat(pieces), key);
    } else if (isa<IfOp, SwitchOp>(op)) {
      Value tested = lower(op.getOperand(0));
      Value remains = guard;
      for (auto [index, region] : llvm::enumerate(op.getRegions())) {
        auto cases = dyn_cast<SwitchOp>(op);
        Value holds = cases        ? matchesCase(cases, tested, index)
                      : index == 0 ? tested
                                   : out.constant(1, 1);
        if (!region.empty())
          lowerKeyConstruct(region.front(), out.both(remains, holds));
        remains = out.both(remains, out.invert(holds));
      }
    } else {
      out.when(guard, [&] { lowerStatement(&op); });
    }
  }
}

void Lowering::lowerLookup(LookupOp lookup) {
  ActiveLookup state{places.find<TableOp>(lookup.getTableAttr()), lookup.getNumber()};
  StringRef name = lookup.getTable();
  {
    llvm::SaveAndRestore inside(active, &state);
    for (FieldOp field : state.table.getOps<FieldOp>())
      state.values[field.getSymNameAttr()] = out.constant(field.getWidth(), 0);
    lowerKeyConstruct(bodyOf(bodyOf(state.table).back().getPrevNode()), out.constant(1, 1));
    SmallVector<Value> keys;
    for (FieldOp field : state.table.getOps<FieldOp>())
      if (field.getKey())
        keys.push_back(state.values[field.getSymNameAttr()]);
    if (keys.empty())
      keys.push_back(out.constant(1, 0));

    out.loc = lookup.getLoc();
    for (StrengthOp strengths : strengthsWanted.lookup(resultName(name, state.number, "")))
      out.set(out.field(resultName(name, state.number, strengths.getSymName() + ".$used"), 1), 0);
    Value index = state.table.getTableType() == TableType::Index ? out.concat(keys) : Value();
    apply(tables.lookup(name), keys, [&](unsigned action, ValueRange arguments) {
      out.loc = lookup.getLoc();
      lowerFieldsAssign(action, arguments, index);
    });
  }
  out.loc = lookup.getLoc();
  lookUpStrengths(lookup);
}

/// `index` is the key of an index table, which has a hit index even for an empty slot.
void Lowering::lowerFieldsAssign(unsigned action, ValueRange arguments, Value index) {
  StringRef name = active->table.getSymName();
  active->valid = out.constant(1, action == entryAction);
  active->hitIndex = out.constant(32, 0);
  if (index || action != missAction) {
    Value row = out.resize(index ? index : out.add<pipe::EntryIndexOp>(out.getI32Type()), 24);
    active->hitIndex =
        out.concat({out.constant(8, 0x80 | tableNumbers.lookup(active->table)), row});
  }
  for (FieldOp field : active->table.getOps<FieldOp>())
    if (!field.getKey()) {
      active->values[field.getSymNameAttr()] = arguments.front();
      arguments = arguments.drop_front();
    }
  for (std::optional<unsigned> number : {std::optional(active->number), {}}) {
    save(nameOfFact(name, number, Fact::Ran), out.constant(1, 1));
    save(nameOfFact(name, number, Fact::Valid), active->valid);
    save(nameOfFact(name, number, Fact::HitIndex), active->hitIndex);
    for (auto [field, value] : active->values)
      save(resultName(name, number, field.getValue()), value);
  }
  lowerBlock(bodyOf(&bodyOf(active->table).back()));
}

Value Lowering::readTableField(SymbolRefAttr place, unsigned width) {
  if (active && active->table.getSymNameAttr() == place.getRootReference())
    return active->values.lookup(place.getLeafReference());
  return out.read(out.field(nameOfField(place, std::nullopt), width));
}

Value Lowering::lowerFact(FactOp fact) {
  if (active && active->table.getSymName() == fact.getTable()) {
    bool isThisLookup = fact.getLookup().value_or(active->number) == active->number;
    if (fact.getFact() == Fact::Ran)
      return out.constant(1, isThisLookup);
    if (isThisLookup && active->valid)
      return fact.getFact() == Fact::Valid ? active->valid : active->hitIndex;
  }
  return out.read(
      out.field(nameOfFact(fact.getTable(), fact.getLookup(), fact.getFact()), widthOf(fact)));
}

void Lowering::lowerTruncate(TruncateOp truncate) {
  constexpr StringLiteral name = "truncate_session";
  if (declaredObjects.insert(name).second) {
    if (tables.contains(name))
      return (void)(fail(truncate) << "the table `" << name << "` is built in; rename yours");
    pipe::TableOp table = declareTable(name, 1U << sessionBits);
    table.setIndexed(true);
    declareKey(table, "_INDEX", pipe::MatchKind::Exact, sessionBits);
    declareActions(table, {"entry"}, {{"length", 16}});
  }
  apply(tables.lookup(name), out.constant(sessionBits, truncate.getSession()),
        [&](unsigned, ValueRange length) { out.write(out.field("$truncate_to", 16), length[0]); });
}

//===----------------------------------------------------------------------===//
// Strength
//===----------------------------------------------------------------------===//

void Lowering::lowerUseStrength(UseStrengthOp use) {
  // As in Broadcom's model, an index table competes even with an empty slot.
  if (active->table.getTableType() != TableType::Index && pipe::constantOf(active->valid) == 0)
    return;
  std::string name = resultName(active->table.getSymName(), active->number, use.getStrengths());
  Field row = out.field(name + ".$row", strengthIndexBits.lookup(use.getStrengthsAttr()));
  out.write(row, out.resize(lower(use.getRow()), row.getWidth()));
  out.set(out.field(name + ".$used", 1), 1);
}

void Lowering::lookUpStrengths(LookupOp lookup) {
  for (StrengthOp strengths :
       strengthsWanted.lookup(resultName(lookup.getTable(), lookup.getNumber(), ""))) {
    std::string name = resultName(lookup.getTable(), lookup.getNumber(), strengths.getSymName());
    auto fields = dataOf(places.shapeOf(strengths));
    auto lookUp = [&] {
      Value row =
          out.read(out.field(name + ".$row", strengthIndexBits.lookup(symbolOf(strengths))));
      apply(tables.lookup(strengths.getSymName()), row, [&](unsigned, ValueRange values) {
        for (auto [field, value] : llvm::zip(fields, values))
          save(name + "." + field.first, value);
      });
    };
    out.when(out.read(out.field(name + ".$used", 1)), lookUp, [&] {
      for (const auto &[field, width] : fields)
        save(name + "." + field, out.constant(width, 0));
    });
  }
}

/// Each candidate is compared with all before it, so that the comparisons can share a stage.
void Lowering::lowerResolve(ResolveOp resolve) {
  auto readResult = [&](const std::string &name, SymbolRefAttr field) {
    return out.read(out.field(name, places.widthOf(places.resolve(field))));
  };
  SmallVector<Value> strengths{lower(resolve.getStrength())};
  for (CandidateOp candidate : resolve.getOps<CandidateOp>()) {
    Value strength = readResult(nameOfStrength(candidate), candidate.getStrength());
    if (std::optional<uint32_t> view = candidate.getView()) {
      SymbolRefAttr selector = viewOf(places, candidate);
      Value applies =
          out.equals(readResult(nameOfField(selector, candidate.getLookup()), selector), *view);
      strength = out.select(applies, strength, out.constant(widthOf(strength), 0));
    }
    Value wins = out.constant(1, 1);
    for (Value earlier : strengths)
      if (spend(candidate))
        wins = out.both(wins, out.compare(Predicate::ugt, strength, earlier));
    strengths.push_back(strength);
    out.when(wins, [&] {
      Value value = readResult(nameOfField(candidate.getField(), candidate.getLookup()),
                               candidate.getField());
      writePlace(resolve.getPlace(), resolve.getLow(),
                 out.resize(value, resolve.getType().getWidth()));
    });
  }
}

} // namespace braid::npl
