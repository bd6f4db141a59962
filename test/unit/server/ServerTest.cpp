//===- ServerTest.cpp - The parts of the service that need no network -----===//

#include "server/Cache.h"
#include "server/Messages.h"
#include "server/ServerOptions.h"
#include "server/worker/Sandbox.h"

#include "llvm/Support/FileSystem.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <random>
#include <sys/socket.h>

using namespace braid::service;

namespace {

Address addressOf(llvm::StringRef text) { return llvm::cantFail(Address::parse(text)); }

TEST(Address, TellsLoopbackByTheText) {
  for (const char *text : {"127.0.0.1:1", "127.9.9.9:1", "[::1]:1", "LOCALHOST:1"})
    EXPECT_TRUE(addressOf(text).isLoopback()) << text;
  for (const char *text : {"0.0.0.0:1", "[::]:1", "127.0.0.1.example:1", "localhost.example:1"})
    EXPECT_FALSE(addressOf(text).isLoopback()) << text;
  for (const char *text : {"", ":1", "host", "host:", "host:65536", "::1:1", "[a]:1", "unix:/a:1"})
    EXPECT_TRUE(llvm::errorToBool(Address::parse(text).takeError())) << text;
  EXPECT_EQ(addressOf("[::1]:80").str(), "[::1]:80");
}

TEST(ServerOptions, BeyondLoopbackNeedsTlsAndACheckOfClients) {
  auto allows = [](Secrets secrets, bool allowInsecure = false) {
    return !ServerOptions{
        .listen = addressOf("0.0.0.0:1"), .secrets = secrets, .allowInsecure = allowInsecure}
                .findFault();
  };
  EXPECT_FALSE(allows({}));
  EXPECT_FALSE(allows({.token = "t"}));
  EXPECT_FALSE(allows({.certificate = "c", .key = "k"}));
  EXPECT_TRUE(allows({.certificate = "c", .key = "k", .token = "t"}));
  EXPECT_TRUE(allows({.certificate = "c", .key = "k", .authority = "a"}));
  EXPECT_TRUE(allows({}, /*allowInsecure=*/true));
  EXPECT_FALSE(allows({.authority = "a"}, /*allowInsecure=*/true));

  ServerOptions options{.metrics = addressOf("0.0.0.0:1")};
  EXPECT_TRUE(options.findFault());
  options.allowPublicMetrics = true;
  EXPECT_FALSE(options.findFault());
}

TEST(Cache, KeysDifferByVersionMethodAndRequest) {
  RequestKey key = keyOf("1.0", Method::Compile, "a");
  EXPECT_EQ(key, keyOf("1.0", Method::Compile, "a"));
  EXPECT_NE(key, keyOf("1.1", Method::Compile, "a"));
  EXPECT_NE(key, keyOf("1.0", Method::CompileStream, "a"));
  EXPECT_NE(key, keyOf("1.0", Method::Compile, "b"));
}

TEST(Cache, AnAnswerThatCannotFitDropsNoOther) {
  Cache cache(10'000);
  cache.insert({1}, share({.replies = {std::string(5'000, 'a')}}));
  cache.insert({2}, share({.replies = {std::string(10'000, 'a')}}));
  EXPECT_TRUE(cache.find({1}));
  EXPECT_FALSE(cache.find({2}));
}

TEST(Messages, AnyBytesBecomeUtf8AndComeBack) {
  EXPECT_EQ(escapeText("déjà ✓"), "déjà ✓");
  EXPECT_EQ(escapeText("\xE9"), "\uEFE9");
  std::mt19937 random(1);
  llvm::StringRef alphabet = "a\x80\xA0\xBE\xBF\xC0\xC3\xED\xEE\xF0\xF4\xFF";
  for (int round = 0; round < 20'000; ++round) {
    std::string bytes;
    for (int count = random() % 7; count > 0; --count)
      bytes += alphabet[random() % alphabet.size()];
    ASSERT_TRUE(llvm::json::isUTF8(escapeText(bytes)));
    ASSERT_EQ(unescapeText(escapeText(bytes)), bytes);
  }
}

TEST(Sandbox, RefusesFilesSocketsAndPrograms) {
  std::string self = llvm::sys::fs::getMainExecutable("", nullptr);
  auto attempt = [&] {
    llvm::cantFail(enterSandbox(64 << 20));
    auto isRefused = [](int result) { return result < 0 && errno == EPERM; };
    _exit(!(isRefused(open(self.c_str(), O_RDONLY)) && isRefused(access(self.c_str(), F_OK)) &&
            isRefused(socket(AF_UNIX, SOCK_STREAM, 0)) &&
            isRefused(execl((self + "/absent").c_str(), "absent", nullptr))));
  };
  EXPECT_EXIT(attempt(), testing::ExitedWithCode(0), "");
}

} // namespace
