//===- Checks.h - The loader's checks, in the order in which they run -----===//
//
// Each may rely on those before it.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "proto/config.pb.h"
#include "targets/asic-sim/model/Timing.h"

#include "llvm/ADT/Twine.h"
#include "llvm/Support/Error.h"

#include <string>

namespace braid::sim {

/// Every index, width and opcode of one pipeline, and the limits of its parser and deparser.
llvm::Error checkForm(const v1::Config &config, Gress gress);

/// Memories, crossbars and units of each stage, which both pipelines share.
llvm::Error checkResources(const v1::Config &config);

/// That no two instructions need one ALU, and that no key changes between a table's parts.
llvm::Error checkHazards(const v1::Config &config, Gress gress);

inline const v1::Pipeline &pipelineOf(const v1::Config &config, Gress gress) {
  return gress == Ingress ? config.ingress() : config.egress();
}

inline const char *nameOf(Gress gress) { return gress == Ingress ? "ingress" : "egress"; }

/// "`name`", or the index of something that has no name.
inline std::string nameOrIndex(const std::string &name, size_t index) {
  return name.empty() ? std::to_string(index) : "`" + name + "`";
}

/// Keeps the first fault, so that checks can be chained with `&&`.
class FirstFault {
public:
  /// Always false.
  bool fail(const llvm::Twine &message) {
    if (text.empty())
      text = (place.empty() ? message : place + ": " + message).str();
    return false;
  }

  bool require(bool holds, const llvm::Twine &message) { return holds || fail(message); }

  bool exists(uint64_t index, uint64_t count, const char *what) {
    return index < count || fail(what + (" " + llvm::Twine(index)) + " does not exist");
  }

  bool fits(uint64_t needed, uint64_t available, const llvm::Twine &what) {
    return needed <= available || fail("needs " + llvm::Twine(needed) + " " + what +
                                       ", and the chip has " + llvm::Twine(available));
  }

  llvm::Error takeError() const {
    return text.empty() ? llvm::Error::success() : llvm::createStringError(text);
  }

  /// What messages are about, such as "ingress unit `acl`".
  std::string place;

private:
  std::string text;
};

} // namespace braid::sim
