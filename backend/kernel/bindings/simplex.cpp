// The simplex as Python sees it. `_kernel.pyi` documents each call.
#include "bindings/simplex.hpp"

#include <nanobind/stl/pair.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <array>
#include <stdexcept>

#include "bindings/arrays.hpp"
#include "relaxation/simplex/simplex.hpp"

namespace nb = nanobind;

namespace tauten {
namespace {

constexpr std::array<std::string_view, 6> kSimplexStatuses = {"optimal", "infeasible", "unbounded",
                                                              "cut off", "paused",     "failed"};

int32_t checked_lp_index(int32_t index, int32_t count) {
  if (index < 0 || index >= count) throw std::out_of_range("there is no such row or column");
  return index;
}

void check_lp_bounds(double lower, double upper) {
  if (!(lower < lp::kInfinity && upper > -lp::kInfinity)) throw std::invalid_argument("a bound is no number");
}

double checked_lp_coefficient(double value) {
  if (!std::isfinite(value)) throw std::invalid_argument("a coefficient is not finite");
  return value;
}

int32_t add_lp_row(lp::Simplex& simplex, const std::vector<std::pair<int32_t, double>>& terms, double lower,
                   double upper) {
  check_lp_bounds(lower, upper);
  std::vector<lp::Entry> entries;
  entries.reserve(terms.size());
  for (const auto& [column, value] : terms)
    entries.push_back({checked_lp_index(column, simplex.column_count()), checked_lp_coefficient(value)});
  std::ranges::sort(entries, {}, &lp::Entry::index);
  if (std::ranges::adjacent_find(entries, {}, &lp::Entry::index) != entries.end())
    throw std::invalid_argument("a column occurs twice in the row");
  return simplex.add_row(entries, lower, upper);
}

// An array of what `read` gives for each row or column.
template <auto count, auto read>
nb::object read_all(const lp::Simplex& simplex) {
  std::vector<double> values((simplex.*count)());
  for (int32_t i = 0; i < std::ssize(values); ++i) values[i] = (simplex.*read)(i);
  return to_numpy(std::move(values));
}

nb::object spread_over_rows(const lp::Simplex& simplex, std::span<const lp::Entry> multipliers) {
  std::vector<double> values(simplex.row_count());
  for (const auto [row, value] : multipliers) values[row] = value;
  return to_numpy(std::move(values));
}

}  // namespace

void bind_simplex(nb::module_& module) {
  using lp::Simplex;
  nb::class_<Simplex>(module, "Simplex")
      .def(nb::init<>())
      .def("add_column",
           [](Simplex& self, double lower, double upper, double cost) {
             check_lp_bounds(lower, upper);
             return self.add_column(lower, upper, checked_lp_coefficient(cost));
           })
      .def("add_row", &add_lp_row)
      .def("remove_rows",
           [](Simplex& self, const std::vector<int32_t>& rows) {
             std::vector<uint8_t> is_removed(self.row_count());
             for (const int32_t row : rows) is_removed[checked_lp_index(row, self.row_count())] = 1;
             self.remove_rows(is_removed);
           })
      .def("set_bounds",
           [](Simplex& self, int32_t column, double lower, double upper) {
             check_lp_bounds(lower, upper);
             self.set_bounds(checked_lp_index(column, self.column_count()), lower, upper);
           })
      .def("set_row_bounds",
           [](Simplex& self, int32_t row, double lower, double upper) {
             check_lp_bounds(lower, upper);
             self.set_row_bounds(checked_lp_index(row, self.row_count()), lower, upper);
           })
      .def("set_cost",
           [](Simplex& self, int32_t column, double cost) {
             self.set_cost(checked_lp_index(column, self.column_count()), checked_lp_coefficient(cost));
           })
      .def(
          "solve",
          [](Simplex& self, int64_t most_ticks, int64_t most_pivots, double cutoff) {
            return kSimplexStatuses[static_cast<size_t>(self.solve(most_ticks, most_pivots, cutoff))];
          },
          nb::arg("most_ticks") = INT64_MAX, nb::arg("most_pivots") = INT64_MAX,
          nb::arg("cutoff") = lp::kInfinity, nb::call_guard<nb::gil_scoped_release>())
      .def("objective", &Simplex::objective)
      .def("values", &read_all<&Simplex::column_count, &Simplex::value>)
      .def("activities", &read_all<&Simplex::row_count, &Simplex::activity>)
      .def("duals", &read_all<&Simplex::row_count, &Simplex::dual>)
      .def("reduced_costs", &read_all<&Simplex::column_count, &Simplex::reduced_cost>)
      .def("ray", [](const Simplex& self) { return spread_over_rows(self, self.ray()); })
      .def("is_basic",
           [](const Simplex& self, int32_t column) {
             return self.is_basic(checked_lp_index(column, self.column_count()));
           })
      .def("is_slack_basic",
           [](const Simplex& self, int32_t row) {
             return self.is_slack_basic(checked_lp_index(row, self.row_count()));
           })
      .def("tableau_multipliers",
           [](Simplex& self, int32_t column) {
             return spread_over_rows(self,
                                     self.tableau_multipliers(checked_lp_index(column, self.column_count())));
           })
      .def("save", &Simplex::save)
      .def("restore", &Simplex::restore)
      .def("row_count", &Simplex::row_count)
      .def("column_count", &Simplex::column_count)
      .def("ticks", &Simplex::ticks)
      .def("pivots", &Simplex::pivots);
}

}  // namespace tauten
