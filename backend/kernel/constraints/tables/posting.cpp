// Chooses how each table is held.
#include "constraints/tables/posting.hpp"
#include "constraints/posters.hpp"
#include "constraints/tables/simple_tables.hpp"

namespace tauten {
namespace {

std::vector<Value> sorted_and_distinct(const std::vector<Value>& rows, size_t arity) {
  std::vector<std::span<const Value>> tuples;
  for (size_t start = 0; start < rows.size(); start += arity)
    tuples.push_back(std::span(rows).subspan(start, arity));
  std::ranges::sort(tuples, std::ranges::lexicographical_compare);
  tuples.erase(std::unique(tuples.begin(), tuples.end(), std::ranges::equal), tuples.end());
  std::vector<Value> result;
  for (const std::span<const Value> tuple : tuples) result.insert(result.end(), tuple.begin(), tuple.end());
  return result;
}

// Every combination of the domains, in order, less the sorted `forbidden` ones.
std::vector<Value> complement(const Engine& engine, const std::vector<View>& views,
                              std::span<const Value> forbidden) {
  std::vector<Value> allowed;
  std::vector<Value> tuple(views.size());
  for (size_t reset_from = 0; true;) {
    for (size_t k = reset_from; k < views.size(); ++k) tuple[k] = engine.min(views[k]);
    if (!forbidden.empty() && std::ranges::equal(forbidden.first(views.size()), tuple)) {
      forbidden = forbidden.subspan(views.size());
    } else {
      allowed.insert(allowed.end(), tuple.begin(), tuple.end());
    }
    reset_from = views.size();
    while (reset_from > 0 && tuple[reset_from - 1] == engine.max(views[reset_from - 1])) --reset_from;
    if (reset_from == 0) return allowed;
    tuple[reset_from - 1] = engine.next_member(views[reset_from - 1], tuple[reset_from - 1] + 1);
  }
}

}  // namespace

void post_rows(Builder& builder, std::span<const View> views, std::span<const Value> rows, Family family) {
  Engine& engine = builder.engine;
  TupleTable table = prepare_table(engine, views, rows);
  if (engine.refuted() || table.arity() < 2) return;
  if (BinaryNetwork::accepts(table)) {
    builder.binary_network.add(table, family);
    if (!builder.levels.binary_pairs && !builder.levels.reduces_binary_tables()) return;
  }
  if (builder.levels.tabular_reduction ||
      TupleMasks::bytes_for(engine, table) > engine.tuning.most_mask_bytes) {
    add_tabular_reduction(engine, builder.share([&] { return std::move(table); })).make_optional(family);
    return;
  }
  auto masks = builder.share([&] { return TupleMasks(table); });
  builder.tables.push_back(
      &engine.add<CompactTable>(family == Family::Essential ? Cost::Linear : Cost::Costly, std::move(masks)));
  builder.tables.back()->make_optional(family);
}

void post_table(Builder& builder, const Row& row) {
  post_rows(builder, row.views(0), row.integers(1), Family::Essential);
}

void post_recovered_table(Builder& builder, const Row& row) {
  post_rows(builder, row.views(0), row.integers(1),
            row.integer(2) != 0 ? Family::Recovered : Family::Essential);
}

void post_negative_table(Builder& builder, const Row& row) {
  Engine& engine = builder.engine;
  std::vector<Var> variables;
  int32_t count = 0;
  std::vector<Value> rows = possible_rows(engine, row.views(0), row.integers(1), variables, count);
  engine.require(count == 0 || !variables.empty());
  if (count == 0 || variables.empty()) return;
  rows = sorted_and_distinct(rows, variables.size());
  std::vector<View> views;
  Wide combinations = 1;
  for (const Var var : variables) {
    views.push_back({var});
    if (combinations <= engine.tuning.most_complemented) combinations *= engine.size({var});
  }
  if (combinations <= engine.tuning.most_complemented) {
    post_rows(builder, views, complement(engine, views, rows), Family::Essential);
  } else {
    add_negative_table(engine, std::move(variables), std::move(rows));
  }
}

}  // namespace tauten
