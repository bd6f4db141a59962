//===- PcapTest.cpp - Captures that are longer than any buffer ------------===//

#include "targets/asic-sim/files/PcapReader.h"
#include "targets/asic-sim/files/PcapWriter.h"
#include "test/unit/asic_sim/Dice.h"

#include "llvm/Support/FileSystem.h"

#include <gtest/gtest.h>
#include <sys/stat.h>

namespace braid::sim::test {
namespace {

TEST(Pcap, ALongCaptureIsReadBackAndPeekedInto) {
  Dice dice(1);
  std::vector<std::vector<uint8_t>> packets;
  for (uint32_t index = 0; index < 8000; ++index)
    packets.emplace_back(dice.below(index % 1000 == 999 ? 250'000 : 500), dice.below(256));

  std::string folderPath = testing::TempDir() + "braid-pcap-" + std::to_string(getpid());
  std::string path = folderPath + "/3.pcap";
  std::unique_ptr<PcapFolder> folder = cantFail(PcapFolder::create(folderPath, {}));
  for (auto [index, packet] : llvm::enumerate(packets))
    folder->sent({.port = 3, .bytes = packet, .cycleOut = 1'000'003 * index});
  cantFail(folder->commit());

  struct stat status = {};
  ASSERT_EQ(stat(path.c_str(), &status), 0);
  EXPECT_LT(status.st_blocks * 512, status.st_size + (256 << 10)) << "reserved space was kept";
  std::unique_ptr<PcapReader> reader = cantFail(PcapReader::open(path));
  ASSERT_FALSE(llvm::sys::fs::remove_directories(folderPath));

  constexpr unsigned distance = 4;
  size_t peeked = 0;
  Arrival arrival;
  for (auto [index, packet] : llvm::enumerate(packets)) {
    ASSERT_TRUE(reader->next(arrival));
    ASSERT_EQ(arrival.bytes.vec(), packet);
    ASSERT_EQ(arrival.nanoseconds, 1'000'003 * index);
    if (llvm::ArrayRef<uint8_t> ahead = reader->peek(distance); !ahead.empty()) {
      ASSERT_EQ(ahead.vec(), packets.at(index + distance));
      ++peeked;
    }
  }
  EXPECT_FALSE(reader->next(arrival));
  EXPECT_EQ(toString(reader->takeError()), "");
  EXPECT_GT(peeked, packets.size() * 9 / 10);
}

} // namespace
} // namespace braid::sim::test
