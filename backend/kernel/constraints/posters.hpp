// Which function posts each kind of constraint. Each is defined in its family's folder.
#pragma once

#include "constraints/builder.hpp"

namespace tauten {

using Post = void(Builder& builder, const Row& row);

Post post_member, post_linear, post_disjunction, post_conjunction, post_parity, post_product, post_quotient,
    post_remainder, post_power, post_absolute, post_maximum, post_minimum, post_element,
    post_variable_element, post_all_different, post_all_different_except, post_circuit, post_inverse,
    post_cumulative, post_disjunctive, post_cardinality, post_bin_packing, post_nvalue, post_lex,
    post_precedence, post_arg_extreme, post_reachable, post_acyclic, post_table, post_negative_table,
    post_real_linear, post_real_function, post_real_greater, post_real_element, post_real_cone, post_clique,
    post_partial_clique, post_recovered_table, post_combined_sum, post_cost_tables, post_weighted_reach,
    post_parity_system, post_crowd, post_bound_clause;

struct Poster {
  std::string_view kind;  // As in `_model/kinds.py`.
  Post* post;
  bool is_implied = false;  // By the model, so it adds nothing to a variable's degree.
};

inline constexpr Poster kPosters[] = {
    {"member", post_member},
    {"linear", post_linear},
    {"disjunction", post_disjunction},
    {"conjunction", post_conjunction},
    {"parity", post_parity},
    {"product", post_product},
    {"quotient", post_quotient},
    {"remainder", post_remainder},
    {"power", post_power},
    {"absolute", post_absolute},
    {"maximum", post_maximum},
    {"minimum", post_minimum},
    {"element", post_element},
    {"variable_element", post_variable_element},
    {"all_different", post_all_different},
    {"all_different_except", post_all_different_except},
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
    {"reachable", post_reachable},
    {"acyclic", post_acyclic},
    {"table", post_table},
    {"negative_table", post_negative_table},
    {"real_linear", post_real_linear},
    {"real_function", post_real_function},
    {"real_greater", post_real_greater},
    {"real_element", post_real_element},
    {"real_cone", post_real_cone, true},
    {"clique", post_clique, true},
    {"cost_tables", post_cost_tables, true},
    {"partial_clique", post_partial_clique, true},
    {"crowd", post_crowd, true},
    {"bound_clause", post_bound_clause, true},
    {"recovered_table", post_recovered_table, true},
    {"combined_sum", post_combined_sum, true},
    {"weighted_reach", post_weighted_reach, true},
    {"parity_system", post_parity_system, true},
};

}  // namespace tauten
