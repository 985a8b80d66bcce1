// A sum of doubles and their products without rounding, as parts that do not overlap (Shewchuk, 1997). Adding
// is linear in the parts, which are few where the terms cancel.
#pragma once

#include <cmath>
#include <vector>

namespace tauten::lp {

class ExactSum {
 public:
  ExactSum() = default;
  explicit ExactSum(double number) { add(number); }

  void add(double term) {
    size_t kept = 0;
    for (const double part : parts_) {
      const double sum = term + part;
      const double taken = sum - term;
      const double rest = (term - (sum - taken)) + (part - taken);
      if (rest != 0) parts_[kept++] = rest;
      term = sum;
    }
    parts_.resize(kept);
    if (term != 0) parts_.push_back(term);
  }
  void add_product(const ExactSum& other, double factor) {
    constexpr double kLeastExact = 0x1p-960;
    for (const double part : other.parts_) {
      const double product = part * factor;
      // The rest of a smaller one would underflow.
      add(factor == 0 || std::abs(product) > kLeastExact ? std::fma(part, factor, -product) : std::nan(""));
      add(product);
    }
  }
  ExactSum times(double factor) const {
    ExactSum product;
    product.add_product(*this, factor);
    return product;
  }
  // By a power of two, above 1.
  void enlarge(double factor) {
    for (double& part : parts_) part *= factor;
  }

  // Within a few units in the last place, and not finite if anything has left the range of doubles. It makes
  // the parts fewer.
  double rounded() {
    double value = 0;
    for (int pass = 0; pass < 2; ++pass) {
      ExactSum fewer;
      for (auto part = parts_.rbegin(); part != parts_.rend(); ++part) fewer.add(*part);
      parts_ = std::move(fewer.parts_);
      if (parts_.size() < 3) break;
    }
    for (const double part : parts_) value += part;
    return value;
  }
  // Bounds the error of `rounded`.
  double doubt() const {
    double size = 0;
    for (const double part : parts_) size += std::abs(part);
    return size * static_cast<double>(parts_.size() + 2) * 0x1p-52;
  }

 private:
  std::vector<double> parts_;  // The least first.
};

}  // namespace tauten::lp
