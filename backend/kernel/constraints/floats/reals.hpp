// The model's real variables, and what every constraint on them can do: narrow intervals, give the relaxation
// rows, and give Newton's method its residuals.
#pragma once

#include <optional>

#include "constraints/floats/interval.hpp"
#include "constraints/floats/leeway.hpp"
#include "core/explanation.hpp"
#include "core/space.hpp"

namespace tauten::real {

// A real or an integer, either of which may be a constant.
struct Operand {
  View view;
  bool is_real = false;

  Operand operator-() const { return {-view, is_real}; }
  bool is_real_variable() const { return is_real && positive(view.var) != kZero; }
};

// An integer bound this large stands for none.
constexpr Value kEndlessInteger = Value{1} << 62;

// Domains are split at even keys. The other part starts one key later, and reading it as the even one leaves
// no reals out between the two.
inline double least_of(Value bound, const Operand& x) {
  if (x.is_real) return number_of(positive(x.view.var) == kZero ? bound : bound & ~Value{1});
  return bound <= -kEndlessInteger ? -kEndless : static_cast<double>(bound);
}
// From the space, or from an explanation's view of the past.
template <class Source>
Interval bounds_of(const Source& source, const Operand& x) {
  return {least_of(source.min(x.view), x), -least_of(source.min(-x.view), x)};
}
inline Interval root_bounds_of(const Space& space, const Operand& x) {
  return {least_of(space.root_min(x.view), x), -least_of(space.root_min(-x.view), x)};
}

// A value for each variable that the real constraints mention, by its index.
struct Point {
  std::vector<double> values;

  double operator[](const Operand& x) const {
    const double own = values[index_of(x.view.var)];
    return (is_negated(x.view.var) ? -own : own) +
           (x.is_real ? number_of(x.view.offset) : static_cast<double>(x.view.offset));
  }
};

struct Term {
  Operand operand;
  double coefficient;
};

// The sum lies within the sides while the premises hold.
struct Row {
  std::vector<Term> terms;
  Interval sides;
  std::vector<Atom> premises = {};
  bool is_envelope = false;  // One of endlessly many.
  Leeway leeway = {};
  bool is_tangent = false;  // An envelope on a convex side, where enough of them leave no gap.
};

// The value, plus the slopes times a step, should be zero, or at most zero.
struct Residual {
  std::vector<Term> slopes;  // A function's result comes first.
  double value;
  double scale;  // What rounding is relative to.
  bool is_equation;
  // How far off it may be: to count as exact; without a search for something better; and if nothing else
  // helps. A function leaves them at zero, for the usual.
  double exact = 0;
  double excusable = 0;
  double allowed = 0;
  bool is_strict = false;
  double price = 1;  // Of being off.
};

class Reals;

class Constraint : public Propagator {
 public:
  explicit Constraint(Reals& reals) : reals_(reals) {}

  // At the root: the rows that the relaxation starts with.
  virtual void state(std::vector<Row>& /*rows*/) {}
  // Adds rows that the point violates.
  virtual void separate(const Point& point, std::vector<Row>& rows) const = 0;
  // After `state`: whether `separate` could ever add one.
  virtual bool has_more_rows() const { return true; }
  // For heuristics: the linear rows that it has not stated, as far as the root's bounds allow.
  virtual void add_unstated(std::vector<Row>& /*rows*/) const {}
  // With the integers fixed.
  virtual void linearise(const Point& point, std::vector<Residual>& residuals) const = 0;
  // Those in which it is not linear once the integers are fixed.
  virtual std::vector<Operand> arguments() const { return {}; }
  // Whether it is linear on either side of zero.
  virtual bool is_kinked() const { return false; }

 protected:
  using Operands = std::initializer_list<Operand>;

  // Each of these rests on the bounds of the causes. Narrowing returns false on failure, and an offer
  // whether the point violates the row.
  bool narrow(const Operand& x, const Interval& wanted, Operands causes) const;
  bool offer(const Point& point, std::vector<Term> terms, const Interval& sides, Operands causes,
             std::vector<Row>& rows) const;
  Interval bounds(const Operand& x) const;

  Reals& reals_;
};

// By more than the simplex would overlook.
bool is_violated(std::span<const Term> terms, const Interval& sides, const Point& point);

class Reals {
 public:
  struct Variable {
    Var var;
    Interval declared;
  };

  explicit Reals(Space& space) : space(space) {}

  void declare(Var var);
  // For a bound that the model states as a row.
  void declare_at_most(const Operand& x, double bound);
  template <class Kind, class... Arguments>
  void add(Cost cost, Arguments&&... arguments) {
    constraints.push_back(&space.add<Kind>(cost, *this, std::forward<Arguments>(arguments)...));
    is_linear &= constraints.back()->arguments().empty();
  }
  // What its declared lower bound may be off by.
  double doubt_of_least(const Operand& x) const {
    return x.is_real_variable() ? doubts_[x.view.var].second : 0;
  }
  bool is_least_declared(const Operand& x) const { return space.min(x.view) == doubts_[x.view.var].first; }
  // Propagates the rows without their leeway, at a node where a strict row is in conflict with them. Returns
  // false on failure.
  bool propagate_exactly();
  // Propagates the rows that were left to the relaxation. Returns false on failure.
  bool propagate_fully();
  bool is_used() const { return !variables.empty() || !constraints.empty(); }
  // Every value is zero.
  Point origin() const { return {std::vector<double>(width)}; }

  // Returns false on failure. A small step is taken only if it is exact, or one of the first at this node.
  template <class Why>
  bool raise(const Operand& x, double least, const Why& why, bool is_exact = false) {
    if (!x.is_real) {
      constexpr double kBeyond = 0x1p64;
      return !(least > -kBeyond) || (std::abs(least) < 0x1p53 && least <= least_of(space.min(x.view), x)) ||
             space.set_wide_min(x.view, static_cast<Wide>(std::ceil(std::min(least, kBeyond))), why);
    }
    const std::optional<Value> key = worthwhile_bound(x.view, least, is_exact);
    return !key || space.set_min(x.view, *key, why);
  }

  Space& space;
  std::vector<Variable> variables;
  std::vector<Var> integers;  // Those that the constraints mention, perhaps more than once.
  std::vector<Constraint*> constraints;
  double tolerance = 0;
  bool has_strict_rows = false;
  bool is_exacting = false;
  bool is_linear = true;    // Once the integers are fixed.
  bool is_relaxed = false;  // It is linear, and the relaxation is solved at every node.
  int32_t width = 0;        // The model's variables have indices below this.

 private:
  struct Steps {
    std::pair<int64_t, int32_t> node;
    int64_t count = 0;
  };

  std::optional<Value> worthwhile_bound(View x, double least, bool is_exact);

  std::vector<Steps> steps_;                      // By Var.
  std::vector<std::pair<Value, double>> doubts_;  // By Var, with the declared key.
};

}  // namespace tauten::real
