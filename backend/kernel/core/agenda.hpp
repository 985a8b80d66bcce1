// The propagators that wait to run: one first-in, first-out queue for each class of cost.
#pragma once

#include <array>
#include <bit>
#include <utility>
#include <vector>

#include "core/bits.hpp"
#include "core/changes.hpp"
#include "core/lists.hpp"
#include "core/types.hpp"

namespace tauten {

enum class Cost : uint8_t { Unary, Binary, Linear, Global, Costly, Strong };

class Agenda {
 public:
  int32_t enrol(Cost cost) {
    entries_.push_back({kNone, static_cast<uint8_t>(cost), 0, 0});
    return static_cast<int32_t>(entries_.size()) - 1;
  }

  void wake(int32_t propagator) {
    Entry& entry = entries_[propagator];
    if (entry.blocked != 0) return;
    entry.blocked = kWaiting;
    entry.next = kNone;
    Queue& queue = queues_[entry.cost];
    if (queue.first == kNone) {
      queue.first = propagator;
      occupied_ |= 1U << entry.cost;
    } else {
      entries_[queue.last].next = propagator;
    }
    queue.last = propagator;
  }

  void subscribe(size_t list, const Watcher& watcher) {
    watchers_.add(list,
                  watcher.changes == nullptr ? watcher.propagator : ~static_cast<int32_t>(told_.size()));
    if (watcher.changes != nullptr) told_.push_back(watcher);
  }
  void pack() { watchers_.pack(); }
  // The dormant ones leave the list, until they are roused.
  void wake_all(size_t list) {
    bool has_dormant = false;
    for (int32_t propagator : watchers_[list]) {
      if (propagator < 0) {
        const Watcher& watcher = told_[~propagator];
        watcher.changes->note(watcher.tag);
        propagator = watcher.propagator;
      }
      has_dormant |= entries_[propagator].blocked >= kDormant;
      wake(propagator);
    }
    if (has_dormant) [[unlikely]]
      unsubscribe_dormant(list);
  }
  void put_to_sleep(int32_t propagator, uint8_t group) {
    entries_[propagator].blocked |= kDormant;
    entries_[propagator].group = group;
    dormitories_[group].sleepers.push_back(propagator);
  }
  // Wakes it even if it is dormant. What it has stopped watching stays so until its group is roused.
  void summon(int32_t propagator) {
    entries_[propagator].blocked &= ~kDormant;
    wake(propagator);
  }
  // Takes a bit for each group.
  void rouse(Word groups) {
    for (const int32_t group : BitsOf(groups)) {
      Dormitory& dormitory = dormitories_[group];
      for (const int32_t propagator : dormitory.sleepers) entries_[propagator].blocked &= ~kDormant;
      for (const auto& [list, propagator] : dormitory.unsubscribed) subscribe(list, propagator);
      dormitory.sleepers.clear();
      dormitory.unsubscribed.clear();
    }
  }

  bool empty() const { return occupied_ == 0; }

  std::vector<int32_t> waiting() const {
    std::vector<int32_t> found;
    for (const Queue& queue : queues_) {
      for (int32_t each = queue.first; each != kNone; each = entries_[each].next) found.push_back(each);
    }
    return found;
  }

  // It cannot be woken again until `release`.
  int32_t take_cheapest() {
    const int cost = std::countr_zero(occupied_);
    const int32_t propagator = queues_[cost].first;
    queues_[cost].first = entries_[propagator].next;
    if (queues_[cost].first == kNone) occupied_ &= ~(1U << cost);
    return propagator;
  }
  // Brings the propagator with the least key to the front of the cheapest queue.
  template <class Key>
  void promote(const Key& key) {
    Queue& queue = queues_[std::countr_zero(occupied_)];
    int32_t before_best = kNone;
    double best_key = key(queue.first);
    for (int32_t before = queue.first; entries_[before].next != kNone; before = entries_[before].next) {
      const double candidate = key(entries_[before].next);
      if (candidate >= best_key) continue;
      best_key = candidate;
      before_best = before;
    }
    if (before_best == kNone) return;
    const int32_t best = entries_[before_best].next;
    entries_[before_best].next = std::exchange(entries_[best].next, queue.first);
    queue.first = best;
    if (queue.last == best) queue.last = before_best;
  }
  void release(int32_t propagator) { entries_[propagator].blocked &= ~kWaiting; }

  void clear() {
    while (!empty()) release(take_cheapest());
  }

  void retire(int32_t propagator) { entries_[propagator].blocked |= kRetired; }
  void revive(int32_t propagator) { entries_[propagator].blocked &= ~kRetired; }

 private:
  static constexpr uint8_t kWaiting = 1;
  static constexpr uint8_t kRetired = 2;
  static constexpr uint8_t kDormant = 4;

  [[gnu::noinline]] void unsubscribe_dormant(size_t list) {
    const std::span<int32_t> watchers = watchers_[list];
    size_t kept = 0;
    for (const int32_t propagator : watchers) {
      if (propagator < 0 || entries_[propagator].blocked < kDormant) {
        watchers[kept++] = propagator;
      } else {
        dormitories_[entries_[propagator].group].unsubscribed.emplace_back(list, propagator);
      }
    }
    watchers_.shorten(list, kept);
  }

  struct Entry {
    int32_t next;
    uint8_t cost;
    uint8_t blocked;
    uint8_t group;
  };
  struct Dormitory {
    std::vector<int32_t> sleepers;
    std::vector<std::pair<size_t, int32_t>> unsubscribed;
  };
  struct Queue {
    int32_t first = kNone;
    int32_t last = kNone;
  };

  std::vector<Entry> entries_;
  Lists<int32_t> watchers_;  // Propagators, or the complements of places in `told_`.
  std::vector<Watcher> told_;
  std::array<Queue, static_cast<size_t>(Cost::Strong) + 1> queues_;
  unsigned occupied_ = 0;
  std::array<Dormitory, 16> dormitories_;
};

}  // namespace tauten
