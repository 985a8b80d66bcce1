// Sums that must all be even, kept in reduced form by Gauss-Jordan elimination (Han and Jiang, 2012).
//
// A column is the lowest bit of a variable, and is open until that is fixed. Each row has a basic column,
// which no other row has, and watches one more. A row whose basic column closes pivots on an open one, and a
// row that has no other open column implies its basic one. On Booleans, that finds all that the system
// implies. A run is linear in the rows, and a pivot in the words of the matrix.
//
// Pivots keep the system equivalent, so backtracking undoes none. They change only rows that have an open
// column beside their basic one. So a row stays as it is while its inference stands, and is the reason.
#include "constraints/posters.hpp"

namespace tauten {
namespace {

class ParitySystem final : public Propagator {
 public:
  ParitySystem(std::vector<View> columns, size_t row_count, int64_t worth)
      : columns_(std::move(columns)),
        width_(words_for(std::ssize(columns_))),
        matrix_(row_count * width_),
        open_(width_),
        odd_(width_),
        rows_(row_count),
        live_count_(std::ssize(rows_)),
        changes_(columns_.size()),
        worth_(worth) {
    for (int32_t place = 0; place < live_count_; ++place) rows_[place].index = place;
    basics_.assign(row_count, kNone);
  }

  void toggle(int32_t row, int64_t column) { words_of(row)[column >> 6] ^= bit_of(column); }

  void subscribe(Space& space) override {
    for (int32_t column = 0; column < std::ssize(columns_); ++column)
      space.watch_bounds(columns_[column], {id(), &changes_, column});
  }

  bool propagate(Space& space) override {
    if (space.adaptation().is_probing()) return true;
    const int64_t ticks_before = space.ticks;
    const int64_t prunings_before = space.prunings();
    read_changes(space);
    const bool consistent = restore_basics(space) && infer_basics(space);
    settle(space, space.ticks - ticks_before, space.prunings() != prunings_before);
    return consistent;
  }

  void explain(uint32_t row, const Atom& /*needed*/, Explanation& out) override {
    add_values(static_cast<int32_t>(row), basics_[row], out);
  }

 private:
  struct Watched {
    int32_t index = kNone;
    int32_t column = kNone;
  };

  Word* words_of(int32_t row) { return &matrix_[row * width_]; }
  int64_t row_ticks() const { return 2 + width_ / 8; }
  bool is_open(int32_t column) const { return column != kNone && has_bit(open_.data(), column); }

  void read_changes(Space& space) {
    for (const int32_t column : changes_.take(space.backtracks())) {
      ++space.ticks;
      const View x = columns_[column];
      open_[column >> 6] &= ~bit_of(column);
      odd_[column >> 6] &= ~bit_of(column);
      if (!space.is_fixed(x)) {
        set_bit(open_.data(), column);
      } else if ((space.min(x) & 1) != 0) {
        set_bit(odd_.data(), column);
      }
    }
  }

  // The last one but the basic, since a search tends to begin with the first. Or kNone.
  int32_t open_column(Space& space, int32_t row) {
    space.ticks += row_ticks();
    const Word* words = words_of(row);
    const int32_t basic = basics_[row];
    for (int64_t i = width_ - 1; i >= 0; --i) {
      const Word found = words[i] & open_[i] & ~(i == basic >> 6 ? bit_of(basic) : 0);
      if (found != 0) return static_cast<int32_t>(64 * i + 63 - std::countl_zero(found));
    }
    return kNone;
  }

  // Of the sum of its closed columns.
  int parity_of(int32_t row) {
    const Word* words = words_of(row);
    Word sum = 0;
    for (int64_t i = 0; i < width_; ++i) sum ^= words[i] & odd_[i];
    return std::popcount(sum) & 1;
  }

  // Leaves each live row with an open basic column. In the first run, that is the whole elimination.
  bool restore_basics(Space& space) {
    Value count = live_count_;
    space.ticks += count / 2;
    for (int64_t place = 0; place < count;) {
      const int32_t row = rows_[place].index;
      if (is_open(basics_[row])) {
        ++place;
      } else if (const int32_t column = open_column(space, row); column != kNone) {
        pivot(space, row, column, count);
      } else if (parity_of(row) == 0) {
        std::swap(rows_[place], rows_[--count]);
      } else {
        return space.fail([&](Explanation& out) { add_values(row, kNone, out); });
      }
    }
    if (count != live_count_) space.assign_cell(live_count_, count);
    return true;
  }

  void pivot(Space& space, int32_t row, int32_t column, int64_t live_count) {
    basics_[row] = column;
    const Word* source = words_of(row);
    const int64_t width = width_;
    int64_t changed = 0;
    for (Watched& other : std::span(rows_).first(live_count)) {
      Word* words = words_of(other.index);
      if (!has_bit(words, column)) continue;
      other.column = kNone;
      if (other.index == row) continue;
      for (int64_t i = 0; i < width; ++i) words[i] ^= source[i];
      ++changed;
    }
    space.ticks += live_count / 2 + changed * row_ticks();
    space.look();
  }

  bool infer_basics(Space& space) {
    for (Watched& row : std::span(rows_).first(live_count_)) {
      if (!is_open(row.column)) row.column = open_column(space, row.index);
      if (row.column != kNone) continue;
      const View x = columns_[basics_[row.index]];
      const int parity = parity_of(row.index);
      for (const View side : {x, -x}) {
        while ((space.min(side) & 1) != parity) {
          if (!space.remove(side, space.min(side), because(row.index))) return false;
        }
      }
    }
    return true;
  }

  void add_values(int32_t row, int32_t except, Explanation& out) {
    const Word* words = words_of(row);
    for (int32_t i = 0; i < width_; ++i) {
      for (const int32_t column : BitsOf(words[i], i)) {
        if (column != except) out.add_value(columns_[column]);
      }
    }
  }

  // A family's account would put it to sleep halfway down, before its first inference, and then every
  // decision may be wrong. So it is essential until it owes a whole descent and the worth of an inference.
  void settle(const Space& space, int64_t spent, bool has_inferred) {
    own_ticks_ += spent;
    if (space.level() == 0) return;
    const int64_t gain = worth_ * ((space.ticks - own_ticks_) / (space.backtracks() + 1));
    const int64_t credit = gain + std::ssize(rows_) * std::ssize(columns_) * row_ticks();
    debt_ = std::clamp<int64_t>(debt_ + spent - (has_inferred ? gain : 0), 0, credit + gain);
    family_ = debt_ > credit ? Family::Globals : Family::Essential;
  }

  std::vector<View> columns_;
  int64_t width_;  // In words.
  std::vector<Word> matrix_;
  std::vector<Word> open_;
  std::vector<Word> odd_;  // The columns that are fixed at an odd value.
  std::vector<int32_t> basics_;
  std::vector<Watched> rows_;  // The live ones come first. The others have no open column, and hold.
  Value live_count_;
  Changes changes_;
  int64_t worth_;  // Of a run that infers something, in conflicts.
  int64_t own_ticks_ = 0;
  int64_t debt_ = 0;
};

}  // namespace

void post_parity_system(Builder& builder, const Row& row) {
  const std::span<const Value> terms = row.integers(0);
  const std::span<const Value> lengths = row.integers(1);
  std::vector<Value> variables(terms.begin(), terms.end());
  std::ranges::sort(variables);
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
  std::vector<View> columns;
  columns.reserve(variables.size());
  for (const Value variable : variables) columns.push_back(builder.views[variable]);
  Space& space = builder.space;
  auto& system = space.add<ParitySystem>(Cost::Costly, std::move(columns), lengths.size(), row.integer(2));
  auto term = terms.begin();
  for (int32_t index = 0; index < std::ssize(lengths); ++index) {
    for (const auto end = term + lengths[index]; term != end; ++term)
      system.toggle(index, std::ranges::lower_bound(variables, *term) - variables.begin());
  }
}

}  // namespace tauten
