#include "search/phase.hpp"

#include <cmath>

namespace tauten {

Value member_at(const Space& space, View x, uint64_t rank) {
  if (!space.has_holes(x.var)) return static_cast<Value>(Wide{space.min(x)} + rank);
  if (space.has_bits(x.var)) {
    for (Value first = space.min(x);; first += 64) {
      for (const int32_t bit : BitsOf(~space.holes_from(x, first))) {
        if (rank-- == 0) return first + bit;
      }
    }
  }
  Wide left = rank;
  for (const auto& [low, high] : space.ranges(x)) {
    if (low + left <= high) return static_cast<Value>(low + left);
    left -= Wide{high} - low + 1;
  }
  return space.max(x);
}

namespace {

Value nearest_to_mean(const Space& space, View x) {
  const Value middle = midpoint(space, x);
  const Value below = -space.next_member(-x, -middle);
  const Value above = space.next_member(x, middle + 1);
  const Wide twice_mean = Wide{space.min(x)} + space.max(x);
  return twice_mean - 2 * Wide{below} <= 2 * Wide{above} - twice_mean ? below : above;
}

Value end_of_first_interval(const Space& space, View x) {
  const Value end = space.ranges(x).front()[1];
  return end < space.max(x) ? end : midpoint(space, x);
}

}  // namespace

Phase::Phase(std::span<const View> views, VariableChoice variable_choice, ValueChoice value_choice)
    : vars_(views.size()), variable_choice_(variable_choice), value_choice_(value_choice) {
  std::ranges::transform(views, vars_.begin(), &View::var);
  if (std::ranges::any_of(views, &View::offset))
    std::ranges::transform(views, std::back_inserter(offsets_), &View::offset);
}

template <class Key>
size_t Phase::least_by(Space& space, const Key& key) const {
  size_t best = first_open_;
  auto best_key = key(best);
  for (size_t i = best + 1; i < vars_.size(); ++i) {
    if (space.is_fixed({vars_[i]})) continue;
    const auto candidate = key(i);
    if (candidate < best_key) {
      best = i;
      best_key = candidate;
    }
  }
  space.ticks += std::ssize(vars_) - first_open_;
  return best;
}

// Refalo's impacts (2004). A decision that is not followed by a choice one level down has failed.
size_t Phase::highest_impact(Space& space) {
  constexpr double kMemory = 0.75;
  impacts_.resize(vars_.size());
  double log_size = 0;
  for (const Var var : vars_) log_size += std::log(static_cast<double>(space.size({var})));
  if (last_choice_.level != kNone) {
    const bool survived = space.level() == last_choice_.level + 1;
    const double impact = survived ? 1 - std::exp(log_size - last_choice_.log_size) : 1;
    impacts_[last_choice_.variable] = kMemory * impacts_[last_choice_.variable] + (1 - kMemory) * impact;
  }
  const size_t best = least_by(space, [&](size_t place) { return -impacts_[place]; });
  last_choice_ = {best, space.level(), log_size};
  return best;
}

void Phase::link_constraints(Space& space) {
  const ConstraintGraph& graph = space.graph();
  for (size_t i = links_.size(); i < vars_.size(); ++i) {
    places_.emplace(index_of(vars_[i]), i);
    link_count_ += graph.degree(vars_[i]);
  }
  links_.resize(vars_.size());
  if (variable_choice_ == VariableChoice::DomWDeg && link_count_ > space.tuning.most_degree_links) return;
  for (const int32_t scope : graph.weighted().subspan(std::exchange(linked_, graph.weighted().size()))) {
    const std::span<const int32_t> members = graph.members(scope);
    for (size_t k = 0; k < members.size() && members.size() > 1; ++k) {
      for (auto [place, end] = places_.equal_range(members[k]); place != end; ++place) {
        links_[place->second].push_back({scope, 2 * members[(k + 1) % members.size()]});
      }
    }
  }
}

// Counts, or weighs, the variable's constraints that have another open variable.
int64_t Phase::live_degree(Space& space, size_t variable, bool weighted) const {
  const ConstraintGraph& graph = space.graph();
  const auto is_other_open = [&](int32_t index) {
    return index != index_of(vars_[variable]) && !space.is_fixed({2 * index});
  };
  int64_t degree = 0;
  for (const auto [scope, other] : links_[variable]) {
    if (space.is_fixed({other}) && std::ranges::none_of(graph.members(scope), is_other_open)) continue;
    degree += weighted ? graph.weight(scope) : int64_t{graph.is_counted(scope)};
  }
  space.ticks += std::ssize(links_[variable]);
  return degree;
}

size_t Phase::first_open_of_best_set(Space& space) const {
  std::optional<std::pair<Value, size_t>> best;
  size_t start = 0;
  for (const Value length : set_lengths_) {
    std::optional<size_t> first;
    Value count = 0;
    Value least = kLargest;
    Value greatest = -kLargest;
    for (size_t i = start; i < start + length; ++i) {
      if (space.is_fixed({vars_[i]})) continue;
      first = first.value_or(i);
      ++count;
      least = std::min(least, elements_[i]);
      greatest = std::max(greatest, elements_[i]);
    }
    start += length;
    const std::array<Value, 5> keys{0, count, -count, least, -greatest};
    const Value key = keys.at(static_cast<size_t>(variable_choice_));
    if (first && (!best || key < best->first)) best = {key, *first};
  }
  space.ticks += std::ssize(vars_);
  return best ? best->second : first_open_;
}

std::optional<View> Phase::choose_variable(Space& space) {
  Value first = cursor_;
  while (first < std::ssize(vars_) && space.is_fixed({vars_[first]})) ++first;
  space.ticks += first - cursor_;
  space.advance_cursor(cursor_, first);
  first_open_ = first;
  if (first == std::ssize(vars_)) return std::nullopt;
  if (!elements_.empty() && variable_choice_ != VariableChoice::InputOrder &&
      variable_choice_ <= VariableChoice::Largest)
    return view_at(first_open_of_best_set(space));
  const ConstraintGraph& graph = space.graph();
  const auto by = [&](const auto& key) {
    return view_at(least_by(space, [&](size_t place) { return key(view_at(place)); }));
  };
  const auto over_size = [&](View x, int64_t degree) {
    return -static_cast<double>(degree) / static_cast<double>(space.size(x));
  };
  const auto by_live_degree = [&](bool weighted) {
    return view_at(least_by(
        space, [&](size_t place) { return over_size({vars_[place]}, live_degree(space, place, weighted)); }));
  };
  switch (variable_choice_) {
    case VariableChoice::InputOrder:
      break;
    case VariableChoice::FirstFail:
      return by([&](View x) { return space.size(x); });
    case VariableChoice::AntiFirstFail:
      return by([&](View x) { return ~space.size(x); });
    case VariableChoice::Smallest:
      return by([&](View x) { return space.min(x); });
    case VariableChoice::Largest:
      return by([&](View x) { return -space.max(x); });
    case VariableChoice::Occurrence:
      return by([&](View x) { return -graph.degree(x.var); });
    case VariableChoice::MostConstrained:
      return by([&](View x) { return std::pair{space.size(x), -graph.degree(x.var)}; });
    case VariableChoice::MaxRegret:
      return by([&](View x) { return Wide{space.min(x)} - space.next_member(x, space.min(x) + 1); });
    case VariableChoice::DomOverDegree:
      return by([&](View x) { return over_size(x, graph.degree(x.var)); });
    case VariableChoice::DomOverDynamicDegree:
      link_constraints(space);
      return by_live_degree(false);
    case VariableChoice::DomWDeg:
      link_constraints(space);
      // In a large model, telling which constraints are still open costs more than it gains.
      if (link_count_ > space.tuning.most_degree_links)
        return by([&](View x) { return over_size(x, graph.weighted_degree(x.var)); });
      return by_live_degree(true);
    case VariableChoice::Impact:
      return view_at(highest_impact(space));
  }
  return view_at(first);
}

Atom Phase::choose_at_random(const Space& space, Random& random) const {
  std::vector<Var> open = vars_;
  std::erase_if(open, [&](Var var) { return space.is_fixed({var}); });
  const View x{open[random.below(open.size())]};
  return equal(x, member_at(space, x, random.below(space.size(x))));
}

Atom Phase::choose_value(const Space& space, View x, Random& random) const {
  const auto median = [&] { return member_at(space, x, (space.size(x) - 1) / 2); };
  const auto any = [&] { return member_at(space, x, random.below(space.size(x))); };
  switch (value_choice_) {
    case ValueChoice::Min:
      break;
    case ValueChoice::MinByEquality:
      return equal(x, space.min(x));
    case ValueChoice::Max:
      return at_least(x, space.max(x));
    case ValueChoice::Middle:
      return equal(x, nearest_to_mean(space, x));
    case ValueChoice::Median:
      return equal(x, median());
    case ValueChoice::Random:
      return equal(x, any());
    case ValueChoice::Split:
      return at_most(x, midpoint(space, x));
    case ValueChoice::ReverseSplit:
      return at_least(x, midpoint(space, x) + 1);
    case ValueChoice::SplitRandom:
      return random.below(2) == 0 ? at_most(x, midpoint(space, x)) : at_least(x, midpoint(space, x) + 1);
    case ValueChoice::Interval:
      return at_most(x, end_of_first_interval(space, x));
    case ValueChoice::OutMin:
      return at_least(x, space.min(x) + 1);
    case ValueChoice::OutMax:
      return at_most(x, space.max(x) - 1);
    case ValueChoice::OutMedian:
      return differs(x, median());
    case ValueChoice::OutRandom:
      return differs(x, any());
  }
  return at_most(x, space.min(x));
}

}  // namespace tauten
