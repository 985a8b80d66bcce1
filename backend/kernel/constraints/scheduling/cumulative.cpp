#include "constraints/scheduling/cumulative.hpp"

namespace tauten {
namespace {

// A task crosses a segment a duration at a time, each step with its own general reason, unless that would
// take more steps than this.
constexpr Value kMostSteps = 8;

class TimeTable final : public Propagator {
 public:
  TimeTable(std::vector<Task> tasks, View capacity)
      : tasks_(std::move(tasks)), capacity_(capacity), parts_(tasks_.size()) {
    // Explanations then name few, large tasks.
    std::ranges::stable_sort(tasks_, std::greater{}, [](const Task& task) { return task.demand.offset; });
  }

  void subscribe(Engine& engine) override { watch_resource(engine, tasks_, capacity_, id()); }

  bool propagate(Engine& engine) override {
    build_profile(engine);
    Wide peak = 0;
    for (const Segment& segment : profile_) {
      peak = std::max(peak, segment.height);
      if (segment.height <= engine.min(capacity_)) continue;
      const Value middle = segment.from + (segment.to - segment.from - 1) / 2;
      const Value height =
          static_cast<Value>(std::min<Wide>(segment.height, Wide{engine.max(capacity_)} + 1));
      if (!engine.set_min(capacity_, height, reason(engine, kCapacity, 0, middle, middle))) return false;
    }
    for (size_t i = 0; i < tasks_.size(); ++i) {
      const Task& task = tasks_[i];
      if (engine.min(task.duration) == 0 || peak + engine.max(task.demand) <= engine.max(capacity_)) continue;
      if (!engine.is_fixed(task.demand) && !limit_demand(engine, i)) return false;
      if (engine.min(task.demand) == 0 || engine.is_fixed(task.start)) continue;
      if (!push_later(engine, i) || !push_earlier(engine, i)) return false;
    }
    return true;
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
      if (&task == own || out.max(task.start) > first) continue;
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
  Reason reason(Engine& engine, Inference inference, size_t task, Value first, Value last,
                Value duration = 0) {
    return because(engine.stash({inference, static_cast<Value>(task), first, last, duration}));
  }

  void build_profile(Engine& engine) {
    steps_.clear();
    for (size_t i = 0; i < tasks_.size(); ++i) {
      const Task& task = tasks_[i];
      const Value demand = engine.min(task.demand);
      parts_[i] = {engine.max(task.start), engine.min(task.start) + engine.min(task.duration), demand};
      if (parts_[i].from >= parts_[i].to || demand == 0) continue;
      steps_.emplace_back(parts_[i].from, demand);
      steps_.emplace_back(parts_[i].to, -demand);
    }
    std::ranges::sort(steps_, {}, &std::pair<Value, Value>::first);
    engine.ticks += 4 * std::ssize(tasks_) + 6 * std::ssize(steps_);
    profile_.clear();
    Wide height = 0;
    for (size_t i = 0; i + 1 < steps_.size(); ++i) {
      height += steps_[i].second;
      if (height > 0 && steps_[i].first < steps_[i + 1].first)
        profile_.push_back({steps_[i].first, steps_[i + 1].first, height});
    }
  }

  Wide others_height(const Segment& segment, size_t task) const {
    const Segment& own = parts_[task];
    return segment.height - (own.from <= segment.from && segment.to <= own.to ? own.height : 0);
  }
  auto first_ending_after(Value time) const {
    return std::ranges::upper_bound(profile_, time, {}, &Segment::to);
  }

  bool limit_demand(Engine& engine, size_t i) {
    const Segment& own = parts_[i];
    const Value duration = engine.min(tasks_[i].duration);
    const auto limit = [&](Wide height, Value time) {
      const Wide room = std::max<Wide>(engine.max(capacity_) - height, -1);
      return room >= engine.max(tasks_[i].demand) ||
             engine.set_max(tasks_[i].demand, static_cast<Value>(room),
                            reason(engine, kDemand, i, time, time, duration));
    };
    for (auto segment = first_ending_after(own.from);
         segment != profile_.end() && segment->from < own.to && own.from < own.to; ++segment) {
      ++engine.ticks;
      if (!limit(others_height(*segment, i), std::max(own.from, segment->from))) return false;
    }
    return true;
  }

  bool push_later(Engine& engine, size_t i) {
    const View start = tasks_[i].start;
    const Value duration = engine.min(tasks_[i].duration);
    const Wide room = Wide{engine.max(capacity_)} - engine.min(tasks_[i].demand);
    for (auto segment = first_ending_after(engine.min(start));
         segment != profile_.end() && segment->from < engine.min(start) + duration; ++segment) {
      ++engine.ticks;
      while (others_height(*segment, i) > room && engine.min(start) < segment->to) {
        const Value first = std::min(segment->to, engine.min(start) + duration) - 1;
        const Value last = (segment->to - first) / duration > kMostSteps ? segment->to - 1 : first;
        if (!engine.set_min(start, last + 1, reason(engine, kLater, i, first, last, duration))) return false;
      }
    }
    return true;
  }

  bool push_earlier(Engine& engine, size_t i) {
    const View start = tasks_[i].start;
    const Value duration = engine.min(tasks_[i].duration);
    const Wide room = Wide{engine.max(capacity_)} - engine.min(tasks_[i].demand);
    auto segment = std::make_reverse_iterator(
        std::ranges::lower_bound(profile_, engine.max(start) + duration, {}, &Segment::from));
    for (; segment != profile_.rend() && segment->to > engine.max(start); ++segment) {
      ++engine.ticks;
      while (others_height(*segment, i) > room && engine.max(start) + duration > segment->from) {
        const Value last = std::max(segment->from, engine.max(start));
        const Value first = (last - segment->from) / duration > kMostSteps ? segment->from : last;
        if (!engine.set_max(start, first - duration, reason(engine, kEarlier, i, first, last, duration)))
          return false;
      }
    }
    return true;
  }

  std::vector<Task> tasks_;
  View capacity_;
  std::vector<Segment> parts_;
  std::vector<std::pair<Value, Value>> steps_;
  std::vector<Segment> profile_;
};

}  // namespace

void add_time_table(Engine& engine, std::vector<Task> tasks, View capacity) {
  engine.add<TimeTable>(Cost::Global, std::move(tasks), capacity);
}

}  // namespace tauten
