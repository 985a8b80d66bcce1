// The basis as L, row transformations and U. A new column replaces an old one in U, moves to the end, and
// its row is cleared by one more transformation (Forrest and Tomlin, 1972).
//
// Pivots are numbered in triangular order, as slots, and an update takes a new slot. So a solve can find its
// next nonzero in a bit set, and costs its arithmetic plus a word for every 64 rows. That serves hypersparse
// problems (Hall and McKinnon, 2005) without a depth-first search.
#pragma once

#include "relaxation/simplex/markowitz.hpp"

namespace tauten::lp {

class Factors {
 public:
  // The elimination must have a pivot for each row and each column.
  Work assemble(const Markowitz& elimination);
  Work copy_from(const Factors& other);

  // The right-hand side is built in place, and used up by the next solve.
  void load_row(int32_t row, double value) { load(slot_of_row_[row], value); }
  void load_position(int32_t position, double value) { load(slot_of_position_[position], value); }
  // From rows to positions, and from positions to rows. An update needs one of each to have been remembered.
  Work solve(Buffer<Entry>& result, bool remember = false);
  Work solve_transposed(Buffer<Entry>& result, bool remember = false);
  // The column last remembered takes the position whose unit vector was last remembered.
  Work update(int32_t position, double pivot);

  int32_t update_count() const { return static_cast<int32_t>(retired_.size()); }
  bool is_full() const { return update_count() >= most_updates_; }
  bool is_half_full() const { return 2 * update_count() >= most_updates_; }
  // Roughly what the solves since the assembly have cost beyond those with fresh factors.
  Work waste() const { return waste_; }

 private:
  // One triangular factor, by rows or by columns.
  struct Triangle {
    Lists<Entry> lines;
    std::vector<uint64_t> is_occupied;  // Only kept for L, most of whose lines are empty.
  };

  int32_t slot_count() const { return row_count_ + update_count(); }
  int32_t word_count() const { return (slot_count() + 63) / 64; }
  void mark(int32_t slot) { marks_[slot >> 6] |= uint64_t{1} << (slot & 63); }
  void load(int32_t slot, double value) {
    values_[slot] += value;
    mark(slot);
  }
  void make_room();
  void fill(std::span<const Markowitz::Cell> cells, int32_t spare, Triangle& by_rows, Triangle& by_columns);
  void subtract(std::span<const Entry> line, double multiple);
  void mark_all();
  template <bool kAscending, class Visit>
  void sweep(const uint64_t* filter, Visit visit);
  template <bool kAscending>
  void solve_lower(const Triangle& triangle);
  void copy_nonzeros(Buffer<Entry>& copy);
  Work finish_solve(int64_t result_size);

  int32_t row_count_ = 0;
  int32_t most_updates_ = 0;
  std::vector<int32_t> slot_of_row_;
  std::vector<int32_t> row_of_slot_;
  std::vector<int32_t> slot_of_position_;
  std::vector<int32_t> position_of_slot_;
  std::vector<double> inverse_diagonal_;
  Triangle lower_rows_;
  Triangle lower_columns_;
  Triangle upper_rows_;
  Triangle upper_columns_;
  Lists<Entry> transformations_;  // One for each update.
  std::vector<int32_t> retired_;  // The slot that each update gave up.
  int64_t fresh_size_ = 0;
  int64_t growth_ = 0;  // Of U, in entries.
  Work waste_ = 0;

  std::vector<double> values_;   // By slot, and zero between solves.
  std::vector<uint64_t> marks_;  // The slots that may be nonzero.
  bool is_all_marked_ = false;
  int64_t operations_ = 0;  // In the current solve.
  int64_t visits_ = 0;
  Buffer<Entry> spike_;
  Buffer<Entry> inverse_row_;  // Of U.
  std::vector<int32_t> counts_;
};

}  // namespace tauten::lp
