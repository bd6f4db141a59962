//===- Interpreter.cpp - Values, branches, tables and state ---------------===//

#include "targets/interpreter/Interpreter.h"

#include "support/Concat.h"
#include "targets/asic-sim/state/Hashes.h"
#include "targets/asic-sim/state/SwitchState.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;

namespace braid::sim {
namespace {

/// The outcome of a unit that did not run.
constexpr uint64_t didNotRun = 0xffffffff;

OperandRange yieldedBy(Region &region) { return region.front().back().getOperands(); }

} // namespace

Interpreter::Interpreter(pipe::ProgramOp program, SwitchState &state) : state(state) {
  DenseMap<OperationName, uint32_t> counts;
  for (Operation &op : *program.getBody()) {
    if (auto symbol = dyn_cast<SymbolOpInterface>(op))
      indices[symbol.getNameAttr()] = counts[op.getName()]++;
    if (auto declared = dyn_cast<pipe::FieldOp>(op))
      fields.emplace_back(declared.getWidth(), 0);
    else if (auto header = dyn_cast<pipe::HeaderOp>(op))
      headers.push_back(header);
    else if (auto parser = dyn_cast<pipe::ParserOp>(op))
      parsers.push_back(parser);
    else if (auto input = dyn_cast<pipe::InputOp>(op))
      pipelines[size_t(input.getSide())].inputs.push_back(input);
    else if (auto control = dyn_cast<pipe::ControlOp>(op))
      pipelines[size_t(control.getSide())].control = control;
    else if (auto deparser = dyn_cast<pipe::DeparserOp>(op))
      pipelines[size_t(deparser.getSide())].deparser = deparser;
  }
  for (pipe::ParserOp parser : parsers)
    for (pipe::StateOp parserState : parser.getOps<pipe::StateOp>())
      states[{parser, parserState.getStateNameAttr()}] = parserState;
  program.walk([&](pipe::RandomOp op) { randomSeeds.try_emplace(op, randomSeeds.size()); });
  entry = indexOf(program.getEntryAttr());
}

uint32_t Interpreter::indexOf(Attribute symbol) const {
  return indices.at(cast<FlatSymbolRefAttr>(symbol).getAttr());
}

void Interpreter::define(Value value, uint64_t number) {
  define(value, APInt(64, number).zextOrTrunc(pipe::widthOf(value)));
}

void Interpreter::begin(Trip &current) {
  trip = &current;
  startTrip();
  if (trip->parser != noParser)
    runParser(parsers[trip->parser]);
  if (trip->parserLooped)
    return;
  Pipeline &pipeline = pipelines[trip->gress];
  run(*pipeline.control.getBody());
  run(*pipeline.deparser.getBody());
  finishDeparsing();
}

void Interpreter::run(Block &block) {
  for (Operation &op : block.without_terminator())
    execute(&op);
}

void Interpreter::execute(Operation *op) {
  if (pipe::guardOf(op))
    return touchState(op);
  llvm::TypeSwitch<Operation *>(op)
      .Case([&](pipe::ReadOp read) { define(read, field(read.getFieldAttr())); })
      .Case([&](pipe::WriteOp write) {
        field(write.getFieldAttr()).insertBits(valueOf(write.getValue()), write.getLow());
      })
      .Case([&](scf::IfOp branch) { runIf(branch); })
      .Case([&](pipe::ApplyOp apply) {
        applyTable(apply.getTableAttr(), apply.getKeys(), apply.getActions());
        define(apply.getHit(), lookup.hit);
        define(apply.getAction(), lookup.action);
      })
      .Case([&](pipe::HitOp hit) { define(hit, lookup.hit); })
      .Case([&](pipe::EntryIndexOp index) { define(index, lookup.entry); })
      .Case([&](pipe::UnitInterface unit) { runUnit(unit); })
      .Case([&](pipe::EmitOp output) { emit(output); })
      .Case([&](pipe::SendOp output) { send(output); })
      .Default([&](Operation *) { define(op->getResult(0), compute(op)); });
}

APInt Interpreter::compute(Operation *op) {
  unsigned width = pipe::widthOf(op->getResult(0));
  APInt a = op->getNumOperands() > 0 ? valueOf(op->getOperand(0)) : APInt();
  APInt b = op->getNumOperands() > 1 ? valueOf(op->getOperand(1)) : APInt();
  return llvm::TypeSwitch<Operation *, APInt>(op)
      .Case([&](arith::ConstantOp constant) {
        return cast<IntegerAttr>(constant.getValue()).getValue();
      })
      .Case([&](arith::CmpIOp compare) {
        return APInt(1, arith::applyCmpPredicate(compare.getPredicate(), a, b));
      })
      .Case([&](arith::AddIOp) { return a + b; })
      .Case([&](arith::SubIOp) { return a - b; })
      .Case([&](arith::MulIOp) { return a * b; })
      .Case([&](arith::AndIOp) { return a & b; })
      .Case([&](arith::OrIOp) { return a | b; })
      .Case([&](arith::XOrIOp) { return a ^ b; })
      .Case([&](arith::MinUIOp) { return llvm::APIntOps::umin(a, b); })
      .Case([&](arith::MaxUIOp) { return llvm::APIntOps::umax(a, b); })
      .Case([&](arith::MinSIOp) { return llvm::APIntOps::smin(a, b); })
      .Case([&](arith::MaxSIOp) { return llvm::APIntOps::smax(a, b); })
      .Case([&](arith::SelectOp select) { return a.isOne() ? b : valueOf(select.getFalseValue()); })
      .Case<arith::ExtUIOp, arith::TruncIOp>([&](Operation *) { return a.zextOrTrunc(width); })
      .Case([&](arith::ExtSIOp) { return a.sext(width); })
      .Case([&](pipe::SliceOp slice) { return a.extractBits(width, slice.getLow()); })
      .Case([&](pipe::ConcatOp concat) {
        for (Value part : concat.getInputs().drop_front())
          a = concatBits(a, valueOf(part));
        return a;
      })
      .Case<pipe::ShlOp, pipe::ShrOp, pipe::AddSatOp, pipe::SubSatOp, pipe::DivOp, pipe::RemOp>(
          [&](auto binary) { return binary.evaluate(a, b); })
      .Case([&](pipe::HashOp unit) { return hash(unit); })
      .DefaultUnreachable("the verifier allows no other op");
}

APInt Interpreter::hash(pipe::HashOp op) {
  SmallVector<uint64_t> lengths(op.getInputs().size(), ~uint64_t{0});
  for (auto [index, length] :
       llvm::zip(op.getVariable().value_or(ArrayRef<int32_t>()), op.getLengths()))
    lengths[index] = numberOf(length);
  HashInput input;
  for (auto [value, length] : llvm::zip(op.getInputs(), lengths))
    if (length != 0)
      input.append(valueOf(value).trunc(std::min<uint64_t>(length, pipe::widthOf(value))));
  if (op.getPayload())
    input.appendBytes(withTail({}));
  uint64_t result = hashBytes(v1::HashAlgorithm(op.getAlgorithm()), input.bytes());
  if (op.getModulus())
    result = numberOf(op.getModulus()) == 0 ? 0 : result % numberOf(op.getModulus());
  return APInt(64, result).zextOrTrunc(pipe::widthOf(op));
}

void Interpreter::runIf(scf::IfOp op) {
  Region &taken = numberOf(op.getCondition()) ? op.getThenRegion() : op.getElseRegion();
  if (taken.empty())
    return;
  run(taken.front());
  for (auto [result, yielded] : llvm::zip(op.getResults(), yieldedBy(taken)))
    define(result, valueOf(yielded));
}

void Interpreter::runUnit(pipe::UnitInterface unit) {
  bool isEnabled = true;
  for (auto [outcome, listed] : llvm::zip(unit.getAfter(), unit.getOutcomes()))
    isEnabled &= llvm::is_contained(cast<DenseI32ArrayAttr>(listed).asArrayRef(),
                                    int32_t(numberOf(outcome)));
  if (!isEnabled) {
    for (Value outcome : unit->getResults())
      define(outcome, didNotRun);
    return;
  }
  Region &first = unit->getRegion(0);
  run(first.front());
  if (auto gateway = dyn_cast<pipe::GatewayOp>(*unit)) {
    define(gateway, numberOf(yieldedBy(first).front()));
  } else if (auto match = dyn_cast<pipe::MatchOp>(*unit)) {
    applyTable(match.getTableAttr(), yieldedBy(first), match.getActions());
    define(match, pipe::matchOutcome(lookup.action, lookup.hit));
  }
}

void Interpreter::applyTable(Attribute symbol, ValueRange keys, MutableArrayRef<Region> actions) {
  MatchTable &table = state.table(indexOf(symbol));
  SmallVector<uint64_t> key(table.keyLayout().words + 1);
  for (auto [place, value] : llvm::zip_equal(table.keyLayout().fields, keys))
    place.write(key.data(), valueOf(value));
  const Record *record = table.lookup(key.data(), trip->fact(Fact::TripTime));
  lookup = {record->hit(), record->action(), record->entry};
  Region &action = actions[lookup.action];
  for (auto [place, parameter] :
       llvm::zip_equal(table.parameterLayout(lookup.action).fields, action.getArguments()))
    define(parameter, place.read(record->data()));
  run(action.front());
}

void Interpreter::touchState(Operation *op) {
  for (Value result : op->getResults())
    define(result, 0);
  for (Value guard : OperandRange(*pipe::guardOf(op)))
    if (numberOf(guard) == 0)
      return;
  auto cellsOf = [&](auto access) -> Register & {
    return state.registerArray(indexOf(access.getObjectAttr()));
  };
  llvm::TypeSwitch<Operation *>(op)
      .Case([&](pipe::RegisterReadOp read) {
        define(read, cellsOf(read).read(numberOf(read.getIndex())));
      })
      .Case([&](pipe::RegisterWriteOp write) {
        cellsOf(write).write(numberOf(write.getIndex()), valueOf(write.getValue()));
      })
      .Case([&](pipe::RegisterUpdateOp update) {
        Register &cells = cellsOf(update);
        uint64_t index = numberOf(update.getIndex());
        if (index >= cells.info.size())
          return;
        Value before = update.getRegion().getArgument(0);
        define(before, cells.read(index));
        run(update.getRegion().front());
        Value after = yieldedBy(update.getRegion()).front();
        cells.write(index, valueOf(after));
        define(update, valueOf(update.getYieldsNew() ? after : before));
      })
      .Case([&](pipe::CountOp count) {
        state.counter(indexOf(count.getObjectAttr()))
            .count(numberOf(count.getIndex()), trip->fact(Fact::Length));
      })
      .Case([&](pipe::MarkOp mark) {
        define(mark, state.meter(indexOf(mark.getObjectAttr()))
                         .mark(numberOf(mark.getIndex()), numberOf(mark.getColour()),
                               trip->fact(Fact::Length), trip->fact(Fact::TripTime)));
      })
      .Case([&](pipe::NotifyOp notify) {
        trip->notices.push_back(
            {.kind = Notice::Kind::Digest, .digest = indexOf(notify.getObjectAttr())});
        for (Value value : notify.getValues())
          trip->notices.back().fields.push_back(valueOf(value));
      })
      .Case([&](pipe::RandomOp random) {
        define(random, state.randomStream(randomSeeds.at(op))
                           .between(valueOf(random.getLow()), valueOf(random.getHigh())));
      })
      .Case([&](pipe::LogOp message) { log(message); });
}

void Interpreter::log(pipe::LogOp op) {
  Notice notice{.kind = op.getFatal() ? Notice::Kind::Failure : Notice::Kind::Log};
  OperandRange arguments = op.getValues();
  for (StringRef format = op.getFormat(); !format.empty();) {
    bool isHex = format.starts_with("{x}");
    if (!arguments.empty() && format.consume_front(isHex ? "{x}" : "{}")) {
      notice.text +=
          StringRef(llvm::toString(valueOf(arguments.front()), isHex ? 16 : 10, false)).lower();
      arguments = arguments.drop_front();
    } else {
      notice.text += format.front();
      format = format.drop_front();
    }
  }
  if (auto place = op.getLoc()->findInstanceOf<FileLineColRange>()) {
    notice.file = place.getFilename().str();
    notice.line = place.getStartLine();
  }
  trip->notices.push_back(std::move(notice));
}

} // namespace braid::sim
