#include "constraints/tables/relation.hpp"

#include "constraints/logic/membership.hpp"

namespace tauten {
namespace {

std::vector<Value> distinct_values(Space& space, Var var, std::span<const Value> rows, size_t column,
                                   size_t arity) {
  std::vector<Value> values;
  if (space.make_dense(var)) {
    std::vector<Word> present(space.word_count(var));
    for (size_t i = column; i < rows.size(); i += arity) set_bit(present.data(), rows[i] - space.origin(var));
    for (int32_t word = 0; word < std::ssize(present); ++word) {
      for (const int32_t bit : BitsOf(present[word], word)) values.push_back(space.origin(var) + bit);
    }
    return values;
  }
  for (size_t i = column; i < rows.size(); i += arity) values.push_back(rows[i]);
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

}  // namespace

std::vector<Value> possible_rows(const Space& space, std::span<const View> views, std::span<const Value> rows,
                                 std::vector<Var>& variables, int32_t& count) {
  std::vector<int32_t> column_of;
  std::vector<uint8_t> repeats;
  for (const View view : views) {
    const auto found = std::ranges::find(variables, positive(view.var));
    repeats.push_back(found != variables.end() ? 1 : 0);
    column_of.push_back(space.is_fixed(view) ? kNone : static_cast<int32_t>(found - variables.begin()));
    if (found == variables.end() && !space.is_fixed(view)) variables.push_back(positive(view.var));
  }
  std::vector<Value> kept;
  kept.reserve(rows.size());
  for (size_t start = 0; start < rows.size(); start += views.size()) {
    const size_t first = kept.size();
    bool possible = true;
    for (size_t i = 0; i < views.size() && possible; ++i) {
      possible = space.contains(views[i], rows[start + i]);
      if (!possible || column_of[i] == kNone) continue;
      const Value value = equal(views[i], rows[start + i]).value;
      if (repeats[i] != 0) {
        possible = kept[first + column_of[i]] == value;
      } else {
        kept.push_back(value);
      }
    }
    if (possible) {
      ++count;
    } else {
      kept.resize(first);
    }
  }
  return kept;
}

TupleTable prepare_table(Space& space, std::span<const View> views, std::span<const Value> rows) {
  TupleTable table;
  table.scope = space.graph().latest();
  std::vector<Var> variables;
  const std::vector<Value> kept = possible_rows(space, views, rows, variables, table.count);
  space.require(table.count > 0);
  table.numbers.resize(kept.size());
  for (size_t k = 0; k < variables.size() && !space.refuted(); ++k) {
    space.lookout.after(10 * int64_t{table.count});
    const Var var = variables[k];
    std::vector<Value> values = distinct_values(space, var, kept, k, variables.size());
    restrict_to_values(space, {var}, values);
    const bool dense = space.make_dense(var) && space.origin(var) <= values.front() &&
                       values.back() < space.origin(var) + 64 * space.word_count(var);
    for (size_t i = k; i < kept.size(); i += variables.size()) {
      table.numbers[i] = static_cast<int32_t>(
          dense ? kept[i] - space.origin(var) : std::ranges::lower_bound(values, kept[i]) - values.begin());
    }
    if (dense) {
      table.columns.push_back({var, space.word_count(var), {}});
      continue;
    }
    for (const Value value : values) space.pinned_literal(equal({var}, value));
    table.columns.push_back({var, static_cast<int32_t>(words_for(std::ssize(values))), std::move(values)});
  }
  return table;
}

}  // namespace tauten
