// result = x^y, where 0^0 = 1 and a negative exponent gives 1 div x^-y. A fixed exponent makes the power
// monotone in x or |x|, and roots are found by bisection; otherwise only sizes are bounded.
#include "constraints/arithmetic/arithmetic.hpp"

#include "constraints/posters.hpp"

namespace tauten {
namespace {

// For a non-negative exponent. A result beyond 64 bits is cut short, but stays beyond them.
Wide capped_power(Value base, Value exponent) {
  const Wide sign = base < 0 && exponent % 2 != 0 ? -1 : 1;
  if (base == 0) return exponent == 0 ? 1 : 0;
  if (base == 1 || base == -1) return sign;
  Wide result = 1;
  for (; exponent > 0 && result <= kLargest; --exponent) result *= magnitude(base);
  return sign * result;
}

// The least value from `low` to `high` + 1 whose power reaches `target`. The power rises over that range.
Wide least_base(Wide low, Wide high, Value exponent, Wide target) {
  for (++high; low < high;) {
    const Wide middle = low + (high - low) / 2;
    if (capped_power(static_cast<Value>(middle), exponent) >= target) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

class Power final : public Operation {
 public:
  using Operation::Operation;

  bool propagate(Space& space) override {
    space.ticks += 40;
    if (!space.is_fixed(y_)) return bound_result(space);
    const Value exponent = space.min(y_);
    const Atom fixed = equal(y_, exponent);
    if (exponent == 0) return space.fix(result_, 1, given(fixed));
    if (exponent < 0) return invert(space, exponent);
    if (exponent % 2 != 0) {
      return raise_along(space, x_, result_, holds(kTrue)) && raise_along(space, -x_, -result_, holds(kTrue));
    }
    if (!space.set_min(result_, 0, given(fixed))) return false;
    const Value most = greatest_magnitude(space, x_);
    if (!space.set_wide_max(result_, capped_power(most, exponent), given_bounds(x_, y_))) return false;
    if (capped_power(most, exponent) > space.max(result_)) {
      const Wide root = least_base(0, most, exponent, Wide{space.max(result_)} + 1) - 1;
      if (!confine(space, x_, -root, root, given(fixed, at_most(result_, space.max(result_))))) return false;
    }
    if (straddles_zero(space, x_)) return true;
    const View x = space.min(x_) < 0 ? -x_ : x_;
    return raise_along(space, x, result_, at_least(x, 0));
  }

 private:
  // Carries lower bounds both ways, where `premise` makes the power rise with x.
  bool raise_along(Space& space, View x, View z, const Atom& premise) {
    const Value exponent = space.min(y_);
    const Atom fixed = equal(y_, exponent);
    const Wide reached = capped_power(space.min(x), exponent);
    if (reached >= space.min(z))
      return space.set_wide_min(z, reached, given(fixed, at_least(x, space.min(x))));
    return space.set_wide_min(x, least_base(space.min(x), space.max(x), exponent, space.min(z)),
                              given(fixed, premise, at_least(z, space.min(z))));
  }

  bool invert(Space& space, Value exponent) {
    const Atom fixed = equal(y_, exponent);
    if (!space.remove(x_, 0, given(fixed)) || !confine(space, result_, -1, 1, given(fixed))) return false;
    if (space.min(x_) > 1 || space.max(x_) < -1) return space.fix(result_, 0, given_bounds(x_, y_));
    if (!space.is_fixed(x_)) return true;
    if (space.min(x_) == 0) return space.fail(given_bounds(x_, y_));
    return space.fix(result_, static_cast<Value>(capped_power(space.min(x_), -exponent)),
                     given_bounds(x_, y_));
  }

  bool bound_result(Space& space) {
    const Wide most =
        std::max<Wide>(1, capped_power(greatest_magnitude(space, x_), std::max<Value>(space.max(y_), 0)));
    const Value smallest = std::max(space.min(x_), -space.max(x_));
    if (smallest > 1) {
      Value highest = -1;
      while (capped_power(smallest, highest + 1) <= greatest_magnitude(space, result_)) ++highest;
      if (!space.set_max(y_, highest, given_bounds(x_, result_))) return false;
    }
    Wide least = space.min(x_) < 0 ? -most : 0;
    if (space.min(x_) > 0 && space.min(y_) >= 0) least = capped_power(space.min(x_), space.min(y_));
    return confine(space, result_, least, most, given_bounds(x_, y_));
  }
};

}  // namespace

void add_power(Space& space, View x, View y, View result) { space.add<Power>(Cost::Linear, x, y, result); }

void post_power(Builder& builder, const Row& row) {
  add_power(builder.space, row.view(0), row.view(1), row.view(2));
}

}  // namespace tauten
