#include "relaxation/heuristics/box.hpp"

namespace tauten::lp {
namespace {

constexpr double kLeastStep = 0.05;  // Of a real's range. Smaller steps could go on for ever.
constexpr double kFarthestBound = 1e9;

double tolerance_at(double size) { return kTolerance + 1e-11 * std::abs(size); }

}  // namespace

void Box::End::add(double term, int32_t sign) {
  if (std::isinf(term)) {
    missing += sign;
  } else {
    finite += sign * term;
  }
}

Box::Box(const Sketch& sketch) : sketch_(sketch), activities_(sketch.height()), is_changed_(sketch.width()) {
  for (const Sketch::Column& column : sketch.columns) ranges_.push_back(column.range);
  for (int32_t i = 0; i < sketch.height(); ++i) {
    Activity& activity = activities_[i];
    for (const auto [j, value] : sketch.by_row[i]) {
      const Interval& range = ranges_[j];
      activity.least.add(value * (value > 0 ? range.low : range.high), 1);
      activity.most.add(value * (value > 0 ? range.high : range.low), 1);
      activity.widest = std::max(activity.widest, std::abs(value) * range.width());
    }
    work += 6 + 3 * sketch.by_row.size(i);
    wake_if_tight(i);
  }
}

void Box::wake_if_tight(int32_t i) {
  Activity& activity = activities_[i];
  const auto is_tight = [&](const End& end, double slack) {
    return slack < kInfinity && (end.missing == 1 || (end.missing == 0 && slack < activity.widest));
  };
  if (activity.is_queued || !(is_tight(activity.least, sketch_.sides[i].high - activity.least.finite) ||
                              is_tight(activity.most, activity.most.finite - sketch_.sides[i].low)))
    return;
  activity.is_queued = true;
  queue_.push_back(i);
}

void Box::set(int32_t j, const Interval& range, bool wakes) {
  const Interval before = std::exchange(ranges_[j], range);
  if (sketch_.columns[j].is_whole && std::exchange(is_changed_[j], 1) == 0) changed_.push_back(j);
  work += 8 + 5 * sketch_.by_column.size(j);
  for (const auto [i, value] : sketch_.by_column[j]) {
    const auto move = [&, factor = value](End& end, double from, double to) {
      if (from == to) return;
      end.add(factor * from, -1);
      end.add(factor * to, 1);
    };
    Activity& activity = activities_[i];
    move(value > 0 ? activity.least : activity.most, before.low, range.low);
    move(value > 0 ? activity.most : activity.least, before.high, range.high);
    if (wakes) wake_if_tight(i);
  }
}

bool Box::narrow(int32_t j, const Interval& wanted) {
  const Interval now = ranges_[j];
  Interval range = now & wanted;
  if (sketch_.columns[j].is_whole) {
    range = {std::ceil(range.low - kTolerance), std::floor(range.high + kTolerance)};
  } else if (range.width() < 1e-9 && range.width() > -tolerance_at(range.low)) {
    range.low = range.high = wanted.low > now.low ? now.clamp(range.high) : range.low;
  }
  if (range.is_empty()) return false;
  if (range == now) return true;
  trail_.push_back({j, now});
  set(j, range, true);
  return true;
}

// That the row times the sign is at most its side.
bool Box::propagate_side(int32_t i, double sign) {
  const Activity& activity = activities_[i];
  const End end = sign > 0 ? activity.least : activity.most;
  const double slack = sign * ((sign > 0 ? sketch_.sides[i].high : sketch_.sides[i].low) - end.finite);
  if (end.missing > 1 || std::isinf(slack) || (end.missing == 0 && slack >= activity.widest)) return true;
  if (end.missing == 0 && slack < -tolerance_at(end.finite)) return false;
  work += 2 * sketch_.by_row.size(i);
  for (const auto [j, value] : sketch_.by_row[i]) {
    const bool is_rising = sign * value > 0;
    const Interval range = is_rising ? ranges_[j] : -ranges_[j];
    if (end.missing == 1 ? !std::isinf(range.low) : std::abs(value) * range.width() <= slack) continue;
    const double most =
        end.missing == 1 ? slack / std::abs(value) : range.low + std::max(slack, 0.0) / std::abs(value);
    const bool is_large_step =
        std::isinf(range.high) ||
        range.high - most > kLeastStep * std::min(range.width(), 1e3 * real::scale_of(most));
    const bool is_worthwhile =
        is_large_step || (sketch_.columns[j].is_whole && range.width() < 1 / kLeastStep / kLeastStep);
    if (!is_worthwhile || std::abs(most) > kFarthestBound) continue;
    if (!narrow(j, is_rising ? Interval{-kInfinity, most} : Interval{-most, kInfinity})) return false;
  }
  return true;
}

bool Box::propagate() {
  bool is_consistent = true;
  for (size_t next = 0; next < queue_.size(); ++next) {  // NOLINT(modernize-loop-convert): it grows.
    const int32_t i = queue_[next];
    activities_[i].is_queued = false;
    work += 10;
    is_consistent = is_consistent && propagate_side(i, 1) && propagate_side(i, -1);
  }
  queue_.clear();
  return is_consistent;
}

void Box::undo(size_t mark) {
  for (const int32_t i : std::exchange(queue_, {})) activities_[i].is_queued = false;
  for (; trail_.size() > mark; trail_.pop_back()) set(trail_.back().column, trail_.back().before, false);
}

std::vector<int32_t> Box::take_changed() {
  for (const int32_t j : changed_) is_changed_[j] = 0;
  return std::exchange(changed_, {});
}

Interval Box::live_sides(int32_t i) const {
  const auto& [least, most, widest, is_queued] = activities_[i];
  Interval sides = sketch_.sides[i];
  if (least.missing == 0 && least.finite > sides.low - tolerance_at(sides.low) / 10) sides.low = -kInfinity;
  if (most.missing == 0 && most.finite < sides.high + tolerance_at(sides.high) / 10) sides.high = kInfinity;
  return sides;
}

bool Box::fix_dominated() {
  std::vector<Interval> sides;
  sides.reserve(sketch_.first_cut);
  for (int32_t i = 0; i < sketch_.first_cut; ++i) sides.push_back(live_sides(i));
  work += 4 * (sketch_.first_cut + sketch_.width());
  for (int32_t j = 0; j < sketch_.width(); ++j) {
    if (is_fixed(j)) continue;
    bool may_fall = sketch_.columns[j].cost >= 0 && ranges_[j].low > -kInfinity;
    bool may_rise = sketch_.columns[j].cost <= 0 && ranges_[j].high < kInfinity;
    for (const auto [i, value] : sketch_.by_column[j]) {
      if (i >= sketch_.first_cut || !(may_fall || may_rise)) break;
      work += 3;
      if (sides[i].low > -kInfinity) (value > 0 ? may_fall : may_rise) = false;
      if (sides[i].high < kInfinity) (value > 0 ? may_rise : may_fall) = false;
    }
    const double end = may_fall ? ranges_[j].low : ranges_[j].high;
    if (may_fall || may_rise) narrow(j, {end, end});
  }
  return propagate();
}

// Where one step of a whole column already satisfies the row, it needs no larger coefficient than that takes.
void Box::tighten_coefficients(int32_t i, std::vector<Entry>& entries, Interval& sides) const {
  const bool is_upper = sides.high < kInfinity;
  const End& end = is_upper ? activities_[i].most : activities_[i].least;
  if (sides.is_finite() || end.missing > 0) return;
  double& side = is_upper ? sides.high : sides.low;
  const double excess = std::abs(end.finite - side);
  for (auto& [j, value] : entries) {
    if (!sketch_.columns[j].is_whole || std::abs(value) <= excess + kTolerance) continue;
    const double smaller = std::copysign(excess, value);
    side -= (value - smaller) * ((value > 0) == is_upper ? ranges_[j].high : ranges_[j].low);
    value = smaller;
  }
}

Sketch Box::remainder(std::vector<int32_t>& kept) {
  Sketch rest;
  rest.constant = sketch_.constant;
  std::vector<int32_t> places(sketch_.width(), kNone);
  kept.clear();
  for (int32_t j = 0; j < sketch_.width(); ++j) {
    const Sketch::Column& column = sketch_.columns[j];
    if (is_fixed(j)) {
      rest.constant += column.cost * ranges_[j].low;
      continue;
    }
    places[j] = rest.width();
    kept.push_back(j);
    rest.columns.push_back({ranges_[j], column.cost, column.is_whole});
  }
  std::vector<Entry> entries;
  for (int32_t i = 0; i < sketch_.height(); ++i) {
    Interval sides = live_sides(i);
    if (sides == Interval{}) continue;
    entries.clear();
    double fixed = 0;
    for (const Entry& entry : sketch_.by_row[i]) {
      if (places[entry.index] == kNone) {
        fixed += entry.value * ranges_[entry.index].low;
      } else {
        entries.push_back(entry);
      }
    }
    work += 2 * sketch_.by_row.size(i) + 10 * std::ssize(entries);
    tighten_coefficients(i, entries, sides);
    for (Entry& entry : entries) entry.index = places[entry.index];
    sides = {sides.low - fixed, sides.high - fixed};
    if (entries.size() == 1 && !rest.columns[entries[0].index].is_whole) {
      const auto [j, value] = entries[0];
      Interval& range = rest.columns[j].range;
      const Interval wanted = value > 0 ? sides : -sides;
      range = {range.clamp(wanted.low / std::abs(value)), range.clamp(wanted.high / std::abs(value))};
    } else {
      rest.add_row(entries, sides, i >= sketch_.first_cut);
    }
  }
  work += 4 * (sketch_.width() + sketch_.height());
  rest.index_columns();
  return rest;
}

}  // namespace tauten::lp
