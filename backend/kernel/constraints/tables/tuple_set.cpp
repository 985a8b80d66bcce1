#include "constraints/tables/tuple_set.hpp"

namespace tauten {
namespace {

#if defined(__x86_64__) && defined(__GLIBC__)
__attribute__((target_clones("avx2", "default")))
#endif
void unite_words(std::span<const Word* const> operands, std::span<Word> result) {
  Word* __restrict const out = result.data();
  const size_t count = result.size();
  std::copy_n(operands[0], count, out);
  for (const Word* __restrict const operand : operands.subspan(1)) {
    for (size_t i = 0; i < count; ++i) out[i] |= operand[i];
  }
}

}  // namespace

void unite(std::span<const Word* const> operands, std::span<Word> result) { unite_words(operands, result); }

}  // namespace tauten
