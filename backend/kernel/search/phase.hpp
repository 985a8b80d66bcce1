// One stage of a stated search: a list of variables, a rule to pick one, and a rule to split its domain.
#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "core/random.hpp"
#include "core/space.hpp"

namespace tauten {

inline Value midpoint(const Space& space, View x) {
  return static_cast<Value>(floor_div<Wide>(Wide{space.min(x)} + space.max(x), 2));
}

// Counts from zero.
Value member_at(const Space& space, View x, uint64_t rank);

// Both match their namesakes in `_model/annotations.py`.
enum class VariableChoice : uint8_t {
  InputOrder,
  FirstFail,
  AntiFirstFail,
  Smallest,
  Largest,
  Occurrence,
  MostConstrained,
  MaxRegret,
  DomWDeg,
  Impact,
  DomOverDegree,
  DomOverDynamicDegree,
};
enum class ValueChoice : uint8_t {
  Min,
  Max,
  Middle,
  Median,
  Random,
  Split,
  ReverseSplit,
  SplitRandom,
  Interval,
  OutMin,
  OutMax,
  OutMedian,
  OutRandom,
  MinByEquality,
};

class Phase {
 public:
  Phase(std::span<const View> views, VariableChoice variable_choice, ValueChoice value_choice);

  // Its variables say which elements some sets have. The rules that look at a domain then look at those sets.
  void group(std::span<const Value> lengths, std::span<const Value> elements) {
    set_lengths_.assign(lengths.begin(), lengths.end());
    elements_.assign(elements.begin(), elements.end());
  }

  // Nothing once all its variables are fixed.
  std::optional<View> choose_variable(Space& space);
  // Any value of any open variable. There must be one.
  Atom choose_at_random(const Space& space, Random& random) const;
  Atom choose_value(const Space& space, View x, Random& random) const;

 private:
  View view_at(size_t place) const { return {vars_[place], offsets_.empty() ? 0 : offsets_[place]}; }
  // The key is a function of the place.
  template <class Key>
  size_t least_by(Space& space, const Key& key) const;
  size_t first_open_of_best_set(Space& space) const;
  size_t highest_impact(Space& space);
  void link_constraints(Space& space);
  int64_t live_degree(Space& space, size_t variable, bool weighted) const;

  std::vector<Var> vars_;
  std::vector<Value> offsets_;  // Empty if all are zero.
  VariableChoice variable_choice_;
  ValueChoice value_choice_;
  Value cursor_ = 0;      // All before it are fixed.
  Value first_open_ = 0;  // At the latest choice.
  std::vector<Value> set_lengths_;
  std::vector<Value> elements_;

  // For the dynamic degrees: each variable's constraints, with one other variable of each, which is usually
  // enough to show that it is still open.
  struct Link {
    int32_t scope;
    Var other;
  };
  std::vector<std::vector<Link>> links_;
  std::unordered_multimap<int32_t, size_t> places_;  // By variable index.
  size_t linked_ = 0;                                // Of the graph's weighted constraints.
  int64_t link_count_ = 0;

  // For VariableChoice::Impact: the share of the search space that each variable's decisions removed.
  std::vector<double> impacts_;
  struct {
    size_t variable = 0;
    int32_t level = kNone;
    double log_size = 0;
  } last_choice_;
};

}  // namespace tauten
