#include "continuous/splitting.hpp"

namespace tauten::real {

bool can_split(const Interval& range, double precision) {
  // Much farther out, products overflow.
  constexpr double kFarthestSplit = 1e120;
  if (range.least_size() > kFarthestSplit) return false;
  return !range.is_finite() || range.width() > std::max({precision, 1e-11 * range.greatest_size(), 1e-14});
}

double split_point(const Interval& range, double wanted) {
  constexpr double kWide = 1e3;
  const double near = scale_of(range.least_size());
  if (range.greatest_size() <= kWide * near) return wanted;
  if (range.straddles_zero()) return 0;
  const double size =
      std::min(std::sqrt(near) * std::sqrt(range.greatest_size()), near * std::max(near, 16.0));
  return range.high > 0 ? size : -size;
}

Atom split_at(const Space& space, View x, double point, bool is_lower_first) {
  const Atom lower = at_most(x, std::clamp(key_of(point) & ~Value{1}, space.min(x), space.max(x) - 1));
  const Interval range = bounds_of(space, {x, true});
  if (std::isinf(range.low) != std::isinf(range.high)) is_lower_first = std::isinf(range.high);
  return is_lower_first ? lower : negation(lower);
}

std::optional<Atom> RealPhase::choose(const Space& space) const {
  std::optional<View> best;
  double least = 0;
  for (const View x : views) {
    space.ticks += 2;
    const Interval range = bounds_of(space, {x, true});
    if (!can_split(range, precision)) continue;
    const std::array keys{0.0, range.width(), -range.width(), range.low, -range.high};
    if (best && keys[static_cast<size_t>(choice)] >= least) continue;
    best = x;
    least = keys[static_cast<size_t>(choice)];
    if (choice == Choice::InputOrder) break;
  }
  if (!best) return std::nullopt;
  const Interval range = bounds_of(space, {*best, true});
  return split_at(space, *best, split_point(range, range.low / 2 + range.high / 2), is_lower_first);
}

}  // namespace tauten::real
