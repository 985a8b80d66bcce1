// Literals ordered by how recently they took part in conflicts (VSIDS; Moskewicz et al., 2001), in a binary
// heap. A literal enters with its first conflict.
#pragma once

#include <algorithm>
#include <vector>

#include "core/types.hpp"

namespace tauten {

class Activity {
 public:
  void bump(Var var) {
    const int32_t index = index_of(var);
    if (index >= std::ssize(entries_)) entries_.resize(index + 1);
    Entry& entry = entries_[index];
    entry.score += increment_;
    if (entry.place != kNone) rise(entry.place);
  }

  void decay(double factor) {
    constexpr double kCeiling = 1e100;
    increment_ /= factor;
    if (increment_ < kCeiling) return;
    for (Entry& entry : entries_) entry.score /= kCeiling;
    increment_ /= kCeiling;
  }

  // Makes a literal a candidate again, remembering the value that it had.
  void offer(Lit lit) {
    const int32_t index = index_of(lit);
    if (index >= std::ssize(entries_)) return;
    Entry& entry = entries_[index];
    entry.last = lit;
    if (entry.place != kNone || entry.score == 0) return;
    entry.place = static_cast<int32_t>(heap_.size());
    heap_.push_back(index);
    rise(entry.place);
  }

  bool empty() const { return heap_.empty(); }
  // The most active literal, with the sign that it last had.
  Lit top() const { return entries_[heap_[0]].last; }
  // The same, with the sign that it had on the longest trail without a conflict.
  Lit top_as_target() const {
    const Lit target = entries_[heap_[0]].target;
    return target == kNone ? top() : target;
  }
  void aim_at(Lit lit) {
    if (index_of(lit) < std::ssize(entries_)) entries_[index_of(lit)].target = lit;
  }

  // The most active variables' literals, best first.
  std::vector<Lit> leaders(size_t most) const {
    std::vector<Lit> found;
    for (int32_t index = 0; index < std::ssize(entries_); ++index) {
      if (entries_[index].score > 0) found.push_back(2 * index);
    }
    const auto end = found.begin() + static_cast<ptrdiff_t>(std::min(most, found.size()));
    std::ranges::partial_sort(found, end, {},
                              [&](Lit lit) { return std::pair{-entries_[index_of(lit)].score, lit}; });
    found.erase(end, found.end());
    return found;
  }

  void pop() {
    entries_[heap_[0]].place = kNone;
    const int32_t moved = heap_.back();
    heap_.pop_back();
    if (heap_.empty()) return;
    const auto size = static_cast<int32_t>(heap_.size());
    int32_t place = 0;
    for (int32_t child = 1; child < size; child = 2 * place + 1) {
      if (child + 1 < size && score_at(child + 1) > score_at(child)) ++child;
      if (score_at(child) <= entries_[moved].score) break;
      put(heap_[child], place);
      place = child;
    }
    put(moved, place);
  }

 private:
  struct Entry {
    double score = 0;
    int32_t place = kNone;
    Lit last = kNone;
    Lit target = kNone;
  };

  double score_at(int32_t place) const { return entries_[heap_[place]].score; }
  void put(int32_t index, int32_t place) {
    heap_[place] = index;
    entries_[index].place = place;
  }
  void rise(int32_t place) {
    const int32_t index = heap_[place];
    for (; place > 0 && score_at((place - 1) / 2) < entries_[index].score; place = (place - 1) / 2) {
      put(heap_[(place - 1) / 2], place);
    }
    put(index, place);
  }

  std::vector<Entry> entries_;
  std::vector<int32_t> heap_;
  double increment_ = 1;
};

}  // namespace tauten
