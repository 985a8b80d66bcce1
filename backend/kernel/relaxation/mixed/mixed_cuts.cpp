#include "relaxation/mixed/mixed_cuts.hpp"

#include "relaxation/mixed/bounded_sum.hpp"

namespace tauten::lp {
namespace {

// By column. After the columns comes one variable for each row, which is its activity.
class Combination {
 public:
  explicit Combination(size_t size) : places_(size, kNone) {}

  BoundedSum& operator[](int32_t variable) {
    if (places_[variable] == kNone) {
      places_[variable] = static_cast<int32_t>(terms_.size());
      terms_.emplace_back(variable, BoundedSum{});
    }
    return terms_[places_[variable]].second;
  }
  bool contains(int32_t variable) const { return places_[variable] != kNone; }
  void clear() {
    for (const auto& [variable, amount] : terms_) places_[variable] = kNone;
    terms_.clear();
  }
  auto begin() const { return terms_.begin(); }
  auto end() const { return terms_.end(); }
  size_t size() const { return terms_.size(); }

 private:
  std::vector<int32_t> places_;
  std::vector<std::pair<int32_t, BoundedSum>> terms_;
};

// Relative. It covers the few steps that any one number goes through.
constexpr double kSlip = 0x1p-44;

bool has_vanished(const BoundedSum& amount) { return std::abs(amount.value) <= 0x1p-38 * amount.size; }

// slope * column + constant
struct Limit {
  int32_t column;
  double slope;
  double constant;
};
// sign * (variable - limit), which is never negative, with its coefficient.
struct Distance {
  int32_t variable;
  double sign;
  Limit limit;
  double value;
  double coefficient = 0;
};
// The sum of the distances is at most the side.
struct Knapsack {
  std::vector<Distance> whole;
  std::vector<Distance> continuous;  // With negative coefficients.
  double side = 0;
  double size = 0;  // Of the constants that went into the side.
};
struct DeepCut {
  double efficacy;
  MixedRow row;
};

class MixedRounding {
 public:
  explicit MixedRounding(Program& program)
      : program_(program),
        width_(program.width()),
        limits_(2 * width_),
        rows_on_(width_),
        sum_(width_ + program.active_count()),
        whole_(width_),
        cut_(width_),
        mixed_at_(width_ + program.active_count(), kNone) {
    for (int32_t position = 0; position < program.active_count(); ++position) {
      const MixedRow* row = program.mixed_row(position);
      if (!is_global(position) || (row != nullptr && row->price != 0)) continue;
      if (row != nullptr && row->entries.size() == 2 && is_whole(row->entries[0].index) &&
          !is_whole(row->entries[1].index)) {
        note_limits(*row);
      } else if (nearest_limit(width_ + position, true).value < kTolerance) {
        const bool is_cut = row != nullptr ? row->is_cut : program.active_row(position).is_cut;
        if (!is_cut ||
            std::cmp_less_equal(program.length_at(position), program.space().tuning.longest_sparse_cut))
          tight_.push_back(position);
        if (is_cut) continue;
        program.for_entries(position,
                            [&](int32_t j, double value) { rows_on_[j].push_back({position, value}); });
      }
    }
  }

  void aggregate(Random& random) {
    const Tuning& tuning = program_.space().tuning;
    const int64_t tick_limit =
        program_.space().ticks +
        tuning.most_separation_ticks * (1 + std::ssize(tight_) / tuning.largest_separation);
    const size_t first = random.below(tight_.size());
    for (size_t i = 0; i < tight_.size() && program_.space().ticks < tick_limit; ++i) {
      sum_.clear();
      std::array<std::vector<Knapsack>, 2> chains;
      const size_t known = found.size();
      std::optional<Entry> next = Entry{tight_[(first + i) % tight_.size()], 1};
      for (int64_t rows = 0; next && rows < tuning.most_aggregated_rows; ++rows) {
        add_row(sum_, *next);
        if (std::ssize(sum_) > 2 * tuning.longest_cut) break;
        for (const int side : {0, 1}) {
          std::optional<Knapsack> knapsack = knapsack_of(sum_, side == 0 ? 1 : -1, true);
          if (!knapsack) continue;
          if (found.size() == known) round_at_best(*knapsack);
          if (knapsack->side < 0) chains[side].push_back(std::move(*knapsack));
        }
        next = cancelling_row(sum_, random);
      }
      for (const std::vector<Knapsack>& chain : chains) mix(chain);
    }
  }

  // Returns how many columns are fractional.
  int64_t use_tableau() {
    const Tuning& tuning = program_.space().tuning;
    std::vector<std::pair<double, int32_t>> ranked;
    for (const int32_t j : program_.live_columns()) {
      const double distance = std::abs(value_of(j) - std::round(value_of(j)));
      if (is_whole(j) && distance > kLeastFraction) ranked.emplace_back(-distance, j);
    }
    std::ranges::sort(ranked);
    for (const auto& [distance, j] :
         std::span(ranked).first(std::min<size_t>(ranked.size(), tuning.most_rows_added))) {
      const std::span<const Entry> multipliers = program_.simplex().tableau_multipliers(j);
      if (std::ssize(multipliers) > tuning.longest_cut) continue;
      sum_.clear();
      for (const Entry& multiplier : multipliers) {
        if (std::abs(multiplier.value) > 1e-12 && is_global(multiplier.index)) add_row(sum_, multiplier);
      }
      if (const std::optional<Knapsack> knapsack = knapsack_of(sum_, 1, false))
        keep_rounded(*knapsack, 1, 2 * tuning.longest_sparse_cut);
    }
    return std::ssize(ranked);
  }

  std::vector<DeepCut> found;

 private:
  // Nearer to a whole number, rounding would magnify the errors.
  static constexpr double kLeastFraction = 0.01;

  bool is_global(int32_t position) const {
    const MixedRow* row = program_.mixed_row(position);
    return row == nullptr || row->premises.empty();
  }
  bool is_whole(int32_t variable) const {
    return variable < program_.column_count() && program_.column(variable).kind != ColumnKind::Auxiliary;
  }
  double value_of(int32_t variable) const {
    return variable < width_ ? program_.simplex().value(variable)
                             : program_.simplex().activity(variable - width_);
  }
  Interval range_of(int32_t variable) const {
    const Interval range =
        variable < width_ ? program_.root_interval(variable) : program_.sides_at(variable - width_);
    const MixedRow* row = variable < width_ ? nullptr : program_.mixed_row(variable - width_);
    const double error = row == nullptr ? 0 : row->error;
    return {range.low - error, range.high + error};
  }

  void note_limits(const MixedRow& row) {
    const auto [whole, factor] = row.entries[0];
    const auto [real, own] = row.entries[1];
    for (const bool is_high : {false, true}) {
      const double side = is_high ? row.sides.high : row.sides.low;
      const bool is_upper = is_high == (own > 0);
      const double error =
          (row.error + real::kNoise * (std::abs(side) + std::abs(factor) * range_of(whole).greatest_size())) /
          std::abs(own);
      if (std::isfinite(error))
        limits_[2 * real + (is_upper ? 1 : 0)].push_back(
            {whole, -factor / own, side / own + (is_upper ? error : -error)});
    }
  }

  Distance nearest_limit(int32_t variable, bool may_vary) const {
    const double value = value_of(variable);
    const Interval range = range_of(variable);
    Distance best{variable, 1, {kNone, 0, range.low}, value - range.low};
    if (range.high - value < best.value) best = {variable, -1, {kNone, 0, range.high}, range.high - value};
    for (int side = 0; side < 2 && may_vary && variable < width_; ++side) {
      const double sign = side == 0 ? 1 : -1;
      for (const Limit& limit : limits_[2 * variable + side]) {
        const double distance = sign * (value - limit.slope * value_of(limit.column) - limit.constant);
        if (distance < best.value + kTolerance) best = {variable, sign, limit, distance};
      }
    }
    return best;
  }

  void add_row(Combination& sum, const Entry& multiplier) const {
    program_.for_entries(multiplier.index, [&](int32_t j, double value) {
      sum[j].add_product(multiplier.value, value, reading_error(value));
    });
    sum[width_ + multiplier.index].add_product(-1, multiplier.value, 0);
  }

  // For the real that is farthest from its limits. Of two rows, the shorter is taken.
  std::optional<Entry> cancelling_row(const Combination& sum, Random& random) const {
    std::optional<Entry> best;
    double farthest = kTolerance;
    for (const auto& [variable, amount] : sum) {
      if (variable >= width_ || is_whole(variable) || has_vanished(amount)) continue;
      const double distance = nearest_limit(variable, true).value;
      if (distance <= farthest) continue;
      std::vector<Entry> rows = rows_on_[variable];
      std::erase_if(rows, [&](const Entry& row) { return sum.contains(width_ + row.index); });
      if (rows.empty()) continue;
      const Entry row =
          std::ranges::min({rows[random.below(rows.size())], rows[random.below(rows.size())]}, {},
                           [&](const Entry& each) { return program_.length_at(each.index); });
      best = {row.index, -amount.rounded() / row.value};
      farthest = distance;
    }
    return best;
  }

  // The sum is zero. Nothing if a variable in it has no bound.
  std::optional<Knapsack> knapsack_of(const Combination& sum, double sign, bool may_vary) {
    program_.space().ticks += 12 * std::ssize(sum);
    Knapsack knapsack;
    Combination& whole = whole_;
    whole.clear();
    const auto take = [&](int32_t variable, const BoundedSum& amount) {
      const Interval range = range_of(variable);
      double value = amount.rounded();
      const double error = amount.error + (has_vanished(amount) ? std::abs(value) : kSlip * std::abs(value));
      const bool is_bounded = range.is_finite();
      if (is_bounded) knapsack.side += error * range.greatest_size();
      if (has_vanished(amount)) return is_bounded || error == 0;
      Distance distance = nearest_limit(variable, may_vary);
      if (!is_bounded) {
        // The error is made good from the one bound that it has.
        const double end = std::isfinite(range.low) ? range.low : range.high;
        value -= std::isfinite(range.low) ? error : -error;
        knapsack.side += 2 * error * std::abs(end);
      }
      distance.coefficient = value * distance.sign;
      knapsack.size += std::abs(value * distance.limit.constant);
      knapsack.side += kSlip * std::abs(knapsack.side) / 64 +
                       kSlip * std::abs(value * distance.limit.constant) - value * distance.limit.constant;
      if (distance.limit.column != kNone)
        whole[distance.limit.column].add_product(value, distance.limit.slope, 0);
      // An equation's activity has no room, but for the rounding of its side.
      const bool is_fixed =
          variable < width_ ? range.width() == 0 : program_.sides_at(variable - width_).width() == 0;
      if (is_fixed) {
        knapsack.side += std::abs(value) * range.width();
      } else if (is_whole(variable) || distance.coefficient < 0) {
        (is_whole(variable) ? knapsack.whole : knapsack.continuous).push_back(distance);
      }
      return std::isfinite(distance.value) && std::isfinite(knapsack.side);
    };
    for (const auto& [variable, amount] : sum) {
      if (is_whole(variable)) whole[variable] = {sign * amount.value, amount.size, amount.error};
    }
    for (const auto& [variable, amount] : sum) {
      if (!is_whole(variable) && !take(variable, {sign * amount.value, amount.size, amount.error}))
        return std::nullopt;
    }
    for (const auto& [variable, amount] : whole) {
      if (!take(variable, amount)) return std::nullopt;
    }
    return knapsack;
  }

  // Visits each distance with its coefficient in the cut, and returns the cut's side, if there is a cut.
  template <class Visit>
  static std::optional<double> round(const Knapsack& knapsack, double divisor, const Visit& visit) {
    const double side = knapsack.side / divisor;
    const double fraction = side - std::floor(side);
    if (!(fraction > kLeastFraction && fraction < 1 - kLeastFraction) || std::abs(side) > 1e9)
      return std::nullopt;
    for (const Distance& each : knapsack.whole) {
      const double scaled = each.coefficient / divisor;
      visit(each,
            std::floor(scaled) + std::max(scaled - std::floor(scaled) - fraction, 0.0) / (1 - fraction));
    }
    for (const Distance& each : knapsack.continuous)
      visit(each, each.coefficient / (divisor * (1 - fraction)));
    return std::floor(side);
  }

  // Measures a whole column from its other bound.
  void complement(Knapsack& knapsack, Distance& each) const {
    const double width = range_of(each.variable).width();
    const double shift = each.coefficient * width;
    knapsack.side += kSlip * (std::abs(shift) + std::abs(knapsack.side)) - shift;
    each = {each.variable,
            -each.sign,
            {kNone, 0, each.limit.constant + each.sign * width},
            width - each.value,
            -each.coefficient};
  }

  void round_at_best(Knapsack knapsack) {
    const Tuning& tuning = program_.space().tuning;
    double best_divisor = 0;
    double best = tuning.least_efficacy;
    const auto attempt = [&](double divisor) {
      double activity = 0;
      double squares = real::kTiny;
      program_.space().ticks += 3 * std::ssize(knapsack.whole) + std::ssize(knapsack.continuous);
      const std::optional<double> side =
          round(knapsack, divisor, [&](const Distance& each, double coefficient) {
            activity += coefficient * each.value;
            squares += coefficient * coefficient;
          });
      if (!side || (activity - *side) / std::sqrt(squares) <= best) return false;
      best = (activity - *side) / std::sqrt(squares);
      best_divisor = divisor;
      return true;
    };
    int64_t attempts = 0;
    for (const Distance& each : knapsack.whole) {
      if (each.value > kTolerance && attempts++ < tuning.most_divisors) attempt(std::abs(each.coefficient));
    }
    if (best_divisor == 0) return;
    for (const double divisor : {best_divisor / 2, best_divisor / 4, best_divisor / 8}) attempt(divisor);
    attempts = 0;
    for (Distance& each : knapsack.whole) {
      if (each.value <= kTolerance || range_of(each.variable).greatest_size() > 1e6 ||
          attempts++ >= tuning.most_divisors)
        continue;
      const auto before = std::pair{knapsack.side, each};
      complement(knapsack, each);
      if (!attempt(best_divisor)) std::tie(knapsack.side, each) = before;
    }
    keep_rounded(knapsack, best_divisor, tuning.longest_cut);
  }

  void keep_rounded(const Knapsack& knapsack, double divisor, int64_t longest) {
    std::vector<Distance> terms;
    const std::optional<double> side =
        round(knapsack, divisor, [&](const Distance& each, double coefficient) {
          // A distance is never negative, so a lower coefficient makes up for the rounding of this one.
          terms.push_back(each);
          terms.back().coefficient =
              coefficient - kSlip * (std::abs(each.coefficient / divisor) + std::abs(coefficient));
        });
    if (side) keep(terms, *side, longest);
  }

  // Each knapsack needs an amount, which comes from its small terms unless one of its large ones is on. So
  // each further amount needs a large term of its own knapsack, or else the small terms of all (Günlük and
  // Pochet, 2001). Along a path of balances these are the (l, S) inequalities of lot sizing.
  void mix(std::span<const Knapsack> chain) {
    std::vector<Distance> terms;
    std::vector<double> smalls;
    const auto place_of = [&](const Distance& each) {
      if (mixed_at_[each.variable] == kNone) {
        mixed_at_[each.variable] = static_cast<int32_t>(terms.size());
        terms.emplace_back(each).coefficient = 0;
        smalls.push_back(0);
      }
      return mixed_at_[each.variable];
    };
    const double tolerance = std::max(kTolerance, program_.real_columns()->reals().tolerance);
    double needed = 0;
    for (const Knapsack& knapsack : chain) {
      const double further = -knapsack.side - needed;
      // It may be only the last bits of computed data, which must not turn a large term on.
      if (further <= tolerance * real::scale_of(knapsack.size)) continue;
      const auto is_large = [&](const Distance& each) {
        return is_whole(each.variable) && each.coefficient <= -further;
      };
      // What it would add to the violation.
      double gain = further;
      for (const auto* part : {&knapsack.whole, &knapsack.continuous}) {
        for (const Distance& each : *part) {
          const double known = mixed_at_[each.variable] == kNone ? 0 : smalls[mixed_at_[each.variable]];
          gain -= each.value * (is_large(each) ? further : std::max(known - each.coefficient, 0.0));
        }
      }
      program_.space().ticks += 4 * (std::ssize(knapsack.whole) + std::ssize(knapsack.continuous));
      if (gain <= 0 && needed > 0) continue;
      needed = -knapsack.side;
      for (const auto* part : {&knapsack.whole, &knapsack.continuous}) {
        for (const Distance& each : *part) {
          if (each.coefficient >= 0) continue;
          const int32_t place = place_of(each);
          terms[place].coefficient -= is_large(each) ? further : 0;
          smalls[place] = std::min(smalls[place], is_large(each) ? 0 : each.coefficient);
        }
      }
    }
    double excess = needed;
    for (size_t place = 0; place < terms.size(); ++place) {
      Distance& each = terms[place];
      mixed_at_[each.variable] = kNone;
      each.coefficient = (each.coefficient + smalls[place]) * (1 + kSlip);
      excess += each.coefficient * each.value;
    }
    if (excess > 1e-4 * needed) keep(terms, -needed, program_.space().tuning.longest_cut);
  }

  // That the distances add up to at most the side.
  void keep(std::span<const Distance> terms, double side, int64_t longest) {
    constexpr double kWidestSpread = 1e6;
    Combination& sum = cut_;
    sum.clear();
    BoundedSum high;
    for (const Distance& each : terms) {
      const double factor = each.coefficient * each.sign;
      if (each.variable < width_) {
        sum[each.variable].add_product(1, factor, 0);
      } else {
        program_.for_entries(each.variable - width_, [&](int32_t j, double value) {
          sum[j].add_product(factor, value, reading_error(value));
        });
      }
      if (each.limit.column != kNone) sum[each.limit.column].add_product(-factor, each.limit.slope, 0);
      high.add_product(factor, each.limit.constant, conversion_error(each.limit.constant));
    }
    program_.space().ticks += 15 * std::ssize(sum);
    double largest = 0;
    for (const auto& [j, amount] : sum) largest = std::max(largest, std::abs(amount.rounded()));
    MixedRow row;
    high.add_product(1, side, 0);
    double activity = 0;
    double squares = 0;
    for (const auto& [j, amount] : sum) {
      const Interval range = range_of(j);
      const double error = amount.error + 0x1p-49 * std::abs(amount.rounded());
      const bool is_low = std::isfinite(range.low) && (std::isinf(range.high) || -range.low < range.high);
      const double value = amount.rounded() + (is_low ? -error : error);
      if (error > 0) high.error += 2 * error * std::abs(is_low ? range.low : range.high);
      if (std::abs(value) * kWidestSpread < largest || range.width() == 0) {
        const double end = value > 0 ? range.low : range.high;
        if (value != 0) high.add_product(-value, end, conversion_error(end));
        continue;
      }
      row.entries.push_back({j, value});
      activity += value * value_of(j);
      squares += value * value;
    }
    row.sides.high = high.rounded() + high.error + real::kNoise * high.size;
    row.leeway = {real::Leeway::Kind::Data, program_.real_columns()->reals().tolerance, 1, 0,
                  real::kDoubtfulShare};
    if (row.entries.empty() || std::ssize(row.entries) > longest) return;
    const double norm = std::sqrt(squares);
    const double efficacy = (activity - row.sides.high) / norm;
    if (!(efficacy > program_.space().tuning.least_efficacy)) return;
    for (Entry& entry : row.entries) entry.value /= norm;
    row.sides.high /= norm;
    row.is_cut = true;
    std::ranges::sort(row.entries, {}, &Entry::index);
    found.push_back({efficacy, std::move(row)});
  }

  Program& program_;
  int32_t width_;
  std::vector<std::vector<Limit>> limits_;  // For each column, the lower ones and then the upper.
  std::vector<int32_t> tight_;
  std::vector<std::vector<Entry>> rows_on_;  // By column, of the tight rows that are no cuts.
  Combination sum_;
  Combination whole_;
  Combination cut_;
  std::vector<int32_t> mixed_at_;  // By variable, while knapsacks are mixed.
};

}  // namespace

int64_t add_mixed_cuts(Program& program, Random& random) {
  const Tuning& tuning = program.space().tuning;
  MixedRounding rounding(program);
  rounding.aggregate(random);
  const int64_t most_taken = std::max(tuning.most_rows_added, rounding.use_tableau());
  std::ranges::stable_sort(rounding.found, std::greater{}, &DeepCut::efficacy);
  std::vector<std::vector<Entry>> taken_on(program.width());
  std::vector<double> products;  // With each cut that is taken.
  for (auto& [efficacy, row] : rounding.found) {
    if (std::ssize(products) == most_taken) break;
    std::ranges::fill(products, 0);
    for (const auto [j, value] : row.entries) {
      for (const auto [other, own] : taken_on[j]) products[other] += value * own;
      program.space().ticks += 1 + std::ssize(taken_on[j]) / 2;
    }
    program.space().ticks += std::ssize(products) / 4;
    // Reals and integers have such different scales that only a near copy is passed over.
    if (std::ranges::any_of(products,
                            [&](double product) { return product > tuning.most_mixed_parallelism; }))
      continue;
    for (const auto [j, value] : row.entries)
      taken_on[j].push_back({static_cast<int32_t>(products.size()), value});
    products.push_back(0);
    program.activate(std::move(row));
  }
  return std::ssize(products);
}

}  // namespace tauten::lp
