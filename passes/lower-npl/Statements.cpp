//===- Statements.cpp - Branches, editor calls, drops and counts ----------===//

#include "passes/lower-npl/Lowering.h"

#include "llvm/ADT/TypeSwitch.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using Predicate = mlir::arith::CmpIPredicate;

namespace braid::npl {
namespace {

/// Both count the statements of a function at each call.
constexpr uint64_t maxSteps = 500'000;
constexpr unsigned maxDepth = 4096;

} // namespace

InFlightDiagnostic Lowering::fail(Location loc) {
  hasFailed = true;
  return emitError(loc);
}

bool Lowering::spend(Location loc, uint64_t steps) {
  if (hasFailed)
    return false;
  stepsTaken += steps;
  if (stepsTaken + out.gauge.size() > maxSteps)
    fail(loc) << "with its functions expanded, the program passes the limit of " << maxSteps
              << " operations";
  else if (depth > maxDepth)
    fail(loc) << "calls and branches nest deeper than the limit of " << maxDepth << " levels";
  return !hasFailed;
}

void Lowering::branch(Value condition, Code then, Code otherwise) {
  if (pipe::constantOf(condition))
    return out.when(condition, then, otherwise);
  Editor::Flow other = editor.flow;
  auto lowerThen = [&] {
    then();
    std::swap(other, editor.flow);
  };
  out.when(condition, lowerThen, otherwise);
  editor.merge(other);
}

void Lowering::lowerBlock(Block &block) {
  llvm::SaveAndRestore deeper(depth, depth + 1);
  for (Operation &op : block)
    if (!isExpression(&op))
      lowerStatement(&op);
}

Value Lowering::matchesCase(SwitchOp cases, Value tested, size_t index) {
  APInt label = cast<IntegerAttr>(cases.getLabels()[index]).getValue();
  APInt mask = cast<IntegerAttr>(cases.getMasks()[index]).getValue();
  Value masked = out.both(tested, out.constant(mask));
  return out.compare(Predicate::eq, masked, out.constant(label & mask));
}

void Lowering::lowerSwitch(SwitchOp cases, Value tested, size_t first) {
  llvm::SaveAndRestore deeper(depth, depth + 1);
  if (first == cases.getCases().size() || !spend(cases))
    return;
  out.loc = cases.getLoc();
  branch(
      matchesCase(cases, tested, first), [&] { lowerBlock(cases.getCases()[first].front()); },
      [&] { lowerSwitch(cases, tested, first + 1); });
}

void Lowering::lowerStatement(Operation *op) {
  if (!spend(op))
    return;
  out.loc = op->getLoc();
  if (active &&
      !isa<WriteOp, IfOp, SwitchOp, CallOp, UseStrengthOp, DropOp, TraceOp, CountOp, PrintOp>(op)) {
    fail(op) << "this cannot run during the lookup of `" << active->table.getSymName() << "`";
    return;
  }
  llvm::TypeSwitch<Operation *>(op)
      .Case([&](WriteOp write) {
        writePlace(write.getPlace(), write.getLow(), lower(write.getValue()));
      })
      .Case([&](IfOp test) {
        auto lowerElse = [&] { lowerBlock(test.getElseRegion().front()); };
        branch(
            lower(test.getCondition()), [&] { lowerBlock(bodyOf(test)); },
            test.getElseRegion().empty() ? Code() : lowerElse);
      })
      .Case([&](SwitchOp cases) { lowerSwitch(cases, lower(cases.getValue()), 0); })
      .Case([&](CallOp call) { lowerBlock(bodyOf(places.resolve(call.getTargetAttr()))); })
      .Case([&](LookupOp lookup) { lowerLookup(lookup); })
      .Case([&](ExecuteOp execute) { lowerExecute(execute); })
      .Case([&](UseStrengthOp use) { lowerUseStrength(use); })
      .Case([&](ResolveOp resolve) { lowerResolve(resolve); })
      .Case([&](TruncateOp truncate) { lowerTruncate(truncate); })
      .Case([&](DropOp drop) { lowerDrop(drop); })
      .Case([&](CountOp count) { lowerCount(count); })
      .Case([&](TraceOp trace) {
        if (declaredObjects.insert("packet_trace").second)
          out.declare<pipe::DigestOp>("$packet_trace", "packet_trace",
                                      out.getStrArrayAttr({"code"}), ArrayRef<int32_t>(16));
        out.add<pipe::NotifyOp>("$packet_trace", lower(trace.getCode()), Value());
      })
      .Case([&](PrintOp print) {
        SmallVector<Value> values =
            llvm::map_to_vector(print.getValues(), [&](Value value) { return lower(value); });
        out.add<pipe::LogOp>(print.getFormat(), values, /*fatal=*/false, Value());
      })
      .Case<ParseBeginOp, ParseContinueOp>([&](Operation *) {
        fail(op) << "the behavior of a special function cannot run the parser";
      })
      .Default([&](Operation *) { lowerEditorCall(op); });
}

//===----------------------------------------------------------------------===//
// The editor
//===----------------------------------------------------------------------===//

void Lowering::lowerEditorCall(Operation *op) {
  auto replace = [&](SymbolRefAttr place, unsigned low, function_ref<Value()> makeValue) {
    auto [header, part] = headerPart(place);
    editor.replace(header, part, low, makeValue);
  };
  llvm::TypeSwitch<Operation *>(op)
      .Case([&](CopyHeaderOp copy) {
        Header &source = headers.header(copy.getSource());
        editor.copy(headers.header(copy.getHeader()), source);
      })
      .Case([&](AddHeaderOp add) { editor.add(headers.header(add.getHeader())); })
      .Case([&](DeleteHeaderOp remove) { editor.remove(headers.header(remove.getHeader())); })
      .Case([&](ReplaceFieldOp field) {
        replace(field.getPlace(), field.getLow(), [&] { return lower(field.getValue()); });
      })
      .Case([&](ChecksumOp sum) { replace(sum.getPlace(), 0, [&] { return lowerChecksum(sum); }); })
      .Case([&](UpdateLengthOp update) {
        replace(update.getPlace(), 0, [&] { return lowerLength(update); });
      })
      .Case([&](LengthSourceOp choice) {
        std::string name = spell(choice.getPlace());
        out.set(out.field(name + ".$is_truncated", 1), choice.getTruncated());
        out.set(out.field(name + ".$is_given", 1), bool(choice.getBytes()));
        if (choice.getBytes())
          out.write(out.field(name + ".$given", lengthBits), lower(choice.getBytes()));
      })
      .Case([&](SpliceOp splice) {
        editor.splice(headerPart(splice.getPlace()).first, splice.getOffset(), splice.getRemoved(),
                      splice.getData() ? lower(splice.getData()) : Value());
      });
}

Value Lowering::lowerChecksum(ChecksumOp checksum) {
  SmallVector<Editor::Summand> summands;
  unsigned fixedBits = 0;
  for (Value input : checksum.getInputs()) {
    auto read = input.getDefiningOp<ReadOp>();
    if (auto field = read ? places.find<FieldOp>(read.getPlace()) : nullptr;
        field && field.getVarbit() && isa<PacketOp>(places.rootOf(read.getPlace()))) {
      auto [header, part] = headerPart(read.getPlace());
      summands.push_back({out.read(header.parts[part]), out.read(header.parts.back())});
    } else {
      summands.push_back({lower(input)});
      fixedBits += widthOf(input);
    }
  }
  if (checksum.getPayload()) {
    if (fixedBits % 16 != 0)
      summands.push_back({out.constant(16 - fixedBits % 16, 0)});
    summands.append(editor.contentsAfter(headers.header(checksum.getPayloadAttr())));
    // The sum of the rest stands in for it, at an even offset or an odd one.
    summands.push_back({out.invert(out.read(tailChecksum()))});
  }
  SmallVector<Value> inputs, lengths;
  SmallVector<int32_t> variable;
  for (auto [value, bits] : summands) {
    if (bits) {
      variable.push_back(inputs.size());
      lengths.push_back(bits);
    }
    inputs.push_back(value);
  }
  return out.add<pipe::HashOp>(
      places.find<FieldOp>(checksum.getPlace()).getType(), pipe::HashAlgorithm::Csum16, inputs,
      variable.empty() ? nullptr : out.getDenseI32ArrayAttr(variable), lengths, false, Value());
}

Value Lowering::lowerLength(UpdateLengthOp update) {
  auto [header, part] = headerPart(update.getPlace());
  std::string name = spell(update.getPlace());
  Field cut = out.findField("$truncate_to");
  unsigned width = header.parts[part].getWidth();
  // Lengths are in bits until the end.
  unsigned bits = cut ? lengthBits : std::min(width + 3, lengthBits);

  SmallVector<Value> own;
  if (update.getWithHeader()) {
    own.push_back(out.gate(out.constant(1, 1), header.fixedBits));
    if (header.hasVarbit())
      own.push_back(out.read(header.parts.back()));
  }
  SmallVector<Value> terms = own;
  terms.push_back(out.read(bitsLeft()));
  Value length = editor.countBitsAfter(&header, terms, bits);

  if (cut) {
    Field chosen = out.findField(name + ".$is_truncated");
    Value truncates = update.getTruncated() || !chosen ? out.constant(1, update.getTruncated())
                                                       : out.read(chosen);
    truncates = out.both(truncates, out.invert(out.equals(out.read(cut), 0)));
    Value whole = editor.countBitsAfter(nullptr, {out.read(bitsLeft())}, bits);
    Value lost = out.compute<pipe::SubSatOp>(whole, out.shiftLeft(out.read(cut), 3, bits), false);
    length = out.select(truncates, out.compute<pipe::SubSatOp>(length, lost, false), length);
  }
  if (Field given = out.findField(name + ".$given")) {
    Value stated = out.shiftLeft(out.read(given), 3, bits);
    for (Value term : own)
      stated = out.compute<arith::AddIOp>(stated, out.resize(term, bits));
    length = out.select(out.read(out.findField(name + ".$is_given")), stated, length);
  }
  return out.resize(out.slice(length, 3, bits - 3), width);
}

//===----------------------------------------------------------------------===//
// Drops and counts
//===----------------------------------------------------------------------===//

void Lowering::lowerDrop(DropOp drop) {
  Value code = lower(drop.getCode());
  Value strength = lower(drop.getStrength());
  dropCodes = std::max<uint64_t>(
      dropCodes, pipe::constantOf(code).value_or(APInt::getAllOnes(16)).getZExtValue() + 1);
  Field dropped = out.field("$dropped", 1);
  Field best = out.field("$drop_strength", 32);
  Value wins = out.constant(1, 1);
  if (std::exchange(dropsOnThisSide, true))
    wins = out.either(out.invert(out.read(dropped)),
                      out.compare(Predicate::ugt, strength, out.read(best)));
  out.when(wins, [&] {
    out.write(out.field("$drop_code", 16), code);
    out.write(best, strength);
  });
  out.set(dropped, 1);
}

void Lowering::count(const Twine &counter, uint64_t size, Value index) {
  std::string name = counter.str();
  if (declaredObjects.insert(name).second)
    out.declare<pipe::CounterOp>("$" + name, name, size, /*packets=*/true, /*bytes=*/true, nullptr);
  out.add<pipe::CountOp>("$" + name, index, Value());
}

/// A counter lives in one stage, so each identifier has its own.
void Lowering::lowerCount(CountOp op) {
  if (auto fixed = op.getCounter().getDefiningOp<ConstantOp>())
    return count("packet_count_" + Twine(fixed.getValue().getZExtValue()), 1, out.constant(1, 0));
  auto owner = op->getParentOfType<SymbolOpInterface>();
  StringRef name = isa<ModuleOp>(owner) ? source.getProgramName() : owner.getName();
  count("packet_count_" + name, uint64_t{1} << maxIndexBits, lower(op.getCounter()));
}

} // namespace braid::npl
