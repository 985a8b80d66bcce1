#include "constraints/scheduling/energy.hpp"

namespace tauten {
namespace {

constexpr Value kLargestAmount = Value{1} << 26;

class EnergyWindows final : public Propagator {
 public:
  EnergyWindows(std::vector<Task> tasks, View capacity) : tasks_(std::move(tasks)), capacity_(capacity) {
    family_ = Family::Energy;
  }

  void subscribe(Space& space) override { watch_resource(space, tasks_, capacity_, id()); }

  bool propagate(Space& space) override { return sweep(space, false) && sweep(space, true); }

 private:
  // A task at its least duration and demand. In the mirror, time runs backwards.
  struct Block {
    const Task* task;
    View start;
    Value earliest, latest, duration, demand;
    Value compulsory_before_earliest = 0;

    Value compulsory_before(Value time) const {
      return std::max<Value>(0, std::min(time, earliest + duration) - latest);
    }
    Value least_overlap(Value from, Value to) const {
      return std::max<Value>(0, std::min({to - from, duration, earliest + duration - from, to - latest}));
    }
  };

  Value compulsory_energy_before(Value time) const {
    Value energy = 0;
    for (const Block& block : blocks_) energy += block.demand * block.compulsory_before(time);
    return energy;
  }

  bool sweep(Space& space, bool is_mirrored) {
    blocks_.clear();
    ends_.clear();
    for (const Task& task : tasks_) {
      const Value duration = space.min(task.duration);
      const View start = is_mirrored ? -task.start + -duration : task.start;
      if (duration == 0 || space.min(task.demand) == 0) continue;
      blocks_.push_back({&task, start, space.min(start), space.max(start), duration, space.min(task.demand)});
      if (!space.is_fixed(start)) ends_.push_back(space.max(start) + duration);
    }
    std::ranges::stable_sort(blocks_, std::greater{}, &Block::earliest);
    std::ranges::sort(ends_);
    ends_.erase(std::unique(ends_.begin(), ends_.end()), ends_.end());
    for (Block& block : blocks_) {
      if (block.earliest < block.latest)
        block.compulsory_before_earliest = compulsory_energy_before(block.earliest);
    }
    space.ticks += std::ssize(blocks_) * (8 + std::ssize(ends_));
    return std::ranges::all_of(ends_, [&](Value to) { return check_windows_to(space, to); });
  }

  bool check_windows_to(Space& space, Value to) {
    Value energy = compulsory_energy_before(to);
    const Block* hungriest = nullptr;
    Value most_wanted = 0;
    for (const Block& block : blocks_) {
      const Value from = block.earliest;
      if (from >= to || from == block.latest) continue;
      const Value overlap = block.least_overlap(from, to);
      energy += block.demand * (overlap - block.compulsory_before(to));
      const Value wanted = block.demand * (std::min(to - from, block.duration) - overlap);
      if (wanted > most_wanted) std::tie(hungriest, most_wanted) = std::pair{&block, wanted};
      const Value room = space.max(capacity_) * (to - from) - energy + block.compulsory_before_earliest;
      if (room < 0) return space.fail([&](Explanation& out) { explain_overload(from, to, nullptr, 0, out); });
      if (most_wanted <= room) continue;
      const Value allowed = hungriest->least_overlap(from, to) + room / hungriest->demand;
      if (!space.set_min(hungriest->start, to - allowed, [&](Explanation& out) {
            explain_overload(from, to, hungriest, allowed + 1, out);
          })) {
        return false;
      }
    }
    return true;
  }

  // Why the window would overflow if `pushed` spent `pushed_overlap` in it.
  void explain_overload(Value from, Value to, const Block* pushed, Value pushed_overlap,
                        Explanation& out) const {
    const auto overlap_of = [&](const Block& block) {
      return &block == pushed ? pushed_overlap : block.least_overlap(from, to);
    };
    Value spare = -out.max(capacity_) * (to - from) - 1;
    for (const Block& block : blocks_) spare += block.demand * overlap_of(block);
    out.add_max(capacity_);
    out.store().ticks += 8 * std::ssize(blocks_);
    for (const Block& block : blocks_) {
      Value overlap = overlap_of(block);
      if (&block != pushed) {
        const Value waived = std::min(overlap, spare / block.demand);
        spare -= waived * block.demand;
        overlap -= waived;
        if (overlap == 0) continue;
        out.add(at_most(block.start, to - overlap));
      }
      out.add(at_least(block.start, from + overlap - block.duration));
      out.add(at_least(block.task->duration, block.duration));
      out.add(at_least(block.task->demand, block.demand));
    }
  }

  std::vector<Task> tasks_;
  View capacity_;
  std::vector<Block> blocks_;  // The latest `earliest` first.
  std::vector<Value> ends_;
};

}  // namespace

void add_energy_windows(Space& space, const std::vector<Task>& tasks, View capacity) {
  const auto is_small = [&](View x) {
    return space.min(x) > -kLargestAmount && space.max(x) < kLargestAmount;
  };
  const auto fits = [&](const Task& task) {
    return is_small(task.start) && is_small(task.duration) && is_small(task.demand);
  };
  if (tasks.size() > 2 && std::ssize(tasks) <= space.tuning.most_filtered_tasks && is_small(capacity) &&
      std::ranges::all_of(tasks, fits))
    space.add<EnergyWindows>(Cost::Strong, tasks, capacity);
}

}  // namespace tauten
