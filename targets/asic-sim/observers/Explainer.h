//===- Explainer.h - A packet's story, in the program's own terms ---------===//

#pragma once

#include "targets/asic-sim/observers/FieldIndex.h"
#include "targets/asic-sim/simulator/Simulator.h"

#include <deque>
#include <map>

namespace braid::sim {

/// Prints each story whole, once the packet's last copy has left. The simulator must have been
/// created with `observeStages`.
class Explainer final : public Observer {
public:
  /// Tells of every packet, or only of number `wanted`, counted from 1. `label` starts each story.
  Explainer(Simulator &simulator, llvm::raw_ostream &out, std::optional<uint64_t> wanted = {},
            std::string label = "");

  void tripBegan(const Trip &trip) override;
  void tripEnded(const Trip &trip) override;
  void copyMade(uint64_t parent, const Send &send, const Trip &copy, Cycle cycle) override;
  void dequeued(const Trip &copy, Cycle cycle) override;
  void dropped(const Trip &copy, DropCause cause, Cycle cycle) override;
  void sent(const Trip &copy, Cycle cycle) override;

  void containersLoaded(const Trip &trip, Containers containers) override;
  void stateVisited(const Trip &trip, uint32_t state, bool tooShort, Containers containers,
                    Cycle cycle) override;
  void unitRan(const Trip &trip, const UnitResult &result, Containers before, Containers after,
               Cycle cycle) override;

  /// Prints the stories that a failed run left open.
  void flush();

private:
  struct Copy {
    std::string text;
    /// After the last state or unit.
    std::vector<uint32_t> containers;
    /// The last unit or state that changed what the deparser's sends test.
    std::string decider;
  };

  struct Story {
    /// In the order in which they were made.
    std::deque<Copy> copies;
    /// The place in that list of each copy that is still in the chip.
    llvm::SmallDenseMap<uint64_t, unsigned> live;
  };

  /// What the explainer derives from one pipeline of the config.
  struct Layout {
    explicit Layout(const v1::Pipeline &config);

    const v1::Pipeline &config;
    FieldIndex fields;
    /// Of each container, the bits that the sends' conditions read.
    std::vector<uint32_t> testedBits;
  };

  /// Null if the packet is not wanted.
  Story *storyOf(const Trip &trip);
  Copy *copyOf(const Trip &trip);
  void finishCopy(const Trip &copy);
  void print(const Story &story);

  void tell(Copy &copy, Cycle cycle, llvm::StringRef where, const llvm::Twine &what,
            const v1::Origin *origin = nullptr) const;
  static void tellDetail(Copy &copy, const llvm::Twine &what);
  std::string placeOf(const v1::Origin &origin) const;
  std::string describeMatch(const v1::Unit &unit, const UnitResult &result) const;
  void noteChanges(Copy &copy, const Layout &layout, Containers after, std::optional<uint32_t> unit,
                   const llvm::Twine &actor);

  Simulator &simulator;
  llvm::raw_ostream &out;
  std::optional<uint64_t> wanted;
  std::string label;
  /// The config that `layouts` describe, which changes at a swap. Null for pipe IR.
  ImageRef image;
  const v1::Config *config = nullptr;
  std::array<std::optional<Layout>, 2> layouts;
  std::map<uint64_t, Story> stories;
};

} // namespace braid::sim
