#include "constraints/permutations/distinct_bounds.hpp"

#include "core/sorting.hpp"

namespace tauten {
namespace {

int32_t root_of(const std::vector<int32_t>& links, int32_t node) {
  while (links[node] > node) node = links[node];
  return node;
}

void relink(std::vector<int32_t>& links, int32_t from, int32_t until, int32_t target) {
  while (from != until) from = std::exchange(links[from], target);
}

class DistinctBounds final : public Propagator {
 public:
  explicit DistinctBounds(const std::vector<View>& views) {
    for (const View view : views) intervals_.push_back({view});
    for (Interval& interval : intervals_) by_start_.push_back(&interval);
    by_end_ = by_start_;
    const size_t most_points = 2 * views.size() + 2;
    points_.resize(most_points);
    room_.resize(most_points);
    next_with_room_.resize(most_points);
    hall_end_.resize(most_points);
  }

  void subscribe(Space& space) override {
    for (const Interval& interval : intervals_) space.watch_bounds(interval.view, id());
  }

  bool propagate(Space& space) override {
    space.ticks += 12 * std::ssize(intervals_);
    rank(space);
    return sweep<false>(space) && sweep<true>(space);
  }

  // The stash holds the Hall interval's last value, the pushed variable or kNone, and the direction.
  void explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) override {
    const Value* stashed = out.store().stashed(payload);
    const Value last = stashed[0];
    const Value pushed = stashed[1];
    const auto view_of = [&](Value i) { return stashed[2] != 0 ? -intervals_[i].view : intervals_[i].view; };
    inside_.clear();
    for (Value i = 0; i < std::ssize(intervals_); ++i) {
      if (i != pushed && out.max(view_of(i)) <= last) inside_.emplace_back(out.min(view_of(i)), i);
    }
    std::ranges::sort(inside_, std::greater{});
    // Find the shortest interval that is overfull once the pushed variable is counted in it.
    const Value reach = pushed == kNone ? last : out.min(view_of(pushed));
    Value count = pushed == kNone ? 0 : 1;
    Value first = reach;
    size_t used = 0;
    while (count <= last - first + 1) {
      first = std::min(reach, inside_[used++].first);
      ++count;
    }
    if (pushed != kNone) out.add(at_least(view_of(pushed), first));
    for (const auto& [low, i] : std::span(inside_).first(used)) {
      out.add(at_least(view_of(i), first));
      out.add(at_most(view_of(i), last));
    }
  }

 private:
  // Half open: `end` is one past the upper bound.
  struct Interval {
    View view;
    Value start = 0;
    Value end = 0;
    int32_t start_rank = 0;
    int32_t end_rank = 0;
  };

  void rank(const Space& space) {
    for (Interval& interval : intervals_) {
      interval.start = space.min(interval.view);
      interval.end = space.max(interval.view) + 1;
    }
    resort(by_start_, [](const Interval* interval) { return interval->start; });
    resort(by_end_, [](const Interval* interval) { return interval->end; });
    int32_t count = 0;
    points_[0] = by_start_[0]->start - 2;
    const auto rank_of = [&](Value point) {
      if (point != points_[count]) points_[++count] = point;
      return count;
    };
    auto starting = by_start_.begin();
    for (Interval* ending : by_end_) {
      for (; starting != by_start_.end() && (*starting)->start <= ending->end; ++starting) {
        (*starting)->start_rank = rank_of((*starting)->start);
      }
      ending->end_rank = rank_of(ending->end);
    }
    last_rank_ = count + 1;
    points_[last_rank_] = points_[count] + 2;
  }

  // Raises lower bounds. Mirrored, it does the same for the negated variables.
  template <bool kMirrored>
  bool sweep(Space& space) {
    const auto point = [&](int32_t rank) {
      return kMirrored ? 1 - points_[last_rank_ - rank] : points_[rank];
    };
    for (int32_t rank = 1; rank <= last_rank_; ++rank) {
      next_with_room_[rank] = hall_end_[rank] = rank - 1;
      room_[rank] = point(rank) - point(rank - 1);
    }
    const size_t count = intervals_.size();
    constexpr size_t kStepsPerLook = 1024;
    for (size_t i = 0; i < count; ++i) {
      // Following the links can take far longer than the ticks say.
      if ((i + 1) % kStepsPerLook == 0) space.lookout.after(12 * kStepsPerLook);
      const Interval& interval = kMirrored ? *by_start_[count - 1 - i] : *by_end_[i];
      const int32_t start = kMirrored ? last_rank_ - interval.end_rank : interval.start_rank;
      const int32_t end = kMirrored ? last_rank_ - interval.start_rank : interval.end_rank;
      int32_t slot = root_of(next_with_room_, start + 1);
      const int32_t full_from = next_with_room_[slot];
      if (--room_[slot] == 0) {
        next_with_room_[slot] = slot + 1;
        slot = root_of(next_with_room_, slot + 1);
        next_with_room_[slot] = full_from;
      }
      relink(next_with_room_, start + 1, slot, slot);
      const Value spare = room_[slot] - (point(slot) - point(end));
      if (spare < 0) return space.fail(because(space.stash({point(end) - 1, kNone, kMirrored})));
      if (hall_end_[start] > start) {
        const int32_t beyond = root_of(hall_end_, hall_end_[start]);
        const uint32_t where = space.stash({point(beyond) - 1, &interval - intervals_.data(), kMirrored});
        if (!space.set_min(kMirrored ? -interval.view : interval.view, point(beyond), because(where))) {
          return false;
        }
        relink(hall_end_, start, beyond, beyond);
      }
      if (spare == 0) {
        relink(hall_end_, hall_end_[end], full_from - 1, end);
        hall_end_[end] = full_from - 1;
      }
    }
    return true;
  }

  std::vector<Interval> intervals_;
  std::vector<Interval*> by_start_;
  std::vector<Interval*> by_end_;
  std::vector<Value> points_;
  int32_t last_rank_ = 0;
  std::vector<Value> room_;
  std::vector<int32_t> next_with_room_;
  std::vector<int32_t> hall_end_;
  std::vector<std::pair<Value, Value>> inside_;
};

}  // namespace

void add_distinct_bounds(Space& space, const std::vector<View>& views) {
  space.add<DistinctBounds>(Cost::Global, views);
}

}  // namespace tauten
