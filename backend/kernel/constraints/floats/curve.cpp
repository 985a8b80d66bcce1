#include "constraints/floats/curve.hpp"

#include <numbers>

namespace tauten::real {
namespace {

using std::numbers::pi;

constexpr Interval kUnit{-1, 1};
// Beyond this, doubles are too coarse to count periods in.
constexpr double kFarthestPeriod = 1e12;

}  // namespace

double Curve::at(double x) const {
  switch (function_) {
    case Function::Abs:
      return std::abs(x);
    case Function::Sqrt:
      return std::sqrt(x);
    case Function::Exp:
      return std::exp(x);
    case Function::Ln:
      return std::log(x);
    case Function::Log2:
      return std::log2(x);
    case Function::Log10:
      return std::log10(x);
    case Function::Sinh:
      return std::sinh(x);
    case Function::Cosh:
      return std::cosh(x);
    case Function::Tanh:
      return std::tanh(x);
    case Function::Asin:
      return std::asin(x);
    case Function::Acos:
      return std::acos(x);
    case Function::Atan:
      return std::atan(x);
    case Function::Asinh:
      return std::asinh(x);
    case Function::Acosh:
      return std::acosh(x);
    case Function::Atanh:
      return std::atanh(x);
    case Function::Sin:
      return std::sin(x);
    case Function::Cos:
      return std::cos(x);
    case Function::Tan:
      return std::tan(x);
    default:
      return exponent_ == 2 ? x * x : std::pow(x, exponent_);
  }
}

double Curve::slope(double x) const {
  switch (function_) {
    case Function::Abs:
      return x < 0 ? -1 : 1;
    case Function::Sqrt:
      return 0.5 / std::sqrt(std::abs(x));
    case Function::Exp:
      return std::exp(x);
    case Function::Ln:
      return 1 / x;
    case Function::Log2:
      return std::numbers::log2e / x;
    case Function::Log10:
      return std::numbers::log10e / x;
    case Function::Sinh:
      return std::cosh(x);
    case Function::Cosh:
      return std::sinh(x);
    case Function::Tanh:
      return std::pow(std::cosh(x), -2);
    case Function::Asin:
      return 1 / std::sqrt((1 - x) * (1 + x));
    case Function::Acos:
      return -1 / std::sqrt((1 - x) * (1 + x));
    case Function::Atan:
      return 1 / (1 + x * x);
    case Function::Asinh:
      return 1 / std::hypot(1, x);
    case Function::Acosh:
      return 1 / std::sqrt((x - 1) * (x + 1));
    case Function::Atanh:
      return 1 / ((1 - x) * (1 + x));
    case Function::Sin:
      return std::cos(x);
    case Function::Cos:
      return -std::sin(x);
    case Function::Tan:
      return std::pow(std::cos(x), -2);
    default:
      return exponent_ == 0 ? 0 : exponent_ * (exponent_ == 2 ? x : std::pow(x, exponent_ - 1));
  }
}

double Curve::inverse(double y) const {
  switch (function_) {
    case Function::Abs:
      return y;
    case Function::Sqrt:
      return y * y;
    case Function::Exp:
      return std::log(y);
    case Function::Ln:
      return std::exp(y);
    case Function::Log2:
      return std::exp2(y);
    case Function::Log10:
      return std::pow(10, y);
    case Function::Sinh:
      return std::asinh(y);
    case Function::Cosh:
      return std::acosh(y);
    case Function::Tanh:
      return std::atanh(y);
    case Function::Asin:
      return std::sin(y);
    case Function::Acos:
      return std::cos(y);
    case Function::Atan:
      return y > pi / 2 ? kEndless : std::tan(y);
    case Function::Asinh:
      return std::sinh(y);
    case Function::Acosh:
      return std::cosh(y);
    case Function::Atanh:
      return std::tanh(y);
    default:
      return exponent_ == 2 ? std::sqrt(y) : std::pow(y, 1 / exponent_);
  }
}

Curve::Branch Curve::branch() const {
  const Interval quarter{0, above(pi / 2)};
  switch (function_) {
    case Function::Abs:
      return {kNonNegative, kNonNegative, Mirror::Even, 1, 1};
    case Function::Sqrt:
      return {kNonNegative, kNonNegative, Mirror::None, -1, -1};
    case Function::Exp:
      return {{}, kNonNegative, Mirror::None, 1, 1};
    case Function::Ln:
    case Function::Log2:
    case Function::Log10:
      return {kNonNegative, {}, Mirror::None, -1, -1};
    case Function::Sinh:
      return {kNonNegative, kNonNegative, Mirror::Odd, -1, 1};
    case Function::Cosh:
      return {kNonNegative, {1, kEndless}, Mirror::Even, 1, 1};
    case Function::Tanh:
      return {kNonNegative, {0, 1}, Mirror::Odd, 1, -1};
    case Function::Asin:
      return {{0, 1}, quarter, Mirror::Odd, -1, 1};
    case Function::Acos:
      return {kUnit, {0, above(pi)}, Mirror::None, 1, -1};
    case Function::Atan:
      return {kNonNegative, quarter, Mirror::Odd, 1, -1};
    case Function::Asinh:
      return {kNonNegative, kNonNegative, Mirror::Odd, 1, -1};
    case Function::Acosh:
      return {{1, kEndless}, kNonNegative, Mirror::None, -1, -1};
    case Function::Atanh:
      return {{0, 1}, kNonNegative, Mirror::Odd, -1, 1};
    default:
      break;
  }
  const int bend = exponent_ > 0 && exponent_ < 1 ? -1 : 1;
  if (exponent_ != std::floor(exponent_)) return {kNonNegative, kNonNegative, Mirror::None, bend, bend};
  if (std::fmod(exponent_, 2) == 0) return {kNonNegative, kNonNegative, Mirror::Even, 1, 1};
  return {kNonNegative, kNonNegative, Mirror::Odd, exponent_ == 1 ? 1 : -1, 1};
}

Interval Curve::branch_image(const Interval& x) const {
  const Branch known = branch();
  const Interval inside = x & known.domain;
  if (inside.is_empty()) return kNothing;
  // Adding zero makes -0 positive.
  const double first = at(inside.low + 0.0);
  const bool is_pole = inside.low == inside.high && (inside.low == 0 || inside.low == 1) && std::isinf(first);
  if (is_pole) return kNothing;
  Interval values = around(first, at(inside.high + 0.0));
  const bool may_underflow = function_ == Function::Exp || (function_ == Function::Power && inside.high > 0);
  if (may_underflow) values = {values.low < kTiny ? 0 : values.low, std::max(values.high, kTiny)};
  return values & known.range;
}

Interval Curve::branch_preimage(const Interval& y) const {
  const Branch known = branch();
  const Interval inside = y & known.range;
  if (inside.is_empty()) return kNothing;
  const bool is_power = function_ == Function::Power;
  if (is_power && exponent_ == 0) return inside.contains(1) ? known.domain : kNothing;
  if (inside.high == 0 && (function_ == Function::Exp || (is_power && exponent_ < 0))) return kNothing;
  Interval arguments = around(inverse(inside.low + 0.0), inverse(inside.high + 0.0));
  // The root's exponent is rounded, and that error grows with the result's logarithm.
  if (is_power && exponent_ != 2) arguments = arguments * Interval{1 - 8 * kNoise, 1 + 8 * kNoise};
  if (arguments.high >= 0 && arguments.high < kTiny && inside.high != 0)
    arguments = {std::min(arguments.low, 0.0), kTiny};
  return arguments & known.domain;
}

Interval Curve::image(const Interval& x) const {
  if (is_periodic()) return periodic_image(x);
  const Mirror mirror = branch().mirror;
  const Interval mirrored = mirror == Mirror::None ? kNothing : branch_image(-x);
  return branch_image(x) | (mirror == Mirror::Odd ? -mirrored : mirrored);
}

Interval Curve::preimage(const Interval& y, const Interval& x) const {
  if (is_periodic()) return periodic_preimage(y, x);
  const Mirror mirror = branch().mirror;
  const Interval mirrored =
      mirror == Mirror::None ? kNothing : -branch_preimage(mirror == Mirror::Odd ? -y : y);
  return (branch_preimage(y) & x) | (mirrored & x);
}

Interval Curve::curvature(const Interval& x) const {
  const auto with_sign = [](int sign) { return sign > 0 ? kNonNegative : -kNonNegative; };
  if (function_ == Function::Tan) {
    const Interval values = image(x);
    return values.straddles_zero() ? Interval{} : with_sign(values.low >= 0 ? 1 : -1);
  }
  if (is_periodic()) return -image(x);
  const Branch known = branch();
  if (!x.straddles_zero()) return with_sign(x.low < 0 ? known.bend_below_zero : known.bend_above_zero);
  const bool has_pole = function_ == Function::Power && exponent_ < 0;
  return has_pole || known.bend_below_zero != known.bend_above_zero ? Interval{}
                                                                    : with_sign(known.bend_above_zero);
}

// Whether x may hold (phase + k * period) * pi, for some whole k.
bool Curve::meets(const Interval& x, double phase, double period) const {
  if (x.greatest_size() > kFarthestPeriod) return true;
  const double slop = kNoise * scale_of(x.greatest_size());
  return std::ceil((x.low / pi - phase - slop) / period) <= (x.high / pi - phase + slop) / period;
}

Interval Curve::periodic_image(const Interval& x) const {
  if (function_ == Function::Tan) return meets(x, 0.5, 1) ? Interval{} : around(at(x.low), at(x.high));
  const double peak = function_ == Function::Sin ? 0.5 : 0;
  const bool has_top = meets(x, peak, 2);
  const bool has_bottom = meets(x, peak + 1, 2);
  if (has_top && has_bottom) return kUnit;
  const Interval ends = around(at(x.low), at(x.high)) & kUnit;
  return {has_bottom ? -1 : ends.low, has_top ? 1 : ends.high};
}

// Each monotone piece is an arc about its centre. Only those near the two ends of x can move them.
Interval Curve::periodic_preimage(const Interval& y, const Interval& x) const {
  const bool is_tan = function_ == Function::Tan;
  const Interval values = is_tan ? y : y & kUnit;
  if (values.is_empty()) return kNothing;
  const Interval arc = is_tan ? around(std::atan(values.low), std::atan(values.high))
                              : around(std::asin(values.low), std::asin(values.high));
  const bool is_cos = function_ == Function::Cos;
  Interval hull = kNothing;
  for (const double end : {x.low, x.high}) {
    if (std::abs(end) > kFarthestPeriod) {
      hull = hull | Interval{end, end};
      continue;
    }
    const auto nearest = static_cast<int64_t>(std::floor(end / pi));
    for (int64_t piece = nearest - 2; piece <= nearest + 2; ++piece) {
      const double centre = (static_cast<double>(piece) + (is_cos ? 0.5 : 0)) * pi;
      const Interval part = is_tan || (piece % 2 == 0) != is_cos ? arc : -arc;
      const double slop = kNoise * std::abs(centre);
      hull = hull | (Interval{centre + part.low - slop, centre + part.high + slop} & x);
    }
  }
  return hull;
}

}  // namespace tauten::real
