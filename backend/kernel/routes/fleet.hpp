// Routes as the searches on them read them.
#pragma once

#include "routes/matrix.hpp"

namespace tauten::routes {

// `_structure/routes/view.py` says what the parts mean. The customers are the first stops.
struct Fleet {
  struct Quantity {
    Matrix rises;
    std::span<const Value> lows, highs;
  };
  struct Vehicle {
    int32_t start, end, kind;
  };
  enum Bond : uint8_t { kApart, kTogether, kBefore, kAfter };

  int32_t customers;
  Matrix costs;
  Value forbidden;  // The cost of an arc or a skip that is not allowed.
  std::span<const Value> skips;
  std::vector<Quantity> quantities;
  std::vector<Vehicle> vehicles;
  std::span<const Value> may_serve;  // By customer, then vehicle.
  std::vector<std::vector<std::pair<int32_t, Bond>>> bonds;
};

}  // namespace tauten::routes
