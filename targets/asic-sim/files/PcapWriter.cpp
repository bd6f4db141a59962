//===- PcapWriter.cpp - A folder of pcap files, one for each port ---------===//

#include "targets/asic-sim/files/PcapWriter.h"

#include "support/AtomicFile.h"
#include "targets/asic-sim/files/PcapFormat.h"

#include "llvm/Support/FileSystem.h"

namespace braid::sim {
namespace {

constexpr size_t blockBytes = 128 << 10;
/// The largest that libpcap accepts.
constexpr uint32_t snapLength = 256 << 10;

/// How far ahead of a file's next packet its buffer is brought into the cache.
constexpr size_t prefetchBytes = 256;

template <typename T>
void put(char *to, const T &value) {
  std::memcpy(to, &value, sizeof value);
}

} // namespace

struct PcapFolder::File {
  bool hasRoomFor(size_t bytes) const { return used + bytes <= room; }

  /// Writes whole blocks only, which costs the file system least.
  void makeRoomFor(size_t bytes) {
    write(llvm::alignDown(used, blockBytes));
    if (size_t needed = used + bytes; needed > room) {
      room = std::max(needed, std::min(2 * needed, blockBytes + 4096));
      buffer.resize(room + 2 * prefetchBytes);
    }
  }

  /// There must be room for that many more bytes.
  char *extend(size_t bytes) {
    char *start = &buffer[std::exchange(used, used + bytes)];
    __builtin_prefetch(start + prefetchBytes, 1);
    __builtin_prefetch(start + prefetchBytes + 64, 1);
    return start;
  }

  void write(size_t bytes) {
    if (file) {
      file->reserveAhead();
      file->stream().write(buffer.data(), bytes);
    }
    used =
        std::copy(buffer.begin() + bytes, buffer.begin() + used, buffer.begin()) - buffer.begin();
  }

  std::vector<char> buffer;
  size_t used = 0;
  size_t room = 0;
  /// Null if it could not be created.
  std::unique_ptr<AtomicFile> file;
};

PcapFolder::PcapFolder(std::string path, Stamps stamps) : path(std::move(path)), stamps(stamps) {}

llvm::Expected<std::unique_ptr<PcapFolder>> PcapFolder::create(llvm::StringRef path,
                                                               Stamps stamps) {
  namespace fs = llvm::sys::fs;
  bool isNew = !fs::exists(path);
  std::error_code cause = fs::create_directories(path, true, fs::all_all);
  if (!cause && !fs::is_directory(path))
    cause = std::make_error_code(std::errc::not_a_directory);
  if (cause)
    return errorAt({path.str()}, "cannot create the folder: " + cause.message());
  std::unique_ptr<PcapFolder> folder(new PcapFolder(path.str(), stamps));
  folder->removesFolder = isNew;
  return folder;
}

PcapFolder::~PcapFolder() {
  files.clear();
  if (removesFolder)
    (void)llvm::sys::fs::remove(path);
}

PcapFolder::File &PcapFolder::fileNamed(llvm::StringRef name) {
  std::unique_ptr<File> &found = files[name];
  if (found)
    return *found;
  found = std::make_unique<File>();
  if (fault)
    return *found;
  if (llvm::Error error =
          AtomicFile::create((path + "/" + name + ".pcap").str()).moveInto(found->file)) {
    fault = toDiagnostic(std::move(error));
    return *found;
  }
  found->file->stream().SetUnbuffered();
  uint32_t magic = stamps.inNanoseconds ? pcap::nanosecondMagic : pcap::microsecondMagic;
  found->makeRoomFor(sizeof(pcap::FileHeader));
  put(found->extend(sizeof(pcap::FileHeader)),
      pcap::FileHeader{.magic = magic, .snapLength = snapLength});
  return *found;
}

[[gnu::always_inline]] inline void PcapFolder::putRecord(File &file, llvm::ArrayRef<uint8_t> kept,
                                                         uint32_t size,
                                                         uint32_t nanoseconds) const {
  using Header = pcap::RecordHeader;
  uint32_t fraction = stamps.inNanoseconds ? nanoseconds : nanoseconds / 1000;
  // Field by field: to copy a header just built, the processor would wait for its stores.
  char *record = file.extend(sizeof(Header) + kept.size());
  put(record + offsetof(Header, seconds), second);
  put(record + offsetof(Header, fraction), fraction);
  put<uint32_t>(record + offsetof(Header, capturedBytes), kept.size());
  put(record + offsetof(Header, originalBytes), size);
  copyPacket(kept, record + sizeof(Header));
}

void PcapFolder::append(File &file, const Departure &packet) {
  uint64_t time = timeOf(packet);
  second = time / pcap::nanosecondsPerSecond;
  secondStart = time - time % pcap::nanosecondsPerSecond;
  llvm::ArrayRef<uint8_t> kept = packet.bytes.take_front(snapLength);
  if (size_t bytes = sizeof(pcap::RecordHeader) + kept.size(); !file.hasRoomFor(bytes))
    file.makeRoomFor(bytes);
  putRecord(file, kept, packet.bytes.size(), time - secondStart);
}

/// The usual packet is in the same second as the last, and its file has room for it.
void PcapFolder::sent(const Departure &packet) {
  File *file = packet.port < lowPorts.size() ? lowPorts[packet.port] : nullptr;
  uint64_t nanoseconds = timeOf(packet) - secondStart;
  size_t size = packet.bytes.size();
  if (!file || nanoseconds >= pcap::nanosecondsPerSecond || size > snapLength ||
      !file->hasRoomFor(sizeof(pcap::RecordHeader) + size)) [[unlikely]]
    return appendForPort(packet);
  putRecord(*file, packet.bytes, size, nanoseconds);
}

[[gnu::noinline]] void PcapFolder::appendForPort(const Departure &packet) {
  if (packet.port >= lowPorts.size())
    return write(llvm::utostr(packet.port), packet);
  File *&file = lowPorts[packet.port];
  if (!file)
    file = &fileNamed(llvm::utostr(packet.port));
  append(*file, packet);
}

llvm::Error PcapFolder::commit() {
  if (fault)
    return llvm::make_error<DiagnosticError>(*fault);
  // A full disk shows as the buffers are written, and should leave none of the files.
  for (auto &entry : files) {
    AtomicFile &file = *entry.second->file;
    entry.second->write(entry.second->used);
    if (file.stream().has_error())
      return file.commit();
  }
  removesFolder = false;
  for (auto &entry : files)
    if (llvm::Error error = entry.second->file->commit())
      return error;
  return llvm::Error::success();
}

} // namespace braid::sim
