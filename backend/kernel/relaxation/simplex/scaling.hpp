// Scaling: divide rows and columns in turn by the geometric mean of their extreme entries (Tomlin, 1975),
// then each row by its least. Factors are powers of two, so nothing is rounded. A few passes over the matrix.
#pragma once

#include "relaxation/simplex/matrix.hpp"

namespace tauten::lp {

// The scaled coefficient is the caller's times the factors of its row and its column.
struct Scales {
  std::vector<double> rows;
  std::vector<double> columns;
};

// The power of two that brings a magnitude nearest to 1, and 1 for zero.
double normaliser(double magnitude);

// The factor for a row whose entries have these extreme magnitudes.
double row_factor(double least, double most);

// Factors for the unscaled form of a matrix that is now scaled by `current`. `reach` has the greatest
// magnitude that each column's bounds have allowed.
Scales choose_scales(const Matrix& matrix, const Scales& current, std::span<const double> reach,
                     std::span<const double> units);

}  // namespace tauten::lp
