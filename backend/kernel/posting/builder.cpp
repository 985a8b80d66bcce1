#include "posting/builder.hpp"

#include <string>

#include "propagators/arithmetic.hpp"
#include "propagators/domains.hpp"
#include "propagators/maximum.hpp"
#include "propagators/parity.hpp"

namespace tauten {
namespace {

std::vector<Lit> literals_of(const Builder& builder, const std::vector<View>& booleans) {
  std::vector<Lit> literals;
  literals.reserve(booleans.size());
  for (const View boolean : booleans) literals.push_back(builder.literal(boolean));
  return literals;
}

void post_member(Builder& builder, const Row& row) {
  const Lit control = builder.literal(row.view(2));
  const bool equivalent = static_cast<Control>(row.integer(3)) == Control::Equivalent;
  add_membership(builder.engine, row.view(0), row.integers(1), control, equivalent ? flip(control) : kFalse);
}

// A conjunction is the negated disjunction of the negated literals.
template <bool kConjunction>
void post_connective(Builder& builder, const Row& row) {
  constexpr int kSign = kConjunction ? 1 : 0;
  std::vector<Lit> literals;
  for (const View view : row.views(0)) literals.push_back(builder.literal(view) ^ kSign);
  for (const View view : row.views(1)) literals.push_back(flip(builder.literal(view)) ^ kSign);
  const Lit result = builder.literal(row.view(2)) ^ kSign;
  const bool equivalent = static_cast<Control>(row.integer(3)) == Control::Equivalent;
  if ((equivalent || kConjunction) && !builder.engine.is_true(result)) {
    for (const Lit lit : literals) builder.engine.add_clause({flip(lit), result});
  }
  if (equivalent || !kConjunction) {
    literals.push_back(flip(result));
    builder.engine.add_clause(std::move(literals));
  }
}

void post_parity(Builder& builder, const Row& row) {
  add_odd_parity(builder.engine, literals_of(builder, row.views(0)));
}

template <void (*kAdd)(Engine&, View, View, View)>
void post_operation(Builder& builder, const Row& row) {
  kAdd(builder.engine, row.view(0), row.view(1), row.view(2));
}

void post_absolute(Builder& builder, const Row& row) {
  add_maximum(builder.engine, row.view(1), {row.view(0), -row.view(0)});
}

void post_maximum(Builder& builder, const Row& row) {
  add_maximum(builder.engine, row.view(0), row.views(1));
}

void post_minimum(Builder& builder, const Row& row) {
  std::vector<View> operands = row.views(1);
  for (View& operand : operands) operand = -operand;
  add_maximum(builder.engine, -row.view(0), std::move(operands));
}

void post_element(Builder& builder, const Row& row) {
  const std::span<const Value> entries = row.integers(1);
  auto& shared = builder.constant_arrays[{entries.data(), entries.size()}];
  if (!shared) shared = std::make_shared<ConstantArray>(std::vector(entries.begin(), entries.end()));
  add_constant_element(builder.engine, row.view(0), shared, row.view(2));
}

void post_variable_element(Builder& builder, const Row& row) {
  std::vector<View> array = row.views(1);
  if (!std::ranges::all_of(array, [&](View entry) { return builder.engine.is_fixed(entry); })) {
    add_variable_element(builder.engine, row.view(0), std::move(array), row.view(2));
    return;
  }
  std::vector<Value> entries;
  entries.reserve(array.size());
  for (const View entry : array) entries.push_back(builder.engine.min(entry));
  add_constant_element(builder.engine, row.view(0), std::make_shared<ConstantArray>(entries), row.view(2));
}

using Poster = void (*)(Builder&, const Row&);

constexpr std::pair<std::string_view, Poster> kPosters[] = {
    {"member", post_member},
    {"linear", post_linear},
    {"disjunction", post_connective<false>},
    {"conjunction", post_connective<true>},
    {"parity", post_parity},
    {"product", post_operation<add_product>},
    {"quotient", post_operation<add_quotient>},
    {"remainder", post_operation<add_remainder>},
    {"power", post_operation<add_power>},
    {"absolute", post_absolute},
    {"maximum", post_maximum},
    {"minimum", post_minimum},
    {"element", post_element},
    {"variable_element", post_variable_element},
    {"all_different", post_all_different},
    {"all_different_except", post_all_different_except},
    {"clique", post_clique},
    {"circuit", post_circuit},
    {"inverse", post_inverse},
    {"cumulative", post_cumulative},
    {"disjunctive", post_disjunctive},
    {"cardinality", post_cardinality},
    {"bin_packing", post_bin_packing},
    {"nvalue", post_nvalue},
    {"lex", post_lex},
    {"precedence", post_precedence},
    {"arg_extreme", post_arg_extreme},
    {"table", post_table},
    {"negative_table", post_negative_table},
    {"recovered_table", post_recovered_table},
    {"combined_sum", post_combined_sum},
};

}  // namespace

void Builder::post(std::string_view kind, size_t count, std::span<const ModelColumn> columns) {
  const auto* poster = std::ranges::find(kPosters, kind, &std::pair<std::string_view, Poster>::first);
  if (poster == std::end(kPosters)) throw std::invalid_argument("unknown kind " + std::string(kind));
  const bool is_redundant = poster->second == post_recovered_table || poster->second == post_combined_sum ||
                            poster->second == post_clique;
  std::vector<int32_t> scope;
  for (size_t index = 0; index < count && !engine.refuted(); ++index) {
    const Row row(columns, index, views);
    scope.clear();
    for (size_t argument = 0; argument < columns.size(); ++argument) {
      if (!columns[argument].holds_variables) continue;
      for (const Value variable : row.integers(argument)) {
        if (!engine.is_fixed(views[variable])) scope.push_back(index_of(views[variable].var));
      }
    }
    std::ranges::sort(scope);
    scope.erase(std::unique(scope.begin(), scope.end()), scope.end());
    engine.scopes().open(scope, is_redundant);
    poster->second(*this, row);
  }
  constant_arrays.clear();
}

void Builder::require_moderate(View x, const char* part) const {
  if (!is_moderate(x))
    throw LimitError(std::string(part) + " of a global constraint has a bound beyond 2^59");
}

void Builder::finish() {
  if (engine.refuted()) return;
  add_disequalities(engine, std::exchange(disequalities, {}));
  add_differences(engine, std::exchange(differences, {}));
  if (std::exchange(has_finished_, true)) return;
  binary_network.add_propagators(engine, levels.forward_checking);
  if (levels.paths)
    add_path_consistency(engine, binary_network, *levels.paths, levels.light_paths, levels.most_triangles);
  if (levels.pairs)
    add_pairwise_consistency(engine, tables, *levels.pairs, levels.full_pairs, levels.overlap_bytes);
}

}  // namespace tauten
