#include "constraints/scheduling/successors.hpp"

#include <map>

namespace tauten {
namespace {

// With its least duration and demand at the root.
struct Predecessor {
  View start;
  Value duration;
  Value demand;
  Value lag;  // From its end to the successor.
};

class Successor final : public Propagator {
 public:
  Successor(Var later, std::vector<Predecessor> tasks, Value capacity, int32_t scope)
      : later_(later), tasks_(std::move(tasks)), capacity_(capacity) {
    family_ = Family::Energy;
    scope_ = scope;
  }

  void subscribe(Space& space) override {
    for (const Predecessor& task : tasks_) space.watch_min(task.start, id());
  }

  bool propagate(Space& space) override {
    std::ranges::sort(tasks_, {}, [&](const Predecessor& task) {
      return std::pair{-space.min(task.start), task.start.var};
    });
    space.ticks += 6 * std::ssize(tasks_);
    Wide energy = 0;
    Value lag = kLargest;
    std::pair<Wide, size_t> best{space.min({later_}), 0};
    for (size_t count = 1; const Predecessor& task : tasks_) {
      energy += Wide{task.duration} * task.demand;
      lag = std::min(lag, task.lag);
      const Wide bound = space.min(task.start) + ceil_div<Wide>(energy, capacity_) + lag;
      if (bound > best.first) best = {bound, count};
      ++count;
    }
    return best.second == 0 || space.set_wide_min({later_}, best.first, [&](Explanation& out) {
      for (const Predecessor& task : std::span(tasks_).first(best.second))
        out.add(at_least(task.start, space.min(tasks_[best.second - 1].start)));
    });
  }

 private:
  Var later_;
  std::vector<Predecessor> tasks_;
  Value capacity_;
};

}  // namespace

void add_successors(Space& space, std::span<const Resource> resources,
                    std::span<const Difference> differences) {
  constexpr Value kLargestFactor = Value{1} << 40;
  if (resources.empty()) return;
  std::multimap<Var, std::pair<Var, Value>> followers;
  for (const Difference& each : differences) {
    if (!space.is_true(each.condition)) continue;
    followers.insert({each.source, {each.target, each.gap}});
    followers.insert({flip(each.target), {flip(each.source), each.gap}});
  }
  for (const auto& [tasks, capacity, scope] : resources) {
    std::map<Var, std::vector<Predecessor>> found;
    for (const Task& task : tasks) {
      const Value duration = space.min(task.duration);
      const Value demand = space.min(task.demand);
      if (duration == 0 || demand == 0 || demand > kLargestFactor) continue;
      for (const View start : {task.start, -task.start + -duration}) {
        const auto [first, last] = followers.equal_range(start.var);
        for (auto each = first; each != last; ++each) {
          const auto [later, gap] = each->second;
          std::vector<Predecessor>& list = found[later];
          // Two differences may lead from one task to the same variable.
          if (gap - start.offset >= duration &&
              (list.empty() || positive(list.back().start.var) != positive(start.var)))
            list.push_back({start, duration, demand, gap - start.offset - duration});
        }
      }
    }
    for (auto& [later, list] : found) {
      // Tasks that fit side by side hold nothing up.
      Wide demands = 0;
      for (const Predecessor& task : list) demands += task.demand;
      if (list.size() > 1 && demands > space.max(capacity) && space.max(capacity) > 0)
        space.add<Successor>(Cost::Costly, later, std::move(list), space.max(capacity), scope);
    }
  }
}

}  // namespace tauten
