// Sketches and their parts as Python sees them. `_kernel.pyi` documents each call.
#include "bindings/heuristics.hpp"

#include "bindings/arrays.hpp"
#include "relaxation/heuristics/jumps.hpp"
#include "relaxation/heuristics/part_search.hpp"

namespace nb = nanobind;

namespace tauten {
namespace {

using Numbers = nb::ndarray<const double, nb::ndim<1>, nb::c_contig>;

nb::object column_table(const lp::Sketch& sketch) {
  std::vector<double> numbers;
  for (const auto& [range, cost, is_whole] : sketch.columns)
    numbers.insert(numbers.end(), {range.low, range.high, cost, is_whole ? 1.0 : 0.0});
  return to_numpy(std::move(numbers));
}

nb::tuple pattern_of(const lp::Sketch& sketch) {
  std::vector<int64_t> rows;
  std::vector<int64_t> columns;
  for (int32_t i = 0; i < sketch.first_cut; ++i) {
    for (const lp::Entry& entry : sketch.by_row[i]) {
      if (sketch.columns[entry.index].range.width() <= 0) continue;
      rows.push_back(i);
      columns.push_back(entry.index);
    }
  }
  return nb::make_tuple(to_numpy(std::move(rows)), to_numpy(std::move(columns)));
}

}  // namespace

void bind_heuristics(nb::module_& module) {
  using lp::PartSearch;
  using lp::Sketch;
  using Released = nb::call_guard<nb::gil_scoped_release>;
  nb::class_<lp::PseudoCosts>(module, "PseudoCosts").def(nb::init<int32_t>());
  nb::class_<Sketch>(module, "Sketch")
      .def("height", [](const Sketch& self) { return self.first_cut; })
      .def("reduced_costs", [](const Sketch& self) { return to_numpy(std::vector(self.reduced_costs)); })
      .def("size", [](const Sketch& self) { return self.by_row.footprint() + self.width(); })
      .def("columns", [](const Sketch& self) { return column_table(self); })
      .def("pattern", &pattern_of)
      .def("root_solution", [](const Sketch& self) { return to_numpy(std::vector(self.root_solution)); });
  nb::class_<lp::JumpSearch>(module, "JumpSearch")
      .def(nb::init<const Sketch&, double, uint64_t, Lookout>(), nb::keep_alive<1, 2>())
      .def(
          "start_from",
          [](lp::JumpSearch& self, const Numbers& point, double cutoff) {
            self.start_from({point.data(), point.size()}, cutoff);
          },
          Released())
      .def("run", &lp::JumpSearch::run, Released())
      .def("ticks", &lp::JumpSearch::ticks)
      .def("cost", &lp::JumpSearch::cost)
      .def("solution", [](const lp::JumpSearch& self) { return to_numpy(std::vector(self.solution())); });
  nb::class_<PartSearch>(module, "PartSearch")
      .def(
          "__init__",
          [](PartSearch* self, lp::PseudoCosts& pseudo_costs, const Sketch& sketch, const IntArray& fixed,
             const Numbers& values, double cutoff, double step, double plunge_share, bool is_rash,
             uint64_t seed, Lookout lookout) {
            const PartSearch::Request request{
                as_span(fixed), {values.data(), values.size()}, cutoff, step, plunge_share, is_rash, seed};
            const nb::gil_scoped_release released;
            new (self) PartSearch(sketch, request, pseudo_costs, std::move(lookout));
          },
          nb::keep_alive<1, 2>())
      .def("run", &PartSearch::run, Released())
      .def("ticks", &PartSearch::ticks)
      .def("leaves", &PartSearch::leaves)
      .def("pivots", &PartSearch::pivots)
      .def("cost", &PartSearch::cost)
      .def("solution", [](const PartSearch& self) { return to_numpy(std::vector(self.solution())); });
}

}  // namespace tauten
