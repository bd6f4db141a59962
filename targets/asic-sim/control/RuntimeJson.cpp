//===- RuntimeJson.cpp - Entries in the P4 tutorials' runtime JSON --------===//

#include "targets/asic-sim/control/RuntimeJson.h"

#include "support/Json.h"
#include "targets/asic-sim/control/Names.h"
#include "targets/asic-sim/control/Values.h"

using llvm::StringRef;

namespace braid::sim {
namespace {

constexpr bool required = true;

class RuntimeReader {
public:
  RuntimeReader(Simulator &simulator, StringRef text, StringRef name)
      : simulator(simulator), names(simulator.state().info()), json(text, name) {}

  llvm::Error run() {
    JsonValue entries, groups, sessions;
    // The rest names the target and its files, for the tutorials' own scripts.
    json.read(json.root(),
              {{"table_entries", &entries},
               {"multicast_group_entries", &groups},
               {"clone_session_entries", &sessions}},
              JsonFile::Others::Ignore);
    json.forEach(entries, [&](JsonValue entry) { addEntry(entry); });
    json.forEach(groups, [&](JsonValue group) { addGroup(group); });
    json.forEach(sessions, [&](JsonValue session) { addSession(session); });
    return json.takeError();
  }

private:
  /// 0 if it is absent.
  uint32_t readNumber(JsonValue value) {
    return value ? json.check(value, parseValue(json.scalar(value), 32)).getZExtValue() : 0;
  }

  /// One value, or a pair: with a prefix length, a mask or the end of a range.
  KeyMatch readMatch(JsonValue value, const v1::Table::Key &key) {
    llvm::SmallVector<JsonValue, 4> parts = {value};
    if (value.isArray())
      parts = json.elements(value);
    if (parts.size() == 1)
      return json.check(value, parseMatch(json.scalar(parts[0]), key));
    if (parts.size() != 2 || key.kind() == v1::Table::EXACT) {
      json.fail(value, "key `" + key.name() + "` takes " +
                           (key.kind() == v1::Table::EXACT ? "one value" : "one or two values"));
      return KeyMatch();
    }
    auto *parse = key.kind() == v1::Table::LPM     ? parsePrefix
                  : key.kind() == v1::Table::RANGE ? parseRange
                                                   : parseMasked;
    return json.check(value, parse(json.scalar(parts[0]), json.scalar(parts[1]), key.bits()));
  }

  void readMatches(const v1::Table &table, JsonValue object, JsonValue match, TableEntry &entry) {
    auto keys = llvm::to_vector(llvm::make_pointer_range(matchedKeys(table)));
    for (const v1::Table::Key *key : keys)
      entry.matches.push_back(omittedMatch(*key));
    llvm::SmallVector<bool> isGiven(keys.size());
    json.forEachMember(match, [&](JsonValue name, JsonValue value) {
      uint32_t index = json.check(name, names.findKey(table, json.scalar(name)));
      if (json.ok() && std::exchange(isGiven[index], true))
        json.fail(name, "key `" + keys[index]->name() + "` is given twice");
      if (json.ok())
        entry.matches[index] = readMatch(value, *keys[index]);
    });
    for (auto [key, given] : llvm::zip_equal(keys, isGiven))
      if (!given && key->kind() == v1::Table::EXACT)
        json.fail(object, "the entry needs a value for the exact key `" + key->name() + "`");
  }

  EntryAction readCall(const v1::Table &table, JsonValue action, JsonValue parameters) {
    uint32_t index = json.check(action, names.findAction(table, json.scalar(action)));
    if (!json.ok())
      return {};
    CallBuilder call(table, index);
    json.forEachMember(parameters, [&](JsonValue name, JsonValue value) {
      // The tutorials' scripts also take a list of one value.
      if (auto list = json.elements(value.isArray() ? value : JsonValue()); list.size() == 1)
        value = list.front();
      json.check(name, call.set(json.scalar(name), json.scalar(value)));
    });
    return json.check(action, call.finish());
  }

  void addEntry(JsonValue object) {
    JsonValue tableName, match, action, parameters, priority, isDefault;
    json.read(object,
              {{"table", &tableName, required},
               {"match", &match},
               {"action_name", &action, required},
               {"action_params", &parameters},
               {"priority", &priority},
               {"default_action", &isDefault}},
              JsonFile::Others::Ignore);
    uint32_t index = json.check(tableName, names.tables.find(json.scalar(tableName)));
    if (!json.ok())
      return;
    MatchTable &table = simulator.state().table(index);
    TableEntry entry{.priority = readNumber(priority),
                     .action = readCall(table.info, action, parameters)};
    bool setsDefault = readNumber(isDefault) != 0;
    if (!setsDefault)
      readMatches(table.info, object, match, entry);
    if (json.ok())
      json.check(object,
                 setsDefault ? table.setDefault(entry.action) : table.add(entry).takeError());
  }

  std::vector<Replica> readReplicas(JsonValue list) {
    std::vector<Replica> replicas;
    json.forEach(list, [&](JsonValue replica) {
      JsonValue port, instance;
      json.read(replica, {{"egress_port", &port, required}, {"instance", &instance}});
      replicas.push_back({readNumber(port), readNumber(instance)});
    });
    return replicas;
  }

  void addGroup(JsonValue object) {
    JsonValue id, list;
    json.read(object, {{"multicast_group_id", &id, required}, {"replicas", &list, required}});
    uint32_t group = readNumber(id);
    std::vector<Replica> replicas = readReplicas(list);
    if (json.ok())
      json.check(id, simulator.traffic().multicast.createGroup(group, replicas));
  }

  void addSession(JsonValue object) {
    JsonValue id, list, length, queue;
    json.read(object, {{"clone_session_id", &id, required},
                       {"replicas", &list, required},
                       {"packet_length_bytes", &length},
                       {"class_of_service", &queue}});
    uint32_t number = readNumber(id);
    MirrorSession session{.replicas = readReplicas(list),
                          .queue = readNumber(queue),
                          .truncateBytes = readNumber(length)};
    if (json.ok())
      simulator.traffic().sessions[number] = std::move(session);
  }

  Simulator &simulator;
  Names names;
  JsonFile json;
};

} // namespace

llvm::Error loadRuntimeJson(Simulator &simulator, StringRef text, StringRef name) {
  return RuntimeReader(simulator, text, name).run();
}

} // namespace braid::sim
