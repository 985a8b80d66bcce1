#include "constraints/permutations/distinct.hpp"

#include "constraints/logic/membership.hpp"

namespace tauten {
namespace {

struct Rival {
  View view;
  int32_t scope;
};
using Rivals = std::shared_ptr<std::vector<Rival>>;

class ExcludeValue final : public Propagator {
 public:
  // `own` is x's place among the rivals, if it has one.
  ExcludeValue(View x, Rivals rivals, const Rival* own, std::span<const Value> exempt = {})
      : x_(x), rivals_(std::move(rivals)), own_(own), exempt_(exempt.begin(), exempt.end()) {
    focus_ = x.var;
  }

  void subscribe(Engine& engine) override { engine.watch_fix(x_, id()); }

  bool propagate(Engine& engine) override {
    if (!engine.is_fixed(x_)) return true;
    const Value value = engine.min(x_);
    if (is_in_ranges(exempt_, value)) return true;
    engine.ticks += 2 * std::ssize(*rivals_);
    return revise_each(engine, *rivals_, [&](const Rival& rival) {
      return &rival == own_ || engine.remove(rival.view, value, because(0));
    });
  }

  void explain(uint32_t /*payload*/, const Atom& /*needed*/, Explanation& out) override { out.add_value(x_); }

 private:
  View x_;
  Rivals rivals_;
  const Rival* own_;
  std::vector<Value> exempt_;
};

class ExcludeOthers final : public Propagator {
 public:
  ExcludeOthers(Lit own, std::shared_ptr<std::vector<Lit>> all) : own_(own), all_(std::move(all)) {}

  void subscribe(Engine& engine) override { engine.watch_min({own_}, id()); }

  bool propagate(Engine& engine) override {
    if (!engine.is_true(own_)) return true;
    engine.ticks += std::ssize(*all_);
    const Reason reason{Reason::kLiteral, static_cast<uint32_t>(own_)};
    return std::ranges::all_of(*all_,
                               [&](Lit lit) { return lit == own_ || engine.set_true(flip(lit), reason); });
  }

 private:
  Lit own_;
  std::shared_ptr<std::vector<Lit>> all_;
};

}  // namespace

void add_at_most_one(Engine& engine, const std::vector<Lit>& literals) {
  const auto all = std::make_shared<std::vector<Lit>>(literals);
  for (const Lit lit : literals) engine.add<ExcludeOthers>(Cost::Unary, lit, all);
}

void add_disequalities(Engine& engine, const std::vector<Disequality>& disequalities) {
  if (disequalities.empty()) return;
  std::vector<Rivals> rivals(engine.variable_count());
  const auto add = [&](View x, View y, int32_t scope) {
    const View rival = y + -x.offset;
    Rivals& list = rivals[index_of(x.var)];
    if (!list) list = std::make_shared<std::vector<Rival>>();
    list->push_back({is_negated(x.var) ? -rival : rival, scope});
  };
  for (const auto& [x, y, scope] : disequalities) {
    add(x, y, scope);
    add(y, x, scope);
  }
  for (int32_t index = 0; index < std::ssize(rivals); ++index) {
    if (rivals[index]) engine.add<ExcludeValue>(Cost::Unary, View{2 * index}, rivals[index], nullptr);
  }
}

void add_distinct_values(Engine& engine, const std::vector<View>& views, std::span<const Value> exempt) {
  const auto rivals = std::make_shared<std::vector<Rival>>();
  for (const View view : views) rivals->push_back({view, engine.graph().latest()});
  std::vector<View> sorted = views;
  std::ranges::sort(sorted, {}, [](View view) { return std::pair{view.var, view.offset}; });
  for (size_t i = 1; i < sorted.size(); ++i) {
    if (sorted[i] == sorted[i - 1]) add_membership(engine, sorted[i], exempt, kTrue, kFalse);
  }
  for (const Rival& own : *rivals) engine.add<ExcludeValue>(Cost::Unary, own.view, rivals, &own, exempt);
}

}  // namespace tauten
