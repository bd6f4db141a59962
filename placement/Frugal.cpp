//===- Frugal.cpp - The least power that a table can draw -----------------===//
//
// Lists the ways to fill a stage that no other beats in both entries and power, and then covers the
// table's entries with them by dynamic programming.
//
//===----------------------------------------------------------------------===//

#include "placement/Frugal.h"

#include "placement/Packing.h"

#include "llvm/ADT/STLExtras.h"

#include <algorithm>
#include <limits>
#include <numeric>

namespace braid::placement {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

struct Option {
  int64_t slots;
  double watts;
};

/// Returns false if there are more than `most` options.
bool listOptions(const Table &table, Room room, size_t most, std::vector<Option> &options) {
  auto limit = [&](const Shape &shape, const Fill &other) {
    return mostUnits(table, shape, other, unitsFor(shape, table.entries - other.slots), room);
  };
  auto addFirstSide = [&](const Fill &other) {
    for (const Shape &shape : table.shapes) {
      int64_t high = shape.side == 0 ? limit(shape, other) : 0;
      // Where units draw nothing, only the largest part matters.
      int64_t low = shape.unitWatts == 0 ? std::max(high, shape.minUnits) : shape.minUnits;
      for (int64_t units = low; units <= high && options.size() <= most; ++units) {
        Fill fill = other;
        fill.add(shape, units);
        options.push_back({fill.slots, wattsOf(table, fill)});
      }
    }
  };
  addFirstSide({});
  for (const Shape &shape : table.shapes) {
    int64_t high = shape.side == 1 ? limit(shape, {}) : 0;
    for (int64_t units = shape.minUnits; units <= high && options.size() <= most; ++units) {
      Fill fill;
      fill.add(shape, units);
      options.push_back({fill.slots, wattsOf(table, fill)});
      addFirstSide(fill);
    }
  }
  return options.size() <= most;
}

/// Keeps those that no other beats, largest first.
void keepBest(std::vector<Option> &options, int64_t entries) {
  for (Option &option : options)
    option.slots = std::min(option.slots, entries);
  llvm::sort(options, [](const Option &a, const Option &b) {
    return std::pair(-a.slots, a.watts) < std::pair(-b.slots, b.watts);
  });
  double least = infinity;
  llvm::erase_if(options, [&](const Option &option) {
    bool isBeaten = option.watts >= least;
    least = std::min(least, option.watts);
    return isBeaten;
  });
}

double roughBound(const Table &table, int64_t span) {
  double perPart = infinity, perEntry = infinity;
  for (const Shape &shape : table.shapes) {
    perPart = std::min(perPart, shape.partWatts);
    perEntry = std::min(perEntry, shape.unitWatts / static_cast<double>(shape.unitEntries));
  }
  return static_cast<double>(span) * (perPart + table.storageWatts) +
         static_cast<double>(table.entries) * perEntry;
}

} // namespace

FrugalLayout findFrugalLayout(const Model &model, const Table &table, int64_t span, uint64_t work,
                              uint64_t &spent) {
  if (table.shapes.empty())
    return {};
  work = std::clamp<uint64_t>(work, 64, 1'000'000);
  llvm::SmallVector<int64_t, 16> room = model.capacity;
  take(table.demands, room.data());
  std::vector<Option> options;
  bool isComplete = listOptions(table, room.data(), work, options);
  spent += options.size();
  if (!isComplete || options.empty())
    return {roughBound(table, span)};
  keepBest(options, table.entries);
  if (!table.splittable)
    return {options.front().watts, {table.entries}};

  int64_t grain = 0;
  for (const Shape &shape : table.shapes)
    grain = std::gcd(grain, shape.unitEntries);
  int64_t grains = ceilDiv(table.entries, grain);
  uint64_t cost = static_cast<uint64_t>(grains) * options.size() / 8;
  if (cost > work)
    return {roughBound(table, span)};
  spent += cost;

  std::vector<double> watts(grains + 1, infinity);
  std::vector<const Option *> chosen(grains + 1);
  auto rest = [&](int64_t held, const Option &option) {
    return std::max<int64_t>(0, held - ceilDiv(option.slots, grain));
  };
  watts[0] = 0;
  for (int64_t held = 1; held <= grains; ++held)
    for (const Option &option : options)
      // The margin settles ties in favour of fewer, larger parts.
      if (double sum = watts[rest(held, option)] + option.watts; sum < watts[held] * (1 - 1e-12)) {
        watts[held] = sum;
        chosen[held] = &option;
      }
  FrugalLayout layout{watts[grains]};
  for (int64_t held = grains; held > 0; held = rest(held, *chosen[held]))
    layout.stageSlots.push_back(chosen[held]->slots);
  return layout;
}

} // namespace braid::placement
