//===- JsonLines.cpp - What leaves a switch, one JSON object a line -------===//

#include "targets/asic-sim/files/JsonLines.h"

#include "support/Utf8.h"
#include "targets/asic-sim/control/Values.h"

#include "llvm/Support/JSON.h"

using llvm::StringRef;

namespace braid::sim {

static llvm::json::Value asJson(StringRef text) { return asUtf8(text); }

void PacketLog::write(const Departure &packet, StringRef node) {
  digits.clear();
  llvm::toHex(packet.bytes, /*LowerCase=*/true, digits);
  out << '{';
  if (!node.empty())
    out << R"("node": )" << asJson(node) << ", ";
  out << R"("port": )" << packet.port << R"(, "data": ")" << digits << R"(", "cycle_in": )"
      << packet.cycleIn << R"(, "cycle_out": )" << packet.cycleOut << "}\n";
}

void EventLog::begin(StringRef event, Cycle cycle) {
  out << R"({"event": ")" << event << R"(", "cycle": )" << cycle;
  if (!switchName.empty())
    out << R"(, "switch": )" << asJson(switchName);
}

void EventLog::digested(const v1::Digest &digest, llvm::ArrayRef<llvm::APInt> fields, Cycle cycle) {
  begin("digest", cycle);
  out << R"(, "name": )" << asJson(digest.name()) << R"(, "fields": {)";
  llvm::ListSeparator comma;
  for (auto [field, value] : llvm::zip(digest.fields(), fields))
    out << comma << asJson(field.name()) << R"(: ")" << formatValue(value) << '"';
  out << "}}\n";
}

void EventLog::wentIdle(const MatchTable &table, uint32_t handle, Cycle cycle) {
  begin("idle", cycle);
  out << R"(, "table": )" << asJson(table.info.name()) << R"(, "handle": )" << handle
      << R"(, "match": {)";
  TableEntry entry = table.entry(handle);
  llvm::ListSeparator comma;
  for (auto [key, match] : llvm::zip(matchedKeys(table.info), entry.matches))
    out << comma << asJson(key.name()) << R"(: ")" << formatMatch(match, key) << '"';
  out << "}}\n";
}

void EventLog::logged(StringRef text, Cycle cycle) {
  begin("log", cycle);
  out << R"(, "text": )" << asJson(text) << "}\n";
}

} // namespace braid::sim
