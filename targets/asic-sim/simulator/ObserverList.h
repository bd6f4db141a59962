//===- ObserverList.h - Several observers as one --------------------------===//

#pragma once

#include "targets/asic-sim/model/Observer.h"

namespace braid::sim {

class ObserverList final : public Observer {
public:
  void add(Observer &observer) { members.push_back(&observer); }

  void tripBegan(const Trip &trip) override { tell(&Observer::tripBegan, trip); }
  void tripEnded(const Trip &trip) override { tell(&Observer::tripEnded, trip); }
  void copyMade(uint64_t parent, const Send &send, const Trip &copy, Cycle cycle) override {
    tell(&Observer::copyMade, parent, send, copy, cycle);
  }
  void enqueued(const Trip &copy, Cycle cycle) override { tell(&Observer::enqueued, copy, cycle); }
  void dequeued(const Trip &copy, Cycle cycle) override { tell(&Observer::dequeued, copy, cycle); }
  void dropped(const Trip &copy, DropCause cause, Cycle cycle) override {
    tell(&Observer::dropped, copy, cause, cycle);
  }
  void sent(const Trip &copy, Cycle cycle) override { tell(&Observer::sent, copy, cycle); }

  void containersLoaded(const Trip &trip, Containers containers) override {
    tell(&Observer::containersLoaded, trip, containers);
  }
  void stateVisited(const Trip &trip, uint32_t state, bool tooShort, Containers containers,
                    Cycle cycle) override {
    tell(&Observer::stateVisited, trip, state, tooShort, containers, cycle);
  }
  void unitRan(const Trip &trip, const UnitResult &result, Containers before, Containers after,
               Cycle cycle) override {
    tell(&Observer::unitRan, trip, result, before, after, cycle);
  }

private:
  void tell(auto hook, const auto &...arguments) {
    for (Observer *member : members)
      (member->*hook)(arguments...);
  }

  std::vector<Observer *> members;
};

} // namespace braid::sim
