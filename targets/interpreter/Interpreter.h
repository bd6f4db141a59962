//===- Interpreter.h - The engine that walks pipe IR ----------------------===//

#pragma once

#include "dialects/pipe/PipeOps.h"
#include "targets/asic-sim/model/Engine.h"

#include "llvm/ADT/APInt.h"
#include "llvm/ADT/DenseMap.h"

#include <vector>

namespace braid::sim {

class SwitchState;

class Interpreter : public Engine {
public:
  Interpreter(pipe::ProgramOp program, SwitchState &state);

  uint32_t entryParser() const override { return entry; }
  void begin(Trip &trip) override;

private:
  using APInt = llvm::APInt;

  struct Pipeline {
    std::vector<pipe::InputOp> inputs;
    pipe::ControlOp control;
    pipe::DeparserOp deparser;
  };

  /// What the running action's lookup found.
  struct Lookup {
    bool hit = false;
    uint32_t action = 0;
    uint32_t entry = 0;
  };

  /// The place of a declaration among those of its kind.
  uint32_t indexOf(mlir::Attribute symbol) const;
  APInt &field(mlir::Attribute symbol) { return fields[indexOf(symbol)]; }
  APInt valueOf(mlir::Value value) const { return values.at(value); }
  uint64_t numberOf(mlir::Value value) const { return values.at(value).getLimitedValue(); }
  void define(mlir::Value value, APInt bits) { values[value] = std::move(bits); }
  void define(mlir::Value value, uint64_t number);

  // Interpreter.cpp
  void run(mlir::Block &block);
  void execute(mlir::Operation *op);
  APInt compute(mlir::Operation *op);
  APInt hash(pipe::HashOp op);
  void runIf(mlir::scf::IfOp op);
  void runUnit(pipe::UnitInterface unit);
  void applyTable(mlir::Attribute table, mlir::ValueRange keys,
                  llvm::MutableArrayRef<mlir::Region> actions);
  void touchState(mlir::Operation *op);
  void log(pipe::LogOp op);

  // PacketOps.cpp
  void startTrip();
  void runParser(pipe::ParserOp parser);
  /// Returns false if the packet is too short.
  bool runState(pipe::StateOp state);
  bool extract(pipe::ExtractOp op);
  mlir::StringAttr nextState(pipe::TransitionOp transition);
  uint64_t bitsLeft() const { return uint64_t{trip->bytes.size} * 8 - trip->position; }
  APInt peek(uint64_t offset, unsigned bits) const;
  /// `bits`, and then what has not been parsed.
  llvm::SmallVector<uint8_t> withTail(std::vector<bool> bits) const;
  void emit(pipe::EmitOp op);
  void send(pipe::SendOp op);
  void finishDeparsing();

  SwitchState &state;
  uint32_t entry = 0;

  llvm::DenseMap<mlir::StringAttr, uint32_t> indices;
  std::vector<pipe::HeaderOp> headers;
  std::vector<pipe::ParserOp> parsers;
  llvm::DenseMap<std::pair<mlir::Operation *, mlir::StringAttr>, pipe::StateOp> states;
  llvm::DenseMap<mlir::Operation *, uint32_t> randomSeeds;
  std::array<Pipeline, 2> pipelines;

  Trip *trip = nullptr;
  std::vector<APInt> fields;
  llvm::DenseMap<mlir::Value, APInt> values;
  Lookup lookup;
  std::vector<bool> emitted;
};

} // namespace braid::sim
