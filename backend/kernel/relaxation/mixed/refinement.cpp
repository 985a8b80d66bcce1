#include "relaxation/mixed/refinement.hpp"

#include <numeric>

#include "constraints/floats/decimal.hpp"
#include "relaxation/mixed/exact_sum.hpp"

namespace tauten::lp {
namespace {

// No double, nor any row's activity, comes near 2 to this power.
constexpr int kNegligibleBits = 1300;
constexpr int kMostRounds = 80;
// A residual this far above those that are being corrected will not vanish.
constexpr double kSettled = 0x1p50;

// digits * 10^exponent / divisor
struct Reading {
  double digits;
  int exponent = 0;
  int64_t divisor = 1;
};

// As `meant_fraction` in `_model/decimals.py`, by continued fractions.
Reading read(double coefficient) {
  constexpr int kMostDigits = 15;
  if (reading_error(coefficient) == 0) return {coefficient};
  const real::Decimal decimal = real::decimal_of(coefficient);
  if (decimal.length <= kMostDigits) return {decimal.digits, decimal.exponent};
  const double size = std::abs(coefficient);
  double rest = size;
  std::array<double, 2> divisors{0, 1};
  while (rest > std::floor(rest)) {
    rest = 1 / (rest - std::floor(rest));
    divisors = {divisors[1], std::floor(rest) * divisors[1] + divisors[0]};
    if (divisors[1] > 1e5 / std::sqrt(1 + size)) break;
    const double whole = std::round(coefficient * divisors[1]);
    if (std::abs(whole / divisors[1] - coefficient) <= real::kLastBits * size)
      return {whole, 0, static_cast<int64_t>(divisors[1])};
  }
  return {coefficient};
}

ExactSum shifted(double number, int places) {
  constexpr int kMostExactPlaces = 22;
  ExactSum exact(number);
  for (; places > 0; places -= kMostExactPlaces) {
    double power = 1;
    for (int place = std::min(places, kMostExactPlaces); place > 0; --place) power *= 10;
    exact = exact.times(power);
  }
  return exact;
}

class Refinement {
 public:
  Refinement(Program& program, bool uses_costs, std::span<BoundedSum> sums)
      : program_(program),
        width_(program.width()),
        sums_(sums),
        open_(sums.size()),
        rows_(program.active_count()) {
    for (int32_t j = 0; j < width_; ++j)
      open_[j].is_open = sums[j].is_cancelled() && program.root_interval(j).width() > 1;
    read_rows();
    for (int32_t j = 0; j < width_ && uses_costs; ++j) {
      if (open_[j].is_open)
        open_[j].residual =
            shifted(program.cost(j), open_[j].places).times(static_cast<double>(open_[j].multiple));
    }
    for (int32_t position = 0; position < std::ssize(rows_); ++position) {
      const double multiplier = sums[width_ + position].rounded();
      open_[width_ + position] = {true, 0, 1, ExactSum(multiplier)};
      for (const Cell& cell : rows_[position])
        open_[cell.column].residual.add_product(cell.whole, -multiplier);
    }
  }

  bool run() {
    for (int round = 0; round < kMostRounds; ++round) {
      std::vector<Entry> wanted;
      double largest = 0;
      for (int32_t j = 0; j < width_; ++j) {
        if (!open_[j].is_open || !program_.simplex().is_basic(j)) continue;
        const double residual = scaled_value(j);
        if (!std::isfinite(residual)) return false;
        if (residual != 0) wanted.push_back({j, residual});
        largest = std::max(largest, std::abs(residual));
      }
      if (wanted.empty() || bits_ > kNegligibleBits) return finish(wanted.empty());
      if (round > 0 && largest > 0x1p-10) return false;
      const int gained = std::clamp(-std::ilogb(largest), 0, 200);
      for (Entry& entry : wanted) entry.value = std::ldexp(entry.value, gained);
      enlarge(gained);
      correct(program_.simplex().multipliers_for(wanted));
    }
    return false;
  }

 private:
  // Of a column, times 10^places and the multiple, or of a row's multiplier. Both are times 2^bits_.
  struct Open {
    bool is_open = false;
    int places = 0;
    int64_t multiple = 1;
    ExactSum residual;

    double factor() const { return std::pow(10.0, places) * static_cast<double>(multiple); }
  };
  struct Cell {
    int32_t column;
    ExactSum whole;
  };

  void read_rows() {
    constexpr int64_t kLargestMultiple = int64_t{1} << 44;
    std::vector<std::vector<Reading>> readings(rows_.size());
    for (int32_t position = 0; position < std::ssize(rows_); ++position) {
      program_.for_entries(position, [&](int32_t j, double value) {
        if (!open_[j].is_open) return;
        rows_[position].push_back({j, {}});
        Reading& reading = readings[position].emplace_back(read(value));
        const int64_t multiple = std::lcm(open_[j].multiple, reading.divisor);
        if (multiple > kLargestMultiple) reading = {value};
        open_[j].multiple = multiple > kLargestMultiple ? open_[j].multiple : multiple;
        open_[j].places = std::max(open_[j].places, -reading.exponent);
      });
    }
    for (size_t position = 0; position < rows_.size(); ++position) {
      program_.space().ticks += 40 * std::ssize(rows_[position]);
      for (size_t k = 0; k < rows_[position].size(); ++k) {
        Cell& cell = rows_[position][k];
        const auto [digits, exponent, divisor] = readings[position][k];
        const int64_t multiple = open_[cell.column].multiple / divisor;
        cell.whole =
            shifted(digits, open_[cell.column].places + exponent).times(static_cast<double>(multiple));
      }
    }
  }

  double scaled_value(size_t index) { return open_[index].residual.rounded() / open_[index].factor(); }

  void settle(size_t index) {
    Open& open = open_[index];
    const double value = std::ldexp(scaled_value(index), -bits_);
    const double doubt = std::ldexp(open.residual.doubt() / open.factor(), -bits_);
    // Only the reals' coefficients are as they were written. Those of integers have been divided.
    const double data =
        std::cmp_less(index, program_.column_count()) ? sums_[index].size * 2 * real::kLastBits : 0;
    sums_[index] = {value, std::abs(value),
                    2 * doubt + data + (open.residual.doubt() == 0 ? 0 : real::kTiny)};
    open.is_open = false;
  }

  void enlarge(int bits) {
    bits_ += bits;
    const double factor = std::ldexp(1.0, bits);
    for (size_t index = 0; index < open_.size(); ++index) {
      if (!open_[index].is_open) continue;
      program_.space().ticks += 10;
      open_[index].residual.enlarge(factor);
      if (!(std::abs(scaled_value(index)) < kSettled)) settle(index);
    }
  }

  void correct(std::span<const Entry> corrections) {
    for (const auto [position, correction] : corrections) {
      const double real_size = std::ldexp(correction, -bits_);
      // Once it underflows, it is within the error that each sum has.
      const auto add = [&](size_t index, double value) {
        sums_[index].add_product(real_size, value, reading_error(value));
        sums_[index].error += real::kTiny;
      };
      if (Open& own = open_[width_ + position]; own.is_open) {
        own.residual.add(correction);
      } else {
        add(width_ + position, 1);
      }
      program_.for_entries(position, [&](int32_t j, double value) {
        if (!open_[j].is_open) add(j, -value);
      });
      program_.space().ticks += 15 * std::ssize(rows_[position]);
      for (const Cell& cell : rows_[position]) {
        if (open_[cell.column].is_open) open_[cell.column].residual.add_product(cell.whole, -correction);
      }
    }
  }

  bool finish(bool is_exact) {
    for (size_t index = 0; index < open_.size(); ++index) {
      if (!open_[index].is_open) continue;
      const double value = scaled_value(index);
      if (!std::isfinite(value)) return false;
      if (!is_exact && std::abs(value) < kSettled) open_[index].residual = {};
      settle(index);
    }
    return true;
  }

  Program& program_;
  int32_t width_;
  std::span<BoundedSum> sums_;
  std::vector<Open> open_;
  std::vector<std::vector<Cell>> rows_;  // Their entries in the columns that were open at the start.
  int bits_ = 0;
};

}  // namespace

bool refine(Program& program, bool uses_costs, std::span<BoundedSum> sums) {
  return Refinement(program, uses_costs, sums).run();
}

}  // namespace tauten::lp
