#include "elimination/subproblem.hpp"

#include <ranges>

namespace tauten::elimination {

Subproblem::Subproblem(Method& method, double most_bytes)
    : upper(method.network.top),
      values(method.network.count()),
      ticks(method.ticks),
      shrunk(method.network.count()),
      raised(method.network.count()),
      loosened(method.network.count()),
      method_(method),
      network_(method.network),
      bytes_left_(most_bytes),
      most_bytes_(most_bytes),
      costs_(network_.costs),
      sizes_(network_.sizes.begin(), network_.sizes.end()),
      is_future_(count(), 1),
      incident_(count()) {
  std::ranges::replace(costs_, network_.top, kForbidden);
  for (int variable = 0; variable < count(); ++variable) {
    firsts_.push_back(static_cast<int>(members_.size()));
    for (int value = 0; value < sizes_[variable]; ++value) members_.push_back(value);
    loosened.add(variable);
  }
  places_ = members_;
  unaries_.resize(members_.size());
  int origin = 0;
  for (const Network::Table& table : network_.tables) {
    Function function = shaped(table.scope, origin++);
    function.table = costs_.data() + table.start;
    add(std::move(function));
  }
}

Function* Subproblem::function_on(const Scope& scope) const {
  for (Function* function : incident_[scope[0]]) {
    if (function->is_live != 0 && function->scope == scope) return function;
  }
  return nullptr;
}

Scope Subproblem::neighbours(int variable) const {
  Scope found;
  for (const Function* function : incident_[variable]) {
    if (function->is_live != 0) found.insert(found.end(), function->scope.begin(), function->scope.end());
  }
  ticks += 10 + std::ssize(found);
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  std::erase(found, variable);
  return found;
}

bool Subproblem::has_more_pairs(int variable, int most) const {
  for (const Function* function : incident_[variable]) {
    if (most < 0) break;
    if (function->is_live != 0 && function->is_binary()) --most;
  }
  ticks += 4;
  return most < 0;
}

void Subproblem::remove(int variable, int value) {
  // The last value stays, so that a failed subproblem is still well formed.
  if (sizes_[variable] == 1) {
    is_wiped_out_ = true;
    return;
  }
  const int first = firsts_[variable];
  const int last = members_[first + sizes_[variable] - 1];
  std::swap(members_[first + places_[first + value]], members_[first + places_[first + last]]);
  std::swap(places_[first + value], places_[first + last]);
  set(sizes_[variable], sizes_[variable] - 1);
  shrunk.add(variable);
  raised.add(variable);
  if (sizes_[variable] == 1) loosened.add(variable);
}

void Subproblem::raise(int variable, int value, Weight cost) {
  Weight& cell = unaries_[firsts_[variable] + value];
  if (cell + cost >= slack()) {
    remove(variable, value);
  } else if (cost != 0) {
    set(cell, cell + cost);
    if (cost > 0) raised.add(variable);
  }
}

void Subproblem::shift(Function& function, int place, int value, Weight cost) {
  const int variable = function.scope[place];
  Weight& moved = function.moved[function.firsts[place] + value];
  culprit = function.origin;
  if (unary(variable, value) + cost < slack()) set(moved, moved + cost);
  raise(variable, value, cost);
}

void Subproblem::settle(int variable) {
  Weight least = kForbidden;
  for (const int value : domain(variable)) least = std::min(least, unary(variable, value));
  ticks += sizes_[variable];
  if (least == 0) return;
  for (const int value : domain(variable))
    set(unaries_[firsts_[variable] + value], unary(variable, value) - least);
  set(lower_, lower_ + least);
}

void Subproblem::retire(Function& function) {
  set(function.is_live, 0);
  for (const int variable : function.scope) loosened.add(variable);
}

Function Subproblem::shaped(const Scope& scope, int origin) const {
  Function function;
  function.scope = scope;
  function.strides = network_.strides(scope);
  function.origin = origin;
  int length = 0;
  for (const int variable : scope) {
    function.firsts.push_back(length);
    length += network_.sizes[variable];
  }
  function.moved.resize(length);
  function.residues.resize(length);
  ticks += 60 + length;
  return function;
}

template <class CostOf>
Function Subproblem::tabulated(const Scope& scope, int origin, const CostOf& cost_of) {
  const double bytes = sizeof(Weight) * network_.span(scope);
  if (bytes > bytes_left_) throw TooLarge(scope.size(), most_bytes_ - bytes_left_ + bytes);
  Function function = shaped(scope, origin);
  function.owned.assign(static_cast<size_t>(network_.span(scope)), kForbidden);
  function.table = function.owned.data();
  method_.stored_tuples += std::ssize(function.owned);
  ticks += std::ssize(function.owned) / 4;
  each_tuple(scope, [&] {
    const Weight cost = cost_of();
    if (cost < slack()) function.owned[place_of(scope, function.strides, values)] = cost;
  });
  return function;
}

void Subproblem::add(Function function) {
  if (function.scope.empty()) {
    set(lower_, std::min(lower_ + function.table[0], kForbidden));
  } else if (function.scope.size() == 1) {
    const int variable = function.scope[0];
    for (const int value : std::views::reverse(domain(variable)))
      raise(variable, value, function.table[value]);
  } else if (Function* parallel = function_on(function.scope)) {
    retire(*parallel);
    push(tabulated(function.scope, parallel->origin,
                   [&] { return function.cost(values) + parallel->cost(values); }));
  } else {
    push(std::move(function));
  }
}

void Subproblem::push(Function function) {
  bytes_left_ -= static_cast<double>(sizeof(Weight) * function.owned.size());
  Function& kept = functions_.emplace_back(std::move(function));
  for (const int variable : kept.scope) {
    incident_[variable].push_back(&kept);
    shrunk.add(variable);
    raised.add(variable);
  }
}

void Subproblem::condition(int variable) {
  const int value = domain(variable)[0];
  settle(variable);
  set(is_future_[variable], 0);
  for (Function* function : incident_[variable]) {
    if (function->is_live == 0 || has_failed()) continue;
    retire(*function);
    culprit = function->origin;
    const int place = function->place_of(variable);
    if (function->is_binary()) {
      const int other = function->scope[1 - place];
      ticks += 2 * sizes_[other];
      for (const int theirs : std::views::reverse(domain(other))) {
        raise(other, theirs, function->cost(place, value, theirs));
      }
      continue;
    }
    // A slice of the same table.
    Function slice = shaped(without(function->scope, variable), function->origin);
    slice.table = function->table + value * function->strides[place];
    slice.strides = function->strides;
    slice.strides.erase(slice.strides.begin() + place);
    slice.moved = function->moved;
    const auto own = slice.moved.begin() + function->firsts[place];
    const Weight out = own[value];
    slice.moved.erase(own, own + network_.sizes[variable]);
    for (const int first : domain(slice.scope[0])) slice.moved[first] += out;
    add(std::move(slice));
  }
}

void Subproblem::eliminate(int variable, const Scope& others) {
  std::vector<Function*> bucket;
  for (Function* function : incident_[variable]) {
    if (function->is_live != 0) bucket.push_back(function);
  }
  const std::span<const int> ours = domain(variable);
  std::vector<Weight> sums(ours.size());
  Function made = tabulated(others, bucket.empty() ? 0 : bucket[0]->origin, [&] {
    for (size_t i = 0; i < ours.size(); ++i) sums[i] = unary(variable, ours[i]);
    values[variable] = 0;
    for (const Function* function : bucket) {
      const int place = function->place_of(variable);
      const Weight* row = function->table + place_of(function->scope, function->strides, values);
      const Weight* moved = function->moved.data() + function->firsts[place];
      const Weight out = row[0] - moved[0] - function->cost(values);
      const int64_t stride = function->strides[place];
      for (size_t i = 0; i < ours.size(); ++i) {
        sums[i] = std::min(sums[i] + row[ours[i] * stride] - moved[ours[i]] - out, kForbidden);
      }
    }
    ticks += std::ssize(bucket) * (4 + std::ssize(ours) / 2);
    return std::ranges::min(sums);
  });
  for (Function* function : bucket) retire(*function);
  set(is_future_[variable], 0);
  if (!bucket.empty()) culprit = made.origin;
  add(std::move(made));
}

void Subproblem::undo(Mark mark) {
  for (; trail_.size() > mark.trail; trail_.pop_back()) *trail_.back().first = trail_.back().second;
  for (; functions_.size() > mark.functions; functions_.pop_back()) {
    bytes_left_ += static_cast<double>(sizeof(Weight) * functions_.back().owned.size());
    for (const int variable : functions_.back().scope) incident_[variable].pop_back();
  }
  is_wiped_out_ = false;
  culprit = -1;
  shrunk.clear();
  raised.clear();
  loosened.clear();
}

}  // namespace tauten::elimination
