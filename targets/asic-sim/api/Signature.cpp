//===- Signature.cpp - What a generated header assumes of an object -------===//

#include "targets/asic-sim/api/Signature.h"

#include "llvm/Support/raw_ostream.h"
#include "llvm/Support/xxhash.h"

namespace braid::api {

template <typename Values>
static void describe(const Values &values, llvm::raw_ostream &out) {
  for (const auto &value : values)
    out << value.name() << ':' << value.bits() << ',';
}

uint64_t signatureOf(const v1::Table &table) {
  std::string text;
  llvm::raw_string_ostream out(text);
  describe(table.keys(), out);
  for (const v1::Table::Key &key : table.keys())
    out << static_cast<int>(key.kind());
  for (const v1::Table::Action &action : table.actions())
    describe(action.parameters(), out << ';' << action.name() << '(');
  return llvm::xxh3_64bits(text);
}

uint64_t signatureOf(const v1::Digest &digest) {
  std::string text;
  llvm::raw_string_ostream out(text);
  describe(digest.fields(), out);
  return llvm::xxh3_64bits(text);
}

} // namespace braid::api
