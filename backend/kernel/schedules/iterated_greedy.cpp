#include <cmath>
#include <numeric>

#include "schedules/flow_shop.hpp"

namespace tauten::schedules {

IteratedGreedy::IteratedGreedy(FlowShop shop, uint64_t seed, const Tuning& tuning, const Lookout& lookout)
    : shop_(std::move(shop)),
      effort_{lookout},
      random_(seed),
      removals_(tuning.whole("GREEDY_REMOVALS")),
      temperature_(tuning.real("GREEDY_TEMPERATURE") *
                   std::accumulate(shop_.lengths.begin(), shop_.lengths.end(), 0.0) /
                   static_cast<double>(shop_.lengths.size())),
      missing_(shop_.jobs),
      heads_((shop_.jobs + 1) * shop_.machines),
      tails_(heads_.size()) {
  // The longest jobs go in first (Nawaz, Enscore and Ham, 1983).
  std::iota(missing_.begin(), missing_.end(), 0);
  std::ranges::stable_sort(missing_, {}, [&](int32_t job) {
    return std::accumulate(shop_.of(job), shop_.of(job) + shop_.machines, Value{0});
  });
  turns_ = missing_;
}

void IteratedGreedy::run(int64_t ticks) {
  for (const int64_t end = effort_.ticks + ticks; effort_.ticks < end; ++moves_) {
    effort_.lookout.at(effort_.ticks);
    if (!missing_.empty()) {
      insert(missing_.back());
      missing_.pop_back();
    } else if (idle_moves_++ < shop_.jobs) {
      const int32_t job = turns_[next_job_++ % shop_.jobs];
      const Value before = length_;
      remove(std::ranges::find(order_, job) - order_.begin());
      insert(job);
      if (length_ < before) idle_moves_ = 0;
    } else {
      begin_round();
    }
    if (!missing_.empty() || length_ >= best_length_) continue;
    best_ = order_;
    best_length_ = length_;
  }
}

void IteratedGreedy::begin_round() {
  if (static_cast<double>(length_) <=
      static_cast<double>(accepted_length_) - temperature_ * std::log(1 - random_.share())) {
    accepted_ = order_;
    accepted_length_ = length_;
  }
  order_ = accepted_;
  known_heads_ = known_tails_ = idle_moves_ = 0;
  while (missing_.size() < removals_ && !order_.empty()) {
    const size_t place = random_.below(order_.size());
    missing_.push_back(order_[place]);
    remove(place);
  }
  for (size_t i = 1; i < turns_.size(); ++i) std::swap(turns_[i], turns_[random_.below(i + 1)]);
}

void IteratedGreedy::remove(size_t place) {
  order_.erase(order_.begin() + static_cast<std::ptrdiff_t>(place));
  known_heads_ = std::min(known_heads_, place);
  known_tails_ = std::min(known_tails_, order_.size() - place);
}

void IteratedGreedy::insert(int32_t job) {
  const size_t count = order_.size();
  const size_t width = shop_.machines;
  size_t work = (2 * count - known_heads_ - known_tails_) * width;
  for (size_t i = known_heads_; i < count; ++i)
    shop_.append(order_[i], &heads_[i * width], &heads_[(i + 1) * width]);
  for (size_t i = known_tails_; i < count; ++i)
    shop_.prepend(order_[count - 1 - i], &tails_[i * width], &tails_[(i + 1) * width]);
  const Value* lengths = shop_.of(job);
  size_t best = 0;
  uint64_t ties = 0;
  length_ = kLargest;
  for (size_t place = 0; place <= count; ++place) {
    const Value* heads = &heads_[place * width];
    const Value* tails = &tails_[(count - place) * width];
    Value time = 0;
    Value length = 0;
    for (size_t k = 0; k < width && length <= length_; ++k, ++work) {
      time = std::max(time, heads[k]) + lengths[k];
      length = std::max(length, time + tails[k]);
    }
    if (length > length_) continue;
    ties = length < length_ ? 1 : ties + 1;
    if (ties == 1 || random_.below(ties) == 0) best = place;
    length_ = length;
  }
  order_.insert(order_.begin() + static_cast<std::ptrdiff_t>(best), job);
  known_heads_ = best;
  known_tails_ = count - best;
  effort_.ticks += static_cast<int64_t>(10 + count + work / 4);
}

}  // namespace tauten::schedules
