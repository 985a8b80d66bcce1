// The columns of the real variables, which follow the integer ones in the simplex, and the way from a row
// over operands to a row over columns.
#pragma once

#include "constraints/floats/reals.hpp"
#include "relaxation/simplex/simplex.hpp"

namespace tauten::lp {

using real::Interval;

// A row in doubles, over columns of both sorts. It holds while its premises do.
struct MixedRow {
  std::vector<Entry> entries;
  Interval sides;
  std::vector<Atom> premises = {};
  real::Leeway leeway = {};
  double error = 0;        // The sides may be out by this much, from rounding.
  double price = 0;        // A part of its dual that the simplex has in the costs instead.
  double folded = 0;       // The largest constant term that has gone into them.
  bool is_stated = false;  // It stays for good. The others are made again when they are needed.
  bool is_cut = false;
  bool is_void = false;  // A premise has been undone, and the simplex has been told.
  int32_t idle_solves = 0;
};

// A variable of the space is sign * column + offset.
struct Link {
  Var var = kZero;
  int32_t column = kNone;
  double sign = 0;
  double offset = 0;
};

class RealColumns {
 public:
  // The links are for the integers that real constraints mention.
  RealColumns(real::Reals& reals, std::vector<Link> links, int32_t first_column,
              std::optional<View> objective);

  real::Reals& reals() const { return reals_; }
  int32_t count() const { return static_cast<int32_t>(reals_.variables.size()); }
  real::Operand operand(int32_t column) const { return {{reals_.variables[column - first_].var}, true}; }
  const std::optional<View>& objective() const { return objective_; }
  int32_t objective_column() const { return objective_ ? link_of_[index_of(objective_->var)].column : kNone; }
  double cost(int32_t column) const;
  // A column is its variable less this, so that the simplex keeps the digits of a time near 1e9.
  double origin(int32_t column) const { return link_of_[index_of(operand(column).view.var)].offset; }
  Interval from_origin(int32_t column, const Interval& range) const;

  void add_to(Simplex& simplex);
  // From now on the simplex does not see the objective's bounds, since reaching one would zero the duals.
  void free_objective() { is_objective_free_ = true; }
  // Shows it them after all, until the next `read_bounds`. Returns false if that changes nothing.
  bool bind_objective(Simplex& simplex, bool is_unbounded);
  // Returns whether the last solution may no longer be optimal. With `is_boxed`, missing bounds are made
  // up, so that there is an optimum.
  bool read_bounds(Simplex& simplex, bool is_boxed);
  // Moves out the bounds that were inferred, until the next `read_bounds`, so that duals lean on rows
  // instead.
  void widen_bounds(Simplex& simplex);
  void read_solution(const Simplex& simplex, std::span<const double> integer_values);
  const real::Point& point() const { return point_; }

  MixedRow over_columns(const real::Row& row) const;

 private:
  real::Reals& reals_;
  std::vector<Link> integers_;
  std::vector<Link> link_of_;  // By variable index.
  int32_t first_;
  std::optional<View> objective_;
  bool is_objective_free_ = false;
  bool is_widened_ = false;
  std::vector<Interval> given_;  // To the simplex.
  real::Point point_;
};

}  // namespace tauten::lp
