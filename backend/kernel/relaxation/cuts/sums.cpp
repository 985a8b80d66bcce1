// Sums of rows that are likely to give a cut: a row of the tableau (Gomory, 1960), the duals, a few tight
// rows in which the columns between their bounds cancel (Marchand and Wolsey, 2001), and rows whose sum is
// even in the fractional columns but odd on the right (Koster, Zymolka and Kutschka, 2009).
#include <cmath>
#include <numeric>

#include "relaxation/cuts/separation.hpp"

namespace tauten::lp {
namespace {

// The side that the row is nearest to, and how far that is.
std::pair<Value, double> nearest_side(Program& program, int32_t position) {
  const Range& sides = program.active_row(position).sides;
  const double activity = program.simplex().activity(position);
  const double above = activity - static_cast<double>(sides.lower);
  const double below = static_cast<double>(sides.upper) - activity;
  return below <= above ? std::pair{sides.upper, below} : std::pair{sides.lower, above};
}

// Returns the power of two that made the multipliers whole, or zero if there is no room for one.
Wide add_up_scaled(const Program& program, Rounding& rounding, std::span<const Entry> multipliers) {
  double largest = 1;
  double reach = 1;
  for (const auto [position, multiplier] : multipliers) {
    largest = std::max(largest, std::abs(multiplier));
    reach += std::abs(multiplier) * program.active_row(position).magnitude;
  }
  const int exponent = reach < kInfinity ? std::min(55 - std::ilogb(largest), 95 - std::ilogb(reach)) : 0;
  if (exponent < 30) return 0;
  std::vector<Multiple> multiples;
  for (const auto [position, multiplier] : multipliers) {
    if (std::abs(multiplier) > 1e-13 * largest)
      multiples.push_back({position, std::llround(std::ldexp(multiplier, exponent))});
  }
  return rounding.add_up(multiples) ? Wide{1} << exponent : 0;
}

// A set of rows, modulo two.
struct Parity {
  std::vector<Word> columns;
  std::vector<Word> rows;
  bool is_odd = false;
  double slack = 0;

  void add(const Parity& other) {
    for (size_t i = 0; i < columns.size(); ++i) columns[i] ^= other.columns[i];
    for (size_t i = 0; i < rows.size(); ++i) rows[i] ^= other.rows[i];
    is_odd ^= other.is_odd;
    slack += other.slack;
  }
};

}  // namespace

void separate_gomory(Program& program, Rounding& rounding, std::vector<Row>& found) {
  constexpr double kLeastFraction = 0.02;
  std::vector<std::pair<double, int32_t>> ranked;
  for (const int32_t j : program.live_columns()) {
    const double distance = std::abs(program.value(j) - std::round(program.value(j)));
    if (distance > kLeastFraction && program.simplex().is_basic(j)) ranked.emplace_back(-distance, j);
  }
  std::ranges::sort(ranked);
  ranked.resize(std::min<size_t>(ranked.size(), program.space().tuning.most_rows_added));
  for (const auto& [distance, j] : ranked) {
    if (const Wide unit = add_up_scaled(program, rounding, program.simplex().tableau_multipliers(j)))
      rounding.round_by(unit, found);
  }
}

// With costs that are nearly alike, this finds how many of the columns it takes.
void separate_dual_sum(Program& program, Rounding& rounding, std::vector<Row>& found) {
  std::vector<Entry> duals;
  for (int32_t position = 0; position < program.active_count(); ++position) {
    if (const double dual = program.simplex().dual(position); dual != 0) duals.push_back({position, -dual});
  }
  if (add_up_scaled(program, rounding, duals) != 0) rounding.round_by_best_divisor(found);
}

void separate_aggregations(Program& program, Rounding& rounding, Random& random, std::vector<Row>& found) {
  constexpr Value kLargestFactor = Value{1} << 20;
  const Tuning& tuning = program.space().tuning;
  std::vector<int32_t> tight;
  std::vector<std::vector<Multiple>> tight_on(program.column_count());
  for (int32_t position = 0; position < program.active_count(); ++position) {
    const Row& row = program.active_row(position);
    if (nearest_side(program, position).second > kTolerance * row.norm ||
        (row.is_cut && std::ssize(row.terms) > tuning.longest_sparse_cut))
      continue;
    tight.push_back(position);
    program.space().ticks += 2 * std::ssize(row.terms);
    for (const auto [column, coefficient] : row.terms) {
      if (program.simplex().is_basic(column)) tight_on[column].push_back({position, coefficient});
    }
  }
  std::vector<Multiple> multiples;
  // Adds a row that cancels the column, if there is one that is not in the sum. Of two, the shorter is taken.
  const auto cancel = [&](const Term& term) {
    std::vector<Multiple> rows = tight_on[term.column];
    std::erase_if(rows, [&](const Multiple& row) {
      return std::ranges::count(multiples, row.position, &Multiple::position) > 0;
    });
    if (rows.empty()) return false;
    const Multiple row = std::ranges::min(
        {rows[random.below(rows.size())], rows[random.below(rows.size())]}, {},
        [&](const Multiple& each) { return program.active_row(each.position).terms.size(); });
    const Value common = std::gcd(row.factor, term.coefficient);
    const Value own = row.factor / common;
    const auto is_too_large = [&](const Multiple& each) {
      return magnitude(Wide{each.factor} * own) > kLargestFactor;
    };
    if (magnitude(term.coefficient / common) > kLargestFactor || std::ranges::any_of(multiples, is_too_large))
      return false;
    for (Multiple& each : multiples) each.factor *= own;
    multiples.push_back({row.position, -term.coefficient / common});
    return true;
  };
  const int64_t tick_limit = program.space().ticks + tuning.most_separation_ticks;
  const size_t first = random.below(tight.size());
  for (size_t i = 0; i < tight.size() && program.space().ticks < tick_limit; ++i) {
    multiples.assign(1, {tight[(first + i) % tight.size()], 1});
    while (std::ssize(multiples) <= tuning.most_aggregated_rows && rounding.add_up(multiples)) {
      const std::vector<Term> inner = rounding.inner_columns();
      for (int side = 0; side < 2; ++side) {
        rounding.lift_cover(found);
        rounding.round_by_best_divisor(found);
        rounding.negate();
      }
      if (std::ranges::none_of(inner, cancel)) break;
    }
  }
}

void separate_zero_half(Program& program, Rounding& rounding, std::vector<Row>& found) {
  // Each column counts from its nearer bound, and only those that are off it need an even coefficient.
  std::vector<std::pair<double, int32_t>> inner;
  std::vector<Value> nearer(program.column_count());
  for (const int32_t j : program.live_columns()) {
    const Range& range = program.root_bounds(j);
    const double above = program.value(j) - static_cast<double>(range.lower);
    const double below = static_cast<double>(range.upper) - program.value(j);
    nearer[j] = below < above ? range.upper : range.lower;
    if (std::min(above, below) > kTolerance) inner.emplace_back(-std::min(above, below), j);
  }
  const Tuning& tuning = program.space().tuning;
  if (std::ssize(inner) > tuning.largest_separation) return;
  std::ranges::sort(inner);
  std::vector<int32_t> place_of(program.column_count(), kNone);
  for (int32_t place = 0; place < std::ssize(inner); ++place) place_of[inner[place].second] = place;
  std::vector<Parity> sums;
  for (int32_t position = 0;
       position < program.active_count() && std::ssize(sums) < 2 * tuning.largest_separation; ++position) {
    const auto [side, slack] = nearest_side(program, position);
    if (slack > 1 - kTolerance) continue;
    Parity& sum = sums.emplace_back(Parity{std::vector<Word>(words_for(std::ssize(inner))),
                                           std::vector<Word>(words_for(program.active_count())),
                                           (side & 1) != 0, slack});
    set_bit(sum.rows.data(), position);
    program.space().ticks += std::ssize(program.active_row(position).terms) + std::ssize(sum.rows);
    for (const auto [column, coefficient] : program.active_row(position).terms) {
      if ((coefficient & 1) == 0) continue;
      sum.is_odd ^= (nearer[column] & 1) != 0;
      if (place_of[column] != kNone) set_bit(sum.columns.data(), place_of[column]);
    }
  }
  std::ranges::stable_sort(sums, {}, &Parity::slack);
  // Gaussian elimination, of the columns that are furthest off first, by the tightest row.
  for (int32_t place = 0; place < std::ssize(inner); ++place) {
    const auto has_it = [&](const Parity& sum) { return has_bit(sum.columns.data(), place); };
    const auto found_pivot = std::ranges::find_if(sums, has_it);
    program.space().ticks += std::ssize(sums) / 2;
    if (found_pivot == sums.end() || found_pivot->slack > -inner[place].first) continue;
    Parity pivot = std::move(*found_pivot);
    sums.erase(found_pivot);
    for (Parity& sum : sums) {
      if (!has_it(sum)) continue;
      sum.add(pivot);
      program.space().ticks += 2 + std::ssize(sum.rows) / 2;
    }
  }
  std::vector<Multiple> multiples;
  int64_t tries = 0;
  for (Parity& sum : sums) {
    for (int32_t word = 0; word < std::ssize(sum.columns); ++word) {
      for (const int32_t place : BitsOf(sum.columns[word], word)) sum.slack -= inner[place].first;
    }
    if (!sum.is_odd || sum.slack > 0.95 || ++tries > tuning.most_rows_added) continue;
    multiples.clear();
    for (int32_t word = 0; word < std::ssize(sum.rows); ++word) {
      for (const int32_t position : BitsOf(sum.rows[word], word)) {
        multiples.push_back(
            {position,
             nearest_side(program, position).first == program.active_row(position).sides.upper ? 1 : -1});
      }
    }
    if (rounding.add_up(multiples)) rounding.round_by(2, found);
  }
}

}  // namespace tauten::lp
