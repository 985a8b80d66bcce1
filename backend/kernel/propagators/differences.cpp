#include "propagators/differences.hpp"

namespace tauten {
namespace {

constexpr int64_t kPushesBetweenWalks = 1024;

struct Trace {
  std::vector<const Difference*> raised_by;  // By Var. Possibly stale, so a cycle found is checked afresh.
  int64_t pushes = 0;

  // Brent's algorithm (1980). Returns an arc on a cycle, or null.
  const Difference* find_cycle(const Difference* arc) const {
    const Difference* anchor = arc;
    const int64_t most_steps = std::min(pushes & -pushes, 4 * std::ssize(raised_by)) / 4;
    for (int64_t step = 1; step <= std::max<int64_t>(most_steps, 64); ++step) {
      arc = raised_by[arc->source];
      if (arc == nullptr || arc == anchor) return arc;
      if ((step & (step - 1)) == 0) anchor = arc;
    }
    return nullptr;
  }

  bool check_for_cycle(Engine& engine, const Difference& latest) const {
    const Difference* first = find_cycle(&latest);
    if (first == nullptr) return true;
    std::vector<Lit> conditions;
    Wide total = 0;
    for (const Difference* arc = first; conditions.empty() || arc != first; arc = raised_by[arc->source]) {
      if (!engine.is_true(arc->condition)) return true;
      conditions.push_back(arc->condition);
      total += arc->gap;
    }
    return total <= 0 || engine.fail([&](Explanation& out) {
      for (const Lit condition : conditions) out.add_true(condition);
    });
  }
};

class Differences final : public Propagator {
 public:
  Differences(Var trigger, std::vector<Difference> arcs, std::shared_ptr<Trace> trace)
      : arcs_(std::move(arcs)), trace_(std::move(trace)) {
    focus_ = trigger;
  }

  void subscribe(Engine& engine) override { engine.watch_min({focus_}, id()); }

  bool propagate(Engine& engine) override {
    engine.ticks += std::ssize(arcs_);
    return revise_each(engine, arcs_, [&](const Difference& arc) {
      const Value least = engine.min({arc.source}) + arc.gap;
      if (least <= engine.min({arc.target}) || engine.is_false(arc.condition)) return true;
      const auto payload = static_cast<uint32_t>(2 * (&arc - arcs_.data()));
      if (least > engine.max({arc.target})) return engine.set_true(flip(arc.condition), because(payload + 1));
      if (!engine.is_true(arc.condition)) return true;
      trace_->raised_by[arc.target] = &arc;
      return engine.set_min({arc.target}, least, because(payload)) &&
             (++trace_->pushes % kPushesBetweenWalks != 0 || trace_->check_for_cycle(engine, arc));
    });
  }

  void explain(uint32_t payload, const Atom& needed, Explanation& out) override {
    const Difference& arc = arcs_[payload / 2];
    if (payload % 2 == 0) {
      out.add_true(arc.condition);
      out.add(at_least({arc.source}, needed.value - arc.gap));
      return;
    }
    // Any threshold between the two bounds will do. Take one that holds at the root if there is one.
    const Store& store = out.store();
    const Value lowest = out.max({arc.target}) + 1;
    const Value highest = out.min({arc.source}) + arc.gap;
    Value threshold = lowest + (highest - lowest) / 2;
    if (store.root_max({arc.target}) < highest) threshold = store.root_max({arc.target}) + 1;
    if (store.root_min({arc.source}) + arc.gap >= lowest) threshold = store.root_min({arc.source}) + arc.gap;
    out.add(at_least({arc.source}, threshold - arc.gap));
    out.add(at_most({arc.target}, threshold - 1));
  }

 private:
  std::vector<Difference> arcs_;
  std::shared_ptr<Trace> trace_;
};

}  // namespace

void add_differences(Engine& engine, const std::vector<Difference>& differences) {
  if (differences.empty()) return;
  std::vector<std::vector<Difference>> by_trigger(2 * engine.variable_count());
  for (const Difference& forward : differences) {
    Difference mirrored = forward;
    mirrored.source = flip(forward.target);
    mirrored.target = flip(forward.source);
    for (const Difference& arc : {forward, mirrored}) {
      by_trigger[arc.source].push_back(arc);
      if (engine.is_open(arc.condition)) by_trigger[arc.condition].push_back(arc);
    }
  }
  const auto trace = std::make_shared<Trace>();
  trace->raised_by.resize(by_trigger.size());
  for (Var trigger = 0; trigger < std::ssize(by_trigger); ++trigger) {
    if (by_trigger[trigger].empty()) continue;
    engine.add<Differences>(Cost::Binary, trigger, std::move(by_trigger[trigger]), trace);
  }
}

}  // namespace tauten
