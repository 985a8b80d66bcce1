// Linear rows over reals and integers, by bounds. Linear in the row. Explanations are lazy.
//
// A strict row must hold by its allowance. A conditional row enters the relaxation by a big M if that is
// moderate, and otherwise only while its condition holds.
#include "constraints/posters.hpp"

namespace tauten::real {
namespace {

using Kind = Leeway::Kind;

struct SumForm {
  std::vector<Term> terms;  // With positive coefficients.
  double bound;
  View gate;  // The row binds if this is 1.
  Leeway leeway;
  // An equation is two of these, of which the first speaks for both where it can.
  int half = 0;
  bool is_implied = false;  // It only bounds, so no solution need heed it.

  SumForm reversed() const {
    SumForm other = *this;
    for (Term& term : other.terms) term.operand = -term.operand;
    other.bound = -bound;
    return other;
  }
};

class RealSum final : public Constraint, private SumForm {
 public:
  RealSum(Reals& reals, SumForm form)
      : Constraint(reals), SumForm(std::move(form)), least_from_(terms.size() + 1) {
    reals.has_strict_rows |= is_strict();
    // Beside such a term, the simplex cannot see the last digits of the reals.
    constexpr double kSwamping = 1e6;
    has_big_m_ = std::ranges::any_of(terms, [&](const Term& term) {
      return !term.operand.is_real &&
             term.coefficient * bounds(term.operand).greatest_size() > kSwamping * leeway.unit;
    });
  }

  void subscribe(Space& space) override {
    space.watch_min(gate, id());
    for (const Term& term : terms) {
      is_strict() ? space.watch_bounds(term.operand.view, id()) : space.watch_min(term.operand.view, id());
    }
  }

  bool propagate(Space& space) override {
    if (space.max(gate) == 0) {
      if (!reals_.is_exacting) space.retire(id());
      return true;
    }
    if (is_left_to_relaxation_ && reals_.is_relaxed && space.level() > 0) return true;
    const size_t count = terms.size();
    space.ticks += 6 + 5 * std::ssize(terms);
    for (size_t i = count; i-- > 0;) least_from_[i] = added_down(least_from_[i + 1], least_term(i));
    const Leeway own = own_leeway();
    const double largest =
        own.kind == Kind::Data && own.doubt + own.doubtful_share == 0 ? 0 : largest_term(space).first;
    const double limit = -rounded_down(-bound) + (is_strict() ? -own.allowance(largest) : own.at(largest));
    if (least_from_[0] > limit) return space.set_max(gate, 0, because(count));
    if (space.min(gate) == 0) return true;
    if (is_plain_bound())
      return reals_.raise(-terms[0].operand, -std::max(bound, bounds(terms[0].operand).low), because(0),
                          true);
    const double limit_of_reals = own.kind == Kind::Data ? limit : limit - own.edge(largest);
    const double slack = (std::min(limit, limit_of_reals) - least_from_[0]) * (1 - 1e-9);
    double before = 0;
    for (size_t i = 0; i < count; ++i) {
      const auto& [operand, coefficient] = terms[i];
      const double others = added_down(before, least_from_[i + 1]);
      before = added_down(before, least_term(i));
      const Interval range = bounds(operand);
      if (others == -kEndless || (coefficient * range.width() < slack && slack < kEndless)) continue;
      const double room = -added_down(others, -(operand.is_real ? limit_of_reals : limit));
      // Only the test of the whole row may fail.
      const double most = std::max(-rounded_down(-room / coefficient), range.low);
      if (!reals_.raise(-operand, -most, because(i), count == 1)) return false;
    }
    return true;
  }

  void explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) override {
    if (payload < terms.size()) out.add(at_least(gate, 1));
    for (size_t i = reals_.space.audit().is_planted(Fault::ShortRealReasons) ? 1 : 0; i < terms.size(); ++i) {
      if (i != payload) out.add_min(terms[i].operand.view);
    }
    if (const Term* largest = is_strict() ? largest_term(out).second : nullptr)
      out.add_bounds(largest->operand.view);
  }

  void state(std::vector<Row>& rows) override {
    is_stated_ = reals_.space.min(gate) == 1 && !is_plain_bound();
    is_left_to_relaxation_ = !has_more_rows() && terms.size() > 3 &&
                             std::ranges::any_of(terms, &Operand::is_real_variable, &Term::operand);
    if (is_plain_bound() && reals_.space.min(gate) == 1 && reals_.is_linear)
      reals_.declare_at_most(terms[0].operand, bound);
    if (!is_stated_ || half == 2) return;
    const double side = bound - margin_for(largest_term(reals_.space).first);
    rows.push_back({terms, {half == 1 ? bound : -kEndless, side}, {}, false, relaxed_leeway()});
  }

  bool has_more_rows() const override {
    return reals_.space.root_min(gate) == 0 || has_big_m_ || is_strict();
  }

  void add_unstated(std::vector<Row>& rows) const override {
    if (is_stated_ || reals_.space.root_max(gate) == 0) return;
    Row row{terms, {-kEndless, bound - margin_for(largest_at_root())}};
    const double big = greatest_at_root() - row.sides.high;
    if (reals_.space.root_min(gate) == 0) {
      row.terms.push_back({{gate}, big});
      row.sides.high += big;
    }
    if (big > 0 && std::isfinite(row.sides.high)) rows.push_back(std::move(row));
  }

  void separate(const Point& point, std::vector<Row>& rows) const override {
    const Space& space = reals_.space;
    if (has_big_m_ && space.min(gate) == 1) separate_on_reals(point, rows);
    if (space.max(gate) == 0 || (is_stated_ && !is_strict())) return;
    space.ticks += 4 + 2 * std::ssize(terms);
    const auto [excess, largest, total_size] = evaluate(point);
    if (excess <= -margin_for(largest)) return;
    Row row{terms, {-kEndless, bound - margin_for(largest_at_root())}, {}, false, relaxed_leeway()};
    // Its margin may be too fine for the simplex, which must still have the row.
    const bool is_wanted =
        is_strict() && !is_stated_ && space.min(gate) == 1 && excess > -leeway.tolerance / 2;
    if (is_strict() && !is_wanted && !is_violated(row.terms, row.sides, point)) {
      const auto [size, term] = largest_term(space);
      if (term == nullptr) return;
      row.sides.high = bound - margin_for(size);
      const View x = bounds(term->operand).low > 0 ? term->operand.view : -term->operand.view;
      row.premises.push_back(at_least(x, space.min(x)));
    }
    if (space.root_min(gate) == 0) {
      const double big = std::max(above(greatest_at_root()) - row.sides.high, 0.0) * (1 + kNoise);
      // One no larger than the margin would only make the gate fractional.
      if (big > 2 * leeway.allowance(largest) &&
          big <= space.tuning.largest_big_m * std::max(leeway.unit, largest)) {
        row.terms.push_back({{gate}, big});
        row.sides.high = sum_above(row.sides.high, big);
      } else if (space.min(gate) == 1) {
        row.premises.push_back(at_least(gate, 1));
      } else {
        return;
      }
    }
    if (is_wanted || is_violated(row.terms, row.sides, point)) rows.push_back(std::move(row));
  }

  void linearise(const Point& point, std::vector<Residual>& residuals) const override {
    if (reals_.space.min(gate) == 0 || half == 2 || is_implied) return;
    const auto [excess, largest, size] = evaluate(point);
    const Leeway own = relaxed_leeway();
    Residual residual{terms, excess + margin_for(largest), std::max(own.unit, std::min(largest, size) / 2),
                      half == 1};
    if (is_strict()) {
      residual.exact = residual.allowed = own.edge(largest) / 2;
      residual.scale = residual.allowed / kRoundingAllowance;
      residual.price = 1e3;
      residual.is_strict = true;
    } else {
      // The values are doubles, so each term may be off by half of its last bit.
      residual.exact = kRoundingAllowance * std::min(residual.scale, 1e3 * own.unit) + 0x1p-52 * size;
      residual.excusable = own.at(largest) + kLastBits * largest;
      residual.allowed = std::min(own.allowance(largest) - own.edge(largest) / 16,
                                  0.75 * own.tolerance + residual.exact + 4 * residual.excusable);
      residual.price = own.kind == Kind::Lenient ? 1e-2 : 1;
    }
    residuals.push_back(std::move(residual));
  }

 private:
  static double added_down(double a, double b) {
    const double sum = a + b;
    return std::isinf(sum) ? below(sum) : sum - std::abs(sum) * 0x1p-52;
  }
  // Past the reading of a decimal, and one product or quotient.
  static double rounded_down(double number) {
    return std::isinf(number) ? below(number) : number - std::abs(number) * 0x1p-51;
  }
  static double sum_above(double a, double b) {
    const double sum = a + b;
    return sum - a == b && sum - b == a ? sum : std::nextafter(sum, kEndless);
  }

  bool is_strict() const { return leeway.kind == Kind::Strict; }
  // The row with its integers at their bounds.
  void separate_on_reals(const Point& point, std::vector<Row>& rows) const {
    const Space& space = reals_.space;
    space.ticks += 4 + 2 * std::ssize(terms);
    Row row{terms,
            {-kEndless, bound - margin_for(largest_at_root())},
            {at_least(gate, 1)},
            false,
            relaxed_leeway()};
    for (Term& term : row.terms) {
      if (term.operand.is_real) continue;
      if (!space.is_fixed(term.operand.view)) return;
      row.premises.push_back(at_least(term.operand.view, space.min(term.operand.view)));
      term.operand.view = constant(space.min(term.operand.view));
    }
    std::erase_if(row.premises, [&](const Atom& atom) { return space.root_min({atom.var}) >= atom.value; });
    if (is_violated(row.terms, row.sides, point)) rows.push_back(std::move(row));
  }
  // A condition may have been written to cover what a strict row leaves.
  Leeway own_leeway() const {
    Leeway own = leeway;
    if (own.kind == Kind::Data && reals_.has_strict_rows && positive(gate.var) != kZero)
      own.kind = Kind::Lenient;
    if (reals_.is_exacting && own.kind != Kind::Strict) own = {Kind::Data, own.tolerance, own.unit};
    return own;
  }
  // The relaxation takes the declared bounds as they are.
  Leeway relaxed_leeway() const {
    Leeway own = own_leeway();
    for (const auto& [operand, coefficient] : terms)
      own.doubt += coefficient * std::max(reals_.doubt_of_least(operand), reals_.doubt_of_least(-operand));
    return own;
  }
  // Such a bound is kept as it was written.
  bool is_plain_bound() const {
    return terms.size() == 1 && terms[0].coefficient == 1 && terms[0].operand.is_real &&
           own_leeway().kind == Kind::Data && leeway.doubt == 0;
  }
  double margin_for(double largest) const {
    return is_strict() ? leeway.allowance(largest) + leeway.edge(largest) : 0;
  }
  double least_term(size_t i) const {
    const auto& [operand, coefficient] = terms[i];
    const double least = rounded_down(coefficient * least_of(reals_.space.min(operand.view), operand));
    const double doubt = is_strict() || reals_.is_exacting ? 0 : reals_.doubt_of_least(operand);
    return doubt > 0 && reals_.is_least_declared(operand)
               ? least - std::min(coefficient * doubt, leeway.most_doubt(std::abs(least)))
               : least;
  }
  double greatest_at_root() const {
    double least = 0;
    for (const auto& [operand, coefficient] : terms)
      least = added_down(least, below(-coefficient * root_bounds_of(reals_.space, operand).high));
    return -least;
  }
  double largest_at_root() const {
    double largest = std::abs(bound);
    for (const auto& [operand, coefficient] : terms)
      largest = std::max(largest, coefficient * root_bounds_of(reals_.space, operand).least_size());
    return largest;
  }

  // A size that some term, or the bound, is sure to reach, and that term.
  template <class Source>
  std::pair<double, const Term*> largest_term(const Source& source) const {
    std::pair<double, const Term*> largest{std::abs(bound), nullptr};
    for (const Term& term : terms) {
      const double size = below(term.coefficient * bounds_of(source, term.operand).least_size());
      if (size > largest.first) largest = {size, &term};
    }
    return largest;
  }

  // The sum less the bound; the size of the largest term or the bound; and that of the reals' terms.
  std::array<double, 3> evaluate(const Point& point) const {
    // Kept apart, so that a big M cancels before the reals are added.
    long double of_integers = -bound;
    long double of_reals = 0;
    double size = 0;
    double largest = std::abs(bound);
    for (const auto& [operand, coefficient] : terms) {
      (operand.is_real ? of_reals : of_integers) += static_cast<long double>(coefficient) * point[operand];
      largest = std::max(largest, std::abs(coefficient * point[operand]));
      size += operand.is_real ? std::abs(coefficient * point[operand]) : 0;
    }
    return {static_cast<double>(of_integers + of_reals), largest, size};
  }

  std::vector<double> least_from_;  // Of the terms from each on. Taking one out of a total would lose digits.
  bool is_stated_ = false;
  bool has_big_m_ = false;
  bool is_left_to_relaxation_ = false;  // It is long, and the simplex infers all that it would.
};

}  // namespace
}  // namespace tauten::real

namespace tauten {

void post_real_linear(Builder& builder, const Row& row) {
  // Matches `RealRelation` in `_model/kinds.py`. Presolve has split each equation that may be false.
  enum Comparison : uint8_t { kAtMost, kEqual, kLess };
  // Matches `Precision` there.
  enum Precision : uint8_t { kUsual, kWhole, kRounding, kImplied };
  using Kind = real::Leeway::Kind;
  const double bound = real::number_of(row.integer(2));
  const double unit = real::number_of(row.integer(6));
  const bool is_reified = static_cast<Control>(row.integer(5)) == Control::Equivalent;
  const bool is_lenient = is_reified || row.integer(7) == kWhole || row.integer(7) == kRounding;
  const Kind kind = row.integer(3) == kLess ? Kind::Strict : is_lenient ? Kind::Lenient : Kind::Data;
  real::SumForm form{{},
                     bound,
                     builder.operand(row.integer(4)).view,
                     {kind, builder.reals.tolerance * unit, unit, real::doubt_of(bound)}};
  for (size_t i = 0; i < row.integers(0).size(); ++i) {
    const real::Operand x = builder.operand(row.integers(0)[i]);
    const double coefficient = real::number_of(row.integers(1)[i]);
    if (coefficient == 0) continue;
    form.terms.push_back({coefficient > 0 ? x : -x, std::abs(coefficient)});
    if (real::looks_computed(coefficient)) form.leeway.doubtful_share = real::kDoubtfulShare;
    if (x.is_real && !x.is_real_variable())
      form.leeway.doubt += std::abs(coefficient) * real::doubt_of(real::number_of(x.view.offset));
  }
  form.leeway.is_rounding = row.integer(7) == kRounding;
  form.is_implied = row.integer(7) == kImplied;
  real::SumForm other = form.reversed();
  if (row.integer(3) == kEqual) {
    form.half = 1;
    other.half = 2;
  } else {
    other.gate = -form.gate + 1;
    other.leeway.kind = kind == Kind::Strict ? Kind::Lenient : Kind::Strict;
  }
  builder.reals.add<real::RealSum>(Cost::Linear, form);
  if (is_reified || other.half == 2) builder.reals.add<real::RealSum>(Cost::Linear, other);
}

}  // namespace tauten
