//===- MatchTable.cpp - A table's entries, for packets and for software ---===//

#include "targets/asic-sim/state/MatchTable.h"

#include "support/Concat.h"
#include "targets/asic-sim/state/Classifier.h"
#include "targets/asic-sim/state/Failure.h"
#include "targets/asic-sim/state/Hashes.h"
#include "targets/asic-sim/state/SwitchState.h"
#include "targets/asic-sim/state/Ways.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/MathExtras.h"

#include <algorithm>

using llvm::APInt;
using llvm::Error;
using llvm::Twine;

namespace braid::sim {
namespace {

/// A key that entries match.
struct MatchKey {
  BitField field;
  v1::Table::MatchKind kind;
  APInt mask;
};

/// What follows from a table's declaration.
struct TableFormat {
  explicit TableFormat(const v1::Table &info);
  Classifier::Shape shape() const;

  BitLayout keys;
  llvm::SmallVector<MatchKey, 4> matchKeys;
  llvm::SmallVector<MatchKey, 0> selectors;
  std::vector<BitLayout> parameters;
  uint32_t dataWords = 0;
  bool needsPriority = false;
};

TableFormat::TableFormat(const v1::Table &info) {
  auto widthOf = [](const auto &value) { return value.bits(); };
  keys = BitLayout::pack(llvm::to_vector(llvm::map_range(info.keys(), widthOf)));
  unsigned lpmKeys = 0;
  for (auto [key, field] : llvm::zip_equal(info.keys(), keys.fields)) {
    APInt mask =
        key.mask().empty() ? APInt::getAllOnes(key.bits()) : fromBigEndian(key.mask(), key.bits());
    if (key.kind() == v1::Table::SELECTOR) {
      selectors.push_back({field, key.kind(), mask});
      continue;
    }
    matchKeys.push_back({field, key.kind(), mask});
    needsPriority |= key.kind() == v1::Table::LPM ? ++lpmKeys > 1 : key.kind() != v1::Table::EXACT;
  }
  for (const v1::Table::Action &action : info.actions()) {
    parameters.push_back(
        BitLayout::pack(llvm::to_vector(llvm::map_range(action.parameters(), widthOf))));
    dataWords = std::max(dataWords, parameters.back().words);
  }
}

Classifier::Shape TableFormat::shape() const {
  Classifier::Shape result{.keyWords = keys.words, .dataWords = dataWords};
  result.keyMask.resize(keys.words);
  result.exactMask.resize(keys.words);
  for (const MatchKey &key : matchKeys) {
    key.field.write(result.keyMask.data(), key.mask);
    if (key.kind == v1::Table::RANGE)
      result.ranges.push_back(key.field);
    else if (key.kind == v1::Table::EXACT)
      key.field.write(result.exactMask.data(), key.mask);
    else if (!needsPriority && key.field.bits != 0 && key.mask.isAllOnes())
      result.prefixField = key.field;
  }
  return result;
}

static_assert(maxTableEntries <= uint64_t{1} << rowBits);

struct RowNotes {
  EntryAction::Kind kind = EntryAction::Kind::Call;
  bool isConst = false;
  /// The member or group.
  uint32_t handle = 0;
};

struct IdleTimer {
  uint64_t timeout = 0;
  uint64_t lastHit = 0;
  bool reported = false;
};

} // namespace

struct MatchTable::Storage : Classifier {
  Storage(const v1::Table &info, uint32_t index, SwitchState &state, TableFormat newFormat)
      : Classifier(newFormat.shape(), state.lookupCounts[index]), info(info), index(index),
        state(state), format(std::move(newFormat)), actionsUsed(info.actions_size()),
        scratch(1 + format.dataWords) {}

  static const Record *refine(Classifier &classifier, uint32_t row, const uint64_t *key,
                              std::optional<uint64_t> nanoseconds);
  const uint64_t *chooseMember(uint32_t group, const uint64_t *key) const;
  uint64_t *memberWords(uint32_t member) { return &members[member * scratch.size()]; }
  const uint64_t *memberWords(uint32_t member) const { return &members[member * scratch.size()]; }

  Error checkShape(const TableEntry &entry) const;
  Error checkAction(const EntryAction &action, bool asDefault) const;
  Error checkWritable(uint32_t handle) const;
  /// `regular` tells whether exact keys have whole masks and an lpm key a prefix.
  Rule toRule(const TableEntry &entry, bool &regular) const;
  llvm::Expected<uint32_t> add(const TableEntry &entry, const Rule &rule, bool regular);
  void encode(const EntryAction &call, bool hit, uint64_t *recordWords);
  void setAction(uint32_t row, const EntryAction &action);
  void setDefault(const EntryAction &action);
  void countUse(RowNotes target, int change);
  void resetDirectCells(uint32_t cell);
  Error takeSlot(const Rule &rule);
  void remove(uint32_t row);

  const v1::Table &info;
  uint32_t index;
  SwitchState &state;
  TableFormat format;
  ActionProfile *profile = nullptr;
  llvm::BitVector actionsUsed;

  std::optional<Ways> ways;
  std::vector<RowNotes> notes;
  std::vector<IdleTimer> timers;
  /// No entry goes idle before this.
  uint64_t earliestIdle = UINT64_MAX;
  EntryAction defaultAction;
  /// A record for each member of the profile.
  std::vector<uint64_t> members;
  std::vector<uint64_t> emptyGroupRecord;
  std::vector<uint64_t> scratch;
};

static Record *asRecord(uint64_t *words) { return reinterpret_cast<Record *>(words); }
static uint64_t *asWords(Record *record) { return reinterpret_cast<uint64_t *>(record); }

const uint64_t *MatchTable::Storage::chooseMember(uint32_t group, const uint64_t *key) const {
  const std::vector<uint32_t> &choices = profile->groups()[group]->members;
  if (choices.empty())
    return emptyGroupRecord.empty() ? nullptr : emptyGroupRecord.data();
  HashInput input;
  for (const MatchKey &selector : format.selectors) {
    const BitField &field = selector.field;
    for (uint32_t word = wordsFor(field.bits); word-- > 0;)
      input.append(key[field.word + word] >> field.shift & selector.mask.getRawData()[word],
                   std::min(64U, field.bits - 64 * word));
  }
  uint64_t hash = hashBytes(profile->info.algorithm(), input.bytes());
  if (profile->info.hash_bits() != 0)
    hash &= lowBits(profile->info.hash_bits());
  return memberWords(choices[hash % choices.size()]);
}

const Record *MatchTable::Storage::refine(Classifier &classifier, uint32_t row, const uint64_t *key,
                                          std::optional<uint64_t> nanoseconds) {
  auto &self = static_cast<Storage &>(classifier);
  bool hit = row != noRow;
  if (hit && nanoseconds && row < self.timers.size() && self.timers[row].timeout != 0) {
    IdleTimer &timer = self.timers[row];
    timer.lastHit = std::max(timer.lastHit, *nanoseconds);
    timer.reported = false;
    self.earliestIdle =
        std::min(self.earliestIdle, llvm::SaturatingAdd(timer.lastHit, timer.timeout));
  }

  const Record *found = hit ? self.record(row) : self.missRecord();
  RowNotes target =
      hit ? self.notes[row] : RowNotes{self.defaultAction.kind, false, self.defaultAction.index};
  if (target.kind == EntryAction::Kind::Call)
    return found;
  const uint64_t *call = target.kind == EntryAction::Kind::Member
                             ? self.memberWords(target.handle)
                             : self.chooseMember(target.handle, key);
  if (!call)
    call = self.defaultAction.kind == EntryAction::Kind::Member
               ? self.memberWords(self.defaultAction.index)
               : asWords(self.missRecord());
  std::copy_n(call, self.scratch.size(), self.scratch.data());
  Record *result = asRecord(self.scratch.data());
  *result = {result->outcome | hit, found->entry};
  return result;
}

static EntryAction fromCall(const v1::Table &table, const v1::Table::Call &call) {
  EntryAction action{.index = call.action()};
  const auto &parameters = table.actions(static_cast<int>(call.action())).parameters();
  for (auto [bytes, parameter] : llvm::zip_equal(call.arguments(), parameters))
    action.arguments.push_back(fromBigEndian(bytes, parameter.bits()));
  return action;
}

Error MatchTable::Storage::checkShape(const TableEntry &entry) const {
  if (entry.matches.size() != format.matchKeys.size())
    return failure("table `" + info.name() + "` has " + Twine(format.matchKeys.size()) +
                   " keys, not " + Twine(entry.matches.size()));
  for (auto [match, key] : llvm::zip_equal(entry.matches, format.matchKeys)) {
    if (match.first.getBitWidth() != key.field.bits || match.second.getBitWidth() != key.field.bits)
      return failure("a value is not as wide as its key in table `" + info.name() + "`");
  }
  return Error::success();
}

Error MatchTable::Storage::checkAction(const EntryAction &action, bool asDefault) const {
  if (action.kind != EntryAction::Kind::Call) {
    if (!profile)
      return failure("table `" + info.name() + "` has no action profile");
    return action.kind == EntryAction::Kind::Member ? profile->checkMember(action.index)
                                                    : profile->checkGroup(action.index);
  }
  if (action.index >= format.parameters.size())
    return failure("table `" + info.name() + "` has no action " + Twine(action.index));
  const v1::Table::Action &declared = info.actions(static_cast<int>(action.index));
  if (asDefault ? declared.entries_only() : declared.default_only())
    return failure("`" + declared.name() + (asDefault ? "` cannot be" : "` can only be") +
                   " the default action of table `" + info.name() + "`");
  if (!llvm::equal(action.arguments, declared.parameters(),
                   [](const APInt &value, const v1::NamedBits &parameter) {
                     return value.getBitWidth() == parameter.bits();
                   }))
    return failure("the arguments do not fit the parameters of `" + declared.name() + "`");
  return Error::success();
}

Error MatchTable::Storage::checkWritable(uint32_t handle) const {
  if (notes[handle].isConst)
    return failure("entry " + Twine(handle) + " of table `" + info.name() + "` is constant");
  return Error::success();
}

Rule MatchTable::Storage::toRule(const TableEntry &entry, bool &regular) const {
  Rule rule;
  rule.value.resize(format.keys.words);
  rule.mask.resize(format.keys.words);
  rule.priority = format.needsPriority ? entry.priority : 0;
  regular = true;
  for (auto [match, key] : llvm::zip_equal(entry.matches, format.matchKeys)) {
    APInt mask = match.second & key.mask;
    if (key.kind == v1::Table::RANGE) {
      rule.low.resize(format.keys.words);
      rule.high.resize(format.keys.words);
      key.field.write(rule.low.data(), match.first);
      key.field.write(rule.high.data(), match.second);
      // Every key in the range shares the leading bits on which its ends agree.
      mask = APInt::getHighBitsSet(key.field.bits, (match.first ^ match.second).countl_zero()) &
             key.mask;
    } else if (key.kind == v1::Table::LPM && !format.needsPriority) {
      rule.priority = match.second.popcount();
      regular &= match.second.countl_one() == rule.priority;
    } else {
      regular &= mask == key.mask;
    }
    key.field.write(rule.value.data(), match.first & mask);
    key.field.write(rule.mask.data(), mask);
  }
  return rule;
}

void MatchTable::Storage::encode(const EntryAction &call, bool hit, uint64_t *recordWords) {
  ++state.tableWrites;
  actionsUsed.set(call.index);
  asRecord(recordWords)->outcome = 2 * call.index + hit;
  std::fill_n(recordWords + 1, format.dataWords, 0);
  for (auto [field, value] : llvm::zip_equal(format.parameters[call.index].fields, call.arguments))
    field.write(recordWords + 1, value);
  recordChanged();
}

void MatchTable::Storage::countUse(RowNotes target, int change) {
  if (target.kind == EntryAction::Kind::Member)
    profile->memberSlots[target.handle]->uses += change;
  else if (target.kind == EntryAction::Kind::Group)
    profile->groupSlots[target.handle]->uses += change;
}

void MatchTable::Storage::setAction(uint32_t row, const EntryAction &action) {
  countUse(notes[row], -1);
  notes[row].kind = action.kind;
  notes[row].handle = action.index;
  countUse(notes[row], 1);
  if (action.kind == EntryAction::Kind::Call)
    encode(action, true, asWords(record(row)));
}

void MatchTable::Storage::setDefault(const EntryAction &action) {
  countUse({defaultAction.kind, false, defaultAction.index}, -1);
  defaultAction = action;
  countUse({action.kind, false, action.index}, 1);
  bool indirect = action.kind != EntryAction::Kind::Call;
  encode(indirect ? fromCall(info, info.default_call()) : action, false, asWords(missRecord()));
  missRecord()->entry = info.size();
  setRefiner(profile || info.idle_timeout() ? refine : nullptr, indirect);
}

void MatchTable::Storage::resetDirectCells(uint32_t cell) {
  auto isOurs = [&](const auto &object) { return object.has_table() && object.table() == index; };
  for (auto [i, counter] : llvm::enumerate(state.info().counters()))
    if (isOurs(counter) && cell < counter.size())
      state.counter(i).cells()[cell] = {};
  for (auto [i, meter] : llvm::enumerate(state.info().meters()))
    if (isOurs(meter))
      state.meter(i).setRates(cell, std::nullopt);
  for (auto [i, cells] : llvm::enumerate(state.info().registers()))
    if (isOurs(cells))
      state.registerArray(i).reset(cell);
}

Error MatchTable::Storage::takeSlot(const Rule &rule) {
  if (!ways || ways->insert(rule.value))
    return Error::success();
  return failure("table `" + info.name() + "` is full: with " + Twine(size()) +
                 " entries, its hash ways have no slot left for this key; the chip needs more " +
                 "`hash_ways` or a lower `hash_load_percent`");
}

llvm::Expected<uint32_t> MatchTable::Storage::add(const TableEntry &entry, const Rule &rule,
                                                  bool regular) {
  APInt position = APInt::getZeroWidth();
  if (info.indexed()) {
    for (const KeyMatch &match : entry.matches)
      position = concatBits(position, match.first);
    if (position.uge(info.size()))
      return failure("index " + llvm::toString(position, 10, false) +
                     " is past the end of table `" + info.name() + "`, which has " +
                     Twine(info.size()) + " entries");
  }
  if (size() >= std::min(info.size(), maxTableEntries))
    return failure("table `" + info.name() + "` is full: it holds " + Twine(size()) + " entries");
  if (Error error = takeSlot(rule))
    return error;

  if (!regular && !format.needsPriority)
    abandonPrefixes();
  ++state.tableWrites;
  uint32_t row = insert(rule);
  if (row == notes.size())
    notes.emplace_back();
  record(row)->entry = info.indexed() ? position.getLimitedValue() : row;
  setAction(row, entry.action);
  return row;
}

MatchTable::MatchTable(const v1::Table &info, uint32_t index, SwitchState &state)
    : info(info), storage(std::make_unique<Storage>(info, index, state, TableFormat(info))),
      lookupPort(storage.get()) {
  if (info.has_profile()) {
    storage->profile = &state.profile(info.profile());
    storage->profile->users.push_back(this);
  }
  if (info.has_empty_group_call())
    storage->emptyGroupRecord.resize(1 + dataWords());
}

MatchTable::~MatchTable() = default;

Error MatchTable::loadInitialEntries() {
  for (uint32_t handle : handles())
    storage->remove(handle);
  storage->setDefault(fromCall(info, info.default_call()));
  if (info.has_empty_group_call())
    storage->encode(fromCall(info, info.empty_group_call()), false,
                    storage->emptyGroupRecord.data());
  for (const v1::Table::Entry &initial : info.entries()) {
    TableEntry entry{.priority = initial.priority(), .action = fromCall(info, initial.call())};
    for (auto [match, key] : llvm::zip_equal(initial.matches(), storage->format.matchKeys))
      entry.matches.push_back({fromBigEndian(match.first(), key.field.bits),
                               fromBigEndian(match.second(), key.field.bits)});
    bool regular = true;
    Rule rule = storage->toRule(entry, regular);
    // A repeated entry could never win.
    if (storage->find(rule) != noRow)
      continue;
    llvm::Expected<uint32_t> row = storage->add(entry, rule, regular);
    if (!row)
      return row.takeError();
    storage->notes[*row].isConst = initial.is_const() || info.const_entries();
  }
  return Error::success();
}

const Record *MatchTable::preview(const uint64_t *key) {
  if (entryCount() < largeTableEntries)
    return storage->preview(key);
  storage->prefetch(key);
  return storage->missRecord();
}

std::optional<TableListing> MatchTable::list(uint32_t mostEntries) const {
  if (!storage->alwaysMisses() && (entryCount() > mostEntries || !storage->isPlain()))
    return std::nullopt;
  TableListing listing;
  auto addRecord = [&](Record *record) {
    llvm::append_range(listing.records, llvm::ArrayRef(asWords(record), 1 + dataWords()));
  };
  for (uint32_t row : storage->rankedRows()) {
    ++listing.entries;
    Rule rule = storage->rule(row);
    llvm::append_range(listing.patterns, rule.value);
    llvm::append_range(listing.patterns, rule.mask);
    addRecord(storage->record(row));
  }
  addRecord(storage->missRecord());
  return listing;
}

Error MatchTable::confineTo(const WayShape &shape) {
  storage->ways.emplace(shape);
  for (uint32_t handle : handles())
    if (Error error = storage->takeSlot(storage->rule(handle)))
      return error;
  return Error::success();
}

const BitLayout &MatchTable::keyLayout() const { return storage->format.keys; }

const BitLayout &MatchTable::parameterLayout(uint32_t action) const {
  return storage->format.parameters[action];
}

uint32_t MatchTable::dataWords() const { return storage->format.dataWords; }
const llvm::BitVector &MatchTable::actionsUsed() const { return storage->actionsUsed; }
bool MatchTable::needsPriority() const { return storage->format.needsPriority; }
ActionProfile *MatchTable::profile() const { return storage->profile; }
const EntryAction &MatchTable::defaultAction() const { return storage->defaultAction; }
uint64_t MatchTable::entryCount() const { return storage->size(); }
std::vector<uint32_t> MatchTable::handles() const { return storage->liveRows(); }
uint32_t MatchTable::entryIndex(uint32_t handle) const { return storage->record(handle)->entry; }

llvm::Expected<uint32_t> MatchTable::add(const TableEntry &entry) {
  if (info.keys().empty())
    return failure("table `" + info.name() + "` has no key, so it has only a default action");
  if (info.const_entries())
    return failure("the entries of table `" + info.name() + "` are constant");
  if (Error error = storage->checkShape(entry))
    return error;
  if (Error error = storage->checkAction(entry.action, /*asDefault=*/false))
    return error;
  for (auto [match, key] : llvm::zip_equal(entry.matches, storage->format.matchKeys))
    if (key.kind == v1::Table::RANGE && match.first.ugt(match.second))
      return failure("the start of a range is past its end");

  bool regular = true;
  Rule rule = storage->toRule(entry, regular);
  if (!regular && !needsPriority())
    return failure("table `" + info.name() + "` needs whole masks on exact keys and a prefix on " +
                   "an lpm key");
  if (storage->ways)
    storage->ways->prefetch(rule.value);
  if (uint32_t row = storage->find(rule); row != noRow)
    return failure("entry exists in table `" + info.name() + "`, with handle " + Twine(row));
  return storage->add(entry, rule, regular);
}

Error MatchTable::checkHandle(uint64_t handle) const {
  if (!storage->contains(handle))
    return failure("table `" + info.name() + "` has no entry with handle " + Twine(handle));
  return Error::success();
}

Error MatchTable::modify(uint32_t handle, const EntryAction &action) {
  if (Error error = checkHandle(handle))
    return error;
  if (Error error = storage->checkWritable(handle))
    return error;
  if (Error error = storage->checkAction(action, /*asDefault=*/false))
    return error;
  storage->setAction(handle, action);
  return Error::success();
}

void MatchTable::Storage::remove(uint32_t row) {
  countUse(notes[row], -1);
  notes[row] = {};
  if (row < timers.size())
    timers[row] = {};
  resetDirectCells(record(row)->entry);
  if (ways)
    ways->erase(rule(row).value);
  ++state.tableWrites;
  erase(row);
}

Error MatchTable::erase(uint32_t handle) {
  if (Error error = checkHandle(handle))
    return error;
  if (Error error = storage->checkWritable(handle))
    return error;
  storage->remove(handle);
  return Error::success();
}

Error MatchTable::clear() {
  if (info.const_entries())
    return failure("the entries of table `" + info.name() + "` are constant");
  for (uint32_t handle : handles())
    if (!storage->notes[handle].isConst)
      storage->remove(handle);
  return Error::success();
}

Error MatchTable::setDefault(const EntryAction &action) {
  if (Error error = storage->checkAction(action, /*asDefault=*/true))
    return error;
  const EntryAction &current = defaultAction();
  if (info.const_default() && (action.kind != current.kind || action.index != current.index ||
                               action.arguments != current.arguments))
    return failure("the default action of table `" + info.name() + "` is constant");
  storage->setDefault(action);
  return Error::success();
}

Error MatchTable::setEmptyGroupAction(const EntryAction &call) {
  if (!info.has_empty_group_call() || info.const_empty_group_call())
    return failure("table `" + info.name() + "` has no action for empty groups that can change");
  if (Error error = storage->checkAction(call, /*asDefault=*/true))
    return error;
  storage->encode(call, false, storage->emptyGroupRecord.data());
  return Error::success();
}

Error MatchTable::resetDefault() {
  storage->setDefault(fromCall(info, info.default_call()));
  return Error::success();
}

std::optional<uint32_t> MatchTable::find(const TableEntry &entry) const {
  if (llvm::errorToBool(storage->checkShape(entry)))
    return std::nullopt;
  bool regular = true;
  uint32_t row = storage->find(storage->toRule(entry, regular));
  return row == noRow ? std::nullopt : std::optional(row);
}

TableEntry MatchTable::entry(uint32_t handle) const {
  Rule rule = storage->rule(handle);
  TableEntry result{.priority = needsPriority() ? rule.priority : 0};
  for (const MatchKey &key : storage->format.matchKeys) {
    bool range = key.kind == v1::Table::RANGE;
    KeyMatch match{key.field.read((range ? rule.low : rule.value).data()),
                   key.field.read((range ? rule.high : rule.mask).data())};
    // The key's own mask has hidden a part of the prefix.
    if (key.kind == v1::Table::LPM && !needsPriority() && !key.mask.isAllOnes())
      match.second = APInt::getHighBitsSet(key.field.bits, rule.priority);
    result.matches.push_back(std::move(match));
  }
  RowNotes notes = storage->notes[handle];
  result.action = {notes.kind, notes.handle};
  if (notes.kind == EntryAction::Kind::Call)
    for (const BitField &field : parameterLayout(notes.handle).fields)
      result.action.arguments.push_back(field.read(storage->record(handle)->data()));
  return result;
}

void MatchTable::setMember(uint32_t handle, const EntryAction &call) {
  size_t words = (size_t{handle} + 1) * storage->scratch.size();
  storage->members.resize(std::max(storage->members.size(), words));
  storage->encode(call, false, storage->memberWords(handle));
}

Error MatchTable::setTimeout(uint32_t handle, uint64_t timeout, uint64_t now) {
  if (!info.idle_timeout())
    return failure("table `" + info.name() + "` does not support timeouts");
  if (Error error = checkHandle(handle))
    return error;
  storage->timers.resize(storage->notes.size());
  storage->timers[handle] = {timeout, now};
  if (timeout != 0)
    storage->earliestIdle = std::min(storage->earliestIdle, llvm::SaturatingAdd(now, timeout));
  return Error::success();
}

uint64_t MatchTable::timeout(uint32_t handle) const {
  return handle < storage->timers.size() ? storage->timers[handle].timeout : 0;
}

uint64_t MatchTable::earliestIdle() const { return storage->earliestIdle; }

void MatchTable::collectIdle(uint64_t now,
                             llvm::function_ref<void(uint32_t handle, uint64_t at)> report) {
  if (now < storage->earliestIdle)
    return;
  storage->earliestIdle = UINT64_MAX;
  for (auto [handle, timer] : llvm::enumerate(storage->timers)) {
    if (timer.timeout == 0 || timer.reported)
      continue;
    uint64_t due = llvm::SaturatingAdd(timer.lastHit, timer.timeout);
    timer.reported = due <= now;
    if (timer.reported)
      report(handle, due);
    else
      storage->earliestIdle = std::min(storage->earliestIdle, due);
  }
}

} // namespace braid::sim
