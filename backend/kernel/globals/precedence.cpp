#include "globals/precedence.hpp"

namespace tauten {
namespace {

class Precedence final : public Propagator {
 public:
  Precedence(std::vector<Lit> earlier, std::vector<Lit> later)
      : earlier_(std::move(earlier)), later_(std::move(later)) {}

  void subscribe(Engine& engine) override {
    for (const Lit lit : earlier_) engine.watch_min({flip(lit)}, id());
    for (const Lit lit : later_) engine.watch_min({lit}, id());
  }

  bool propagate(Engine& engine) override {
    const Value count = std::ssize(earlier_);
    Value first = first_open_;
    for (; first < count; ++first) {
      if (!engine.set_true(flip(later_[first]), because(engine.stash({first, kNone})))) return false;
      if (!engine.is_false(earlier_[first])) break;
    }
    if (first != first_open_) engine.assign_cell(first_open_, first);
    if (first == count || engine.is_true(earlier_[first])) {
      engine.retire(id());
      return true;
    }
    for (Value place = first + 1; place < count; ++place) {
      ++engine.ticks;
      if (engine.is_true(later_[place]))
        return engine.set_true(earlier_[first], because(engine.stash({place, first})));
      if (!engine.is_false(earlier_[place])) break;
    }
    return true;
  }

  // The stash holds a place of the later value, and the one place before it that was open, if any.
  void explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) override {
    const Value* stashed = out.store().stashed(payload);
    if (stashed[1] != kNone) out.add_true(later_[stashed[0]]);
    for (Value place = 0; place < stashed[0]; ++place) {
      if (place != stashed[1]) out.add_true(flip(earlier_[place]));
    }
  }

 private:
  std::vector<Lit> earlier_;
  std::vector<Lit> later_;
  Value first_open_ = 0;
};

}  // namespace

void add_precedence(Engine& engine, std::vector<Lit> earlier, std::vector<Lit> later) {
  engine.add<Precedence>(Cost::Linear, std::move(earlier), std::move(later));
}

}  // namespace tauten
