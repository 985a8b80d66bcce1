// A sparse dual simplex method with bounded variables (Koberstein, 2005; Maros, 2003), made to be solved
// again and again after small changes. It minimises, and everything that crosses this interface is unscaled.
//
// It works in doubles, so its results are suggestions. Numerical trouble ends in Failed or in a slightly
// wrong answer, never in a hang or a NaN, and the next solve starts afresh.
#pragma once

#include <array>
#include <optional>

#include "core/random.hpp"
#include "relaxation/simplex/factors.hpp"
#include "relaxation/simplex/ratio_test.hpp"
#include "relaxation/simplex/scaling.hpp"

namespace tauten::lp {

enum class Status : uint8_t { Optimal, Infeasible, Unbounded, CutOff, Paused, Failed };

class Simplex {
 public:
  // The lookout must outlast it. A factorisation cannot pause, and some callers do not let a solve.
  void set_lookout(const Lookout& lookout) { lookout_ = &lookout; }

  // A missing bound is kInfinity or its negation. The column is in none of the rows that exist already.
  // The tolerance on its value is relative to its unit.
  int32_t add_column(double lower, double upper, double cost, double unit = 1);
  // The entries have distinct columns. The row's slack starts basic.
  int32_t add_row(std::span<const Entry> entries, double lower, double upper);
  // The other rows keep their order. The basis stays as good as it was if the removed slacks are basic.
  void remove_rows(std::span<const uint8_t> is_removed);
  // These take constant time. The next solve pays for the length of each column that really changed.
  void set_bounds(int32_t column, double lower, double upper);
  void set_row_bounds(int32_t row, double lower, double upper);
  void set_cost(int32_t column, double cost);
  // A constant term of the objective.
  void set_offset(double offset) { offset_ = offset; }

  // Stops with CutOff once the dual bound is above `cutoff`, and with Paused at either limit. The limits are
  // for this call, and the one on ticks always allows a pivot. A later call goes on where this one was.
  Status solve(int64_t most_ticks, int64_t most_pivots, double cutoff);

  // After Optimal: makes the values right to their last bits, and pivots out what the tolerance had let by.
  void sharpen();

  // The bound that the duals give. It is -kInfinity if they lean on a missing bound, as after Unbounded.
  double objective() const { return bound_ + offset_; }
  double value(int32_t column) const { return value_of(column) * scales_.columns[column]; }
  double activity(int32_t row) const { return -value_of(slack_of(row)) / scales_.rows[row]; }
  // The reduced costs are c - A'y. A positive dual leans on its row's lower bound, and none on a missing one.
  double dual(int32_t row) const { return usable_dual(row) * scales_.rows[row] / state_.cost_scale; }
  double reduced_cost(int32_t column) const;
  // After Infeasible: multipliers y, signed like duals, such that the least y'r over the rows' ranges is
  // above the greatest y'Ax over the columns' bounds. There are none if some lower bound is above its upper.
  std::span<const Entry> ray() const { return ray_; }
  bool is_basic(int32_t column) const { return state_.variables[column].position != kAbsent; }
  bool is_slack_basic(int32_t row) const { return is_basic(slack_of(row)); }
  // Multipliers y such that y'A has 1 on this column and 0 on the other basic ones. None if it is not basic.
  std::span<const Entry> tableau_multipliers(int32_t basic_column) {
    return multipliers_for(std::array{Entry{basic_column, 1}});
  }
  // The same, with these values on these columns.
  std::span<const Entry> multipliers_for(std::span<const Entry> wanted);

  // Bounds, costs, basis and factors are copied, in linear time, and may be restored many times. Adding or
  // removing a row or column discards the copy; to restore without one is a std::logic_error.
  void save();
  void restore();

  int32_t row_count() const { return matrix_.row_count(); }
  int32_t column_count() const { return matrix_.column_count(); }
  int64_t ticks() const { return work_ / kWorkPerTick; }
  int64_t pivots() const { return pivots_; }

 private:
  // How much must be computed again before the next pivot. Each includes those before it.
  enum class Staleness : uint8_t { None, Solution, Factors };
  struct Limits {
    int64_t first_tick;
    int64_t first_pivot;
    int64_t most_ticks;
    int64_t most_pivots;
  };
  // What is counted from the last change or result, across pauses.
  struct Attempt {
    int64_t pivots = 0;
    int32_t troubles = 0;
    int32_t degenerate_pivots = 0;
    int32_t perturbations = 0;
    int32_t clean_ups = 0;
    int32_t recalls = 0;
  };
  struct Pivot {
    int32_t position;
    int32_t entering;
    double element;
    bool leaves_at_upper;
  };
  struct Shortfall {
    double excess = 0;     // By how much the sum of rows is violated at best.
    double magnitude = 0;  // Of its terms.
  };
  struct Blocker {
    int32_t position;
    double element;
    double step;
  };

  int32_t slack_of(int32_t row) const { return first_slack_ + row; }
  int32_t variable_count() const { return first_slack_ + row_count(); }
  double value_of(int32_t variable) const {
    const Variable& known = state_.variables[variable];
    return known.position == kAbsent ? known.value : state_.basis[known.position].value;
  }

  // editing.cpp
  void insert_variables(int32_t before, int32_t count);
  void change_bounds(int32_t variable, double lower, double upper);
  void note_new_shape();
  void rescale();
  void rescale_costs();

  // simplex.cpp
  void prepare();
  void apply_changes();
  Status optimise(double cutoff);
  bool must_pause() const;
  bool is_hopeless() const;
  bool are_duals_exact() const { return !state_.is_shifted && state_.is_dual_feasible; }
  double usable_dual(int32_t row) const;
  double true_reduced_cost(int32_t column) const;
  double true_bound();

  // basis.cpp
  void rebuild();
  bool is_rebuild_due() const;
  void factorise();
  void repair_basis();
  void reset_basis();
  void renumber_basis();
  void compute_duals();
  void compute_values();
  void refine_values();
  bool has_drifted() const;
  double fresh_reduced_cost(int32_t variable) const;
  void set_priced(int32_t variable, bool is_priced);
  void place(int32_t variable);
  void place_all();
  bool recall_far_variables();
  void shift_cost(int32_t variable, double amount);
  void remove_shifts();

  // pivoting.cpp
  void load_column(int32_t variable, double multiple);
  void load_move(int32_t variable, double distance, double reduced_cost);
  void finish_moves();
  void move_basics(std::span<const Entry> column, double step);

  void compute_inverse_row(int32_t position);
  void compute_pivot_row();
  void compute_pivot_column(int32_t variable);
  bool is_trustworthy(double from_row, double from_column);
  void exchange(const Pivot& pivot);
  void update_duals(const Pivot& pivot);
  void update_weights(const Pivot& pivot);

  // pricing.cpp
  int32_t most_violated();
  int32_t best_suspect();
  void shorten_suspects(int64_t length);
  void suspect(int32_t position) {
    Basic& basic = state_.basis[position];
    const bool is_notable = basic.violation() * basic.violation() > state_.least_merit * basic.weight;
    if (!(basic.is_violated() & is_notable & !basic.is_listed)) return;
    basic.is_listed = true;
    state_.suspects.push_back(position);
  }

  // dual.cpp
  Status run_dual(double cutoff);

  bool has_passed(double cutoff, double& margin);
  std::optional<Status> pivot_out(int32_t position);
  void take_dual_step(const Pivot& pivot);
  Shortfall judge_inverse_row(double sign);
  void record_ray(double sign);
  void perturb();

  // primal.cpp
  Status run_primal();
  int32_t most_attractive();
  Blocker first_blocker(double direction, bool at_random);
  void pivot_in(const Pivot& pivot);

  Matrix matrix_;
  Scales scales_;
  std::vector<double> reach_;  // For each column, the greatest magnitude that its bounds have allowed.
  std::vector<double> units_;
  int64_t elements_when_scaled_ = 0;
  bool are_costs_new_ = false;
  // Unused variables, fixed at zero, lie between the columns and this, so that a new column renumbers
  // nothing.
  int32_t first_slack_ = 0;

  State state_;
  Factors factors_;
  std::vector<int32_t> changed_;
  Staleness staleness_ = Staleness::Factors;
  double bound_ = -kInfinity;
  double offset_ = 0;
  std::vector<Entry> ray_;
  std::vector<Entry> multipliers_;

  State saved_state_;
  Factors saved_factors_;
  double saved_bound_ = 0;
  bool has_saved_ = false;

  Markowitz elimination_;
  const Lookout* lookout_ = nullptr;
  RatioTest ratio_test_;
  Buffer<Entry> inverse_row_;   // By row.
  Buffer<Entry> pivot_row_;     // By variable.
  Buffer<Entry> whole_row_;     // By column.
  Buffer<Entry> pivot_column_;  // By position.
  Buffer<Entry> solution_;      // Of any other system.
  std::vector<double> merits_;
  std::vector<double> reference_weights_;
  bool has_moves_ = false;
  Random random_;

  Limits limits_{};
  Attempt attempt_;
  Work work_ = 0;
  Work rebuild_work_ = 0;
  int64_t pivots_ = 0;
};

}  // namespace tauten::lp
