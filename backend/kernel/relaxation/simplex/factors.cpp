#include "relaxation/simplex/factors.hpp"

#include <bit>
#include <utility>

namespace tauten::lp {
namespace {

// Rounding errors add up over updates. Larger bases may take more, since each touches a smaller part.
constexpr int32_t kLeastUpdateLimit = 100;
constexpr int32_t kMostUpdateLimit = 1000;
constexpr int32_t kRowsPerUpdate = 8;
constexpr Work kWorkPerVisit = 12;  // Mostly a mispredicted branch.
constexpr int32_t kSpareInRow = 1;  // Saves most rows of U from moving when a spike first meets them.

// From the back, where the recent entries are, which are the likeliest to go.
Work erase_entry(Lists<Entry>& lists, int32_t list, int32_t index) {
  const std::span<const Entry> entries = lists[list];
  int32_t offset = lists.size(list) - 1;
  while (entries[offset].index != index) --offset;
  lists.erase(list, offset);
  return 6 + (std::ssize(entries) - offset) / 2;
}

}  // namespace

void Factors::make_room() {
  const int32_t most_slots = row_count_ + most_updates_;
  values_.resize(most_slots);
  marks_.resize(most_slots / 64 + 1);
  spike_.make_room(most_slots);
  inverse_row_.make_room(most_slots);
}

Work Factors::assemble(const Markowitz& elimination) {
  row_count_ = static_cast<int32_t>(elimination.pivots().size());
  most_updates_ = std::clamp(row_count_ / kRowsPerUpdate, kLeastUpdateLimit, kMostUpdateLimit);
  make_room();
  slot_of_row_.resize(row_count_);
  row_of_slot_.resize(row_count_);
  slot_of_position_.resize(row_count_);
  position_of_slot_.resize(row_count_);
  inverse_diagonal_.resize(row_count_);
  for (int32_t slot = 0; const auto [row, position, value] : elimination.pivots()) {
    row_of_slot_[slot] = row;
    position_of_slot_[slot] = position;
    inverse_diagonal_[slot] = 1 / value;
    slot_of_row_[row] = slot_of_position_[position] = slot++;
  }
  fill(elimination.lower(), 0, lower_rows_, lower_columns_);
  fill(elimination.upper(), kSpareInRow, upper_rows_, upper_columns_);
  update_count_ = 0;
  waste_ = 0;
  return 400 + 12 * row_count_ + 10 * (std::ssize(elimination.lower()) + std::ssize(elimination.upper()));
}

void Factors::fill(std::span<const Markowitz::Cell> cells, int32_t spare, Triangle& by_rows,
                   Triangle& by_columns) {
  counts_.assign(row_count_, 0);
  for (const Markowitz::Cell& cell : cells) ++counts_[slot_of_row_[cell.row]];
  by_rows.lines.lay_out(counts_, spare);
  counts_.assign(row_count_, 0);
  for (const Markowitz::Cell& cell : cells) ++counts_[slot_of_position_[cell.position]];
  by_columns.lines.lay_out(counts_, 0);
  by_rows.is_occupied.assign(marks_.size(), 0);
  by_columns.is_occupied.assign(marks_.size(), 0);
  for (const auto [row, position, value] : cells) {
    by_rows.occupy(slot_of_row_[row]);
    by_columns.occupy(slot_of_position_[position]);
    by_rows.lines.push(slot_of_row_[row], {slot_of_position_[position], value});
    by_columns.lines.push(slot_of_position_[position], {slot_of_row_[row], value});
  }
}

Work Factors::copy_from(const Factors& other) {
  row_count_ = other.row_count_;
  update_count_ = other.update_count_;
  most_updates_ = other.most_updates_;
  make_room();
  slot_of_row_ = other.slot_of_row_;
  row_of_slot_ = other.row_of_slot_;
  slot_of_position_ = other.slot_of_position_;
  position_of_slot_ = other.position_of_slot_;
  inverse_diagonal_ = other.inverse_diagonal_;
  int64_t copied = 2 * slot_count();
  for (const auto triangle :
       {&Factors::lower_rows_, &Factors::lower_columns_, &Factors::upper_rows_, &Factors::upper_columns_}) {
    (this->*triangle).lines.copy_from((other.*triangle).lines);
    (this->*triangle).is_occupied = (other.*triangle).is_occupied;
    copied += (other.*triangle).lines.footprint();
  }
  waste_ = other.waste_;
  return 100 + copied / 2;
}

void Factors::mark_all() {
  std::fill_n(marks_.begin(), word_count(), ~uint64_t{0});
  is_all_marked_ = true;
}

inline void Factors::subtract(const Triangle& triangle, int32_t pivot_slot, double multiple) {
  double* const values = values_.data();
  const std::span<const Entry> line = triangle.lines[pivot_slot];
  operations_ += std::ssize(line);
  ++visits_;
  // The updates' entries in older lines cost about as much again.
  waste_ += pivot_slot >= row_count_ ? 2 * (kWorkPerVisit + std::ssize(line)) : 0;
  if (is_all_marked_) {
    for (const auto [slot, value] : line) values[slot] -= multiple * value;
    return;
  }
  for (const auto [slot, value] : line) {
    values[slot] -= multiple * value;
    mark(slot);
  }
  // From here on, looking at every slot is cheaper than marking.
  if (operations_ > slot_count()) mark_all();
}

// Visits the marked slots that have a line in the triangle. A visit may mark slots further on.
template <bool kAscending, class Visit>
void Factors::sweep(const Triangle& triangle, Visit visit) {
  const int32_t words = word_count();
  for (int32_t step = 0; step < words; ++step) {
    const int32_t word = kAscending ? step : words - 1 - step;
    uint64_t ahead = triangle.is_occupied[word];
    for (uint64_t pending = marks_[word] & ahead; pending != 0; pending = marks_[word] & ahead) {
      const int bit = kAscending ? std::countr_zero(pending) : 63 - std::countl_zero(pending);
      ahead &= kAscending ? ~uint64_t{1} << bit : (uint64_t{1} << bit) - 1;
      visit(64 * word + bit);
    }
  }
}

template <class Visit>
void Factors::for_each_marked(Visit visit) {
  if (is_all_marked_) {
    for (int32_t slot = 0, end = slot_count(); slot < end; ++slot) visit(slot);
    return;
  }
  for (int32_t word = 0, end = word_count(); word < end; ++word) {
    for (uint64_t bits = marks_[word]; bits != 0; bits &= bits - 1) visit(64 * word + std::countr_zero(bits));
  }
}

template <bool kAscending>
void Factors::solve_lower(const Triangle& triangle) {
  sweep<kAscending>(triangle, [&](int32_t slot) {
    if (std::abs(values_[slot]) > kNegligible) subtract(triangle, slot, values_[slot]);
  });
}

void Factors::copy_nonzeros(Buffer<Entry>& copy) {
  copy.clear();
  for_each_marked([&](int32_t slot) {
    const bool is_nonzero = std::abs(values_[slot]) > kNegligible;
    const bool has_pivot = inverse_diagonal_[slot] != 0;
    copy.push_if(is_nonzero & has_pivot, {slot, values_[slot]});
  });
  operations_ += 2 * copy.size();
}

// Leaves each value still to be divided by its diagonal.
template <bool kAscending>
void Factors::solve_upper(const Triangle& triangle) {
  sweep<kAscending>(triangle, [&](int32_t slot) {
    const double value = values_[slot] * inverse_diagonal_[slot];
    if (std::abs(value) > kNegligible) subtract(triangle, slot, value);
  });
}

Work Factors::solve(Buffer<Entry>& result, bool is_entering) {
  solve_lower<true>(lower_columns_);
  if (is_entering) copy_nonzeros(spike_);
  solve_upper<false>(upper_columns_);
  result.clear();
  for_each_marked([&](int32_t slot) {
    const double value = std::exchange(values_[slot], 0) * inverse_diagonal_[slot];
    result.push_if(std::abs(value) > kNegligible, {position_of_slot_[slot], value});
  });
  return 2 * result.size() + finish_solve();
}

Work Factors::solve_at(std::span<const Entry> wanted, Buffer<Entry>& result) {
  solve_lower<true>(lower_columns_);
  solve_upper<false>(upper_columns_);
  result.clear();
  for (const Entry& entry : wanted) {
    const int32_t slot = slot_of_position_[entry.index];
    result.push({entry.index, values_[slot] * inverse_diagonal_[slot]});
  }
  if (is_all_marked_) {
    std::fill_n(values_.begin(), slot_count(), 0);
  } else {
    for_each_marked([&](int32_t slot) { values_[slot] = 0; });
  }
  return 2 * result.size() + finish_solve();
}

Work Factors::solve_transposed(Buffer<Entry>& result) {
  solve_upper<true>(upper_rows_);
  inverse_row_.clear();
  for_each_marked([&](int32_t slot) {
    const double value = values_[slot] *= inverse_diagonal_[slot];
    inverse_row_.push_if(std::abs(value) > kNegligible, {slot, value});
  });
  solve_lower<false>(lower_rows_);
  result.clear();
  for_each_marked([&](int32_t slot) {
    const double value = std::exchange(values_[slot], 0);
    if (slot < row_count_) result.push_if(std::abs(value) > kNegligible, {row_of_slot_[slot], value});
  });
  return 2 * result.size() + finish_solve();
}

Work Factors::finish_solve() {
  const Work arithmetic = operations_ + kWorkPerVisit * visits_;
  const Work scanning = is_all_marked_ ? 2 * slot_count() : 3 * word_count();
  waste_ += is_all_marked_ ? 3 * update_count_ : 0;
  std::fill_n(marks_.begin(), word_count(), 0);
  is_all_marked_ = false;
  operations_ = 0;
  visits_ = 0;
  return 40 + arithmetic + scanning;
}

Work Factors::update(int32_t position, double pivot) {
  const int32_t old_slot = slot_of_position_[position];
  const int32_t new_slot = slot_count();
  Lists<Entry>& rows = upper_rows_.lines;
  Lists<Entry>& columns = upper_columns_.lines;
  Work work = 40 + 6 * (spike_.size() + inverse_row_.size());
  for (const Entry& entry : columns[old_slot]) work += erase_entry(rows, entry.index, old_slot);
  for (const Entry& entry : rows[old_slot]) work += erase_entry(columns, entry.index, old_slot);
  columns.truncate(old_slot, 0);
  rows.truncate(old_slot, 0);

  rows.add_list(kSpareInRow);
  columns.add_list(static_cast<int32_t>(spike_.size()));
  for (const auto [slot, value] : spike_) {
    if (slot == old_slot) continue;
    columns.push(new_slot, {slot, value});
    upper_columns_.occupy(new_slot);
    rows.push(slot, {new_slot, value});
    upper_rows_.occupy(slot);
  }
  // The row of U's inverse says which multiples of the later rows clear the old row of U.
  const double diagonal = 1 / inverse_diagonal_[old_slot];
  lower_rows_.lines.add_list(static_cast<int32_t>(inverse_row_.size()));
  lower_rows_.occupy(new_slot);
  lower_columns_.lines.add_list(0);
  for (const auto [slot, value] : inverse_row_) {
    lower_rows_.lines.push(new_slot, {slot, -value * diagonal});
    lower_columns_.lines.push(slot, {new_slot, -value * diagonal});
    lower_columns_.occupy(slot);
  }
  inverse_diagonal_.push_back(inverse_diagonal_[old_slot] / pivot);
  inverse_diagonal_[old_slot] = 0;
  ++update_count_;
  position_of_slot_.push_back(position);
  slot_of_position_[position] = new_slot;
  return work;
}

}  // namespace tauten::lp
