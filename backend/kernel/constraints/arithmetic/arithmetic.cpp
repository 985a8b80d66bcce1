#include "constraints/arithmetic/arithmetic.hpp"

#include "constraints/posters.hpp"

namespace tauten {
namespace {

// Negates `view`, and `follower` with it, if that makes it non-negative.
void face_upwards(const Space& space, View& view, View& follower) {
  if (space.min(view) >= 0 || space.max(view) > 0) return;
  view = -view;
  follower = -follower;
}

class Product final : public Operation {
 public:
  using Operation::Operation;

  bool propagate(Space& space) override {
    space.ticks += 10;
    View x = x_;
    View y = y_;
    View z = result_;
    face_upwards(space, x, z);
    face_upwards(space, y, z);
    if (space.min(x) < 0 || space.min(y) < 0) return propagate_any_sign(space);
    const Value x_min = space.min(x);
    const Value y_min = space.min(y);
    const bool is_zero = x_min == 0 || y_min == 0;
    if (!space.set_wide_min(z, Wide{x_min} * y_min,
                            given(at_least(x, is_zero ? 0 : x_min), at_least(y, is_zero ? 0 : y_min)))) {
      return false;
    }
    if (space.max(y) == 0) std::swap(x, y);
    const auto by_maxima = [&](Explanation& out) {
      out.add(at_least(x, 0));
      out.add_max(x);
      if (space.max(x) == 0) return;
      out.add(at_least(y, 0));
      out.add_max(y);
    };
    return space.set_wide_max(z, Wide{space.max(x)} * space.max(y), by_maxima) && divide(space, z, x, y) &&
           divide(space, z, y, x);
  }

 private:
  // All three are non-negative.
  static bool divide(Space& space, View z, View known, View other) {
    const Value low = space.min(known);
    if (low > 0 && Wide{space.max(other)} * low > space.max(z)) {
      const Value most = space.max(z) / low;
      const Atom ceiling = at_most(z, saturate((Wide{most} + 1) * low - 1));
      if (!space.set_max(other, most, given(ceiling, at_least(known, low)))) return false;
    }
    const Value high = space.max(known);
    if (high == 0 || Wide{space.min(other)} * high >= space.min(z)) return true;
    const Value least = (space.min(z) - 1) / high + 1;
    const Atom floor = at_least(z, (least - 1) * high + 1);
    return space.set_min(other, least,
                         given(floor, at_most(known, least == 1 ? kLargest : high), at_least(known, 0)));
  }

  bool propagate_any_sign(Space& space) {
    const Wide x_min = space.min(x_);
    const Wide x_max = space.max(x_);
    const auto [low, high] = std::minmax(
        {x_min * space.min(y_), x_min * space.max(y_), x_max * space.min(y_), x_max * space.max(y_)});
    return confine(space, result_, low, high, given_bounds(x_, y_)) && divide_any_sign(space, x_, y_) &&
           divide_any_sign(space, y_, x_);
  }

  bool divide_any_sign(Space& space, View known, View other) {
    if (space.min(known) <= 0 && space.max(known) >= 0) {
      if (space.min(result_) <= 0 && space.max(result_) >= 0) return true;
      const Value most = greatest_magnitude(space, result_);
      return confine(space, other, -most, most, given_bounds(result_)) &&
             space.remove(known, 0, given(differs(result_, 0)));
    }
    Wide low = kLargest;
    Wide high = -kLargest;
    for (const Wide product : {space.min(result_), space.max(result_)}) {
      for (const Wide factor : {space.min(known), space.max(known)}) {
        low = std::min(low, ceil_div(product, factor));
        high = std::max(high, floor_div(product, factor));
      }
    }
    return confine(space, other, low, high, given_bounds(result_, known));
  }
};

class Quotient final : public Operation {
 public:
  using Operation::Operation;

  bool propagate(Space& space) override {
    space.ticks += 20;
    View y = y_;
    View q = result_;
    face_upwards(space, y, q);
    if (space.min(y) < 0) {
      const Value most = greatest_magnitude(space, x_);
      return confine(space, q, -most, most, given_bounds(x_));
    }
    return limit_above(space, x_, y, q) && limit_above(space, -x_, y, -q);
  }

 private:
  // y is positive. Each upper bound follows from the other's, and a positive quotient limits y.
  static bool limit_above(Space& space, View x, View y, View q) {
    const auto by = [&](View other, bool y_at_most) {
      return [&space, other, y, y_at_most](Explanation& out) {
        out.add_max(other);
        out.add(at_least(y, y_at_most ? 1 : space.min(y)));
        if (y_at_most) out.add_max(y);
      };
    };
    const Value x_max = space.max(x);
    if (!space.set_max(q, x_max / (x_max < 0 ? space.max(y) : space.min(y)), by(x, x_max < 0))) return false;
    const Wide q_max = space.max(q);
    const Wide most = q_max < 0 ? q_max * space.min(y) : (q_max + 1) * space.max(y) - 1;
    if (!space.set_wide_max(x, most, by(q, q_max >= 0))) return false;
    if (space.min(q) > 0 && space.max(x) >= 0 &&
        !space.set_max(y, space.max(x) / space.min(q),
                       given(at_most(x, space.max(x)), at_least(q, space.min(q))))) {
      return false;
    }
    if (space.min(x) <= 0 || space.max(q) < 0) return true;
    return space.set_wide_min(y, space.min(x) / (Wide{space.max(q)} + 1) + 1,
                              given(at_least(x, space.min(x)), at_most(q, space.max(q)), at_least(y, 1)));
  }
};

class Remainder final : public Operation {
 public:
  using Operation::Operation;

  bool propagate(Space& space) override {
    space.ticks += 20;
    const Value most = greatest_magnitude(space, y_) - 1;
    if (!confine(space, result_, -most, most, given_bounds(y_))) return false;
    return follow_dividend(space, x_, result_) && follow_dividend(space, -x_, -result_);
  }

 private:
  bool follow_dividend(Space& space, View x, View r) {
    const Value x_max = std::max<Value>(space.max(x), 0);
    if (!space.set_max(r, x_max, given(at_most(x, x_max)))) return false;
    if (space.min(r) > 0 && !space.set_min(x, space.min(r), given(at_least(r, space.min(r))))) return false;
    if (space.min(x) < 0 || !space.is_fixed(y_)) return true;
    const Value period = std::abs(space.min(y_));
    const Atom divisor = equal(y_, space.min(y_));
    // Each bound of x moves inwards to the nearest value whose remainder is within r's bounds.
    const Value r_min = space.min(r);
    const Value r_max = space.max(r);
    const Value low = space.min(x);
    const Value high = space.max(x);
    const Value low_rest = low % period;
    const Value high_rest = high % period;
    const auto by = [&](const Atom& bound) {
      return given(divisor, bound, at_least(x, 0), at_least(r, r_min), at_most(r, r_max));
    };
    if (low_rest < r_min || low_rest > r_max) {
      const Wide next = Wide{low} - low_rest + (low_rest > r_max ? period : 0) + std::max<Value>(r_min, 0);
      return space.set_wide_min(x, next, by(at_least(x, low)));
    }
    if (high_rest < r_min || high_rest > r_max) {
      const Wide next =
          Wide{high} - high_rest - (high_rest < r_min ? period : 0) + std::min(r_max, period - 1);
      return space.set_wide_max(x, next, by(at_most(x, high)));
    }
    if (low / period != high / period) return true;
    return confine(space, r, low_rest, high_rest, given(divisor, at_least(x, low), at_most(x, high)));
  }
};

template <class Division>
void post_division(Space& space, const Row& row) {
  space.require(space.apply(differs(row.view(1), 0), kByModel));
  space.add<Division>(Cost::Binary, row.view(0), row.view(1), row.view(2));
}

}  // namespace

void post_product(Builder& builder, const Row& row) {
  if (row.view(0) == row.view(1)) {
    add_power(builder.space, row.view(0), constant(2), row.view(2));
  } else {
    builder.space.add<Product>(Cost::Binary, row.view(0), row.view(1), row.view(2));
  }
}

void post_quotient(Builder& builder, const Row& row) { post_division<Quotient>(builder.space, row); }

void post_remainder(Builder& builder, const Row& row) {
  post_division<Remainder>(builder.space, row);
  const View x = row.view(0);
  const View rest = row.view(2);
  builder.space.congruences().add(
      builder.space, {{{x.var, 1}, {rest.var, -1}}, Wide{rest.offset} - x.offset, kTrue, row.view(1)});
}

}  // namespace tauten
