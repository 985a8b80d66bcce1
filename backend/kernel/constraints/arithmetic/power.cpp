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

  bool propagate(Engine& engine) override {
    engine.ticks += 40;
    if (!engine.is_fixed(y_)) return bound_result(engine);
    const Value exponent = engine.min(y_);
    const Atom fixed = equal(y_, exponent);
    if (exponent == 0) return engine.fix(result_, 1, given(fixed));
    if (exponent < 0) return invert(engine, exponent);
    if (exponent % 2 != 0) {
      return raise_along(engine, x_, result_, holds(kTrue)) &&
             raise_along(engine, -x_, -result_, holds(kTrue));
    }
    if (!engine.set_min(result_, 0, given(fixed))) return false;
    const Value most = greatest_magnitude(engine, x_);
    if (!engine.set_wide_max(result_, capped_power(most, exponent), given_bounds(x_, y_))) return false;
    if (capped_power(most, exponent) > engine.max(result_)) {
      const Wide root = least_base(0, most, exponent, Wide{engine.max(result_)} + 1) - 1;
      if (!confine(engine, x_, -root, root, given(fixed, at_most(result_, engine.max(result_)))))
        return false;
    }
    if (straddles_zero(engine, x_)) return true;
    const View x = engine.min(x_) < 0 ? -x_ : x_;
    return raise_along(engine, x, result_, at_least(x, 0));
  }

 private:
  // Carries lower bounds both ways, where `premise` makes the power rise with x.
  bool raise_along(Engine& engine, View x, View z, const Atom& premise) {
    const Value exponent = engine.min(y_);
    const Atom fixed = equal(y_, exponent);
    const Wide reached = capped_power(engine.min(x), exponent);
    if (reached >= engine.min(z))
      return engine.set_wide_min(z, reached, given(fixed, at_least(x, engine.min(x))));
    return engine.set_wide_min(x, least_base(engine.min(x), engine.max(x), exponent, engine.min(z)),
                               given(fixed, premise, at_least(z, engine.min(z))));
  }

  bool invert(Engine& engine, Value exponent) {
    const Atom fixed = equal(y_, exponent);
    if (!engine.remove(x_, 0, given(fixed)) || !confine(engine, result_, -1, 1, given(fixed))) return false;
    if (engine.min(x_) > 1 || engine.max(x_) < -1) return engine.fix(result_, 0, given_bounds(x_, y_));
    if (!engine.is_fixed(x_)) return true;
    if (engine.min(x_) == 0) return engine.fail(given_bounds(x_, y_));
    return engine.fix(result_, static_cast<Value>(capped_power(engine.min(x_), -exponent)),
                      given_bounds(x_, y_));
  }

  bool bound_result(Engine& engine) {
    const Wide most =
        std::max<Wide>(1, capped_power(greatest_magnitude(engine, x_), std::max<Value>(engine.max(y_), 0)));
    const Value smallest = std::max(engine.min(x_), -engine.max(x_));
    if (smallest > 1) {
      Value highest = -1;
      while (capped_power(smallest, highest + 1) <= greatest_magnitude(engine, result_)) ++highest;
      if (!engine.set_max(y_, highest, given_bounds(x_, result_))) return false;
    }
    Wide least = engine.min(x_) < 0 ? -most : 0;
    if (engine.min(x_) > 0 && engine.min(y_) >= 0) least = capped_power(engine.min(x_), engine.min(y_));
    return confine(engine, result_, least, most, given_bounds(x_, y_));
  }
};

}  // namespace

void add_power(Engine& engine, View x, View y, View result) { engine.add<Power>(Cost::Linear, x, y, result); }

void post_power(Builder& builder, const Row& row) {
  add_power(builder.engine, row.view(0), row.view(1), row.view(2));
}

}  // namespace tauten
