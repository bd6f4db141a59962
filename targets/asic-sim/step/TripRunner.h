//===- TripRunner.h - One trip's containers, and the work done on them ----===//

#pragma once

#include "targets/asic-sim/state/Lookup.h"
#include "targets/asic-sim/step/Execute.h"

#include <vector>

namespace braid::sim {

class MatchTable;
class Observer;

/// Reads the config as it stands, with nothing worked out in advance.
class TripRunner {
public:
  TripRunner(Machine machine, Observer *observer) : machine(machine), observer(observer) {}

  /// Takes on `trip`, loads the containers and runs the parser.
  void begin(Trip &trip);
  /// When the next stage starts; `never` once all have run.
  Cycle nextStageCycle() const;
  void runStage();
  void deparse();

private:
  static constexpr uint32_t didNotRun = ~0U;

  llvm::APInt read(const v1::Operand &operand) const;
  llvm::APInt readResult(const v1::Slice &slice) const;
  bool test(const v1::Condition &condition) const;
  llvm::APInt run(const v1::Instruction &instruction);
  /// Reads `containers` and writes `written`.
  void run(const v1::Word &word);

  void load();
  void parse(const v1::Parser &parser);
  const v1::ParserState::Row *findRow(const v1::ParserState &state) const;
  void runUnit(uint32_t index, Cycle cycle);
  void runMatch(const v1::Match &match, uint32_t index, Cycle cycle);
  void emit();
  void addSend(const v1::Send &config, uint32_t index);

  Machine machine;
  Observer *observer;
  Trip *trip = nullptr;
  const LoadedPipeline *pipeline = nullptr;
  size_t nextStage = 0;

  /// The containers as they entered this parser state or stage, and as they will leave it.
  std::vector<uint32_t> containers;
  std::vector<uint32_t> written;
  std::vector<uint32_t> outcomes;
  /// Of the match whose word is running.
  const MatchTable *table = nullptr;
  const Record *record = nullptr;
};

} // namespace braid::sim
