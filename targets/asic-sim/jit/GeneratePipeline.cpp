//===- GeneratePipeline.cpp - One pipeline as one LLVM function -----------===//

#include "targets/asic-sim/jit/Generator.h"

#include "llvm/IR/Module.h"

namespace braid::sim::jit {

Generator::Generator(llvm::Function &function, const CodeRequest &request, RuntimeData &data)
    : CodeRequest(request), pipeline(*machine.program.pipelines[gress].config), data(data),
      builder(function), containers(builder, pipeline.container_bits_size()),
      values(builder, containers), trip(function.getArg(0)), scratchMemory(function.getArg(1)) {}

Value *Generator::scratch(uint64_t bytes) {
  data.scratchBytes = std::max(data.scratchBytes, bytes);
  return scratchMemory;
}

Value *Generator::nanoseconds(Value *cycles) {
  if (machine.program.timing.clock.megahertz == 1000)
    return cycles;
  Value *megahertz = builder.getInt64(machine.program.timing.clock.megahertz);
  Value *thousand = builder.getInt64(1000);
  Value *whole = builder.CreateMul(builder.CreateUDiv(cycles, megahertz), thousand);
  Value *rest = builder.CreateMul(builder.CreateURem(cycles, megahertz), thousand);
  return builder.add(whole, builder.CreateUDiv(rest, megahertz));
}

Value *Generator::fact(Fact fact) {
  auto number = [&](size_t offset) { return builder.resize(builder.load(32, trip, offset), 64); };
  auto cycle = [&](size_t offset) { return builder.load(64, trip, offset); };
  switch (fact) {
  case Fact::IngressPort:
    return number(offsetof(Trip, facts.ingressPort));
  case Fact::EgressPort:
    return number(offsetof(Trip, facts.egressPort));
  case Fact::Length:
    return number(offsetof(Trip, facts.length));
  case Fact::Instance:
    return number(offsetof(Trip, facts.instance));
  case Fact::Queue:
    return number(offsetof(Trip, facts.queue));
  case Fact::EnqueueDepth:
    return number(offsetof(Trip, facts.enqueueDepth));
  case Fact::DequeueDepth:
    return number(offsetof(Trip, facts.dequeueDepth));
  case Fact::IngressTime:
    return nanoseconds(cycle(offsetof(Trip, facts.ingressCycle)));
  case Fact::EnqueueTime:
    return nanoseconds(cycle(offsetof(Trip, facts.enqueueCycle)));
  case Fact::QueueDelay: {
    Value *left = cycle(offsetof(Trip, facts.dequeueCycle));
    return nanoseconds(builder.CreateSub(left, cycle(offsetof(Trip, facts.enqueueCycle))));
  }
  case Fact::TripTime:
    return nanoseconds(cycle(offsetof(Trip, beginCycle)));
  }
  llvm_unreachable("the loader has checked the kind");
}

/// Lays the containers out as the usual send carries them, so that it copies them as a block.
static void layOutForSending(Generator &generator) {
  const v1::Send *usual = usualSendOf(generator.pipeline);
  if (!usual)
    return;
  for (const v1::Send::Carry &carry : usual->carries())
    forEachContainerSlice(carry.source(), [&](const v1::Slice &slice) {
      generator.containers.offsetOf(slice.index());
    });
}

static void loadCarried(Generator &generator) {
  const Program &program = generator.machine.program;
  Builder &builder = generator.builder;
  Containers &containers = generator.containers;
  const std::vector<uint32_t> &carried = program.pipelines[generator.gress].carried;
  if (carried.empty())
    return;

  for (const v1::Send *send : program.pipelines[generator.gress].incoming)
    for (const v1::Send::Carry &carry : send->carries())
      for (const v1::Slice &slice : carry.destination().slices())
        containers.allow(slice.index(), maskOf(slice));

  Value *hasCarried = builder.isSet(builder.load(32, generator.trip, offsetof(Trip, carried.size)));
  bool comeFirst = containers.isEmpty();
  builder.when(hasCarried, [&] {
    SlotCopier copier(builder, containers.frame(),
                      builder.loadPointer(generator.trip, offsetof(Trip, carried.data)));
    for (auto [slot, container] : llvm::enumerate(carried))
      copier.copy(containers.offsetOf(container), 4 * slot);
    copier.flush();
  });
  if (comeFirst)
    containers.zeroSlotsSoFarOnlyIf(builder.CreateNot(hasCarried));
}

static void loadInputs(Generator &generator) {
  Builder &builder = generator.builder;
  for (const v1::Input &input : generator.pipeline.inputs()) {
    Value *value = generator.fact(static_cast<Fact>(input.kind()));
    if (input.divisor() != 0)
      value = builder.CreateUDiv(value, builder.getInt64(input.divisor()));
    if (input.modulus() != 0)
      value = builder.CreateURem(value, builder.getInt64(input.modulus()));
    Writes writes;
    writes.add(input.destination(), Bits::of(value, 64).resized(bitsOf(input.destination())));
    generator.values.commit(writes);
  }
}

llvm::Function &generatePipeline(llvm::Module &module, const CodeRequest &request,
                                 RuntimeData &data) {
  llvm::LLVMContext &context = module.getContext();
  llvm::Type *pointer = llvm::PointerType::get(context, 0);
  auto *type = llvm::FunctionType::get(llvm::Type::getVoidTy(context), {pointer, pointer}, false);
  auto *function =
      llvm::Function::Create(type, llvm::Function::ExternalLinkage, "pipeline", module);
  function->setDoesNotThrow();
  function->addParamAttr(0, llvm::Attribute::NoAlias);
  function->addParamAttr(1, llvm::Attribute::NoAlias);

  Generator generator(*function, request, data);
  // Most trips through ingress begin with nothing carried, and most through egress end so.
  if (request.gress == Ingress && !generator.isPreview())
    layOutForSending(generator);
  if (!generator.isPreview())
    loadCarried(generator);
  loadInputs(generator);
  generateParser(generator);
  generateStages(generator);
  if (!generator.isPreview())
    generateDeparser(generator);
  generator.builder.CreateRetVoid();
  generator.containers.finish();
  return *function;
}

} // namespace braid::sim::jit
