// Searching inside a frame.
#include "search/search.hpp"

namespace tauten {

void Search::prepare_sequences(std::vector<View> views) {
  order_ = &space_.add<FrameOrder>(Cost::Linear, std::move(views));
}

void Search::enter_frame(Frame frame, std::optional<Value> ceiling) {
  frame_ = std::move(frame);
  if (!ceiling || !objective_) return;
  bounds_only_frames_ = true;
  objective_->start_from(*ceiling);
}

void Search::open_frame(const Frame& frame) {
  space_.adaptation().enter_node(true);
  space_.push_level();
  floors_.set(Floor::Frame, 1);
  analysis_.ignore_first_level(true);
  space_.clauses().open_scratch();
  if constexpr (kChecked) {
    space_.audit().confine([&frame](const Audit::Lookup& value_of) { return frame.admits(value_of); });
  }
  space_.ticks += 2 * std::ssize(frame.atoms);
  if (!frame.sequences.empty()) order_->hold(space_, frame.sequences);
  for (const Atom& atom : frame.atoms) impose(atom, Ground::Assumption);
  impose_objective_bound();
}

// No restart or backjump then has to take them again.
void Search::absorb_assumptions(Frame& frame) {
  backtrack(1);
  const std::vector<Atom> held = assumptions_.take();
  frame.atoms.insert(frame.atoms.end(), held.begin(), held.end());
  space_.ticks += 2 * std::ssize(held);
  for (const Atom& atom : held) impose(atom, Ground::Assumption);
}

// After the backtrack to the root.
void Search::close_frame() {
  floors_.set(Floor::Frame, 0);
  analysis_.ignore_first_level(false);
  space_.clauses().drop_scratch();
  if constexpr (kChecked) space_.audit().confine({});
}

void Search::prefer(std::span<const Atom> values) {
  set_assumptions({}, false);
  brancher_.note_values(values);
  if (space_.learning() && !space_.refuted()) replay(values);
}

}  // namespace tauten
