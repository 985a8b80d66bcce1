#include "constraints/permutations/distinct.hpp"

#include "constraints/logic/membership.hpp"

namespace tauten {
namespace {

struct Rival {
  Value offset;
  Var var;
  int32_t scope;

  View view() const { return {var, offset}; }
};

class ExcludeValue : public Propagator {
 public:
  // `own` is the variable's place among the rivals, or kNone.
  ExcludeValue(Var var, std::span<const Rival> rivals, int32_t own)
      : rivals_(rivals.data()), count_(static_cast<int32_t>(rivals.size())), own_(own) {
    focus_ = var;
  }

  void subscribe(Engine& engine) override { engine.watch_fix(view(), id()); }

  bool propagate(Engine& engine) override {
    if (!engine.is_fixed({focus_})) return true;
    const Value value = engine.min(view());
    const Rival* const own = own_ == kNone ? nullptr : rivals_ + own_;
    engine.ticks += 2 * count_;
    return revise_each(engine, std::span(rivals_, count_), [&](const Rival& rival) {
      return &rival == own || engine.remove(rival.view(), value, because(0));
    });
  }

  void explain(uint32_t /*payload*/, const Atom& /*needed*/, Explanation& out) override {
    out.add_value({focus_});
  }

 protected:
  View view() const { return own_ == kNone ? View{focus_} : rivals_[own_].view(); }

 private:
  const Rival* rivals_;
  int32_t count_;
  int32_t own_;
};

class ExcludeValueUnlessExempt final : public ExcludeValue {
 public:
  ExcludeValueUnlessExempt(std::span<const Rival> rivals, int32_t own, std::span<const Value> exempt)
      : ExcludeValue(rivals[own].var, rivals, own), exempt_(exempt) {}

  bool propagate(Engine& engine) override {
    return is_in_ranges(exempt_, engine.min(view())) || ExcludeValue::propagate(engine);
  }

 private:
  std::span<const Value> exempt_;
};

// One propagator for a few variables, where one for each would take too much memory.
class ExcludeValues final : public Propagator {
 public:
  explicit ExcludeValues(std::span<const View> views) : views_(views) {}

  void subscribe(Engine& engine) override {
    for (const View view : views_) engine.watch_fix(view, id());
  }

  bool propagate(Engine& engine) override {
    for (size_t own = 0; own < views_.size(); ++own) {
      if (!engine.is_fixed(views_[own])) continue;
      engine.ticks += std::ssize(views_);
      for (size_t other = 0; other < views_.size(); ++other) {
        if (other != own && !engine.remove(views_[other], engine.min(views_[own]), because(own)))
          return false;
      }
    }
    return true;
  }

  void explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) override {
    out.add_value(views_[payload]);
  }

 private:
  std::span<const View> views_;
};

class ExcludeOthers final : public Propagator {
 public:
  ExcludeOthers(Lit own, std::span<const Lit> all)
      : all_(all.data()), count_(static_cast<int32_t>(all.size())), own_(own) {}

  void subscribe(Engine& engine) override { engine.watch_min({own_}, id()); }

  bool propagate(Engine& engine) override {
    if (!engine.is_true(own_)) return true;
    engine.ticks += count_;
    const Reason reason{Reason::kLiteral, static_cast<uint32_t>(own_)};
    return std::all_of(all_, all_ + count_,
                       [&](Lit lit) { return lit == own_ || engine.set_true(flip(lit), reason); });
  }

 private:
  const Lit* all_;
  int32_t count_;
  Lit own_;
};

}  // namespace

void add_at_most_one(Engine& engine, const std::vector<Lit>& literals) {
  const std::span<const Lit> all = engine.arena().copy_of<Lit>(literals);
  for (const Lit lit : literals) engine.add<ExcludeOthers>(Cost::Unary, lit, all);
}

void add_disequalities(Engine& engine, const std::vector<Disequality>& disequalities) {
  if (disequalities.empty()) return;
  const auto list_rivals = [&](const auto& add) {
    for (const Disequality& each : disequalities) {
      for (const auto& [x, y] : {std::pair{each.x, each.y}, std::pair{each.y, each.x}}) {
        const View rival = is_negated(x.var) ? -(y + -x.offset) : y + -x.offset;
        add(index_of(x.var), Rival{rival.offset, rival.var, each.scope});
      }
    }
  };
  engine.arena().group<Rival>(engine.variable_count(), list_rivals, [&](size_t index, auto rivals) {
    engine.add<ExcludeValue>(Cost::Unary, static_cast<Var>(2 * index), rivals, kNone);
  });
}

void add_few_distinct_values(Engine& engine, std::span<const View> views) {
  engine.add<ExcludeValues>(Cost::Binary, engine.arena().copy_of(views));
}

void add_distinct_values(Engine& engine, const std::vector<View>& views, std::span<const Value> exempt) {
  const std::span<Rival> rivals = engine.arena().filled<Rival>(views.size());
  std::ranges::transform(views, rivals.begin(),
                         [&](View x) { return Rival{x.offset, x.var, engine.graph().latest()}; });
  std::vector<View> sorted = views;
  std::ranges::sort(sorted, {}, [](View view) { return std::pair{view.var, view.offset}; });
  for (size_t i = 1; i < sorted.size(); ++i) {
    if (sorted[i] == sorted[i - 1]) add_membership(engine, sorted[i], exempt, kTrue, kFalse);
  }
  if (!exempt.empty()) exempt = engine.arena().copy_of(exempt);
  for (int32_t own = 0; own < std::ssize(rivals); ++own) {
    if (exempt.empty()) {
      engine.add<ExcludeValue>(Cost::Unary, rivals[own].var, rivals, own);
    } else {
      engine.add<ExcludeValueUnlessExempt>(Cost::Unary, rivals, own, exempt);
    }
  }
}

}  // namespace tauten
