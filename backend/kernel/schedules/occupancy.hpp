// What has been placed on one resource, and where one more use fits. Both are linear in what is there.
#pragma once

#include "schedules/instance.hpp"

namespace tauten::schedules {

class Occupancy {
 public:
  Occupancy(const Instance& instance, const Resource& resource)
      : instance_(instance), capacity_(resource.capacity), is_machine_(resource.capacity == 1) {}

  void clear() {
    placed_.clear();
    steps_.assign({{kNever, capacity_}, {kLargest, capacity_}});
  }
  // The earliest start, from this one on.
  Value fit(const Use& use, Value start, int64_t& ticks) const {
    return is_machine_ ? fit_between(use, start, ticks) : fit_beside(use, start, ticks);
  }
  void place(const Use& use, Value start, int64_t& ticks) {
    if (is_machine_) {
      const Placed added{start, start + use.duration, &use};
      const auto span_of = [](const Placed& each) { return std::pair{each.start, each.end}; };
      const auto place =
          placed_.insert(std::ranges::upper_bound(placed_, span_of(added), {}, span_of), added);
      ticks += 4 + (placed_.end() - place) / 16;
      return;
    }
    size_t i = split(step_at(start), start);
    ticks += 6 + static_cast<int64_t>(steps_.size() - i) / 16;
    for (const Value end = start + use.duration; steps_[i].from < end; ++i) {
      if (steps_[i + 1].from > end) split(i, end);
      steps_[i].room -= use.demand;
    }
  }

 private:
  struct Placed {
    Value start;
    Value end;
    const Use* use;
  };
  struct Step {
    Value from;
    Value room;
  };

  // Set-up times are kept only between neighbours, which is enough under the triangle inequality.
  Value fit_between(const Use& use, Value start, int64_t& ticks) const {
    auto next = std::ranges::upper_bound(placed_, start, {}, &Placed::end);
    for (ticks += 3;; ++next, ++ticks) {
      if (next != placed_.begin())
        start = std::max(start, next[-1].end + instance_.setup(*next[-1].use, use));
      if (next == placed_.end() || start + use.duration + instance_.setup(use, *next->use) <= next->start)
        return start;
    }
  }

  Value fit_beside(const Use& use, Value start, int64_t& ticks) const {
    const size_t first = step_at(start);
    size_t i = first;
    for (; steps_[i].from < start + use.duration; ++i)
      start = steps_[i].room < use.demand ? steps_[i + 1].from : start;
    ticks += 3 + static_cast<int64_t>(i - first) / 2;
    return start;
  }

  // Without branches, which could not be predicted.
  size_t step_at(Value time) const {
    size_t first = 0;
    for (size_t count = steps_.size(); count > 1; count -= count / 2)
      first += steps_[first + count / 2].from <= time ? count / 2 : 0;
    return first;
  }
  size_t split(size_t step, Value time) {
    if (steps_[step].from == time) return step;
    steps_.insert(steps_.begin() + static_cast<std::ptrdiff_t>(step) + 1, {time, steps_[step].room});
    return step + 1;
  }

  const Instance& instance_;
  Value capacity_;
  bool is_machine_;
  std::vector<Placed> placed_;  // On a machine.
  std::vector<Step> steps_;     // Of any other resource.
};

}  // namespace tauten::schedules
