//===- PcapReader.cpp - Packets from a pcap or pcapng file ----------------===//
//
// The layouts are those of the IETF drafts for pcap and pcapng.
//
//===----------------------------------------------------------------------===//

#include "targets/asic-sim/files/PcapReader.h"

#include "support/Diagnostic.h"
#include "targets/asic-sim/files/PcapFormat.h"

#include "llvm/Support/FileSystem.h"

using llvm::Twine;

namespace braid::sim {
namespace {

namespace fs = llvm::sys::fs;

/// Small enough to stay in the processor's cache between the read and the packets' use.
constexpr size_t bufferBytes = 128 << 10;
constexpr uint32_t maxBlockBytes = 16 << 20;

enum BlockType : uint32_t {
  InterfaceBlock = 1,
  ObsoletePacketBlock = 2,
  SimplePacketBlock = 3,
  EnhancedPacketBlock = 6,
  SectionBlock = 0x0a0d0d0a,
};
constexpr uint32_t byteOrderMagic = 0x1a2b3c4d;
/// A block has its type and length, and at its end the length again.
constexpr uint32_t blockFrameBytes = 12;
constexpr uint32_t enhancedHeaderBytes = 28;

enum InterfaceOption : uint16_t { EndOfOptions = 0, TimeResolution = 9, TimeOffset = 14 };

} // namespace

PcapReader::PcapReader(std::string path, int descriptor)
    : path(std::move(path)), descriptor(descriptor), buffer(bufferBytes) {
  cursor = end = buffer.data();
  if (fs::file_status status; !fs::status(descriptor, status) && fs::is_regular_file(status))
    fileSize = status.getSize();
}

PcapReader::~PcapReader() {
  if (descriptor != fs::getStdinHandle())
    (void)fs::closeFile(descriptor);
}

llvm::Expected<std::unique_ptr<PcapReader>> PcapReader::open(llvm::StringRef path) {
  llvm::Expected<fs::file_t> file =
      path == "-" ? fs::getStdinHandle() : fs::openNativeFileForRead(path);
  if (!file)
    return errorAt({path.str()}, "cannot read the file: " + toString(file.takeError()));
  std::unique_ptr<PcapReader> reader(new PcapReader(path == "-" ? "<stdin>" : path.str(), *file));
  if (Arrival first; reader->readFileHeader() && reader->read(first)) {
    reader->readAhead = first;
    reader->firstTime = first.nanoseconds;
  }
  if (llvm::Error error = reader->takeError())
    return error;
  return reader;
}

void PcapReader::setOrigin(uint64_t origin, uint64_t start) {
  originTime = origin;
  startTime = start;
}

llvm::Error PcapReader::takeError() {
  return fault.empty() ? llvm::Error::success() : errorAt({path}, fault);
}

bool PcapReader::fail(const Twine &cause) {
  if (fault.empty())
    fault = cause.str();
  return false;
}

bool PcapReader::endsEarly() {
  return fail("the file is cut short, after " + Twine(packetCount) + " whole packets");
}

bool PcapReader::refill(size_t count) {
  size_t held = end - cursor;
  std::memmove(buffer.data(), cursor, held);
  buffer.resize(std::max(buffer.size(), count));
  while (held < count) {
    llvm::Expected<size_t> added = fs::readNativeFile(
        descriptor, {reinterpret_cast<char *>(buffer.data()) + held, buffer.size() - held});
    if (!added)
      fail("cannot read the file: " + toString(added.takeError()));
    if (!fault.empty() || *added == 0)
      break;
    held += *added;
    readCount += *added;
  }
  cursor = buffer.data();
  end = cursor + held;
  peekedCount = 0;
  if (onRead)
    onRead();
  return held >= count;
}

template <typename T>
T PcapReader::load(size_t offset) const {
  T value;
  std::memcpy(&value, cursor + offset, sizeof value);
  return isSwapped ? llvm::byteswap(value) : value;
}

bool PcapReader::checkLinkType(uint32_t type) {
  constexpr uint32_t linuxCooked = 113, linuxCooked2 = 276;
  if (type == linuxCooked || type == linuxCooked2)
    return fail("this is a Linux cooked capture, whose frames have lost their Ethernet headers; "
                "capture on one interface, not on `any`");
  return true;
}

bool PcapReader::readFileHeader() {
  if (!fill(sizeof(uint32_t)))
    return fail(readCount == 0 ? "the file is empty" : "this is not a pcap or pcapng file");
  auto magic = load<uint32_t>(0);
  hasBlocks = magic == SectionBlock;
  if (hasBlocks)
    return true;
  isSwapped = magic != pcap::microsecondMagic && magic != pcap::nanosecondMagic;
  magic = load<uint32_t>(0);
  if (magic != pcap::microsecondMagic && magic != pcap::nanosecondMagic)
    return fail(cursor[0] == 0x1f && cursor[1] == 0x8b ? "the file is compressed; run gunzip on it"
                                                       : "this is not a pcap or pcapng file");
  if (!fill(sizeof(pcap::FileHeader)))
    return fail("the file is cut short, in its header");
  if (auto version = load<uint16_t>(offsetof(pcap::FileHeader, majorVersion)); version != 2)
    return fail("the pcap version is " + Twine(version) + ", not 2");
  isFine = magic == pcap::nanosecondMagic;
  auto linkType = static_cast<uint16_t>(load<uint32_t>(offsetof(pcap::FileHeader, linkType)));
  cursor += sizeof(pcap::FileHeader);
  return checkLinkType(linkType);
}

uint64_t PcapReader::timeOf(uint32_t seconds, uint32_t fraction) const {
  return seconds * pcap::nanosecondsPerSecond + fraction * uint64_t{isFine ? 1U : 1000U};
}

bool PcapReader::readRecord(Arrival &arrival) {
  using Header = pcap::RecordHeader;
  if (!fill(sizeof(Header))) [[unlikely]]
    return cursor != end && endsEarly();
  auto size = load<uint32_t>(offsetof(Header, capturedBytes));
  if (size > maxPacketBytes) [[unlikely]]
    return fail("packet " + Twine(packetCount + 1) + " claims " + Twine(size) +
                " bytes, past the limit of " + Twine(maxPacketBytes) + "; the file may be damaged");
  if (!fill(sizeof(Header) + size)) [[unlikely]]
    return endsEarly();
  arrival.nanoseconds =
      timeOf(load<uint32_t>(offsetof(Header, seconds)), load<uint32_t>(offsetof(Header, fraction)));
  arrival.bytes = {cursor + sizeof(Header), size};
  cutCount += size < load<uint32_t>(offsetof(Header, originalBytes));
  ++packetCount;
  cursor += sizeof(Header) + size;
  return true;
}

bool PcapReader::readSectionOrder() {
  if (load<uint32_t>(8) != byteOrderMagic)
    isSwapped = !isSwapped;
  if (load<uint32_t>(8) != byteOrderMagic)
    return fail("a section has no byte-order mark; the file is damaged");
  if (!fill(blockFrameBytes + 4))
    return endsEarly();
  if (auto version = load<uint16_t>(12); version != 1)
    return fail("the pcapng version is " + Twine(version) + ", not 1");
  interfaces.clear();
  return true;
}

bool PcapReader::readInterface(uint32_t blockBytes) {
  constexpr uint32_t optionsStart = 16;
  uint32_t optionsEnd = blockBytes - 4;
  if (optionsEnd < optionsStart)
    return fail("an interface block is too short; the file is damaged");
  Interface interface{.snapLength = load<uint32_t>(12)};
  for (uint32_t at = optionsStart; at < optionsEnd && load<uint16_t>(at) != EndOfOptions;) {
    auto code = load<uint16_t>(at), size = load<uint16_t>(at + 2);
    at += 4;
    if (at + size > optionsEnd)
      return fail("an option runs past its block; the file is damaged");
    if (code == TimeResolution && size == 1) {
      // The top bit chooses between a negative power of 2 and one of 10.
      uint64_t base = cursor[at] & 0x80 ? 2 : 10;
      interface.ticksPerSecond = 1;
      for (unsigned power = cursor[at] & 0x7f; power != 0; --power)
        interface.ticksPerSecond = llvm::SaturatingMultiply(interface.ticksPerSecond, base);
      if (interface.ticksPerSecond == UINT64_MAX)
        return fail("an interface's time resolution is finer than 64 bits can count");
    } else if (code == TimeOffset && size == 8) {
      interface.offsetSeconds = load<int64_t>(at);
    }
    at += llvm::alignTo(size, 4);
  }
  isFine |= interface.ticksPerSecond > 1'000'000;
  interfaces.push_back(interface);
  return checkLinkType(load<uint16_t>(8));
}

bool PcapReader::readPacketBlock(uint32_t type, uint32_t blockBytes, Arrival &arrival) {
  auto damaged = [&](const Twine &cause) {
    return fail("packet " + Twine(packetCount + 1) + " " + cause + "; the file is damaged");
  };
  bool isSimple = type == SimplePacketBlock;
  uint32_t dataStart = isSimple ? 12 : enhancedHeaderBytes;
  if (blockBytes < dataStart + 4)
    return damaged("has too short a block");
  uint32_t index = isSimple                      ? 0
                   : type == EnhancedPacketBlock ? load<uint32_t>(8)
                                                 : load<uint16_t>(8);
  if (index >= interfaces.size())
    return damaged("names an interface that is not described");
  const Interface &interface = interfaces[index];

  auto originalSize = load<uint32_t>(dataStart - 4);
  uint32_t size = originalSize;
  if (!isSimple) {
    size = load<uint32_t>(20);
    __int128 ticks = uint64_t{load<uint32_t>(12)} << 32 | load<uint32_t>(16);
    __int128 time = ticks * pcap::nanosecondsPerSecond / interface.ticksPerSecond +
                    __int128{interface.offsetSeconds} * pcap::nanosecondsPerSecond;
    if (time < 0 || time > INT64_MAX)
      return damaged("has a time that is out of range");
    lastBlockTime = time;
  } else if (interface.snapLength != 0) {
    size = std::min(size, interface.snapLength);
  }
  if (size > blockBytes - dataStart - 4)
    return damaged("is longer than its block");
  arrival.nanoseconds = lastBlockTime;
  arrival.bytes = {cursor + dataStart, size};
  cutCount += size < originalSize;
  ++packetCount;
  cursor += blockBytes;
  return true;
}

bool PcapReader::readBlocks(Arrival &arrival) {
  while (fill(blockFrameBytes)) {
    auto type = load<uint32_t>(0);
    if (type == SectionBlock && !readSectionOrder())
      return false;
    auto blockBytes = load<uint32_t>(4);
    if (blockBytes < blockFrameBytes || blockBytes % 4 != 0)
      return fail("a block claims " + Twine(blockBytes) + " bytes; the file is damaged");
    if (blockBytes > maxBlockBytes)
      return fail("a block claims " + Twine(blockBytes) + " bytes, past the limit of " +
                  Twine(maxBlockBytes) + "; the file may be damaged");
    if (!fill(blockBytes))
      return endsEarly();
    if (load<uint32_t>(blockBytes - 4) != blockBytes)
      return fail("the two lengths of a block differ; the file is damaged");
    if (type == EnhancedPacketBlock || type == SimplePacketBlock || type == ObsoletePacketBlock)
      return readPacketBlock(type, blockBytes, arrival);
    if (type == InterfaceBlock && !readInterface(blockBytes))
      return false;
    cursor += blockBytes;
  }
  return cursor != end && endsEarly();
}

llvm::ArrayRef<uint8_t> PcapReader::peek(unsigned distance) {
  if (peekedCount <= packetCount) {
    peekedCount = packetCount;
    peekCursor = cursor;
  }
  size_t headerBytes = hasBlocks ? enhancedHeaderBytes : sizeof(pcap::RecordHeader);
  llvm::ArrayRef<uint8_t> packet;
  for (; peekedCount < packetCount + distance; ++peekedCount) {
    size_t at = peekCursor - cursor;
    size_t left = end - peekCursor;
    if (left < headerBytes || (hasBlocks && load<uint32_t>(at) != EnhancedPacketBlock))
      return {};
    // In both formats a header ends with the captured and the original length.
    size_t size = load<uint32_t>(at + headerBytes - 8);
    size_t recordBytes = hasBlocks ? load<uint32_t>(at + 4) : headerBytes + size;
    if (recordBytes > left || recordBytes < headerBytes + size)
      return {};
    packet = {peekCursor + headerBytes, size};
    peekCursor += recordBytes;
  }
  return packet;
}

[[gnu::noinline]] bool PcapReader::nextOfAnyKind(Arrival &arrival) {
  if (readAhead)
    arrival = *std::exchange(readAhead, std::nullopt);
  else if (!read(arrival))
    return false;
  arrival.nanoseconds = onSwitchClock(arrival.nanoseconds);
  isPlain = !hasBlocks && !isSwapped;
  return true;
}

/// The usual packet is a whole record in the buffer, in this machine's byte order.
bool PcapReader::next(Arrival &arrival) {
  pcap::RecordHeader header;
  size_t held = end - cursor;
  if (!isPlain || held < sizeof header) [[unlikely]]
    return nextOfAnyKind(arrival);
  std::memcpy(&header, cursor, sizeof header);
  if (header.capturedBytes > held - sizeof header || header.capturedBytes != header.originalBytes)
      [[unlikely]]
    return nextOfAnyKind(arrival);
  const uint8_t *data = cursor + sizeof header;
  cursor = data + header.capturedBytes;
  ++packetCount;
  arrival.nanoseconds = onSwitchClock(timeOf(header.seconds, header.fraction));
  arrival.bytes = {data, header.capturedBytes};
  return true;
}

} // namespace braid::sim
