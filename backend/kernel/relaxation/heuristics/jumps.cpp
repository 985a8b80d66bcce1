#include "relaxation/heuristics/jumps.hpp"

namespace tauten::lp {
namespace {

constexpr int kTenure = 3;    // Moves. With 1 or 8 it finds worse solutions.
constexpr int kSamples = 50;  // The best of so many is nearly as good as the best of all (Cai, 2015).

}  // namespace

void JumpSearch::Bag::put(int32_t item, bool is_in) {
  const int32_t place = places_[item];
  if (is_in == (place != kNone)) return;
  if (is_in) {
    places_[item] = static_cast<int32_t>(items.size());
    items.push_back(item);
    return;
  }
  items[place] = items.back();
  places_[items.back()] = place;
  places_[item] = kNone;
  items.pop_back();
}

JumpSearch::JumpSearch(const Sketch& sketch, double step, uint64_t seed, Lookout lookout)
    : sketch_(sketch),
      step_(step),
      random_(seed),
      lookout_(std::move(lookout)),
      point_(sketch.width()),
      rows_(sketch.first_cut),
      gains_(2 * sketch.columns.size()),
      made_at_(gains_.size(), -kLargest),
      violated_(sketch.first_cut),
      mending_(gains_.size()),
      saving_(gains_.size()) {
  for (int32_t i = 0; i < sketch.first_cut; ++i) {
    for (const Entry& entry : sketch.by_row[i]) {
      rows_[i].unit += std::abs(entry.value) / sketch.by_row.size(i);
      rows_[i].largest = std::max(rows_[i].largest, std::abs(entry.value));
    }
  }
  double costly = 0;
  for (const Sketch::Column& column : sketch.columns) {
    cost_unit_ += std::abs(column.cost);
    costly += column.cost != 0 ? 1 : 0;
  }
  cost_unit_ = costly > 0 ? cost_unit_ / costly : 1;
}

double JumpSearch::violation(int32_t i, double activity) const {
  const double excess = std::max(sketch_.sides[i].low - activity, activity - sketch_.sides[i].high);
  return excess > kTolerance ? excess : 0;
}

bool JumpSearch::is_possible(Move move) const {
  return sketch_.columns[move / 2].range.contains(point_[move / 2] + direction(move));
}

double JumpSearch::score(Move move) const {
  return gains_[move] - cost_weight_ * direction(move) * sketch_.columns[move / 2].cost / cost_unit_;
}

void JumpSearch::reconsider(Move move) { mending_.put(move, gains_[move] > kTolerance && is_possible(move)); }

// The row's part in each gain, at this activity.
void JumpSearch::add_gains(int32_t i, double activity, double weight) {
  const Interval& sides = sketch_.sides[i];
  if (std::min(activity - sides.low, sides.high - activity) >= rows_[i].largest) return;
  const double now = violation(i, activity);
  const double factor = weight / rows_[i].unit;
  work_ += 8 * sketch_.by_row.size(i);
  for (const auto [j, value] : sketch_.by_row[i]) {
    for (const Move move : {2 * j, 2 * j + 1}) {
      const double gain = now - violation(i, activity + direction(move) * value);
      if (gain == 0) continue;
      gains_[move] += factor * gain;
      reconsider(move);
    }
  }
}

void JumpSearch::start_from(std::span<const double> point, double cutoff) {
  cutoff_ = cutoff;
  cost_ = sketch_.constant;
  std::ranges::fill(gains_, 0);
  for (int32_t j = 0; j < sketch_.width(); ++j) {
    const Sketch::Column& column = sketch_.columns[j];
    point_[j] = column.range.clamp(std::isnan(point[j]) ? 0 : std::round(point[j]));
    cost_ += column.cost * point_[j];
    for (const Move move : {2 * j, 2 * j + 1}) {
      mending_.put(move, false);
      saving_.put(move, direction(move) * column.cost < 0 && is_possible(move));
    }
  }
  for (int32_t i = 0; i < sketch_.first_cut; ++i) {
    RowState& row = rows_[i];
    row.activity = 0;
    for (const auto [j, value] : sketch_.by_row[i]) row.activity += value * point_[j];
    violated_.put(i, violation(i, row.activity) > 0);
    add_gains(i, row.activity, row.weight);
  }
  work_ += 10 * sketch_.width() + 2 * sketch_.by_row.footprint();
}

void JumpSearch::make(Move move) {
  const int32_t j = move / 2;
  point_[j] += direction(move);
  cost_ += direction(move) * sketch_.columns[j].cost;
  made_at_[move] = ++moves_;
  work_ += 50 + 10 * sketch_.by_column.size(j);
  for (const auto [i, value] : sketch_.by_column[j]) {
    if (i >= sketch_.first_cut) break;
    RowState& row = rows_[i];
    add_gains(i, row.activity, -row.weight);
    row.activity += direction(move) * value;
    add_gains(i, row.activity, row.weight);
    violated_.put(i, violation(i, row.activity) > 0);
  }
  for (const Move each : {2 * j, 2 * j + 1}) {
    reconsider(each);
    saving_.put(each, direction(each) * sketch_.columns[j].cost < 0 && is_possible(each));
  }
}

// A move is not undone at once. Of equal ones, that which has waited longest is taken.
void JumpSearch::choose_among(Move move, Move& best) const {
  if (made_at_[move ^ 1] > moves_ - kTenure) return;
  if (best == kNone ||
      std::pair{score(move), made_at_[best ^ 1]} > std::pair{score(best), made_at_[move ^ 1]})
    best = move;
}

JumpSearch::Move JumpSearch::good_move() {
  Move best = kNone;
  for (const std::vector<int32_t>* moves : {&mending_.items, &saving_.items}) {
    const bool is_whole = moves->size() <= kSamples;
    const size_t count = is_whole ? moves->size() : kSamples;
    for (size_t k = 0; k < count; ++k)
      choose_among((*moves)[is_whole ? k : random_.below(moves->size())], best);
    work_ += 10 * static_cast<Work>(count);
  }
  return best != kNone && score(best) > kTolerance ? best : kNone;
}

JumpSearch::Move JumpSearch::saving_move() {
  Move best = kNone;
  for (int k = 0; k < kSamples && !saving_.items.empty(); ++k)
    choose_among(saving_.items[random_.below(saving_.items.size())], best);
  work_ += 10 * kSamples;
  return best;
}

JumpSearch::Move JumpSearch::mending_move() {
  const int32_t i = violated_.items[random_.below(violated_.items.size())];
  const bool must_rise = rows_[i].activity < sketch_.sides[i].low;
  Move best = kNone;
  for (const auto [j, value] : sketch_.by_row[i]) {
    if (const Move move = 2 * j + ((value > 0) == must_rise ? 1 : 0); is_possible(move))
      choose_among(move, best);
  }
  work_ += 8 * sketch_.by_row.size(i);
  return best;
}

void JumpSearch::add_weights() {
  for (const int32_t i : violated_.items) {
    rows_[i].weight += 1;
    add_gains(i, rows_[i].activity, 1);
  }
  if (cost_ > cutoff_ && violated_.items.empty()) cost_weight_ += 1;
}

void JumpSearch::run(int64_t most_ticks) {
  for (const int64_t limit = ticks() + most_ticks; ticks() < limit;) {
    lookout_.at(ticks());
    work_ += 30;
    Move move = good_move();
    if (violated_.items.empty() && cost_ <= cutoff_ && (move == kNone || gains_[move] < 0)) {
      solution_ = point_;
      best_cost_ = cost_;
      cutoff_ = cost_ - std::max(step_, 1e-6 * real::scale_of(cost_));
      work_ += sketch_.width();
    }
    if (move == kNone) {
      add_weights();
      move = violated_.items.empty() ? saving_move() : mending_move();
    }
    if (move == kNone) {
      ++moves_;
    } else {
      make(move);
    }
  }
}

}  // namespace tauten::lp
