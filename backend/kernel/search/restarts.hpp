// How many failures each run of the search may have. Luby's sequence is from Luby, Sinclair and Zuckerman
// (1993).
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

namespace tauten {

// Matches `RestartKind` in `_model/annotations.py`.
enum class RestartKind : uint8_t { None, Constant, Linear, Luby, Geometric };

struct RestartPolicy {
  RestartKind kind = RestartKind::None;
  double scale = 1;
  double base = 2;

  // Runs count from 1.
  double failures_allowed(uint64_t run) const {
    switch (kind) {
      case RestartKind::None:
        break;
      case RestartKind::Constant:
        return scale;
      case RestartKind::Linear:
        return scale * static_cast<double>(run);
      case RestartKind::Luby:
        while (!std::has_single_bit(run + 1)) run -= std::bit_floor(run) - 1;
        return scale * static_cast<double>(std::bit_floor(run));
      case RestartKind::Geometric:
        return scale * std::pow(base, static_cast<double>(run - 1));
    }
    return std::numeric_limits<double>::infinity();
  }
};

}  // namespace tauten
