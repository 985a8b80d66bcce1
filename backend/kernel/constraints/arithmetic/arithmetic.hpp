// Products, quotients, remainders and powers, by interval reasoning in constant time (Apt and Zoeteweij,
// 2007). Once the operands' signs are known, negated views reduce each to the non-negative case.
// Division rounds towards zero, and a remainder takes the dividend's sign. Bounds are computed in 128 bits.
#pragma once

#include "core/space.hpp"

namespace tauten {

void add_power(Space& space, View x, View y, View result);

// The base of the four: result = x op y, woken by any bound.
class Operation : public Propagator {
 public:
  Operation(View x, View y, View result) : x_(x), y_(y), result_(result) {}

  void subscribe(Space& space) override {
    for (const View view : {x_, y_, result_}) space.watch_bounds(view, id());
  }

 protected:
  static auto given(const auto&... atoms) {
    return [atoms...](Explanation& out) { (out.add(atoms), ...); };
  }
  static auto given_bounds(const auto&... views) {
    return [views...](Explanation& out) { (out.add_bounds(views), ...); };
  }
  static bool confine(Space& space, View view, Wide low, Wide high, const auto& why) {
    return space.set_wide_min(view, low, why) && space.set_wide_max(view, high, why);
  }
  static bool straddles_zero(const Space& space, View view) {
    return space.min(view) < 0 && space.max(view) > 0;
  }
  static Value greatest_magnitude(const Space& space, View view) {
    return std::max(space.max(view), -space.min(view));
  }

  View x_;
  View y_;
  View result_;
};

}  // namespace tauten
