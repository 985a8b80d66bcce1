// The levels at the bottom of the trail that the search treats as its root. A conflict within them is not
// learnt from: it finishes the frame, the cube, or the subtree that the level stands for.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace tauten {

// A frame is one level, and excludes the others. Flips lie above any cube.
enum class Floor : uint8_t {
  Frame,  // A neighbourhood.
  Cube,   // This search's part of the tree.
  Flips,  // The finished subtrees of an enumeration, which no clause remembers.
};

class Floors {
 public:
  // The last level that holds it, or zero if it is not imposed.
  int32_t top(Floor floor) const { return tops_[static_cast<size_t>(floor)]; }
  bool has(Floor floor) const { return top(floor) > 0; }
  void set(Floor floor, int32_t level) { tops_[static_cast<size_t>(floor)] = level; }

  // A nogood is asserted no lower than this.
  int32_t highest() const { return std::ranges::max(tops_); }
  // A unit goes lower, since a cube can be imposed again and nothing is lost.
  int32_t lasting() const { return std::max(top(Floor::Frame), top(Floor::Flips)); }

 private:
  std::array<int32_t, 3> tops_{};
};

}  // namespace tauten
