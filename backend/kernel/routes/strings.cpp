#include "routes/strings.hpp"

#include <cmath>

namespace tauten::routes {
namespace {

// One in so many: places that are overlooked, and steps whose first stop gets a vehicle of its own.
constexpr uint64_t kBlinks = 100;
constexpr uint64_t kNewRoutes = 50;

}  // namespace

StringSearch::StringSearch(Fleet fleet, uint64_t seed, const Tuning& tuning, const Lookout& lookout)
    : fleet_(std::move(fleet)),
      effort_{lookout},
      random_(seed),
      mean_removals_(tuning.real("STRING_REMOVALS")),
      hottest_(tuning.real("STRING_HEAT")),
      cooling_(tuning.real("STRING_COOLING")),
      routes_(fleet_.vehicles.size()),
      tallies_(routes_.size()),
      route_of_(fleet_.customers, kNone),
      position_(fleet_.customers),
      ranges_(fleet_.costs.size * fleet_.quantities.size()),
      absences_(fleet_.customers, 1),
      touched_at_(routes_.size(), kNone),
      kind_tried_at_(routes_.size(), kNone),
      round_length_(tuning.whole("MOVES_PER_DECISION") * fleet_.customers / 2) {
  const auto distance = [&](int32_t a, int32_t b) {
    return std::min(fleet_.costs(a, b), fleet_.costs(b, a));
  };
  near_ = nearest(fleet_.customers, tuning.whole("NEAR_STOPS"), distance, effort_);
  for (int32_t route = 0; route < std::ssize(routes_); ++route) refresh(route);
  for (int32_t stop = 0; stop < fleet_.customers; ++stop) {
    if (fleet_.skips[stop] < fleet_.forbidden) total_.cost += fleet_.skips[stop];
    loose_.push_back(stop);
  }
  recreate();
}

void StringSearch::run(int64_t ticks) {
  const bool was_answered = best_.has_value();
  for (const int64_t end = effort_.ticks + ticks; effort_.ticks < end && best_.has_value() == was_answered;) {
    if (missing_.empty() && total_.faults == 0 && total_.cost < best_cost_) {
      best_ = routes_;
      best_cost_ = total_.cost;
      effort_.ticks += fleet_.customers / 4 + 4 * std::ssize(routes_);
      continue;
    }
    if (++moves_ > round_end_) begin_round();
    temperature_ *= decay_;
    step();
  }
}

// From the best plan. A usual step from a stop to its neighbours sets the temperature.
void StringSearch::begin_round() {
  if (best_) {
    routes_ = *best_;
    for (int32_t stop = 0; stop < fleet_.customers; ++stop) set_route_of(stop, kNone);
    for (int32_t route = 0; route < std::ssize(routes_); ++route) refresh(route);
    missing_.clear();
  }
  double spread = 0;
  for (int32_t stop = 0; stop < fleet_.customers; ++stop) {
    Value least = fleet_.forbidden;
    Value most = -fleet_.forbidden;
    for (const int32_t other :
         std::span(near_[stop]).first(std::min(near_[stop].size(), static_cast<size_t>(mean_removals_)))) {
      const Value cost = std::min(fleet_.costs(stop, other), fleet_.costs(other, stop));
      if (cost < fleet_.forbidden) std::tie(least, most) = std::pair{std::min(least, cost), cost};
    }
    spread += static_cast<double>(std::max<Value>(most - least, 1)) / fleet_.customers;
  }
  temperature_ = hottest_ * spread;
  round_end_ += round_length_ *= 2;
  decay_ = std::pow(cooling_, 1 / static_cast<double>(round_length_));
}

void StringSearch::step() {
  const auto weight = [&] {
    int64_t total = total_.faults * moves_;
    for (const int32_t stop : missing_) total += absences_[stop];
    return total;
  };
  const Value cost = total_.cost;
  const int64_t former_weight = weight();
  const std::vector<int32_t> missing = missing_;
  saved_count_ = 0;
  loose_ = std::exchange(missing_, {});
  const bool is_aimed = !loose_.empty() && random_.below(2) == 0;
  ruin(is_aimed ? loose_[random_.below(loose_.size())]
                : static_cast<int32_t>(random_.below(fleet_.customers)));
  recreate();
  const double allowed = -temperature_ * std::log(1 - random_.share());
  if (weight() > former_weight ||
      (weight() == former_weight && static_cast<double>(total_.cost - cost) > allowed)) {
    undo();
    missing_ = missing;
  }
  for (const int32_t stop : missing_) ++absences_[stop];
  effort_.ticks += 40;
}

void StringSearch::ruin(int32_t seed) {
  const auto used =
      static_cast<double>(std::ranges::count_if(routes_, [](const auto& each) { return !each.empty(); }));
  const double longest = std::min(mean_removals_, fleet_.customers / std::max(used, 1.0));
  const auto strings = static_cast<size_t>(1 + random_.share() * (4 * mean_removals_ / (1 + longest) - 1));
  for (size_t i = 0; i <= near_[seed].size() && saved_count_ < strings; ++i) {
    const int32_t stop = i == 0 ? seed : near_[seed][i - 1];
    const int32_t route = route_of_[stop];
    if (route == kNone && static_cast<double>(i) < 2 * mean_removals_ &&
        std::ranges::count(loose_, stop) == 0)
      loose_.push_back(stop);
    if (route == kNone || touched_at_[route] == moves_) continue;
    const std::vector<int32_t>& stops = routes_[route];
    const auto size = static_cast<int64_t>(stops.size());
    const auto length =
        static_cast<int64_t>(1 + random_.share() * std::min(longest, static_cast<double>(size)));
    // Half the time, some stops in the string's middle stay.
    const int64_t kept = length > 1 && length < size && random_.below(2) == 0
                             ? 1 + static_cast<int64_t>(random_.below(size - length))
                             : 0;
    const int64_t lowest = std::max<int64_t>(position_[stop] - length - kept + 1, 0);
    const int64_t first =
        lowest + static_cast<int64_t>(
                     random_.below(std::min<int64_t>(position_[stop], size - length - kept) - lowest + 1));
    const int64_t split = kept == 0 ? 0 : 1 + static_cast<int64_t>(random_.below(length - 1));
    for (int64_t k = 0; k < length; ++k) take_out(stops[first + k + (k < split ? 0 : kept)]);
  }
  for (const auto& [route, stops] : std::span(saved_).first(saved_count_)) {
    std::erase_if(routes_[route], [&](int32_t stop) { return route_of_[stop] == kNone; });
    refresh(route);
  }
  effort_.ticks += std::ssize(routes_) / 4;
}

// With the stops that must share its route.
void StringSearch::take_out(int32_t stop) {
  if (route_of_[stop] == kNone) return;
  touch(route_of_[stop]);
  set_route_of(stop, kNone);
  loose_.push_back(stop);
  for (const auto& [other, bond] : fleet_.bonds[stop]) {
    if (bond != Fleet::kApart) take_out(other);
  }
}

// At random, or the farthest, the nearest or the most demanding first.
void StringSearch::recreate() {
  for (size_t i = 1; i < loose_.size(); ++i) std::swap(loose_[i], loose_[random_.below(i + 1)]);
  const Fleet::Vehicle& vehicle = fleet_.vehicles[0];
  if (const uint64_t rule = random_.below(11); rule < 3) {
    std::ranges::stable_sort(
        loose_, {}, [&](int32_t stop) { return (rule == 0 ? 1 : -1) * fleet_.costs(vehicle.start, stop); });
  } else if (rule < 7 && !fleet_.quantities.empty()) {
    const Matrix& rises = fleet_.quantities[random_.below(fleet_.quantities.size())].rises;
    std::ranges::stable_sort(
        loose_, {}, [&](int32_t stop) { return -rises(vehicle.start, stop) - rises(stop, vehicle.end); });
  }
  // Some optional stops pay only together.
  const double generosity = random_.below(2) == 0 ? 0 : 3 * random_.share();
  bool is_alone = moves_ > 0 && random_.below(kNewRoutes) == 0;
  for (const int32_t stop : loose_) {
    const Value skip = fleet_.skips[stop];
    const auto bonus = static_cast<Value>(generosity * random_.share() * std::abs(static_cast<double>(skip)));
    insert(stop, skip < fleet_.forbidden ? skip + bonus : kLargest, std::exchange(is_alone, false));
    if (route_of_[stop] == kNone && skip >= fleet_.forbidden) missing_.push_back(stop);
    effort_.lookout.at(effort_.ticks);
  }
}

void StringSearch::insert(int32_t stop, Value most, bool is_alone) {
  Place best{most};
  ++insertions_;
  for (int32_t route = 0; route < std::ssize(routes_); ++route) {
    if (routes_[route].empty() &&
        std::exchange(kind_tried_at_[fleet_.vehicles[route].kind], insertions_) != insertions_)
      try_place(stop, route, 0, best);
  }
  effort_.ticks += std::ssize(routes_) / 4;
  const int32_t empty = best.route;
  if (!is_alone || empty == kNone) {
    for (const int32_t other : near_[stop]) {
      if (route_of_[other] == kNone) continue;
      try_place(stop, route_of_[other], position_[other], best);
      try_place(stop, route_of_[other], position_[other] + 1, best);
    }
    // Where no neighbour has room, any place may do.
    for (int32_t route = 0; best.route == empty && most == kLargest && route < std::ssize(routes_); ++route) {
      for (int32_t position = 0; !routes_[route].empty() && position <= std::ssize(routes_[route]);
           ++position)
        try_place(stop, route, position, best);
    }
  }
  if (best.route == kNone) return;
  touch(best.route);
  routes_[best.route].insert(routes_[best.route].begin() + best.position, stop);
  refresh(best.route);
}

void StringSearch::try_place(int32_t stop, int32_t route, int32_t position, Place& best) {
  const std::vector<int32_t>& stops = routes_[route];
  const int32_t before = position > 0 ? stops[position - 1] : fleet_.vehicles[route].start;
  const int32_t after = position < std::ssize(stops) ? stops[position] : fleet_.vehicles[route].end;
  const Value cost = fleet_.costs(before, stop) + fleet_.costs(stop, after) - fleet_.costs(before, after);
  ++effort_.ticks;
  if (cost >= best.cost) return;
  ++effort_.ticks;
  const size_t count = fleet_.quantities.size();
  for (size_t k = 0; k < count; ++k) {
    const auto& [rises, lows, highs] = fleet_.quantities[k];
    const Value least = std::max(lows[stop], ranges_[before * count + k].least + rises(before, stop));
    if (least > highs[stop] || least + rises(stop, after) > ranges_[after * count + k].most) return;
  }
  if (admits(stop, route, position) && (moves_ == 0 || random_.below(kBlinks) != 0))
    best = {cost, route, position};
}

bool StringSearch::admits(int32_t stop, int32_t route, int32_t position) const {
  return fleet_.may_serve[stop * routes_.size() + route] != 0 &&
         std::ranges::all_of(fleet_.bonds[stop], [&](const auto& each) {
           const auto [other, bond] = each;
           if (route_of_[other] != route) return route_of_[other] == kNone || bond == Fleet::kApart;
           return bond == Fleet::kTogether ||
                  bond == (position <= position_[other] ? Fleet::kBefore : Fleet::kAfter);
         });
}

void StringSearch::touch(int32_t route) {
  if (std::exchange(touched_at_[route], moves_) == moves_) return;
  if (saved_count_ == saved_.size()) saved_.emplace_back();
  saved_[saved_count_].first = route;
  saved_[saved_count_++].second = routes_[route];
}

void StringSearch::set_route_of(int32_t stop, int32_t route) {
  const Value skip = fleet_.skips[stop] < fleet_.forbidden ? fleet_.skips[stop] : 0;
  total_.cost += (route == kNone ? skip : 0) - (route_of_[stop] == kNone ? skip : 0);
  route_of_[stop] = route;
}

// Without the triangle inequality, taking a stop out can make the others late.
void StringSearch::refresh(int32_t route) {
  const std::vector<int32_t>& stops = routes_[route];
  const auto [start, end, kind] = fleet_.vehicles[route];
  const size_t count = fleet_.quantities.size();
  Tally tally;
  int32_t before = start;
  for (size_t position = 0; position <= stops.size(); ++position) {
    const int32_t stop = position < stops.size() ? stops[position] : end;
    const Value cost = fleet_.costs(std::exchange(before, stop), stop);
    tally.cost += cost < fleet_.forbidden ? cost : 0;
    tally.faults += cost < fleet_.forbidden ? 0 : 1;
    if (stop == end) break;
    set_route_of(stop, route);
    position_[stop] = static_cast<int32_t>(position);
  }
  for (size_t k = 0; k < count && !stops.empty(); ++k) {
    const auto& [rises, lows, highs] = fleet_.quantities[k];
    Value least = 0;
    Value most = 0;
    before = start;
    for (const int32_t stop : stops)
      ranges_[stop * count + k].least = least =
          std::max(lows[stop], least + rises(std::exchange(before, stop), stop));
    int32_t after = end;
    for (auto stop = stops.rbegin(); stop != stops.rend(); after = *stop++) {
      Range& range = ranges_[*stop * count + k];
      range.most = most = std::min(highs[*stop], most - rises(*stop, after));
      tally.faults += range.least > most ? 1 : 0;
    }
  }
  total_.cost += tally.cost - tallies_[route].cost;
  total_.faults += tally.faults - tallies_[route].faults;
  tallies_[route] = tally;
  effort_.ticks += 4 + static_cast<int64_t>(stops.size() * (1 + count));
}

void StringSearch::undo() {
  for (const int32_t stop : loose_) set_route_of(stop, kNone);
  for (auto& [route, stops] : std::span(saved_).first(saved_count_)) {
    routes_[route].swap(stops);
    refresh(route);
  }
}

}  // namespace tauten::routes
