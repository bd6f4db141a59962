//===- SpecialFunctions.cpp - Usage modes and the built-in blocks ---------===//

#include "passes/lower-npl/Lowering.h"

using namespace mlir;

namespace braid::npl {
namespace {

// What `iarb` says of every port: the first TPID is enabled, and it is an Ethernet port.
constexpr unsigned tpidEnables = 0b1000;
constexpr unsigned portType = 3;
constexpr uint64_t nanosecondsPerSecond = 1'000'000'000;

} // namespace

void Lowering::forEachMode(ExecuteOp execute, function_ref<void(Binds)> run, Code none) {
  SmallVector<BindOp> binds, modes;
  Value selector;
  for (BindOp bind : bindsByTarget.lookup(execute.getTargetAttr())) {
    if (!bind.getSelects())
      (bind.getMode() ? modes : binds).push_back(bind);
    else if (auto inputs = bind.getOps<InputOp>(); !inputs.empty())
      selector = (*inputs.begin()).getValue();
  }
  if (modes.empty())
    return run(binds);
  if (!selector && llvm::none_of(modes, [](BindOp mode) { return mode.getMode() == 0; })) {
    fail(execute) << "`" << execute.getTarget()
                  << "` has no usage mode 0, and no `usage_mode_select` to choose another";
    return;
  }
  Value chosen = selector ? lower(selector) : out.constant(1, 0);
  auto tryFrom = [&](auto &self, size_t first) -> void {
    if (first == modes.size())
      return none ? none() : void();
    if (!spend(execute))
      return;
    auto runMode = [&] {
      binds.push_back(modes[first]);
      run(binds);
      binds.pop_back();
    };
    ++depth;
    branch(out.equals(chosen, modes[first].getMode().value_or(0)), runMode,
           [&] { self(self, first + 1); });
    --depth;
  };
  tryFrom(tryFrom, 0);
}

SmallVector<Value> Lowering::lowerInputs(SpecialFunctionOp function, Binds binds) {
  DenseMap<StringAttr, Value> inputs;
  for (BindOp bind : binds)
    for (InputOp input : bind.getOps<InputOp>())
      inputs[input.getSignalAttr()] = lower(input.getValue());
  return llvm::map_to_vector(function.getOps<FieldOp>(), [&](FieldOp signal) {
    return inputs.lookup(signal.getSymNameAttr());
  });
}

void Lowering::writeOutputs(SpecialFunctionOp function, Binds binds, ArrayRef<Value> signals) {
  DenseMap<StringAttr, Value> values;
  for (auto [signal, value] : llvm::zip(function.getOps<FieldOp>(), signals))
    if (value)
      values[signal.getSymNameAttr()] = out.resize(value, signal.getWidth());
  for (BindOp bind : binds)
    for (OutputOp output : bind.getOps<OutputOp>())
      if (Value value = values.lookup(output.getSignalAttr()))
        writePlace(output.getPlace(), output.getLow(),
                   out.resize(value, output.getType().getWidth()));
}

void Lowering::runSpecialFunction(SpecialFunctionOp function, Binds binds) {
  SmallVector<Value> signals = lowerInputs(function, binds);
  auto signalOr0 = [&](size_t index, unsigned width) {
    return signals[index] ? out.resize(signals[index], width) : out.constant(width, 0);
  };
  switch (builtInOf(function)) {
  case BuiltIn::Iarb:
    // These are facts about the ingress trip, wherever they are asked for.
    signals = {out.constant(4, tpidEnables), out.constant(1, 0),
               out.read(out.input(pipe::Side::Ingress, "port", 32, pipe::InputKind::IngressPort)),
               out.constant(2, portType),
               out.read(out.input(pipe::Side::Ingress, "time", 64, pipe::InputKind::IngressTime))};
    break;
  case BuiltIn::Edb:
    if (signals[0])
      out.write(out.field("$drop_reasons", widthOf(signals[0])), signals[0]);
    if (signals[2]) {
      out.write(outPort(), signalOr0(2, 32));
      hasOutPort = true;
    }
    break;
  case BuiltIn::Rtag7Hash: {
    unsigned width = (*std::next(function.getOps<FieldOp>().begin(), 5)).getWidth();
    Value first = signalOr0(0, width);
    signals[5] = out.compute<arith::XOrIOp>(first, signalOr0(1, width));
    break;
  }
  case BuiltIn::Timestamping:
    signals[1] = out.constant(1, 1);
    signals[2] =
        out.read(out.input(side, "seconds", 32, pipe::InputKind::TripTime, nanosecondsPerSecond));
    signals[3] = out.read(
        out.input(side, "nanoseconds", 32, pipe::InputKind::TripTime, 0, nanosecondsPerSecond));
    break;
  case BuiltIn::Mmu:
  case BuiltIn::None: {
    auto placeOf = [&](FieldOp signal) {
      return childOf(symbolOf(function), signal.getSymNameAttr());
    };
    for (auto [index, signal] : llvm::enumerate(function.getOps<FieldOp>()))
      writePlace(placeOf(signal), 0, signalOr0(index, signal.getWidth()));
    lowerBlock(bodyOf(places.resolve(function.getBehaviorAttr())));
    for (auto [index, signal] : llvm::enumerate(function.getOps<FieldOp>()))
      signals[index] = readPlace(placeOf(signal));
  }
  }
  writeOutputs(function, binds, signals);
}

void Lowering::lowerExecute(ExecuteOp execute) {
  auto function = places.find<SpecialFunctionOp>(execute.getTargetAttr());
  if (!function)
    lowerDynamicLookup(places.find<DynamicTableOp>(execute.getTargetAttr()));
  else if (builtInOf(function) == BuiltIn::Mmu)
    fail(execute) << "the behavior of a special function cannot run `mmu`";
  else
    forEachMode(execute, [&](Binds binds) { runSpecialFunction(function, binds); });
}

void Lowering::sendCopies(ExecuteOp mmu) {
  auto sendToPort = [&](Value port) {
    send(pipe::Content::Fields, pipe::Next::Egress, pipe::Destination::Port, port);
  };
  auto sendToPort0 = [&] { sendToPort(out.constant(1, 0)); };
  if (!mmu)
    return sendToPort(out.read(outPort()));
  auto sendToBitmaps = [&](Binds binds) {
    Value areEmpty = out.constant(1, 1);
    for (Value bitmap : lowerInputs(places.find<SpecialFunctionOp>(mmu.getTargetAttr()), binds))
      if (bitmap) {
        // A send with no destination would count as a drop.
        Value isEmpty = out.equals(bitmap, 0);
        out.when(out.invert(isEmpty), [&] {
          send(pipe::Content::Fields, pipe::Next::Egress, pipe::Destination::Bitmap, bitmap);
        });
        areEmpty = out.both(areEmpty, isEmpty);
      }
    out.when(areEmpty, sendToPort0);
  };
  forEachMode(mmu, sendToBitmaps, sendToPort0);
}

void Lowering::receiveCopy(ExecuteOp mmu) {
  Field port = out.input(side, "port", 32, pipe::InputKind::EgressPort);
  if (!hasOutPort)
    out.write(outPort(), out.read(port));
  forEachMode(mmu, [&](Binds binds) {
    writeOutputs(places.find<SpecialFunctionOp>(mmu.getTargetAttr()), binds,
                 {Value(), Value(), out.read(port)});
  });
}

} // namespace braid::npl
