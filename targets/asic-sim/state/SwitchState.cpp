//===- SwitchState.cpp - All that software and packets both touch ---------===//

#include "targets/asic-sim/state/SwitchState.h"

#include "targets/asic-sim/state/Failure.h"
#include "targets/asic-sim/state/Hashes.h"

#include "llvm/ADT/STLExtras.h"

#include <algorithm>
#include <tuple>

using llvm::Error;
using llvm::Twine;

namespace braid::sim {
namespace {

/// Remembers the first fault, so that the checks read as a list.
class Validator {
public:
  explicit Validator(const v1::ControlPlane &plane) : plane(plane) {}

  Error run() {
    for (const v1::Table &table : plane.tables())
      checkTable(table);
    for (const v1::ActionProfile &profile : plane.profiles()) {
      enter("profile", profile.name());
      require(hashFunction(profile.algorithm()), "its hash algorithm is unknown");
    }
    for (const v1::Counter &counter : plane.counters())
      checkCells("counter", counter);
    for (const v1::Meter &meter : plane.meters())
      checkCells("meter", meter);
    for (const v1::Register &cells : plane.registers())
      checkRegister(cells);
    for (const v1::ValueSet &set : plane.value_sets()) {
      enter("value set", set.name());
      checkWidth(set.bits());
    }
    for (const v1::Digest &digest : plane.digests()) {
      enter("digest", digest.name());
      for (const v1::NamedBits &field : digest.fields())
        checkWidth(field.bits());
    }
    return fault.empty() ? Error::success() : failure(fault);
  }

private:
  void enter(llvm::StringRef newKind, llvm::StringRef newName) {
    kind = newKind;
    name = newName;
  }

  bool require(bool holds, const Twine &otherwise) {
    if (!holds && fault.empty())
      fault = (kind + " `" + name + "`: " + otherwise).str();
    return holds;
  }

  void checkWidth(uint64_t bits) {
    require(bits <= maxValueBits,
            "a value has " + Twine(bits) + " bits, and the limit is " + Twine(maxValueBits));
  }

  void checkValue(const std::string &bytes, uint32_t bits) {
    require(bytes.size() == (uint64_t{bits} + 7) / 8,
            "a value of " + Twine(bits) + " bits is stored in " + Twine(bytes.size()) + " bytes");
  }

  void checkCall(const v1::Table &table, const v1::Table::Call &call) {
    if (!require(call.action() < static_cast<uint32_t>(table.actions_size()),
                 "it has no action " + Twine(call.action())))
      return;
    const v1::Table::Action &action = table.actions(static_cast<int>(call.action()));
    require(call.arguments_size() == action.parameters_size(),
            "a call of `" + action.name() + "` has the wrong number of arguments");
    for (auto [argument, parameter] : llvm::zip(call.arguments(), action.parameters()))
      checkValue(argument, parameter.bits());
  }

  void checkTable(const v1::Table &table) {
    enter("table", table.name());
    // The size is the entry index of a miss, which has 32 bits.
    require(table.size() < maxObjectSize, "its size is past the limit of 4294967295");
    require(!table.has_profile() || table.profile() < static_cast<uint32_t>(plane.profiles_size()),
            "its profile does not exist");
    llvm::SmallVector<uint32_t> matchedBits;
    for (const v1::Table::Key &key : table.keys()) {
      checkWidth(key.bits());
      require(v1::Table::MatchKind_IsValid(key.kind()), "a match kind is unknown");
      require(!table.indexed() || key.kind() == v1::Table::EXACT,
              "it is indexed, so its keys must be exact");
      if (!key.mask().empty())
        checkValue(key.mask(), key.bits());
      if (key.kind() != v1::Table::SELECTOR)
        matchedBits.push_back(key.bits());
    }
    for (const v1::Table::Action &action : table.actions())
      for (const v1::NamedBits &parameter : action.parameters())
        checkWidth(parameter.bits());
    checkCall(table, table.default_call());
    if (table.has_empty_group_call())
      checkCall(table, table.empty_group_call());
    for (const v1::Table::Entry &entry : table.entries()) {
      checkCall(table, entry.call());
      require(static_cast<size_t>(entry.matches_size()) == matchedBits.size(),
              "an entry has the wrong number of keys");
      for (auto [match, bits] : llvm::zip(entry.matches(), matchedBits)) {
        checkValue(match.first(), bits);
        checkValue(match.second(), bits);
      }
    }
  }

  template <typename Object>
  void checkCells(llvm::StringRef objectKind, const Object &object) {
    enter(objectKind, object.name());
    require(object.size() <= maxObjectSize,
            "its size is past the limit of " + Twine(maxObjectSize));
    require(!object.has_table() || object.table() < static_cast<uint32_t>(plane.tables_size()),
            "its table does not exist");
  }

  void checkRegister(const v1::Register &cells) {
    checkCells("register", cells);
    checkWidth(cells.bits());
    uint64_t partBits = 0;
    for (const v1::NamedBits &part : cells.parts())
      partBits += part.bits();
    require(cells.parts().empty() || partBits == cells.bits(), "its parts do not fill a cell");
    if (cells.initial_value().empty())
      return;
    checkValue(cells.initial_value(), cells.bits());
    if (cells.initial_value().find_first_not_of('\0') != std::string::npos)
      filledBytes += cells.size() * wordsFor(cells.bits()) * sizeof(uint64_t);
    require(filledBytes <= maxFilledRegisterBytes,
            "registers that do not start at zero may take 1 GiB in all");
  }

  const v1::ControlPlane &plane;
  llvm::StringRef kind;
  llvm::StringRef name;
  std::string fault;
  uint64_t filledBytes = 0;
};

std::map<uint32_t, MirrorSession> initialSessions(const v1::ControlPlane &plane) {
  std::map<uint32_t, MirrorSession> sessions;
  for (const v1::Session &session : plane.sessions())
    sessions[session.id()].port = session.port();
  return sessions;
}

} // namespace

Error validateControlPlane(const v1::ControlPlane &controlPlane) {
  return Validator(controlPlane).run();
}

llvm::Expected<std::unique_ptr<SwitchState>>
SwitchState::create(const v1::ControlPlane &controlPlane) {
  if (Error error = validateControlPlane(controlPlane))
    return error;
  std::unique_ptr<SwitchState> state(new SwitchState(controlPlane));
  const v1::ControlPlane &info = state->info();

  for (const v1::ActionProfile &profile : info.profiles())
    state->profiles.emplace_back(profile);
  for (const v1::Meter &meter : info.meters())
    state->meters.emplace_back(meter);
  for (const v1::ValueSet &set : info.value_sets())
    state->valueSets.emplace_back(set);
  for (const v1::Counter &counter : info.counters()) {
    auto memory = ZeroedMemory::allocate(counter.size() * sizeof(CounterCell));
    if (!memory)
      return failure("counter `" + counter.name() + "`: " + toString(memory.takeError()));
    state->counters.emplace_back(counter, std::move(*memory));
  }
  for (const v1::Register &cells : info.registers()) {
    auto memory = ZeroedMemory::allocate(std::max<uint64_t>(cells.size(), 1) *
                                         wordsFor(cells.bits()) * sizeof(uint64_t));
    if (!memory)
      return failure("register `" + cells.name() + "`: " + toString(memory.takeError()));
    state->registers.emplace_back(cells, std::move(*memory));
  }
  for (auto [index, table] : llvm::enumerate(info.tables())) {
    state->tables.push_back(std::make_unique<MatchTable>(table, index, *state));
    if (Error error = state->tables.back()->loadInitialEntries())
      return error;
    if (table.idle_timeout())
      state->tablesWithTimeouts.push_back(index);
  }
  state->traffic.sessions = initialSessions(info);
  return state;
}

Error SwitchState::reset() {
  for (std::unique_ptr<MatchTable> &table : tables)
    if (Error error = table->loadInitialEntries())
      return error;
  for (ActionProfile &profile : profiles)
    profile.clear();
  for (Counter &counter : counters)
    counter.reset();
  for (Meter &meter : meters)
    meter.setAllRates(std::nullopt);
  for (Register &cells : registers)
    cells.reset();
  for (ValueSet &set : valueSets)
    set.clear();
  traffic.multicast = {};
  traffic.sessions = initialSessions(info());
  traffic.queues.clear();
  return Error::success();
}

uint64_t SwitchState::earliestIdle() const {
  uint64_t earliest = UINT64_MAX;
  for (uint32_t index : tablesWithTimeouts)
    earliest = std::min(earliest, tables[index]->earliestIdle());
  return earliest;
}

void SwitchState::notifyIdleEntries(uint64_t nanoseconds) {
  std::vector<IdleNotification> idle;
  for (uint32_t index : tablesWithTimeouts)
    tables[index]->collectIdle(
        nanoseconds, [&](uint32_t handle, uint64_t at) { idle.push_back({index, handle, at}); });
  llvm::sort(idle, [](const IdleNotification &a, const IdleNotification &b) {
    return std::tie(a.nanoseconds, a.table, a.handle) < std::tie(b.nanoseconds, b.table, b.handle);
  });
  if (onIdle)
    for (const IdleNotification &notification : idle)
      onIdle(notification);
}

} // namespace braid::sim
