#include "routes/tour.hpp"

#include <array>

namespace tauten::routes {
namespace {

// How many neighbours a chain tries at each depth, and the longest segment of a kick.
constexpr std::array<size_t, 6> kBreadths{10, 5, 2, 1, 1, 1};
constexpr int32_t kLongestKick = 50;

}  // namespace

TourSearch::TourSearch(Matrix costs, uint64_t seed, const Lookout& lookout)
    : costs_(costs), effort_{lookout}, random_(seed), place_(costs.size, kNone), is_awake_(costs.size) {
  const auto count = static_cast<int32_t>(costs.size);
  near_ = nearest(count, kBreadths[0], costs_, effort_);
  for (int32_t from = 0; from < count; ++from) {
    for (int32_t to = 0; to < from; ++to) is_symmetric_ &= costs_(from, to) == costs_(to, from);
  }
  build();
}

// Always on to the nearest stop that is left.
void TourSearch::build() {
  const auto count = static_cast<int32_t>(costs_.size);
  for (int32_t stop = 0; stop != kNone;) {
    place_[stop] = size();
    order_.push_back(stop);
    wake(stop);
    stop = kNone;
    for (int32_t other = 0; other < count; ++other) {
      if (place_[other] == kNone &&
          (stop == kNone || costs_(order_.back(), other) < costs_(order_.back(), stop)))
        stop = other;
    }
    effort_.lookout.at(effort_.ticks += count);
  }
  for (const int32_t stop : order_) length_ += costs_(stop, next(stop));
}

void TourSearch::run(int64_t ticks) {
  for (const int64_t end = effort_.ticks + ticks; effort_.ticks < end; ++moves_) {
    effort_.lookout.at(effort_.ticks += 4);
    if (awake_.empty()) {
      kick();
      continue;
    }
    const int32_t stop = awake_.back();
    awake_.pop_back();
    is_awake_[stop] = 0;
    if (exchange_segments(stop) || !is_symmetric_) continue;
    for (const int32_t other : {next(stop), previous(stop)}) {
      if (chain(stop, other, costs_(stop, other), 0)) break;
    }
  }
}

void TourSearch::kick() {
  latest_ = order_;
  if (length_ < best_length_) std::tie(best_, best_length_) = std::pair{order_, length_};
  // After long without a gain, a longer tour is taken too.
  idle_kicks_ = length_ < kept_length_ ? 0 : idle_kicks_ + 1;
  idle_kicks_ %= size();
  if (length_ <= kept_length_ || idle_kicks_ == 0) {
    std::tie(kept_, kept_length_) = std::pair{order_, length_};
  } else {
    std::tie(order_, length_) = std::pair{kept_, kept_length_};
    for (int32_t place = 0; place < size(); ++place) place_[order_[place]] = place;
  }
  effort_.ticks += size() / 2;
  if (size() < 4) return;
  // Two exchanges that overlap, so that no single move undoes them.
  const auto from = static_cast<int32_t>(random_.below(size()));
  const auto longest = static_cast<uint64_t>(std::min(kLongestKick, size() / 3));
  for (int count = 0; count < 2; ++count) {
    const int32_t first = wrapped(from + static_cast<int32_t>(random_.below(longest)));
    const int32_t second = wrapped(first + 1 + static_cast<int32_t>(random_.below(longest)));
    exchange(order_[first], order_[second],
             order_[wrapped(second + 1 + static_cast<int32_t>(random_.below(longest)))]);
  }
}

bool TourSearch::exchange_segments(int32_t stop) {
  const int32_t first = next(stop);
  for (const int32_t second : near_[stop]) {
    const Value opened = costs_(stop, first) - costs_(stop, second);
    if (opened <= 0) break;
    const int32_t end = previous(second);
    for (const int32_t third : near_[end]) {
      const Value gain = opened + costs_(end, second) - costs_(end, third);
      effort_.ticks += 2;
      if (gain <= 0) break;
      if (steps(first, third) <= steps(first, second) ||
          gain + costs_(previous(third), third) <= costs_(previous(third), first))
        continue;
      exchange(first, second, third);
      return true;
    }
  }
  return false;
}

// Each starts a segment, in this order. Whichever two change places, the tour is the same.
void TourSearch::exchange(int32_t first, int32_t second, int32_t third) {
  std::array starts{first, second, third};
  for (size_t i = 0; i < 3; ++i) {
    const int32_t end = previous(starts[i]);
    length_ += costs_(end, starts[(i + 1) % 3]) - costs_(end, starts[i]);
    wake(end);
    wake(starts[i]);
  }
  while (steps(starts[2], starts[0]) < std::max(steps(starts[0], starts[1]), steps(starts[1], starts[2])))
    std::ranges::rotate(starts, starts.begin() + 1);
  const int32_t place = place_[starts[0]];
  const int32_t left = steps(starts[0], starts[1]);
  const int32_t right = steps(starts[1], starts[2]);
  reverse(place, left);
  reverse(wrapped(place + left), right);
  reverse(place, left + right);
}

// The edge from the anchor to the end is open, and `gain` is what has been saved so far.
bool TourSearch::chain(int32_t anchor, int32_t end, Value gain, size_t depth) {
  for (const int32_t other : std::span(near_[end]).first(std::min(kBreadths[depth], near_[end].size()))) {
    effort_.ticks += 3;
    if (costs_(end, other) >= gain) break;
    const bool is_forward = next(anchor) == end;
    const int32_t freed = is_forward ? previous(other) : next(other);
    if (other == anchor || freed == end) continue;
    const Value saved = gain - costs_(end, other) + costs_(freed, other);
    const bool is_shorter = saved > costs_(anchor, freed);
    if (!is_shorter && depth + 1 == kBreadths.size()) continue;
    int32_t place = place_[is_forward ? end : freed];
    int32_t count = 1 + (is_forward ? steps(end, freed) : steps(freed, end));
    if (2 * count > size()) std::tie(place, count) = std::pair{wrapped(place + count), size() - count};
    reverse(place, count);
    if (is_shorter) length_ -= saved - costs_(anchor, freed);
    if (is_shorter || chain(anchor, freed, saved, depth + 1)) {
      for (const int32_t stop : {anchor, end, other, freed}) wake(stop);
      return true;
    }
    reverse(place, count);
  }
  return false;
}

void TourSearch::reverse(int32_t place, int32_t count) {
  effort_.ticks += count / 4;
  for (int32_t last = wrapped(place + count - 1); count > 1; count -= 2) {
    std::swap(order_[place], order_[last]);
    place_[order_[place]] = place;
    place_[order_[last]] = last;
    place = wrapped(place + 1);
    last = wrapped(last + size() - 1);
  }
}

void TourSearch::wake(int32_t stop) {
  if (std::exchange(is_awake_[stop], 1) == 0) awake_.push_back(stop);
}

}  // namespace tauten::routes
