//===- Generator.h - Seeded table graphs ----------------------------------===//

#pragma once

#include "placement/workbench/TableGraph.h"

#include <cstdint>

namespace braid::placement {

/// How the tables depend on each other.
enum class GraphShape {
  /// On about one and a half of the twelve tables before them.
  Mixed,
  /// On the last few, in long chains.
  Deep,
  /// Seldom, which leaves a packing problem.
  Wide,
  /// On the layer before, in layers of about the square root of their number.
  Layered,
};

struct GeneratorOptions {
  uint64_t seed = 0;
  unsigned tables = 16;
  GraphShape shape = GraphShape::Mixed;
  /// Of an exact table; others have up to a quarter of this.
  uint32_t maxEntries = 128'000;
  /// 1, or 2 for ingress and egress.
  unsigned pipelines = 1;
  PublishedModel model = PublishedModel::JoseRmt;
  /// 0 keeps the model's stages, or takes a quarter more than `ffl` needs if those are too few.
  uint32_t stages = 0;
};

/// The same options give the same graph.
TableGraph generate(const GeneratorOptions &options);

} // namespace braid::placement
