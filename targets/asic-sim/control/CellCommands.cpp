//===- CellCommands.cpp - Counters, meters, registers and value sets ------===//

#include "targets/asic-sim/control/Console.h"
#include "targets/asic-sim/control/Values.h"

#include "llvm/ADT/Sequence.h"
#include "llvm/Support/Format.h"

#include <cmath>

using llvm::Error;
using llvm::Twine;

namespace braid::sim {
namespace {

/// The most cells that `register_read` prints without an index.
constexpr uint64_t maxPrintedCells = 1 << 20;

Counter *readCounter(Command &command) {
  uint32_t index = command.object(command.console.names().counters, "a counter");
  return command.ok() ? &command.simulator.state().counter(index) : nullptr;
}

Meter *readMeter(Command &command) {
  uint32_t index = command.object(command.console.names().meters, "a meter");
  return command.ok() ? &command.simulator.state().meter(index) : nullptr;
}

Register *readRegister(Command &command) {
  uint32_t index = command.object(command.console.names().registers, "a register");
  return command.ok() ? &command.simulator.state().registerArray(index) : nullptr;
}

ValueSet *readValueSet(Command &command) {
  uint32_t index = command.object(command.console.names().valueSets, "a value set");
  return command.ok() ? &command.simulator.state().valueSet(index) : nullptr;
}

struct CellIndex {
  llvm::StringRef written;
  uint64_t cell = 0;
};

/// An index or, for an object that belongs to a table, an entry's handle or `default`.
template <typename Object>
CellIndex readCell(Command &command, const Object *object) {
  CellIndex index{command.peek().take_until(llvm::isSpace)};
  if (!command.ok())
    return index;
  if (!object->info.has_table()) {
    index.cell = command.bigNumber("an index");
  } else {
    const MatchTable &table = command.simulator.state().table(object->info.table());
    if (command.accept("default"))
      index.cell = table.info.size();
    else if (uint32_t handle = command.handle(&table); command.ok())
      index.cell = table.entryIndex(handle);
  }
  if (index.cell >= object->info.size())
    command.fail("index " + Twine(index.cell) + " is past the end of `" + object->info.name() +
                 "`, which has " + Twine(object->info.size()) + " cells");
  return index;
}

Error counterRead(Command &command) {
  Counter *counter = readCounter(command);
  CellIndex index = readCell(command, counter);
  if (Error error = command.end())
    return error;
  CounterCell cell = counter->cells()[index.cell];
  command.out << counter->info.name() << '[' << index.written << "]= (" << cell.bytes << " bytes, "
              << cell.packets << " packets)\n";
  return Error::success();
}

Error counterWrite(Command &command) {
  Counter *counter = readCounter(command);
  CellIndex index = readCell(command, counter);
  CounterCell cell{command.bigNumber("a number of packets"),
                   command.bigNumber("a number of bytes")};
  if (Error error = command.end())
    return error;
  counter->cells()[index.cell] = cell;
  return Error::success();
}

Error counterReset(Command &command) {
  Counter *counter = readCounter(command);
  if (Error error = command.end())
    return error;
  counter->reset();
  return Error::success();
}

/// Rates are written per microsecond.
constexpr double microsecondsPerSecond = 1e6;

void readBucket(Command &command, double &perSecond, uint64_t &burst) {
  llvm::StringRef text = command.word("RATE:BURST");
  auto [rate, size] = text.split(':');
  if (rate.empty() || rate.getAsDouble(perSecond) || !(perSecond >= 0 && perSecond < 1e12) ||
      size.getAsInteger(0, burst))
    command.fail("expected RATE:BURST, not " + quote(text));
  // Rounding makes a rate such as 0.000005 a whole number a second.
  perSecond = std::round(perSecond * microsecondsPerSecond * 1e3) / 1e3;
}

MeterRates readRates(Command &command) {
  MeterRates rates;
  readBucket(command, rates.committedPerSecond, rates.committedBurst);
  readBucket(command, rates.peakPerSecond, rates.peakBurst);
  if (rates.peakPerSecond < rates.committedPerSecond)
    command.fail("the peak rate is below the committed rate");
  return rates;
}

Error meterSetRates(Command &command) {
  Meter *meter = readMeter(command);
  CellIndex index = readCell(command, meter);
  MeterRates rates = readRates(command);
  if (Error error = command.end())
    return error;
  meter->setRates(index.cell, rates);
  return Error::success();
}

Error meterArraySetRates(Command &command) {
  Meter *meter = readMeter(command);
  MeterRates rates = readRates(command);
  if (Error error = command.end())
    return error;
  meter->setAllRates(rates);
  return Error::success();
}

Error meterResetRates(Command &command) {
  Meter *meter = readMeter(command);
  CellIndex index = readCell(command, meter);
  if (Error error = command.end())
    return error;
  meter->setRates(index.cell, std::nullopt);
  return Error::success();
}

Error meterGetRates(Command &command) {
  Meter *meter = readMeter(command);
  CellIndex index = readCell(command, meter);
  if (Error error = command.end())
    return error;
  command.out << meter->info.name() << '[' << index.written << "]= ";
  if (std::optional<MeterRates> rates = meter->rates(index.cell))
    command.out << llvm::format("%.12g:", rates->committedPerSecond / microsecondsPerSecond)
                << rates->committedBurst
                << llvm::format(" %.12g:", rates->peakPerSecond / microsecondsPerSecond)
                << rates->peakBurst << '\n';
  else
    command.out << "no rates\n";
  return Error::success();
}

Error registerRead(Command &command) {
  Register *cells = readRegister(command);
  CellIndex index = command.more() ? readCell(command, cells) : CellIndex();
  if (command.ok() && index.written.empty() && cells->info.size() > maxPrintedCells)
    command.fail("a register of more than " + Twine(maxPrintedCells) + " cells needs an index");
  if (Error error = command.end())
    return error;
  auto print = [&](uint64_t cell) { cells->read(cell).print(command.out, /*isSigned=*/false); };
  command.out << cells->info.name();
  if (index.written.empty()) {
    command.out << "= ";
    llvm::interleaveComma(llvm::seq(cells->info.size()), command.out, print);
  } else {
    command.out << '[' << index.written << "]= ";
    print(index.cell);
  }
  command.out << '\n';
  return Error::success();
}

Error registerWrite(Command &command) {
  Register *cells = readRegister(command);
  CellIndex index = readCell(command, cells);
  llvm::APInt value = command.value("a value", cells ? cells->info.bits() : 0);
  if (Error error = command.end())
    return error;
  cells->write(index.cell, value);
  return Error::success();
}

Error registerReset(Command &command) {
  Register *cells = readRegister(command);
  if (Error error = command.end())
    return error;
  cells->reset();
  return Error::success();
}

template <bool Adds>
Error changeValueSet(Command &command) {
  ValueSet *set = readValueSet(command);
  v1::Table::Key key;
  key.set_kind(v1::Table::TERNARY);
  key.set_bits(set ? set->info.bits() : 0);
  KeyMatch match = command.check(parseMatch(command.word("a value"), key));
  if (Error error = command.end())
    return error;
  ValueSet::Row row{match.first & match.second, match.second};
  return Adds ? set->add(row) : set->remove(row);
}

Error valueSetClear(Command &command) {
  ValueSet *set = readValueSet(command);
  if (Error error = command.end())
    return error;
  set->clear();
  return Error::success();
}

Error valueSetGet(Command &command) {
  ValueSet *set = readValueSet(command);
  if (Error error = command.end())
    return error;
  for (const ValueSet::Row &row : set->rows())
    command.out << formatValue(row.value)
                << (row.mask.isAllOnes() ? "" : "&&&" + formatValue(row.mask)) << '\n';
  return Error::success();
}

} // namespace

void addCellCommands(Console &console) {
  console.define("counter_read COUNTER INDEX", "Print a counter", counterRead);
  console.define("counter_write COUNTER INDEX PACKETS BYTES", "Set a counter", counterWrite);
  console.define("counter_reset COUNTER", "Zero all of a counter's cells", counterReset);
  console.define("meter_set_rates METER INDEX RATE:BURST RATE:BURST",
                 "Set the committed and the peak rate, per microsecond", meterSetRates);
  console.define("meter_array_set_rates METER RATE:BURST RATE:BURST", "Set the rates of every cell",
                 meterArraySetRates);
  console.define("meter_reset_rates METER INDEX", "Let all packets keep their colour",
                 meterResetRates);
  console.define("meter_get_rates METER INDEX", "Print a meter's rates", meterGetRates);
  console.define("register_read REGISTER [INDEX]", "Print one cell, or all", registerRead);
  console.define("register_write REGISTER INDEX VALUE", "Set a cell", registerWrite);
  console.define("register_reset REGISTER", "Restore the initial values", registerReset);
  console.define("pvs_add VALUE_SET VALUE", "Add to a parser value set", changeValueSet<true>);
  console.define("pvs_remove VALUE_SET VALUE", "Remove from a value set", changeValueSet<false>);
  console.define("pvs_clear VALUE_SET", "Empty a value set", valueSetClear);
  console.define("pvs_get VALUE_SET", "Print a value set", valueSetGet);
}

} // namespace braid::sim
