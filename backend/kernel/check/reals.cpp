#include "check/reals.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace tauten::check {
namespace {

double from_key(Value key) { return std::copysign(std::bit_cast<double>(key < 0 ? -key : key), key); }

double number(const Instance& c, Value variable) {
  return c.is_real(variable) ? from_key(c.value_of(variable)) : static_cast<double>(c.value_of(variable));
}

// Relative to the largest term, as in `_model/allowance.py`.
constexpr double kRounding = 1e-12;

bool are_near(const Instance& c, double a, double b) {
  return std::isfinite(a - b) &&
         std::abs(a - b) <= c.tolerance() + kRounding * std::max(std::abs(a), std::abs(b));
}

// In the order of `Function` in `_model/kinds.py`.
constexpr double (*kFunctions[])(double, double) = {
    [](double x, double) { return std::abs(x); },   [](double x, double) { return std::sqrt(x); },
    [](double x, double) { return std::exp(x); },   [](double x, double) { return std::log(x); },
    [](double x, double) { return std::log2(x); },  [](double x, double) { return std::log10(x); },
    [](double x, double) { return std::sinh(x); },  [](double x, double) { return std::cosh(x); },
    [](double x, double) { return std::tanh(x); },  [](double x, double) { return std::asin(x); },
    [](double x, double) { return std::acos(x); },  [](double x, double) { return std::atan(x); },
    [](double x, double) { return std::asinh(x); }, [](double x, double) { return std::acosh(x); },
    [](double x, double) { return std::atanh(x); }, [](double x, double y) { return std::pow(x, y); },
    [](double x, double) { return std::sin(x); },   [](double x, double) { return std::cos(x); },
    [](double x, double) { return std::tan(x); },   [](double x, double y) { return x * y; },
    [](double x, double y) { return x / y; },
};

}  // namespace

bool real_linear(const Instance& c) {
  long double excess = -from_key(c.constant(2));
  long double largest = std::abs(excess);
  for (size_t i = 0; i < c.constants(0).size(); ++i) {
    const long double term =
        static_cast<long double>(from_key(c.constants(1)[i])) * number(c, c.constants(0)[i]);
    excess += term;
    largest = std::max(largest, std::abs(term));
  }
  const double tolerance = c.tolerance() * from_key(c.constant(6));
  const long double allowance = tolerance + kRounding * largest;
  // Over integers, and in a rounding, less is allowed than doubles could need, so the row may already be
  // false below that.
  const long double least_broken = c.constant(7) != 0 ? tolerance / 2 - kRounding * largest : allowance;
  // By `RealRelation`: the last two are negations.
  const long double breach =
      std::array{excess, std::abs(excess), -excess, std::abs(excess)}.at(c.constant(3));
  const bool is_negation = c.constant(3) >= 2;
  return std::isfinite(excess) && ((breach <= allowance && c.obeys(4, !is_negation)) ||
                                   (breach > least_broken && c.obeys(4, is_negation)));
}

bool real_function(const Instance& c) {
  const double value = kFunctions[c.constant(3)](number(c, c.constant(0)), number(c, c.constant(1)));
  return are_near(c, value, number(c, c.constant(2)));
}

bool real_extreme(const Instance& c) {
  const double sign = c.constant(2) != 0 ? 1 : -1;
  double greatest = -std::numeric_limits<double>::infinity();
  for (const Value variable : c.constants(1)) greatest = std::max(greatest, sign * number(c, variable));
  return are_near(c, sign * greatest, number(c, c.constant(0)));
}

bool real_element(const Instance& c) {
  const Value index = c.value(0);
  return index >= 1 && index <= std::ssize(c.constants(1)) &&
         are_near(c, number(c, c.constants(1)[index - 1]), number(c, c.constant(2)));
}

}  // namespace tauten::check
