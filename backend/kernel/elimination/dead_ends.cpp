#include "elimination/dead_ends.hpp"

#include <ranges>

namespace tauten::elimination {

bool remove_dead_ends(Subproblem& problem, int variable, int best) {
  const std::span<const int> domain = problem.domain(variable);
  const int worst = std::ranges::max(
      domain, {}, [&](int value) { return value == best ? -1 : problem.unary(variable, value); });
  const Weight lead = problem.unary(variable, worst) - problem.unary(variable, best);
  // The most that the best value can cost in the functions, and the most that it can lose to the worst.
  Weight risk = 0;
  Weight loss = 0;
  for (const Function* function : problem.functions_on(variable)) {
    if (function->is_live == 0) continue;
    if (!function->is_binary()) return false;
    const int place = function->place_of(variable);
    const std::span<const int> others = problem.domain(function->scope[1 - place]);
    Weight own_risk = 0;
    Weight own_loss = 0;
    for (const int theirs : others) {
      const Weight cost = function->cost(place, best, theirs);
      const Weight rival = function->cost(place, worst, theirs);
      own_risk = std::max(own_risk, cost);
      if (rival < problem.slack()) own_loss = std::max(own_loss, cost - rival);
    }
    problem.ticks += std::ssize(others);
    risk = std::min(risk + own_risk, kForbidden);
    loss += own_loss;
    if (loss > lead) return false;
  }
  if (worst == best || loss > lead) return false;
  for (const int value : std::views::reverse(domain)) {
    const bool is_outdone = problem.unary(variable, value) - problem.unary(variable, best) >= risk;
    if (value == worst || (value != best && is_outdone)) problem.remove(variable, value);
  }
  return true;
}

}  // namespace tauten::elimination
