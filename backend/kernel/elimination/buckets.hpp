// Bucket elimination on dense tables (Dechter, 1999): each variable in turn is replaced by one table on its
// neighbours. With min and sum this optimises, or with costs of 0 and `top` is adaptive consistency; with sum
// and product it counts. Time O(n d^(w+1)) and space O(n d^w), for induced width w. The caller checks the
// space.
#pragma once

#include <memory>

#include "elimination/method.hpp"

namespace tauten::elimination {

struct Remainder {
  Scope scope;
  std::vector<Weight> costs;
};

// Hidden variables must come first in the order. It may leave variables out; solutions then extend their
// values.
class MinSum : public Method {
 public:
  using Method::Method;
  // Once every variable of the order is eliminated: the tables on the others, and the constants.
  virtual std::vector<Remainder> remainders() const = 0;
  // Completes `values` as cheaply as possible.
  virtual void complete() = 0;
};

std::unique_ptr<MinSum> make_min_sum(Network network, Scope order);

// Counts modulo an odd number below 2^31. It is exhausted without a solution.
class Counter : public Method {
 public:
  using Method::Method;
  virtual uint32_t residue() const = 0;
};

std::unique_ptr<Counter> make_counter(Network network, Scope order, uint32_t modulus);

}  // namespace tauten::elimination
