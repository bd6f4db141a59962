//===- Api.h - What a header from `braidc --emit api` is made of ----------===//
//
// The header gives a struct for each table's key, each action and each digest.
// These templates turn them into calls of the simulator, so that a wrong name,
// or an action of another table, does not compile. docs/api.md has an example.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "targets/asic-sim/api/Values.h"
#include "targets/asic-sim/simulator/Simulator.h"

#include <concepts>

namespace braid::api {

/// Finds a header's objects in a simulator's program, and passes on what they report.
class Binding final : private sim::Listener {
public:
  Binding(sim::Simulator &simulator);
  Binding(const Binding &) = delete;
  ~Binding() override;

  /// Each gives null, and notes the fault, if the program has no such object or a different one.
  sim::MatchTable *findTable(llvm::StringRef name, uint64_t signature);
  const v1::Digest *findDigest(llvm::StringRef name, uint64_t signature);
  sim::Counter *findCounter(llvm::StringRef name);
  sim::Meter *findMeter(llvm::StringRef name);
  sim::Register *findRegister(llvm::StringRef name, unsigned bits);
  sim::ValueSet *findValueSet(llvm::StringRef name, unsigned bits);
  llvm::Error takeError() const;

  /// The handlers run as scheduled actions, so they may write state.
  using DigestHandler = std::function<llvm::Error(llvm::ArrayRef<llvm::APInt>)>;
  using IdleHandler = std::function<llvm::Error(uint32_t handle)>;
  void subscribe(const v1::Digest &digest, DigestHandler handler, sim::Cycle delay);
  void subscribe(const sim::MatchTable &table, IdleHandler handler);

  sim::Simulator &simulator;

private:
  void digested(const v1::Digest &digest, llvm::ArrayRef<llvm::APInt> fields,
                sim::Cycle cycle) override;
  void wentIdle(const sim::MatchTable &table, uint32_t handle, sim::Cycle cycle) override;

  template <typename Objects, typename Test>
  std::optional<uint32_t> find(const Objects &objects, llvm::StringRef name, Test isAsExpected);

  std::shared_ptr<sim::SwitchState> state;
  std::string fault;
  std::multimap<const v1::Digest *, std::pair<DigestHandler, sim::Cycle>> digestHandlers;
  std::multimap<const sim::MatchTable *, IdleHandler> idleHandlers;
};

/// Fails if the simulator's program is not the one for which the header was written. The result
/// reads and writes `simulator.state()` as it is now, so attach again after staging another config.
/// It must be destroyed before the simulator, and not while one of its handlers is due.
template <typename Switch>
llvm::Expected<std::unique_ptr<Switch>> attach(sim::Simulator &simulator) {
  std::unique_ptr<Switch> result(new Switch{{simulator}});
  if (llvm::Error error = result->_binding.takeError())
    return error;
  return result;
}

/// Turns typed values into the simulator's, and notes any that does not fit.
class Encoder {
public:
  template <unsigned Width>
  llvm::APInt value(const Bits<Width> &bits) {
    return fit(bits.wide(), Width);
  }

  template <unsigned Width>
  sim::KeyMatch match(const Bits<Width> &key) {
    return {value(key), llvm::APInt::getAllOnes(Width)};
  }
  template <unsigned Width>
  sim::KeyMatch match(const Ternary<Width> &key) {
    return {value(key.value), value(key.mask)};
  }
  template <unsigned Width>
  sim::KeyMatch match(const Prefix<Width> &key) {
    return {value(key.value), prefixMask(key.length, Width)};
  }
  template <unsigned Width>
  sim::KeyMatch match(const Range<Width> &key) {
    return {value(key.low), value(key.high)};
  }

  llvm::Error takeError() const;

private:
  llvm::APInt fit(const llvm::APInt &number, unsigned bits);
  llvm::APInt prefixMask(unsigned length, unsigned bits);

  std::string fault;
};

/// The index of an action in the table whose key is `Key`.
template <typename Key>
struct ActionOf {
  uint32_t index;
};

/// In place of an action, in a table that has an action profile.
struct Member {
  uint32_t handle;
};
struct Group {
  uint32_t handle;
};

llvm::Expected<Member> createMember(sim::MatchTable &table, sim::EntryAction call);
llvm::Error checkIndex(uint64_t index, uint64_t size, llvm::StringRef name);

/// There is a value for each member.
template <typename Struct>
Struct decode(llvm::ArrayRef<llvm::APInt> values) {
  Struct result;
  result.eachMember([&](auto &...parts) { ((parts = values.consume_front()), ...); });
  return result;
}

template <typename Action, typename Key>
concept ActionFor = std::same_as<decltype(Action::actionIndex), const ActionOf<Key>>;

template <typename Target, typename Key>
concept TargetFor =
    ActionFor<Target, Key> || std::same_as<Target, Member> || std::same_as<Target, Group>;

template <typename Key>
class Table {
public:
  Table(Binding &binding, llvm::StringRef name)
      : binding(binding), table(binding.findTable(name, Key::_signature)) {}

  /// Returns the entry's handle. Where entries can overlap, the higher priority wins.
  llvm::Expected<uint32_t> add(Key key, TargetFor<Key> auto target, int64_t priority = 0) {
    Encoder encoder;
    sim::TableEntry entry{encodeKey(key, encoder), priority, encode(target, encoder)};
    if (llvm::Error error = encoder.takeError())
      return error;
    return table->add(entry);
  }

  llvm::Error modify(uint32_t handle, TargetFor<Key> auto target) {
    Encoder encoder;
    sim::EntryAction action = encode(target, encoder);
    if (llvm::Error error = encoder.takeError())
      return error;
    return table->modify(handle, action);
  }

  llvm::Error setDefault(TargetFor<Key> auto target) {
    Encoder encoder;
    sim::EntryAction action = encode(target, encoder);
    if (llvm::Error error = encoder.takeError())
      return error;
    return table->setDefault(action);
  }

  llvm::Error erase(uint32_t handle) { return table->erase(handle); }

  std::optional<uint32_t> find(Key key, int64_t priority = 0) const {
    Encoder encoder;
    sim::TableEntry entry{encodeKey(key, encoder), priority};
    return llvm::errorToBool(encoder.takeError()) ? std::nullopt : table->find(entry);
  }

  /// The entry's arguments, if it exists and calls this action.
  template <ActionFor<Key> Action>
  std::optional<Action> read(uint32_t handle) const {
    if (llvm::errorToBool(table->checkHandle(handle)))
      return std::nullopt;
    sim::EntryAction call = table->entry(handle).action;
    if (call.kind != sim::EntryAction::Kind::Call || call.index != Action::actionIndex.index)
      return std::nullopt;
    return decode<Action>(call.arguments);
  }

  /// Adds the action to the table's profile. `raw().profile()` has the groups.
  llvm::Expected<Member> createMember(ActionFor<Key> auto action) {
    Encoder encoder;
    sim::EntryAction call = encode(action, encoder);
    if (llvm::Error error = encoder.takeError())
      return error;
    return api::createMember(*table, std::move(call));
  }

  llvm::Error setTimeout(uint32_t handle, uint64_t nanoseconds) {
    return binding.simulator.setTimeout(*table, handle, nanoseconds);
  }
  void onIdle(Binding::IdleHandler handler) { binding.subscribe(*table, std::move(handler)); }

  uint64_t size() const { return table->entryCount(); }
  sim::MatchTable &raw() const { return *table; }

private:
  static llvm::SmallVector<sim::KeyMatch, 4> encodeKey(Key &key, Encoder &encoder) {
    llvm::SmallVector<sim::KeyMatch, 4> matches;
    key.eachMember([&](auto &...parts) { (matches.push_back(encoder.match(parts)), ...); });
    return matches;
  }

  static sim::EntryAction encode(ActionFor<Key> auto &action, Encoder &encoder) {
    sim::EntryAction call{.index = action.actionIndex.index};
    action.eachMember(
        [&](auto &...parts) { (call.arguments.push_back(encoder.value(parts)), ...); });
    return call;
  }
  static sim::EntryAction encode(Member member, Encoder &) {
    return {sim::EntryAction::Kind::Member, member.handle};
  }
  static sim::EntryAction encode(Group group, Encoder &) {
    return {sim::EntryAction::Kind::Group, group.handle};
  }

  Binding &binding;
  sim::MatchTable *table;
};

template <typename Message>
class Digest {
public:
  Digest(Binding &binding, llvm::StringRef name)
      : binding(binding), digest(binding.findDigest(name, Message::_signature)) {}

  /// The handler runs `delay` cycles after the packet's trip ends. If it fails, so does the run.
  void subscribe(std::function<llvm::Error(const Message &)> handler, sim::Cycle delay = 0) {
    auto typed = [handler = std::move(handler)](llvm::ArrayRef<llvm::APInt> fields) {
      return handler(decode<Message>(fields));
    };
    binding.subscribe(*digest, std::move(typed), delay);
  }

private:
  Binding &binding;
  const v1::Digest *digest;
};

// In those that belong to a table, an entry's cell is `table.raw().entryIndex(handle)`.

class Counter {
public:
  Counter(Binding &binding, llvm::StringRef name) : counter(binding.findCounter(name)) {}

  llvm::Expected<sim::CounterCell> read(uint64_t index) const;
  llvm::Error write(uint64_t index, sim::CounterCell cell);

private:
  sim::Counter *counter;
};

class Meter {
public:
  Meter(Binding &binding, llvm::StringRef name) : meter(binding.findMeter(name)) {}

  llvm::Error setRates(uint64_t index, std::optional<sim::MeterRates> rates);
  std::optional<sim::MeterRates> rates(uint64_t index) const { return meter->rates(index); }

private:
  sim::Meter *meter;
};

template <unsigned Width>
class Register {
public:
  Register(Binding &binding, llvm::StringRef name) : cells(binding.findRegister(name, Width)) {}

  llvm::Expected<Bits<Width>> read(uint64_t index) const {
    if (llvm::Error error = checkIndex(index, cells->info.size(), cells->info.name()))
      return error;
    return Bits<Width>(cells->read(index));
  }

  llvm::Error write(uint64_t index, const Bits<Width> &value) {
    if (llvm::Error error = checkIndex(index, cells->info.size(), cells->info.name()))
      return error;
    Encoder encoder;
    llvm::APInt bits = encoder.value(value);
    if (llvm::Error error = encoder.takeError())
      return error;
    cells->write(index, bits);
    return llvm::Error::success();
  }

private:
  sim::Register *cells;
};

template <unsigned Width>
class ValueSet {
public:
  ValueSet(Binding &binding, llvm::StringRef name) : set(binding.findValueSet(name, Width)) {}

  llvm::Error add(const Ternary<Width> &row) {
    Encoder encoder;
    sim::KeyMatch match = encoder.match(row);
    if (llvm::Error error = encoder.takeError())
      return error;
    return set->add({match.first & match.second, match.second});
  }

  void clear() { set->clear(); }

private:
  sim::ValueSet *set;
};

} // namespace braid::api
