// z >= y * f(x / y) for y, z >= 0, where f is exp or a power of the absolute value. These two cones state
// norms, entropies and means one term at a time, which needs far fewer tangents than a whole function does
// (Lubin, Yamangil, Bent and Vielma, 2016). Constant time.
//
// Presolve adds them where the model implies them, so they only bound: Newton's method never sees one.
#include "constraints/posters.hpp"

namespace tauten::real {
namespace {

// Relative. An exponent is a rounded fraction, and that error grows with the logarithm of the base.
constexpr double kPowerNoise = 64 * kNoise;
// The simplex would make nothing of a tangent whose slope is beyond this, or its inverse.
constexpr double kSteepestCone = 1e9;

class Cone final : public Constraint {
 public:
  Cone(Reals& reals, const Operand& x, const Operand& y, const Operand& z, double exponent)
      : Constraint(reals), x_(x), y_(y), z_(z), exponent_(exponent) {
    reals.is_linear = false;
  }

  void subscribe(Space& space) override {
    for (const Operand& each : {y_, z_}) space.watch_min(-each.view, id());
  }

  // A bound on x spares the relaxation's proof its refinement.
  bool propagate(Space& space) override {
    space.ticks += 20;
    const double y = std::max(bounds(y_).high, kTiny);
    const double z = std::max(bounds(z_).high, kTiny);
    if (exponent_ == 0) return narrow(x_, {-kEndless, above(z / std::exp(1.0))}, {z_});
    const double most = std::pow(z, 1 / exponent_) * std::pow(y, 1 - 1 / exponent_) * (1 + kPowerNoise);
    return narrow(x_, {-most, most}, {y_, z_});
  }

  // Any ratio between those at which the point would reach the cone along z, and along another axis, cuts it
  // off. The mildest is taken.
  void separate(const Point& point, std::vector<Row>& rows) const override {
    const double x = point[x_];
    const double y = std::max(point[y_], kTiny);
    const double z = std::max(point[z_], kTiny);
    if (exponent_ == 0) {
      const double farthest = std::log(kSteepestCone);
      const double ratio = std::clamp(std::min(std::max(0.0, std::log(z / std::max(y, 1e-3 * x))), x / y),
                                      -farthest, farthest);
      const double slope = std::exp(ratio);
      add_tangent(slope, slope * (ratio - 1 + kNoise * (std::abs(ratio) + 1)), point, rows);
    } else if (x != 0) {
      const double farthest = std::pow(kSteepestCone, 1 / exponent_);
      const double least = std::pow(z / std::abs(x), 1 / (exponent_ - 1));
      const double ratio =
          std::clamp(std::min(std::max(1.0, least), std::abs(x) / y), 1 / farthest, farthest);
      const double power = std::pow(ratio, exponent_);
      add_tangent(std::copysign(exponent_ * power / ratio * (1 - kPowerNoise), x), (exponent_ - 1) * power,
                  point, rows);
    }
  }

  void linearise(const Point& /*point*/, std::vector<Residual>& /*residuals*/) const override {}

 private:
  void add_tangent(double of_x, double of_y, const Point& point, std::vector<Row>& rows) const {
    if (offer(point, {{z_, 1}, {x_, -of_x}, {y_, of_y}}, kNonNegative, {}, rows))
      rows.back().is_tangent = true;
  }

  Operand x_;
  Operand y_;
  Operand z_;
  double exponent_;  // Above 1, or zero for exp.
};

}  // namespace
}  // namespace tauten::real

namespace tauten {

void post_real_cone(Builder& builder, const Row& row) {
  const real::Operand x = builder.operand(row.integer(0));
  const real::Operand y = builder.operand(row.integer(1));
  const real::Operand z = builder.operand(row.integer(2));
  builder.reals.add<real::Cone>(Cost::Binary, x, y, z, real::number_of(row.integer(3)));
}

}  // namespace tauten
