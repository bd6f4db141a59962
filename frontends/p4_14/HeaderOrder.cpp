//===- HeaderOrder.cpp - The order in which headers are deparsed ----------===//
//
// Builds the graph of "is extracted just before", and sorts its strongly connected components.
// The graph leaves many pairs of headers unordered, yet an action can make both valid. So ties are
// broken as in p4c, by visiting nodes and edges in the same order.
//
//===----------------------------------------------------------------------===//

#include "frontends/p4_14/HeaderOrder.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/GraphTraits.h"
#include "llvm/ADT/SCCIterator.h"
#include "llvm/ADT/STLExtras.h"

namespace braid::p4_14 {
namespace {

/// A header, or with no instance a state that extracts nothing.
struct Node {
  HeaderRef header;
  std::vector<const Node *> successors;
};

} // namespace
} // namespace braid::p4_14

template <>
struct llvm::GraphTraits<const braid::p4_14::Node *> {
  using NodeRef = const braid::p4_14::Node *;
  using ChildIteratorType = std::vector<NodeRef>::const_iterator;

  static NodeRef getEntryNode(NodeRef node) { return node; }
  // NOLINTBEGIN(readability-identifier-naming): LLVM chose these names.
  static ChildIteratorType child_begin(NodeRef node) { return node->successors.begin(); }
  static ChildIteratorType child_end(NodeRef node) { return node->successors.end(); }
  // NOLINTEND(readability-identifier-naming)
};

namespace braid::p4_14 {
namespace {

class HeaderGraph {
public:
  explicit HeaderGraph(const Program &program);

  /// Has an edge to each state that a packet can start in.
  Node root;

private:
  /// The nodes that a state passes through; at least one.
  llvm::SmallVector<Node *> nodesOf(const ParserState &state);
  Node *nodeFor(const Declaration &owner, HeaderRef header);

  std::deque<Node> nodes;
  llvm::DenseMap<std::pair<const Declaration *, int>, Node *> nodesByKey;
};

std::vector<const ParserState *> statesByName(const Program &program) {
  std::vector<const ParserState *> states;
  for (const ParserState &state : program.states)
    states.push_back(&state);
  llvm::sort(states, [](auto *a, auto *b) { return a->name.text < b->name.text; });
  return states;
}

HeaderGraph::HeaderGraph(const Program &program) {
  llvm::SetVector<const ParserState *> inOrderOfMention;
  for (const ParserState *state : statesByName(program)) {
    inOrderOfMention.insert(state);
    for (const SelectCase &selectCase : state->cases)
      if (selectCase.transition.state)
        inOrderOfMention.insert(selectCase.transition.state);
  }
  llvm::DenseMap<const ParserState *, llvm::SmallVector<Node *>> chains;
  for (const ParserState *state : inOrderOfMention)
    chains[state] = nodesOf(*state);
  for (const ParserState *state : inOrderOfMention) {
    llvm::ArrayRef<Node *> chain = chains[state];
    for (auto [from, to] : llvm::zip(chain, chain.drop_front()))
      from->successors.push_back(to);
    for (const SelectCase &selectCase : state->cases)
      if (selectCase.transition.state)
        chain.back()->successors.push_back(chains[selectCase.transition.state].front());
  }
  root.successors.push_back(chains[program.start].front());
  for (const ParserState *state : entryStates(program))
    root.successors.push_back(chains[state].front());
}

llvm::SmallVector<Node *> HeaderGraph::nodesOf(const ParserState &state) {
  llvm::SmallVector<Node *> chain;
  for (const ParserStatement &statement : state.statements)
    if (statement.isExtract())
      chain.push_back(nodeFor(*statement.target->header.instance, statement.target->header));
  if (chain.empty())
    chain.push_back(nodeFor(state, {}));
  return chain;
}

Node *HeaderGraph::nodeFor(const Declaration &owner, HeaderRef header) {
  int part = header.part == HeaderRef::Part::Element ? static_cast<int>(header.index) : -1;
  Node *&node = nodesByKey[{&owner, part}];
  if (!node)
    node = &nodes.emplace_back(Node{header, {}});
  return node;
}

/// `@pragma header_ordering a b c` sorts the named headers among the places that they hold.
void applyOrdering(const Pragma &pragma, std::vector<HeaderRef> &order) {
  llvm::StringMap<size_t> ranks;
  for (const frontend::Token &token : pragma.arguments)
    ranks.try_emplace(token.text(), ranks.size());
  auto isNamed = [&](const HeaderRef &header) {
    return ranks.contains(header.instance->name.text);
  };
  auto named = llvm::to_vector(llvm::make_filter_range(order, isNamed));
  llvm::sort(named, [&](const HeaderRef &a, const HeaderRef &b) {
    return std::pair(ranks.at(a.instance->name.text), a.index) <
           std::pair(ranks.at(b.instance->name.text), b.index);
  });
  const HeaderRef *next = named.begin();
  for (HeaderRef &header : order)
    if (isNamed(header))
      header = *next++;
}

} // namespace

std::vector<const ParserState *> entryStates(const Program &program) {
  std::vector<const ParserState *> states = statesByName(program);
  llvm::erase_if(states,
                 [](const ParserState *state) { return !state->findPragma("packet_entry"); });
  return states;
}

std::vector<HeaderRef> deparseOrder(const Program &program) {
  HeaderGraph graph(program);
  std::vector<const Node *> sorted;
  for (auto scc = llvm::scc_begin<const Node *>(&graph.root); !scc.isAtEnd(); ++scc)
    llvm::append_range(sorted, *scc);

  std::vector<HeaderRef> order;
  llvm::DenseSet<std::pair<const Instance *, unsigned>> seen;
  auto add = [&](HeaderRef header) {
    if (seen.insert({header.instance, header.index}).second)
      order.push_back(header);
  };
  for (const Node *node : llvm::reverse(sorted)) {
    const HeaderRef &header = node->header;
    if (header.part == HeaderRef::Part::Next)
      for (unsigned i = 0; i < header.instance->stackSize; ++i)
        add(header.element(i));
    else if (header.instance)
      add(header);
  }
  for (const ParserState &state : program.states)
    if (const Pragma *pragma = state.findPragma("header_ordering"))
      applyOrdering(*pragma, order);
  return order;
}

} // namespace braid::p4_14
