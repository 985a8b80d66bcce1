#include "elimination/buckets.hpp"

#include <limits>

#include "elimination/dense_join.hpp"

namespace tauten::elimination {
namespace {

// The tables, each filed under the first of its variables to be eliminated.
template <class Entry>
class Buckets {
 public:
  template <class Convert>
  Buckets(Method& method, Scope given, Convert convert)
      : order(std::move(given)),
        method_(method),
        ranks_(ranks_in(order, method.network.count())),
        buckets_(order.size() + 1) {
    const Network& network = method.network;
    entries_.reserve(network.costs.size());
    for (const Weight cost : network.costs) entries_.push_back(convert(cost));
    for (const Network::Table& table : network.tables) {
      file({table.scope, network.strides(table.scope), entries_.data() + table.start, {}});
    }
  }

  bool is_finished() const { return method_.eliminations == std::ssize(order); }
  int next() const { return order[method_.eliminations]; }
  std::vector<DenseTable<Entry>>& of(int variable) { return buckets_[ranks_[variable]]; }
  const std::vector<DenseTable<Entry>>& rest() const { return buckets_.back(); }

  template <class Times, class Plus>
  const DenseTable<Entry>& eliminate_next(Entry unit, Times times, Plus plus) {
    const Network& network = method_.network;
    const int variable = next();
    Scope scope;
    for (const DenseTable<Entry>& table : of(variable))
      scope.insert(scope.end(), table.scope.begin(), table.scope.end());
    std::ranges::sort(scope, {}, [&](int other) { return ranks_[other]; });
    scope.erase(std::unique(scope.begin(), scope.end()), scope.end());
    std::erase(scope, variable);
    DenseTable<Entry> result = join_and_project(method_, of(variable), variable, scope, unit, times, plus);
    method_.stored_tuples += result.owned_count;
    method_.ticks += 100 + result.owned_count * network.sizes[variable] * (std::ssize(of(variable)) + 1) / 16;
    ++method_.eliminations;
    return file(std::move(result));
  }

  const Scope order;

 private:
  const DenseTable<Entry>& file(DenseTable<Entry> table) {
    int first = std::ssize(order);
    for (const int variable : table.scope) first = std::min(first, ranks_[variable]);
    return buckets_[first].emplace_back(std::move(table));
  }

  Method& method_;
  std::vector<int> ranks_;
  std::vector<Entry> entries_;
  std::vector<std::vector<DenseTable<Entry>>> buckets_;
};

// Twice `top` must fit in an Entry.
template <class Entry>
class NarrowMinSum final : public MinSum {
 public:
  NarrowMinSum(Network given, Scope order)
      : MinSum(std::move(given)),
        buckets_(*this, std::move(order), [](Weight cost) { return static_cast<Entry>(cost); }) {}

  Step step(int64_t tick_limit) override {
    const auto top = static_cast<Entry>(network.top);
    const auto add = [top](Entry a, Entry b) { return std::min(static_cast<Entry>(a + b), top); };
    const auto least = [](Entry a, Entry b) { return std::min(a, b); };
    while (!buckets_.is_finished()) {
      if (ticks > tick_limit) return Step::Paused;
      const DenseTable<Entry>& made = buckets_.eliminate_next(0, add, least);
      if (std::all_of(made.entries, made.entries + made.owned_count,
                      [top](Entry cost) { return cost == top; }))
        return Step::Exhausted;
    }
    if (std::exchange(has_started_, true))
      return next_extension(buckets_.order) ? Step::Solution : Step::Exhausted;
    Weight constant = 0;
    for (const DenseTable<Entry>& table : buckets_.rest()) {
      if (table.scope.empty()) constant = std::min(constant + table.entries[0], network.top);
    }
    if (constant == network.top) return Step::Exhausted;
    if (std::ssize(buckets_.order) == network.count()) complete();
    return Step::Solution;
  }

  std::vector<Remainder> remainders() const override {
    std::vector<Remainder> found;
    for (const DenseTable<Entry>& table : buckets_.rest()) {
      const auto length = static_cast<int64_t>(network.span(table.scope));
      found.push_back({table.scope, std::vector<Weight>(table.entries, table.entries + length)});
    }
    return found;
  }

  void complete() override { first_extension(buckets_.order); }

 private:
  void list_best(int variable, std::vector<int>& best) override {
    Weight least = network.top - 1;
    for (int value = 0; value < network.sizes[variable]; ++value) {
      values[variable] = value;
      Weight cost = 0;
      for (const DenseTable<Entry>& table : buckets_.of(variable)) {
        cost = std::min(cost + table.entries[place_of(table.scope, table.strides, values)], network.top);
      }
      if (cost < least) best.clear();
      if (cost <= least) best.push_back(value);
      least = std::min(least, cost);
    }
  }

  Buckets<Entry> buckets_;
  bool has_started_ = false;
};

// A count c is held as c * 2^32 (Montgomery, 1985), so that products need no division.
class ModularCounter final : public Counter {
 public:
  ModularCounter(Network given, Scope order, uint32_t modulus)
      : Counter(std::move(given)),
        times_(modulus),
        one_((uint64_t{1} << 32) % modulus),
        buckets_(*this, std::move(order), [&](Weight cost) { return cost < network.top ? one_ : 0; }) {}

  Step step(int64_t tick_limit) override {
    const auto add = [modulus = times_.modulus](uint32_t a, uint32_t b) {
      return std::min(a + b, a + b - modulus);
    };
    while (!buckets_.is_finished()) {
      if (ticks > tick_limit) return Step::Paused;
      const int variable = buckets_.next();
      if (network.is_hidden[variable] != 0) {
        buckets_.eliminate_next(one_, std::bit_and<uint32_t>(), std::bit_or<uint32_t>());
      } else {
        buckets_.eliminate_next(one_, times_, add);
      }
      buckets_.of(variable).clear();
    }
    return Step::Exhausted;
  }

  uint32_t residue() const override {
    uint32_t product = 1;
    for (const DenseTable<uint32_t>& table : buckets_.rest()) product = times_(product, table.entries[0]);
    return product;
  }

 private:
  struct Times {
    explicit Times(uint32_t odd) : modulus(odd) {
      // Newton's iteration doubles the number of right bits.
      for (int round = 0; round < 5; ++round) negated_inverse *= 2 + odd * negated_inverse;
    }
    uint32_t operator()(uint32_t a, uint32_t b) const {
      const uint64_t product = uint64_t{a} * b;
      const uint32_t multiple = static_cast<uint32_t>(product) * negated_inverse;
      const auto reduced = static_cast<uint32_t>((product + uint64_t{multiple} * modulus) >> 32);
      return std::min(reduced, reduced - modulus);
    }
    uint32_t modulus;
    uint32_t negated_inverse = 1;
  };

  void list_best(int, std::vector<int>&) override {}

  Times times_;
  uint32_t one_;
  Buckets<uint32_t> buckets_;
};

template <class Entry, class... Wider>
std::unique_ptr<MinSum> make_narrowest(Network network, Scope order) {
  if constexpr (sizeof...(Wider) > 0) {
    if (network.top > std::numeric_limits<Entry>::max() / 2) {
      return make_narrowest<Wider...>(std::move(network), std::move(order));
    }
  }
  return std::make_unique<NarrowMinSum<Entry>>(std::move(network), std::move(order));
}

}  // namespace

std::unique_ptr<MinSum> make_min_sum(Network network, Scope order) {
  return make_narrowest<uint8_t, int16_t, int32_t, int64_t>(std::move(network), std::move(order));
}

std::unique_ptr<Counter> make_counter(Network network, Scope order, uint32_t modulus) {
  return std::make_unique<ModularCounter>(std::move(network), std::move(order), modulus);
}

}  // namespace tauten::elimination
