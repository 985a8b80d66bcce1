#include <nanobind/nanobind.h>

#include "bindings/arrays.hpp"
#include "columns.hpp"
#include "lexer.hpp"

namespace nb = nanobind;

namespace tauten::flatzinc {
namespace {

nb::dict scan_bytes(const nb::bytes& source) {
  const std::string_view text(source.c_str(), source.size());
  Columns columns;
  {
    const nb::gil_scoped_release released;
    columns = scan(text);
  }
  nb::dict result;
  const auto hand_over = [&](const char* name, auto& column) { result[name] = to_numpy(std::move(column)); };
  hand_over("item_kind", columns.item_kind);
  hand_over("item_value", columns.item_value);
  hand_over("span_start", columns.span_start);
  hand_over("span_length", columns.span_length);
  hand_over("span_name", columns.span_name);
  hand_over("variable_type", columns.variable_type);
  hand_over("variable_lower", columns.variable_lower);
  hand_over("variable_upper", columns.variable_upper);
  hand_over("variable_set", columns.variable_set);
  hand_over("variable_line", columns.variable_line);
  hand_over("variable_introduced", columns.variable_introduced);
  hand_over("variable_names", columns.variable_names);
  hand_over("constraint_call", columns.constraint_call);
  hand_over("constraint_line", columns.constraint_line);
  hand_over("constraint_strength", columns.constraint_strength);
  hand_over("output_name", columns.output_name);
  hand_over("output_item", columns.output_item);
  hand_over("output_shape", columns.output_shape);
  nb::list texts;
  for (const std::string& entry : columns.texts) texts.append(nb::bytes(entry.data(), entry.size()));
  result["texts"] = texts;
  result["goal"] = static_cast<int>(columns.goal);
  result["objective_item"] = columns.objective_item;
  result["solve_annotations"] = columns.solve_annotations;
  return result;
}

}  // namespace
}  // namespace tauten::flatzinc

NB_MODULE(_scanner, module) {
  const nb::exception<tauten::flatzinc::ScanError> error(module, "ScanError", PyExc_ValueError);
  module.def("scan", &tauten::flatzinc::scan_bytes);
}
