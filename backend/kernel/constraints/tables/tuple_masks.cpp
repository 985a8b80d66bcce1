#include "constraints/tables/tuple_masks.hpp"

namespace tauten {

TupleMasks::TupleMasks(const TupleTable& table)
    : columns_(table.columns),
      tuple_count_(table.count),
      tuple_words_(static_cast<int32_t>(words_for(table.count))) {
  for (const Column& column : columns_) {
    first_word_.push_back(static_cast<int32_t>(present_.size()));
    present_.resize(present_.size() + column.word_count);
  }
  for (int32_t tuple = 0; tuple < table.count; ++tuple) {
    for (int32_t k = 0; k < arity(); ++k) set_bit(&present_[first_word_[k]], table.tuple(tuple)[k]);
  }
  for (const Word word : present_) {
    rank_.push_back(value_count_);
    value_count_ += std::popcount(word);
  }
  masks_.resize(int64_t{value_count_} * tuple_words_);
  for (int32_t tuple = 0; tuple < table.count; ++tuple) {
    for (int32_t k = 0; k < arity(); ++k) {
      set_bit(&masks_[row_of(64 * first_word_[k] + table.tuple(tuple)[k]) * tuple_words_], tuple);
    }
  }
}

int64_t TupleMasks::bytes_for(const Space& space, const TupleTable& table) {
  int64_t values = 0;
  for (const Column& column : table.columns) values += static_cast<int64_t>(space.size({column.var}));
  return 8 * values * words_for(table.count);
}

std::vector<int32_t> TupleMasks::numbers(int32_t k) const {
  std::vector<int32_t> found(tuple_count_);
  for (int32_t word = 0; word < columns_[k].word_count; ++word) {
    for (const int32_t number : BitsOf(present_[first_word_[k] + word], word)) {
      const Word* tuples = mask(64 * first_word_[k] + number);
      for (int32_t index = 0; index < tuple_words_; ++index) {
        for (const int32_t tuple : BitsOf(tuples[index], index)) found[tuple] = number;
      }
    }
  }
  return found;
}

void TupleMasks::explain_invalid(std::vector<Word>& tuples, uint32_t skipped, Explanation& out) const {
  // Not members, since kernels on other threads share the masks.
  std::vector<int32_t> open_words;
  std::vector<Killer> killers;
  open_words.reserve(tuple_words_);
  killers.reserve(value_count_);
  int64_t count = 0;
  for (int32_t index = 0; index < tuple_words_; ++index) {
    if (tuples[index] != 0) open_words.push_back(index);
    count += std::popcount(tuples[index]);
  }
  // The absence of a few values is a weaker, so better, reason than a variable's being fixed.
  constexpr int64_t kFewTuples = 16;
  list_killers(skipped, count <= kFewTuples, out, killers);
  out.store().ticks += tuple_words_ + std::ssize(killers) * (10 + std::ssize(open_words) / 2);
  for (const Killer& killer : killers) {
    const Word* having = mask(killer.slot);
    const Word invert = killer.atom.relation == Relation::Equal ? 0 : kAllBits;
    Word killed = 0;
    size_t kept = 0;
    for (const int32_t index : open_words) {
      const Word left = tuples[index] & (having[index] ^ invert);
      killed |= std::exchange(tuples[index], left) ^ left;
      open_words[kept] = index;
      kept += left != 0 ? 1 : 0;
    }
    open_words.resize(kept);
    if (killed != 0) out.add(killer.atom);
    if (kept == 0) break;
  }
}

// What was known about the columns before the inference, earliest first.
void TupleMasks::list_killers(uint32_t skipped, bool by_value, const Explanation& out,
                              std::vector<Killer>& killers) const {
  const Store& store = out.store();
  for (int32_t k = 0; k < arity(); ++k) {
    const Column& column = columns_[k];
    const int32_t first = first_word_[k];
    if ((skipped >> 6) - first < static_cast<uint32_t>(column.word_count)) continue;
    const bool is_fixed = !by_value && out.is_fixed({column.var});
    for (int32_t word = 0; word < column.word_count; ++word) {
      const Word members = column.members(store, word);
      for (const int32_t number : BitsOf(present_[first + word] & (is_fixed ? members : ~members), word)) {
        const Value value = column.value(store, number);
        const Atom atom = is_fixed ? equal({column.var}, value) : differs({column.var}, value);
        const int32_t event = store.cause(atom);
        if (event < out.event()) killers.push_back({event, static_cast<uint32_t>(64 * first + number), atom});
      }
    }
  }
  std::ranges::sort(killers, {}, [](const Killer& killer) { return std::pair{killer.event, killer.slot}; });
}

}  // namespace tauten
