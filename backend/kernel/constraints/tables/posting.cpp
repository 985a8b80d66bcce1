// Chooses how each table is held.
#include "constraints/tables/posting.hpp"
#include "constraints/posters.hpp"
#include "constraints/tables/simple_tables.hpp"
#include "constraints/tables/watched_table.hpp"
#include "core/sorting.hpp"

namespace tauten {
namespace {

std::vector<Value> sorted_and_distinct(const std::vector<Value>& rows, size_t arity, const Lookout& lookout) {
  std::vector<std::span<const Value>> tuples;
  for (size_t start = 0; start < rows.size(); start += arity)
    tuples.push_back(std::span(rows).subspan(start, arity));
  std::ranges::sort(tuples, looking(lookout, std::ranges::lexicographical_compare));
  tuples.erase(std::unique(tuples.begin(), tuples.end(), std::ranges::equal), tuples.end());
  std::vector<Value> result;
  for (const std::span<const Value> tuple : tuples) result.insert(result.end(), tuple.begin(), tuple.end());
  return result;
}

// Every combination of the domains, in order, less the sorted `forbidden` ones.
std::vector<Value> complement(const Space& space, const std::vector<View>& views,
                              std::span<const Value> forbidden) {
  std::vector<Value> allowed;
  std::vector<Value> tuple(views.size());
  for (size_t reset_from = 0; true;) {
    for (size_t k = reset_from; k < views.size(); ++k) tuple[k] = space.min(views[k]);
    if (!forbidden.empty() && std::ranges::equal(forbidden.first(views.size()), tuple)) {
      forbidden = forbidden.subspan(views.size());
    } else {
      allowed.insert(allowed.end(), tuple.begin(), tuple.end());
    }
    reset_from = views.size();
    while (reset_from > 0 && tuple[reset_from - 1] == space.max(views[reset_from - 1])) --reset_from;
    if (reset_from == 0) return allowed;
    tuple[reset_from - 1] = space.next_member(views[reset_from - 1], tuple[reset_from - 1] + 1);
  }
}

// The kernel's own variables are the diagram's nodes, so nogoods can speak of them.
bool post_as_diagram(Builder& builder, const std::vector<View>& views, std::span<const Value> rows) {
  Space& space = builder.space;
  auto& diagram = builder.diagrams[{rows.data(), rows.size(), views.size()}];
  if (!diagram) diagram = builder.share([&] { return Diagram(rows, views.size(), space.lookout); });
  if (static_cast<double>(diagram->size) * space.tuning.least_compression > static_cast<double>(rows.size()))
    return false;
  View node = constant(0);
  for (size_t k = 0; k < views.size() && !space.refuted(); ++k) {
    const Value count = k + 1 < views.size() ? diagram->node_counts[k + 1] : 1;
    const View next = count > 1 ? View{space.add_variable(0, count - 1)} : constant(0);
    post_rows(builder, std::array{std::exchange(node, next), views[k], next}, diagram->edges[k],
              Family::Essential);
  }
  return true;
}

bool post_as_watched(Builder& builder, const std::vector<View>& views, std::span<const Value> rows) {
  auto& indexed = builder.indexed_rows[{rows.data(), rows.size(), views.size()}];
  if (!indexed) indexed = builder.share([&] { return IndexedRows(rows, views.size()); });
  if (indexed->value_count() < builder.space.tuning.least_watched_values * std::ssize(views)) return false;
  add_watched_table(builder.space, views, indexed);
  return true;
}

// An upper bound on their number, which spares the index of a table that cannot have enough.
Wide domain_values(const Space& space, const std::vector<View>& views) {
  Wide count = 0;
  for (const View view : views) count += space.size(view);
  return count;
}

}  // namespace

void post_rows(Builder& builder, std::span<const View> views, std::span<const Value> rows, Family family) {
  Space& space = builder.space;
  TupleTable table = prepare_table(space, views, rows);
  if (space.refuted() || table.arity() < 2) return;
  if (BinaryNetwork::accepts(table)) {
    builder.binary_network.add(table, family);
    if (!builder.levels.binary_pairs && !builder.levels.reduces_binary_tables()) return;
  }
  if (builder.levels.tabular_reduction ||
      TupleMasks::bytes_for(space, table) > space.tuning.most_mask_bytes) {
    add_tabular_reduction(space, builder.share([&] { return std::move(table); })).make_optional(family);
    return;
  }
  auto masks = builder.share([&] { return TupleMasks(table); });
  builder.tables.push_back(
      &space.add<CompactTable>(family == Family::Essential ? Cost::Linear : Cost::Costly, std::move(masks)));
  builder.tables.back()->make_optional(family);
}

void post_table(Builder& builder, const Row& row) {
  const Space& space = builder.space;
  const Tuning& tuning = space.tuning;
  const std::vector<View> views = row.views(0);
  const std::span<const Value> rows = row.integers(1);
  const int64_t count = std::ssize(rows) / std::ssize(views);
  const auto open = std::ranges::count_if(views, [&](View view) { return !space.is_fixed(view); });
  if (builder.levels.chooses_table_form && count > 0) {
    if (open > 3 && count >= tuning.least_diagram_rows && post_as_diagram(builder, views, rows)) return;
    const bool is_sparse = domain_values(space, views) >= tuning.least_watched_values * std::ssize(views);
    const bool is_matrix = open <= 2 && std::ranges::all_of(views, [&](View view) {
                             return Wide{space.max(view)} - space.min(view) < 64 * Arc::kMostWords;
                           });
    if (is_sparse && !is_matrix && count >= tuning.least_watched_rows &&
        post_as_watched(builder, views, rows))
      return;
  }
  post_rows(builder, views, rows, Family::Essential);
}

void post_recovered_table(Builder& builder, const Row& row) {
  post_rows(builder, row.views(0), row.integers(1),
            row.integer(2) != 0 ? Family::Recovered : Family::Essential);
}

void post_negative_table(Builder& builder, const Row& row) {
  Space& space = builder.space;
  std::vector<Var> variables;
  int32_t count = 0;
  std::vector<Value> rows = possible_rows(space, row.views(0), row.integers(1), variables, count);
  space.require(count == 0 || !variables.empty());
  if (count == 0 || variables.empty()) return;
  rows = sorted_and_distinct(rows, variables.size(), space.lookout);
  std::vector<View> views;
  Wide combinations = 1;
  for (const Var var : variables) {
    views.push_back({var});
    if (combinations <= space.tuning.most_complemented) combinations *= space.size({var});
  }
  if (combinations <= space.tuning.most_complemented) {
    post_rows(builder, views, complement(space, views, rows), Family::Essential);
  } else {
    add_negative_table(space, std::move(variables), std::move(rows));
  }
}

}  // namespace tauten
