#include "relaxation/simplex/factors.hpp"

#include <bit>
#include <utility>

namespace tauten::lp {
namespace {

// Rounding errors add up over updates. Larger bases may take more, since each touches a smaller part.
constexpr int32_t kLeastUpdateLimit = 100;
constexpr int32_t kMostUpdateLimit = 1000;
constexpr int32_t kRowsPerUpdate = 8;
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
  values_.resize(most_slots + 64);  // Whole words are swept.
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
  lower_rows_.is_occupied.assign(marks_.size(), 0);
  lower_columns_.is_occupied.assign(marks_.size(), 0);
  for (const Markowitz::Cell& cell : elimination.lower()) {
    const int32_t row = slot_of_row_[cell.row];
    const int32_t column = slot_of_position_[cell.position];
    lower_rows_.is_occupied[row >> 6] |= uint64_t{1} << (row & 63);
    lower_columns_.is_occupied[column >> 6] |= uint64_t{1} << (column & 63);
  }
  transformations_.clear();
  retired_.clear();
  fresh_size_ = std::ssize(elimination.lower()) + std::ssize(elimination.upper());
  growth_ = 0;
  waste_ = 0;
  return 200 + 8 * row_count_ + 8 * fresh_size_;
}

void Factors::fill(std::span<const Markowitz::Cell> cells, int32_t spare, Triangle& by_rows,
                   Triangle& by_columns) {
  counts_.assign(row_count_, 0);
  for (const Markowitz::Cell& cell : cells) ++counts_[slot_of_row_[cell.row]];
  by_rows.lines.lay_out(counts_, spare);
  counts_.assign(row_count_, 0);
  for (const Markowitz::Cell& cell : cells) ++counts_[slot_of_position_[cell.position]];
  by_columns.lines.lay_out(counts_, 0);
  for (const auto [row, position, value] : cells) {
    by_rows.lines.push(slot_of_row_[row], {slot_of_position_[position], value});
    by_columns.lines.push(slot_of_position_[position], {slot_of_row_[row], value});
  }
}

Work Factors::copy_from(const Factors& other) {
  row_count_ = other.row_count_;
  most_updates_ = other.most_updates_;
  make_room();
  slot_of_row_ = other.slot_of_row_;
  row_of_slot_ = other.row_of_slot_;
  slot_of_position_ = other.slot_of_position_;
  position_of_slot_ = other.position_of_slot_;
  inverse_diagonal_ = other.inverse_diagonal_;
  int64_t copied = 2 * slot_count() + other.transformations_.footprint();
  for (const auto triangle :
       {&Factors::lower_rows_, &Factors::lower_columns_, &Factors::upper_rows_, &Factors::upper_columns_}) {
    (this->*triangle).lines.copy_from((other.*triangle).lines);
    (this->*triangle).is_occupied = (other.*triangle).is_occupied;
    copied += (other.*triangle).lines.footprint();
  }
  transformations_.copy_from(other.transformations_);
  retired_ = other.retired_;
  fresh_size_ = other.fresh_size_;
  growth_ = other.growth_;
  waste_ = other.waste_;
  return 100 + copied / 2;
}

void Factors::mark_all() {
  std::fill_n(marks_.begin(), word_count(), ~uint64_t{0});
  is_all_marked_ = true;
}

inline void Factors::subtract(std::span<const Entry> line, double multiple) {
  double* const values = values_.data();
  operations_ += std::ssize(line);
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

// Visits the marked slots that are also in `filter`, if there is one. A visit may mark slots further on.
template <bool kAscending, class Visit>
void Factors::sweep(const uint64_t* filter, Visit visit) {
  const int32_t words = word_count();
  for (int32_t step = 0; step < words; ++step) {
    const int32_t word = kAscending ? step : words - 1 - step;
    uint64_t ahead = filter != nullptr ? filter[word] : ~uint64_t{0};
    for (uint64_t pending = marks_[word] & ahead; pending != 0; pending = marks_[word] & ahead) {
      if (is_all_marked_ && filter == nullptr) {
        const int32_t width = std::min(64, slot_count() - 64 * word);
        if constexpr (kAscending) {
          for (int bit = std::countr_zero(pending); bit < width; ++bit) visit(64 * word + bit);
        } else {
          for (int bit = std::min(width, 64 - std::countl_zero(pending)) - 1; bit >= 0; --bit)
            visit(64 * word + bit);
        }
        break;
      }
      const int bit = kAscending ? std::countr_zero(pending) : 63 - std::countl_zero(pending);
      ahead &= kAscending ? ~uint64_t{1} << bit : (uint64_t{1} << bit) - 1;
      visit(64 * word + bit);
    }
  }
}

template <bool kAscending>
void Factors::solve_lower(const Triangle& triangle) {
  sweep<kAscending>(triangle.is_occupied.data(), [&](int32_t slot) {
    if (std::abs(values_[slot]) <= kNegligible) return;
    ++visits_;
    subtract(triangle.lines[slot], values_[slot]);
  });
}

void Factors::copy_nonzeros(Buffer<Entry>& copy) {
  copy.clear();
  sweep<true>(nullptr, [&](int32_t slot) {
    copy.push_if(std::abs(values_[slot]) > kNegligible, {slot, values_[slot]});
  });
  operations_ += copy.size();
}

Work Factors::solve(Buffer<Entry>& result, bool remember) {
  solve_lower<true>(lower_columns_);
  for (int32_t update = 0; update < update_count(); ++update) {
    double value = std::exchange(values_[retired_[update]], 0);
    for (const auto [slot, multiplier] : transformations_[update]) value += multiplier * values_[slot];
    if (std::abs(value) > kNegligible) load(row_count_ + update, value);
  }
  const Work transforming = 2 * update_count() + transformations_.footprint();
  waste_ += transforming;
  if (remember) copy_nonzeros(spike_);
  result.clear();
  sweep<false>(nullptr, [&](int32_t slot) {
    double value = std::exchange(values_[slot], 0);
    if (std::abs(value) <= kNegligible) return;
    value *= inverse_diagonal_[slot];
    result.push({position_of_slot_[slot], value});
    subtract(upper_columns_.lines[slot], value);
  });
  return transforming + finish_solve(result.size());
}

Work Factors::solve_transposed(Buffer<Entry>& result, bool remember) {
  sweep<true>(nullptr, [&](int32_t slot) {
    double& value = values_[slot];
    if (std::abs(value) <= kNegligible) {
      value = 0;
      return;
    }
    ++visits_;
    value *= inverse_diagonal_[slot];
    subtract(upper_rows_.lines[slot], value);
  });
  if (remember) copy_nonzeros(inverse_row_);
  for (int32_t update = update_count() - 1; update >= 0; --update) {
    const double value = std::exchange(values_[row_count_ + update], 0);
    if (std::abs(value) <= kNegligible) continue;
    load(retired_[update], value);
    subtract(transformations_[update], -value);
  }
  waste_ += update_count();
  solve_lower<false>(lower_rows_);
  result.clear();
  sweep<true>(nullptr, [&](int32_t slot) {
    const double value = std::exchange(values_[slot], 0);
    if (slot < row_count_) result.push_if(std::abs(value) > kNegligible, {row_of_slot_[slot], value});
  });
  return update_count() + finish_solve(result.size());
}

Work Factors::finish_solve(int64_t result_size) {
  const Work arithmetic = operations_ + 6 * (visits_ + result_size);
  if (growth_ > 0) waste_ += operations_ * growth_ / (fresh_size_ + growth_);
  const Work scanning = is_all_marked_ ? 2 * slot_count() : 3 * word_count();
  std::fill_n(marks_.begin(), word_count(), 0);
  is_all_marked_ = false;
  operations_ = 0;
  visits_ = 0;
  return 20 + arithmetic + scanning;
}

Work Factors::update(int32_t position, double pivot) {
  const int32_t old_slot = slot_of_position_[position];
  const int32_t new_slot = slot_count();
  Lists<Entry>& rows = upper_rows_.lines;
  Lists<Entry>& columns = upper_columns_.lines;
  Work work = 40 + 5 * spike_.size() + 2 * inverse_row_.size();
  for (const Entry& entry : columns[old_slot]) work += erase_entry(rows, entry.index, old_slot);
  for (const Entry& entry : rows[old_slot]) work += erase_entry(columns, entry.index, old_slot);
  growth_ += spike_.size() - columns.size(old_slot) - rows.size(old_slot);
  columns.truncate(old_slot, 0);
  rows.truncate(old_slot, 0);

  rows.add_list(kSpareInRow);
  columns.add_list(static_cast<int32_t>(spike_.size()));
  for (const auto [slot, value] : spike_) {
    if (slot == old_slot) continue;
    columns.push(new_slot, {slot, value});
    rows.push(slot, {new_slot, value});
  }
  // The old row of U's inverse says which multiples of the later rows clear the old row of U.
  const double diagonal = 1 / inverse_diagonal_[old_slot];
  transformations_.add_list(static_cast<int32_t>(std::max<int64_t>(0, inverse_row_.size() - 1)));
  for (const auto [slot, value] : inverse_row_) {
    if (slot != old_slot) transformations_.push(update_count(), {slot, value * diagonal});
  }
  retired_.push_back(old_slot);
  inverse_diagonal_.push_back(inverse_diagonal_[old_slot] / pivot);
  position_of_slot_.push_back(position);
  slot_of_position_[position] = new_slot;
  return work;
}

}  // namespace tauten::lp
