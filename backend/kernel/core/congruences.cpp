#include "core/congruences.hpp"

#include "core/space.hpp"

namespace tauten {
namespace {

constexpr size_t kMostEquations = 32;
constexpr size_t kMostTerms = 24;
// Two numbers within this can be multiplied, and a few such products added up.
constexpr Wide kLargestEntry = Wide{1} << 60;

Wide residue(Wide value, Wide modulus) { return value - floor_div(value, modulus) * modulus; }

// Returns the greatest common divisor, and sets `factor` so that a * factor is that, modulo b.
Wide extended_gcd(Wide a, Wide b, Wide& factor) {
  factor = 1;
  for (Wide next = 0; b != 0; a = std::exchange(b, a % b))
    factor = std::exchange(next, factor - a / b * next);
  factor = a < 0 ? -factor : factor;
  return magnitude(a);
}

// The sum of the entries times the unknowns equals the last entry, modulo `modulus` unless that is zero.
struct Combination {
  std::vector<Wide> entries;
  Word equations;
  Wide modulus = 0;
};

// One look at some equations. The unknowns are the free variables, a quotient for each equation, and then
// the other variables.
class System {
 public:
  template <class IsFree>
  System(Space& space, std::span<const Equation* const> equations, const IsFree& is_free)
      : space_(space), equations_(equations) {
    std::vector<Var> free;
    for (const Equation* equation : equations) {
      for (const auto& [var, coefficient] : equation->terms) {
        std::vector<Var>& kind = is_free(var) ? free : bound_;
        if (std::ranges::count(kind, var) == 0) kind.push_back(var);
      }
    }
    free_count_ = free.size() + equations.size();
    for (size_t i = 0; i < equations.size(); ++i) {
      Combination& row = rows_.emplace_back(
          Combination{std::vector<Wide>(free_count_ + bound_.size() + 1), bit_of(static_cast<int64_t>(i))});
      for (const auto& [var, coefficient] : equations[i]->terms) {
        row.entries[is_free(var) ? std::ranges::find(free, var) - free.begin()
                                 : free_count_ + (std::ranges::find(bound_, var) - bound_.begin())] +=
            coefficient;
      }
      row.entries[free.size() + i] = space.min(equations[i]->modulus);
      row.entries.back() = equations[i]->total;
    }
    space.ticks += std::ssize(rows_) * std::ssize(rows_) * static_cast<int64_t>(free_count_ + bound_.size());
    eliminate();
  }

  // Returns false on failure.
  bool check(Var target, Var& culprit) {
    for (const Combination& row : rows_) {
      if (!check(row, target, culprit)) return false;
    }
    if (period_ == 1) return true;
    for (const View x : {View{target}, -View{target}}) {
      const Value low = space_.min(x);
      const Wide next = low + residue((is_negated(x.var) ? -phase_ : phase_) - low, period_);
      const auto why = [&](Explanation& out) {
        for (const Combination* row : target_rows_) explain(*row, target, out);
        out.add(at_least(x, low));
      };
      if (!space_.set_wide_min(x, next, why)) return false;
    }
    return true;
  }

 private:
  bool are_modest(size_t first) const {
    return std::ranges::all_of(std::span(rows_).subspan(first), [](const Combination& row) {
      return std::ranges::all_of(row.entries, [](Wide entry) { return magnitude(entry) <= kLargestEntry; });
    });
  }

  // Each row is brought down to one free unknown, by Euclid's algorithm on the columns. That unknown's
  // coefficient is the row's modulus, and it is substituted in the later rows.
  void eliminate() {
    for (size_t i = 0; i < rows_.size(); ++i) {
      std::vector<Wide>& own = rows_[i].entries;
      bool is_exact = are_modest(i);
      for (size_t k = 1; k < free_count_; ++k) {
        while (own[k] != 0 && is_exact) {
          const Wide quotient = own[0] / own[k];
          for (Combination& row : std::span(rows_).subspan(i)) {
            row.entries[0] = std::exchange(row.entries[k], row.entries[0] - quotient * row.entries[k]);
            is_exact &= magnitude(row.entries[k]) <= kLargestEntry;
          }
        }
      }
      if (!is_exact) {
        rows_.resize(i);
        return;
      }
      rows_[i].modulus = magnitude(own[0]);
      for (Combination& row : std::span(rows_).subspan(i + 1)) {
        const Wide factor = row.entries[0];
        if (factor == 0 || own[0] == 0) continue;
        for (size_t k = 0; k < own.size(); ++k) row.entries[k] = row.entries[k] * own[0] - own[k] * factor;
        row.equations |= rows_[i].equations;
      }
    }
  }

  Wide coefficient_of(const Combination& row, size_t place) const {
    const Wide entry = row.entries[free_count_ + place];
    return row.modulus == 0 ? entry : residue(entry + row.modulus / 2, row.modulus) - row.modulus / 2;
  }

  void explain(const Combination& row, Var skipped, Explanation& out) const {
    for (const int32_t i : BitsOf(row.equations)) {
      out.add_true(equations_[i]->condition);
      out.add_bounds(equations_[i]->modulus);
    }
    for (size_t place = 0; place < bound_.size(); ++place) {
      if (coefficient_of(row, place) != 0 && bound_[place] != skipped) out.add_bounds({bound_[place]});
    }
  }

  bool check(const Combination& row, Var target, Var& culprit) {
    // What is left for the open variables, above their least contributions, and how far they can reach.
    Wide rest = row.entries.back();
    Wide reach = 0;
    Wide step = row.modulus;
    Wide unused = 0;
    std::vector<size_t> open;
    for (size_t place = 0; place < bound_.size(); ++place) {
      const View x{bound_[place]};
      const Wide coefficient = coefficient_of(row, place);
      if (magnitude(rest) > Wide{1} << 124 || reach > Wide{1} << 124) return true;
      rest -= coefficient * (coefficient > 0 ? space_.min(x) : space_.max(x));
      reach += magnitude(coefficient) * (Wide{space_.max(x)} - space_.min(x));
      if (coefficient == 0 || space_.is_fixed(x)) continue;
      step = extended_gcd(step, coefficient, unused);
      open.push_back(place);
    }
    if (row.modulus != 0) rest = residue(rest, row.modulus);
    if (rest < 0 || rest > reach || (step != 0 && rest % step != 0)) {
      return space_.fail([&](Explanation& out) { explain(row, kNone, out); });
    }
    for (const size_t place : open) {
      if (bound_[place] != target && row.modulus > 1) culprit = bound_[place];
    }
    if (open.size() != 1 || bound_[open[0]] != target || row.modulus < 2) return true;
    const Wide coefficient = coefficient_of(row, open[0]);
    return narrow_phase(row, coefficient,
                        rest + coefficient * (coefficient > 0 ? space_.min({target}) : space_.max({target})),
                        target);
  }

  // The Chinese remainder theorem: adds coefficient * target = total, modulo the row's modulus.
  bool narrow_phase(const Combination& row, Wide coefficient, Wide total, Var target) {
    Wide inverse = 0;
    const Wide divisor = extended_gcd(residue(coefficient * period_, row.modulus), row.modulus, inverse);
    const Wide wanted = residue(total - coefficient * phase_, row.modulus);
    const Wide cycle = row.modulus / divisor;
    if (period_ * cycle > kLargestEntry) return true;
    target_rows_.push_back(&row);
    if (wanted % divisor != 0) {
      return space_.fail([&](Explanation& out) {
        for (const Combination* each : target_rows_) explain(*each, target, out);
      });
    }
    phase_ += period_ * residue(wanted / divisor * inverse, cycle);
    period_ *= cycle;
    return true;
  }

  Space& space_;
  std::span<const Equation* const> equations_;
  std::vector<Var> bound_;
  size_t free_count_ = 0;
  std::vector<Combination> rows_;
  // The target is `phase_` modulo `period_`, by these rows.
  Wide phase_ = 0;
  Wide period_ = 1;
  std::vector<const Combination*> target_rows_;
};

bool is_wide_at_root(const Space& space, Var var) {
  return Wide{space.root_max({var})} - space.root_min({var}) >= space.tuning.creeping_width;
}

}  // namespace

void Congruences::add(const Space& space, Equation equation) {
  const auto wide = std::ranges::count_if(
      equation.terms, [&](const auto& term) { return is_wide_at_root(space, term.first); });
  if (wide < (equation.modulus == View{} ? 2 : 1) || equation.terms.size() > kMostTerms) return;
  for (auto& [var, coefficient] : equation.terms) {
    if (is_negated(var)) coefficient = -coefficient;
    var = positive(var);
  }
  equations_.push_back(std::move(equation));
}

// Those that hold now, outwards from the variable, through the wide ones.
std::vector<const Equation*> Congruences::gather(const Space& space, Var creeping) {
  for (; indexed_ < equations_.size(); ++indexed_) {
    for (const auto& [var, coefficient] : equations_[indexed_].terms) equations_on_[var].push_back(indexed_);
  }
  std::vector<const Equation*> found;
  std::vector<Var> reached{creeping};
  for (size_t next = 0; next < reached.size(); ++next) {
    for (const size_t number : equations_on_[reached[next]]) {
      const Equation& equation = equations_[number];
      if (found.size() == kMostEquations) return found;
      if (!space.is_true(equation.condition) || !space.is_fixed(equation.modulus) ||
          std::ranges::count(found, &equation) > 0)
        continue;
      found.push_back(&equation);
      for (const auto& [var, coefficient] : equation.terms) {
        if (is_wide_at_root(space, var) && std::ranges::count(reached, var) == 0) reached.push_back(var);
      }
    }
  }
  return found;
}

bool Congruences::examine(Space& space, Var creeping, Var& culprit) {
  const std::vector<const Equation*> equations = gather(space, creeping);
  if (equations.empty()) return true;
  // A failure that holds whatever the search has done to the wide variables teaches most.
  const auto was_wide = [&](Var var) { return is_wide_at_root(space, var); };
  const auto is_wide = [&](Var var) {
    return var != creeping && Wide{space.max({var})} - space.min({var}) >= space.tuning.creeping_width;
  };
  return System(space, equations, was_wide).check(creeping, culprit) &&
         System(space, equations, is_wide).check(creeping, culprit);
}

}  // namespace tauten
