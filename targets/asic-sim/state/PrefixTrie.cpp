//===- PrefixTrie.cpp - Longest prefix match by a multibit trie -----------===//

#include "targets/asic-sim/state/PrefixTrie.h"

#include "llvm/ADT/STLExtras.h"

#include <algorithm>
#include <bit>

namespace braid::sim {

/// A node has at most this many cells for each prefix under it, or the least size.
static constexpr size_t cellsPerPrefix = 8;
static constexpr uint32_t mostNodeBits = 20;

PrefixTrie::PrefixTrie(const KeyedRows &rows, BitField field, llvm::ArrayRef<uint64_t> exactMask,
                       llvm::ArrayRef<uint32_t> initialRows)
    : rows(rows), field(field),
      hasExactKeys(llvm::any_of(exactMask, [](uint64_t word) { return word != 0; })),
      exactMask(exactMask), rootKeys{rows.keyWords, rows.keyWords},
      initialCount(initialRows.size()) {
  std::vector<Prefix> prefixes;
  prefixes.reserve(initialRows.size());
  for (uint32_t row : initialRows)
    prefixes.push_back({addressIn<Wide>(rows[row]), rootFor(row), row, lengthOf(row)});
  llvm::sort(prefixes, [](const Prefix &a, const Prefix &b) {
    return std::tie(a.root, a.address, a.length) < std::tie(b.root, b.address, b.length);
  });
  for (llvm::MutableArrayRef<Prefix> rest = prefixes; !rest.empty();) {
    uint32_t root = rest.front().root;
    size_t count = rest.take_while([&](const Prefix &each) { return each.root == root; }).size();
    roots[root] = build(0, rest.take_front(count)).parent;
    rest = rest.drop_front(count);
  }
  firstRoot = roots.empty() ? Cell() : roots.front();
}

PrefixTrie::Node PrefixTrie::build(uint32_t depth, llvm::MutableArrayRef<Prefix> prefixes) {
  uint32_t longest = llvm::max_element(prefixes, [](const Prefix &a, const Prefix &b) {
                       return a.length < b.length;
                     })->length;
  uint32_t bits = std::bit_width(cellsPerPrefix * prefixes.size()) - 1;
  Node node =
      allocate(depth, std::clamp(std::min(bits, longest - depth), leastNodeBits, mostNodeBits));

  while (!prefixes.empty()) {
    const Prefix &first = prefixes.front();
    if (first.length <= node.end()) {
      cover(node, first.address, first.length, first.row);
      prefixes = prefixes.drop_front();
      continue;
    }
    // Those that end in this cell have come before, as they have the least address in it.
    size_t cell = cellIn(node, first.address);
    size_t count =
        prefixes.take_while([&](const Prefix &each) { return cellIn(node, each.address) == cell; })
            .size();
    if (count == 1)
      cells[cell].below = first.row + 1;
    else
      attach(cell, build(node.end(), prefixes.take_front(count)));
    prefixes = prefixes.drop_front(count);
  }
  return node;
}

void PrefixTrie::prefetch(const uint64_t *key, unsigned depth) const {
  Wide address = addressIn<Wide>(key);
  uint32_t best = 0;
  Node node = {rootOf(key)};
  for (; node.parent.hasNode(); --depth) {
    const Cell &cell = cells[cellIn(node, address)];
    if (depth == 0)
      return __builtin_prefetch(&cell);
    best = cell.best != 0 ? cell.best : best;
    node = {cell, node.end()};
  }
  for (uint32_t row : {best, static_cast<uint32_t>(node.parent.below)})
    if (row != 0)
      rows.prefetch(row - 1);
}

PrefixTrie::Cell PrefixTrie::findRoot(const uint64_t *key) const {
  uint32_t root = rootIndex.find<0>(rootKeys, key, exactMask.data());
  return root == noRow ? Cell() : roots[root];
}

uint32_t PrefixTrie::rootFor(uint32_t row) {
  uint32_t root = rootIndex.find<0>(rootKeys, rows[row], exactMask.data());
  if (root != noRow)
    return root;
  for (uint32_t i = 0; i < rows.keyWords; ++i)
    rootKeys.words.push_back(rows[row][i] & exactMask[i]);
  rootIndex.insert(rootKeys, roots.size());
  roots.emplace_back();
  return roots.size() - 1;
}

PrefixTrie::Node PrefixTrie::allocate(uint32_t depth, uint32_t bits) {
  Cell parent = {.bits = bits, .below = cells.size() >> leastNodeBits};
  cells.resize(cells.size() + (size_t{1} << bits));
  return {parent, depth};
}

size_t PrefixTrie::cellIn(Node node, Wide address) const {
  return node.parent.firstBelow() +
         static_cast<size_t>(address << node.depth >> (maxBits - node.parent.bits));
}

llvm::MutableArrayRef<PrefixTrie::Cell> PrefixTrie::cellsCoveredBy(Node node, Wide address,
                                                                   uint32_t length) {
  return {&cells[cellIn(node, address)], size_t{1} << (node.end() - length)};
}

void PrefixTrie::cover(Node node, Wide address, uint32_t length, uint32_t row) {
  // Neighbours mostly have the same one.
  uint32_t rival = 0;
  bool wins = true;
  for (Cell &cell : cellsCoveredBy(node, address, length)) {
    if (cell.best != rival) {
      rival = cell.best;
      wins = rival == 0 || lengthOf(rival - 1) < length;
    }
    if (wins)
      cell.best = row + 1;
  }
}

void PrefixTrie::attach(size_t cell, Node child) {
  cells[cell].bits = child.parent.bits;
  cells[cell].below = child.parent.below;
}

void PrefixTrie::insert(uint32_t row) {
  ++changes;
  uint32_t root = rootFor(row);
  if (!roots[root].hasNode())
    roots[root] = allocate(0, leastNodeBits).parent;
  firstRoot = roots.front();
  insertAt({roots[root]}, row);
}

void PrefixTrie::insertAt(Node node, uint32_t row) {
  Wide address = addressIn<Wide>(rows[row]);
  uint32_t length = lengthOf(row);
  while (length > node.end()) {
    size_t cell = cellIn(node, address);
    if (!cells[cell].hasNode()) {
      uint32_t leaf = cells[cell].below;
      if (leaf == 0) {
        cells[cell].below = row + 1;
        return;
      }
      Node child = allocate(node.end(), leastNodeBits);
      attach(cell, child);
      insertAt(child, leaf - 1);
    }
    node = {cells[cell], node.end()};
  }
  cover(node, address, length, row);
}

void PrefixTrie::erase(uint32_t row, llvm::function_ref<uint32_t(uint32_t length)> shortened) {
  ++changes;
  Node node = {rootOf(rows[row])};
  Wide address = addressIn<Wide>(rows[row]);
  uint32_t length = lengthOf(row);
  while (length > node.end()) {
    Cell &cell = cells[cellIn(node, address)];
    if (!cell.hasNode()) {
      cell.below = 0;
      return;
    }
    node = {cell, node.end()};
  }
  uint32_t heir = noRow;
  uint32_t shortest = node.depth == 0 ? 0 : node.depth + 1;
  for (uint32_t shorter = length; heir == noRow && shorter > shortest;)
    heir = shortened(--shorter);
  for (Cell &cell : cellsCoveredBy(node, address, length))
    if (cell.best == row + 1)
      cell.best = heir == noRow ? 0 : heir + 1;
}

} // namespace braid::sim
