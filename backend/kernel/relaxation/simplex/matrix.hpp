// The constraint matrix, by rows and by columns. Each row keeps its priced columns (those that may enter the
// basis) in front, so a sum of rows costs nothing for basic and fixed ones (Bixby and Martin, 2000).
// Moving a column across that border is linear in its length.
#pragma once

#include "relaxation/simplex/sparse.hpp"

namespace tauten::lp {

class Matrix {
 public:
  struct Element {
    int32_t index;
    int32_t twin;  // Where the same coefficient stands in the crossing row or column.
    double value;
  };

  void add_column();
  void add_row(std::span<const Entry> entries);
  void remove_rows(std::span<const uint8_t> is_removed);
  void scale(std::span<const double> row_factors, std::span<const double> column_factors);
  Work set_priced(int32_t column, bool is_priced);

  // These replace `sum` by the sum of the multiplied rows, on the priced columns or on all.
  Work sum_priced(std::span<const Entry> multipliers, Buffer<Entry>& sum);
  Work sum_whole(std::span<const Entry> multipliers, Buffer<Entry>& sum);

  int32_t row_count() const { return rows_.count(); }
  int32_t column_count() const { return columns_.count(); }
  int64_t element_count() const { return element_count_; }
  std::span<const Element> row(int32_t row) const { return rows_[row]; }
  std::span<const Element> column(int32_t column) const { return columns_[column]; }
  std::span<const uint8_t> priced() const { return is_priced_; }

 private:
  void swap_in_row(int32_t row, int32_t first, int32_t second);
  template <class Part>
  Work sum_parts(std::span<const Entry> multipliers, Part part_of, Buffer<Entry>& sum);

  Lists<Element> rows_;
  Lists<Element> columns_;
  std::vector<int32_t> priced_count_;  // For each row.
  std::vector<uint8_t> is_priced_;
  int64_t element_count_ = 0;
  std::vector<double> totals_;  // Zero between calls.
  Buffer<int32_t> touched_;
};

}  // namespace tauten::lp
