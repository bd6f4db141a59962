//===- SplitParserKeys.cpp - Fit each transition's key to the TCAM --------===//
//
// A key loses the bits that no case tests. If it is still too wide, its top is
// matched first. Neighbouring cases whose tops are equal or disjoint share that
// step, so the rows grow in proportion to the cases.
//
//===----------------------------------------------------------------------===//

#include "dialects/pipe/Bits.h"
#include "passes/analysis/Target.h"
#include "passes/map/ParserEditor.h"
#include "passes/map/Transforms.h"
#include "passes/parallelize/Pieces.h"
#include "support/Concat.h"

using namespace mlir;

namespace braid::pipe {
namespace {

struct Case {
  Ternary pattern;
  StringAttr next;
  Location loc;
};

/// What is left to decide.
struct Choice {
  StateOp state;
  Value key;
  SmallVector<Case> cases;
  StringAttr otherwise;
};

/// Leaves no key if no bit is tested.
void dropUntestedBits(Choice &choice, OpBuilder &builder) {
  auto *catchAll =
      llvm::find_if(choice.cases, [](const Case &row) { return row.pattern.mask.isZero(); });
  if (catchAll != choice.cases.end())
    choice.otherwise = catchAll->next;
  choice.cases.erase(catchAll, choice.cases.end());

  APInt tested(widthOf(choice.key), 0);
  for (const Case &row : choice.cases)
    tested |= row.pattern.mask;
  if (tested.isAllOnes())
    return;
  SmallVector<Value> parts;
  SmallVector<Ternary> patterns(choice.cases.size(),
                                {APInt::getZeroWidth(), APInt::getZeroWidth()});
  while (!tested.isZero()) {
    unsigned width = tested.shl(tested.countl_zero()).countl_one();
    unsigned low = tested.getActiveBits() - width;
    parts.push_back(makeSlice(builder, choice.key.getLoc(), choice.key, low, width));
    for (auto [narrow, row] : llvm::zip(patterns, choice.cases))
      narrow = {concatBits(narrow.value, row.pattern.value.extractBits(width, low)),
                concatBits(narrow.mask, row.pattern.mask.extractBits(width, low))};
    tested = tested.getLoBits(low);
  }
  for (auto [narrow, row] : llvm::zip(patterns, choice.cases))
    row.pattern = narrow;
  choice.key = parts.empty() ? Value() : makeConcat(builder, choice.key.getLoc(), parts);
}

class KeySplitter {
public:
  KeySplitter(ParserOp parser, unsigned keyBits, ParserTemporaries &temporaries,
              Statistics &statistics)
      : editor(parser, temporaries), keyBits(keyBits), statistics(statistics) {}

  LogicalResult run(StateOp state);

private:
  void decide(Choice choice);
  void matchTopFirst(Choice &choice);
  StringAttr defer(const Choice &parent, Value key, SmallVector<Case> cases, StringAttr otherwise);

  ParserEditor editor;
  unsigned keyBits;
  Statistics &statistics;
  /// The state of each has a transition that stands in until it is decided.
  SmallVector<Choice, 0> pending;
};

StringAttr KeySplitter::defer(const Choice &parent, Value key, SmallVector<Case> cases,
                              StringAttr otherwise) {
  if (cases.empty())
    return otherwise;
  if (cases.front().pattern.mask.isZero())
    return cases.front().next;
  TransitionOp last = StateOp(parent.state).getTransition();
  StateOp state = editor.addStateAfter(parent.state);
  OpBuilder builder = OpBuilder::atBlockEnd(state.getBody());
  TransitionOp::create(builder, last.getLoc(), otherwise);
  pending.push_back({state, editor.bring(key, last, state), std::move(cases), otherwise});
  ++statistics["states added for wide keys"];
  return state.getStateNameAttr();
}

void KeySplitter::matchTopFirst(Choice &choice) {
  unsigned restBits = widthOf(choice.key) - keyBits;
  SmallVector<Case> tops;
  SmallVector<SmallVector<Case>, 0> rests;
  size_t taken = 0;
  for (const Case &row : choice.cases) {
    Ternary top{row.pattern.value.extractBits(keyBits, restBits),
                row.pattern.mask.extractBits(keyBits, restBits)};
    auto *same = llvm::find_if(tops, [&](const Case &other) {
      return !(other.pattern.value ^ top.value).intersects(other.pattern.mask & top.mask);
    });
    if (same != tops.end() && same->pattern.mask != top.mask)
      break;
    size_t index = same - tops.begin();
    if (index == tops.size()) {
      tops.push_back({top, {}, row.loc});
      rests.emplace_back();
    }
    rests[index].push_back(
        {{row.pattern.value.trunc(restBits), row.pattern.mask.trunc(restBits)}, row.next, row.loc});
    ++taken;
  }

  OpBuilder builder(choice.state.getTransition());
  Location loc = choice.key.getLoc();
  choice.otherwise =
      defer(choice, choice.key, SmallVector<Case>(ArrayRef(choice.cases).drop_front(taken)),
            choice.otherwise);
  Value rest = makeSlice(builder, loc, choice.key, 0, restBits);
  for (auto [top, cases] : llvm::zip(tops, rests))
    top.next = defer(choice, rest, std::move(cases), choice.otherwise);
  choice.key = makeSlice(builder, loc, choice.key, restBits, keyBits);
  choice.cases = std::move(tops);
}

void KeySplitter::decide(Choice choice) {
  TransitionOp old = choice.state.getTransition();
  OpBuilder builder(old);
  dropUntestedBits(choice, builder);
  if (choice.key && widthOf(choice.key) > keyBits)
    matchTopFirst(choice);
  auto transition = TransitionOp::create(builder, old.getLoc(), choice.otherwise, choice.key);
  for (const Case &row : choice.cases) {
    builder.setInsertionPointToEnd(&transition.getCases().front());
    CaseOp::create(builder, row.loc, row.pattern.value, row.pattern.mask, row.next);
  }
  old.erase();
  eraseUnused(*choice.state.getBody());
}

LogicalResult KeySplitter::run(StateOp state) {
  TransitionOp transition = state.getTransition();
  if (!transition.getKey() || widthOf(transition.getKey()) <= keyBits)
    return success();
  Choice choice{state, transition.getKey(), {}, transition.getNextAttr()};
  for (CaseOp row : transition.getCases().getOps<CaseOp>()) {
    if (row.getValueSetAttr())
      return emitMisfit(row) << "this value set has " << widthOf(choice.key)
                             << " bits, and the chip's parser matches " << keyBits
                             << " at a time; match the fields in separate states";
    choice.cases.push_back(
        {{*row.getValue() & *row.getMask(), *row.getMask()}, row.getNextAttr(), row.getLoc()});
  }
  editor.temporaries.releaseAll();
  for (pending = {choice}; !pending.empty();)
    decide(pending.pop_back_val());
  ++statistics["wide keys"];
  return success();
}

} // namespace

LogicalResult splitParserKeys(ProgramOp program, const v1::Chip &chip, Statistics &statistics) {
  ParserTemporaries temporaries(program);
  for (ParserOp parser : program.getOps<ParserOp>()) {
    KeySplitter splitter(parser, chip.parser().key_bits(), temporaries, statistics);
    for (StateOp state : llvm::to_vector(parser.getOps<StateOp>()))
      if (failed(splitter.run(state)))
        return failure();
  }
  return success();
}

} // namespace braid::pipe
