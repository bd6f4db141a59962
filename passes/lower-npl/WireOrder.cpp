//===- WireOrder.cpp - The order of parsed headers on the wire ------------===//
//
// NPL asks that headers be declared in this order, but real programs do not
// always do so, and a packet must leave in the order in which it came. So the
// parser decides, and the declarations only break ties.
//
//===----------------------------------------------------------------------===//

#include "passes/lower-npl/Headers.h"

#include <queue>

using namespace mlir;

namespace braid::npl {
namespace {

/// Its vertices are the headers, in declared order, and then the nodes and the ends of branches.
class FlowGraph {
public:
  FlowGraph(ModuleOp module, const Places &places) : places(places) {
    for (PacketOp packet : module.getOps<PacketOp>())
      llvm::append_range(headers, places.headersIn(symbolOf(packet)));
    for (SymbolRefAttr header : headers)
      vertexOf[header] = addVertex(nullptr);
    module.walk([&](ParseBeginOp begin) { reach(begin.getTargetAttr()); });
    while (!unvisited.empty()) {
      NodeOp node = unvisited.pop_back_val();
      follow(bodyOf(node), vertexOf.lookup(symbolOf(node)));
    }
  }

  FailureOr<SmallVector<SymbolRefAttr>> sort();

private:
  struct Vertex {
    /// Null for a header that is never extracted.
    Operation *op;
    SmallVector<unsigned, 2> successors;
    unsigned waitingFor = 0;
    /// Some predecessor that could not be sorted.
    unsigned blockedBy = 0;
  };

  unsigned addVertex(Operation *op) {
    vertices.push_back({op});
    return vertices.size() - 1;
  }
  void addEdge(unsigned from, unsigned to) {
    vertices[from].successors.push_back(to);
    ++vertices[to].waitingFor;
  }
  unsigned reach(FlatSymbolRefAttr name) {
    auto [entry, isNew] = vertexOf.try_emplace(name);
    if (isNew)
      entry->second = addVertex(unvisited.emplace_back(places.find<NodeOp>(name)));
    return entry->second;
  }
  /// Yields the vertex at the end of the block, unless it always jumps.
  std::optional<unsigned> follow(Block &block, unsigned at);
  void reportCycle(unsigned blocked);

  const Places &places;
  SmallVector<SymbolRefAttr> headers;
  std::vector<Vertex> vertices;
  DenseMap<Attribute, unsigned> vertexOf;
  SmallVector<NodeOp> unvisited;
};

std::optional<unsigned> FlowGraph::follow(Block &block, unsigned at) {
  for (Operation &op : block) {
    if (isa<NextNodeOp, ParseBreakOp>(op)) {
      addEdge(at, reach(op.getAttrOfType<FlatSymbolRefAttr>("target")));
      return std::nullopt;
    }
    if (auto extract = dyn_cast<ExtractOp>(op)) {
      unsigned header = vertexOf.lookup(extract.getHeader());
      vertices[header].op = extract;
      addEdge(std::exchange(at, header), header);
    } else if (op.getNumRegions() != 0) {
      unsigned join = addVertex(&op);
      addEdge(at, join);
      for (Region &region : op.getRegions())
        if (std::optional<unsigned> end = region.empty() ? at : follow(region.front(), at))
          addEdge(*end, join);
      at = join;
    }
  }
  return at;
}

void FlowGraph::reportCycle(unsigned blocked) {
  for (auto [index, vertex] : llvm::enumerate(vertices))
    if (vertex.waitingFor != 0)
      for (unsigned successor : vertex.successors)
        vertices[successor].blockedBy = index;
  for (size_t step = 0; step < vertices.size(); ++step)
    blocked = vertices[blocked].blockedBy;
  unsigned least = blocked;
  for (unsigned each = vertices[blocked].blockedBy; each != blocked;
       each = vertices[each].blockedBy)
    least = std::min(least, each);
  InFlightDiagnostic error = emitError(vertices[least].op->getLoc());
  if (least < headers.size())
    error << "`" << spell(headers[least])
          << "` may be extracted twice, or both before and after another header";
  else
    error << "the parser loops here";
  error << "; the editor needs each header to have one place in the packet";
}

FailureOr<SmallVector<SymbolRefAttr>> FlowGraph::sort() {
  // A header waits until nothing else is ready, since that may uncover an earlier header.
  std::priority_queue<int64_t> ready;
  auto push = [&](int64_t vertex) {
    ready.push(vertex < int64_t(headers.size()) ? -vertex : vertex);
  };
  for (auto [index, vertex] : llvm::enumerate(vertices))
    if (vertex.op && vertex.waitingFor == 0)
      push(index);
  SmallVector<SymbolRefAttr> order;
  while (!ready.empty()) {
    size_t next = std::abs(ready.top());
    ready.pop();
    if (next < headers.size())
      order.push_back(headers[next]);
    for (unsigned successor : vertices[next].successors)
      if (--vertices[successor].waitingFor == 0)
        push(successor);
  }
  auto blocked = llvm::find_if(vertices, [](const Vertex &vertex) { return vertex.waitingFor; });
  if (blocked == vertices.end())
    return order;
  reportCycle(blocked - vertices.begin());
  return failure();
}

} // namespace

FailureOr<SmallVector<SymbolRefAttr>> findWireOrder(ModuleOp module, const Places &places) {
  return FlowGraph(module, places).sort();
}

} // namespace braid::npl
