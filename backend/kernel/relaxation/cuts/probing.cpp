// Cuts from what propagation infers when a fractional column of two values is fixed (Savelsbergh, 1994): a
// bound that it implies, and cliques of such choices that exclude each other. So constraints that have no
// rows take part too. One propagation for each side of each column.
#include <cmath>

#include "relaxation/cuts/separation.hpp"

namespace tauten::lp {
namespace {

// Beyond this, a bound's difference or the cut's side could overflow.
constexpr double kWidestBound = 0x1p40;

// A column of two values, at one of them.
struct Choice {
  int32_t column;
  bool is_upper;
  double weight;  // How far the solution has made it.
};

// Adds factor * (1 if the choice is made, and else 0) to the left side.
void add_choice(const Program& program, const Choice& choice, Value factor, Row& cut) {
  const Range& range = program.root_bounds(choice.column);
  cut.terms.push_back({choice.column, choice.is_upper ? factor : -factor});
  cut.sides.upper += factor * (choice.is_upper ? range.lower : -range.upper);
}

void add_implied_bounds(const Program& program, const Choice& choice, std::span<const int32_t> columns,
                        std::vector<Row>& found) {
  for (const int32_t j : columns) {
    const Range& root = program.root_bounds(j);
    const Range implied = program.current_bounds(j);
    for (const Value sign : {1, -1}) {
      const Value loose = sign > 0 ? root.upper : -root.lower;
      const Value gain = loose - (sign > 0 ? implied.upper : -implied.lower);
      if (static_cast<double>(sign) * program.value(j) + static_cast<double>(gain) * choice.weight <=
          static_cast<double>(loose) + kTolerance)
        continue;
      Row& cut = found.emplace_back(Row{{{j, sign}}, {-kLargest, loose}});
      add_choice(program, choice, gain, cut);
    }
  }
}

// The choices are in falling order of weight.
void add_cliques(const Program& program, std::span<const Choice> choices,
                 const std::vector<std::vector<Word>>& excluded, std::vector<Row>& found) {
  for (int32_t first = 0; first < std::ssize(choices); ++first) {
    Row cut{{}, {-kLargest, 1}};
    std::vector<Word> open = excluded[first];
    double weight = choices[first].weight;
    add_choice(program, choices[first], 1, cut);
    for (int32_t next = 0; next < std::ssize(choices); ++next) {
      if (!has_bit(open.data(), next)) continue;
      for (size_t word = 0; word < open.size(); ++word) open[word] &= excluded[next][word];
      weight += choices[next].weight;
      add_choice(program, choices[next], 1, cut);
    }
    program.space().ticks += std::ssize(choices) / 2;
    if (weight > 1 + kTolerance) found.push_back(std::move(cut));
  }
}

}  // namespace

void separate_by_probing(Program& program, std::vector<Row>& found) {
  Space& space = program.space();
  std::vector<Choice> choices;
  std::vector<int32_t> others;
  for (const int32_t j : program.live_columns()) {
    const Range& range = program.root_bounds(j);
    if (range.is_fixed() || range.size() > kWidestBound || program.column(j).kind == ColumnKind::Auxiliary)
      continue;
    const double share = program.value(j) - static_cast<double>(range.lower);
    if (range.width() > 1 || share < kTolerance || share > 1 - kTolerance) {
      others.push_back(j);
    } else if (range.size() <= 1) {
      choices.insert(choices.end(), {{j, true, share}, {j, false, 1 - share}});
    }
  }
  std::ranges::stable_sort(choices, std::greater{}, &Choice::weight);
  choices.resize(std::min<size_t>(choices.size(), space.tuning.largest_separation));
  std::vector excluded(choices.size(), std::vector<Word>(words_for(std::ssize(choices))));
  const auto atom_of = [&](const Choice& choice) {
    const Atom upper = program.at_least(choice.column, program.root_bounds(choice.column).upper);
    return choice.is_upper ? upper : negation(upper);
  };
  const int64_t tick_limit = space.ticks + space.tuning.most_separation_ticks;
  for (int32_t i = 0; i < std::ssize(choices) && space.ticks < tick_limit; ++i) {
    const Atom atom = atom_of(choices[i]);
    const Propagation state = space.probe({&atom, 1}, tick_limit, [&] {
      space.ticks += 2 * (std::ssize(others) + std::ssize(choices));
      add_implied_bounds(program, choices[i], others, found);
      for (int32_t k = 0; k < std::ssize(choices); ++k) {
        if (choices[k].column == choices[i].column || !space.is_true(negation(atom_of(choices[k])))) continue;
        set_bit(excluded[i].data(), k);
        set_bit(excluded[k].data(), i);
      }
    });
    if (state == Propagation::Conflict)
      add_choice(program, choices[i], 1, found.emplace_back(Row{{}, {-kLargest, 0}}));
  }
  add_cliques(program, choices, excluded, found);
}

}  // namespace tauten::lp
