#include "constraints/linear/reachable_sums.hpp"

namespace tauten {
namespace {

constexpr Wide kMostWordsForOneRun = 1 << 20;

class ReachableSums final : public Propagator {
 public:
  ReachableSums(std::vector<Term> terms, Wide total, Family family)
      : terms_(std::move(terms)), total_(total) {
    family_ = family;
  }

  void subscribe(Space& space) override {
    for (const Term& term : terms_) space.watch_domain({term.var}, id());
  }

  bool propagate(Space& space) override {
    const Wide target = list_open_terms(space);
    if (target < 0 || open_.empty()) return true;  // The inequalities see to these.
    words_ = words_for(static_cast<Value>(target) + 1);
    reached_.assign(open_.size() * words_, 0);
    reached_[0] = 1;
    for (size_t k = 0; k + 1 < open_.size(); ++k) {
      const Word* before = &reached_[k * words_];
      Word* after = &reached_[(k + 1) * words_];
      for (const Value value : values_of(space, open_[k])) {
        for (Value i = 0; i < words_; ++i) after[i] |= word_from(before, 64 * i - step(open_[k], value));
      }
    }
    wanted_.assign(words_, 0);
    set_bit(wanted_.data(), static_cast<Value>(target));
    for (size_t k = open_.size(); k-- > 0;) {
      if (!prune(space, open_[k], &reached_[k * words_])) return false;
    }
    return true;
  }

  void explain(uint32_t pruned, const Atom& /*needed*/, Explanation& out) override {
    for (const Term& term : terms_) {
      if (&term != &terms_[pruned]) out.add_domain(positive(term.var));
    }
  }

 private:
  struct Open {
    const Term* term;
    Value least;
  };

  static Value step(const Open& open, Value value) {
    return static_cast<Value>(open.term->coefficient) * (value - open.least);
  }

  // Returns what the open terms must add to their least values.
  Wide list_open_terms(Space& space) {
    open_.clear();
    Wide target = total_;
    for (const Term& term : terms_) {
      target -= term.coefficient * space.min({term.var});
      if (!space.is_fixed({term.var})) open_.push_back({&term, space.min({term.var})});
    }
    space.ticks += 2 * std::ssize(terms_);
    return target;
  }

  const std::vector<Value>& values_of(Space& space, const Open& open) {
    values_.clear();
    space.all_members({open.term->var}, [&](Value value) {
      values_.push_back(value);
      return true;
    });
    space.ticks += std::ssize(values_) * (2 + words_);
    return values_;
  }

  Word word_from(const Word* sums, Value first) const {
    const auto at = [&](Value index) { return index < 0 || index >= words_ ? 0 : sums[index]; };
    return at(first >> 6) >> (first & 63) | at((first >> 6) + 1) << 1 << (63 - (first & 63));
  }

  // Also moves `wanted_` back past this term.
  bool prune(Space& space, const Open& open, const Word* reached) {
    const View x{open.term->var};
    wanted_before_.assign(words_, 0);
    unsupported_.clear();
    for (const Value value : values_of(space, open)) {
      Word meeting = 0;
      for (Value i = 0; i < words_; ++i) {
        const Word wanted = word_from(wanted_.data(), 64 * i + step(open, value));
        wanted_before_[i] |= wanted;
        meeting |= wanted & reached[i];
      }
      if (meeting == 0) unsupported_.push_back(value);
    }
    wanted_.swap(wanted_before_);
    const auto remove = [&](Value value) {
      const bool is_inside = value != space.min(x) && value != space.max(x);
      return (is_inside && family_ != Family::Essential) ||
             space.remove(x, value, because(open.term - terms_.data()));
    };
    return std::ranges::all_of(unsupported_, remove) &&
           std::all_of(unsupported_.rbegin(), unsupported_.rend(), remove);
  }

  std::vector<Term> terms_;
  Wide total_;

  std::vector<Open> open_;
  Value words_ = 0;
  std::vector<Word> reached_;  // Before each open term.
  std::vector<Word> wanted_;
  std::vector<Word> wanted_before_;
  std::vector<Value> values_;
  std::vector<Value> unsupported_;
};

}  // namespace

void add_reachable_sums(Space& space, const std::vector<Term>& terms, Wide total, Family family) {
  Wide target = total;
  Wide values = 0;
  for (const auto& [coefficient, var] : terms) {
    const Wide width = Wide{space.max({var})} - space.min({var}) + 1;
    if (width > kMostWordsForOneRun || coefficient > 64 * kMostWordsForOneRun) return;
    target -= coefficient * space.min({var});
    values += width;
  }
  if (target < 0 || target > 64 * kMostWordsForOneRun || values * (target / 64 + 1) > kMostWordsForOneRun)
    return;
  space.add<ReachableSums>(family == Family::Essential ? Cost::Costly : Cost::Strong, terms, total, family);
}

}  // namespace tauten
