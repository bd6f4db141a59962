//===- Inputs.cpp - The pcap files of a run, and its progress through them ===//

#include "tools/braid-sim/Inputs.h"

#include "support/Diagnostic.h"

#include "llvm/Support/Chrono.h"
#include "llvm/Support/FormatVariadic.h"

using llvm::Error;
using namespace std::chrono_literals;

namespace braid::sim {

Error Inputs::open() {
  for (const RunOptions::Capture &capture : options.captures) {
    if (Error error = PcapReader::open(capture.path).moveInto(readers.emplace_back()))
      return error;
    if (std::optional<uint64_t> first = readers.back()->firstTimestamp())
      earliest = std::min(earliest.value_or(*first), *first);
  }
  return Error::success();
}

bool Inputs::areAllInMicroseconds() const {
  return !readers.empty() && llvm::none_of(readers, [](const auto &reader) {
    return reader->isFinerThanMicroseconds();
  });
}

Error Inputs::start(uint64_t nanoseconds,
                    llvm::function_ref<Error(llvm::StringRef, PacketSource &)> add) {
  started = Clock::now();
  progressDue = started + 2s;
  for (auto [capture, reader] : llvm::zip_equal(options.captures, readers)) {
    reader->setOrigin(origin(), nanoseconds);
    if (!options.isQuiet)
      reader->onRead = [this] { showProgress(); };
    if (Error error = add(capture.place, *reader))
      return error;
  }
  return Error::success();
}

void Inputs::showProgress() {
  Clock::time_point now = Clock::now();
  if (now < progressDue)
    return;
  uint64_t packets = 0, read = 0, total = 0;
  for (const std::unique_ptr<PcapReader> &reader : readers) {
    packets += reader->packetsRead();
    read += reader->bytesRead();
    total += reader->fileBytes();
  }
  std::string line =
      llvm::formatv("braid-sim: {0:N} packets in {1:s}", packets, now - started).str();
  // A pipe has no size.
  if (total != 0 && read <= total)
    line += llvm::formatv(", {0}% of the input", 100 * read / total);
  // A terminal shows one line that changes; a log gets few.
  hasOpenLine = llvm::errs().is_displayed();
  llvm::errs() << (hasOpenLine ? "\r" + line : line + "\n");
  progressDue = now + (hasOpenLine ? 250ms : 10s);
}

void Inputs::endProgress() {
  if (std::exchange(hasOpenLine, false))
    llvm::errs() << "\r\033[K";
}

Error Inputs::finish() {
  endProgress();
  for (const std::unique_ptr<PcapReader> &reader : readers) {
    if (Error error = reader->takeError())
      return error;
    if (reader->cutPackets() != 0)
      printDiagnostic({.severity = Severity::Warning,
                       .position = {reader->path},
                       .message = llvm::formatv("the capture kept only the start of {0} of its "
                                                "packets, and only that was sent",
                                                reader->cutPackets())},
                      llvm::errs());
  }
  return Error::success();
}

} // namespace braid::sim
