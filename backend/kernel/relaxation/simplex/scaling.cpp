#include "relaxation/simplex/scaling.hpp"

#include <numbers>

namespace tauten::lp {
namespace {

constexpr int kScalingPasses = 3;  // Later ones change little.
// Rows with no wider spread than this keep the columns' own units, in which ties between pivots are exact.
constexpr double kHarmlessSpread = 16;
// A column's factor multiplies the tolerance on its value, so only a wide column may have a large one.
constexpr double kMostNarrowFactor = 0x1p7;
constexpr double kMostWideFactor = 0x1p20;
constexpr double kLeastColumnFactor = 0x1p-30;

// Bringing a row's least entry to 1, not its largest, saves up to two thirds of the pivots on models with
// defined sums. This keeps rounding in the largest well below the tolerances.
constexpr double kLargestScaledEntry = 0x1p8;

// Entries further below the greatest, such as the tail of a bell curve, have no say in the scales.
constexpr double kWidestSpread = 0x1p40;

struct Extremes {
  double least = kInfinity;
  double most = 0;

  double mean() const { return most == 0 ? 1 : std::sqrt(least) * std::sqrt(most); }
};

Extremes extremes_of(std::span<const Matrix::Element> line, double own_factor,
                     std::span<const double> crossing_factors) {
  Extremes extremes;
  for (const Matrix::Element& element : line) {
    const double size = std::abs(element.value) * own_factor * crossing_factors[element.index];
    extremes = {std::min(extremes.least, size), std::max(extremes.most, size)};
  }
  extremes.least = std::max(extremes.least, extremes.most / kWidestSpread);
  return extremes;
}

}  // namespace

double normaliser(double magnitude) {
  if (magnitude < std::numeric_limits<double>::min()) return 1;
  return std::ldexp(1.0, -std::ilogb(magnitude * std::numbers::sqrt2));
}

double row_factor(double least, double most) {
  return most == 0 ? 1 : normaliser(std::max(least, most / kLargestScaledEntry));
}

Scales choose_scales(const Matrix& matrix, const Scales& current, std::span<const double> reach,
                     std::span<const double> units) {
  // These multiply the matrix as it stands, and start by undoing its scaling.
  Scales change = current;
  for (double& factor : change.rows) factor = 1 / factor;
  for (size_t column = 0; column < units.size(); ++column)
    change.columns[column] = units[column] / current.columns[column];
  const auto in_row = [&](int32_t row) {
    return extremes_of(matrix.row(row), change.rows[row], change.columns);
  };

  for (int pass = 0; pass < kScalingPasses; ++pass) {
    bool is_harmless = true;
    for (int32_t row = 0; row < matrix.row_count(); ++row) {
      const Extremes extremes = in_row(row);
      is_harmless = is_harmless && extremes.most <= kHarmlessSpread * extremes.least;
      change.rows[row] /= extremes.mean();
    }
    if (is_harmless) break;
    for (int32_t column = 0; column < matrix.column_count(); ++column) {
      double& factor = change.columns[column];
      factor /= extremes_of(matrix.column(column), factor, change.rows).mean();
      const double unit = units[column];
      const double most = std::clamp(reach[column] / unit, kMostNarrowFactor, kMostWideFactor);
      factor = std::clamp(factor * current.columns[column] / unit, kLeastColumnFactor, most) * unit /
               current.columns[column];
    }
  }

  Scales chosen = current;
  for (int32_t column = 0; column < matrix.column_count(); ++column) {
    change.columns[column] = 1 / normaliser(change.columns[column]);
    chosen.columns[column] *= change.columns[column];
  }
  for (int32_t row = 0; row < matrix.row_count(); ++row) {
    change.rows[row] = 1 / current.rows[row];
    const auto [least, most] = in_row(row);
    chosen.rows[row] = row_factor(least, most);
  }
  return chosen;
}

}  // namespace tauten::lp
