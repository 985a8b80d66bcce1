#include "constraints/tables/tuple_set.hpp"

namespace tauten {
namespace {

[[gnu::always_inline]] inline void unite_words(std::span<const Word* const> operands,
                                               std::span<Word> result) {
  Word* __restrict const out = result.data();
  const size_t count = result.size();
  std::copy_n(operands[0], count, out);
  for (const Word* __restrict const operand : operands.subspan(1)) {
    for (size_t i = 0; i < count; ++i) out[i] |= operand[i];
  }
}

// Not `target_clones`, with which Clang 22 leaves the templates that a clone calls undefined.
#if defined(__x86_64__) && defined(__GLIBC__)
[[gnu::target("avx2")]] void unite_with_avx2(std::span<const Word* const> operands, std::span<Word> result) {
  unite_words(operands, result);
}
#endif

}  // namespace

void unite(std::span<const Word* const> operands, std::span<Word> result) {
#if defined(__x86_64__) && defined(__GLIBC__)
  if (__builtin_cpu_supports("avx2")) return unite_with_avx2(operands, result);
#endif
  unite_words(operands, result);
}

}  // namespace tauten
