#include "relaxation/simplex/markowitz.hpp"

namespace tauten::lp {
namespace {

constexpr double kLeastFactorPivot = 1e-12;  // A column with nothing larger depends on the others.
constexpr int kLinesSearched = 4;            // Suhl and Suhl found that a longer search saves little fill.

}  // namespace

void Markowitz::Buckets::reset(int32_t item_count, int32_t most_entries) {
  first_.assign(most_entries + 1, kAbsent);
  next_.resize(item_count);
  previous_.resize(item_count);
}

void Markowitz::Buckets::insert(int32_t item, int32_t entries) {
  next_[item] = first_[entries];
  previous_[item] = kAbsent;
  if (next_[item] != kAbsent) previous_[next_[item]] = item;
  first_[entries] = item;
}

void Markowitz::Buckets::remove(int32_t item, int32_t entries) {
  (previous_[item] == kAbsent ? first_[entries] : next_[previous_[item]]) = next_[item];
  if (next_[item] != kAbsent) previous_[next_[item]] = previous_[item];
}

void Markowitz::start(int32_t row_count) {
  pivots_.clear();
  lower_.clear();
  upper_.clear();
  columns_.clear();
  positions_.clear();
  column_counts_.clear();
  row_counts_.assign(row_count, 0);
  is_row_done_.assign(row_count, 0);
  multiplier_of_.resize(row_count);
  last_seen_.resize(row_count);
  work_ = 8 * row_count;
}

void Markowitz::add_unit_column(int32_t position, int32_t row) {
  pivots_.push_back({row, position, 1});
  is_row_done_[row] = 1;
}

void Markowitz::add_column(int32_t position, std::span<const Matrix::Element> elements) {
  const int32_t column = columns_.count();
  columns_.add_list(static_cast<int32_t>(elements.size()));
  for (const Matrix::Element& element : elements) {
    if (has_pivot(element.index)) {
      upper_.push_back({element.index, position, element.value});
    } else {
      columns_.push(column, {element.index, element.value});
      ++row_counts_[element.index];
    }
  }
  positions_.push_back(position);
  column_counts_.push_back(columns_.size(column));
  work_ += 30 + 4 * std::ssize(elements) + 10 * columns_.size(column);
}

Work Markowitz::eliminate(double threshold, const Lookout* lookout) {
  is_column_done_.assign(columns_.count(), 0);
  index_rows();
  take_column_singletons();
  take_row_singletons();
  for (int32_t left = gather_nucleus(); left > 0; --left) {
    const Work before = work_;
    const Choice choice = choose(threshold);
    if (choice.row == kAbsent) break;
    pivot_on(choice.row, choice.column);
    if (lookout != nullptr) lookout->after(work_ - before);
  }
  return work_;
}

void Markowitz::index_rows() {
  rows_.lay_out(row_counts_, 0);
  for (int32_t column = 0; column < columns_.count(); ++column) {
    for (const Entry& entry : columns_[column]) rows_.push(entry.index, column);
  }
}

void Markowitz::record_pivot(int32_t row, int32_t column, double value) {
  pivots_.push_back({row, positions_[column], value});
  is_row_done_[row] = 1;
  is_column_done_[column] = 1;
}

void Markowitz::take_column_singletons() {
  singletons_.clear();
  for (int32_t column = 0; column < columns_.count(); ++column) {
    if (column_counts_[column] == 1) singletons_.push_back(column);
  }
  for (size_t i = 0; i < singletons_.size(); ++i) {
    const int32_t column = singletons_[i];
    if (column_counts_[column] != 1) continue;
    const Entry pivot =
        *std::ranges::find_if(columns_[column], [&](const Entry& entry) { return !has_pivot(entry.index); });
    if (std::abs(pivot.value) < kLeastFactorPivot) continue;
    for (const auto [row, value] : columns_[column]) {
      if (row != pivot.index) upper_.push_back({row, positions_[column], value});
    }
    record_pivot(pivot.index, column, pivot.value);
    for (const int32_t other : rows_[pivot.index]) {
      if (--column_counts_[other] == 1) singletons_.push_back(other);
    }
  }
}

void Markowitz::take_row_singletons() {
  singletons_.clear();
  for (int32_t row = 0; row < rows_.count(); ++row) {
    if (row_counts_[row] == 1 && !has_pivot(row)) singletons_.push_back(row);
  }
  for (size_t i = 0; i < singletons_.size(); ++i) {
    const int32_t pivot_row = singletons_[i];
    if (row_counts_[pivot_row] != 1) continue;
    const int32_t column =
        *std::ranges::find_if(rows_[pivot_row], [&](int32_t each) { return is_column_done_[each] == 0; });
    const double pivot = std::ranges::find(columns_[column], pivot_row, &Entry::index)->value;
    if (std::abs(pivot) < kLeastFactorPivot) continue;
    for (const auto [row, value] : columns_[column]) {
      if (has_pivot(row)) {
        upper_.push_back({row, positions_[column], value});
      } else if (row != pivot_row) {
        lower_.push_back({row, positions_[column], value / pivot});
        if (--row_counts_[row] == 1) singletons_.push_back(row);
      }
    }
    record_pivot(pivot_row, column, pivot);
  }
}

// Leaves only the rows and columns without a pivot in the lists, and counts those columns.
int32_t Markowitz::gather_nucleus() {
  const auto left = static_cast<int32_t>(std::ranges::count(is_column_done_, 0));
  if (left == 0) return 0;
  most_entries_ = std::max(left, rows_.count() - static_cast<int32_t>(pivots_.size()));
  row_buckets_.reset(rows_.count(), most_entries_);
  column_buckets_.reset(columns_.count(), most_entries_);
  largest_.assign(columns_.count(), -1);
  for (int32_t column = 0; column < columns_.count(); ++column) {
    if (is_column_done_[column] != 0) continue;
    for (int32_t i = columns_.size(column) - 1; i >= 0; --i) {
      const auto [row, value] = columns_[column][i];
      if (!has_pivot(row)) continue;
      upper_.push_back({row, positions_[column], value});
      columns_.erase(column, i);
    }
    column_buckets_.insert(column, columns_.size(column));
  }
  for (int32_t row = 0; row < rows_.count(); ++row) {
    if (has_pivot(row)) continue;
    for (int32_t i = rows_.size(row) - 1; i >= 0; --i) {
      if (is_column_done_[rows_[row][i]] != 0) rows_.erase(row, i);
    }
    row_buckets_.insert(row, rows_.size(row));
  }
  return left;
}

Markowitz::Choice Markowitz::choose(double threshold) {
  Choice best;
  int searched = 0;
  for (int32_t count = 1; count <= most_entries_; ++count) {
    const int64_t least_fill = int64_t{count - 1} * (count - 1);
    const auto is_enough = [&] {
      return best.row != kAbsent && (++searched >= kLinesSearched || best.fill <= least_fill);
    };
    for (int32_t column = column_buckets_.first(count); column != kAbsent;
         column = column_buckets_.next(column)) {
      consider(column, kAbsent, threshold, best);
      if (is_enough()) return best;
    }
    for (int32_t row = row_buckets_.first(count); row != kAbsent; row = row_buckets_.next(row)) {
      for (const int32_t column : rows_[row]) {
        if (int64_t{count - 1} * (columns_.size(column) - 1) < best.fill)
          consider(column, row, threshold, best);
      }
      if (is_enough()) return best;
    }
  }
  return best;
}

void Markowitz::consider(int32_t column, int32_t only_row, double threshold, Choice& best) {
  const std::span<const Entry> entries = columns_[column];
  work_ += 10 + 2 * std::ssize(entries);
  double& largest = largest_[column];
  if (largest < 0) {
    for (const Entry& entry : entries) largest = std::max(largest, std::abs(entry.value));
  }
  const double least = std::max(kLeastFactorPivot, threshold * largest);
  for (const auto [row, value] : entries) {
    if ((only_row != kAbsent && row != only_row) || std::abs(value) < least) continue;
    const int64_t fill = (std::ssize(entries) - 1) * (rows_.size(row) - 1);
    if (fill < best.fill || (fill == best.fill && std::abs(value) > best.share * largest))
      best = {row, column, fill, std::abs(value) / largest};
  }
}

void Markowitz::pivot_on(int32_t pivot_row, int32_t column) {
  const double pivot = std::ranges::find(columns_[column], pivot_row, &Entry::index)->value;
  record_pivot(pivot_row, column, pivot);
  column_buckets_.remove(column, columns_.size(column));
  const size_t first = lower_.size();
  for (const auto [row, value] : columns_[column]) {
    row_buckets_.remove(row, rows_.size(row));
    const std::span<const int32_t> in_row = rows_[row];
    rows_.erase(row, static_cast<int32_t>(std::ranges::find(in_row, column) - in_row.begin()));
    work_ += 20 + std::ssize(in_row) / 4;
    if (row == pivot_row) continue;
    if (std::abs(value) > kNegligible * std::abs(pivot)) {
      multiplier_of_[row] = value / pivot;
      lower_.push_back({row, positions_[column], multiplier_of_[row]});
    }
  }
  const std::span<const Cell> multipliers = std::span(lower_).subspan(first);
  // By offset, since fill may move the lists.
  for (int32_t i = 0; i < rows_.size(pivot_row); ++i)
    update_column(rows_[pivot_row][i], pivot_row, multipliers);
  for (const Entry& entry : columns_[column]) {
    multiplier_of_[entry.index] = 0;
    if (entry.index != pivot_row) row_buckets_.insert(entry.index, rows_.size(entry.index));
  }
}

void Markowitz::update_column(int32_t column, int32_t pivot_row, std::span<const Cell> multipliers) {
  column_buckets_.remove(column, columns_.size(column));
  const std::span<const Entry> entries = columns_[column];
  const auto in_pivot_row = std::ranges::find(entries, pivot_row, &Entry::index);
  const double above = in_pivot_row->value;
  columns_.erase(column, static_cast<int32_t>(in_pivot_row - entries.begin()));
  work_ += 25 + 2 * std::ssize(entries) + std::ssize(multipliers);
  if (std::abs(above) > kNegligible) {
    upper_.push_back({pivot_row, positions_[column], above});
    const int64_t stamp = ++update_count_;
    for (Entry& entry : columns_[column]) {
      entry.value -= above * multiplier_of_[entry.index];
      last_seen_[entry.index] = stamp;
    }
    for (const Cell& multiplier : multipliers) {
      if (last_seen_[multiplier.row] == stamp) continue;
      columns_.push(column, {multiplier.row, -above * multiplier.value});
      rows_.push(multiplier.row, column);
    }
  }
  largest_[column] = -1;
  column_buckets_.insert(column, columns_.size(column));
}

}  // namespace tauten::lp
