#include "relaxation/heuristics/part_search.hpp"

#include <numeric>

namespace tauten::lp {

PartSearch::PartSearch(const Sketch& whole, const Request& request, PseudoCosts& pseudo_costs,
                       Lookout lookout)
    : pseudo_costs_(pseudo_costs),
      lookout_(std::move(lookout)),
      random_(request.seed),
      cutoff_(request.cutoff),
      step_(request.step),
      plunge_share_(request.plunge_share),
      is_rash_(request.is_rash),
      origins_(whole.width()),
      fixed_values_(whole.width()) {
  std::iota(origins_.begin(), origins_.end(), 0);
  Box box(whole);
  is_exhausted_ = !fix(box, request);
  if (!is_exhausted_) shrink(box);
  work_ += box.work;
}

bool PartSearch::fix(Box& box, const Request& request) {
  if (!box.propagate()) return false;
  const auto fits = [&](size_t k) {
    const auto j = static_cast<int32_t>(request.fixed[k]);
    const double value = box[j].clamp(request.values[k]);
    return box.narrow(j, {value, value});
  };
  const size_t start = box.mark();
  for (size_t k = 0; k < request.fixed.size(); ++k) fits(k);
  if (box.propagate()) return true;
  box.undo(start);
  for (size_t k = 0; k < request.fixed.size(); ++k) {
    const size_t mark = box.mark();
    if (!(fits(k) && box.propagate())) box.undo(mark);
  }
  return true;
}

// The box is on the present part, or on the whole sketch. The search starts again.
void PartSearch::shrink(Box& box) {
  is_exhausted_ = !(box.fix_dominated() && box.fix_dominated());
  if (is_exhausted_) return;
  for (int32_t j = 0; j < std::ssize(origins_); ++j) fixed_values_[origins_[j]] = box[j].low;
  std::vector<int32_t> kept;
  Sketch rest = box.remainder(kept);
  for (int32_t& j : kept) j = origins_[j];
  origins_ = std::move(kept);
  work_ += box_ ? box_->work : 0;
  part_ = std::move(rest);
  box_ = std::make_unique<Box>(part_);
  is_exhausted_ = !box_->propagate();
  nodes_ = OpenNodes<Bound, double>(-kInfinity);
  load_simplex();
}

void PartSearch::load_simplex() {
  work_ += kWorkPerTick * simplex_->ticks();
  earlier_pivots_ = pivots();
  simplex_ = std::make_unique<Simplex>();
  simplex_->set_lookout(lookout_);
  simplex_->set_offset(part_.constant);
  for (const auto& [range, cost, is_whole] : part_.columns) simplex_->add_column(range.low, range.high, cost);
  are_locked_.assign(part_.width(), {});
  for (int32_t i = 0; i < part_.height(); ++i) {
    const Interval& sides = part_.sides[i];
    simplex_->add_row(part_.by_row[i], sides.low, sides.high);
    for (const auto [j, value] : part_.by_row[i].first(i < part_.first_cut ? part_.by_row.size(i) : 0)) {
      are_locked_[j][value > 0 ? 0 : 1] |= sides.low > -kInfinity;
      are_locked_[j][value > 0 ? 1 : 0] |= sides.high < kInfinity;
    }
  }
}

int64_t PartSearch::ticks() const {
  return (work_ + (box_ ? box_->work : 0)) / kWorkPerTick + simplex_->ticks();
}

bool PartSearch::run(int64_t most_ticks) {
  const int64_t limit = ticks() + most_ticks;
  while (!is_exhausted_ && ticks() < limit) {
    lookout_.after(part_.width() + 1);
    if (nodes_.has_current() || enter_next_node()) visit(limit - ticks());
  }
  return is_exhausted_;
}

bool PartSearch::enter_next_node() {
  is_exhausted_ = !nodes_.open_next(cutoff_, plunge_share_);
  work_ += 100;
  if (is_exhausted_ || nodes_.is_above(cutoff_)) {
    nodes_.close();
    return false;
  }
  const auto [differing, rest] =
      std::ranges::mismatch(taken_, nodes_.path(), {}, &std::pair<Bound, size_t>::first);
  if (differing != taken_.end()) box_->undo(differing->second);
  taken_.erase(differing, taken_.end());
  return descend();
}

// Takes the current node's remaining bounds, and closes it if they fail.
bool PartSearch::descend() {
  for (const Bound& bound : nodes_.path().subspan(taken_.size())) {
    const size_t mark = box_->mark();
    if (!box_->narrow(bound.column, bound.range) || !box_->propagate()) {
      box_->undo(mark);
      close_leaf();
      return false;
    }
    taken_.emplace_back(bound, mark);
  }
  return true;
}

void PartSearch::close_leaf() {
  if (const std::optional<Branch> branch = std::exchange(last_, std::nullopt))
    pseudo_costs_.record(*branch, cutoff_);
  nodes_.close();
  ++leaves_;
}

void PartSearch::visit(int64_t most_ticks) {
  for (const int32_t j : box_->take_changed()) simplex_->set_bounds(j, (*box_)[j].low, (*box_)[j].high);
  const Status status = simplex_->solve(most_ticks, kLargest, cutoff_);
  if (status == Status::Paused) return;
  if (status != Status::Optimal) {
    close_leaf();
    return;
  }
  if (const std::optional<Branch> branch = std::exchange(last_, std::nullopt))
    pseudo_costs_.record(*branch, simplex_->objective());
  work_ += 200 + 5 * part_.width();
  fractional_.clear();
  for (int32_t j = 0; j < part_.width(); ++j) {
    if (!part_.columns[j].is_whole || !simplex_->is_basic(j)) continue;
    const double value = (*box_)[j].clamp(simplex_->value(j));
    if (std::abs(value - std::round(value)) > kTolerance) fractional_.push_back(j);
  }
  try_rounding();
  if (fractional_.empty() || simplex_->objective() > cutoff_) {
    close_leaf();
    return;
  }
  const int32_t fixed = fix_by_reduced_costs();
  if (!box_->propagate()) {
    close_leaf();
  } else if (taken_.empty() && 2 * fixed > part_.width()) {
    shrink(*box_);
  } else {
    branch();
  }
}

void PartSearch::drop_slack_cuts() {
  std::vector<uint8_t> is_dropped(simplex_->row_count());
  for (int32_t i = part_.first_cut; i < simplex_->row_count(); ++i)
    is_dropped[i] = simplex_->is_slack_basic(i) ? 1 : 0;
  simplex_->remove_rows(is_dropped);
}

void PartSearch::try_rounding() {
  double cost = simplex_->objective();
  const auto rounded = [&](int32_t j) {
    const bool goes_up = are_locked_[j][0] || (!are_locked_[j][1] && part_.columns[j].cost < 0);
    return goes_up ? std::ceil(simplex_->value(j)) : std::floor(simplex_->value(j));
  };
  for (const int32_t j : fractional_) {
    if (are_locked_[j][0] && are_locked_[j][1]) return;
    cost += part_.columns[j].cost * (rounded(j) - simplex_->value(j));
  }
  if (cost > cutoff_) return;
  solution_ = fixed_values_;
  work_ += std::ssize(solution_) + 4 * static_cast<int64_t>(part_.width());
  for (int32_t j = 0; j < part_.width(); ++j)
    solution_[origins_[j]] = part_.columns[j].is_whole ? std::round(simplex_->value(j)) : simplex_->value(j);
  for (const int32_t j : fractional_) solution_[origins_[j]] = rounded(j);
  cost_ = cost;
  cutoff_ = cost - std::max(step_, 1e-6 * real::scale_of(cost));
}

// Returns how many columns are fixed.
int32_t PartSearch::fix_by_reduced_costs() {
  const double room = cutoff_ - simplex_->objective();
  int32_t fixed = 0;
  for (int32_t j = 0; j < part_.width(); ++j) {
    if (part_.columns[j].is_whole && !box_->is_fixed(j) && !simplex_->is_basic(j)) {
      const double reduced = simplex_->reduced_cost(j);
      const double value = simplex_->value(j);
      if (std::abs(reduced) * (*box_)[j].width() > room + kTolerance && std::abs(reduced) > kTolerance)
        box_->narrow(j, {value - room / std::abs(reduced), value + room / std::abs(reduced)});
    }
    fixed += box_->is_fixed(j) ? 1 : 0;
  }
  return fixed;
}

void PartSearch::branch() {
  constexpr double kNoise = 0.2;  // On a fraction, so that searches differ.
  int32_t best = kNone;
  double best_score = -kInfinity;
  for (const int32_t j : fractional_) {
    const double fraction = simplex_->value(j) - std::floor(simplex_->value(j));
    const double score = is_rash_ ? fraction + kNoise * random_.share()
                                  : PseudoCosts::score(pseudo_costs_.gains(origins_[j], fraction), fraction);
    if (score <= best_score) continue;
    best = j;
    best_score = score;
  }
  work_ += 20 * std::ssize(fractional_);
  const double value = simplex_->value(best);
  const double fraction = value - std::floor(value);
  const double bound = simplex_->objective();
  const int side = is_rash_ || fraction + kNoise * random_.share() > 0.5 ? 1 : 0;
  const std::array<Bound, 2> sides{
      {{best, {-kInfinity, std::floor(value)}}, {best, {std::ceil(value), kInfinity}}}};
  if (taken_.empty()) drop_slack_cuts();
  nodes_.branch(sides[side], sides[1 - side], bound, bound);
  last_ = {origins_[best], side, side == 0 ? fraction : 1 - fraction, bound};
  descend();
}

}  // namespace tauten::lp
