#include "constraints/linear/linear.hpp"

namespace tauten {
namespace {

template <class Number>
class LinearAtMost : public Propagator {
 public:
  LinearAtMost(const Engine& engine, const std::vector<Term>& terms, Wide bound, Lit condition)
      : bound_(static_cast<Number>(bound)), condition_(condition) {
    terms_.reserve(terms.size());
    for (const auto& [coefficient, var] : terms) {
      const Wide reach = coefficient * (Wide{engine.max({var})} - engine.min({var}));
      terms_.push_back({static_cast<Number>(coefficient), static_cast<Number>(reach), var});
    }
    std::ranges::stable_sort(terms_, std::greater{}, &Entry::reach);
    idempotent_ = true;
  }

  void restrict_to(const std::vector<Var>& revised) {
    for (Entry& term : terms_) {
      if (!std::ranges::binary_search(revised, positive(term.var))) term.reach = 0;
    }
    std::ranges::stable_sort(terms_, std::greater{}, &Entry::reach);
  }

  void subscribe(Engine& engine) override {
    engine.watch_min({condition_}, id());
    for (const Entry& term : terms_) {
      if constexpr (kIncremental) {
        engine.watch_slack(term.var, term.coefficient, &slack_);
      } else {
        engine.watch_min({term.var}, id());
      }
    }
    if constexpr (kIncremental) slack_ = {summed_slack(engine), 0, id()};
  }

  bool propagate(Engine& engine) override {
    if (engine.is_false(condition_)) {
      engine.retire(id());
      return true;
    }
    if constexpr (!kIncremental) engine.ticks += 1 + 2 * std::ssize(terms_);
    // A channelled Boolean can raise another term as it is lowered, so go round until the slack stands still.
    for (Number room = slack(engine); room >= 0;) {
      if (!engine.is_true(condition_)) return true;
      if (!lower_maxima(engine, room)) return false;
      const Number before = std::exchange(room, slack(engine));
      if (room == before) return true;
    }
    return engine.set_true(flip(condition_), reason(engine, kNone));
  }

  // The stash holds the term that was pruned, or kNone, and the slack at the time.
  void explain(uint32_t payload, const Atom& needed, Explanation& out) override {
    const Store& store = out.store();
    const Value* stashed = store.stashed(payload);
    const Entry* pruned = stashed[0] == kNone ? nullptr : &terms_[stashed[0]];
    recall_bounds(stashed[1], out);
    Number spare = past_excess_;
    if (pruned != nullptr) {
      spare += pruned->coefficient * (Number{1} - needed.value - out.min({pruned->var}));
      out.add_true(condition_);
    }
    store.ticks += std::ssize(past_raised_);
    raised_ = past_raised_;
    std::erase_if(raised_, [&](const auto& entry) { return entry.first == pruned; });
    for (auto entry = raised_.rbegin(); entry != raised_.rend(); ++entry) {
      const Number gain =
          entry->first->coefficient * (Number{entry->second} - store.root_min({entry->first->var}));
      if (gain > spare) continue;
      spare -= gain;
      entry->first = nullptr;
    }
    for (auto [term, low] : raised_) {
      if (term == nullptr) continue;
      if (spare >= term->coefficient) {
        low = static_cast<Value>(low - spare / term->coefficient);
        spare %= term->coefficient;
      }
      out.add({term->var, Relation::AtLeast, low});
    }
  }

  // The source is the term that was pushed most recently. The others count at their bounds.
  std::optional<Push> push_behind(uint32_t payload, const Engine& engine,
                                  std::vector<Atom>& premises) const override {
    if (!engine.is_true(condition_)) return std::nullopt;
    const Entry& pushed = terms_[payload];
    const Entry& source = *std::ranges::max_element(terms_, {}, [&](const Entry& term) {
      return &term == &pushed ? kNone : engine.creep().pushed_at(term.var);
    });
    if (&source == &pushed) return std::nullopt;
    Wide gap = -Wide{bound_};
    premises.push_back(holds(condition_));
    for (const Entry& term : terms_) {
      if (&term == &pushed || &term == &source) continue;
      gap += Wide{term.coefficient} * engine.min({term.var});
      premises.push_back(at_least({term.var}, engine.min({term.var})));
    }
    engine.ticks += 2 * std::ssize(terms_);
    return Push{pushed.coefficient, flip(pushed.var), source.coefficient, source.var, gap};
  }

 private:
  static constexpr bool kIncremental = std::is_same_v<Number, Value>;

  struct Entry {
    Number coefficient;
    Number reach;
    Var var;
  };

  Reason reason(Engine& engine, Value term) const { return because(engine.stash({term, slack_.amount})); }

  // Bounds only rise along a branch, so the inferences made at one slack share their lower bounds.
  void recall_bounds(Value slack, const Explanation& out) {
    const Store& store = out.store();
    const std::pair moment{store.backtracks(), slack};
    if (kIncremental && std::exchange(past_moment_, moment) == moment) return;
    store.ticks += 2 * std::ssize(terms_);
    past_raised_.clear();
    past_excess_ = -bound_ - 1;
    for (const Entry& term : terms_) {
      const View x{term.var};
      Value low = store.min(x);
      if (low != store.root_min(x)) {
        low = out.min(x);
        if (low != store.root_min(x)) past_raised_.emplace_back(&term, low);
      }
      past_excess_ += term.coefficient * low;
    }
  }

  Number summed_slack(const Engine& engine) const {
    Number room = bound_;
    for (const Entry& term : terms_) room -= term.coefficient * engine.min({term.var});
    return room;
  }
  Number slack(const Engine& engine) const { return kIncremental ? slack_.amount : summed_slack(engine); }

  bool lower_maxima(Engine& engine, Number room) {
    const Value count = std::ssize(terms_);
    Value i = first_open_;
    if (count > kShort) {
      while (i < count && engine.is_fixed({terms_[i].var})) ++i;
      if (i != first_open_) engine.assign_cell(first_open_, i);
    }
    Number widest = 0;
    for (; i < count && terms_[i].reach > room; ++i) {
      const Entry& term = terms_[i];
      const View x{term.var};
      Number reach = term.coefficient * (Number{engine.max(x)} - engine.min(x));
      if (reach > room) {
        if (slack(engine) != room) return true;
        const Number steps = term.coefficient == 1 ? room : room / term.coefficient;
        if (!engine.set_max(x, static_cast<Value>(engine.min(x) + steps), reason(engine, i))) return false;
        if (steps > Creep::kNarrow && !engine.creep().note(engine, flip(term.var), this, i)) return false;
        reach = steps * term.coefficient;
      }
      widest = std::max(widest, reach);
    }
    engine.ticks += i - first_open_;
    if constexpr (kIncremental) {
      if (i < count) widest = std::max(widest, terms_[i].reach);
      if (widest != slack_.wake_below) engine.assign_cell(slack_.wake_below, widest);
    }
    return true;
  }

  static constexpr Value kShort = 8;

  Slack slack_;
  std::vector<Entry> terms_;
  Number bound_;
  Value first_open_ = 0;
  Lit condition_;

  std::pair<int64_t, Value> past_moment_{kNone, 0};
  Number past_excess_ = 0;
  std::vector<std::pair<const Entry*, Value>> past_raised_;
  std::vector<std::pair<const Entry*, Value>> raised_;
};

// Not incremental, so it costs nothing while it is switched off.
class CombinedSum final : public LinearAtMost<Wide> {
 public:
  CombinedSum(const Engine& engine, const std::vector<Term>& terms, Wide bound, int32_t scope,
              const std::vector<Var>& revised)
      : LinearAtMost(engine, terms, bound, kTrue), revised_(revised) {
    family_ = Family::Sums;
    scope_ = scope;
    if (!revised.empty()) restrict_to(revised);
  }

  void subscribe(Engine& engine) override {
    if (revised_.empty()) LinearAtMost::subscribe(engine);
    for (const Var var : std::exchange(revised_, {})) engine.watch_bounds({var}, id());
  }

 private:
  std::vector<Var> revised_;
};

class LinearDiffers final : public Propagator {
 public:
  LinearDiffers(std::vector<Term> terms, Wide value, Lit condition)
      : terms_(std::move(terms)), value_(value), condition_(condition) {}

  void subscribe(Engine& engine) override {
    engine.watch_min({condition_}, id());
    for (const Term& term : terms_) engine.watch_fix({term.var}, id());
  }

  bool propagate(Engine& engine) override {
    if (engine.is_false(condition_)) return true;
    const Term* open = nullptr;
    Wide rest = value_;
    for (const Term& term : terms_) {
      ++engine.ticks;
      if (engine.is_fixed({term.var})) {
        rest -= term.coefficient * engine.min({term.var});
      } else if (std::exchange(open, &term) != nullptr) {
        return true;
      }
    }
    if (open == nullptr) return rest != 0 || engine.set_true(flip(condition_), because(terms_.size()));
    if (!engine.is_true(condition_) || rest % open->coefficient != 0) return true;
    const Wide value = rest / open->coefficient;
    return magnitude(value) > kLargest ||
           engine.remove({open->var}, static_cast<Value>(value), because(open - terms_.data()));
  }

  void explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) override {
    if (payload != terms_.size()) out.add_true(condition_);
    for (size_t i = 0; i < terms_.size(); ++i) {
      if (i != payload) out.add_value({terms_[i].var});
    }
  }

 private:
  std::vector<Term> terms_;
  Wide value_;
  Lit condition_;
};

}  // namespace

void add_linear_at_most(Engine& engine, const std::vector<Term>& terms, Wide bound, Lit condition,
                        bool fits_64_bits) {
  const Cost cost = terms.size() <= 3 ? Cost::Binary : Cost::Linear;
  if (fits_64_bits) {
    engine.add<LinearAtMost<Value>>(cost, engine, terms, bound, condition);
  } else {
    engine.add<LinearAtMost<Wide>>(cost, engine, terms, bound, condition);
  }
}

void add_combined_sum(Engine& engine, const std::vector<Term>& terms, Wide bound, int32_t scope,
                      const std::vector<Var>& revised) {
  engine.add<CombinedSum>(Cost::Strong, engine, terms, bound, scope, revised);
}

void add_linear_differs(Engine& engine, const std::vector<Term>& terms, Wide value, Lit condition) {
  engine.add<LinearDiffers>(Cost::Linear, terms, value, condition);
}

}  // namespace tauten
