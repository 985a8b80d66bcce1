// For each value of each column of a table, the bit set of the tuples that have it.
//
// A value is named by its *slot*: its number, plus 64 times the words that the earlier columns take.
#pragma once

#include <vector>

#include "constraints/tables/relation.hpp"

namespace tauten {

class TupleMasks {
 public:
  static constexpr uint32_t kNoSlot = ~uint32_t{0};

  explicit TupleMasks(const TupleTable& table);
  static int64_t bytes_for(const Space& space, const TupleTable& table);

  int32_t arity() const { return static_cast<int32_t>(columns_.size()); }
  int32_t tuple_count() const { return tuple_count_; }
  int32_t tuple_words() const { return tuple_words_; }
  int32_t value_count() const { return value_count_; }
  const Column& column(int32_t k) const { return columns_[k]; }
  int32_t first_word(int32_t k) const { return first_word_[k]; }
  // The slots that some tuple has.
  const std::vector<Word>& present() const { return present_; }

  // Numbers the present slots from zero.
  int64_t row_of(uint32_t slot) const {
    return rank_[slot >> 6] + std::popcount(present_[slot >> 6] & (bit_of(slot) - 1));
  }
  const Word* row(int64_t number) const { return &masks_[number * tuple_words_]; }
  const Word* mask(uint32_t slot) const { return row(row_of(slot)); }
  // Each tuple's value number in one column.
  std::vector<int32_t> numbers(int32_t k) const;

  // Explains why these tuples were invalid before the inference, by the earliest facts that do so. Those that
  // were valid stay in `tuples`. The column of `skipped`, the slot being removed, is left out.
  void explain_invalid(std::vector<Word>& tuples, uint32_t skipped, Explanation& out) const;

 private:
  struct Killer {
    int32_t event;
    uint32_t slot;
    Atom atom;
  };

  void list_killers(uint32_t skipped, bool by_value, const Explanation& out,
                    std::vector<Killer>& killers) const;

  std::vector<Column> columns_;
  int32_t tuple_count_;
  int32_t tuple_words_;
  int32_t value_count_ = 0;
  std::vector<int32_t> first_word_;
  std::vector<Word> present_;
  std::vector<int32_t> rank_;  // How many present slots come before each word.
  std::vector<Word> masks_;
};

}  // namespace tauten
