#include "relaxation/simplex/matrix.hpp"

namespace tauten::lp {

void Matrix::add_column() {
  columns_.add_list(0);
  is_priced_.push_back(0);
  totals_.push_back(0);
  touched_.make_room(totals_.size());
}

void Matrix::add_row(std::span<const Entry> entries) {
  const int32_t row = row_count();
  rows_.add_list(static_cast<int32_t>(entries.size()));
  const auto append_those = [&](uint8_t is_priced) {
    for (const auto [column, value] : entries) {
      if (is_priced_[column] != is_priced) continue;
      rows_.push(row, {column, columns_.size(column), value});
      columns_.push(column, {row, rows_.size(row) - 1, value});
    }
  };
  append_those(1);
  priced_count_.push_back(rows_.size(row));
  append_those(0);
  element_count_ += std::ssize(entries);
}

void Matrix::remove_rows(std::span<const uint8_t> is_removed) {
  Lists<Element> kept;
  for (int32_t column = 0; column < column_count(); ++column) columns_.truncate(column, 0);
  for (int32_t old_row = 0; old_row < row_count(); ++old_row) {
    if (is_removed[old_row] != 0) {
      element_count_ -= rows_.size(old_row);
      continue;
    }
    const int32_t row = kept.count();
    kept.add_list(rows_.size(old_row));
    priced_count_[row] = priced_count_[old_row];
    for (const Element& element : rows_[old_row]) {
      kept.push(row, {element.index, columns_.size(element.index), element.value});
      columns_.push(element.index, {row, kept.size(row) - 1, element.value});
    }
  }
  rows_ = std::move(kept);
  priced_count_.resize(row_count());
}

void Matrix::scale(std::span<const double> row_factors, std::span<const double> column_factors) {
  for (int32_t row = 0; row < row_count(); ++row) {
    for (Element& element : rows_[row]) {
      element.value *= row_factors[row] * column_factors[element.index];
      columns_[element.index][element.twin].value = element.value;
    }
  }
}

Work Matrix::set_priced(int32_t column, bool is_priced) {
  if ((is_priced_[column] != 0) == is_priced) return 0;
  is_priced_[column] = is_priced ? 1 : 0;
  for (const Element& element : columns_[column]) {
    int32_t& border = priced_count_[element.index];
    swap_in_row(element.index, element.twin, is_priced ? border++ : --border);
  }
  return 6 * columns_.size(column);
}

void Matrix::swap_in_row(int32_t row, int32_t first, int32_t second) {
  const std::span<Element> elements = rows_[row];
  std::swap(elements[first], elements[second]);
  columns_[elements[first].index][elements[first].twin].twin = first;
  columns_[elements[second].index][elements[second].twin].twin = second;
}

template <class Part>
Work Matrix::sum_parts(std::span<const Entry> multipliers, Part part_of, Buffer<Entry>& sum) {
  int64_t length = 0;
  for (const Entry& multiplier : multipliers) length += std::ssize(part_of(multiplier.index));
  double* const totals = totals_.data();
  const auto collect = [&](int32_t column) {
    sum.push_if(std::abs(totals[column]) > kNegligible, {column, totals[column]});
    totals[column] = 0;
  };
  sum.clear();
  if (length >= column_count()) {
    for (const auto [row, multiplier] : multipliers) {
      for (const Element& element : part_of(row)) totals[element.index] += multiplier * element.value;
    }
    for (int32_t column = 0, end = column_count(); column < end; ++column) collect(column);
    return 6 * std::ssize(multipliers) + length + column_count();
  }
  // A total that cancels may be listed twice, but is zero when it is collected again.
  touched_.clear();
  for (const auto [row, multiplier] : multipliers) {
    for (const Element& element : part_of(row)) {
      touched_.push_if(totals[element.index] == 0, element.index);
      totals[element.index] += multiplier * element.value;
    }
  }
  for (const int32_t column : touched_) collect(column);
  return 6 * std::ssize(multipliers) + 2 * length + touched_.size();
}

Work Matrix::sum_priced(std::span<const Entry> multipliers, Buffer<Entry>& sum) {
  return sum_parts(multipliers, [&](int32_t index) { return row(index).first(priced_count_[index]); }, sum);
}

Work Matrix::sum_whole(std::span<const Entry> multipliers, Buffer<Entry>& sum) {
  return sum_parts(multipliers, [&](int32_t index) { return row(index); }, sum);
}

}  // namespace tauten::lp
