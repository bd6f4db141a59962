//===- JitEngine.cpp - The engine that compiles pipelines to native code --===//
//
// A trip's work is all done as it begins. A pipeline's first code is quick to
// generate, and special: it covers only what the tables hold. If the pipeline
// stays busy, that code is optimized. If software steps outside it, general
// code, which no write can outdate, runs until new special code is worth its
// cost, and each such wait is twice as long as the last.
//
// Where ingress has a large table, a second function previews packets that
// are still in their file, so that their entries are in the cache in time.
//
//===----------------------------------------------------------------------===//

#include "targets/asic-sim/jit/JitEngine.h"

#include "targets/asic-sim/jit/GeneratePipeline.h"
#include "targets/asic-sim/jit/NativeCompiler.h"
#include "targets/asic-sim/state/SwitchState.h"

#include "llvm/Support/MathExtras.h"

namespace braid::sim {
namespace {

using namespace jit;

/// Quick code pays for itself this many times sooner than optimized code.
constexpr uint64_t quickCodeSaving = 32;

struct Code {
  NativeFunction function;
  NativeFunction preview;
  RuntimeData data;
  std::vector<TableUse> tables;
};

struct Pipeline {
  PipelineFunction run = nullptr;
  PipelineFunction preview = nullptr;
  /// `SwitchState::tableWrites` when its code was last chosen.
  uint64_t tableWrites = 0;

  std::unique_ptr<Code> special;
  std::unique_ptr<Code> general;
  /// Doubles each time that special code is outdated.
  uint64_t patience = 1;
};

class JitEngine final : public Engine {
public:
  JitEngine(Machine machine, JitOptions options, std::unique_ptr<NativeCompiler> compiler)
      : machine(machine), options(options), compiler(std::move(compiler)) {
    needsFinish = false;
  }

  uint32_t entryParser() const override { return machine.program.config.entry_parser(); }

  void begin(Trip &trip) override {
    if (native[trip.gress].tripsLeft == 0 || !isCurrent(trip.gress)) [[unlikely]]
      return chooseCodeAndBegin(trip);
    native[trip.gress].run(trip);
  }

  NativePipelines *nativePipelines() override {
    return isCurrent(Ingress) && isCurrent(Egress) ? &native : nullptr;
  }

  llvm::Error chooseCode(Gress gress);

private:
  [[gnu::noinline]] void chooseCodeAndBegin(Trip &trip);
  bool isCurrent(Gress gress) const {
    return pipelines[gress].tableWrites == machine.state.tableWrites;
  }
  static void previewAndRun(Trip *trip, void *engine);
  void previewAhead(const Trip &trip);
  std::optional<uint32_t> lastStageWithLargeTable() const;
  llvm::Error compile(std::unique_ptr<Code> &code, Gress gress, Effort effort,
                      TableUse (*assume)(const MatchTable &));
  bool holds(const Code &code, Gress gress) const;

  Machine machine;
  JitOptions options;
  std::unique_ptr<NativeCompiler> compiler;
  std::array<Pipeline, 2> pipelines;
  /// When a pipeline has no trips left, the choice of code is looked at again.
  NativePipelines native;
  std::vector<uint64_t> scratch;
  Trip previewed;
};

void JitEngine::previewAndRun(Trip *trip, void *engine) {
  auto &self = *static_cast<JitEngine *>(engine);
  self.previewAhead(*trip);
  self.pipelines[Ingress].run(trip, self.scratch.data());
}

void JitEngine::previewAhead(const Trip &trip) {
  /// Keys seldom lie deeper in a packet.
  constexpr size_t previewedBytes = 256;
  if (trip.facts.earlierTrips > 0 || !trip.lookahead)
    return;
  llvm::ArrayRef<uint8_t> bytes = trip.lookahead->peek(prefetchDistance);
  if (bytes.empty())
    return;
  previewed.facts = trip.facts;
  previewed.facts.length = bytes.size();
  previewed.parser = trip.parser;
  previewed.position = 0;
  previewed.bytes.assign(bytes.take_front(previewedBytes));
  pipelines[Ingress].preview(&previewed, scratch.data());
}

std::optional<uint32_t> JitEngine::lastStageWithLargeTable() const {
  std::optional<uint32_t> last;
  for (const v1::Unit &unit : machine.program.config.ingress().units())
    if (unit.has_match() &&
        (options.previewsSmallTables ||
         machine.state.table(unit.match().table()).entryCount() >= largeTableEntries))
      last = std::max(last.value_or(0), unit.stage());
  return last;
}

llvm::Error JitEngine::compile(std::unique_ptr<Code> &code, Gress gress, Effort effort,
                               TableUse (*assume)(const MatchTable &)) {
  auto fresh = std::make_unique<Code>();
  for (int table = 0; table < machine.state.info().tables_size(); ++table)
    fresh->tables.push_back(assume(machine.state.table(table)));
  CodeRequest request = {machine, gress, fresh->tables};
  auto generate = [&](llvm::Module &module) -> llvm::Function & {
    return generatePipeline(module, request, fresh->data);
  };
  if (llvm::Error error = compiler->compile(generate, effort).moveInto(fresh->function))
    return error;
  if (gress == Ingress)
    request.lastPreviewedStage = lastStageWithLargeTable();
  if (request.lastPreviewedStage)
    if (llvm::Error error = compiler->compile(generate, effort).moveInto(fresh->preview))
      return error;
  scratch.resize(std::max<size_t>(scratch.size(), fresh->data.scratchBytes / 8 + 1));
  code = std::move(fresh);
  return llvm::Error::success();
}

bool JitEngine::holds(const Code &code, Gress gress) const {
  return llvm::all_of(machine.program.pipelines[gress].config->units(), [&](const v1::Unit &unit) {
    uint32_t table = unit.match().table();
    return !unit.has_match() || code.tables[table].holdsFor(machine.state.table(table));
  });
}

llvm::Error JitEngine::chooseCode(Gress gress) {
  Pipeline &pipeline = pipelines[gress];
  auto use = [&](const Code &code, uint64_t tripsPerInstruction, uint64_t instructions) {
    pipeline.run = reinterpret_cast<PipelineFunction>(code.function.address);
    pipeline.preview = reinterpret_cast<PipelineFunction>(code.preview.address);
    uint64_t trips = llvm::SaturatingMultiplyAdd<uint64_t>(tripsPerInstruction, instructions, 1);
    native[gress].tripsLeft = llvm::SaturatingMultiply(trips, pipeline.patience);
  };

  if (pipeline.special && !holds(*pipeline.special, gress)) {
    if (!pipeline.general)
      if (llvm::Error error = compile(pipeline.general, gress, Effort::Quick, TableUse::any))
        return error;
    pipeline.patience = llvm::SaturatingMultiply<uint64_t>(pipeline.patience, 2);
    use(*pipeline.general, options.tripsPerInstruction / quickCodeSaving,
        pipeline.special->function.instructions);
    pipeline.special.reset();
  } else if (native[gress].tripsLeft == 0) {
    Effort effort = pipeline.special ? Effort::Optimized : Effort::Quick;
    if (llvm::Error error = compile(pipeline.special, gress, effort, TableUse::current))
      return error;
    use(*pipeline.special, effort == Effort::Quick ? options.tripsPerInstruction : UINT64_MAX,
        pipeline.special->function.instructions);
  }
  pipeline.tableWrites = machine.state.tableWrites;
  // The scratch memory may have moved.
  for (auto [each, entry] : llvm::zip_equal(pipelines, native)) {
    entry.function = each.preview ? previewAndRun : each.run;
    entry.context = each.preview ? static_cast<void *>(this) : scratch.data();
  }
  return llvm::Error::success();
}

void JitEngine::chooseCodeAndBegin(Trip &trip) {
  if (llvm::Error error = chooseCode(trip.gress)) {
    trip.notices.push_back({.kind = Notice::Kind::Failure,
                            .text = "cannot generate native code: " + toString(std::move(error))});
    return;
  }
  begin(trip);
}

} // namespace

llvm::Expected<std::unique_ptr<Engine>> makeJitEngine(const Program &program, SwitchState &state,
                                                      JitOptions options) {
  auto compiler = NativeCompiler::create();
  if (!compiler)
    return compiler.takeError();
  (*compiler)->verifiesIr = options.verifiesIr;
  auto engine = std::make_unique<JitEngine>(Machine{program, state}, options, std::move(*compiler));
  if (options.compilesAtOnce)
    for (Gress gress : {Ingress, Egress})
      if (llvm::Error error = engine->chooseCode(gress))
        return error;
  return engine;
}

} // namespace braid::sim
