// Bounds on a sketch's columns, with what its rows infer from them (Savelsbergh, 1994), and the smaller
// sketch that they leave. A change costs the length of its column, and of the rows that it makes tight.
#pragma once

#include "relaxation/heuristics/sketch.hpp"

namespace tauten::lp {

class Box {
 public:
  // The sketch must outlast it.
  explicit Box(const Sketch& sketch);

  const Interval& operator[](int32_t j) const { return ranges_[j]; }
  bool is_fixed(int32_t j) const { return ranges_[j].width() <= 0; }
  // Each returns false if nothing is left. Then the changes must be undone.
  bool narrow(int32_t j, const Interval& wanted);
  bool propagate();
  size_t mark() const { return trail_.size(); }
  void undo(size_t mark);
  // The whole columns whose bounds have changed since the last call.
  std::vector<int32_t> take_changed();

  // Fixes the columns that no row keeps from their cheaper end.
  bool fix_dominated();
  // Without the fixed columns and the rows that hold anyway, and with big Ms as small as they can be. Lists
  // the columns that it keeps.
  Sketch remainder(std::vector<int32_t>& kept);

  Work work = 0;

 private:
  // A sum of bounds, of which some may be missing.
  struct End {
    double finite = 0;
    int32_t missing = 0;

    void add(double term, int32_t sign);
  };
  struct Activity {
    End least;
    End most;
    double widest = 0;  // Of its terms, at the start.
    bool is_queued = false;
  };
  struct Change {
    int32_t column;
    Interval before;
  };

  void set(int32_t j, const Interval& range, bool wakes);
  void wake_if_tight(int32_t i);
  bool propagate_side(int32_t i, double sign);
  Interval live_sides(int32_t i) const;
  void tighten_coefficients(int32_t i, std::vector<Entry>& entries, Interval& sides) const;

  const Sketch& sketch_;
  std::vector<Interval> ranges_;
  std::vector<Activity> activities_;
  std::vector<Change> trail_;
  std::vector<int32_t> queue_;
  std::vector<int32_t> changed_;
  std::vector<uint8_t> is_changed_;
};

}  // namespace tauten::lp
