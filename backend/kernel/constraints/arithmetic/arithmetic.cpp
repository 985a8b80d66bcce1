#include "constraints/arithmetic/arithmetic.hpp"

#include "constraints/posters.hpp"

namespace tauten {
namespace {

// Negates `view`, and `follower` with it, if that makes it non-negative.
void face_upwards(const Engine& engine, View& view, View& follower) {
  if (engine.min(view) >= 0 || engine.max(view) > 0) return;
  view = -view;
  follower = -follower;
}

class Product final : public Operation {
 public:
  using Operation::Operation;

  bool propagate(Engine& engine) override {
    engine.ticks += 10;
    View x = x_;
    View y = y_;
    View z = result_;
    face_upwards(engine, x, z);
    face_upwards(engine, y, z);
    if (engine.min(x) < 0 || engine.min(y) < 0) return propagate_any_sign(engine);
    const Value x_min = engine.min(x);
    const Value y_min = engine.min(y);
    const bool is_zero = x_min == 0 || y_min == 0;
    if (!engine.set_wide_min(z, Wide{x_min} * y_min,
                             given(at_least(x, is_zero ? 0 : x_min), at_least(y, is_zero ? 0 : y_min)))) {
      return false;
    }
    if (engine.max(y) == 0) std::swap(x, y);
    const auto by_maxima = [&](Explanation& out) {
      out.add(at_least(x, 0));
      out.add_max(x);
      if (engine.max(x) == 0) return;
      out.add(at_least(y, 0));
      out.add_max(y);
    };
    return engine.set_wide_max(z, Wide{engine.max(x)} * engine.max(y), by_maxima) &&
           divide(engine, z, x, y) && divide(engine, z, y, x);
  }

 private:
  // All three are non-negative.
  static bool divide(Engine& engine, View z, View known, View other) {
    const Value low = engine.min(known);
    if (low > 0 && Wide{engine.max(other)} * low > engine.max(z)) {
      const Value most = engine.max(z) / low;
      const Atom ceiling = at_most(z, saturate((Wide{most} + 1) * low - 1));
      if (!engine.set_max(other, most, given(ceiling, at_least(known, low)))) return false;
    }
    const Value high = engine.max(known);
    if (high == 0 || Wide{engine.min(other)} * high >= engine.min(z)) return true;
    const Value least = (engine.min(z) - 1) / high + 1;
    const Atom floor = at_least(z, (least - 1) * high + 1);
    return engine.set_min(other, least,
                          given(floor, at_most(known, least == 1 ? kLargest : high), at_least(known, 0)));
  }

  bool propagate_any_sign(Engine& engine) {
    const Wide x_min = engine.min(x_);
    const Wide x_max = engine.max(x_);
    const auto [low, high] = std::minmax(
        {x_min * engine.min(y_), x_min * engine.max(y_), x_max * engine.min(y_), x_max * engine.max(y_)});
    return confine(engine, result_, low, high, given_bounds(x_, y_)) && divide_any_sign(engine, x_, y_) &&
           divide_any_sign(engine, y_, x_);
  }

  bool divide_any_sign(Engine& engine, View known, View other) {
    if (engine.min(known) <= 0 && engine.max(known) >= 0) {
      if (engine.min(result_) <= 0 && engine.max(result_) >= 0) return true;
      const Value most = greatest_magnitude(engine, result_);
      return confine(engine, other, -most, most, given_bounds(result_)) &&
             engine.remove(known, 0, given(differs(result_, 0)));
    }
    Wide low = kLargest;
    Wide high = -kLargest;
    for (const Wide product : {engine.min(result_), engine.max(result_)}) {
      for (const Wide factor : {engine.min(known), engine.max(known)}) {
        low = std::min(low, ceil_div(product, factor));
        high = std::max(high, floor_div(product, factor));
      }
    }
    return confine(engine, other, low, high, given_bounds(result_, known));
  }
};

class Quotient final : public Operation {
 public:
  using Operation::Operation;

  bool propagate(Engine& engine) override {
    engine.ticks += 20;
    View y = y_;
    View q = result_;
    face_upwards(engine, y, q);
    if (engine.min(y) < 0) {
      const Value most = greatest_magnitude(engine, x_);
      return confine(engine, q, -most, most, given_bounds(x_));
    }
    return limit_above(engine, x_, y, q) && limit_above(engine, -x_, y, -q);
  }

 private:
  // y is positive. Each upper bound follows from the other's, and a positive quotient limits y.
  static bool limit_above(Engine& engine, View x, View y, View q) {
    const auto by = [&](View other, bool y_at_most) {
      return [&engine, other, y, y_at_most](Explanation& out) {
        out.add_max(other);
        out.add(at_least(y, y_at_most ? 1 : engine.min(y)));
        if (y_at_most) out.add_max(y);
      };
    };
    const Value x_max = engine.max(x);
    if (!engine.set_max(q, x_max / (x_max < 0 ? engine.max(y) : engine.min(y)), by(x, x_max < 0)))
      return false;
    const Wide q_max = engine.max(q);
    const Wide most = q_max < 0 ? q_max * engine.min(y) : (q_max + 1) * engine.max(y) - 1;
    if (!engine.set_wide_max(x, most, by(q, q_max >= 0))) return false;
    if (engine.min(q) > 0 && engine.max(x) >= 0 &&
        !engine.set_max(y, engine.max(x) / engine.min(q),
                        given(at_most(x, engine.max(x)), at_least(q, engine.min(q))))) {
      return false;
    }
    if (engine.min(x) <= 0 || engine.max(q) < 0) return true;
    return engine.set_wide_min(y, engine.min(x) / (Wide{engine.max(q)} + 1) + 1,
                               given(at_least(x, engine.min(x)), at_most(q, engine.max(q)), at_least(y, 1)));
  }
};

class Remainder final : public Operation {
 public:
  using Operation::Operation;

  bool propagate(Engine& engine) override {
    engine.ticks += 20;
    const Value most = greatest_magnitude(engine, y_) - 1;
    if (!confine(engine, result_, -most, most, given_bounds(y_))) return false;
    return follow_dividend(engine, x_, result_) && follow_dividend(engine, -x_, -result_);
  }

 private:
  bool follow_dividend(Engine& engine, View x, View r) {
    const Value x_max = std::max<Value>(engine.max(x), 0);
    if (!engine.set_max(r, x_max, given(at_most(x, x_max)))) return false;
    if (engine.min(r) > 0 && !engine.set_min(x, engine.min(r), given(at_least(r, engine.min(r)))))
      return false;
    if (engine.min(x) < 0 || !engine.is_fixed(y_)) return true;
    const Value period = std::abs(engine.min(y_));
    const Atom divisor = equal(y_, engine.min(y_));
    // Each bound of x moves inwards to the nearest value whose remainder is within r's bounds.
    const Value r_min = engine.min(r);
    const Value r_max = engine.max(r);
    const Value low = engine.min(x);
    const Value high = engine.max(x);
    const Value low_rest = low % period;
    const Value high_rest = high % period;
    const auto by = [&](const Atom& bound) {
      return given(divisor, bound, at_least(x, 0), at_least(r, r_min), at_most(r, r_max));
    };
    if (low_rest < r_min || low_rest > r_max) {
      const Wide next = Wide{low} - low_rest + (low_rest > r_max ? period : 0) + std::max<Value>(r_min, 0);
      return engine.set_wide_min(x, next, by(at_least(x, low)));
    }
    if (high_rest < r_min || high_rest > r_max) {
      const Wide next =
          Wide{high} - high_rest - (high_rest < r_min ? period : 0) + std::min(r_max, period - 1);
      return engine.set_wide_max(x, next, by(at_most(x, high)));
    }
    if (low / period != high / period) return true;
    return confine(engine, r, low_rest, high_rest, given(divisor, at_least(x, low), at_most(x, high)));
  }
};

template <class Division>
void post_division(Engine& engine, const Row& row) {
  engine.require(engine.apply(differs(row.view(1), 0), kGiven));
  engine.add<Division>(Cost::Binary, row.view(0), row.view(1), row.view(2));
}

}  // namespace

void post_product(Builder& builder, const Row& row) {
  if (row.view(0) == row.view(1)) {
    add_power(builder.engine, row.view(0), constant(2), row.view(2));
  } else {
    builder.engine.add<Product>(Cost::Binary, row.view(0), row.view(1), row.view(2));
  }
}

void post_quotient(Builder& builder, const Row& row) { post_division<Quotient>(builder.engine, row); }

void post_remainder(Builder& builder, const Row& row) {
  post_division<Remainder>(builder.engine, row);
  const View x = row.view(0);
  const View rest = row.view(2);
  builder.engine.congruences().add(
      builder.engine, {{{x.var, 1}, {rest.var, -1}}, Wide{rest.offset} - x.offset, kTrue, row.view(1)});
}

}  // namespace tauten
