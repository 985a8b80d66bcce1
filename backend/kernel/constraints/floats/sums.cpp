// Linear rows over reals and integers, by bounds. Linear in the row. Explanations are lazy.
//
// A strict row must hold by a margin: the tolerance times its largest term. That is convex, so the relaxation
// gets a row for whichever term is largest at its solution. A conditional row enters the relaxation by a big
// M if that is moderate, and otherwise only while its condition holds.
#include "constraints/posters.hpp"

namespace tauten::real {
namespace {

struct SumForm {
  std::vector<Term> terms;    // With positive coefficients, and one for each variable.
  std::vector<Term> written;  // As the model has them, which the tolerance is relative to.
  double bound;
  View gate;  // The row binds if this is 1.
  bool is_strict = false;
  // Its negation is strict, so a sum that is known to pass the bound by less than the margin counts as within
  // it.
  bool is_lenient = false;
  // An equation is two of these, of which the first speaks for both where it can.
  int half = 0;

  SumForm reversed() const {
    SumForm other = *this;
    for (Term& term : other.terms) term.operand = -term.operand;
    other.bound = -bound;
    return other;
  }
};

std::vector<Term> merged(std::vector<Term> terms) {
  std::ranges::stable_sort(terms, {}, [](const Term& term) { return index_of(term.operand.view.var); });
  std::vector<Term> kept;
  for (const Term& term : terms) {
    const View x = term.operand.view;
    if (kept.empty() || positive(x.var) == kZero ||
        (x != kept.back().operand.view && -x != kept.back().operand.view)) {
      kept.push_back(term);
      continue;
    }
    Term& last = kept.back();
    const double sum = last.coefficient + (x == last.operand.view ? term.coefficient : -term.coefficient);
    last = {sum < 0 ? -last.operand : last.operand, std::abs(sum)};
    if (last.coefficient <= kNoise * term.coefficient) kept.pop_back();
  }
  return kept;
}

class RealSum final : public Constraint, private SumForm {
 public:
  RealSum(Reals& reals, SumForm form)
      : Constraint(reals), SumForm(std::move(form)), least_from_(terms.size() + 1) {}

  void subscribe(Engine& engine) override {
    engine.watch_min(gate, id());
    for (const Term& term : terms) {
      engine.watch_min(term.operand.view, id());
    }
    for (size_t i = 0; is_strict && i < written.size(); ++i)
      engine.watch_bounds(written[i].operand.view, id());
  }

  bool propagate(Engine& engine) override {
    if (engine.max(gate) == 0) {
      engine.retire(id());
      return true;
    }
    const size_t count = terms.size();
    engine.ticks += 6 + 5 * std::ssize(terms);
    for (size_t i = count; i-- > 0;) least_from_[i] = added_down(least_from_[i + 1], least_term(i));
    const double margin = is_strict || is_lenient ? margin_of(largest_term(engine).first) : 0;
    const double limit = above(bound) - (is_strict ? below(margin) : 0);
    const double excess = least_from_[0] - limit;
    if (excess > (is_lenient ? margin : 0)) return engine.set_max(gate, 0, because(count));
    if (engine.min(gate) == 0 || excess > 0) return true;
    // A plain bound is kept as it was written.
    if (count == 1 && terms[0].coefficient == 1 && terms[0].operand.is_real && !is_strict)
      return reals_.raise(-terms[0].operand, -bound, because(0), true);
    double before = 0;
    for (size_t i = 0; i < count; ++i) {
      const double room = -added_down(added_down(before, least_from_[i + 1]), -limit);
      before = added_down(before, least_term(i));
      if (!reals_.raise(-terms[i].operand, below(-room / terms[i].coefficient), because(i), count == 1))
        return false;
    }
    return true;
  }

  void explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) override {
    if (payload < terms.size()) out.add(at_least(gate, 1));
    for (size_t i = 0; i < terms.size(); ++i) {
      if (i != payload) out.add_min(terms[i].operand.view);
    }
    if (const Term* largest = is_strict ? largest_term(out).second : nullptr)
      out.add_bounds(largest->operand.view);
  }

  void state(std::vector<Row>& rows) override {
    is_stated_ = reals_.engine.min(gate) == 1 && !is_excused();
    if (!is_stated_ || half == 2 || terms.size() < 2) return;
    rows.push_back({terms, {half == 1 ? bound : -kEndless, bound - (is_strict ? margin_of(bound) : 0)}});
  }

  void separate(const Point& point, std::vector<Row>& rows) const override {
    const Engine& engine = reals_.engine;
    if (engine.max(gate) == 0 || (is_stated_ && !is_strict)) return;
    engine.ticks += 4 + 2 * std::ssize(terms);
    const auto [sum, largest] = evaluate(point);
    if (sum + (is_strict ? margin_of(largest) : 0) <= bound || is_excused()) return;
    Row row{terms, {-kEndless, bound}};
    if (is_strict) add_margin(point, largest, row);
    if (engine.root_min(gate) == 0) {
      const double big = std::max(above(greatest_at_root(row.terms)) - row.sides.high, 0.0) * (1 + kNoise);
      // One no larger than the margin would only make the gate fractional.
      if (big > 2 * margin_of(largest) && big <= engine.tuning.largest_big_m * scale_of(largest)) {
        row.terms.push_back({{gate}, big});
        row.sides.high += big;
      } else if (engine.min(gate) == 1) {
        row.premises.push_back(at_least(gate, 1));
      } else {
        return;
      }
    }
    if (is_violated(row.terms, row.sides, point)) rows.push_back(std::move(row));
  }

  void linearise(const Point& point, std::vector<Residual>& residuals) const override {
    if (reals_.engine.min(gate) == 0 || half == 2) return;
    const auto [sum, largest] = evaluate(point);
    Row row{terms, {-kEndless, bound}};
    if (is_strict) add_margin(point, largest, row);
    const double margin = is_strict ? margin_of(largest) + kStrictReserve * scale_of(largest) : 0;
    residuals.push_back({std::move(row.terms), sum - bound + margin - excused_excess(), scale_of(largest),
                         half == 1, is_strict});
  }

 private:
  static double added_down(double a, double b) {
    const double sum = a + b;
    return std::isinf(sum) ? below(sum) : sum - std::abs(sum) * 0x1p-52;
  }
  double least_term(size_t i) const {
    const auto& [operand, coefficient] = terms[i];
    return below(coefficient * least_of(reals_.engine.min(operand.view), operand));
  }
  double margin_of(double largest) const { return reals_.tolerance * scale_of(largest); }
  double greatest_at_root(std::span<const Term> given) const {
    double least = 0;
    for (const auto& [operand, coefficient] : given)
      least = added_down(least, below(-coefficient * root_bounds_of(reals_.engine, operand).high));
    return -least;
  }

  // A size that some term, or the bound, is sure to reach, and that term.
  template <class Source>
  std::pair<double, const Term*> largest_term(const Source& source) const {
    std::pair<double, const Term*> largest{std::abs(bound), nullptr};
    for (const Term& term : written) {
      const double size = below(term.coefficient * bounds_of(source, term.operand).least_size());
      if (size > largest.first) largest = {size, &term};
    }
    return largest;
  }

  // Whether the bounds leave it only values that pass as within it, and not the bound itself.
  bool is_excused() const { return excused_excess() > 0; }
  // The most that they then pass it by. Polishing may leave these bounds, and must not pass it by more.
  double excused_excess() const {
    if (!is_lenient) return 0;
    Interval sum{0, 0};
    for (const auto& [operand, coefficient] : terms) {
      sum.low += coefficient * bounds(operand).low;
      sum.high += coefficient * bounds(operand).high;
    }
    const double margin = below(margin_of(largest_term(reals_.engine).first));
    return sum.low > bound && sum.high < bound + margin ? sum.high - bound : 0;
  }

  // The sum, and the size of the largest term or the bound.
  std::pair<double, double> evaluate(const Point& point) const {
    double sum = 0;
    double largest = std::abs(bound);
    for (const auto& [operand, coefficient] : terms) sum += coefficient * point[operand];
    for (const auto& [operand, coefficient] : written)
      largest = std::max(largest, std::abs(coefficient * point[operand]));
    return {sum, largest};
  }

  void add_margin(const Point& point, double largest, Row& row) const {
    const auto term = std::ranges::find(
        written, largest, [&](const Term& each) { return std::abs(each.coefficient * point[each.operand]); });
    if (largest <= 1 || term == written.end()) {
      row.sides.high -= margin_of(bound);
    } else {
      row.terms.push_back(
          {point[term->operand] < 0 ? -term->operand : term->operand, term->coefficient * reals_.tolerance});
    }
  }

  std::vector<double> least_from_;  // Of the terms from each on. Taking one out of a total would lose digits.
  bool is_stated_ = false;
};

}  // namespace
}  // namespace tauten::real

namespace tauten {

void post_real_linear(Builder& builder, const Row& row) {
  // Matches `RealRelation` in `_model/kinds.py`.
  enum Comparison : uint8_t { kAtMost, kEqual, kLess };
  real::SumForm form{{}, {}, real::number_of(row.integer(2)), builder.operand(row.integer(4)).view};
  for (size_t i = 0; i < row.integers(0).size(); ++i) {
    const real::Operand x = builder.operand(row.integers(0)[i]);
    const double coefficient = real::number_of(row.integers(1)[i]);
    if (coefficient != 0) form.written.push_back({coefficient > 0 ? x : -x, std::abs(coefficient)});
  }
  form.terms = real::merged(form.written);
  const bool is_reified = static_cast<Control>(row.integer(5)) == Control::Equivalent;
  form.is_strict = row.integer(3) == kLess;
  form.is_lenient = is_reified && !form.is_strict;
  real::SumForm other = form.reversed();
  if (row.integer(3) == kEqual) {
    form.half = 1;
    other.half = 2;
  } else {
    other.gate = -form.gate + 1;
    std::swap(other.is_strict, other.is_lenient);
  }
  builder.reals.add<real::RealSum>(Cost::Linear, form);
  if (is_reified || other.half == 2) builder.reals.add<real::RealSum>(Cost::Linear, other);
}

}  // namespace tauten
