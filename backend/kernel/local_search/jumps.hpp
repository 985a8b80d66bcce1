// From a value that a node should have to a decision that would bring it nearer: one path down the network,
// inverting each function on the way (Niemetz, Preiner and Biere, 2016). On a sum of decisions that is the
// jump of Luteberget and Sartor (2023).
#pragma once

#include <optional>

#include "core/random.hpp"
#include "local_search/network.hpp"

namespace tauten::local {

struct Jump {
  int32_t node;
  Value value;
};

class Jumps {
 public:
  Jumps(const Network& network, Random& random) : network_(network), random_(random) {}

  // Decisions that the move has touched are left alone.
  std::optional<Jump> towards(Jump wish);
  // To any other value; in a wide range, more likely a near one.
  Jump away(int32_t node);

 private:
  std::optional<Jump> through(const Node& node, Value raw);
  std::optional<Jump> through_sum(const Node& node, Value change);
  std::optional<Jump> through_element(const Node& node, Value raw);
  std::optional<Jump> through_resource(const Node& node);
  bool may_change(const Operand& operand) const;
  template <class Test>
  const Operand* any_operand(std::span<const Operand> operands, const Test& test);

  const Network& network_;
  Random& random_;
};

}  // namespace tauten::local
