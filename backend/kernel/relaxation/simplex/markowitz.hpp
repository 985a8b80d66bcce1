// Gaussian elimination of a basis. Singleton columns and rows go first, in linear time. In what remains,
// each pivot has the least product of row and column counts (Markowitz, 1957) among a few entries that are
// large in their column (Suhl and Suhl, 1990). The cost is about that of the arithmetic.
#pragma once

#include "core/lookout.hpp"
#include "relaxation/simplex/matrix.hpp"

namespace tauten::lp {

class Markowitz {
 public:
  struct Cell {
    int32_t row;
    int32_t position;  // Of a column in the basis.
    double value;
  };

  // The unit columns must be added before the others. There may be more or fewer columns than rows.
  void start(int32_t row_count);
  void add_unit_column(int32_t position, int32_t row);
  void add_column(int32_t position, std::span<const Matrix::Element> elements);
  // A pivot is at least `threshold` times the largest entry of its column. Dependent columns get none.
  Work eliminate(double threshold, const Lookout* lookout);

  std::span<const Cell> pivots() const { return pivots_; }
  // The entries of L and U off their diagonals. Each has the position of its column's pivot.
  std::span<const Cell> lower() const { return lower_; }
  std::span<const Cell> upper() const { return upper_; }
  bool has_pivot(int32_t row) const { return is_row_done_[row] != 0; }

 private:
  // Rows or columns, chained by their number of entries.
  class Buckets {
   public:
    void reset(int32_t item_count, int32_t most_entries);
    void insert(int32_t item, int32_t entries);
    void remove(int32_t item, int32_t entries);
    int32_t first(int32_t entries) const { return first_[entries]; }
    int32_t next(int32_t item) const { return next_[item]; }

   private:
    std::vector<int32_t> first_;
    std::vector<int32_t> next_;
    std::vector<int32_t> previous_;
  };
  struct Choice {
    int32_t row = kAbsent;
    int32_t column = kAbsent;
    int64_t fill = std::numeric_limits<int64_t>::max();
    double share = 0;  // Of the largest entry in its column.
  };

  void index_rows();
  void take_column_singletons();
  void take_row_singletons();
  int32_t gather_nucleus();
  Choice choose(double threshold);
  void consider(int32_t column, int32_t only_row, double threshold, Choice& best);
  void pivot_on(int32_t row, int32_t column);
  void update_column(int32_t column, int32_t pivot_row, std::span<const Cell> multipliers);
  void record_pivot(int32_t row, int32_t column, double value);

  std::vector<Cell> pivots_;
  std::vector<Cell> lower_;
  std::vector<Cell> upper_;

  Lists<Entry> columns_;  // All but the unit columns, numbered as they came.
  Lists<int32_t> rows_;
  std::vector<int32_t> positions_;
  std::vector<int32_t> row_counts_;
  std::vector<int32_t> column_counts_;
  std::vector<uint8_t> is_row_done_;
  std::vector<uint8_t> is_column_done_;
  std::vector<int32_t> singletons_;
  std::vector<double> largest_;        // In each column, or negative if not known.
  std::vector<double> multiplier_of_;  // For each row, and zero between pivots.
  std::vector<int64_t> last_seen_;     // For each row, the latest column update that met it.
  int64_t update_count_ = 0;
  Buckets row_buckets_;
  Buckets column_buckets_;
  int32_t most_entries_ = 0;
  Work work_ = 0;
};

}  // namespace tauten::lp
