#include "schedules/tabu.hpp"

namespace tauten::schedules {
namespace {

constexpr int kTabuBits = 14;
// A block's moves take the square of its length, so of a longer one only about so many tasks are tried.
constexpr uint64_t kLongBlock = 32;

}  // namespace

Tabu::Tabu(Orders& orders, const Instance& instance, Effort& effort, Random& random, int64_t tenure)
    : orders_(orders),
      instance_(instance),
      effort_(effort),
      random_(random),
      tenure_(tenure),
      order_tabus_(size_t{1} << kTabuBits),
      option_tabus_(instance.options.size()) {}

void Tabu::forget() { now_ += 8 * tenure_ + orders_.none(); }

int64_t& Tabu::order_tabu(int32_t first, int32_t second) {
  const uint64_t pair = static_cast<uint64_t>(first) * orders_.none() + second;
  return order_tabus_[pair * 0x9e3779b97f4a7c15 >> (64 - kTabuBits)];
}

bool Tabu::step(Value record) {
  ++now_;
  record_ = record;
  best_ = any_ = {};
  seen_ = 0;
  find_path();
  for (size_t last = 0, first = 0; last < path_.size(); last = ++first) {
    while (first + 1 < path_.size() && orders_[path_[first]].before == path_[first + 1]) ++first;
    if (first == last) continue;
    const Orders::Task& task = orders_[path_[first]];
    try_block(orders_.sequence(task.mode->machine), task.place, orders_[path_[last]].place);
  }
  for (const int32_t node : path_) {
    for (const Orders::Mode& mode : orders_.modes(node)) {
      if (&mode != orders_[node].mode) try_mode(node, mode);
    }
  }
  if (seen_ == 0) return false;
  if (best_.node == kNone || !make(best_)) make(any_);
  return true;
}

// From its end. Ties are broken at random.
void Tabu::find_path() {
  path_.clear();
  for (int32_t node = orders_.last(); node != 0;) {
    path_.push_back(node);
    const Orders::Task& task = orders_[node];
    Value latest = instance_.nodes[node].earliest;
    int32_t cause = 0;
    uint64_t ties = 0;
    const auto offer = [&](int32_t other, Value time) {
      if (time < latest) return;
      ties = time > latest ? 1 : ties + 1;
      if (ties == 1 || random_.below(ties) == 0) cause = other;
      latest = time;
    };
    for (const Orders::Link& link : orders_.into(node))
      offer(link.other, orders_[link.other].head + link.lag);
    if (task.before != orders_.none())
      offer(task.before, orders_[task.before].head + orders_.gap(orders_[task.before], task));
    effort_.ticks += 2 + std::ssize(orders_.into(node)) / 4;
    node = cause;
  }
}

void Tabu::try_block(std::span<const int32_t> sequence, int32_t first, int32_t last) {
  const auto length = static_cast<uint64_t>(last - first);
  for (int32_t inner = first; inner <= last; ++inner) {
    if (length > kLongBlock && random_.below(length) >= kLongBlock && inner > first + 1 && inner < last - 1)
      continue;
    if (inner < last) try_shift(sequence, inner, last);
    if (inner > first && length > 1) try_shift(sequence, inner, first);
    if (inner > first + 1 && inner < last) try_shift(sequence, first, inner);
    if (inner > first && inner < last - 1) try_shift(sequence, last, inner);
    // With set-up times, the order inside a block matters too.
    if (!orders_.has_setups()) continue;
    const int32_t place = first + static_cast<int32_t>(random_.below(length + 1));
    if (place != inner) try_shift(sequence, inner, place);
  }
}

// Whether no path seems to lead from the node's successors to the other. `Orders::move` makes sure.
bool Tabu::may_follow(int32_t node, int32_t other) const {
  const Orders::Task& target = orders_[other];
  return std::ranges::all_of(orders_.out_of(node), [&](const Orders::Link& link) {
    const Orders::Task& next = orders_[link.other];
    const Value length = next.hold - next.lead;
    return next.rank > target.rank ||
           (link.other != other && (next.tail - length < target.tail || next.head + length > target.head));
  });
}

bool Tabu::may_precede(int32_t node, int32_t other) const {
  const Orders::Task& target = orders_[other];
  const Value length = target.hold - target.lead;
  return std::ranges::all_of(orders_.into(node), [&](const Orders::Link& link) {
    const Orders::Task& previous = orders_[link.other];
    return previous.rank < target.rank || (link.other != other && (target.head + length > previous.head ||
                                                                   target.tail - length < previous.tail));
  });
}

void Tabu::try_shift(std::span<const int32_t> sequence, int32_t from, int32_t to) {
  const int32_t node = sequence[from];
  effort_.ticks += 2;
  if (!(from < to ? may_follow(node, sequence[to]) : may_precede(node, sequence[to]))) return;
  const auto [low, high] = std::minmax(from, to);
  const Orders::Task* previous = &orders_[orders_[sequence[low]].before];
  Value head = previous->head;
  bool is_tabu = false;
  segment_.clear();
  for (int32_t place = low; place <= high; ++place) {
    const int32_t each = place == to ? node : sequence[place + (from < to ? 1 : -1)];
    if (each != node) is_tabu |= (from < to ? order_tabu(each, node) : order_tabu(node, each)) > now_;
    const Orders::Task& task = orders_[each];
    head = orders_.open_head(task, std::max(task.job_head, head + orders_.gap(*previous, task)));
    segment_.emplace_back(previous = &task, head);
  }
  const Orders::Task* next = &orders_[orders_[sequence[high]].after];
  Value tail = next->tail;
  Value estimate = kNever;
  for (auto each = segment_.rbegin(); each != segment_.rend(); next = each++->first) {
    const Orders::Task& task = *each->first;
    tail = std::max(task.job_tail, tail + orders_.gap(task, *next));
    estimate = std::max(estimate, each->second + tail);
  }
  effort_.ticks += std::ssize(segment_);
  consider({node, orders_[node].mode, to}, estimate, 0, is_tabu);
}

void Tabu::try_mode(int32_t node, const Orders::Mode& mode) {
  const Orders::Task& former = orders_[node];
  effort_.ticks += 4;
  if (orders_.purse().excess_of_trade(former.mode->option, mode.option) > 0) return;
  const auto lag = [&](const Orders::Link& link) {
    return link.arc->choice == instance_.choice_at[node] ? instance_.lags[link.arc->lags + mode.option]
                                                         : link.lag;
  };
  Orders::Task task{.job_head = instance_.nodes[node].earliest,
                    .job_tail = orders_.least_tail(node),
                    .lead = mode.lead,
                    .hold = mode.hold,
                    .mode = &mode};
  for (const Orders::Link& link : orders_.into(node))
    task.job_head = std::max(task.job_head, orders_[link.other].head + lag(link));
  for (const Orders::Link& link : orders_.out_of(node))
    task.job_tail = std::max(task.job_tail, orders_[link.other].tail + lag(link));
  const Value growth = mode.hold - mode.lead - (former.hold - former.lead);
  const bool is_tabu = option_tabus_[mode.option] > now_;
  const auto try_between = [&](const Orders::Task& before, const Orders::Task& after, int32_t place) {
    const Value head =
        orders_.open_head(task, std::max(task.job_head, before.head + orders_.gap(before, task)));
    const Value tail = std::max(task.job_tail, after.tail + orders_.gap(task, after));
    consider({node, &mode, place}, head + tail, growth, is_tabu);
    return tail > task.job_tail;
  };
  if (mode.machine == former.mode->machine) {
    try_between(orders_[former.before], orders_[former.after], former.place);
    return;
  }
  // The best place is after all that cannot delay the task, and not after one that it cannot delay.
  const std::span<const int32_t> sequence = orders_.sequence(mode.machine);
  const auto is_past = [&](int32_t each) {
    return orders_[each].head + orders_[each].hold <= task.job_head + task.lead;
  };
  const auto count = static_cast<int32_t>(sequence.size());
  for (auto place = static_cast<int32_t>(std::ranges::partition_point(sequence, is_past) - sequence.begin());
       place <= count; ++place) {
    const int32_t before = place > 0 ? sequence[place - 1] : orders_.none();
    const int32_t after = place < count ? sequence[place] : orders_.none();
    effort_.ticks += 2;
    if (place > 0 && !may_follow(node, before)) return;
    if ((place == count || may_precede(node, after)) && !try_between(orders_[before], orders_[after], place))
      return;
  }
}

void Tabu::consider(const Move& move, Value estimate, Value tie, bool is_tabu) {
  if (random_.below(++seen_) == 0) any_ = move;
  const std::pair merit{estimate, tie};
  if ((is_tabu && estimate >= record_) || (best_.node != kNone && merit > best_merit_)) return;
  ties_ = best_.node == kNone || merit < best_merit_ ? 1 : ties_ + 1;
  if (ties_ == 1 || random_.below(ties_) == 0) best_ = move;
  best_merit_ = merit;
}

bool Tabu::make(const Move& move) {
  const Orders::Task& task = orders_[move.node];
  const int64_t until = now_ + 1 + tenure_ + static_cast<int64_t>(random_.below(tenure_ + 1));
  if (move.mode != task.mode) {
    option_tabus_[task.mode->option] = until + static_cast<int64_t>(random_.below(path_.size()));
  } else {
    const std::span<const int32_t> sequence = orders_.sequence(move.mode->machine);
    for (int32_t place = task.place + 1; place <= move.place; ++place)
      order_tabu(move.node, sequence[place]) = until;
    for (int32_t place = move.place; place < task.place; ++place)
      order_tabu(sequence[place], move.node) = until;
  }
  return orders_.move(move.node, *move.mode, move.place);
}

}  // namespace tauten::schedules
