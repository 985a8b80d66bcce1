#include "continuous/substitution.hpp"

#include <queue>

namespace tauten::real {
namespace {

// It lasts until the next call with these residuals.
const Residual* equation_of(const Constraint& constraint, const Point& point,
                            std::vector<Residual>& residuals) {
  residuals.clear();
  constraint.linearise(point, residuals);
  const auto found = std::ranges::find_if(residuals, &Residual::is_equation);
  return found == residuals.end() ? nullptr : &*found;
}

}  // namespace

Substitution::Substitution(const Reals& reals, const Point& point, std::optional<View> objective) {
  std::vector<std::vector<int32_t>> members(reals.constraints.size());
  std::vector<int32_t> results(members.size(), kNone);  // A linear equation may define any member.
  std::vector<int32_t> uses(reals.width);
  std::vector<size_t> owners(reals.width);  // The sum of the places of its equations.
  std::vector<Residual> residuals;
  for (size_t place = 0; place < members.size(); ++place) {
    const Residual* equation = equation_of(*reals.constraints[place], point, residuals);
    if (equation == nullptr) continue;
    reals.space.ticks += 30 + 5 * std::ssize(equation->slopes);
    if (!reals.constraints[place]->arguments().empty())
      results[place] = index_of(equation->slopes.front().operand.view.var);
    for (const Term& term : equation->slopes) {
      if (!term.operand.is_real_variable()) continue;
      const int32_t i = members[place].emplace_back(index_of(term.operand.view.var));
      ++uses[i];
      owners[i] += place;
    }
  }
  // A compiler declares the objective early, and any other result after its arguments.
  std::priority_queue<std::pair<bool, int32_t>> waiting;
  const auto note = [&](int32_t i) {
    if (uses[i] == 1) waiting.emplace(objective && index_of(objective->var) == i, i);
  };
  for (const Reals::Variable& variable : reals.variables) note(index_of(variable.var));
  while (!waiting.empty()) {
    const int32_t i = waiting.top().second;
    waiting.pop();
    if (uses[i] != 1) continue;
    const size_t place = owners[i];
    if (results[place] != kNone && results[place] != i) continue;
    order_.emplace_back(reals.constraints[place], i);
    for (const int32_t member : members[place]) {
      --uses[member];
      owners[member] -= place;
      note(member);
    }
  }
  std::ranges::reverse(order_);
}

void Substitution::mend(const Reals& reals, const Region& region, Iterate& iterate) const {
  if (order_.empty()) return;
  Iterate trial = iterate.moved_to(iterate.point);
  trial.ignores_strict_rows = iterate.ignores_strict_rows;
  std::vector<Residual> residuals;
  for (const auto& [constraint, i] : order_) {
    // From zero, the result keeps all its digits.
    double& value = trial.point.values[i];
    const double before = std::exchange(value, 0);
    const Residual* equation = equation_of(*constraint, trial.point, residuals);
    if (equation == nullptr) return;
    reals.space.ticks += 15 + 2 * std::ssize(equation->slopes);
    double slope = 0;
    for (const auto& [operand, coefficient] : equation->slopes) {
      if (index_of(operand.view.var) == i) slope += is_negated(operand.view.var) ? -coefficient : coefficient;
    }
    const double wanted = -equation->value / slope;
    value = std::isfinite(wanted) ? region.box[i].clamp(wanted + 0.0) : before;
  }
  trial.evaluate(reals);
  if (trial.total < iterate.total && (trial.is_solution() || !iterate.is_solution()))
    iterate = std::move(trial);
}

}  // namespace tauten::real
