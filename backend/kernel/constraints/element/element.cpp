#include "constraints/element/element.hpp"

#include <numeric>

#include "constraints/linear/equality.hpp"
#include "constraints/logic/membership.hpp"

#include "constraints/posters.hpp"

namespace tauten {
namespace {

class ConstantElement final : public Propagator {
 public:
  ConstantElement(View index, std::shared_ptr<const ConstantArray> array, View result, bool keeps_holes)
      : index_(index),
        result_(result),
        array_(std::move(array)),
        keeps_holes_(keeps_holes),
        last_(std::ssize(array_->values) - 1),
        residues_(array_->values.size()),
        live_(words_for(last_ + 1), kAllBits) {}

  void subscribe(Space& space) override {
    space.watch_domain(index_, id());
    space.watch_domain(result_, id());
  }

  bool propagate(Space& space) override {
    if (space.is_fixed(index_)) {
      space.retire(id());
      return space.fix(result_, array_->entries[space.min(index_) - 1], reason(kIndexFixed, 0));
    }
    if (!shrink(space, first_, 1) || !shrink(space, last_, -1)) return false;
    if (!space.set_min(result_, array_->values[first_], reason(kRaise, 0))) return false;
    if (!space.set_max(result_, array_->values[last_], reason(kLower, 0))) return false;
    return !keeps_holes_ || filter_inner_values(space);
  }

  void explain(uint32_t payload, const Atom& needed, Explanation& out) override {
    const Value group = payload / kInferences;
    const std::vector<Value>& values = array_->values;
    const auto explain_gone = [&](Value low, Value high) {
      const auto first = std::ranges::lower_bound(values, low) - values.begin();
      for (Value each = first; each < std::ssize(values) && values[each] <= high; ++each) {
        for (const int32_t i : array_->indices_of(each)) out.add(differs(index_, i));
      }
    };
    switch (payload % kInferences) {
      case kIndexFixed:
        out.add_value(index_);
        break;
      case kValueGone:
        if (!keeps_holes_ && values[group] < out.min(result_)) {
          out.add(at_least(result_, values[group] + 1));
        } else if (!keeps_holes_ && values[group] > out.max(result_)) {
          out.add(at_most(result_, values[group] - 1));
        } else {
          out.add(differs(result_, values[group]));
        }
        break;
      case kIndicesGone:
        explain_gone(values[group], values[group]);
        break;
      case kRaise:
        out.add_min(result_);
        explain_gone(out.min(result_), saturate(Wide{needed.value} + result_.offset - 1));
        break;
      default:
        out.add_max(result_);
        explain_gone(saturate(Wide{result_.offset} - needed.value + 1), out.max(result_));
    }
  }

 private:
  enum Inference : uint8_t { kIndexFixed, kValueGone, kIndicesGone, kRaise, kLower, kInferences };

  Reason reason(Inference inference, Value group) const { return because(group * kInferences + inference); }

  bool has_index(Space& space, Value group) {
    const std::span<const int32_t> indices = array_->indices_of(group);
    if (space.contains(index_, indices[residues_[group]])) return true;
    space.ticks += std::ssize(indices);
    const auto found = std::ranges::find_if(indices, [&](int32_t i) { return space.contains(index_, i); });
    if (found != indices.end()) residues_[group] = static_cast<int32_t>(found - indices.begin());
    return found != indices.end();
  }

  bool remove_indices(Space& space, Value group) {
    space.ticks += std::ssize(array_->indices_of(group));
    return std::ranges::all_of(array_->indices_of(group),
                               [&](int32_t i) { return space.remove(index_, i, reason(kValueGone, group)); });
  }

  // Moves one end of the range of groups inwards to the first that is still possible. It cannot run off the
  // other end, since removing the last index fails first.
  bool shrink(Space& space, Value& end, Value step) {
    Value group = end;
    for (;; group += step) {
      if (!space.contains(result_, array_->values[group])) {
        if (!remove_indices(space, group)) return false;
      } else if (has_index(space, group)) {
        break;
      }
    }
    if (group != end) space.assign_cell(end, group);
    return true;
  }

  bool filter_inner_values(Space& space) {
    for (auto word = static_cast<int32_t>(first_ >> 6); word <= last_ >> 6; ++word) {
      Word live = live_[word];
      if (word == first_ >> 6) live &= bits_from(first_);
      if (word == last_ >> 6) live &= bits_up_to(last_);
      space.ticks += 1 + 2 * std::popcount(live);
      Word dead = 0;
      for (const int32_t group : BitsOf(live, word)) {
        const Value value = array_->values[group];
        if (!space.contains(result_, value)) {
          if (!remove_indices(space, group)) return false;
        } else if (has_index(space, group)) {
          continue;
        } else if (!space.remove(result_, value, reason(kIndicesGone, group))) {
          return false;
        }
        dead |= bit_of(group);
      }
      if (dead != 0) space.assign_cell(live_[word], live_[word] & ~dead);
    }
    return true;
  }

  View index_;
  View result_;
  std::shared_ptr<const ConstantArray> array_;
  bool keeps_holes_;
  Value first_ = 0;
  Value last_;
  std::vector<int32_t> residues_;
  std::vector<Word> live_;
};

class VariableElement final : public Propagator {
 public:
  VariableElement(View index, std::vector<View> array, View result)
      : index_(index), result_(result), array_(std::move(array)) {}

  void subscribe(Space& space) override {
    space.watch_domain(index_, id());
    space.watch_domain(result_, id());
    const bool is_long = space.size(index_) > kLongArray;
    space.all_members(index_, [&](Value i) {
      if (space.is_fixed(entry(i))) return true;
      space.watch_domain(entry(i), is_long ? space.add<Sentry>(Cost::Unary, *this, i).id() : id());
      return true;
    });
  }

  bool propagate(Space& space) override {
    if (!space.is_fixed(index_)) {
      Value lowest = kLargest;
      Value highest = -kLargest;
      Value lowest_at = 0;
      Value highest_at = 0;
      const bool consistent = space.all_members(index_, [&](Value i) {
        space.ticks += 3;
        if (are_apart(space, entry(i), result_)) return space.remove(index_, i, because(kApart + i));
        if (space.min(entry(i)) <= lowest) std::tie(lowest, lowest_at) = std::pair{space.min(entry(i)), i};
        if (space.max(entry(i)) >= highest) std::tie(highest, highest_at) = std::pair{space.max(entry(i)), i};
        return true;
      });
      if (!consistent) return false;
      if (!space.is_fixed(index_)) {
        if (lowest_at != lowest_at_) space.assign_cell(lowest_at_, lowest_at);
        if (highest_at != highest_at_) space.assign_cell(highest_at_, highest_at);
        return space.set_min(result_, lowest, because(kRaise)) &&
               space.set_max(result_, highest, because(kLower));
      }
    }
    const View chosen = entry(space.min(index_));
    if (!note_copies(space, chosen, result_, this)) return false;
    if (!make_equal(space, chosen, result_, [&](Explanation& out) { out.add_value(index_); })) return false;
    if (space.is_fixed(result_) && space.is_fixed(chosen) && space.min(chosen) == space.min(result_)) {
      space.retire(id());
    }
    return true;
  }

  void explain(uint32_t payload, const Atom& needed, Explanation& out) override {
    if (payload >= kApart) {
      explain_apart(entry(payload - kApart), result_, out);
      return;
    }
    const auto facing = [&](View view) { return payload == kLower ? -view : view; };
    const Value least = saturate(Wide{needed.value} + facing(result_).offset);
    const Store& store = out.store();
    for (Value i = store.root_min(index_); i <= store.root_max(index_); ++i) {
      const View x = facing(entry(i));
      if (store.root_min(x) >= least) continue;
      const bool by_index =
          out.lacks(index_, i) &&
          (out.min(x) < least || store.cause(differs(index_, i)) <= store.cause(at_least(x, least)));
      out.add(by_index ? differs(index_, i) : at_least(x, least));
    }
  }

  std::optional<Push> push_behind(uint32_t payload, const Space& space,
                                  std::vector<Atom>& premises) const override {
    if (!space.is_fixed(index_)) return std::nullopt;
    const Value i = space.min(index_);
    premises.push_back(equal(index_, i));
    return copy_behind(entry(i), result_, payload);
  }

 private:
  enum Inference : uint8_t { kRaise, kLower, kApart };

  static constexpr uint64_t kLongArray = 8;

  // Looks at one entry of a long array, and wakes the whole only if the entry's change matters.
  class Sentry final : public Propagator {
   public:
    Sentry(VariableElement& whole, Value i) : whole_(whole), i_(i) {}
    void subscribe(Space& /*space*/) override {}
    bool propagate(Space& space) override {
      if (!space.contains(whole_.index_, i_)) {
        space.retire(id());
      } else if (whole_.is_upset_by(space, i_)) {
        space.agenda().wake(whole_.id());
      }
      return true;
    }

   private:
    VariableElement& whole_;
    Value i_;
  };

  bool is_upset_by(const Space& space, Value i) const {
    return space.is_fixed(index_) || (i == lowest_at_ && space.min(entry(i)) > space.min(result_)) ||
           (i == highest_at_ && space.max(entry(i)) < space.max(result_)) ||
           are_apart(space, entry(i), result_);
  }

  View entry(Value i) const { return array_[i - 1]; }

  View index_;
  View result_;
  std::vector<View> array_;
  Value lowest_at_ = 0;
  Value highest_at_ = 0;
};

bool confine_index(Space& space, View index, Value length) {
  space.require(space.set_min(index, 1, kByModel) && space.set_max(index, length, kByModel));
  if (!space.refuted()) make_every_value_removable(space, index);
  return !space.refuted();
}

void add_constant_element(Space& space, View index, std::shared_ptr<const ConstantArray> array, View result) {
  if (!confine_index(space, index, std::ssize(array->entries))) return;
  space.require(space.set_min(result, array->values.front(), kByModel) &&
                space.set_max(result, array->values.back(), kByModel));
  if (space.refuted()) return;
  const bool keeps_holes = space.make_dense(result.var);
  restrict_to_values(space, result, array->values);
  space.add<ConstantElement>(Cost::Linear, index, std::move(array), result, keeps_holes);
}

void add_variable_element(Space& space, View index, std::vector<View> array, View result) {
  if (!confine_index(space, index, std::ssize(array))) return;
  space.add<VariableElement>(Cost::Linear, index, std::move(array), result);
}

}  // namespace

ConstantArray::ConstantArray(std::vector<Value> given) : entries(std::move(given)), indices(entries.size()) {
  std::iota(indices.begin(), indices.end(), 1);
  std::ranges::stable_sort(indices, {}, [&](int32_t i) { return entries[i - 1]; });
  for (int32_t place = 0; place < std::ssize(indices); ++place) {
    const Value value = entries[indices[place] - 1];
    if (place > 0 && value == values.back()) continue;
    values.push_back(value);
    group_starts.push_back(place);
  }
  group_starts.push_back(static_cast<int32_t>(indices.size()));
}

void post_element(Builder& builder, const Row& row) {
  const std::span<const Value> entries = row.integers(1);
  auto& shared = builder.constant_arrays[{entries.data(), entries.size()}];
  if (!shared) shared = std::make_shared<ConstantArray>(std::vector(entries.begin(), entries.end()));
  add_constant_element(builder.space, row.view(0), shared, row.view(2));
}

void post_variable_element(Builder& builder, const Row& row) {
  std::vector<View> array = row.views(1);
  if (!std::ranges::all_of(array, [&](View entry) { return builder.space.is_fixed(entry); })) {
    add_variable_element(builder.space, row.view(0), std::move(array), row.view(2));
    return;
  }
  std::vector<Value> entries;
  entries.reserve(array.size());
  for (const View entry : array) entries.push_back(builder.space.min(entry));
  add_constant_element(builder.space, row.view(0), std::make_shared<ConstantArray>(entries), row.view(2));
}

}  // namespace tauten
