#include "relaxation/heuristics/sketch.hpp"

namespace tauten::lp {
namespace {

// Sums of bounds are kept up by adding and subtracting, which a larger bound would spoil.
Interval moderated(Interval range) {
  constexpr double kFar = 1e9;
  if (range.low < -kFar && range.width() > kFar) range.low = -kInfinity;
  if (range.high > kFar && range.width() > kFar) range.high = kInfinity;
  return range;
}

// That a real objective is left out of, if it says nothing but what the objective is.
std::optional<int32_t> objective_row(const Program& program) {
  const int32_t objective = program.has_real_objective() ? program.real_columns()->objective_column() : kNone;
  if (objective == kNone || program.priced_costs()[objective] != 0) return std::nullopt;
  std::optional<int32_t> found;
  for (int32_t position = 0; position < program.active_count(); ++position) {
    const MixedRow* row = program.mixed_row(position);
    if (row == nullptr || !row->is_stated || std::ranges::count(row->entries, objective, &Entry::index) == 0)
      continue;
    if (std::exchange(found, position)) return std::nullopt;
  }
  return found;
}

void add_whole_rows(const Program& program, bool are_cuts, Sketch& sketch) {
  std::vector<Entry> entries;
  for (const Row& row : program.rows()) {
    if (row.is_cut != are_cuts || (row.is_cut && row.position == kNone)) continue;
    entries.clear();
    for (const auto [j, coefficient] : row.terms) entries.push_back({j, static_cast<double>(coefficient)});
    sketch.add_row(entries, {side_of(row.sides.lower), side_of(row.sides.upper)}, are_cuts);
  }
}

void add_mixed_rows(const Program& program, bool are_cuts, Sketch& sketch) {
  const std::optional<int32_t> left_out = objective_row(program);
  for (int32_t position = 0; position < program.active_count(); ++position) {
    const MixedRow* row = program.mixed_row(position);
    if (row != nullptr && row->is_stated != are_cuts && row->premises.empty() && position != left_out)
      sketch.add_row(row->entries, row->sides, are_cuts);
  }
  if (are_cuts || program.real_columns() == nullptr) return;
  std::vector<real::Row> rows;
  for (const real::Constraint* constraint : program.real_columns()->reals().constraints)
    constraint->add_unstated(rows);
  for (const real::Row& row : rows) {
    const MixedRow mixed = program.real_columns()->over_columns(row);
    sketch.add_row(mixed.entries, mixed.sides, false);
  }
}

}  // namespace

void Sketch::add_row(std::span<const Entry> entries, const Interval& range, bool is_cut) {
  if (entries.empty()) return;
  by_row.add_list(static_cast<int32_t>(entries.size()));
  for (const Entry& entry : entries) by_row.push(height(), entry);
  sides.push_back(range);
  first_cut += is_cut ? 0 : 1;
}

void Sketch::index_columns() {
  std::vector<int32_t> counts(columns.size());
  for (int32_t i = 0; i < height(); ++i) {
    for (const Entry& entry : by_row[i]) ++counts[entry.index];
  }
  by_column.lay_out(counts, 0);
  for (int32_t i = 0; i < height(); ++i) {
    for (const auto [j, value] : by_row[i]) by_column.push(j, {i, value});
  }
}

Sketch sketch_of(const Relaxation& relaxation) {
  const Program& program = relaxation.program();
  Sketch sketch;
  for (int32_t j = 0; j < program.width(); ++j) {
    const bool is_whole = j < program.column_count() && program.column(j).kind != ColumnKind::Auxiliary;
    sketch.columns.push_back({moderated(program.root_interval(j)), program.priced_costs()[j], is_whole});
  }
  sketch.constant = program.priced_constant();
  for (const bool are_cuts : {false, true}) {
    add_whole_rows(program, are_cuts, sketch);
    add_mixed_rows(program, are_cuts, sketch);
  }
  sketch.index_columns();
  sketch.root_solution = relaxation.root_solution();
  const bool is_solved = !sketch.root_solution.empty();
  for (int32_t j = 0; j < program.width(); ++j) {
    sketch.reduced_costs.push_back(is_solved ? sketch.root_solution[program.width() + j]
                                             : program.simplex().reduced_cost(j));
  }
  sketch.root_solution.resize(is_solved ? program.width() : 0);
  return sketch;
}

std::vector<double> columns_at(const Program& program, std::span<const std::optional<Value>> solution) {
  std::vector<double> values(program.width(), std::numeric_limits<double>::quiet_NaN());
  for (int32_t j = 0; j < program.width(); ++j) {
    const bool is_real = j >= program.column_count();
    const View x = is_real ? program.real_columns()->operand(j).view : program.column(j).x;
    const std::optional<Value> own = solution[index_of(x.var)];
    if (!own || (!is_real && program.column(j).kind == ColumnKind::Auxiliary)) continue;
    const Value value = saturate(Wide{is_negated(x.var) ? -*own : *own} + x.offset);
    if (is_real) {
      values[j] = real::number_of(value) - program.real_columns()->origin(j);
    } else if (const Column& column = program.column(j); column.kind == ColumnKind::Integer) {
      values[j] = static_cast<double>(value);
    } else {
      values[j] = (column.kind == ColumnKind::Equal ? value == column.value : value >= column.value) ? 1 : 0;
    }
  }
  for (const int32_t j : program.priced_columns()) values[j] = std::numeric_limits<double>::quiet_NaN();
  return values;
}

}  // namespace tauten::lp
