#include "elimination/adaptive_consistency.hpp"

#include <limits>
#include <map>
#include <utility>

#include "elimination/tuple_algebra.hpp"

namespace tauten::elimination {
namespace {

class AdaptiveConsistency final : public Method {
 public:
  AdaptiveConsistency(Network given, Scope order, Form form, JoinOrder join_order, double most_bytes)
      : Method(std::move(given)),
        order_(std::move(order)),
        ranks_(ranks_in(order_, network.count())),
        form_(form),
        join_order_(join_order),
        algebra_(*this, most_bytes),
        buckets_(order_.size()) {
    for (const Network::Table& table : network.tables) {
      const std::span costs(network.costs.data() + table.start,
                            static_cast<size_t>(network.span(table.scope)));
      const bool is_loose = 2 * std::ranges::count(costs, 0) >= std::ssize(costs);
      TupleList list{table.scope, {}, form == Form::ByTightness ? is_loose : form != Form::Positive};
      for (int64_t code = 0; code < std::ssize(costs); ++code) {
        if ((costs[code] != 0) == list.is_negative) list.codes.push_back(code);
      }
      file(std::move(list));
    }
  }

  Step step(int64_t tick_limit) override {
    while (!is_refuted_ && eliminations < std::ssize(order_)) {
      if (ticks > tick_limit) return Step::Paused;
      algebra_.set_live_tuples(live_tuples_);
      eliminate(order_[eliminations], buckets_[eliminations]);
      ++eliminations;
    }
    if (is_refuted_) return Step::Exhausted;
    if (std::exchange(has_started_, true)) return next_extension(order_) ? Step::Solution : Step::Exhausted;
    first_extension(order_);
    return Step::Solution;
  }

 private:
  double forbidden_share(const TupleList& list) const {
    const double share = static_cast<double>(list.codes.size()) / network.span(list.scope);
    return list.is_negative ? share : 1 - share;
  }

  void file(TupleList list) {
    const bool is_full = static_cast<double>(list.codes.size()) == network.span(list.scope);
    is_refuted_ |= list.is_negative ? is_full : list.codes.empty();
    if (list.scope.empty() || (list.is_negative && list.codes.empty())) return;
    live_tuples_ += std::ssize(list.codes);
    int first = network.count();
    for (const int variable : list.scope) first = std::min(first, ranks_[variable]);
    buckets_[first].push_back(std::move(list));
  }

  void eliminate(int variable, const std::vector<TupleList>& bucket) {
    if (bucket.empty()) return;
    Form form = form_;
    if (form == Form::ByTightness) {
      // The list with the largest span decides, since it is the one that would be costly to turn over.
      const TupleList& widest = *std::ranges::max_element(
          bucket, {}, [&](const TupleList& list) { return network.span(list.scope); });
      form = forbidden_share(widest) > 0.5 ? Form::Positive : Form::Factorised;
    }
    std::vector<TupleList> lists = merged_by_scope(bucket, form != Form::Positive);
    if (form == Form::Factorised) {
      factorise(variable, lists);
      return;
    }
    const auto arity = [](const TupleList& a, const TupleList& b) { return united(a.scope, b.scope).size(); };
    while (lists.size() > 1) {
      const auto [first, second] = take_pair(lists, arity);
      lists.push_back(algebra_.join(first, second));
    }
    file(algebra_.project(lists[0], variable));
  }

  // In order of arity.
  std::vector<TupleList> merged_by_scope(const std::vector<TupleList>& bucket, bool negative) {
    std::map<Scope, size_t> places;
    std::vector<TupleList> lists;
    for (const TupleList& given : bucket) {
      TupleList list = algebra_.in_form(given, negative);
      const auto [place, is_new] = places.emplace(list.scope, lists.size());
      if (is_new) {
        lists.push_back(std::move(list));
      } else {
        lists[place->second] = algebra_.join(lists[place->second], list);
      }
    }
    std::ranges::stable_sort(lists, {}, [](const TupleList& list) { return list.scope.size(); });
    return lists;
  }

  void factorise(int variable, const std::vector<TupleList>& lists) {
    for (const TupleList& list : lists) file(algebra_.project(list, variable));
    if (lists.size() == 1) return;
    using Rated = std::pair<Memory, double>;
    std::vector<Rated> memories;
    const auto add = [&](Memory memory) {
      const double support = memory.mean_support();
      memories.emplace_back(std::move(memory), support);
    };
    const auto rate = [&](const Rated& a, const Rated& b) {
      const auto arity = static_cast<double>(united(a.first.scope, b.first.scope).size());
      const double support = a.second + b.second;
      return join_order_ == JoinOrder::LeastArity ? std::pair(arity, support) : std::pair(support, arity);
    };
    for (size_t i = 0; i + 1 < lists.size(); ++i) add(remember(lists[i], variable, false));
    while (memories.size() > 1 && !is_refuted_) {
      const auto [first, second] = take_pair(memories, rate);
      Memory joined;
      file(infer(first.first, second.first, &joined));
      add(std::move(joined));
    }
    if (is_refuted_) return;
    // The last join is not stored, so its widest list needs no tuple that every value supports.
    file(infer(memories[0].first, remember(lists.back(), variable, true), nullptr));
  }

  Known known_on(const Scope& scope) const {
    Known known;
    for (const int variable : scope) {
      for (const TupleList& list : buckets_[ranks_[variable]]) {
        if (std::ranges::includes(scope, list.scope)) known.push_back(&list);
      }
    }
    return known;
  }
  Memory remember(const TupleList& list, int variable, bool skip_universal) {
    return algebra_.remember(list, variable, skip_universal, known_on(without(list.scope, variable)));
  }
  TupleList infer(const Memory& first, const Memory& second, Memory* joined) {
    return algebra_.infer(first, second, joined, known_on(united(first.scope, second.scope)));
  }

  // Removes the two items that rate lowest together.
  template <class Item, class Rate>
  std::pair<Item, Item> take_pair(std::vector<Item>& items, const Rate& rate) {
    int64_t first = 0;
    int64_t second = 1;
    auto least = rate(items[0], items[1]);
    for (int64_t j = 2; j < std::ssize(items); ++j) {
      for (int64_t i = 0; i < j; ++i) {
        const auto rating = rate(items[i], items[j]);
        if (rating < least) std::tie(least, first, second) = std::tuple(rating, i, j);
      }
    }
    ticks += 10 * std::ssize(items) * std::ssize(items);
    std::pair<Item, Item> pair(std::move(items[first]), std::move(items[second]));
    items.erase(items.begin() + second);
    items.erase(items.begin() + first);
    return pair;
  }

  void list_best(int variable, std::vector<int>& best) override {
    const auto is_met = [&](const TupleList& list) { return allows(network, list, values); };
    for (int value = 0; value < network.sizes[variable]; ++value) {
      values[variable] = value;
      if (std::ranges::all_of(buckets_[ranks_[variable]], is_met)) best.push_back(value);
    }
  }

  Scope order_;
  std::vector<int> ranks_;
  Form form_;
  JoinOrder join_order_;
  TupleAlgebra algebra_;
  std::vector<std::vector<TupleList>> buckets_;
  int64_t live_tuples_ = 0;
  bool is_refuted_ = false;
  bool has_started_ = false;
};

}  // namespace

std::unique_ptr<Method> make_adaptive_consistency(Network network, Scope order, Form form,
                                                  JoinOrder join_order, double most_bytes) {
  return std::make_unique<AdaptiveConsistency>(std::move(network), std::move(order), form, join_order,
                                               most_bytes);
}

}  // namespace tauten::elimination
