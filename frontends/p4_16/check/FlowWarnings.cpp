//===- FlowWarnings.cpp - Warn about reads that cannot give a defined value ===//
//
// Tracks, for each scalar and each header of the variables and parameters, whether it is undefined
// (or invalid) on *every* path. Only such a read is reported, so a guard that the analysis cannot
// follow never causes a warning. For the same reason, a program that asks `isValid()` is taken at
// its word that the header may be valid.
//
// An action is analysed once, knowing nothing of its callers, and a call only forgets what the
// action may write. A loop is analysed once too, and its warnings wait until all that it writes is
// known. So only the states of a parser need a fixed point.
//
//===----------------------------------------------------------------------===//

#include "frontends/p4_16/check/FlowWarnings.h"

#include "llvm/ADT/BitVector.h"
#include "llvm/Support/SaveAndRestore.h"

#include <set>
#include <unordered_map>

namespace braid::p4_16 {
namespace {

using llvm::BitVector;
using llvm::SaveAndRestore;

/// Every branch copies the facts, so variables past this many slots are not tracked.
constexpr unsigned maxSlots = 1 << 14;
constexpr size_t maxVisitsPerState = 32;

/// The slots of a variable or of a part of one. A header's first slot is its validity.
struct Place {
  unsigned begin = 0;
  unsigned end = 0;
  /// False if the place is some element of these slots, chosen at run time.
  bool isExact = true;
  /// The innermost header that the place is a field of, and its slot.
  const Expr *header = nullptr;
  unsigned validity = 0;
};

/// What holds on every path to a point.
struct Facts {
  BitVector undefined;
  bool isReached = true;

  bool allUndefined(unsigned begin, unsigned end) const {
    return isReached && begin < end && end <= undefined.size() &&
           undefined.find_first_unset_in(begin, end) < 0;
  }
  void join(const Facts &other) {
    if (!isReached)
      *this = other;
    else if (other.isReached)
      undefined &= other.undefined;
  }
};

constexpr llvm::StringLiteral invalidHeader = "invalid-header";
constexpr llvm::StringLiteral uninitializedUse = "uninitialized-use";
constexpr llvm::StringLiteral uninitializedOutput = "uninitialized-out-param";

/// The warnings that no enclosing `@noWarn` has silenced.
struct Wanted {
  bool header = true;
  bool use = true;
  bool output = true;

  Wanted without(Annotations annotations) const {
    return {header && !isSilenced(annotations, invalidHeader),
            use && !isSilenced(annotations, uninitializedUse),
            output && !isSilenced(annotations, uninitializedOutput)};
  }
};

void fill(BitVector &bits, unsigned begin, unsigned end, bool value) {
  if (bits.size() < end)
    bits.resize(end);
  if (value)
    bits.set(begin, end);
  else
    bits.reset(begin, end);
}

class FlowAnalysis {
public:
  FlowAnalysis(const frontend::SourceManager &sources, frontend::DiagnosticEngine &diagnostics,
               Annotations annotations)
      : sources(sources), diagnostics(diagnostics), wanted(Wanted().without(annotations)) {}

  void run(const Instance &block) {
    declare(block.parameters);
    visit(block.variables);
    visit(block.body);
    if (!block.states.empty())
      visitStates(block.states);
    if (!isSilent)
      checkOutputs(block.parameters);
  }
  void run(const Callable &callable) {
    declare(callable.parameters);
    visit(callable.body);
    checkOutputs(callable.parameters);
  }

private:
  struct Layout {
    uint64_t slots = 1;
    /// It may hold a header, whose undefined fields are harmless to copy.
    bool hasHeader = false;
    llvm::SmallVector<uint64_t, 0> offsets;
  };
  struct Finding {
    const Expr *read;
    /// Null if the value is uninitialized.
    const Expr *header;
    unsigned begin;
    unsigned end;
  };

  const Layout &layoutOf(const Type *type);
  std::optional<Place> declare(const Symbol *symbol);
  void declare(ArrayRef<Parameter> parameters);
  /// Evaluates the indices in `expr`, or all of it if it is no place.
  std::optional<Place> locate(const Expr *expr);
  void define(unsigned begin, unsigned end);
  void define(const std::optional<Place> &place);
  void undefine(const std::optional<Place> &place);
  void read(const Expr *expr, const std::optional<Place> &place);
  void report(const Finding &finding);
  void checkOutputs(ArrayRef<Parameter> parameters);

  void visit(const Expr *expr);
  /// Leaves the facts for when `condition` holds, and returns those for when it does not.
  Facts branchOn(const Expr *condition);
  void visitCall(const Expr *call);
  void visitTable(const Table &table);
  const BitVector &writesOf(const Callable &action);
  void mayRun(const Callable &action);
  void visit(const Stmt *stmt);
  void visit(ArrayRef<const Stmt *> statements, Annotations annotations = {});
  void visitSwitch(const Stmt &stmt);
  void visitLoop(const Stmt &stmt);
  void visitStates(ArrayRef<State> states);

  const frontend::SourceManager &sources;
  frontend::DiagnosticEngine &diagnostics;
  Wanted wanted;
  unsigned callDepth = 0;
  std::unordered_map<const Type *, Layout> layouts;
  llvm::DenseMap<const Symbol *, Place> variables;
  std::unordered_map<const Callable *, BitVector> actionWrites;
  unsigned slotCount = 0;

  Facts facts;
  /// What has been written since the start of the block, action or outermost loop.
  BitVector written;
  /// Null outside loops.
  std::vector<Finding> *deferred = nullptr;
  bool isSilent = false;
  /// The entries of a table may ignore the fields of a header that is absent.
  bool isInKey = false;
};

//===----------------------------------------------------------------------===//
// Places
//===----------------------------------------------------------------------===//

const FlowAnalysis::Layout &FlowAnalysis::layoutOf(const Type *type) {
  if (auto known = layouts.find(type); known != layouts.end())
    return known->second;
  Layout layout{.hasHeader = type->is(Type::Header, Type::Variable)};
  if (type->is(Type::Array)) {
    const Layout &element = layoutOf(type->element());
    layout = {std::min<uint64_t>(element.slots * type->size, maxSlots), element.hasHeader, {}};
  } else if (type->hasFields() || type->is(Type::Tuple)) {
    layout.slots = type->is(Type::Header);
    for (const Type *part : type->parts) {
      layout.offsets.push_back(layout.slots);
      layout.slots += layoutOf(part).slots;
      layout.hasHeader |= layoutOf(part).hasHeader;
    }
    layout.slots = std::min<uint64_t>(layout.slots, maxSlots);
  }
  return layouts[type] = std::move(layout);
}

std::optional<Place> FlowAnalysis::declare(const Symbol *symbol) {
  if (auto known = variables.find(symbol); known != variables.end())
    return known->second;
  uint64_t slots = layoutOf(symbol->type).slots;
  if (slotCount + slots >= maxSlots || isSilenced(symbol->annotations, uninitializedUse))
    return std::nullopt;
  Place place{slotCount, static_cast<unsigned>(slotCount + slots)};
  slotCount = place.end;
  return variables[symbol] = place;
}

void FlowAnalysis::declare(ArrayRef<Parameter> parameters) {
  for (const Parameter &parameter : parameters)
    if (parameter.direction == Direction::Out)
      undefine(declare(parameter.symbol));
    else if (parameter.direction != Direction::None)
      declare(parameter.symbol);
}

std::optional<Place> FlowAnalysis::locate(const Expr *expr) {
  if (expr->kind == Expr::Reference) {
    auto found = variables.find(expr->symbol);
    return found == variables.end() ? std::nullopt : std::optional(found->second);
  }
  if (expr->kind < Expr::Member || expr->kind > Expr::StackCursor) {
    visit(expr);
    return std::nullopt;
  }
  const Expr *base = expr->operands.front();
  std::optional<Place> place = locate(base);
  const Expr *index = expr->operands.size() > 1 ? expr->operands[1] : nullptr;
  visit(index);
  if (!place || !place->isExact || expr->kind == Expr::Slice)
    return place;
  uint64_t slots = layoutOf(expr->type).slots;
  if (expr->kind == Expr::Member) {
    if (base->type->is(Type::Header)) {
      place->header = base;
      place->validity = place->begin;
    }
    place->begin += layoutOf(base->type).offsets[expr->index];
  } else if (index && index->isFolded() && index->number.ult(base->type->size)) {
    place->begin += index->number.getZExtValue() * slots;
  } else {
    place->isExact = false;
    return place;
  }
  place->end = place->begin + slots;
  return place;
}

void FlowAnalysis::define(unsigned begin, unsigned end) {
  fill(facts.undefined, begin, end, false);
  fill(written, begin, end, true);
}

void FlowAnalysis::define(const std::optional<Place> &place) {
  if (place)
    define(place->begin, place->end);
}

void FlowAnalysis::undefine(const std::optional<Place> &place) {
  if (place && place->isExact)
    fill(facts.undefined, place->begin, place->end, true);
}

//===----------------------------------------------------------------------===//
// Warnings
//===----------------------------------------------------------------------===//

void FlowAnalysis::read(const Expr *expr, const std::optional<Place> &place) {
  if (!place || !place->isExact || isSilent || (isInKey && place->header))
    return;
  Finding finding{expr, place->header, place->validity, place->validity + 1};
  if (!place->header || !facts.allUndefined(finding.begin, finding.end)) {
    finding = {expr, nullptr, place->begin, place->end};
    if (layoutOf(expr->type).hasHeader || !facts.allUndefined(finding.begin, finding.end))
      return;
  }
  if (!(finding.header ? wanted.header : wanted.use))
    return;
  if (deferred)
    deferred->push_back(finding);
  else
    report(finding);
  // One warning says all that there is to say about this path.
  fill(facts.undefined, finding.begin, finding.end, false);
  if (finding.header)
    fill(facts.undefined, finding.begin, finding.begin + layoutOf(finding.header->type).slots,
         false);
}

void FlowAnalysis::report(const Finding &finding) {
  SourceRange range = finding.read->range;
  std::string what = "`" + sources.textOf(range).str() + "`";
  if (finding.header)
    diagnostics.warning(invalidHeader, range,
                        what + " is read while `" + sources.textOf(finding.header->range) +
                            "` is invalid");
  else
    diagnostics.warning(uninitializedUse, range, what + " is read before it has a value");
}

void FlowAnalysis::checkOutputs(ArrayRef<Parameter> parameters) {
  for (const Parameter &parameter : parameters) {
    auto found = variables.find(parameter.symbol);
    if (parameter.direction != Direction::Out || found == variables.end() ||
        !parameter.type->isMatchable() || parameter.type->is(Type::Variable))
      continue;
    unsigned slot = found->second.begin;
    if ((slot >= written.size() || !written[slot]) && wanted.without(parameter.annotations).output)
      diagnostics.warning(uninitializedOutput, parameter.name.range,
                          "`out` parameter `" + parameter.name.text + "` is never given a value");
  }
}

//===----------------------------------------------------------------------===//
// Expressions
//===----------------------------------------------------------------------===//

void FlowAnalysis::visit(const Expr *expr) {
  if (!expr || expr->isFolded())
    return;
  switch (expr->kind) {
  case Expr::Reference:
  case Expr::Member:
  case Expr::Element:
  case Expr::Slice:
  case Expr::StackCursor:
    return read(expr, locate(expr));
  case Expr::IsValid: {
    const Expr *header = expr->operands.front();
    std::optional<Place> place = locate(header);
    if (place && (!place->isExact || !header->type->is(Type::Header) ||
                  facts.allUndefined(place->begin, place->begin + 1)))
      fill(facts.undefined, place->begin, place->end, false);
    return;
  }
  case Expr::SetValid: {
    std::optional<Place> place = locate(expr->operands.front());
    if (place && place->isExact)
      place->end = place->begin + 1;
    return expr->index ? define(place) : undefine(place);
  }
  case Expr::PushFront:
  case Expr::PopFront:
    return define(locate(expr->operands.front()));
  case Expr::Call:
  case Expr::ApplyBlock:
    return visitCall(expr);
  case Expr::ApplyTable:
    return visitTable(*expr->table);
  case Expr::Conditional: {
    Facts other = branchOn(expr->operands[0]);
    visit(expr->operands[1]);
    std::swap(facts, other);
    visit(expr->operands[2]);
    return facts.join(other);
  }
  default:
    if (expr->op == Operator::And || expr->op == Operator::Or)
      return facts.join(branchOn(expr));
    for (const Expr *operand : expr->operands)
      visit(operand);
  }
}

Facts FlowAnalysis::branchOn(const Expr *condition) {
  Operator op = condition->op;
  if (op == Operator::Not) {
    Facts other = branchOn(condition->operands.front());
    return std::exchange(facts, std::move(other));
  }
  if (op == Operator::And || op == Operator::Or) {
    Facts decided = branchOn(condition->operands[0]);
    if (op == Operator::Or)
      std::swap(facts, decided);
    Facts ifFalse = branchOn(condition->operands[1]);
    (op == Operator::Or ? facts : ifFalse).join(decided);
    return ifFalse;
  }
  visit(condition);
  Facts ifFalse = facts;
  if (condition->kind == Expr::Number)
    (condition->number.isZero() ? facts : ifFalse).isReached = false;
  return ifFalse;
}

void FlowAnalysis::visitCall(const Expr *call) {
  // A checksum or digest takes a condition that guards its other arguments.
  bool isGuarded = call->callee && !call->callee->body && call->operands.size() > 1 &&
                   call->parameters.front().type->is(Type::Bool);
  llvm::SmallVector<std::optional<Place>> outputs;
  for (unsigned index : call->order) {
    SaveAndRestore silent(isSilent, isSilent || (isGuarded && index > 0));
    const Expr *argument = call->operands[index];
    std::optional<Place> place = locate(argument);
    if (call->parameters[index].direction != Direction::Out)
      read(argument, place);
    if (call->parameters[index].isWritten())
      outputs.push_back(place);
  }
  if (call->callee && call->callee->kind == ast::Decl::Action)
    mayRun(*call->callee);
  for (const std::optional<Place> &place : outputs)
    define(place);
}

void FlowAnalysis::visitTable(const Table &table) {
  {
    SaveAndRestore inKey(isInKey, true);
    for (const Table::Key &key : table.keys)
      visit(key.value);
  }
  // The control plane decides whether an action runs, and so whether its arguments are read.
  for (const Table::Action &listed : table.actions) {
    mayRun(*listed.action);
    SaveAndRestore silent(isSilent, true);
    for (auto [argument, parameter] : llvm::zip(listed.bound, listed.action->parameters))
      if (std::optional<Place> place = locate(argument); parameter.isWritten())
        define(place);
  }
}

const BitVector &FlowAnalysis::writesOf(const Callable &action) {
  auto [entry, isNew] = actionWrites.try_emplace(&action);
  BitVector &writes = entry->second;
  if (!isNew)
    return writes;
  SaveAndRestore outerFacts(facts, Facts());
  SaveAndRestore outerWrites(written, BitVector());
  SaveAndRestore<std::vector<Finding> *> outerLoop(deferred, nullptr);
  SaveAndRestore silent(isSilent, false);
  SaveAndRestore outer(wanted, wanted.without(action.annotations));
  SaveAndRestore depth(callDepth, callDepth + 1);
  run(action);
  return writes = written;
}

void FlowAnalysis::mayRun(const Callable &action) {
  if (!action.isLocal)
    return;
  // Past this depth of calls, forgetting everything keeps the stack bounded.
  BitVector writes = callDepth > 8 ? BitVector(slotCount, true) : writesOf(action);
  facts.undefined.reset(writes);
  written |= writes;
}

//===----------------------------------------------------------------------===//
// Statements
//===----------------------------------------------------------------------===//

void FlowAnalysis::visit(const Stmt *stmt) {
  if (!stmt)
    return;
  switch (stmt->kind) {
  case Stmt::Block:
    return visit(stmt->statements, stmt->annotations);
  case Stmt::Variable:
  case Stmt::Assign: {
    visit(stmt->value);
    std::optional<Place> place = stmt->target ? locate(stmt->target) : declare(stmt->variable);
    bool isInvalid =
        !stmt->value || (stmt->value->kind == Expr::Zero && stmt->value->type->is(Type::Header));
    return isInvalid ? undefine(place) : define(place);
  }
  case Stmt::Evaluate:
    return visit(stmt->value);
  case Stmt::If: {
    Facts other = branchOn(stmt->value);
    visit(stmt->body);
    std::swap(facts, other);
    visit(stmt->elseBody);
    return facts.join(other);
  }
  case Stmt::Switch:
    return visitSwitch(*stmt);
  case Stmt::For:
  case Stmt::ForIn:
    return visitLoop(*stmt);
  case Stmt::Return:
  case Stmt::Exit:
  case Stmt::Break:
  case Stmt::Continue:
    visit(stmt->value);
    facts.isReached = false;
  }
}

void FlowAnalysis::visit(ArrayRef<const Stmt *> statements, Annotations annotations) {
  SaveAndRestore outer(wanted, wanted.without(annotations));
  for (const Stmt *stmt : statements)
    visit(stmt);
}

void FlowAnalysis::visitSwitch(const Stmt &stmt) {
  visit(stmt.value);
  Facts before = facts;
  Facts after = facts;
  after.isReached &= stmt.cases.empty() || !stmt.cases.back().isDefault;
  for (const SwitchCase &arm : stmt.cases) {
    facts = before;
    visit(arm.body);
    after.join(facts);
  }
  facts = std::move(after);
}

void FlowAnalysis::visitLoop(const Stmt &stmt) {
  visit(stmt.statements);
  bool isOutermost = !deferred;
  std::vector<Finding> findings;
  SaveAndRestore inLoop(deferred, isOutermost ? &findings : deferred);
  BitVector earlier = isOutermost ? std::exchange(written, {}) : BitVector();
  visit(stmt.value);
  Facts before = facts;
  auto restart = [&] {
    facts = before;
    facts.undefined.reset(written);
  };
  visit(stmt.body);
  restart();
  visit(stmt.updates);
  restart();
  if (!isOutermost)
    return;
  written.resize(slotCount);
  for (const Finding &finding : findings)
    if (written.find_first_in(finding.begin, finding.end) < 0)
      report(finding);
  written |= earlier;
}

void FlowAnalysis::visitStates(ArrayRef<State> states) {
  llvm::DenseMap<StringRef, unsigned> indexOf;
  for (auto [index, state] : llvm::enumerate(states))
    indexOf[state.name.text] = index;
  std::vector<Facts> entries(states.size(), Facts{.isReached = false});
  std::set<unsigned> stale;
  auto flowTo = [&](StringRef target) {
    auto found = indexOf.find(target);
    if (found == indexOf.end() || !facts.isReached)
      return;
    Facts &entry = entries[found->second];
    if (entry.isReached && !entry.undefined.test(facts.undefined))
      return;
    entry.join(facts);
    stale.insert(found->second);
  };
  auto visitState = [&](unsigned index) {
    facts = entries[index];
    SaveAndRestore outer(wanted, wanted.without(states[index].annotations));
    visit(states[index].statements);
    for (const Expr *selector : states[index].selectors)
      visit(selector);
  };

  flowTo("start");
  isSilent = true;
  for (size_t visits = 0, next = 0; !stale.empty(); ++visits) {
    // Without the fixed point nothing is sure, so nothing is reported.
    if (visits > maxVisitsPerState * states.size())
      return;
    auto ahead = stale.lower_bound(next);
    unsigned index = stale.extract(ahead == stale.end() ? stale.begin() : ahead).value();
    next = index + 1;
    visitState(index);
    flowTo(states[index].next);
    for (const SelectCase &arm : states[index].cases)
      flowTo(arm.target);
  }
  isSilent = false;
  for (unsigned index = 0; index < states.size(); ++index)
    visitState(index);
}

bool isWorthAnalysing(const ast::Name &name, const frontend::SourceManager &sources,
                      const frontend::DiagnosticEngine &diagnostics) {
  return !diagnostics.hasErrors() && !sources.isBuiltin(name.range);
}

} // namespace

void warnAboutFlow(const ast::ObjectDecl &decl, const Instance &block,
                   const frontend::SourceManager &sources,
                   frontend::DiagnosticEngine &diagnostics) {
  // An extern may run the methods that a block implements, which can write anything, at any time.
  bool implementsMethods = llvm::any_of(decl.members, [](const ast::Decl *member) {
    return member->kind == ast::Decl::Instance && member->as<ast::ValueDecl>().hasBody;
  });
  if (!implementsMethods && isWorthAnalysing(decl.name, sources, diagnostics))
    FlowAnalysis(sources, diagnostics, block.annotations).run(block);
}

void warnAboutFlow(const Callable &callable, const frontend::SourceManager &sources,
                   frontend::DiagnosticEngine &diagnostics) {
  if (isWorthAnalysing(callable.name, sources, diagnostics))
    FlowAnalysis(sources, diagnostics, callable.annotations).run(callable);
}

} // namespace braid::p4_16
