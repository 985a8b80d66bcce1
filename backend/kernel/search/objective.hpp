// What is minimised, and the best that is known. After a solution the search may probe: it first asks for a
// much better one, by a step that doubles while probes succeed.
#pragma once

#include <optional>

#include "core/engine.hpp"

namespace tauten {

class Objective {
 public:
  Objective(Engine& engine, View view) : engine_(engine), view_(view) {}

  View view() const { return view_; }
  bool is_improved_by(Value cost) const { return !best_ || cost < *best_; }
  // That the next solution is better.
  std::optional<Atom> bound() const {
    return best_ ? std::optional(at_most(view_, *best_ - 1)) : std::nullopt;
  }

  // Refutes the problem if nothing can be better.
  void note_solution(Value cost, int64_t probes_from) {
    if (++solutions_ > probes_from && best_) {
      probe_step_ = 2 * std::min(probe_step_ + 1, Wide{*best_} - cost);
      should_probe_ = true;
    }
    best_ = cost;
    if constexpr (kChecked) engine_.audit().want_better_than(view_, cost);
    engine_.require(cost > engine_.root_min(view_));
  }

  // Once after each solution.
  std::optional<Atom> take_probe() {
    if (!std::exchange(should_probe_, false)) return std::nullopt;
    const Wide step = std::min(probe_step_, (Wide{engine_.max(view_)} - engine_.min(view_)) / 2);
    if (step <= 0) return std::nullopt;
    return at_most(view_, static_cast<Value>(engine_.max(view_) - step));
  }
  void reset_probes() { probe_step_ = 0; }

 private:
  Engine& engine_;
  View view_;
  std::optional<Value> best_;
  int64_t solutions_ = 0;
  Wide probe_step_ = 0;
  bool should_probe_ = false;
};

}  // namespace tauten
