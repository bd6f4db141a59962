//===- NativeCompiler.h - From an LLVM module to code that can run --------===//

#pragma once

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/Support/Error.h"

#include <memory>

namespace llvm {
class Function;
class Module;
} // namespace llvm

namespace braid::sim::jit {

enum class Effort {
  /// No passes, and LLVM's quick instruction selector and register allocator.
  Quick,
  /// About seven times the time, for somewhat faster code.
  Optimized,
};

struct NativeFunction {
  void *address = nullptr;
  /// In the IR, before any pass.
  uint64_t instructions = 0;
  /// Releasing it frees the code. That must come before the compiler's end.
  std::shared_ptr<void> owner;
};

class NativeCompiler {
public:
  /// Fails if LLVM cannot generate code for this machine.
  static llvm::Expected<std::unique_ptr<NativeCompiler>> create();
  virtual ~NativeCompiler() = default;

  /// `generate` adds one function to an empty module.
  virtual llvm::Expected<NativeFunction>
  compile(llvm::function_ref<llvm::Function &(llvm::Module &)> generate, Effort effort) = 0;

  bool verifiesIr = false;
};

} // namespace braid::sim::jit
