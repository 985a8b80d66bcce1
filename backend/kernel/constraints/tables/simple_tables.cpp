#include "constraints/tables/simple_tables.hpp"

#include <numeric>

namespace tauten {
namespace {

class TabularReduction final : public Propagator {
 public:
  explicit TabularReduction(std::shared_ptr<const TupleTable> table)
      : shared_(std::move(table)), table_(*shared_), tuples_(table_.count), valid_count_(table_.count) {
    std::iota(tuples_.begin(), tuples_.end(), 0);
    for (const Column& column : table_.columns) {
      first_word_.push_back(static_cast<int32_t>(seen_.size()));
      seen_.resize(seen_.size() + column.word_count, kAllBits);
    }
    unsupported_.resize(seen_.size());
    unsupported_counts_.resize(table_.arity());
  }

  void subscribe(Space& space) override {
    for (const Column& column : table_.columns) space.watch_domain({column.var}, id());
  }

  bool propagate(Space& space) override {
    read_domains(space);
    if (changed_.empty()) return true;
    Value count = valid_count_;
    space.ticks += count * (1 + std::ssize(changed_));
    for (Value i = count - 1; i >= 0; --i) {
      const int32_t* tuple = table_.tuple(tuples_[i]);
      if (!std::ranges::all_of(changed_,
                               [&](int32_t k) { return has_bit(&seen_[first_word_[k]], tuple[k]); })) {
        std::swap(tuples_[i], tuples_[--count]);
        continue;
      }
      std::erase_if(lacking_, [&](int32_t k) {
        Word& word = unsupported_[first_word_[k] + (tuple[k] >> 6)];
        if ((word & bit_of(tuple[k])) == 0) return false;
        word &= ~bit_of(tuple[k]);
        return --unsupported_counts_[k] == 0;
      });
    }
    if (count == 0) return space.fail(because(kNoSlot));
    space.assign_cell(valid_count_, count);
    for (const int32_t k : lacking_) {
      const Column& column = table_.columns[k];
      for (int32_t word = 0; word < column.word_count; ++word) {
        Word& seen = seen_[first_word_[k] + word];
        const Word doomed = unsupported_[first_word_[k] + word];
        if (doomed == 0) continue;
        space.assign_cell(seen, seen & ~doomed);
        const Word members = doomed & column.members(space, word);
        if (members != 0 && !column.remove(space, word, members, because(64 * first_word_[k]))) return false;
      }
    }
    return true;
  }

  // Each tuple of the removed value is blamed on a value already in the reason, or else its earliest loss.
  void explain(uint32_t slot, const Atom& /*needed*/, Explanation& out) override {
    const auto own =
        std::ranges::upper_bound(first_word_, static_cast<int32_t>(slot >> 6)) - first_word_.begin() - 1;
    std::vector<Word> blamed(seen_.size());
    for (int32_t index = 0; index < table_.count; ++index) {
      const int32_t* tuple = table_.tuple(index);
      if (slot != kNoSlot && 64 * first_word_[own] + tuple[own] != static_cast<int32_t>(slot)) continue;
      int32_t earliest = out.event();
      int32_t culprit = kNone;
      for (int32_t k = 0; k < table_.arity() && earliest != kNone; ++k) {
        const Atom atom = absence(out.store(), k, tuple[k]);
        if (!out.store().is_true(atom)) continue;
        const int32_t event = has_bit(&blamed[first_word_[k]], tuple[k]) ? kNone : out.store().cause(atom);
        if (event < earliest) std::tie(earliest, culprit) = std::pair{event, k};
      }
      if (earliest == kNone) continue;
      set_bit(&blamed[first_word_[culprit]], tuple[culprit]);
      out.add(absence(out.store(), culprit, tuple[culprit]));
    }
  }

 private:
  static constexpr uint32_t kNoSlot = ~uint32_t{0};

  Atom absence(const Store& store, int32_t k, int32_t number) const {
    return differs({table_.columns[k].var}, table_.columns[k].value(store, number));
  }

  void read_domains(Space& space) {
    changed_.clear();
    lacking_.clear();
    for (int32_t k = 0; k < table_.arity(); ++k) {
      unsupported_counts_[k] = 0;
      for (int32_t word = 0; word < table_.columns[k].word_count; ++word) {
        Word& seen = seen_[first_word_[k] + word];
        const Word now = table_.columns[k].members(space, word) & seen;
        unsupported_[first_word_[k] + word] = now;
        unsupported_counts_[k] += std::popcount(now);
        if (now == seen) continue;
        space.assign_cell(seen, now);
        if (changed_.empty() || changed_.back() != k) changed_.push_back(k);
      }
      if (unsupported_counts_[k] > 1) lacking_.push_back(k);
    }
  }

  std::shared_ptr<const TupleTable> shared_;
  const TupleTable& table_;
  std::vector<int32_t> tuples_;  // The valid ones first.
  Value valid_count_;
  std::vector<int32_t> first_word_;
  std::vector<Word> seen_;

  std::vector<Word> unsupported_;
  std::vector<int32_t> unsupported_counts_;
  std::vector<int32_t> changed_;
  std::vector<int32_t> lacking_;
};

class NegativeTable final : public Propagator {
 public:
  NegativeTable(std::vector<Var> variables, std::vector<Value> rows)
      : variables_(std::move(variables)), rows_(std::move(rows)) {}

  void subscribe(Space& space) override {
    for (const Var var : variables_) space.watch_domain({var}, id());
  }

  bool propagate(Space& space) override {
    const size_t arity = variables_.size();
    for (size_t k = 0; k < arity; ++k) {
      Wide combinations = 1;
      for (size_t other = 0; other < arity && combinations <= rows_.size(); ++other) {
        if (other != k) combinations *= space.size({variables_[other]});
      }
      space.ticks += std::ssize(variables_);
      if (combinations * arity > rows_.size()) continue;
      space.ticks += std::ssize(rows_);
      values_.clear();
      for (size_t start = 0; start < rows_.size(); start += arity) {
        size_t i = 0;
        while (i < arity && space.contains({variables_[i]}, rows_[start + i])) ++i;
        if (i == arity) values_.push_back(rows_[start + k]);
      }
      std::ranges::sort(values_);
      const auto run = static_cast<size_t>(combinations);
      for (size_t i = 0; i + run <= values_.size(); ++i) {
        if (values_[i] == values_[i + run - 1] && !space.remove({variables_[k]}, values_[i], because(k)))
          return false;
      }
    }
    return true;
  }

  void explain(uint32_t column, const Atom& /*needed*/, Explanation& out) override {
    for (size_t k = 0; k < variables_.size(); ++k) {
      if (k != column) out.add_domain(variables_[k]);
    }
  }

 private:
  std::vector<Var> variables_;
  std::vector<Value> rows_;
  std::vector<Value> values_;
};

}  // namespace

Propagator& add_tabular_reduction(Space& space, std::shared_ptr<const TupleTable> table) {
  return space.add<TabularReduction>(Cost::Global, std::move(table));
}

void add_negative_table(Space& space, std::vector<Var> variables, std::vector<Value> rows) {
  space.add<NegativeTable>(Cost::Global, std::move(variables), std::move(rows));
}

}  // namespace tauten
