#pragma once

#include "core/types.hpp"

namespace tauten {

// Durations and demands are not negative, and every bound is at most 2^59 in magnitude.
struct Task {
  View start;
  View duration;
  View demand;
};

}  // namespace tauten
