//===- Chips.cpp - The built-in chips, and chip files ---------------------===//

#include "targets/asic-sim/chips/Chips.h"

#include "support/Diagnostic.h"
#include "support/Suggest.h"
#include "support/TextFile.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"

#include <google/protobuf/io/tokenizer.h>
#include <google/protobuf/text_format.h>

namespace braid {
namespace {

constexpr uint8_t rmt[] = {
#include "targets/asic-sim/chips/rmt.inc"
};
constexpr uint8_t rmt12[] = {
#include "targets/asic-sim/chips/rmt12.inc"
};
constexpr uint8_t rmtXl[] = {
#include "targets/asic-sim/chips/rmt-xl.inc"
};

constexpr llvm::StringLiteral presetNames[] = {"rmt", "rmt12", "rmt-xl"};
constexpr llvm::ArrayRef<uint8_t> presetMessages[] = {rmt, rmt12, rmtXl};

constexpr uint32_t maxStages = 4096;
constexpr uint32_t maxCycles = 4096;
constexpr uint32_t maxCount = 1 << 24;

class FirstError : public google::protobuf::io::ErrorCollector {
public:
  void AddError(int line, int column, const std::string &text) override {
    if (!message.empty())
      return;
    position.line = line + 1;
    position.column = column + 1;
    message = llvm::StringRef(text).rtrim('.');
    message[0] = llvm::toLower(message[0]);
  }

  SourcePosition position;
  std::string message;
};

struct Figure {
  const char *name;
  uint32_t value;
  uint32_t least = 1;
  uint32_t most = maxCount;
};

llvm::Error checkFigures(llvm::StringRef prefix, llvm::ArrayRef<Figure> figures) {
  for (const Figure &figure : figures)
    if (figure.value < figure.least || figure.value > figure.most)
      return llvm::createStringError("the chip's `" + prefix + figure.name + "` is " +
                                     llvm::Twine(figure.value) + ", and must be from " +
                                     llvm::Twine(figure.least) + " to " + llvm::Twine(figure.most));
  return llvm::Error::success();
}

llvm::Error checkMemory(llvm::StringRef prefix, const v1::Chip::Memory &memory) {
  return checkFigures(prefix, {{"blocks", memory.blocks(), 0},
                               {"words", memory.words()},
                               {"word_bits", memory.word_bits(), 1, 4096},
                               {"crossbar_bits", memory.crossbar_bits(), 0},
                               {"crossbar_unit_bits", memory.crossbar_unit_bits()}});
}

llvm::Error checkContainers(const v1::Chip &chip) {
  uint64_t widthsSeen = 0;
  for (const v1::Chip::Containers &containers : chip.containers()) {
    if (llvm::Error error = checkFigures(
            "containers.", {{"bits", containers.bits(), 1, 32}, {"count", containers.count(), 0}}))
      return error;
    uint64_t width = uint64_t{1} << containers.bits();
    if (widthsSeen & width)
      return llvm::createStringError("the chip lists containers of " +
                                     llvm::Twine(containers.bits()) + " bits twice");
    widthsSeen |= width;
  }
  return llvm::Error::success();
}

} // namespace

llvm::ArrayRef<llvm::StringLiteral> presetChipNames() { return presetNames; }

std::optional<v1::Chip> presetChip(llvm::StringRef name) {
  for (auto [presetName, message] : llvm::zip_equal(presetNames, presetMessages))
    if (v1::Chip chip; name == presetName && chip.ParseFromArray(message.data(), message.size()))
      return chip;
  return std::nullopt;
}

llvm::Expected<v1::Chip> parseChip(llvm::StringRef text, llvm::StringRef path) {
  constexpr size_t maxBytes = 1 << 20;
  if (text.size() > maxBytes)
    return errorAt({path.str()}, "a chip file has a limit of 1 MiB");
  FirstError error;
  error.position.file = path;
  google::protobuf::TextFormat::Parser parser;
  parser.RecordErrorsTo(&error);
  v1::Chip chip;
  // A newer file has fields that we do not know, and then its version is the better message.
  if (!parser.ParseFromString(text.str(), &chip) && chip.format_version() <= chipFormatVersion)
    return errorAt(error.position, error.message);
  if (llvm::Error fault = checkChip(chip))
    return errorAt({path.str()}, llvm::toString(std::move(fault)));
  return chip;
}

llvm::Expected<v1::Chip> loadChip(llvm::StringRef nameOrPath) {
  if (std::optional<v1::Chip> preset = presetChip(nameOrPath))
    return *preset;
  if (!llvm::sys::fs::exists(nameOrPath))
    return llvm::createStringError("`" + nameOrPath + "` is neither a chip file nor one of " +
                                   llvm::join(presetChipNames(), ", ") +
                                   didYouMean(nameOrPath, presetChipNames()));
  llvm::Expected<std::string> text = readTextFile(nameOrPath);
  if (!text)
    return text.takeError();
  return parseChip(*text, nameOrPath);
}

llvm::Error checkChip(const v1::Chip &chip) {
  if (chip.format_version() > chipFormatVersion)
    return llvm::createStringError(
        "the chip has format version " + llvm::Twine(chip.format_version()) +
        ", and this Braid reads versions 1 to " + llvm::Twine(chipFormatVersion));
  const v1::Chip::Parser &parser = chip.parser();
  const v1::Chip::Stage &stage = chip.stage();
  const v1::Chip::Delays &delays = chip.delays();
  const v1::Chip::TrafficManager &manager = chip.traffic_manager();
  if (llvm::Error error = checkFigures(
          "", {{"format_version", chip.format_version(), 1, chipFormatVersion},
               {"clock_megahertz", chip.clock_megahertz(), 1, 100000},
               {"ports.count", chip.ports().count(), 1, 4096},
               {"ports.gigabits_per_second", chip.ports().gigabits_per_second(), 1, 100000},
               {"parser.count", parser.count(), 1, 4096},
               {"parser.tcam_rows", parser.tcam_rows()},
               {"parser.key_bits", parser.key_bits()},
               {"parser.cycles_per_state", parser.cycles_per_state(), 1, maxCycles},
               {"parser.max_states_visited", parser.max_states_visited()},
               {"stages", chip.stages(), 1, maxStages},
               {"stage.gateways.rows", stage.gateways().rows()},
               {"stage.gateways.key_bits", stage.gateways().key_bits()},
               {"stage.hash_ways", stage.hash_ways(), 1, 16},
               {"stage.hash_load_percent", stage.hash_load_percent(), 1, 100},
               {"stage.entry_overhead_bits", stage.entry_overhead_bits(), 0, 4096},
               {"stage.atoms.predicates", stage.atoms().predicates(), 0, 8},
               {"delays.other", delays.other(), 1, maxCycles},
               {"delays.action", delays.action(), delays.other(), maxCycles},
               {"delays.match", delays.match(), delays.action(), maxCycles},
               {"deparser.cycles", chip.deparser().cycles(), 1, maxCycles},
               {"traffic_manager.cells", manager.cells()},
               {"traffic_manager.cell_bytes", manager.cell_bytes()},
               {"traffic_manager.queues_per_port", manager.queues_per_port(), 1, 65536},
               {"traffic_manager.queue_cells", manager.queue_cells()},
               {"traffic_manager.cycles", manager.cycles(), 1, maxCycles}}))
    return error;
  if (llvm::Error error = checkMemory("stage.sram.", stage.sram()))
    return error;
  if (llvm::Error error = checkMemory("stage.tcam.", stage.tcam()))
    return error;
  return checkContainers(chip);
}

} // namespace braid
