#include "schedules/instance.hpp"

namespace tauten::schedules {

Tables Tables::mirrored() const {
  Tables mirror = *this;
  for (Node& node : mirror.nodes) node = {-node.latest, -node.earliest, 0};
  for (Arc& arc : mirror.arcs) {
    std::swap(arc.tail, arc.head);
    arc.is_back = arc.tail != 0 && (arc.is_back || arc.head == 0);
  }
  for (Use& use : mirror.uses) use.offset = -use.offset - use.duration;
  for (Closure& each : mirror.closures) each = {each.node, each.option, -each.last, -each.first};
  for (const auto [capacity, start, size] : resources) {
    for (int64_t i = 0; i < size * size; ++i)
      mirror.setups[start + i] = setups[start + i % size * size + i / size];
  }
  return mirror;
}

Instance::Instance(Tables tables) : Tables(std::move(tables)), choice_at(nodes.size()) {
  for (int32_t option = 0; option < std::ssize(options); ++option) {
    if (options[option].choice == std::ssize(first_option)) first_option.push_back(option);
  }
  first_option.push_back(static_cast<int32_t>(options.size()));
  for (const Arc& arc : arcs) {
    if (arc.choice != 0) choice_at[arc.tail == 0 ? arc.head : arc.tail] = arc.choice;
  }
  for (Use& use : uses) {
    if (use.option != 0) choice_at[use.node] = options[use.option].choice;
    if (use.demand <= resources[use.resource].capacity) continue;
    // It would never fit, so the option gets a budget that it overdraws.
    use.demand = resources[use.resource].capacity;
    expenses.push_back({static_cast<int32_t>(budgets.size()), use.option, 1});
    budgets.push_back(0);
  }
  choice_at[0] = 0;
  std::ranges::stable_sort(closures, {}, &Closure::first);
  into = {arcs, nodes.size(), &Arc::head};
  out_of = {arcs, nodes.size(), &Arc::tail};
  uses_at = {uses, nodes.size(), &Use::node};
  closures_at = {closures, nodes.size(), &Closure::node};
  expenses_of = {expenses, options.size(), &Expense::option};
}

Score Instance::score(const Plan& plan) const {
  Purse purse(*this);
  purse.open(plan.options);
  Score score{purse.excess()};
  for (size_t i = 0; i < nodes.size(); ++i) {
    score.violation += static_cast<double>(std::max<Value>(plan.times[i] - nodes[i].latest, 0));
    score.cost += static_cast<double>(nodes[i].weight) * static_cast<double>(plan.times[i]);
  }
  for (const Arc& arc : arcs) {
    const Value excess = plan.times[arc.tail] + lag(arc, plan.options) - plan.times[arc.head];
    score.violation += static_cast<double>(std::max<Value>(excess, 0));
  }
  for (const int32_t option : plan.options) score.cost += static_cast<double>(options[option].cost);
  return score;
}

}  // namespace tauten::schedules
