//===- Parsers.cpp - Parser states and the transitions between them -------===//
//
// A P4 state is built once for each set of stack cursors with which it is reached, so that `next`
// and `last` name fixed headers. Cursors are fields too, and that is the fallback where a state
// would have too many variants. A state is split wherever its code can reject the packet or
// branches around a use of it. A sub-parser is inlined at each call.
//
//===----------------------------------------------------------------------===//

#include "passes/lower-p4/core/ParserBuild.h"
#include "support/Concat.h"

#include "llvm/Support/SaveAndRestore.h"

#include <deque>

using namespace mlir;

namespace braid::lower_p4 {

/// A state may have this many variants besides one for each element of its stacks.
constexpr size_t spareVariants = 64;

/// One run through the states of a parser or sub-parser.
struct Lowering::ParserRun {
  struct Variant {
    p4::StateOp source;
    Cursors cursors;
    pipe::StateOp state;
  };

  p4::ParserOp source;
  bool isOutermost = false;
  /// As `stacksUsedIn`, for each state and all that may follow it.
  DenseMap<Operation *, uint64_t> stacksAhead;
  DenseMap<Operation *, SmallVector<Variant, 1>> variants;
  std::deque<Variant> unbuilt;
  /// Where the caller of a sub-parser goes on, and the cursors on which all ways there agree.
  pipe::StateOp accepted;
  Cursors cursorsAtAccept;
};

//===----------------------------------------------------------------------===//
// Building states
//===----------------------------------------------------------------------===//

pipe::StateOp Lowering::newState(const Twine &name) {
  std::string unique = name.str();
  auto [entry, isNew] = parser->stateNames.try_emplace(unique, 0);
  for (unsigned &suffix = entry->second; !isNew;
       isNew = parser->stateNames.try_emplace(unique, 0).second)
    unique = (name + "." + Twine(++suffix)).str();
  OpBuilder::InsertionGuard guard(out);
  out.moveTo(parser->op.getBody());
  return pipe::StateOp::create(out, unique);
}

StringAttr Lowering::errorState(StringRef error) {
  StringAttr &name = parser->errorStates[error];
  if (name)
    return name;
  pipe::StateOp state = newState("error." + error);
  OpBuilder::InsertionGuard guard(out);
  SmallVector<Field *> changed;
  size_t mark = out.mark();
  out.moveTo(state.getBody());
  const Place &place = parser->errorPlace;
  out.store(place, out.constantDatum(place.type, out.getStringAttr(error)));
  pipe::TransitionOp::create(out, StringAttr());
  out.rollBack(mark, changed);
  return name = state.getStateNameAttr();
}

bool Lowering::isInState() {
  if (isa<pipe::StateOp>(out.getInsertionBlock()->getParentOp()))
    return true;
  error() << (parser ? "the packet cannot be parsed after a jump that depends on run-time values"
                     : "only a parser can do this");
  return false;
}

Lowering::Cursors Lowering::knownCursors() {
  Cursors known;
  for (Field *cursor : out.cursors)
    if (cursor->known)
      known.emplace_back(cursor, cursor->known);
  return known;
}

void Lowering::enterState(pipe::StateOp state, const Cursors &cursors) {
  isDead = false;
  out.moveTo(state.getBody());
  out.forgetAll();
  for (auto [cursor, value] : cursors)
    out.setKnown(*cursor, value);
}

/// A comparison with a constant becomes the cases themselves, and so needs no ALU.
void Lowering::transitionOn(Value condition, StringAttr ifTrue, StringAttr ifFalse) {
  using Predicate = PipeBuilder::Predicate;
  Value key = condition;
  Predicate predicate = Predicate::eq;
  APInt bound(1, 1);
  if (auto test = condition.getDefiningOp<arith::CmpIOp>()) {
    std::optional<APInt> known = pipe::constantOf(test.getRhs());
    if (known && (test.getPredicate() <= Predicate::ne || test.getPredicate() >= Predicate::ult))
      std::tie(key, predicate, bound) = std::tuple(test.getLhs(), test.getPredicate(), *known);
  }
  if (predicate == Predicate::ne || predicate == Predicate::ult || predicate == Predicate::ugt) {
    predicate = arith::invertPredicate(predicate);
    std::swap(ifTrue, ifFalse);
  }
  APInt low = predicate == Predicate::ule ? APInt::getZero(bound.getBitWidth()) : bound;
  APInt high = predicate == Predicate::uge ? APInt::getAllOnes(bound.getBitWidth()) : bound;
  if (predicate == Predicate::uge && !bound.isZero()) {
    // The values below a small bound take fewer cases than those above it.
    high = bound - 1;
    low.clearAllBits();
    std::swap(ifTrue, ifFalse);
  }
  auto transition = pipe::TransitionOp::create(out, ifFalse, key);
  out.moveTo(&transition.getCases().front());
  for (const Pattern &pattern : pipe::rangeToTernaries(low, high))
    pipe::CaseOp::create(out, pattern.value, pattern.mask, ifTrue);
}

bool Lowering::require(Value condition, function_ref<StringAttr()> otherwise) {
  std::optional<APInt> known = pipe::constantOf(condition);
  if (!isInState() || (known && known->isOne()))
    return !failed;
  if (known) {
    pipe::TransitionOp::create(out, otherwise());
    isDead = true;
    return false;
  }
  pipe::StateOp next = newState(parser->sourceState);
  transitionOn(condition, next.getStateNameAttr(), otherwise());
  out.moveTo(next.getBody());
  return true;
}

bool Lowering::require(Value condition, StringRef error) {
  return require(condition, [&] { return errorState(error); });
}

bool Lowering::needsStates(Operation *op) {
  if (!parser)
    return false;
  return op
      ->walk([&](Operation *inner) {
        auto call = dyn_cast<p4::CallOp>(inner);
        bool splits =
            call ? isa<p4::ParserOp>(lookup(call, call.getCalleeAttr())) ||
                       llvm::any_of(call.getArguments().getTypes(), llvm::IsaPred<p4::ExternType>)
                 : isa<p4::ExtractOp, p4::LookaheadOp, p4::AdvanceOp, p4::VerifyOp, p4::CursorOp>(
                       inner);
        return splits ? WalkResult::interrupt() : WalkResult::advance();
      })
      .wasInterrupted();
}

/// Leaves in `agreed` the cursors that have the same value in `other`.
template <typename Cursors>
static void keepAgreed(Cursors &agreed, const Cursors &other) {
  llvm::erase_if(agreed, [&](auto cursor) { return !llvm::is_contained(other, cursor); });
}

void Lowering::branchByStates(Value condition, Body thenBody, Body elseBody) {
  if (std::optional<APInt> holds = pipe::constantOf(condition))
    return holds->isOne() ? thenBody() : elseBody();
  if (!isInState())
    return;
  StringRef name = parser->sourceState;
  std::array arms{newState(name), newState(name)};
  transitionOn(condition, arms[0].getStateNameAttr(), arms[1].getStateNameAttr());
  Cursors before = knownCursors(), after;
  pipe::StateOp joined;
  for (auto [state, body] : llvm::zip(arms, std::array{thenBody, elseBody})) {
    enterState(state, before);
    size_t earlierJumps = jumps.size();
    body();
    if (jumps.size() != earlierJumps && !failed)
      error() << "a branch that parses the packet cannot also jump";
    if (isDead || failed)
      continue;
    if (joined) {
      keepAgreed(after, knownCursors());
    } else {
      joined = newState(name);
      after = knownCursors();
    }
    pipe::TransitionOp::create(out, joined.getStateNameAttr());
  }
  if (joined)
    enterState(joined, after);
}

//===----------------------------------------------------------------------===//
// Running a parser
//===----------------------------------------------------------------------===//

/// A set of the types of stack whose cursors `op` uses. Types may share a bit, since this only
/// decides which states are worth a variant.
uint64_t Lowering::stacksUsedIn(Operation *op) {
  if (auto [known, isNew] = usedStacks.try_emplace(op, 0); !isNew)
    return known->second;
  uint64_t used = 0;
  op->walk([&](Operation *inner) {
    if (auto cursor = dyn_cast<p4::CursorOp>(inner)) {
      Type type = p4::valueType(cursor.getStack().getType());
      used |= uint64_t{1} << stackNumbers.try_emplace(type, stackNumbers.size() % 64).first->second;
    } else if (auto call = dyn_cast<p4::CallOp>(inner)) {
      used |= stacksUsedIn(lookup(call, call.getCalleeAttr()));
    }
  });
  return usedStacks[op] = used;
}

static SmallVector<Attribute> targetsOf(Operation &transition) {
  if (auto select = dyn_cast<p4::SelectOp>(transition))
    return SmallVector<Attribute>(select.getTargets().getValue());
  return {cast<p4::TransitionOp>(transition).getTargetAttr()};
}

StringAttr Lowering::stateFor(ParserRun &run, Attribute target) {
  StringRef name = cast<FlatSymbolRefAttr>(target).getValue();
  if (name == "reject" || (name == "accept" && run.isOutermost))
    return nullptr;
  Cursors cursors = knownCursors();
  if (name == "accept") {
    if (!run.accepted) {
      run.accepted = newState(run.source.getSymName() + ".accept");
      run.cursorsAtAccept = cursors;
    }
    keepAgreed(run.cursorsAtAccept, cursors);
    return run.accepted.getStateNameAttr();
  }

  auto source = cast<p4::StateOp>(lookup(&run.source.getBody()->back(), target));
  // The stacks that a sub-parser leaves alone stay known for its caller.
  uint64_t wanted = run.stacksAhead[source] | (run.isOutermost ? 0 : ~stacksUsedIn(run.source));
  size_t maxVariants = spareVariants;
  llvm::erase_if(cursors, [&](auto cursor) {
    auto number = stackNumbers.find(cursor.first->owner);
    return number == stackNumbers.end() || (wanted >> number->second & 1) == 0;
  });
  for (Field *cursor : llvm::make_first_range(cursors))
    maxVariants += cast<p4::ArrayType>(cursor->owner).getSize();
  SmallVector<ParserRun::Variant, 1> &variants = run.variants[source];
  auto find = [&] {
    return llvm::find_if(variants, [&](auto &variant) { return variant.cursors == cursors; });
  };
  spend(variants.size() / spareVariants);
  if (find() == variants.end() && variants.size() >= maxVariants)
    cursors.clear();
  if (auto *found = find(); found != variants.end())
    return found->state.getStateNameAttr();

  Location location = out.getLoc();
  out.setLoc(source.getLoc());
  pipe::StateOp state =
      run.isOutermost ? newState(name) : newState(run.source.getSymName() + "." + name);
  out.setLoc(location);
  run.unbuilt.push_back(variants.emplace_back(ParserRun::Variant{source, cursors, state}));
  return state.getStateNameAttr();
}

void Lowering::lowerSelect(p4::SelectOp op, ParserRun &run) {
  Value key = out.concat(llvm::map_to_vector(op.getKeys(), [&](Value key) { return bitsOf(key); }));
  auto transition = pipe::TransitionOp::create(out, StringAttr(), key ? key : out.constant(1, 0));
  out.moveTo(&transition.getCases().front());
  for (auto [keysets, target] : llvm::zip(op.getCases(), op.getTargets())) {
    if (auto set = dyn_cast_or_null<p4::InstanceOp>(lookup(op, keysets))) {
      ArrayRef<Type> element = set.getType().getArguments();
      if (!key || element.size() != 1 || out.layouts.storedWidth(element[0]) != pipe::widthOf(key))
        error() << "the value set `" << p4::apiNameOf(set).getValue()
                << "` must be as wide as the keys";
      pipe::CaseOp::create(out, IntegerAttr(), IntegerAttr(), symbolOf(set), stateFor(run, target));
      continue;
    }
    SmallVector<SmallVector<Pattern>> patterns;
    if (auto list = dyn_cast<ArrayAttr>(keysets))
      for (auto [type, keyset] : llvm::zip(op.getKeys().getTypes(), list))
        if (scalarWidth(type) != 0)
          patterns.push_back(patternsOf(type, keyset));
    bool matchesAll = false;
    forEachCombination(patterns, "a case", [&](ArrayRef<Pattern> picked) {
      Pattern whole{APInt::getZeroWidth(), APInt::getZeroWidth()};
      for (const Pattern &pattern : picked)
        whole = {concatBits(whole.value, pattern.value), concatBits(whole.mask, pattern.mask)};
      matchesAll |= whole.mask.isZero();
      if (!matchesAll)
        pipe::CaseOp::create(out, whole.value, whole.mask, stateFor(run, target));
    });
    if (failed)
      return;
    if (matchesAll)
      return transition.setNextAttr(stateFor(run, target));
  }
  transition.setNextAttr(errorState("NoMatch"));
}

void Lowering::runStates(p4::ParserOp source, bool isOutermost) {
  ParserRun run;
  run.source = source;
  run.isOutermost = isOutermost;
  DenseMap<Operation *, SmallVector<Operation *, 2>> predecessors;
  SmallVector<Operation *> changed;
  for (p4::StateOp state : source.getOps<p4::StateOp>()) {
    run.stacksAhead[state] = stacksUsedIn(changed.emplace_back(state));
    for (Attribute target : targetsOf(state.getBody().front().back()))
      predecessors[lookup(state, target)].push_back(state);
  }
  spend(changed.size());
  while (!changed.empty()) {
    Operation *state = changed.pop_back_val();
    uint64_t ahead = run.stacksAhead[state];
    for (Operation *before : predecessors[state])
      if (uint64_t &known = run.stacksAhead[before]; (ahead & ~known) != 0) {
        known |= ahead;
        changed.push_back(before);
      }
  }

  auto build = [&](Block &block) {
    lowerBlock(block);
    if (isDead || failed)
      return;
    if (auto select = dyn_cast<p4::SelectOp>(block.back()))
      lowerSelect(select, run);
    else
      pipe::TransitionOp::create(out, stateFor(run, targetsOf(block.back()).front()));
  };
  build(*source.getBody());
  for (; !run.unbuilt.empty() && !failed; run.unbuilt.pop_front()) {
    ParserRun::Variant &variant = run.unbuilt.front();
    llvm::SaveAndRestore named(parser->sourceState, variant.state.getStateName());
    enterState(variant.state, variant.cursors);
    build(variant.source.getBody().front());
  }
  isDead = !isOutermost;
  if (run.accepted)
    enterState(run.accepted, run.cursorsAtAccept);
}

pipe::ParserOp Lowering::buildParser(p4::ParserOp source, pipe::Side side,
                                     ArrayRef<Place> arguments, const Place &errorPlace) {
  currentSide = side;
  out.setLoc(source.getLoc());
  out.moveTo(out.program().getBody());
  StringAttr symbol = out.uniqueSymbol(source.getSymName());
  ParserBuild build{.op = pipe::ParserOp::create(out, symbol.getValue(), side),
                    .errorPlace = errorPlace};
  out.placeBeforeControl(build.op);
  if (side == pipe::Side::Ingress && !std::exchange(hasEntry, true))
    out.program().setEntry(symbol);
  llvm::SaveAndRestore inParser(parser, &build);

  pipe::StateOp prologue = newState("$begin");
  enterState(prologue, {});
  for (Field *cursor : out.cursors)
    out.setKnown(*cursor, out.numberAttr(cursor->width, 0));
  bindArguments(source, arguments);
  runStates(source, /*isOutermost=*/true);
  out.setLoc(source.getLoc());
  build.op.setOnShortAttr(errorState("PacketTooShort"));
  // The first state of the source comes next.
  if (!failed && llvm::hasSingleElement(*prologue.getBody()) && prologue.getTransition().getNext())
    prologue.erase();
  enterControl(side);
  return build.op;
}

} // namespace braid::lower_p4
