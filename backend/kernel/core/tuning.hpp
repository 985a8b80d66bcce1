// The kernel's share of the tuning table. `_model/tuning.py` has each value, with its unit and its reason.
#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace tauten {

struct Tuning {
  std::map<std::string, double> table;

  double real(const char* name) const { return table.at(name); }
  int64_t whole(const char* name) const { return static_cast<int64_t>(real(name)); }

  int64_t optional_income_divisor = whole("OPTIONAL_INCOME_DIVISOR");
  int64_t root_allowance = whole("ROOT_ALLOWANCE");
  int64_t bound_failure_worth = whole("BOUND_FAILURE_WORTH");
  int64_t cost_passes = whole("COST_PASSES");
  int64_t singleton_divisor = whole("SINGLETON_DIVISOR");

  int64_t deepest_minimisation = whole("DEEPEST_MINIMISATION");
  int64_t mode_turn = whole("MODE_TURN");
  int64_t least_focused_run = whole("LEAST_FOCUSED_RUN");
  int64_t least_diagram_rows = whole("LEAST_DIAGRAM_ROWS");
  double least_compression = real("LEAST_COMPRESSION");
  int64_t least_watched_rows = whole("LEAST_WATCHED_ROWS");
  int64_t least_watched_values = whole("LEAST_WATCHED_VALUES");
  int64_t most_value_literals = whole("MOST_VALUE_LITERALS");
  int64_t clause_limit_step = whole("CLAUSE_LIMIT_STEP");
  int64_t most_clause_limit = whole("MOST_CLAUSE_LIMIT");
  int64_t glue_lbd = whole("GLUE_LBD");
  int64_t middle_lbd = whole("MIDDLE_LBD");
  double clause_activity_growth = real("CLAUSE_ACTIVITY_GROWTH");
  double activity_decay = real("ACTIVITY_DECAY");

  int64_t most_optional_ticks = whole("MOST_OPTIONAL_TICKS");
  int64_t most_steps_kept = whole("MOST_STEPS_KEPT");
  int64_t most_repeats = whole("MOST_REPEATS");
  int64_t most_degree_links = whole("MOST_DEGREE_LINKS");

  int64_t shared_short_length = whole("SHARED_SHORT_LENGTH");
  int64_t shared_longest_length = whole("SHARED_LONGEST_LENGTH");
  int64_t shared_largest_lbd = whole("SHARED_LARGEST_LBD");
  int64_t most_imported_numbers = whole("MOST_IMPORTED_NUMBERS");
  int64_t look_ahead_pool = whole("LOOK_AHEAD_POOL");
  int64_t look_ahead_candidates = whole("LOOK_AHEAD_CANDIDATES");
  double look_ahead_pruning_bits = real("LOOK_AHEAD_PRUNING_BITS");
  int64_t longest_import_wait = whole("LONGEST_IMPORT_WAIT");

  int64_t most_singleton_values = whole("MOST_SINGLETON_VALUES");
  int64_t most_singleton_values_by_auto = whole("MOST_SINGLETON_VALUES_BY_AUTO");
  int64_t most_tuples_explained = whole("MOST_TUPLES_EXPLAINED");

  int64_t short_all_different = whole("SHORT_ALL_DIFFERENT");
  int64_t most_strong_all_differents = whole("MOST_STRONG_ALL_DIFFERENTS");
  int64_t most_tasks_for_pairs = whole("MOST_TASKS_FOR_PAIRS");
  int64_t most_filtered_tasks = whole("MOST_FILTERED_TASKS");
  int64_t most_domain_rows = whole("MOST_DOMAIN_ROWS");
  int64_t most_mask_bytes = whole("MOST_MASK_BYTES");
  int64_t most_complemented = whole("MOST_COMPLEMENTED");

  int64_t creeping_prunings = whole("CREEPING_PRUNINGS");
  int64_t creeping_prunings_per_variable = whole("CREEPING_PRUNINGS_PER_VARIABLE");
  int64_t creeping_width = whole("CREEPING_WIDTH");
  int64_t bisected_width = whole("BISECTED_WIDTH");
  int64_t most_walked_values = whole("MOST_WALKED_VALUES");

  int64_t most_rows_added = whole("MOST_ROWS_ADDED");
  int64_t row_patience = whole("ROW_PATIENCE");
  double fixed_share_to_shrink = real("FIXED_SHARE_TO_SHRINK");
  int64_t most_runs_at_node = whole("MOST_RUNS_AT_NODE");
  double optional_lp_share = real("OPTIONAL_LP_SHARE");

  int64_t most_cut_rounds = whole("MOST_CUT_ROUNDS");
  double least_cut_gain = real("LEAST_CUT_GAIN");
  int64_t cut_patience = whole("CUT_PATIENCE");
  int64_t most_pooled_cuts = whole("MOST_POOLED_CUTS");
  int64_t longest_cut = whole("LONGEST_CUT");
  int64_t longest_sparse_cut = whole("LONGEST_SPARSE_CUT");
  double least_efficacy = real("LEAST_EFFICACY");
  double most_parallelism = real("MOST_PARALLELISM");
  int64_t most_separation_ticks = whole("MOST_SEPARATION_TICKS");
  int64_t most_aggregated_rows = whole("MOST_AGGREGATED_ROWS");
  int64_t most_divisors = whole("MOST_DIVISORS");
  int64_t most_nested_cuts = whole("MOST_NESTED_CUTS");
  int64_t largest_separation = whole("LARGEST_SEPARATION");

  int64_t reliable_count = whole("RELIABLE_COUNT");
  int64_t trial_pivots = whole("TRIAL_PIVOTS");
  int64_t trial_lookahead = whole("TRIAL_LOOKAHEAD");
  double plunge_share = real("PLUNGE_SHARE");
  int64_t most_open_nodes = whole("MOST_OPEN_NODES");
  int64_t ticks_between_adoptions = whole("TICKS_BETWEEN_ADOPTIONS");

  int64_t free_real_steps = whole("FREE_REAL_STEPS");
  double least_real_step = real("LEAST_REAL_STEP");
  double largest_big_m = real("LARGEST_BIG_M");
  double least_envelope_gain = real("LEAST_ENVELOPE_GAIN");
  double most_mixed_parallelism = real("MOST_MIXED_PARALLELISM");
  double polish_share = real("POLISH_SHARE");
  int64_t most_step_ticks = whole("MOST_STEP_TICKS");
  int64_t most_newton_steps = whole("MOST_NEWTON_STEPS");
  int64_t newton_patience = whole("NEWTON_PATIENCE");
  int64_t most_improving_steps = whole("MOST_IMPROVING_STEPS");
  double split_failure_weight = real("SPLIT_FAILURE_WEIGHT");
};

}  // namespace tauten
