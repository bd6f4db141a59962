//===- SimplifyParsers.cpp - Fewer parsers, states and cases --------------===//
//
// Every state costs a cycle and every case a row of the parser's TCAM. States
// are also the only barrier to forwarding values inside a parser.
//
//===----------------------------------------------------------------------===//

#include "passes/optimize/ProgramIndex.h"
#include "passes/optimize/Transforms.h"

#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/DenseSet.h"

using namespace mlir;

namespace braid::pipe {
namespace {

bool isSameState(StateOp left, StateOp right) {
  return OperationEquivalence::isRegionEquivalentTo(&left.getRegion(), &right.getRegion(),
                                                    OperationEquivalence::IgnoreLocations);
}

uint64_t hashOf(StateOp state) {
  llvm::hash_code hash = 0;
  state.getBody()->walk([&](Operation *op) {
    hash = llvm::hash_combine(
        hash, OperationEquivalence::computeHash(op, OperationEquivalence::ignoreHashValue,
                                                OperationEquivalence::ignoreHashValue,
                                                OperationEquivalence::IgnoreLocations));
  });
  return hash >> 1;
}

class ParserSimplifier {
public:
  ParserSimplifier(ParserOp parser, Statistics &statistics)
      : parser(parser), statistics(statistics) {}

  void run() {
    removeUnreachableStates();
    shortenEdges();
    removeUnreachableStates();
    joinChains();
  }

private:
  void removeUnreachableStates();
  void shortenEdges();
  void removeNeedlessCases(TransitionOp transition);
  void joinChains();

  ParserOp parser;
  Statistics &statistics;
};

void ParserSimplifier::removeUnreachableStates() {
  StateGraph graph(parser);
  llvm::BitVector reached(graph.end + 1);
  reached.set(graph.end);
  for (SmallVector<unsigned> pending{0}; !pending.empty();) {
    unsigned state = pending.pop_back_val();
    if (reached[state])
      continue;
    reached.set(state);
    llvm::append_range(pending, graph.successors(state));
  }
  if (!reached[graph.onShort])
    parser.removeOnShortAttr();
  for (auto [number, state] : llvm::enumerate(graph.states)) {
    if (!reached[number]) {
      state.erase();
      ++statistics["states removed"];
    }
  }
}

void ParserSimplifier::removeNeedlessCases(TransitionOp transition) {
  if (!transition.getKey())
    return;
  // A case may go if it, and every later case that could match the same key, acts as the default.
  SmallVector<CaseOp> kept;
  auto overlap = [](CaseOp left, CaseOp right) {
    return left.getValueSetAttr() || right.getValueSetAttr() ||
           !(*left.getValue() ^ *right.getValue()).intersects(*left.getMask() & *right.getMask());
  };
  for (Operation &op : llvm::make_early_inc_range(llvm::reverse(bodyOf(transition)))) {
    auto row = cast<CaseOp>(op);
    if (row.getNextAttr() != transition.getNextAttr() ||
        llvm::any_of(kept, [&](CaseOp later) { return overlap(row, later); })) {
      kept.push_back(row);
    } else {
      row.erase();
      ++statistics["cases removed"];
    }
  }
  if (kept.empty()) {
    transition.getKeyMutable().clear();
    bodyOf(transition).erase();
  }
}

/// Edges skip the states that do nothing, and go to the first of several that do the same.
void ParserSimplifier::shortenEdges() {
  StateGraph graph(parser);
  std::vector<StringAttr> standIns(graph.end + 1);
  for (auto [standIn, state] : llvm::zip(standIns, graph.states))
    standIn = state.getStateNameAttr();
  auto redirect = [&](auto edge) { edge.setNextAttr(standIns[graph.find(edge.getNextAttr())]); };
  auto redirectAll = [&](TransitionOp transition) {
    redirect(transition);
    llvm::for_each(transition.getCases().getOps<CaseOp>(), redirect);
    removeNeedlessCases(transition);
  };

  // Successors come first, so that whole tails that are alike merge in one go.
  DenseMap<uint64_t, StateOp> byHash;
  enum class Mark { New, Open, Done };
  std::vector<Mark> marks(graph.end, Mark::New);
  marks.push_back(Mark::Done);
  for (SmallVector<unsigned> stack{0}; !stack.empty();) {
    unsigned number = stack.back();
    if (marks[number] == Mark::New) {
      marks[number] = Mark::Open;
      for (unsigned next : graph.successors(number))
        if (marks[next] == Mark::New)
          stack.push_back(next);
      continue;
    }
    stack.pop_back();
    if (std::exchange(marks[number], Mark::Done) == Mark::Done)
      continue;
    StateOp state = graph.states[number];
    TransitionOp transition = state.getTransition();
    redirectAll(transition);
    if (!transition.getKey() && state.getBody()->without_terminator().empty()) {
      standIns[number] = transition.getNextAttr();
    } else if (StateOp &twin = byHash[hashOf(state)]; !twin) {
      twin = state;
    } else if (isSameState(twin, state)) {
      standIns[number] = twin.getStateNameAttr();
    }
  }
  for (StateOp state : graph.states)
    redirectAll(state.getTransition());
  parser.setOnShortAttr(standIns[graph.onShort]);
  if (unsigned start = graph.find(standIns[0]); start != 0 && start != graph.end)
    graph.states[start]->moveBefore(graph.states[0]);
}

/// A state that only one other leads to, and always, becomes the end of that one.
void ParserSimplifier::joinChains() {
  StateGraph graph(parser);
  std::vector<unsigned> entrances(graph.end + 1);
  for (unsigned state = 0; state < graph.end; ++state)
    for (unsigned next : graph.successors(state))
      ++entrances[next];
  entrances[0] = entrances[graph.onShort] = entrances[graph.end] = 2;

  for (unsigned number = 0; number < graph.end; ++number) {
    while (StateOp state = graph.states[number]) {
      TransitionOp transition = state.getTransition();
      unsigned next = graph.find(transition.getNextAttr());
      if (transition.getKey() || entrances[next] != 1 || next == number)
        break;
      transition.erase();
      StateOp tail = std::exchange(graph.states[next], nullptr);
      state.getBody()->getOperations().splice(state.getBody()->end(),
                                              tail.getBody()->getOperations());
      tail.erase();
      ++statistics["states joined"];
    }
  }
}

} // namespace

void simplifyParsers(ProgramOp program, Statistics &statistics) {
  DenseSet<StringAttr> named{program.getEntryAttr().getAttr()};
  for (Side side : bothSides)
    program.getDeparser(side).walk([&](SendOp send) {
      if (send.getParserAttr())
        named.insert(send.getParserAttr().getAttr());
    });
  for (ParserOp parser : llvm::make_early_inc_range(program.getOps<ParserOp>())) {
    if (named.contains(parser.getSymNameAttr())) {
      ParserSimplifier(parser, statistics).run();
    } else {
      parser.erase();
      ++statistics["parsers removed"];
    }
  }
}

} // namespace braid::pipe
