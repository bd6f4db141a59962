//===- TableGraph.cpp - Read and write table graphs -----------------------===//

#include "placement/workbench/TableGraph.h"

#include "placement/Formats.h"
#include "support/Diagnostic.h"
#include "support/TextFile.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/JSON.h"

using llvm::Error;
using llvm::Expected;
using llvm::StringRef;
namespace json = llvm::json;

namespace braid::placement {
namespace {

constexpr llvm::StringLiteral matchNames[] = {"exact",   "ternary", "lpm",
                                              "gateway", "none",    "unknown"};
/// In the order of `Problem::Dependency::Kind`, from 1.
constexpr llvm::StringLiteral kindNames[] = {"match", "action", "successor", "reverse_match"};

constexpr uint32_t maxBits = 1U << 20;
constexpr uint32_t unstatedEntries = 1024;

/// Reads the members of one object. Any others are ignored, since published files also carry their
/// results.
class Fields {
public:
  Fields(JsonFile &file, JsonValue object) : file(file), object(object) {}

  std::string text(StringRef key, bool isRequired = true) {
    JsonValue value = find(key, isRequired);
    return value || isRequired ? readString(file, value, key).str() : "";
  }

  /// `null` stands for a figure that the source does not give.
  uint32_t number(StringRef key, uint32_t unstated, uint32_t most, bool isRequired = false) {
    JsonValue value = find(key, isRequired);
    return value ? readWholeNumber(file, value, key, most) : unstated;
  }

  unsigned choice(StringRef key, llvm::ArrayRef<llvm::StringLiteral> names) {
    const auto *found = llvm::find(names, StringRef(text(key)).lower());
    if (found != names.end())
      return found - names.begin();
    file.fail(find(key, true), "`" + key + "` must be one of `" + llvm::join(names, "`, `") + "`");
    return 0;
  }

  void forEach(StringRef key, llvm::function_ref<void(Fields)> visit) {
    file.forEach(find(key, true), [&](JsonValue element) { visit(Fields(file, element)); });
  }

private:
  JsonValue find(StringRef key, bool isRequired) {
    JsonValue value = file.member(object, key);
    if (isRequired && value.text.empty())
      file.fail(object, "expected a member `" + key + "`");
    return value;
  }

  JsonFile &file;
  JsonValue object;
};

TableGraph readTableGraph(JsonFile &file) {
  Fields top(file, file.root());
  TableGraph graph{top.text("name", false), top.text("model"), top.number("stages", 0, UINT32_MAX)};
  top.forEach("tables", [&](Fields fields) {
    TableGraph::Table &table = graph.tables.emplace_back();
    table.name = fields.text("name");
    table.pipeline = fields.text("pipeline", false);
    table.match = static_cast<TableGraph::Match>(fields.choice("match", matchNames));
    table.keyBits = fields.number("key_bits", 0, maxBits, table.match != TableGraph::Match::None);
    table.entries = fields.number("entries", unstatedEntries, UINT32_MAX,
                                  table.keyBits > 0 && graph.model != "drmt-rmt");
    table.actionDataBits = fields.number("action_data_bits", 0, maxBits);
    table.actionFields = fields.number("action_fields", 1, UINT32_MAX);
  });
  top.forEach("dependencies", [&](Fields fields) {
    Problem::Dependency &dependency = graph.dependencies.emplace_back();
    dependency.set_from(fields.text("from"));
    dependency.set_to(fields.text("to"));
    dependency.set_kind(
        static_cast<Problem::Dependency::Kind>(1 + fields.choice("kind", kindNames)));
    dependency.set_cause(fields.text("cause", false));
  });
  return graph;
}

} // namespace

std::string toJson(const TableGraph &graph) {
  // One table or dependency to a line.
  std::string text;
  llvm::raw_string_ostream out(text);
  out << "{\n  \"name\": " << json::Value(graph.name)
      << ",\n  \"model\": " << json::Value(graph.model);
  if (graph.stages)
    out << ",\n  \"stages\": " << graph.stages;
  out << ",\n  \"tables\": [";
  llvm::ListSeparator betweenTables(",");
  for (const TableGraph::Table &table : graph.tables) {
    out << betweenTables << "\n    {\"name\": " << json::Value(table.name);
    if (!table.pipeline.empty())
      out << ", \"pipeline\": " << json::Value(table.pipeline);
    out << ", \"match\": \"" << matchNames[static_cast<int>(table.match)]
        << "\", \"key_bits\": " << table.keyBits << ", \"entries\": " << table.entries
        << ", \"action_data_bits\": " << table.actionDataBits
        << ", \"action_fields\": " << table.actionFields << "}";
  }
  out << "\n  ],\n  \"dependencies\": [";
  llvm::ListSeparator betweenDependencies(",");
  for (const Problem::Dependency &dependency : graph.dependencies) {
    out << betweenDependencies << "\n    {\"from\": " << json::Value(dependency.from())
        << ", \"to\": " << json::Value(dependency.to()) << ", \"kind\": \""
        << kindNames[dependency.kind() - 1] << '"';
    if (!dependency.cause().empty())
      out << ", \"cause\": " << json::Value(dependency.cause());
    out << "}";
  }
  out << "\n  ]\n}\n";
  return text;
}

Expected<Instance> readInstance(StringRef path) {
  Expected<std::string> bytes = isBinaryPath(path) ? readBinaryFile(path) : readTextFile(path);
  if (!bytes)
    return bytes.takeError();
  Instance instance;
  if (isBinaryPath(path)) {
    if (Error error = parseBinaryMessage(*bytes, path, std::get<Problem>(instance)))
      return error;
    return instance;
  }
  JsonFile file = openJson(*bytes, path == "-" ? "<stdin>" : path);
  if (file.member(file.root(), "chip"))
    readJsonMessage(file, file.root(), std::get<Problem>(instance));
  else if (file.member(file.root(), "model"))
    instance = readTableGraph(file);
  else
    file.fail(file.root(),
              "expected a problem, which has a `chip`, or a table graph, which has a `model`");
  if (Error error = file.takeError())
    return error;
  return instance;
}

} // namespace braid::placement
