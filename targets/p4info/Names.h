//===- Names.h - The ids and aliases of a program's objects ---------------===//
//
// Controllers store ids, so these are the very ones that p4c assigns.
//
//===----------------------------------------------------------------------===//

#pragma once

#include "mlir/IR/Location.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSet.h"

#include <map>
#include <optional>
#include <vector>

namespace braid::p4info {

/// The top byte of an id.
enum class Kind : uint8_t {
  Action = 0x01,
  Table = 0x02,
  ValueSet = 0x03,
  ControllerHeader = 0x04,
  ActionProfile = 0x11,
  Counter = 0x12,
  DirectCounter = 0x13,
  Meter = 0x14,
  DirectMeter = 0x15,
  Register = 0x16,
  Digest = 0x17,
};

class Names {
public:
  /// `id` is the program's own choice. Adding a name again does nothing.
  mlir::LogicalResult add(Kind kind, llvm::StringRef name, std::optional<uint64_t> id,
                          mlir::Location location);
  /// Gives each name with no id the hash of the name, or the next id that is free.
  void assignIds();

  uint32_t idOf(Kind kind, llvm::StringRef name) const { return ids.at({kind, name.str()}); }
  /// The fewest last components of `name` that no other name ends with.
  llvm::StringRef aliasOf(llvm::StringRef name) const;

private:
  /// Sorted, since the order settles collisions. 0 is not yet assigned.
  std::map<std::pair<Kind, std::string>, uint32_t> ids;
  llvm::DenseSet<uint32_t> taken;
  llvm::StringSet<> names;
  llvm::StringMap<unsigned> endings;
};

/// The ids of the keys, parameters or fields of one object, given those that `@id` fixes.
mlir::FailureOr<std::vector<uint32_t>> numberMembers(llvm::ArrayRef<std::optional<uint64_t>> fixed,
                                                     mlir::Location location);

} // namespace braid::p4info
