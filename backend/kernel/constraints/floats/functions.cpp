// z = f(x), x to the y, x * y and x / y over reals, by interval images and preimages (Benhamou, Goualard,
// Granvilliers and Puget, 1999). Constant time.
//
// The relaxation gets tangents and secants, moved by what the curvature may add, and for a product the four
// planes of McCormick (1976).
#include "constraints/floats/curve.hpp"
#include "constraints/posters.hpp"

namespace tauten::real {
namespace {

class Ternary : public Constraint {
 public:
  Ternary(Reals& reals, Function function, const Operand& x, const Operand& y, const Operand& z)
      : Constraint(reals), function_(function), x_(x), y_(y), z_(z) {}

  void subscribe(Space& space) override {
    for (const Operand& each : {x_, y_, z_}) space.watch_bounds(each.view, id());
  }

 protected:
  Function function_;
  Operand x_;
  Operand y_;
  Operand z_;
};

// Only a power has a use for y.
class Graph final : public Ternary {
 public:
  using Ternary::Ternary;

  bool propagate(Space& space) override {
    space.ticks += 40;
    const std::optional<Curve> curve = known_curve();
    if (!curve) return propagate_power();
    // Where the curve is flat, the last bit of a bound on z would move x far.
    return narrow(x_, curve->preimage(around(bounds(z_).low, bounds(z_).high), bounds(x_)), {x_, y_, z_}) &&
           narrow(z_, curve->image(bounds(x_)), {x_, y_});
  }

  void separate(const Point& point, std::vector<Row>& rows) const override {
    const std::optional<Curve> curve = known_curve();
    if (!curve) return;
    const double at = bounds(x_).clamp(point[x_]);
    const double sign = point[z_] < curve->at(at) ? 1 : -1;
    add_tangent(*curve, sign, at, point, rows);
    add_secant(*curve, sign, point, rows);
  }

  void linearise(const Point& point, std::vector<Residual>& residuals) const override {
    constexpr Interval kSlopes{-1e200, 1e200};
    constexpr double kAtVerticalTangent = 1e8;
    const Curve curve(function_, point[y_]);
    const double x = point[x_];
    const double value = curve.at(x);
    const double slope = curve.slope(x);
    std::vector<Term> slopes{
        {z_, -1}, {x_, std::isinf(slope) ? std::copysign(kAtVerticalTangent, slope) : kSlopes.clamp(slope)}};
    if (function_ == Function::Power && x > 0) slopes.push_back({y_, value * std::log(x)});
    residuals.push_back(
        {std::move(slopes), value - point[z_], std::max(scale_of(value), std::abs(point[z_])), true});
    // What has underflowed must be zero, or a product could make anything of it.
    if (value == 0 && function_ == Function::Exp)
      residuals.back().exact = residuals.back().allowed = std::numeric_limits<double>::min();
  }

  std::vector<Operand> arguments() const override { return {x_, y_}; }
  bool is_kinked() const override { return function_ == Function::Abs; }

 private:
  std::optional<Curve> known_curve() const {
    const Space& space = reals_.space;
    if (!space.is_fixed(y_.view)) return std::nullopt;
    const Value exponent = space.min(y_.view);
    return Curve(function_, y_.is_real ? number_of(exponent) : static_cast<double>(exponent));
  }

  // A negative base needs a whole exponent, and may give either sign.
  bool propagate_power() {
    if (bounds(x_).high < 0 &&
        !narrow(y_, {std::ceil(bounds(y_).low), std::floor(bounds(y_).high)}, {x_, y_}))
      return false;
    const Interval y = bounds(y_);
    if (std::ceil(y.low) > y.high && !narrow(x_, kNonNegative, {y_})) return false;
    const auto powers = [&](const Interval& bases) {
      if (bases.is_empty()) return kNothing;
      return Curve(Function::Power, y.low).image(bases) | Curve(Function::Power, y.high).image(bases) |
             (bases.low == 0 && y.contains(0) ? Interval{0, 1} : kNothing);
    };
    const Interval x = bounds(x_);
    const Interval mirrored = x.low < 0 ? powers(-x & kNonNegative) : kNothing;
    return narrow(z_, powers(x & kNonNegative) | mirrored | -mirrored, {x_, y_});
  }

  // Each of these bounds z from below if the sign is 1, and from above if it is -1.
  void add_tangent(const Curve& curve, double sign, double at, const Point& point,
                   std::vector<Row>& rows) const {
    const Interval x = bounds(x_);
    const auto bend_within = [&](const Interval& range) {
      return std::min(0.0, (sign > 0 ? curve.curvature(range) : -curve.curvature(range)).low);
    };
    const double bend = bend_within(x);
    if (bend == -kEndless) return;
    // At an end of the domain the tangent may be vertical.
    if (!(std::abs(curve.slope(at)) < 1e6) && (at == x.low || at == x.high))
      at += std::min(x.width(), scale_of(at)) * (at == x.low ? 1e-3 : -1e-3);
    const double value = sign * curve.at(at);
    const double slope = sign * curve.slope(at);
    const double reach = std::max(at - x.low, x.high - at);
    const double side = value - slope * at + (bend < 0 ? bend * reach * reach / 2 : 0) -
                        kNoise * (std::abs(value) + std::abs(slope * at));
    const std::vector<Term> terms{{z_, sign}, {x_, -slope}};
    const bool is_global = bend_within(root_bounds_of(reals_.space, x_)) == 0;
    if (is_global ? offer(point, terms, {side, kEndless}, {y_}, rows)
                  : offer(point, terms, {side, kEndless}, {x_, y_}, rows))
      rows.back().is_tangent = bend == 0;
  }

  void add_secant(const Curve& curve, double sign, const Point& point, std::vector<Row>& rows) const {
    const Interval x = bounds(x_);
    if (is_kinked() && !x.straddles_zero()) {
      offer(point, {{z_, 1}, {x_, x.low < 0 ? 1.0 : -1.0}}, {0, 0}, {x_}, rows);
      return;
    }
    const double bend = std::max(0.0, (sign > 0 ? curve.curvature(x) : -curve.curvature(x)).high);
    if (!x.is_finite() || x.width() == 0 || bend == kEndless) return;
    const double first = sign * curve.at(x.low);
    const double last = sign * curve.at(x.high);
    const double slope = (last - first) / x.width();
    const double side = std::min(first - slope * x.low, last - slope * x.high) -
                        bend * x.width() * x.width() / 8 -
                        kNoise * (std::abs(first) + std::abs(last) + std::abs(slope) * x.greatest_size());
    offer(point, {{z_, sign}, {x_, -slope}}, {side, kEndless}, {x_, y_}, rows);
  }
};

// x * y = z. For a quotient, x is the result, and y is not zero.
class Bilinear final : public Ternary {
 public:
  using Ternary::Ternary;

  bool propagate(Space& /*space*/) override {
    return narrow(z_, bounds(x_) * bounds(y_), {x_, y_}) && divide(x_, y_, function_ == Function::Quotient) &&
           divide(y_, x_, false);
  }

  void separate(const Point& point, std::vector<Row>& rows) const override {
    for (const auto& [factor, other] : {std::pair{x_, y_}, {y_, x_}}) {
      // A factor that is fixed makes it linear, however wide the other is.
      const Interval known = bounds(factor);
      if (known.width() != 0 || known.greatest_size() >= 0x1p53) continue;
      offer(point, {{z_, 1}, {other, -known.low}}, {0, 0}, {factor}, rows);
      return;
    }
    const Interval x = bounds(x_);
    const Interval y = bounds(y_);
    const bool is_too_low = point[z_] < point[x_] * point[y_];
    for (const auto& [a, b] :
         {std::pair{x.low, is_too_low ? y.low : y.high}, {x.high, is_too_low ? y.high : y.low}}) {
      const Interval sides =
          is_too_low ? Interval{below(-a * b), kEndless} : Interval{-kEndless, above(-a * b)};
      offer(point, {{z_, 1}, {x_, -b}, {y_, -a}}, sides, {x_, y_}, rows);
    }
  }

  void linearise(const Point& point, std::vector<Residual>& residuals) const override {
    const double x = point[x_];
    const double y = point[y_];
    const double z = point[z_];
    if (function_ == Function::Quotient) {
      residuals.push_back(
          {{{x_, 1}, {y_, x / y}, {z_, -1 / y}}, x - z / y, std::max(scale_of(x), std::abs(z / y)), true});
    } else {
      residuals.push_back(
          {{{z_, -1}, {x_, y}, {y_, x}}, x * y - z, std::max(scale_of(z), std::abs(x * y)), true});
    }
  }

  std::vector<Operand> arguments() const override {
    if (x_.is_real_variable() && y_.is_real_variable()) return {x_, y_};
    return {};
  }

 private:
  bool divide(const Operand& factor, const Operand& other, bool excludes_zero) const {
    if (!excludes_zero && bounds(other).contains(0) && bounds(z_).contains(0)) return true;
    // The factor's own bounds matter only in choosing between the two sides of zero.
    if (bounds(other).straddles_zero())
      return narrow(factor, quotients(bounds(z_), bounds(other), bounds(factor)), {x_, y_, z_});
    return narrow(factor, quotients(bounds(z_), bounds(other), {}), {other, z_});
  }
};

}  // namespace
}  // namespace tauten::real

namespace tauten {

void post_real_function(Builder& builder, const Row& row) {
  const real::Operand x = builder.operand(row.integer(0));
  const real::Operand y = builder.operand(row.integer(1));
  const real::Operand result = builder.operand(row.integer(2));
  const auto function = static_cast<real::Function>(row.integer(3));
  if (function == real::Function::Quotient) {
    // Intervals alone never find that, where x may be near zero.
    if (x.view == y.view && x.is_real == y.is_real)
      builder.space.require(builder.reals.raise(result, 1, kByModel, true) &&
                            builder.reals.raise(-result, -1, kByModel, true));
    builder.reals.add<real::Bilinear>(Cost::Binary, function, result, y, x);
  } else if (function != real::Function::Product) {
    builder.reals.add<real::Graph>(Cost::Binary, function, x, y, result);
  } else if (x.view == y.view && x.is_real == y.is_real) {
    builder.reals.add<real::Graph>(Cost::Binary, real::Function::Power, x, real::Operand{constant(2)},
                                   result);
  } else {
    builder.reals.add<real::Bilinear>(Cost::Binary, function, x, y, result);
  }
}

}  // namespace tauten
