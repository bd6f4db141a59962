//===- Api.cpp - What a header from `braidc --emit api` is made of --------===//

#include "targets/asic-sim/api/Api.h"

#include "targets/asic-sim/api/Signature.h"
#include "targets/asic-sim/state/Failure.h"

using braid::sim::failure;
using llvm::APInt;
using llvm::Error;
using llvm::StringRef;
using llvm::Twine;

namespace braid::api {

static constexpr auto anything = [](const auto &) { return true; };

Binding::Binding(sim::Simulator &simulator) : simulator(simulator), state(simulator.shareState()) {
  simulator.addListener(*this);
}

Binding::~Binding() { simulator.removeListener(*this); }

template <typename Objects, typename Test>
std::optional<uint32_t> Binding::find(const Objects &objects, StringRef name, Test isAsExpected) {
  auto found = llvm::find_if(objects, [&](const auto &object) { return object.name() == name; });
  if (found != objects.end() && isAsExpected(*found))
    return found - objects.begin();
  if (fault.empty())
    fault = ("the header was written for another program: `" + name + "` " +
             (found == objects.end() ? "is missing" : "has changed"))
                .str();
  return std::nullopt;
}

sim::MatchTable *Binding::findTable(StringRef name, uint64_t signature) {
  auto index = find(state->info().tables(), name,
                    [&](const v1::Table &table) { return signatureOf(table) == signature; });
  return index ? &state->table(*index) : nullptr;
}

const v1::Digest *Binding::findDigest(StringRef name, uint64_t signature) {
  auto index = find(state->info().digests(), name,
                    [&](const v1::Digest &digest) { return signatureOf(digest) == signature; });
  return index ? &state->info().digests(static_cast<int>(*index)) : nullptr;
}

sim::Counter *Binding::findCounter(StringRef name) {
  auto index = find(state->info().counters(), name, anything);
  return index ? &state->counter(*index) : nullptr;
}

sim::Meter *Binding::findMeter(StringRef name) {
  auto index = find(state->info().meters(), name, anything);
  return index ? &state->meter(*index) : nullptr;
}

sim::Register *Binding::findRegister(StringRef name, unsigned bits) {
  auto index = find(state->info().registers(), name,
                    [&](const v1::Register &cells) { return cells.bits() == bits; });
  return index ? &state->registerArray(*index) : nullptr;
}

sim::ValueSet *Binding::findValueSet(StringRef name, unsigned bits) {
  auto index = find(state->info().value_sets(), name,
                    [&](const v1::ValueSet &set) { return set.bits() == bits; });
  return index ? &state->valueSet(*index) : nullptr;
}

Error Binding::takeError() const { return fault.empty() ? Error::success() : failure(fault); }

void Binding::subscribe(const v1::Digest &digest, DigestHandler handler, sim::Cycle delay) {
  digestHandlers.emplace(&digest, std::pair(std::move(handler), delay));
}

void Binding::subscribe(const sim::MatchTable &table, IdleHandler handler) {
  idleHandlers.emplace(&table, std::move(handler));
}

void Binding::digested(const v1::Digest &digest, llvm::ArrayRef<APInt> fields, sim::Cycle cycle) {
  for (auto &[source, subscriber] : llvm::make_range(digestHandlers.equal_range(&digest)))
    simulator.schedule(cycle + subscriber.second, [&handler = subscriber.first,
                                                   kept = fields.vec()] { return handler(kept); });
}

void Binding::wentIdle(const sim::MatchTable &table, uint32_t handle, sim::Cycle cycle) {
  for (auto &[source, handler] : llvm::make_range(idleHandlers.equal_range(&table)))
    simulator.schedule(cycle, [&handler, handle] { return handler(handle); });
}

APInt Encoder::fit(const APInt &number, unsigned bits) {
  if (number.getActiveBits() > bits)
    fault =
        llvm::formatv("0x{0} does not fit in {1} bits", llvm::toString(number, 16, false), bits);
  return number.zextOrTrunc(bits);
}

APInt Encoder::prefixMask(unsigned length, unsigned bits) {
  if (length > bits)
    fault = llvm::formatv("the prefix length {0} is not from 0 to {1}", length, bits);
  return APInt::getHighBitsSet(bits, std::min(length, bits));
}

Error Encoder::takeError() const { return fault.empty() ? Error::success() : failure(fault); }

llvm::Expected<Member> createMember(sim::MatchTable &table, sim::EntryAction call) {
  if (!table.profile())
    return failure("table `" + table.info.name() + "` has no action profile");
  llvm::Expected<uint32_t> handle = table.profile()->createMember(
      {table.info.actions(static_cast<int>(call.index)).name(), std::move(call.arguments)});
  if (!handle)
    return handle.takeError();
  return Member{*handle};
}

Error checkIndex(uint64_t index, uint64_t size, StringRef name) {
  if (index < size)
    return Error::success();
  return failure("index " + Twine(index) + " is past the end of `" + name + "`, which has " +
                 Twine(size) + " cells");
}

llvm::Expected<sim::CounterCell> Counter::read(uint64_t index) const {
  if (Error error = checkIndex(index, counter->info.size(), counter->info.name()))
    return error;
  return counter->cells()[index];
}

Error Counter::write(uint64_t index, sim::CounterCell cell) {
  if (Error error = checkIndex(index, counter->info.size(), counter->info.name()))
    return error;
  counter->cells()[index] = cell;
  return Error::success();
}

Error Meter::setRates(uint64_t index, std::optional<sim::MeterRates> rates) {
  if (Error error = checkIndex(index, meter->info.size(), meter->info.name()))
    return error;
  meter->setRates(index, rates);
  return Error::success();
}

} // namespace braid::api
