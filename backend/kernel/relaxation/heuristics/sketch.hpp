// A copy of a relaxation in doubles, in which heuristics look for solutions. Nothing that is found in it is
// trusted: a kernel completes each proposal, and no bound comes from it.
#pragma once

#include <optional>

#include "relaxation/relaxation.hpp"

namespace tauten::lp {

struct Sketch {
  struct Column {
    Interval range;
    double cost;
    bool is_whole;
  };

  int32_t width() const { return static_cast<int32_t>(columns.size()); }
  int32_t height() const { return static_cast<int32_t>(sides.size()); }
  // The cuts come last.
  void add_row(std::span<const Entry> entries, const Interval& range, bool is_cut);
  // After the last row.
  void index_columns();

  std::vector<Column> columns;
  double constant = 0;
  std::vector<Interval> sides;
  int32_t first_cut = 0;
  Lists<Entry> by_row;
  Lists<Entry> by_column;
  std::vector<double> root_solution;  // Empty before there is one.
  std::vector<double> reduced_costs;  // There, or on the way to it.
};

// With the root's bounds, and the cuts that are in the simplex.
Sketch sketch_of(const Relaxation& relaxation);
// The columns' values in a solution, which is given by variable index. NaN where that does not say, or where
// the column only adds up costs.
std::vector<double> columns_at(const Program& program, std::span<const std::optional<Value>> solution);

}  // namespace tauten::lp
