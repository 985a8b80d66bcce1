// Sets of small numbers, 64 to a word.
#pragma once

#include <bit>
#include <cstdint>

namespace tauten {

using Word = uint64_t;

constexpr Word kAllBits = ~Word{0};

constexpr int64_t words_for(int64_t bits) { return (bits + 63) >> 6; }
constexpr Word bit_of(int64_t position) { return Word{1} << (position & 63); }
constexpr Word bits_from(int64_t position) { return kAllBits << (position & 63); }
constexpr Word bits_up_to(int64_t position) { return kAllBits >> (63 - (position & 63)); }
constexpr bool has_bit(const Word* words, int64_t position) {
  return (words[position >> 6] & bit_of(position)) != 0;
}
constexpr void set_bit(Word* words, int64_t position) { words[position >> 6] |= bit_of(position); }

// The positions of a word's set bits, for a range-based loop.
class BitsOf {
 public:
  explicit constexpr BitsOf(Word word, int32_t word_index = 0) : word_(word), base_(word_index * 64) {}
  constexpr BitsOf begin() const { return *this; }
  static constexpr Word end() { return 0; }
  constexpr bool operator!=(Word last) const { return word_ != last; }
  constexpr int32_t operator*() const { return base_ + std::countr_zero(word_); }
  constexpr void operator++() { word_ &= word_ - 1; }

 private:
  Word word_;
  int32_t base_;
};

}  // namespace tauten
