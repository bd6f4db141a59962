//===- CheckResources.cpp - What each stage holds, against what it has ----===//

#include "proto/ChipGeometry.h"
#include "targets/asic-sim/loader/Checks.h"
#include "targets/asic-sim/loader/Operands.h"
#include "targets/asic-sim/loader/StateUse.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/MathExtras.h"

namespace braid::sim {
namespace {

using llvm::Twine;
using Memory = v1::TablePart::Memory;

struct Claim {
  uint64_t first;
  uint64_t end;
  std::string owner;
};

/// A table's parts in one stage, which pool their action data.
struct Share {
  uint64_t entries = 0;
  uint64_t actionBlocks = 0;
};

struct StageLoad {
  /// By memory.
  std::array<std::vector<Claim>, 2> claims;
  std::array<uint64_t, 2> crossbarBits = {};
  uint64_t tables = 0;
  uint64_t gateways = 0;
  uint64_t words = 0;
  uint64_t actionDataBits = 0;
  uint64_t hashUnits = 0;
  std::set<StateObject> counters;
  std::set<StateObject> statefulObjects;
};

const char *memoryName(Memory memory) { return memory == v1::TablePart::SRAM ? "SRAM" : "TCAM"; }

class ResourceChecker : public FirstFault {
public:
  explicit ResourceChecker(const v1::Config &config)
      : config(config), chip(config.chip()), objects(config.control_plane()),
        use(findStateUse(config)) {}

  bool checkAll();

private:
  const v1::Chip::Memory &memoryOf(Memory memory) const {
    return memory == v1::TablePart::SRAM ? chip.stage().sram() : chip.stage().tcam();
  }
  std::string describe(StateObject object) const;
  uint64_t blocksNeeded(StateObject object, const v1::Unit &holder) const;

  bool claim(uint32_t stage, Memory memory, const v1::Blocks &blocks);
  bool addPart(const v1::Table &table, const v1::TablePart &part, uint64_t &entries, Share &share);
  bool addMatch(const v1::Unit &unit);
  bool addStateMemory(const v1::Unit &unit, const v1::StateMemory &memory);
  void addGateway(const v1::Unit &unit);
  void addWords(const v1::Unit &unit);
  bool checkState(StateObject object, const std::set<Site> &sites);
  bool checkStage(StageLoad &load);

  const v1::Config &config;
  const v1::Chip &chip;
  const v1::ControlPlane &objects;
  StateUse use;
  std::map<uint32_t, StageLoad> stages;
  /// The first block of each object, in each stage that holds it.
  std::map<StateObject, std::map<uint32_t, uint32_t>> homes;
  /// The index bits of each object's banks.
  std::map<StateObject, uint32_t> bankings;
};

std::string ResourceChecker::describe(StateObject object) const {
  switch (object.kind) {
  case v1::StateMemory::COUNTER:
    return "counter " + nameOrIndex(objects.counters(object.index).name(), object.index);
  case v1::StateMemory::METER:
    return "meter " + nameOrIndex(objects.meters(object.index).name(), object.index);
  case v1::StateMemory::REGISTER:
    return "register " + nameOrIndex(objects.registers(object.index).name(), object.index);
  default:
    return "profile " + nameOrIndex(objects.profiles(object.index).name(), object.index);
  }
}

uint64_t ResourceChecker::blocksNeeded(StateObject object, const v1::Unit &holder) const {
  auto blocks = [&](const auto &cells) {
    return object.bank ? blocksForBank(chip, cells, object.bank->first, object.bank->second)
                       : blocksFor(chip, cells);
  };
  switch (object.kind) {
  case v1::StateMemory::COUNTER:
    return blocks(objects.counters(object.index));
  case v1::StateMemory::METER:
    return blocks(objects.meters(object.index));
  case v1::StateMemory::REGISTER:
    return blocks(objects.registers(object.index));
  default:
    return blocksFor(chip, objects.profiles(object.index), objects.tables(holder.match().table()));
  }
}

bool ResourceChecker::claim(uint32_t stage, Memory memory, const v1::Blocks &blocks) {
  if (blocks.count() == 0)
    return true;
  uint64_t end = uint64_t{blocks.first()} + blocks.count();
  stages[stage].claims[memory].push_back({blocks.first(), end, place});
  return end <= memoryOf(memory).blocks() ||
         fail(memoryName(memory) + (" block " + Twine(end - 1)) + " does not exist");
}

bool ResourceChecker::addPart(const v1::Table &table, const v1::TablePart &part, uint64_t &entries,
                              Share &share) {
  llvm::SmallVector<MemoryShape> shapes = sramShapes(chip, table);
  if (part.memory() == v1::TablePart::TCAM)
    shapes = {tcamShape(chip, table)};
  const MemoryShape *shape = llvm::find_if(
      shapes, [&](const MemoryShape &candidate) { return candidate.blocks == part.unit_blocks(); });
  if (shape == shapes.end())
    return fail("its entries cannot be laid out over " + Twine(part.unit_blocks()) + " " +
                memoryName(part.memory()) + " blocks");
  if (part.units() < shape->leastUnits)
    return fail("a part has " + Twine(part.units()) + " units, and needs at least " +
                Twine(shape->leastUnits));
  if (part.match_blocks().count() < uint64_t{part.units()} * part.unit_blocks())
    return fail("a part has fewer blocks than its units take");

  uint64_t held = llvm::SaturatingMultiply<uint64_t>(shape->entries, part.units());
  entries = llvm::SaturatingAdd(entries, held);
  MemoryShape data = actionDataShape(chip, table);
  share.entries = llvm::SaturatingAdd(share.entries, held);
  share.actionBlocks += part.action_blocks().count();
  if (data.blocks > 0 &&
      share.actionBlocks / data.blocks < llvm::divideCeil(share.entries, data.entries))
    return fail("a part has too few blocks for the action data of its " + Twine(held) + " entries");
  return claim(part.stage(), part.memory(), part.match_blocks()) &&
         claim(part.stage(), v1::TablePart::SRAM, part.action_blocks());
}

bool ResourceChecker::addMatch(const v1::Unit &unit) {
  const v1::Table &table = objects.tables(unit.match().table());
  uint32_t keyBits = matchBits(table);
  if (keyBits == 0 && !unit.match().parts().empty())
    return fail("its table has no key to match, and so can have no part");

  uint64_t entries = 0;
  std::map<uint32_t, Share> shares;
  std::set<uint32_t> stagesUsed = {unit.stage()};
  std::set<std::pair<uint32_t, Memory>> crossbarsUsed;
  for (const v1::TablePart &part : unit.match().parts()) {
    if (!addPart(table, part, entries, shares[part.stage()]))
      return false;
    stagesUsed.insert(part.stage());
    crossbarsUsed.insert({part.stage(), part.memory()});
  }
  for (uint32_t stage : stagesUsed)
    ++stages[stage].tables;
  for (auto [stage, memory] : crossbarsUsed)
    stages[stage].crossbarBits[memory] += crossbarBits(memoryOf(memory), keyBits);

  StageLoad &load = stages[unit.stage()];
  load.actionDataBits += actionDataBits(table);
  load.hashUnits += table.has_profile() && objects.profiles(table.profile()).has_selector();
  return require(entries >= entriesToHold(table), "its parts hold " + Twine(entries) +
                                                      " entries, and its table has " +
                                                      Twine(entriesToHold(table)));
}

bool ResourceChecker::addStateMemory(const v1::Unit &unit, const v1::StateMemory &memory) {
  if (!v1::StateMemory::Kind_IsValid(memory.kind()))
    return fail("it holds state of an unknown kind");
  const int counts[] = {objects.counters_size(), objects.meters_size(), objects.registers_size(),
                        objects.profiles_size()};
  constexpr const char *names[] = {"counter", "meter", "register", "profile"};
  if (!exists(memory.object(), counts[memory.kind()], names[memory.kind()]) ||
      !require(memory.kind() != v1::StateMemory::PROFILE || unit.has_match(),
               "only a match can hold a profile"))
    return false;

  if (memory.bank().index_bits() >= 32)
    return fail("a bank has more than 31 bits of index");
  StateObject object = StateObject::of(memory.kind(), memory);
  uint64_t needed = blocksNeeded(object, unit);
  if (memory.blocks().count() < needed)
    return fail(describe(object) + " has " + Twine(memory.blocks().count()) +
                " blocks, and needs " + Twine(needed));
  // Several units of a stage may name the same memory.
  auto [home, isNew] = homes[object].try_emplace(unit.stage(), memory.blocks().first());
  if (!isNew && home->second == memory.blocks().first())
    return true;
  bool isHeldOnce =
      memory.kind() == v1::StateMemory::REGISTER || memory.kind() == v1::StateMemory::METER;
  if (isHeldOnce && (!isNew || homes[object].size() > 1))
    return fail(describe(object) + " is held twice");
  return claim(unit.stage(), v1::TablePart::SRAM, memory.blocks());
}

void ResourceChecker::addGateway(const v1::Unit &unit) {
  llvm::SmallDenseMap<uint32_t, uint32_t> read;
  forEachRead(unit, [&](const v1::Slice &slice) { read[slice.index()] |= maskOf(slice); });
  uint32_t bits = 0;
  for (uint32_t mask : read.values())
    bits += llvm::popcount(mask);
  stages[unit.stage()].gateways += gatewaysFor(chip, unit.gateway().terms_size(), bits);
}

void ResourceChecker::addWords(const v1::Unit &unit) {
  StageLoad &load = stages[unit.stage()];
  uint32_t mostHashes = 0;
  for (const v1::Word *word : wordsOf(unit)) {
    bool usesAlu = false;
    uint32_t hashes = 0;
    for (const v1::Instruction &instruction : word->instructions()) {
      usesAlu |= runsOnAlu(instruction.opcode());
      hashes += instruction.opcode() == v1::HASH || instruction.opcode() == v1::RANDOM;
      if (std::optional<v1::StateMemory::Kind> kind = stateKindOf(instruction))
        (kind == v1::StateMemory::COUNTER ? load.counters : load.statefulObjects)
            .insert(StateObject::of(*kind, instruction));
    }
    load.words += usesAlu;
    mostHashes = std::max(mostHashes, hashes);
  }
  load.hashUnits += mostHashes;
}

bool ResourceChecker::checkState(StateObject object, const std::set<Site> &sites) {
  place = describe(object);
  uint32_t bankBits = object.bank ? object.bank->second : ~0U;
  if (bankings.try_emplace({object.kind, object.index}, bankBits).first->second != bankBits)
    return fail("it is cut into banks in more than one way");
  bool shared = isShared(object, sites);
  if (shared && !chip.shared_state())
    return fail("it is reached from a parser or from several stages, and the chip shares no state");
  const std::map<uint32_t, uint32_t> &held = homes[object];
  return llvm::all_of(sites, [&](Site site) {
    if (site.stage == Site::parser || held.contains(site.stage))
      return true;
    bool mayBeElsewhere = shared || object.kind == v1::StateMemory::PROFILE;
    return require(mayBeElsewhere && !held.empty(),
                   "stage " + Twine(site.stage) + " uses it, and has no memory for it");
  });
}

bool ResourceChecker::checkStage(StageLoad &load) {
  for (Memory memory : {v1::TablePart::SRAM, v1::TablePart::TCAM}) {
    std::vector<Claim> &claims = load.claims[memory];
    llvm::sort(claims, [](const Claim &a, const Claim &b) {
      return std::tie(a.first, a.owner) < std::tie(b.first, b.owner);
    });
    for (auto [before, after] : llvm::zip(claims, llvm::drop_begin(claims, !claims.empty())))
      if (after.first < before.end)
        return fail(memoryName(memory) + (" block " + Twine(after.first)) + " is used twice, by " +
                    before.owner + " and by " + after.owner);
    if (!fits(load.crossbarBits[memory], memoryOf(memory).crossbar_bits(),
              Twine("bits of ") + memoryName(memory) + " crossbar"))
      return false;
  }
  const v1::Chip::Stage &stage = chip.stage();
  return fits(load.tables, stage.tables(), "tables") &&
         fits(load.gateways, stage.gateways().count(), "gateways") &&
         fits(load.words, stage.instruction_words(), "instruction words") &&
         fits(load.actionDataBits, stage.action_data_bits(), "bits of action data") &&
         fits(load.hashUnits, stage.hash_units(), "hash units") &&
         fits(load.counters.size(), stage.statistics_units(), "statistics units") &&
         fits(load.statefulObjects.size(), stage.stateful_units(), "stateful units");
}

bool ResourceChecker::checkAll() {
  for (Gress gress : {Ingress, Egress}) {
    for (auto [index, unit] : llvm::enumerate(pipelineOf(config, gress).units())) {
      place = nameOf(gress) + (" unit " + nameOrIndex(unit.name(), index));
      if (unit.has_gateway())
        addGateway(unit);
      addWords(unit);
      if (unit.has_match() && !addMatch(unit))
        return false;
      for (const v1::StateMemory &memory : unit.state_memories())
        if (!addStateMemory(unit, memory))
          return false;
    }
  }
  for (const auto &[object, sites] : use)
    if (!checkState(object, sites))
      return false;
  for (auto &[stage, load] : stages) {
    place = "stage " + std::to_string(stage);
    if (!checkStage(load))
      return false;
  }
  return true;
}

} // namespace

llvm::Error checkResources(const v1::Config &config) {
  ResourceChecker checker(config);
  checker.checkAll();
  return checker.takeError();
}

} // namespace braid::sim
