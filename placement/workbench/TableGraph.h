//===- TableGraph.h - Tables and dependencies, on no particular chip ------===//
//
// This is the form in which the literature gives its instances. A target turns one into a problem.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "placement/Placement.h"
#include "proto/chip.pb.h"

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace braid::placement {

struct TableGraph {
  enum class Match { Exact, Ternary, Lpm, Gateway, None, Unknown };

  struct Table {
    std::string name;
    std::string pipeline;
    Match match = Match::Exact;
    uint32_t keyBits = 0;
    uint32_t entries = 0;
    uint32_t actionDataBits = 0;
    /// The fields that its largest action writes.
    uint32_t actionFields = 1;
  };

  std::string name;
  /// The published model that it is meant for.
  std::string model;
  /// If not 0, replaces the number of stages in that model.
  uint32_t stages = 0;
  std::vector<Table> tables;
  std::vector<Problem::Dependency> dependencies;
};

std::string toJson(const TableGraph &graph);

enum class PublishedModel { JoseRmt, DrmtRmt };
using Target = std::variant<PublishedModel, v1::Chip>;

/// Reads `jose-rmt` or `drmt-rmt`.
std::optional<PublishedModel> parsePublishedModel(llvm::StringRef name);

/// Without a target, this uses the graph's own model.
llvm::Expected<Problem> makeProblem(const TableGraph &graph, const Target *target = nullptr);

/// What a problem file holds.
using Instance = std::variant<Problem, TableGraph>;

/// Reads a table graph, or a problem as JSON or binary protobuf.
llvm::Expected<Instance> readInstance(llvm::StringRef path);

/// A problem is bound to its chip already, so it refuses a target of another name.
llvm::Expected<Problem> makeProblem(const Instance &instance, const Target *target);

} // namespace braid::placement
