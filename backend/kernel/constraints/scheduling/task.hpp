#pragma once

#include <span>

#include "core/store.hpp"

namespace tauten {

// Durations and demands are not negative, and every bound is at most 2^59 in magnitude.
struct Task {
  View start;
  View duration;
  View demand;
};

// The changes that can make a resource fuller.
inline void watch_resource(Store& store, std::span<const Task> tasks, View capacity, int32_t propagator) {
  store.watch_min(-capacity, propagator);
  for (const Task& task : tasks) {
    store.watch_bounds(task.start, propagator);
    store.watch_min(task.duration, propagator);
    store.watch_min(task.demand, propagator);
  }
}

}  // namespace tauten
