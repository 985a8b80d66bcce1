// The functions of one real argument: their values and slopes, and what they do to intervals. Constant time.
#pragma once

#include "constraints/floats/interval.hpp"

namespace tauten::real {

// Matches `Function` in `_model/kinds.py`. Those before Product have one argument, or a fixed exponent.
enum class Function : uint8_t {
  Abs,
  Sqrt,
  Exp,
  Ln,
  Log2,
  Log10,
  Sinh,
  Cosh,
  Tanh,
  Asin,
  Acos,
  Atan,
  Asinh,
  Acosh,
  Atanh,
  Power,
  Sin,
  Cos,
  Tan,
  Product,
  Quotient,
};

class Curve {
 public:
  Curve(Function function, double exponent) : function_(function), exponent_(exponent) {}

  // Not finite outside the domain.
  double at(double x) const;
  double slope(double x) const;
  Interval image(const Interval& x) const;
  // The hull of the arguments within x whose values lie within y.
  Interval preimage(const Interval& y, const Interval& x) const;
  // Holds the second derivative. It is the whole line if the function is not continuous there.
  Interval curvature(const Interval& x) const;

 private:
  // What the function is for negative arguments, if its branch has only the others.
  enum class Mirror : uint8_t { None, Even, Odd };
  // A monotone part.
  struct Branch {
    Interval domain;
    Interval range;
    Mirror mirror;
    int bend_below_zero;  // The sign of the second derivative.
    int bend_above_zero;
  };

  Branch branch() const;
  double inverse(double y) const;
  Interval branch_image(const Interval& x) const;
  Interval branch_preimage(const Interval& y) const;

  bool is_periodic() const { return function_ >= Function::Sin; }
  bool meets(const Interval& x, double phase, double period) const;
  Interval periodic_image(const Interval& x) const;
  Interval periodic_preimage(const Interval& y, const Interval& x) const;

  Function function_;
  double exponent_;
};

}  // namespace tauten::real
