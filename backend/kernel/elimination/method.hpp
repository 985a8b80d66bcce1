// What the methods of variable elimination share: their input, their counters, and rebuilding solutions.
//
// Variables are 0..n-1, and a value is a place in its variable's domain.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/lookout.hpp"

namespace tauten::elimination {

using Weight = int64_t;
using Scope = std::vector<int>;

// Dense cost tables, in which the last variable of a scope changes fastest. A cost of `top` forbids.
struct Network {
  struct Table {
    Scope scope;  // In increasing order.
    int64_t start;
  };
  std::vector<int> sizes;
  std::vector<uint8_t> is_hidden;  // Solutions that differ only in these are the same.
  std::vector<Table> tables;
  std::vector<Weight> costs;
  Weight top = 1;

  int count() const { return static_cast<int>(sizes.size()); }
  // In floating point, so that it can be asked of any scope.
  double span(const Scope& scope) const {
    double product = 1;
    for (const int variable : scope) product *= sizes[variable];
    return product;
  }
  std::vector<int64_t> strides(const Scope& scope) const {
    std::vector<int64_t> result(scope.size(), 1);
    for (size_t place = scope.size(); place-- > 1;) result[place - 1] = result[place] * sizes[scope[place]];
    return result;
  }
};

inline int64_t place_of(const Scope& scope, const std::vector<int64_t>& strides,
                        const std::vector<int>& values) {
  int64_t place = 0;
  for (size_t i = 0; i < scope.size(); ++i) place += strides[i] * values[scope[i]];
  return place;
}

inline Scope united(const Scope& first, const Scope& second) {
  Scope both;
  std::ranges::set_union(first, second, std::back_inserter(both));
  return both;
}

inline Scope without(Scope scope, int variable) {
  std::erase(scope, variable);
  return scope;
}

// Each variable's place in the order. Those that it leaves out come after it.
inline std::vector<int> ranks_in(const Scope& order, int count) {
  std::vector<int> ranks(count);
  for (int variable = 0; variable < count; ++variable) ranks[variable] = std::ssize(order) + variable;
  for (int place = 0; place < std::ssize(order); ++place) ranks[order[place]] = place;
  return ranks;
}

// Thrown in place of an allocation. The message is the table's arity and the bytes needed in all.
struct TooLarge : std::runtime_error {
  TooLarge(size_t arity, double bytes)
      : std::runtime_error(std::to_string(arity) + " " + std::to_string(bytes)) {}
};

enum class Step : uint8_t { Paused, Solution, Exhausted };

class Method {
 public:
  explicit Method(Network given) : network(std::move(given)), values(network.count()) {}
  Method(const Method&) = delete;
  Method& operator=(const Method&) = delete;
  virtual ~Method() = default;

  // After Step::Solution, `values` holds it. With costs, each solution is better than the last.
  virtual Step step(int64_t tick_limit) = 0;

  const Network network;
  std::vector<int> values;
  int64_t ticks = 0;
  Lookout lookout;
  int64_t threads = 1;  // That one large step may use. Its ticks stay the same.
  int64_t nodes = 0;
  int64_t failures = 0;
  int64_t eliminations = 0;
  int64_t stored_tuples = 0;

 protected:
  // Adds the values of the variable that are best, given those of the variables eliminated after it.
  virtual void list_best(int variable, std::vector<int>& best) = 0;

  // Both go from the last variable of `order` to the first, and never meet a dead end.
  void first_extension(const Scope& order) {
    untried_.resize(network.count());
    extend(order, order.size());
  }
  bool next_extension(const Scope& order) {
    for (size_t place = 0; place < order.size(); ++place) {
      std::vector<int>& untried = untried_[order[place]];
      if (untried.empty()) continue;
      values[order[place]] = untried.back();
      untried.pop_back();
      extend(order, place);
      return true;
    }
    return false;
  }

 private:
  void extend(const Scope& order, size_t count) {
    ticks += 10 * (static_cast<int64_t>(count) + network.count());
    while (count-- > 0) {
      const int variable = order[count];
      std::vector<int>& best = untried_[variable];
      best.clear();
      list_best(variable, best);
      if (best.empty()) throw std::logic_error("an eliminated variable has no value");
      std::ranges::sort(best, std::greater());
      values[variable] = best.back();
      best.pop_back();
      if (network.is_hidden[variable] != 0 || network.top > 1) best.clear();
    }
  }

  std::vector<std::vector<int>> untried_;
};

}  // namespace tauten::elimination
