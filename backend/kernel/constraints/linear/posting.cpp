// Linear constraints in normal form, and the special cases that need less than a linear propagator: one term
// is a literal, two unit terms are a difference or an equality, and some sums of Booleans are clauses or
// at-most-ones.
#include "constraints/linear/posting.hpp"
#include "constraints/linear/equality.hpp"
#include "constraints/linear/linear.hpp"
#include "constraints/linear/reachable_sums.hpp"
#include "constraints/posters.hpp"
#include "constraints/tables/posting.hpp"

namespace tauten {
namespace {

// Matches `Relation` in `_model/kinds.py`.
enum class Comparison : uint8_t { AtMost, Equal, Differs };

// Over distinct open variables, with positive coefficients that share no factor.
struct Sum {
  std::vector<Term> terms;
  Wide bound = 0;
  bool bound_was_rounded = false;
  bool fits_64_bits = true;

  // sum >= bound + gap, as an upper bound on the negated sum.
  Sum reversed(int gap) const {
    Sum other = *this;
    for (Term& term : other.terms) term.var = flip(term.var);
    other.bound = -bound - gap;
    return other;
  }
};

Wide common_factor(Wide a, Wide b) {
  while (b != 0) a = std::exchange(b, a % b);
  return a;
}

Sum normalise(const Space& space, const std::vector<View>& views, std::span<const Value> coefficients,
              Value bound) {
  Sum sum;
  sum.bound = bound;
  Wide reach = magnitude(sum.bound);
  for (size_t i = 0; i < views.size(); ++i) {
    const View x = views[i];
    const Wide coefficient = coefficients[i];
    const Wide size =
        std::max(magnitude(space.min({x.var})), magnitude(space.max({x.var}))) + magnitude(x.offset);
    if (__builtin_add_overflow(reach, magnitude(coefficient) * size, &reach) || reach >= Wide{1} << 125) {
      throw LimitError(
          "a linear constraint's terms can add up to 2^125 or more; give its variables smaller domains");
    }
    sum.bound -= coefficient * (space.is_fixed(x) ? space.min(x) : x.offset);
    if (!space.is_fixed(x))
      sum.terms.push_back({is_negated(x.var) ? -coefficient : coefficient, positive(x.var)});
  }
  sum.fits_64_bits = reach < Builder::kModerate;
  std::ranges::sort(sum.terms, {}, &Term::var);
  size_t kept = 0;
  for (const Term& term : sum.terms) {
    if (kept > 0 && sum.terms[kept - 1].var == term.var) {
      sum.terms[kept - 1].coefficient += term.coefficient;
    } else {
      sum.terms[kept++] = term;
    }
  }
  sum.terms.resize(kept);
  std::erase_if(sum.terms, [](const Term& term) { return term.coefficient == 0; });
  Wide factor = 0;
  for (Term& term : sum.terms) {
    if (term.coefficient < 0) term = {-term.coefficient, flip(term.var)};
    if (factor != 1) factor = common_factor(term.coefficient, factor);
  }
  if (factor > 1) {
    for (Term& term : sum.terms) term.coefficient /= factor;
    sum.bound_was_rounded = sum.bound % factor != 0;
    sum.bound = floor_div(sum.bound, factor);
  }
  return sum;
}

std::pair<Wide, Wide> range_of(const Space& space, const Sum& sum) {
  Wide low = 0;
  Wide high = 0;
  for (const auto& [coefficient, var] : sum.terms) {
    low += coefficient * space.min({var});
    high += coefficient * space.max({var});
  }
  return {low, high};
}

bool is_unit_pair(const Sum& sum) {
  return sum.terms.size() == 2 && sum.fits_64_bits && sum.terms[0].coefficient == 1 &&
         sum.terms[1].coefficient == 1;
}

void post_implied_atom(Space& space, Lit condition, const Atom& atom) {
  if (space.is_true(condition)) {
    space.require(space.apply(atom, kByModel));
  } else if (space.is_open(condition)) {
    space.add_clause({flip(condition), space.literal(atom)});
  }
}

void post_at_most(Builder& builder, const Sum& sum, Lit condition) {
  Space& space = builder.space;
  const auto [low, high] = range_of(space, sum);
  if (space.refuted() || space.is_false(condition) || high <= sum.bound) return;
  const Wide excess = high - sum.bound;
  const auto is_enough_alone = [&](const Term& term) { return term.coefficient >= excess; };
  const auto is_literal = [&](const Term& term) {
    return term.coefficient == 1 && space.is_boolean(term.var) && space.is_open(term.var);
  };
  if (low > sum.bound) {
    space.add_clause({flip(condition)});
  } else if (sum.terms.size() == 1) {
    post_implied_atom(space, condition, at_most({sum.terms[0].var}, static_cast<Value>(sum.bound)));
  } else if (std::ranges::all_of(sum.terms, is_enough_alone) &&
             std::ranges::all_of(sum.terms, [&](const Term& term) { return space.size({term.var}) <= 2; })) {
    std::vector<Lit> clause{flip(condition)};
    for (const Term& term : sum.terms) {
      clause.push_back(flip(space.literal(at_least({term.var}, space.max({term.var})))));
    }
    space.add_clause(clause);
  } else if (space.is_true(condition) && sum.bound == low + 1 && std::ranges::all_of(sum.terms, is_literal)) {
    std::vector<Lit> literals;
    literals.reserve(sum.terms.size());
    for (const Term& term : sum.terms) literals.push_back(term.var);
    add_at_most_one(space, literals);
  } else if (is_unit_pair(sum)) {
    builder.differences.push_back({sum.terms[0].var, flip(sum.terms[1].var), static_cast<Value>(-sum.bound),
                                   condition, space.graph().latest()});
  } else {
    add_linear_at_most(space, sum.terms, sum.bound, condition, sum.fits_64_bits);
  }
}

void post_two_sided(Builder& builder, const Sum& sum, Lit if_equal, Lit if_different) {
  Space& space = builder.space;
  const View x{sum.terms[0].var};
  const View y{flip(sum.terms[1].var), static_cast<Value>(sum.bound)};
  if (space.size(x) == 2 && space.size(y) == 2 && space.min(x) == space.min(y) &&
      space.max(x) == space.max(y)) {
    const Lit a = space.literal(at_least(x, space.max(x)));
    const Lit b = space.literal(at_least(y, space.max(y)));
    for (const int sign : {0, 1}) {
      space.add_clause({flip(if_equal), a ^ sign, flip(b) ^ sign});
      space.add_clause({flip(if_different), a ^ sign, b ^ sign});
    }
  } else if (space.is_true(if_different) && space.is_false(if_equal)) {
    builder.disequalities.push_back({x, y, space.graph().latest()});
  } else {
    add_equality(space, x, y, if_equal, if_different);
  }
}

void post_comparison(Builder& builder, const Sum& sum, Lit if_equal, Lit if_different) {
  Space& space = builder.space;
  const auto [low, high] = range_of(space, sum);
  if (!sum.bound_was_rounded && !space.is_false(if_equal) && sum.terms.size() > 1) {
    Equation equation{{}, sum.bound, if_equal, {}};
    for (const auto& [coefficient, var] : sum.terms) equation.terms.emplace_back(var, coefficient);
    space.congruences().add(space, std::move(equation));
  }
  if (sum.bound_was_rounded || sum.bound < low || sum.bound > high) {
    space.add_clause({flip(if_equal)});
  } else if (sum.terms.empty()) {
    space.add_clause({flip(if_different)});
  } else if (sum.terms.size() == 1) {
    const Atom atom = equal({sum.terms[0].var}, static_cast<Value>(sum.bound));
    if (if_equal == flip(if_different)) {
      space.add_equivalence(if_equal, atom);
    } else {
      post_implied_atom(space, if_equal, atom);
      post_implied_atom(space, if_different, negation(atom));
    }
  } else if (is_unit_pair(sum)) {
    post_two_sided(builder, sum, if_equal, if_different);
  } else {
    post_at_most(builder, sum, if_equal);
    post_at_most(builder, sum.reversed(0), if_equal);
    if (!space.is_false(if_different)) add_linear_differs(space, sum.terms, sum.bound, if_different);
  }
}

// Lists the solutions of a short equation, by trying the values of all its terms but the widest.
void post_as_domain_consistent(Builder& builder, Sum sum) {
  Space& space = builder.space;
  if (space.refuted() || sum.terms.size() < 2 || is_unit_pair(sum)) return;
  std::ranges::stable_sort(sum.terms, {}, [&](const Term& term) { return space.size({term.var}); });
  const Wide most_rows = space.tuning.most_domain_rows;
  Wide combinations = 1;
  for (const Term& term : std::span(sum.terms).first(sum.terms.size() - 1))
    combinations = std::min(combinations * space.size({term.var}), most_rows + 1);
  if (combinations > most_rows) {
    add_reachable_sums(space, sum.terms, sum.bound, Family::Essential);
    return;
  }
  std::vector<Value> rows;
  std::vector<Value> row(sum.terms.size());
  const auto extend = [&](const auto& self, size_t k, Wide rest) -> bool {
    const auto [coefficient, var] = sum.terms[k];
    if (k + 1 < row.size()) {
      return space.all_members({var}, [&](Value value) {
        row[k] = value;
        return self(self, k + 1, rest - sum.terms[k].coefficient * value);
      });
    }
    row[k] = saturate(rest / coefficient);
    if (row[k] * coefficient == rest) rows.insert(rows.end(), row.begin(), row.end());
    return true;
  };
  extend(extend, 0, sum.bound);
  std::vector<View> views;
  views.reserve(row.size());
  for (const Term& term : sum.terms) views.push_back({term.var});
  post_rows(builder, views, rows, Family::Essential);
}

}  // namespace

void post_equation(Builder& builder, const std::vector<View>& views, const std::vector<Value>& coefficients,
                   Value total, std::optional<Family> by_reachable_sums) {
  const Sum sum = normalise(builder.space, views, coefficients, total);
  post_comparison(builder, sum, kTrue, kFalse);
  if (by_reachable_sums && sum.terms.size() > 2 && !builder.space.refuted())
    add_reachable_sums(builder.space, sum.terms, sum.bound, *by_reachable_sums);
}

void post_inequality(Builder& builder, const std::vector<View>& views, const std::vector<Value>& coefficients,
                     Value bound, Lit condition) {
  post_at_most(builder, normalise(builder.space, views, coefficients, bound), condition);
}

void post_linear(Builder& builder, const Row& row) {
  Space& space = builder.space;
  const Sum sum = normalise(space, row.views(0), row.integers(1), row.integer(2));
  const auto comparison = static_cast<Comparison>(row.integer(3));
  const Lit holds = builder.literal(row.view(4));
  const Lit fails = static_cast<Control>(row.integer(5)) == Control::Equivalent ? flip(holds) : kFalse;
  if (comparison == Comparison::Equal) {
    post_comparison(builder, sum, holds, fails);
    if (space.is_true(holds) && static_cast<Strength>(row.integer(6)) == Strength::Domain)
      post_as_domain_consistent(builder, sum);
  } else if (comparison == Comparison::Differs) {
    post_comparison(builder, sum, fails, holds);
  } else if (const auto [low, high] = range_of(space, sum);
             sum.terms.size() == 1 && fails == flip(holds) && low <= sum.bound && sum.bound < high) {
    space.add_equivalence(holds, at_most({sum.terms[0].var}, static_cast<Value>(sum.bound)));
  } else {
    post_at_most(builder, sum, holds);
    if (!space.is_false(fails)) post_at_most(builder, sum.reversed(1), fails);
  }
}

void post_combined_sum(Builder& builder, const Row& row) {
  Space& space = builder.space;
  const Sum sum = normalise(space, row.views(0), row.integers(1), row.integer(2));
  if (range_of(space, sum).second <= sum.bound) return;
  std::vector<Var> revised;
  for (const View view : row.views(4)) revised.push_back(positive(view.var));
  std::ranges::sort(revised);
  add_combined_sum(space, sum.terms, sum.bound, static_cast<int32_t>(row.integer(3)), revised);
}

}  // namespace tauten
