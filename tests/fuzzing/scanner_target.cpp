// libFuzzer's entry to the scanner. Python indexes the columns unchecked, so each reference must be in range.
#include <algorithm>
#include <cstdlib>

#include "columns.hpp"
#include "lexer.hpp"

namespace tauten::flatzinc {
namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

void require_index(int64_t index, size_t size) { require(index >= 0 && static_cast<size_t>(index) < size); }

void check_set(const Columns& columns, int64_t span) {
  require(columns.span_length.at(span) % 2 == 0);
  const auto first = columns.item_value.begin() + columns.span_start[span];
  require(std::is_sorted(first, first + columns.span_length[span]));
}

void check(const Columns& columns) {
  const size_t items = columns.item_kind.size();
  const size_t spans = columns.span_start.size();
  for (size_t i = 0; i < spans; ++i) require_index(columns.span_start[i] + columns.span_length[i], items + 1);
  for (size_t i = 0; i < items; ++i) {
    const auto kind = static_cast<ItemKind>(columns.item_kind[i]);
    const int64_t value = columns.item_value[i];
    if (kind == ItemKind::Variable) require_index(value, columns.variable_type.size());
    if (kind == ItemKind::String) require_index(value, columns.texts.size());
    if (kind == ItemKind::Array) require_index(value, spans);
    if (kind == ItemKind::Call) require_index(columns.span_name.at(value), columns.texts.size());
    if (kind == ItemKind::Set) check_set(columns, value);
  }
  for (const int64_t span : columns.variable_set) {
    if (span != kAbsent) check_set(columns, span);
  }
  for (const int64_t call : columns.constraint_call)
    require_index(columns.span_name.at(call), columns.texts.size());
  for (const int64_t item : columns.output_item) require_index(item, items);
  require_index(columns.solve_annotations, spans);
  require(std::ranges::count(columns.variable_names, '\n') == std::ssize(columns.variable_type));
}

}  // namespace
}  // namespace tauten::flatzinc

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace tauten::flatzinc;
  try {
    check(scan({reinterpret_cast<const char*>(data), size}));
  } catch (const ScanError& error) {
    // Python decodes the message, so it must be ASCII.
    require(std::ranges::all_of(std::string_view(error.what()), [](char c) { return c >= ' ' && c <= '~'; }));
  }
  return 0;
}
