//===- Mutator.cpp - Small random changes to a recipe ---------------------===//

#include "placement/placers/Mutator.h"

#include "llvm/ADT/STLExtras.h"

#include <algorithm>

namespace braid::placement {

Mutator::Mutator(const Model &model, const Bounds &bounds, Random &random)
    : model(model), bounds(bounds), random(random), draggedAt(model.clusters.size()) {}

void Mutator::mutate(Recipe &recipe, llvm::ArrayRef<unsigned> culprits, bool mayDelay) {
  recipe.choices.resize(model.tables.size());
  savedOrder = recipe.order;
  savedChoices.clear();
  do {
    bool isCulprit = !culprits.empty() && random.chance(0.3);
    unsigned index =
        isCulprit ? culprits[random.below(culprits.size())] : random.below(model.tables.size());
    const Table &table = model.tables[index];
    double choiceShare = table.splittable ? 0.6 : mayDelay || table.shapes.size() > 1 ? 0.3 : 0;
    if (random.chance(choiceShare))
      changeChoice(recipe, index, mayDelay);
    else
      shift(recipe, table.cluster, isCulprit || random.chance(0.5));
  } while (random.chance(0.35));
}

void Mutator::undo(Recipe &recipe) {
  recipe.order.swap(savedOrder);
  for (auto &[table, choices] : llvm::reverse(savedChoices))
    recipe.choices[table] = std::move(choices);
}

/// From 1 to `limit`, with each power of two about as likely as the next.
unsigned Mutator::smallNumber(unsigned limit) {
  unsigned ceiling = 2U << random.below(llvm::Log2_32(limit) + 1);
  return 1 + random.below(std::min(ceiling, limit));
}

/// Moves `cluster` along the order, and with it whatever it would otherwise wrongly overtake.
void Mutator::shift(Recipe &recipe, unsigned cluster, bool earlier) {
  std::vector<unsigned> &order = recipe.order;
  int64_t from = llvm::find(order, cluster) - order.begin();
  int64_t space = earlier ? from : static_cast<int64_t>(order.size()) - 1 - from;
  if (space == 0)
    return;
  int64_t step = earlier ? -1 : 1;
  int64_t distance = random.chance(0.5) ? smallNumber(space) : 1 + random.below(space);

  draggedAt[cluster] = ++shifts;
  dragged.clear();
  int64_t write = from;
  for (int64_t offset = 0; offset <= distance; ++offset) {
    unsigned current = order[from + offset * step];
    if (draggedAt[current] != shifts) {
      order[write] = current;
      write += step;
      continue;
    }
    dragged.push_back(current);
    for (unsigned index : model.clusters[current]) {
      const Table &table = model.tables[index];
      for (const Edge &edge : earlier != recipe.backwards ? table.predecessors : table.successors)
        draggedAt[model.tables[edge.table].cluster] = shifts;
    }
  }
  for (unsigned current : dragged) {
    order[write] = current;
    write += step;
  }
}

void Mutator::changeChoice(Recipe &recipe, unsigned index, bool mayDelay) {
  const Table &table = model.tables[index];
  llvm::SmallVector<Choice, 1> &choices = recipe.choices[index];
  savedChoices.emplace_back(index, choices);
  size_t count = table.splittable ? bounds.span(index) + 2 : 1;
  if (choices.size() < count)
    choices.resize(count, choices.empty() ? Choice() : choices.back());
  // Change one part, or it and all after it.
  size_t first = random.chance(0.3) ? 0 : random.below(choices.size());
  size_t length = random.chance(0.4) ? choices.size() - first : 1;
  llvm::MutableArrayRef<Choice> changed = llvm::MutableArrayRef(choices).slice(first, length);
  auto assign = [&](auto field, auto value) {
    for (Choice &choice : changed)
      field(choice) = value;
  };

  while (true) {
    switch (random.below(9)) {
    case 0:
      return assign([](Choice &choice) -> Choice & { return choice; }, Choice());
    case 1:
      if (table.shapes.size() < 2)
        break;
      return assign([](Choice &choice) -> int8_t & { return choice.style.onlyShape; },
                    static_cast<int>(random.below(table.shapes.size() + 1)) - 1);
    case 2:
      if (!table.hasTwoMemories)
        break;
      return assign([](Choice &choice) -> Spill & { return choice.style.spill; },
                    static_cast<Spill>(random.below(3)));
    case 3:
    case 4: {
      if (!table.splittable)
        break;
      const Shape &shape = table.shapes[random.below(table.shapes.size())];
      int64_t units =
          std::min(model.capacity[shape.memory] / shape.unitBlocks, unitsFor(shape, table.entries));
      return assign([&](Choice &choice) -> uint16_t & { return choice.style.trim[shape.side]; },
                    smallNumber(std::clamp<int64_t>(units, 2, UINT16_MAX)) - 1);
    }
    case 5:
      if (!table.splittable)
        break;
      assign([](Choice &choice) -> uint32_t & { return choice.entries; }, 0);
      return assign([](Choice &choice) -> uint8_t & { return choice.leastEighths; },
                    random.below(9));
    case 6:
      if (!table.splittable && !mayDelay)
        break;
      changed.front().skip = changed.front().skip && random.chance(0.5) ? 0 : smallNumber(4);
      return;
    case 7:
      if (recipe.gaps.match == 1 && recipe.gaps.action == 1)
        break;
      return assign([](Choice &choice) -> uint8_t & { return choice.avoidUnused; },
                    random.chance(0.3) ? UINT8_MAX : smallNumber(16) - 1);
    default:
      if (!recipe.frugal || !table.splittable || bounds.frugalLayout(index).empty())
        break;
      llvm::ArrayRef<int64_t> layout = bounds.frugalLayout(index);
      return assign([](Choice &choice) -> uint32_t & { return choice.entries; },
                    layout[random.below(layout.size())]);
    }
  }
}

} // namespace braid::placement
