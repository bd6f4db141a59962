//===- ExitStatus.h - How every Braid tool ends ---------------------------===//

#pragma once

namespace braid {

enum class ExitStatus {
  Success = 0,
  /// Bad input, or a test that failed.
  BadInput = 1,
  BadUsage = 2,
  /// The program is valid, and too large for the chip.
  DoesNotFit = 3,
};

} // namespace braid
