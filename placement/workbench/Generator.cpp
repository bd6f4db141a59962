//===- Generator.cpp - Seeded table graphs --------------------------------===//
//
// Widths and sizes are drawn from the ranges that the published switch programs have.
//
//===----------------------------------------------------------------------===//

#include "placement/workbench/Generator.h"

#include "placement/Model.h"
#include "placement/Random.h"

#include "llvm/ADT/SmallSet.h"
#include "llvm/Support/FormatVariadic.h"

#include <algorithm>
#include <cmath>

namespace braid::placement {
namespace {

using Match = TableGraph::Match;

uint32_t pick(Random &random, llvm::ArrayRef<uint32_t> values) {
  return values[random.below(values.size())];
}

TableGraph::Table makeTable(Random &random, uint32_t maxEntries) {
  TableGraph::Table table;
  unsigned percent = random.below(100);
  if (percent < 10)
    return {.match = Match::Gateway, .keyBits = pick(random, {8, 16, 32}), .entries = 4};
  table.match = percent < 60 ? Match::Exact : percent < 85 ? Match::Ternary : Match::Lpm;
  table.keyBits = pick(random, {12, 16, 32, 44, 48, 54, 64, 80, 92, 128, 146, 160, 200});
  table.actionDataBits = pick(random, {0, 0, 8, 16, 16, 24, 32, 48, 64, 112, 200});
  table.actionFields = pick(random, {1, 1, 2, 2, 3, 4, 5, 6, 8, 11, 14, 18});
  uint32_t most = table.match == Match::Exact ? maxEntries : maxEntries / 4;
  most >>= pick(random, {0, 0, 0, 1, 1, 2, 3, 5, 8});
  table.entries = std::max(1U, random.between(most / 2, most));
  return table;
}

struct Reach {
  /// The tables from `low` up to, but not including, `high` may be predecessors.
  unsigned low, high;
  unsigned count;
};

Reach reachOf(Random &random, GraphShape shape, unsigned index, unsigned tables) {
  auto recent = [&](unsigned window, uint32_t count) {
    return Reach{index - std::min(index, window), index, count};
  };
  switch (shape) {
  case GraphShape::Mixed:
    return recent(12, pick(random, {0, 1, 1, 2, 2, 3}));
  case GraphShape::Deep:
    return recent(3, pick(random, {1, 1, 2}));
  case GraphShape::Wide:
    return recent(index, pick(random, {0, 0, 1}));
  case GraphShape::Layered:
    break;
  }
  auto width = static_cast<unsigned>(std::ceil(std::sqrt(tables)));
  unsigned layerStart = index / width * width;
  return {layerStart - std::min(layerStart, width), layerStart, pick(random, {1, 2, 2, 3})};
}

void addPipeline(TableGraph &graph, Random &random, const GeneratorOptions &options,
                 const char *pipeline, unsigned tables) {
  size_t start = graph.tables.size();
  for (unsigned index = 0; index < tables; ++index) {
    TableGraph::Table table = makeTable(random, options.maxEntries);
    table.name = "t" + std::to_string(start + index);
    table.pipeline = pipeline;
    Reach reach = reachOf(random, options.shape, index, tables);
    llvm::SmallSet<unsigned, 4> sources;
    for (unsigned edge = 0; edge < reach.count && reach.low < reach.high; ++edge) {
      unsigned source = random.between(reach.low, reach.high - 1);
      if (!sources.insert(source).second)
        continue;
      using Dependency = Problem::Dependency;
      const TableGraph::Table &from = graph.tables[start + source];
      auto kind = static_cast<Dependency::Kind>(
          pick(random, {Dependency::MATCH, Dependency::MATCH, Dependency::MATCH, Dependency::ACTION,
                        Dependency::ACTION, Dependency::SUCCESSOR, Dependency::SUCCESSOR,
                        Dependency::REVERSE_MATCH}));
      Dependency &dependency = graph.dependencies.emplace_back();
      dependency.set_from(from.name);
      dependency.set_to(table.name);
      // A gateway writes nothing.
      dependency.set_kind(from.match == Match::Gateway ? Dependency::SUCCESSOR : kind);
    }
    graph.tables.push_back(std::move(table));
  }
}

/// 0 if the model's own stages will do.
uint32_t roomyStages(const TableGraph &graph) {
  Problem problem = llvm::cantFail(makeProblem(graph));
  uint32_t usual = problem.chip().stages();
  problem.mutable_chip()->set_stages(maxStages);
  uint32_t needed = llvm::cantFail(solve(problem, {.placer = "ffl"})).solution().stages();
  return needed <= usual ? 0 : std::min(needed + needed / 4, maxStages);
}

} // namespace

TableGraph generate(const GeneratorOptions &options) {
  constexpr const char *shapeNames[] = {"mixed", "deep", "wide", "layered"};
  TableGraph graph;
  graph.name = llvm::formatv("{0}-{1}-{2}", shapeNames[static_cast<int>(options.shape)],
                             options.tables, options.seed);
  graph.model = options.model == PublishedModel::JoseRmt ? "jose-rmt" : "drmt-rmt";
  Random random(options.seed * std::size(shapeNames) + static_cast<int>(options.shape));
  if (options.pipelines == 1) {
    addPipeline(graph, random, options, "", options.tables);
  } else {
    addPipeline(graph, random, options, "ingress", options.tables - options.tables / 3);
    addPipeline(graph, random, options, "egress", options.tables / 3);
  }
  graph.stages = options.stages ? options.stages : roomyStages(graph);
  return graph;
}

} // namespace braid::placement
