#include "support/AtomicFile.h"
#include "support/Diagnostic.h"
#include "support/TextFile.h"

#include <gmock/gmock.h>

namespace braid {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

std::string outcome(llvm::Expected<std::string> text) {
  return text ? *text : llvm::toString(text.takeError());
}

TEST(TextFile, MarksAndLineEndsMakeNoDifference) {
  EXPECT_EQ(outcome(normalizeText("\xef\xbb\xbfx\r\ny\rz\n", "f")), "x\ny\nz\n");
  EXPECT_EQ(outcome(normalizeText("\xff\xfex\0\r\0\n\0"s, "f")), "x\n");
  EXPECT_EQ(outcome(normalizeText("\xfe\xff\0x\0\n"s, "f")), "x\n");
}

TEST(TextFile, BinaryIsRefusedAtItsLine) {
  EXPECT_THAT(outcome(normalizeText("a\nb\0"s, "f")), HasSubstr("f:2:1: error: the file holds a"));
}

TEST(TextFile, AnEndlessFileStopsAtTheLimit) {
  EXPECT_THAT(outcome(readBinaryFile("/dev/zero", 100000)), HasSubstr("limit of 100000 bytes"));
}

TEST(AtomicFile, KeepsTheEarlierFileUntilCommitted) {
  std::string path = testing::TempDir() + "braid-atomic-" + std::to_string(getpid());
  ASSERT_FALSE(writeFileAtomically(path, "old"));
  llvm::cantFail(AtomicFile::create(path))->stream() << "abandoned";
  EXPECT_EQ(outcome(readTextFile(path)), "old");
  ASSERT_FALSE(writeFileAtomically(path, "new"));
  EXPECT_EQ(outcome(readTextFile(path)), "new");
  std::remove(path.c_str());
}

TEST(AtomicFile, ReportsAFullDisk) {
  EXPECT_THAT(llvm::toString(writeFileAtomically("/dev/full", "x")), HasSubstr("No space left"));
}

TEST(Diagnostic, UnderlinesAndKeepsControlCharactersOut) {
  std::string text;
  llvm::raw_string_ostream out(text);
  printDiagnostic({.position = {"a.p4", 7, 3, 3}, .message = "bad", .sourceLine = "\x1b foo;"},
                  out);
  EXPECT_EQ(text, "a.p4:7:3: error: bad\n    7 | ? foo;\n      |   ^~~\n");
}

} // namespace
} // namespace braid
