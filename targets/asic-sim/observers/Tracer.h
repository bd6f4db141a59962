//===- Tracer.h - A timeline of a run, for Perfetto -----------------------===//

#pragma once

#include "targets/asic-sim/model/Observer.h"

#include "llvm/Support/JSON.h"

namespace braid::sim {

/// Writes one switch's events, in Chrome's trace event format, into an array that is open. It
/// needs only the event model, so it works with every engine.
class Tracer final : public Observer {
public:
  /// Each switch of a file has its own `process`.
  Tracer(llvm::json::OStream &json, Clock clock, unsigned process, llvm::StringRef name);

  void tripEnded(const Trip &trip) override;
  void enqueued(const Trip &copy, Cycle cycle) override;
  void dequeued(const Trip &copy, Cycle cycle) override;
  void dropped(const Trip &copy, DropCause cause, Cycle cycle) override;
  void sent(const Trip &copy, Cycle cycle) override;

private:
  void event(llvm::StringRef phase, llvm::StringRef name, Cycle cycle,
             llvm::function_ref<void()> more);
  void span(llvm::StringRef name, const Trip &copy, Cycle first, Cycle last);
  void depth(const Trip &copy, uint32_t packets, Cycle cycle);

  llvm::json::OStream &json;
  Clock clock;
  unsigned process;
  uint64_t spanCount = 0;
};

} // namespace braid::sim
