#include "schedules/serial.hpp"

#include <optional>
#include <tuple>

namespace tauten::schedules {

Serial::Serial(const Instance& instance, Effort& effort)
    : instance_(instance), effort_(effort), urgencies_(instance.nodes.size()), purse_(instance) {
  for (const Resource& resource : instance.resources) resources_.emplace_back(instance, resource);
  for (int32_t node = instance.node_count(); node-- > 0;) {
    for (const Arc& arc : instance.out_of[node]) {
      if (!arc.is_back) urgencies_[node] = std::max(urgencies_[node], urgencies_[arc.head]);
    }
    urgencies_[node] += static_cast<double>(instance.nodes[node].weight);
  }
}

void Serial::build(std::span<const int32_t> list, Plan& plan, std::vector<Liberty> liberties, double thrift) {
  for (Occupancy& resource : resources_) resource.clear();
  purse_.open(plan.options);
  effort_.ticks += std::ssize(resources_) + std::ssize(instance_.arcs) + std::ssize(instance_.expenses);
  walk_.run(instance_, list, [&](int32_t node) {
    effort_.lookout.at(effort_.ticks);
    Value time = fit(node, plan);
    if (const int32_t choice = instance_.choice_at[node]; choice != 0 && !liberties.empty()) {
      const Liberty liberty = std::exchange(liberties[choice], kKept);
      if (liberty == kOpen || (liberty == kOpenIfLate && lateness(node, time, plan) > 0)) {
        choose(node, plan, thrift);
        time = fit(node, plan);
      }
    }
    plan.times[node] = time;
    for (const Use* use : taken_) resources_[use->resource].place(*use, time + use->offset, effort_.ticks);
  });
}

Value Serial::fit(int32_t node, const Plan& plan) {
  taken_.clear();
  for (const Use& use : instance_.uses_at[node]) {
    if (instance_.is_taken(use.option, plan.options)) taken_.push_back(&use);
  }
  effort_.ticks += 4 + std::ssize(instance_.uses_at[node]) / 2;
  if (node == 0) return 0;
  Value time = plan.times[node];
  for (const Arc& arc : instance_.into[node]) {
    if (walk_.is_done(arc.tail))
      time = std::max(time, plan.times[arc.tail] + instance_.lag(arc, plan.options));
  }
  // Round the uses and then the closures, until all of them in a row accept the time.
  const std::span<const Closure> closures = instance_.closures_at[node];
  const size_t tests = taken_.size() + (closures.empty() ? 0 : 1);
  for (size_t next = 0, accepted = 0, passed = 0; accepted < tests; next = next + 1 == tests ? 0 : next + 1) {
    const Value before = time;
    if (next < taken_.size()) {
      const Use& use = *taken_[next];
      time = resources_[use.resource].fit(use, time + use.offset, effort_.ticks) - use.offset;
    } else {
      for (; passed < closures.size() && closures[passed].first <= time; ++passed, ++effort_.ticks) {
        if (instance_.is_taken(closures[passed].option, plan.options))
          time = std::max(time, closures[passed].last + 1);
      }
    }
    accepted = time == before ? accepted + 1 : 1;
  }
  return time;
}

Value Serial::lateness(int32_t node, Value time, const Plan& plan) const {
  Value latest = instance_.nodes[node].latest;
  for (const Arc& arc : instance_.out_of[node]) {
    if (walk_.is_done(arc.head))
      latest = std::min(latest, plan.times[arc.head] - instance_.lag(arc, plan.options));
  }
  return std::max<Value>(time - latest, 0);
}

// Within the budgets, then on time, then cheapest, where finishing later has a price too.
void Serial::choose(int32_t node, Plan& plan, double thrift) {
  const int32_t choice = instance_.choice_at[node];
  const int32_t former = plan.options[choice];
  std::optional<std::tuple<Value, Value, double, double, int32_t>> best;
  for (int32_t option = instance_.first_option[choice]; option < instance_.first_option[choice + 1];
       ++option) {
    plan.options[choice] = option;
    const Value time = fit(node, plan);
    Value length = 0;
    for (const Use* use : taken_) length = std::max(length, use->offset + use->duration);
    for (const Arc& arc : instance_.out_of[node]) {
      if (!arc.is_back) length = std::max(length, instance_.lag(arc, plan.options));
    }
    const double finish = static_cast<double>(time) + (1 + thrift) * static_cast<double>(length);
    const double cost = static_cast<double>(instance_.options[option].cost) + urgencies_[node] * finish;
    const std::tuple merit{purse_.excess_of_trade(former, option), lateness(node, time, plan), cost, finish,
                           option};
    best = std::min(best.value_or(merit), merit);
  }
  plan.options[choice] = best ? std::get<4>(*best) : former;
  purse_.trade(former, plan.options[choice]);
}

}  // namespace tauten::schedules
