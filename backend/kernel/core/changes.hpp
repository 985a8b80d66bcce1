// Tells a propagator which of its variables woke it, in constant time for each change.
#pragma once

#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "core/types.hpp"

namespace tauten {

// The propagator gives each variable that it watches a tag, which several may share.
class Changes {
 public:
  explicit Changes(size_t tag_count) : is_noted_(tag_count) {}

  void note(int32_t tag) {
    if (std::exchange(is_noted_[tag], 1) == 0) noted_.push_back(tag);
  }

  // Whether the search has gone back since `take`, so that domains may have grown.
  bool is_stale(int64_t backtracks) const { return backtracks != backtracks_; }
  // The tags that were noted since the last call or, if that is stale, all of them.
  std::span<const int32_t> take(int64_t backtracks) {
    for (const int32_t tag : noted_) is_noted_[tag] = 0;
    taken_.swap(noted_);
    noted_.clear();
    if (std::exchange(backtracks_, backtracks) != backtracks) {
      taken_.resize(is_noted_.size());
      std::iota(taken_.begin(), taken_.end(), 0);
    }
    return taken_;
  }

 private:
  std::vector<uint8_t> is_noted_;
  std::vector<int32_t> noted_;
  std::vector<int32_t> taken_;
  int64_t backtracks_ = kNone;
};

// Who watches a variable: a propagator, which may want to be told.
struct Watcher {
  Watcher(int32_t id, Changes* told = nullptr, int32_t as = 0) : changes(told), propagator(id), tag(as) {}

  Changes* changes;
  int32_t propagator;
  int32_t tag;
};

}  // namespace tauten
