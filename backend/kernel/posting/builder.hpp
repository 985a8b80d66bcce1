// Turns the model's columns into clauses and propagators, picking the special case that each row allows.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "consistency/pairwise.hpp"
#include "consistency/paths.hpp"
#include "core/engine.hpp"
#include "propagators/differences.hpp"
#include "propagators/distinct.hpp"
#include "propagators/element.hpp"
#include "tables/binary_network.hpp"
#include "tables/shared_tables.hpp"

namespace tauten {

// A model that is beyond one of the kernel's stated limits.
struct LimitError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// One argument of every constraint of a kind. Without `starts`, each constraint has one value.
struct ModelColumn {
  std::span<const Value> values;
  std::span<const Value> starts;
  std::span<const Value> lengths;
  bool holds_variables = false;
};

// The arguments of one constraint, in the order that `_kinds.py` gives.
class Row {
 public:
  Row(std::span<const ModelColumn> columns, size_t index, std::span<const View> views)
      : columns_(columns), index_(index), views_(views) {}

  std::span<const Value> integers(size_t argument) const {
    const ModelColumn& column = columns_[argument];
    if (column.starts.empty()) return column.values.subspan(index_, 1);
    return column.values.subspan(column.starts[index_], column.lengths[index_]);
  }
  Value integer(size_t argument) const { return integers(argument)[0]; }
  View view(size_t argument) const { return views_[integer(argument)]; }
  std::vector<View> views(size_t argument) const {
    std::vector<View> found;
    found.reserve(integers(argument).size());
    for (const Value variable : integers(argument)) found.push_back(views_[variable]);
    return found;
  }

 private:
  std::span<const ModelColumn> columns_;
  size_t index_;
  std::span<const View> views_;
};

// How a constraint's control variable bears on it. Matches `Control` in `_kinds.py`.
enum class Control : uint8_t { Implies, Equivalent };

// Matches `Strength` in `_kinds.py`. Those after Domain imply it.
enum class Strength : uint8_t { Default, Value, Bounds, Domain };

// Matches `Levels` in `_levels.py`.
struct Levels {
  bool forward_checking = false;
  std::optional<SupportSearch> paths;
  bool light_paths = false;
  int64_t most_triangles = 0;
  bool tabular_reduction = false;
  std::optional<PairMethod> pairs;
  bool full_pairs = false;
  bool binary_pairs = false;  // Whether binary tables take part in pairwise consistency too.
  int64_t overlap_bytes = 0;
};

class Builder {
 public:
  Builder(Engine& engine, std::shared_ptr<SharedTables> shared)
      : engine(engine), shared_(std::move(shared)) {}

  // Each constraint opens one scope, in order.
  void post(std::string_view kind, size_t count, std::span<const ModelColumn> columns);
  // Adds the propagators that many constraints share. After it, only sums may be posted.
  void finish();

  // For a view whose values are 0 and 1.
  Lit literal(View boolean) const { return engine.pinned_literal(at_least(boolean, 1)); }
  // Whether sums and differences of a few such values cannot overflow.
  bool is_moderate(View x) const {
    return magnitude(engine.min(x)) < kModerate && magnitude(engine.max(x)) < kModerate &&
           magnitude(x.offset) < kModerate;
  }
  void require_moderate(View x, const char* part) const;
  static constexpr Value kModerate = Value{1} << 59;

  template <class Make>
  auto share(const Make& make) {
    return shared_->share(shared_count_++, make);
  }

  Engine& engine;
  std::vector<View> views;  // By the model's variable.
  std::vector<Difference> differences;
  std::vector<Disequality> disequalities;
  Levels levels;
  BinaryNetwork binary_network;
  std::vector<CompactTable*> tables;
  std::map<std::pair<const Value*, size_t>, std::shared_ptr<const ConstantArray>> constant_arrays;

 private:
  std::shared_ptr<SharedTables> shared_;
  size_t shared_count_ = 0;
  bool has_finished_ = false;
};

// condition -> the weighted sum is at most the bound
void post_inequality(Builder& builder, const std::vector<View>& views, const std::vector<Value>& coefficients,
                     Value bound, Lit condition);

// With a family, also by reachable sums.
void post_equation(Builder& builder, const std::vector<View>& views, const std::vector<Value>& coefficients,
                   Value total, std::optional<Family> by_reachable_sums);
void post_rows(Builder& builder, std::span<const View> views, std::span<const Value> rows, Family family);
// The views, shifted to count from zero and confined to `count` values.
std::vector<View> as_positions(Builder& builder, std::vector<View> views, Value least, size_t count);

void post_cardinality(Builder& builder, const Row& row);
void post_bin_packing(Builder& builder, const Row& row);
void post_nvalue(Builder& builder, const Row& row);
void post_lex(Builder& builder, const Row& row);
void post_precedence(Builder& builder, const Row& row);
void post_arg_extreme(Builder& builder, const Row& row);
void post_all_different(Builder& builder, const Row& row);
void post_all_different_except(Builder& builder, const Row& row);
void post_clique(Builder& builder, const Row& row);
void post_circuit(Builder& builder, const Row& row);
void post_inverse(Builder& builder, const Row& row);
void post_cumulative(Builder& builder, const Row& row);
void post_disjunctive(Builder& builder, const Row& row);
void post_linear(Builder& builder, const Row& row);
void post_combined_sum(Builder& builder, const Row& row);
void post_table(Builder& builder, const Row& row);
void post_recovered_table(Builder& builder, const Row& row);
void post_negative_table(Builder& builder, const Row& row);

}  // namespace tauten
