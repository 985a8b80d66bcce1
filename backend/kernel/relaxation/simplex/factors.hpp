// The basis as L and U. A new column replaces an old one in U and moves to the end, and a sum of later rows
// clears its row (Forrest and Tomlin, 1972).
//
// Pivots are numbered in triangular order, as slots. An update retires a slot and takes a new one, so that
// the sum of rows is just one more row of L. A solve finds its next nonzero in a bit set, and costs its
// arithmetic plus a word for every 64 rows. That serves hypersparse problems (Hall and McKinnon, 2005)
// without a search.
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
  // From rows to positions, and from positions to rows.
  Work solve(Buffer<Entry>& result, bool is_entering = false);
  Work solve_transposed(Buffer<Entry>& result);
  // Gives only the positions that `wanted` has, in its order.
  Work solve_at(std::span<const Entry> wanted, Buffer<Entry>& result);
  // The last entering column takes this position, whose unit vector was in the last transposed solve.
  Work update(int32_t position, double pivot);

  int32_t update_count() const { return update_count_; }
  bool is_full() const { return update_count() >= most_updates_; }
  bool is_half_full() const { return 2 * update_count() >= most_updates_; }
  // Roughly what the solves since the assembly have cost beyond those with fresh factors.
  Work waste() const { return waste_; }

 private:
  // One triangular factor, by rows or by columns.
  struct Triangle {
    Lists<Entry> lines;
    std::vector<uint64_t> is_occupied;  // Most lines are empty, such as the columns of slacks.

    void occupy(int32_t slot) { is_occupied[slot >> 6] |= uint64_t{1} << (slot & 63); }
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
  void subtract(const Triangle& triangle, int32_t pivot_slot, double multiple);
  void mark_all();
  template <bool kAscending, class Visit>
  void sweep(const Triangle& triangle, Visit visit);
  template <class Visit>
  void for_each_marked(Visit visit);
  template <bool kAscending>
  void solve_lower(const Triangle& triangle);
  template <bool kAscending>
  void solve_upper(const Triangle& triangle);
  void copy_nonzeros(Buffer<Entry>& copy);
  Work finish_solve();

  int32_t row_count_ = 0;
  int32_t update_count_ = 0;
  int32_t most_updates_ = 0;
  std::vector<int32_t> slot_of_row_;
  std::vector<int32_t> row_of_slot_;
  std::vector<int32_t> slot_of_position_;
  std::vector<int32_t> position_of_slot_;
  std::vector<double> inverse_diagonal_;  // Zero for a retired slot.
  Triangle lower_rows_;
  Triangle lower_columns_;
  Triangle upper_rows_;
  Triangle upper_columns_;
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
