//===- GraphFormats.cpp - The table dependency graph as a file ------------===//

#include "passes/place/GraphFormats.h"

#include "passes/analysis/DependencyGraph.h"
#include "support/Utf8.h"

#include "llvm/Support/JSON.h"

using namespace mlir;

namespace braid::pipe {
namespace {

constexpr int graphFormatVersion = 1;

StringRef nameOf(const DependencyGraph &graph, unsigned unit) {
  return UnitInterface(graph.units()[unit]).getUnitName();
}

void printUnits(const DependencyGraph &graph, llvm::json::OStream &json) {
  for (auto [number, stage] : llvm::enumerate(graph.earliestStages())) {
    Operation *unit = graph.units()[number];
    json.object([&] {
      json.attribute("name", asUtf8(nameOf(graph, number)));
      json.attribute("kind", unit->getName().stripDialect());
      json.attribute("earliest_stage", stage);
      if (auto place = unit->getLoc()->findInstanceOf<FileLineColRange>()) {
        json.attribute("file", asUtf8(place.getFilename()));
        json.attribute("line", place.getStartLine());
      }
    });
  }
}

void printEdges(const DependencyGraph &graph, llvm::json::OStream &json) {
  for (const DependencyGraph::Edge &edge : graph.edges)
    json.object([&] {
      json.attribute("from", asUtf8(nameOf(graph, edge.from)));
      json.attribute("to", asUtf8(nameOf(graph, edge.to)));
      json.attribute("kind", stringifyDependencyKind(edge.kind));
      if (edge.cause)
        json.attribute("field", asUtf8(edge.cause));
      if (edge.sharer)
        json.attribute("shares_container_with", asUtf8(edge.sharer));
    });
}

void printGroups(const DependencyGraph &graph, llvm::json::OStream &json) {
  for (const DependencyGraph::Group &group : graph.groups)
    json.object([&] {
      json.attribute("state", asUtf8(group.object));
      json.attributeArray("units", [&] {
        for (unsigned unit : group.units)
          json.value(asUtf8(nameOf(graph, unit)));
      });
    });
}

/// A Graphviz string. In a label, `&` would start an entity.
std::string quoted(StringRef name) {
  std::string result = "\"";
  for (char c : asUtf8(name)) {
    if (c == '"' || c == '\\')
      result += '\\';
    if (c == '&')
      result += "&amp;";
    else
      result += c == '\n' || c == '\r' || c == '\0' ? ' ' : c;
  }
  return result + '"';
}

} // namespace

void printGraphAsJson(ProgramOp program, const v1::Chip &chip, raw_ostream &out) {
  llvm::json::OStream json(out, 2);
  json.object([&] {
    json.attribute("format_version", graphFormatVersion);
    json.attribute("program", asUtf8(program.getProgramName()));
    for (Side side : bothSides) {
      DependencyGraph graph(program.getControl(side), chip.shared_state());
      json.attributeObject(stringifySide(side), [&] {
        json.attributeArray("units", [&] { printUnits(graph, json); });
        json.attributeArray("edges", [&] { printEdges(graph, json); });
        json.attributeArray("groups", [&] { printGroups(graph, json); });
      });
    }
  });
  out << '\n';
}

void printGraphAsDot(ProgramOp program, const v1::Chip &chip, raw_ostream &out) {
  constexpr const char *styles[] = {"color=firebrick", "color=royalblue", "color=gray40",
                                    "color=darkgreen, style=dashed"};
  out << "digraph " << quoted(program.getProgramName()) << " {\n";
  for (Side side : bothSides) {
    DependencyGraph graph(program.getControl(side), chip.shared_state());
    StringRef prefix = stringifySide(side);
    out << "  subgraph cluster_" << prefix << " {\n    label=" << prefix << ";\n";
    for (auto [number, unit] : llvm::enumerate(graph.units()))
      out << "    " << prefix << number << " [label=" << quoted(nameOf(graph, number)) << ", shape="
          << (isa<MatchOp>(unit)     ? "box"
              : isa<GatewayOp>(unit) ? "diamond"
                                     : "ellipse")
          << "];\n";
    for (const DependencyGraph::Edge &edge : graph.edges)
      out << "    " << prefix << edge.from << " -> " << prefix << edge.to << " [label="
          << quoted(stringifyDependencyKind(edge.kind).str() + (edge.cause ? ": " : "") +
                    edge.describeCause())
          << ", " << styles[size_t(edge.kind)] << "];\n";
    out << "  }\n";
  }
  out << "}\n";
}

} // namespace braid::pipe
