#include "constraints/scheduling/cumulative.hpp"

namespace tauten {
namespace {

// A task crosses a segment a duration at a time, each step with its own general reason, unless that would
// take more steps than this.
constexpr Value kMostSteps = 8;

class TimeTable final : public Propagator {
 public:
  TimeTable(std::vector<Task> tasks, View capacity)
      : tasks_(std::move(tasks)),
        capacity_(capacity),
        parts_(tasks_.size()),
        seen_(tasks_.size()),
        changes_(tasks_.size()) {
    // Explanations then name few, large tasks.
    std::ranges::stable_sort(tasks_, std::greater{}, [](const Task& task) { return task.demand.offset; });
  }

  void subscribe(Space& space) override { watch_resource(space, tasks_, capacity_, id(), &changes_); }

  bool propagate(Space& space) override {
    const bool is_fresh = most_capacity_ != space.max(capacity_) || changes_.is_stale(space.backtracks());
    most_capacity_ = space.max(capacity_);
    const std::span<const int32_t> changed = changes_.take(space.backtracks());
    const Segment grown = read_tasks(space, changed);
    if (peak_ > space.min(capacity_) && !raise_capacity(space)) return false;
    if (is_fresh) {
      open_.resize(tasks_.size());
      std::iota(open_.begin(), open_.end(), 0);
    } else if (!std::ranges::all_of(
                   changed, [&](int32_t i) { return is_touched(seen_[i], grown) || revise(space, i); })) {
      return false;
    }
    if (!is_fresh && grown.from > grown.to) return true;
    space.ticks += std::ssize(open_) / 2;
    bool consistent = true;
    std::erase_if(open_, [&](int32_t i) {
      if (!consistent || !(is_fresh || is_touched(seen_[i], grown))) return false;
      if (seen_[i].earliest == seen_[i].latest && space.is_fixed(tasks_[i].demand)) return true;
      consistent = revise(space, i);
      return false;
    });
    return consistent;
  }

  void explain(uint32_t payload, const Atom& needed, Explanation& out) override {
    const Value* stashed = out.store().stashed(payload);
    const Value inference = stashed[0];
    const Task* own = inference == kCapacity ? nullptr : &tasks_[stashed[1]];
    const Value first = stashed[2];
    const Value last = stashed[3];
    Wide missing = Wide{needed.value} + capacity_.offset;
    if (own != nullptr) {
      const Value duration = stashed[4];
      const Value demand =
          inference == kDemand ? own->demand.offset - needed.value + 1 : out.min(own->demand);
      missing = Wide{out.max(capacity_)} + 1 - demand;
      out.add_max(capacity_);
      out.add(at_least(own->duration, duration));
      if (inference != kDemand) out.add(at_least(own->demand, demand));
      if (inference != kEarlier) out.add(at_least(own->start, first + 1 - duration));
      if (inference != kLater) out.add(at_most(own->start, last));
    }
    for (const Task& task : tasks_) {
      if (missing <= 0) break;
      // Compulsory parts only grow, so one that misses the time now missed it then.
      const Store& now = out.store();
      if (&task == own || now.max(task.start) > first || now.min(task.start) + now.min(task.duration) <= last)
        continue;
      if (out.max(task.start) > first) continue;
      const Value duration = out.min(task.duration);
      if (out.min(task.start) + duration <= last || out.min(task.demand) == 0) continue;
      out.add(at_most(task.start, first));
      out.add(at_least(task.start, last + 1 - duration));
      out.add(at_least(task.duration, duration));
      out.add_min(task.demand);
      missing -= out.min(task.demand);
    }
  }

 private:
  enum Inference : uint8_t { kCapacity, kDemand, kLater, kEarlier };

  // Half open. A task's compulsory part has the same form.
  struct Segment {
    Value from = 0;
    Value to = 0;
    Wide height = 0;
  };

  // Other tasks fill the resource from `first` to `last`.
  Reason reason(Space& space, Inference inference, size_t task, Value first, Value last, Value duration = 0) {
    return because(space.stash({inference, static_cast<Value>(task), first, last, duration}));
  }

  struct Bounds {
    Value earliest = 0;
    Value latest = 0;
    Value duration = 0;
    Value demand = 0;
    bool operator==(const Bounds&) const = default;
  };

  // Whether the times reach the task at its earliest or at its latest.
  static bool is_touched(const Bounds& task, const Segment& times) {
    const auto meets = [&](Value start) { return start < times.to && times.from < start + task.duration; };
    return meets(task.earliest) || meets(task.latest);
  }

  bool raise_capacity(Space& space) {
    return std::ranges::all_of(profile_, [&](const Segment& segment) {
      if (segment.height <= space.min(capacity_)) return true;
      const Value middle = segment.from + (segment.to - segment.from - 1) / 2;
      const auto height = static_cast<Value>(std::min<Wide>(segment.height, Wide{space.max(capacity_)} + 1));
      return space.set_min(capacity_, height, reason(space, kCapacity, 0, middle, middle));
    });
  }

  bool revise(Space& space, size_t i) {
    const Task& task = tasks_[i];
    space.ticks += 6;
    if (space.min(task.duration) == 0 || peak_ + space.max(task.demand) <= space.max(capacity_)) return true;
    if (!space.is_fixed(task.demand) && !limit_demand(space, i)) return false;
    if (space.min(task.demand) == 0 || space.is_fixed(task.start)) return true;
    return push_later(space, i) && push_earlier(space, i);
  }

  // Returns the times within which the profile has grown since the last run on this branch.
  Segment read_tasks(Space& space, std::span<const int32_t> changed) {
    Segment grown{kLargest, -kLargest};
    space.ticks += std::ssize(changed);
    added_.clear();
    removed_.clear();
    for (const int32_t i : changed) {
      const Task& task = tasks_[i];
      const Bounds now{space.min(task.start), space.max(task.start), space.min(task.duration),
                       space.min(task.demand)};
      if (std::exchange(seen_[i], now) == now) continue;
      const Segment part{now.latest, now.earliest + now.duration, now.demand};
      list_steps(std::exchange(parts_[i], part), removed_);
      if (list_steps(part, added_)) grown = {std::min(grown.from, part.from), std::max(grown.to, part.to)};
    }
    if (!added_.empty() || !removed_.empty()) build_profile(space);
    return grown;
  }

  static bool list_steps(const Segment& part, std::vector<std::pair<Value, Value>>& steps) {
    if (part.from >= part.to || part.height == 0) return false;
    const auto demand = static_cast<Value>(part.height);
    steps.insert(steps.end(), {{part.from, demand}, {part.to, -demand}});
    return true;
  }

  // The steps stay sorted from run to run.
  void build_profile(Space& space) {
    space.ticks += std::ssize(steps_) + 6 * (std::ssize(added_) + std::ssize(removed_));
    std::ranges::sort(added_);
    std::ranges::sort(removed_);
    kept_.clear();
    std::ranges::set_difference(steps_, removed_, std::back_inserter(kept_));
    steps_.resize(kept_.size() + added_.size());
    std::ranges::merge(kept_, added_, steps_.begin());
    profile_.clear();
    Wide height = peak_ = 0;
    for (size_t i = 0; i + 1 < steps_.size(); ++i) {
      height += steps_[i].second;
      if (height <= 0 || steps_[i].first == steps_[i + 1].first) continue;
      profile_.push_back({steps_[i].first, steps_[i + 1].first, height});
      peak_ = std::max(peak_, height);
    }
  }

  Wide others_height(const Segment& segment, size_t task) const {
    const Segment& own = parts_[task];
    return segment.height - (own.from <= segment.from && segment.to <= own.to ? own.height : 0);
  }
  auto first_ending_after(Value time) const {
    return std::ranges::upper_bound(profile_, time, {}, &Segment::to);
  }

  bool limit_demand(Space& space, size_t i) {
    const Segment& own = parts_[i];
    const Value duration = space.min(tasks_[i].duration);
    const auto limit = [&](Wide height, Value time) {
      const Wide room = std::max<Wide>(space.max(capacity_) - height, -1);
      return room >= space.max(tasks_[i].demand) ||
             space.set_max(tasks_[i].demand, static_cast<Value>(room),
                           reason(space, kDemand, i, time, time, duration));
    };
    for (auto segment = first_ending_after(own.from);
         segment != profile_.end() && segment->from < own.to && own.from < own.to; ++segment) {
      ++space.ticks;
      if (!limit(others_height(*segment, i), std::max(own.from, segment->from))) return false;
    }
    return true;
  }

  bool push_later(Space& space, size_t i) {
    const View start = tasks_[i].start;
    const Value duration = space.min(tasks_[i].duration);
    const Wide room = Wide{space.max(capacity_)} - space.min(tasks_[i].demand);
    for (auto segment = first_ending_after(space.min(start));
         segment != profile_.end() && segment->from < space.min(start) + duration; ++segment) {
      ++space.ticks;
      while (others_height(*segment, i) > room && space.min(start) < segment->to) {
        const Value first = std::min(segment->to, space.min(start) + duration) - 1;
        const Value last = (segment->to - first) / duration > kMostSteps ? segment->to - 1 : first;
        if (!space.set_min(start, last + 1, reason(space, kLater, i, first, last, duration))) return false;
      }
    }
    return true;
  }

  bool push_earlier(Space& space, size_t i) {
    const View start = tasks_[i].start;
    const Value duration = space.min(tasks_[i].duration);
    const Wide room = Wide{space.max(capacity_)} - space.min(tasks_[i].demand);
    auto segment = std::make_reverse_iterator(
        std::ranges::lower_bound(profile_, space.max(start) + duration, {}, &Segment::from));
    for (; segment != profile_.rend() && segment->to > space.max(start); ++segment) {
      ++space.ticks;
      while (others_height(*segment, i) > room && space.max(start) + duration > segment->from) {
        const Value last = std::max(segment->from, space.max(start));
        const Value first = (last - segment->from) / duration > kMostSteps ? segment->from : last;
        if (!space.set_max(start, first - duration, reason(space, kEarlier, i, first, last, duration)))
          return false;
      }
    }
    return true;
  }

  std::vector<Task> tasks_;
  View capacity_;
  std::vector<Segment> parts_;
  std::vector<Bounds> seen_;
  Changes changes_;
  std::vector<int32_t>
      open_;                 // Tasks leave it once they are seen to be settled, until the search backtracks.
  Value most_capacity_ = 0;  // At the last run.
  Wide peak_ = 0;
  std::vector<std::pair<Value, Value>> steps_;
  std::vector<std::pair<Value, Value>> added_;
  std::vector<std::pair<Value, Value>> removed_;
  std::vector<std::pair<Value, Value>> kept_;
  std::vector<Segment> profile_;
};

}  // namespace

void add_time_table(Space& space, std::vector<Task> tasks, View capacity) {
  space.add<TimeTable>(Cost::Global, std::move(tasks), capacity);
}

}  // namespace tauten
