// What the scanner makes of a FlatZinc file. `_document.py` is the Python side of these columns.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace tauten::flatzinc {

// The value of an item is the number itself, a variable's index, a text's index (String), the bits of a
// double (Float), or a span's index (Set: its lo, hi pairs; Array: its elements; Call: its arguments).
enum class ItemKind : uint8_t { Int, Bool, Variable, Set, Float, String, Array, Call };

struct Item {
  ItemKind kind;
  int64_t value;
};

enum class VariableType : uint8_t { Int, Bool, UnboundedInt, Float, Set };
enum class Goal : uint8_t { Satisfy, Minimize, Maximize };
enum class Strength : uint8_t { Default, Value, Bounds, Domain, Path, Pairwise, Singleton };

constexpr int64_t kAbsent = -1;

struct Columns {
  std::vector<uint8_t> item_kind;
  std::vector<int64_t> item_value;

  std::vector<int64_t> span_start;
  std::vector<int64_t> span_length;
  std::vector<int32_t> span_name;  // A text's index, for calls.

  std::vector<std::string> texts;

  std::vector<uint8_t> variable_type;
  std::vector<int64_t> variable_lower;  // Of a float, the bits of a double.
  std::vector<int64_t> variable_upper;
  std::vector<int64_t> variable_set;  // The span of a domain with holes, or of a set's possible members.
  std::vector<int32_t> variable_line;
  std::vector<uint8_t> variable_introduced;
  std::vector<uint8_t> variable_names;  // Each name ends with a line feed.

  std::vector<int64_t> constraint_call;  // A span.
  std::vector<int32_t> constraint_line;
  std::vector<uint8_t> constraint_strength;

  std::vector<int32_t> output_name;
  std::vector<int64_t> output_item;
  std::vector<int64_t> output_shape;  // The span of an array's index sets.

  Goal goal = Goal::Satisfy;
  int64_t objective_item = kAbsent;
  int64_t solve_annotations = kAbsent;  // A span.
};

Columns scan(std::string_view text);

}  // namespace tauten::flatzinc
