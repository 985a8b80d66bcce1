#include "local_search/annealing.hpp"

#include <cmath>
#include <utility>

namespace tauten::local {

Annealing::Annealing(std::vector<Node> nodes, std::vector<Moves::Group> groups, std::optional<Operand> cost,
                     uint64_t seed, Settings tuning, Lookout lookout)
    : tuning_(std::move(tuning)),
      random_(seed),
      network_(std::move(nodes), std::move(lookout)),
      jumps_(network_, random_),
      moves_(network_, random_, std::move(groups)),
      cost_(cost) {
  for (int32_t node = 0; node < network_.size(); ++node) network_.weight(node) = 1;
  if (cost_) cost_range_ = {network_[cost_->node].low, network_[cost_->node].high};
  network_.reset(moves_.start());
  note_record();
}

void Annealing::offer(std::span<const Value> values, Value cost) {
  if (!is_solved() && offered_.empty()) moves_left_ = 0;
  offered_.assign(values.begin(), values.end());
  offered_cost_ = cost;
}

void Annealing::run(int64_t ticks) {
  network_.lookout.postpone();
  const int64_t limit = network_.ticks + ticks;
  while (network_.ticks < limit && (cost_ || !is_solved())) {
    if (moves_left_-- <= 0) start_round();
    attempt();
    if (is_demanding_ && network_.violated().empty() && !demand_improvement()) moves_left_ = 0;
    temperature_ *= cooling_;
    if (++idle_moves_ > tuning_.idle_moves + std::ssize(network_.violated())) reweigh();
  }
  keep_record();
}

void Annealing::start_round() {
  keep_record();
  const int64_t least = tuning_.moves_per_decision * (std::ssize(network_.decisions()) + 1);
  moves_left_ = round_length_ = std::max(least, moves_made_ / tuning_.rounds_per_run);
  if (std::exchange(is_demanding_, false) && cost_) {
    network_.set_range(cost_->node, cost_range_.first, cost_range_.second);
    network_.reset(best_);
  }
  const bool demands = was_annealing_ && random_.share() < tuning_.demanding_share;
  if (offered_cost_ < best_cost_ && (!is_solved() || demands || random_.below(2) == 0)) {
    network_.reset(offered_);
    note_record();
  } else if (is_solved() && (demands || random_.below(2) == 0)) {
    network_.reset(best_);
  }
  is_demanding_ = demands && demand_improvement();
  was_annealing_ = is_annealing();
  const auto between = [&](double low, double high) { return low * std::pow(high / low, random_.share()); };
  // No one setting suits all models, so each round draws its own.
  chain_share_ = 1 - between(1 / tuning_.longest_chains, 1 / tuning_.shortest_chains);
  forgetting_ = 1 + between(tuning_.least_forgetting,
                            is_annealing() ? 2 * tuning_.least_forgetting : tuning_.most_forgetting);
  if (!is_annealing()) {
    temperature_ = between(0.25, 1) * tuning_.hottest;
    cooling_ = 1;
    return;
  }
  // Below this, no move to a worse cost is ever taken.
  const double coldest = std::min(0.1 / usual_change_, tuning_.hottest / 4);
  temperature_ = between(2 * coldest, tuning_.hottest);
  cooling_ = std::pow(coldest / temperature_, 1 / static_cast<double>(round_length_));
}

// Returns false if no cost is lower.
bool Annealing::demand_improvement() {
  keep_record();
  if (!cost_) return false;
  auto [low, high] = cost_range_;
  (cost_->factor > 0 ? high : low) = cost_->factor * (best_cost_ - 1 - cost_->offset);
  if (low > high) return false;
  network_.set_range(cost_->node, low, high);
  network_.reset({});
  moves_left_ -= std::ssize(network_.decisions());
  note_record();
  return true;
}

std::optional<Jump> Annealing::first_jump() {
  const std::span<const int32_t> violated = network_.violated();
  const std::span<const int32_t> decisions = network_.decisions();
  if (!violated.empty() && random_.share() < tuning_.repair_share)
    return repair(violated[random_.below(violated.size())]);
  if (cost_ && network_[cost_->node].low < network_[cost_->node].high && random_.below(2) == 0) {
    const auto step = static_cast<Value>(1 + random_.share() * random_.share() * usual_change_);
    return jumps_.towards({cost_->node, network_[cost_->node].value - cost_->factor * step});
  }
  if (decisions.empty()) return std::nullopt;
  return jumps_.towards(jumps_.away(decisions[random_.below(decisions.size())]));
}

// Repairs one of the constraints that the move has made worse, unless they are many.
std::optional<Jump> Annealing::next_jump() {
  int32_t chosen = kNone;
  int64_t count = 0;
  for (const Network::Saved& saved : network_.trail()) {
    if (network_[saved.node].violation > saved.violation && random_.below(++count) == 0) chosen = saved.node;
  }
  network_.ticks += std::ssize(network_.trail()) / 4;
  return chosen == kNone || count > tuning_.most_broken ? std::nullopt : repair(chosen);
}

void Annealing::attempt() {
  ++moves_made_;
  network_.ticks += 10;
  const Value cost_before = cost();
  const double price = is_annealing() ? pressure_ / usual_change_ : 0;
  const double allowance = -pressure_ * temperature_ * std::log(1 - random_.share());
  std::optional<Jump> jump = first_jump();
  for (bool is_first = true; jump && moves_.make(*jump); is_first = false) {
    const auto rise = static_cast<double>(cost() - cost_before);
    if (is_first && rise != 0)
      usual_change_ +=
          (std::abs(rise) - usual_change_) / static_cast<double>(std::min<int64_t>(++changes_, 4096));
    if (const double change = network_.change() + price * rise; change <= allowance) {
      if (change < 0 && !network_.violated().empty()) idle_moves_ = 0;
      if (is_at_record_ &&
          (rise > 0 || std::ranges::any_of(network_.trail(), [&](const Network::Saved& saved) {
             return saved.violation == 0 && network_[saved.node].violation > 0;
           })))
        keep_record();
      network_.commit();
      moves_.learn(change < 0);
      note_record();
      return;
    }
    jump =
        random_.share() < chain_share_ && price * rise <= allowance + pressure_ ? next_jump() : std::nullopt;
  }
  network_.undo();
  moves_.learn(false);
}

void Annealing::note_record() {
  const size_t violated = network_.violated().size();
  if (violated < fewest_violated_ || (violated == 0 && cost() < best_cost_)) {
    if (violated == 0 && !is_solved()) moves_left_ = 0;
    fewest_violated_ = violated;
    best_cost_ = violated == 0 ? cost() : kLargest;
    is_at_record_ = true;
  }
}

// Copies it only when it is about to be left, as it was before the move.
void Annealing::keep_record() {
  if (!std::exchange(is_at_record_, false)) return;
  best_.resize(network_.size());
  for (int32_t node = 0; node < network_.size(); ++node) best_[node] = network_[node].value;
  for (const Network::Saved& saved : network_.trail()) best_[saved.node] = saved.value;
  network_.ticks += network_.size() / 2;
}

// Raising the pressure lowers every weight at once.
void Annealing::reweigh() {
  constexpr double kCeiling = 1e3;
  idle_moves_ = 0;
  for (const int32_t node : network_.violated())
    network_.weight(node) += tuning_.weight_step * pressure_ + tuning_.weight_growth * network_.weight(node);
  pressure_ *= network_.violated().empty() ? tuning_.pressure_when_feasible : forgetting_;
  const bool is_heavy =
      std::ranges::any_of(network_.violated(), [&](int32_t node) { return network_[node].weight > 1e12; });
  if (pressure_ < 2 && !is_heavy) return;
  const double divisor = is_heavy ? kCeiling : pressure_;
  for (int32_t node = 0; node < network_.size(); ++node)
    network_.weight(node) = std::max(network_[node].weight / divisor, tuning_.weight_step);
  network_.ticks += network_.size() / 2;
  pressure_ = 1;
}

}  // namespace tauten::local
