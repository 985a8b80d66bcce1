#include "schedules/orders.hpp"

#include <numeric>

namespace tauten::schedules {

bool Orders::suits(const Instance& instance) {
  std::vector<int32_t> node_of(instance.choice_count());
  for (int32_t node = 1; node < instance.node_count(); ++node) {
    const std::span<const Use> uses = instance.uses_at[node];
    std::vector<int32_t> options;
    for (const Use& use : uses) {
      const int32_t choice = instance.options[use.option].choice;
      if (choice == 0 ? uses.size() > 1 : choice != instance.choice_at[node]) return false;
      options.push_back(use.option);
    }
    std::ranges::sort(options);
    if (std::ranges::adjacent_find(options) != options.end()) return false;
    const int32_t choice = instance.choice_at[node];
    if (choice != 0 && !uses.empty() && std::exchange(node_of[choice], node) != 0) return false;
  }
  return std::ranges::all_of(instance.resources, [](const Resource& each) { return each.capacity == 1; }) &&
         std::ranges::all_of(instance.options, [](const Option& each) { return each.cost == 0; }) &&
         std::ranges::all_of(instance.uses_at[0], [](const Use& each) { return each.option == 0; }) &&
         std::ranges::count_if(instance.nodes, [](const Node& each) { return each.weight != 0; }) <= 1;
}

Orders::Orders(const Instance& instance, Effort& effort)
    : instance_(instance),
      effort_(effort),
      modes_(instance.nodes.size()),
      tasks_(instance.nodes.size() + 1),
      is_shifted_(tasks_.size()),
      least_tails_(instance.nodes.size()),
      has_setups_(!instance.setups.empty()),
      purse_(instance) {
  auto machines = static_cast<int32_t>(instance.resources.size());
  for (int32_t node = 1; node < none(); ++node) {
    make_modes(node, machines);
    if (instance.nodes[node].weight != 0) goal_ = node;
  }
  sequences_.resize(machines);
  std::vector<Link> entering;
  std::vector<Link> leaving;
  for (const Arc& arc : instance.arcs) {
    if (arc.is_back) continue;
    entering.push_back(
        {arc.head, arc.tail, instance.lags[arc.lags + instance.first_option[arc.choice]], &arc});
    leaving.push_back({arc.tail, arc.head, entering.back().lag, &arc});
  }
  into_ = {entering, tasks_.size(), &Link::node};
  out_of_ = {leaving, tasks_.size(), &Link::node};
  std::vector<std::pair<int32_t, Link*>> chosen;
  for (int32_t node = 0; node < none(); ++node) {
    for (const std::span<Link> links : {into_[node], out_of_[node]}) {
      for (Link& each : links) {
        if (each.arc->choice != 0) chosen.emplace_back(each.arc->choice, &each);
      }
    }
  }
  links_of_ = {chosen, instance.first_option.size(), &std::pair<int32_t, Link*>::first};
  aim_below(goal_ ? instance.nodes[*goal_].latest + 1 : 1);
}

// Fixed tasks on its machine are closed times like any others.
void Orders::make_modes(int32_t node, int32_t& machines) {
  const std::span<const Use> uses = instance_.uses_at[node];
  if (uses.empty() && instance_.closures_at[node].empty()) return;
  const int32_t choice = uses.empty() ? 0 : instance_.choice_at[node];
  for (int32_t option = instance_.first_option[choice]; option < instance_.first_option[choice + 1];
       ++option) {
    const auto use = std::ranges::find_if(
        uses, [&](const Use& each) { return each.option == option || each.option == 0; });
    Mode& mode = modes_[node].emplace_back(
        use == uses.end() ? Mode{option, machines++, nullptr, 0, 0, {}}
                          : Mode{option, use->resource, &*use, use->offset, use->offset + use->duration, {}});
    std::vector<std::pair<Value, Value>> closed;
    for (const Closure& each : instance_.closures_at[node]) {
      if (each.option == 0 || each.option == option) closed.emplace_back(each.first, each.last);
    }
    for (const Use& fixed : instance_.uses_at[0]) {
      if (fixed.resource != mode.machine) continue;
      closed.emplace_back(fixed.offset - mode.hold - instance_.setup(*use, fixed) + 1,
                          fixed.offset + fixed.duration + instance_.setup(fixed, *use) - mode.lead - 1);
    }
    std::ranges::sort(closed);
    for (const auto& [first, last] : closed) {
      if (mode.closed.empty() || first > mode.closed.back().second + 1) mode.closed.emplace_back(first, last);
      mode.closed.back().second = std::max(mode.closed.back().second, last);
    }
    has_calendars_ |= !closed.empty();
    effort_.lookout.at(effort_.ticks +=
                       10 + std::ssize(uses) + std::ssize(instance_.uses_at[0]) + 10 * std::ssize(closed));
  }
}

Value Orders::delayed(const Task& task, Value time) {
  if (task.mode == nullptr) return time;
  const auto next = std::ranges::lower_bound(task.mode->closed, time, {}, &std::pair<Value, Value>::second);
  return next != task.mode->closed.end() && next->first <= time ? next->second + 1 : time;
}

Value Orders::advanced(const Task& task, Value time) {
  if (task.mode == nullptr) return time;
  const auto next = std::ranges::lower_bound(task.mode->closed, time, {}, &std::pair<Value, Value>::second);
  return next != task.mode->closed.end() && next->first <= time ? next->first - 1 : time;
}

void Orders::aim_below(Value time) {
  target_ = time - 1;
  ends_.clear();
  // A node is no end if its successors' deadlines and the goal ask at least as much of it.
  std::vector<Value> tails(least_tails_.size(), kNever);
  for (int32_t node = none(); --node > 0;) {
    for (const Link& each : out_of_[node]) {
      const Arc& arc = *each.arc;
      const auto lags =
          std::span(instance_.lags)
              .subspan(arc.lags + instance_.first_option[arc.choice], instance_.option_count(arc.choice));
      tails[node] = std::max(tails[node], std::ranges::min(lags) + tails[each.other]);
    }
    least_tails_[node] = std::max(node == goal_ ? 0 : kNever, target_ - instance_.nodes[node].latest);
    if (least_tails_[node] > tails[node]) ends_.push_back(node);
    tails[node] = std::max(tails[node], least_tails_[node]);
  }
  least_tails_[0] = kNever;
  effort_.ticks += 3 * Value{none()};
  if (!order_.empty()) update(0, none() - 1);
}

void Orders::load(std::span<const int32_t> list, std::span<const int32_t> options) {
  options_.assign(options.begin(), options.end());
  purse_.open(options_);
  for (int32_t choice = 1; choice < instance_.choice_count(); ++choice) {
    for (const auto& [owner, link] : links_of_[choice]) link->lag = instance_.lag(*link->arc, options_);
  }
  order_.clear();
  for (std::vector<int32_t>& sequence : sequences_) sequence.clear();
  walk_.run(instance_, list, [&](int32_t node) {
    Task& task = tasks_[node];
    task.rank = static_cast<int32_t>(order_.size());
    task.before = task.after = none();
    order_.push_back(node);
    if (modes_[node].empty()) return;
    const auto is_taken = [&](const Mode& mode) { return instance_.is_taken(mode.option, options_); };
    take_mode(node, *std::ranges::find_if(modes_[node], is_taken));
    sequences_[task.mode->machine].push_back(node);
  });
  for (int32_t machine = 0; machine < std::ssize(sequences_); ++machine) link(machine, 0);
  effort_.ticks += 10 * Value{none()};
  update(0, none() - 1);
}

void Orders::take_mode(int32_t node, const Mode& mode) {
  Task& task = tasks_[node];
  task.mode = &mode;
  task.lead = mode.lead;
  task.hold = mode.hold;
  const int32_t choice = instance_.options[mode.option].choice;
  if (options_[choice] == mode.option) return;
  purse_.trade(std::exchange(options_[choice], mode.option), mode.option);
  for (const auto& [owner, link] : links_of_[choice]) link->lag = instance_.lag(*link->arc, options_);
}

void Orders::link(int32_t machine, int32_t from) {
  const std::vector<int32_t>& sequence = sequences_[machine];
  const auto count = static_cast<int32_t>(sequence.size());
  for (int32_t place = std::max(from - 1, 0); place < count; ++place) {
    Task& task = tasks_[sequence[place]];
    task.place = place;
    task.before = place > 0 ? sequence[place - 1] : none();
    task.after = place + 1 < count ? sequence[place + 1] : none();
  }
  effort_.ticks += (count - from) / 2;
}

void Orders::relink(int32_t node, const Mode& mode, int32_t place) {
  const int32_t machine = tasks_[node].mode->machine;
  const int32_t former = tasks_[node].place;
  sequences_[machine].erase(sequences_[machine].begin() + former);
  sequences_[mode.machine].insert(sequences_[mode.machine].begin() + place, node);
  take_mode(node, mode);
  if (machine != mode.machine) link(machine, former);
  link(mode.machine, machine == mode.machine ? std::min(former, place) : place);
}

// The node, and all between that depend on it, pass the other (Marchetti-Spaccamela, Nanni and Rohnert,
// 1996).
template <bool kForwards>
bool Orders::reorder(int32_t node, int32_t other) {
  constexpr int32_t kStep = kForwards ? 1 : -1;
  const int32_t first = tasks_[node].rank;
  const int32_t end = tasks_[other].rank + kStep;
  shifted_.clear();
  for (int32_t rank = first; rank != end; rank += kStep) {
    const int32_t each = order_[rank];
    bool depends = each == node || is_shifted_[kForwards ? tasks_[each].before : tasks_[each].after] != 0;
    for (const Link& link : kForwards ? into_[each] : out_of_[each]) depends |= is_shifted_[link.other] != 0;
    is_shifted_[each] = depends ? 1 : 0;
    if (depends) shifted_.push_back(each);
  }
  const bool is_acyclic = is_shifted_[other] == 0;
  if (is_acyclic) {
    int32_t next = first;
    const auto put = [&](int32_t each) {
      order_[tasks_[each].rank = next] = each;
      next += kStep;
    };
    for (int32_t rank = first; rank != end; rank += kStep) {
      if (is_shifted_[order_[rank]] == 0) put(order_[rank]);
    }
    for (const int32_t each : shifted_) put(each);
  }
  for (const int32_t each : shifted_) is_shifted_[each] = 0;
  effort_.ticks += Value{end - first} * kStep;
  return is_acyclic;
}

bool Orders::move(int32_t node, const Mode& mode, int32_t place) {
  const Task former = tasks_[node];
  relink(node, mode, place);
  const Task& task = tasks_[node];
  int32_t first = task.rank;
  int32_t last = task.rank;
  bool is_acyclic = true;
  if (task.before != none() && tasks_[task.before].rank > task.rank) {
    last = tasks_[task.before].rank;
    is_acyclic = reorder<true>(node, task.before);
  } else if (task.after != none() && tasks_[task.after].rank < task.rank) {
    first = tasks_[task.after].rank;
    is_acyclic = reorder<false>(node, task.after);
  }
  if (!is_acyclic) {
    relink(node, *former.mode, former.place);
    return false;
  }
  if (&mode != former.mode) {
    for (const auto& [choice, link] : links_of_[instance_.options[mode.option].choice]) {
      first = std::min(first, tasks_[link->arc->head].rank);
      last = std::max(last, tasks_[link->arc->tail].rank);
    }
  }
  update(first, last);
  return true;
}

void Orders::update(int32_t first_rank, int32_t last_rank) {
  for (int32_t rank = first_rank; rank < none(); ++rank) {
    const int32_t node = order_[rank];
    Task& task = tasks_[node];
    Value head = instance_.nodes[node].earliest;
    for (const Link& link : into_[node]) head = std::max(head, tasks_[link.other].head + link.lag);
    task.job_head = head;
    const Task& before = tasks_[task.before];
    task.head = open_head(task, std::max(head, before.head + gap(before, task)));
  }
  length_ = kNever;
  for (const int32_t node : ends_) {
    if (tasks_[node].head + least_tails_[node] <= length_) continue;
    length_ = tasks_[node].head + least_tails_[node];
    last_ = node;
  }
  // With calendars, tails are measured back from the length.
  if (has_calendars_) last_rank = none() - 1;
  for (int32_t rank = last_rank; rank >= 0; --rank) {
    const int32_t node = order_[rank];
    Task& task = tasks_[node];
    Value tail = least_tails_[node];
    for (const Link& link : out_of_[node]) tail = std::max(tail, tasks_[link.other].tail + link.lag);
    task.job_tail = tail;
    const Task& after = tasks_[task.after];
    task.tail = open_tail(task, std::max(tail, after.tail + gap(task, after)));
  }
  const size_t passed = instance_.nodes.size() - first_rank + last_rank;
  const size_t work = instance_.nodes.size() * (has_calendars_ ? 3 : 1) + instance_.arcs.size();
  effort_.ticks += static_cast<int64_t>(passed * work / instance_.nodes.size() / 4);
}

Plan Orders::plan() const {
  Plan made{options_, std::vector<Value>(instance_.nodes.size()), {}};
  for (int32_t node = 0; node < none(); ++node) made.times[node] = tasks_[node].head;
  effort_.ticks += none() / 2;
  return made;
}

}  // namespace tauten::schedules
