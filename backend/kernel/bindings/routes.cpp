// The searches on routes as Python sees them. `_kernel.pyi` documents each call.
#include "bindings/routes.hpp"

#include <nanobind/stl/optional.h>

#include "bindings/arrays.hpp"
#include "routes/crowded_sets.hpp"
#include "routes/strings.hpp"
#include "routes/tour.hpp"

namespace nb = nanobind;

namespace tauten {
namespace {

using FloatArray = nb::ndarray<const double, nb::ndim<1>, nb::c_contig>;
using routes::CrowdedSets;
using routes::Fleet;
using routes::StringSearch;
using routes::TourSearch;
using Quantities = std::vector<std::tuple<IntMatrix, IntArray, IntArray>>;

routes::Matrix matrix_of(const IntMatrix& values) {
  return {values.shape(0), {values.data(), values.size()}};
}

// It reads the arrays in place.
Fleet fleet_of(const IntMatrix& costs, Value forbidden, const IntArray& skips, const Quantities& quantities,
               const IntMatrix& vehicles, const IntMatrix& may_serve, const IntMatrix& bonds) {
  const auto stop = [](Value value) { return static_cast<int32_t>(value); };
  Fleet fleet{static_cast<int32_t>(skips.size()),
              matrix_of(costs),
              forbidden,
              as_span(skips),
              {},
              {},
              {may_serve.data(), may_serve.size()},
              {}};
  for (const auto& [rises, lows, highs] : quantities)
    fleet.quantities.push_back({matrix_of(rises), as_span(lows), as_span(highs)});
  for (size_t i = 0; i < vehicles.shape(0); ++i)
    fleet.vehicles.push_back({stop(vehicles(i, 0)), stop(vehicles(i, 1)), stop(vehicles(i, 2))});
  fleet.bonds.resize(skips.size());
  for (size_t i = 0; i < bonds.shape(0); ++i) {
    const auto bond = static_cast<Fleet::Bond>(bonds(i, 2));
    fleet.bonds[bonds(i, 0)].emplace_back(stop(bonds(i, 1)), bond);
    fleet.bonds[bonds(i, 1)].emplace_back(stop(bonds(i, 0)), bond == Fleet::kBefore ? Fleet::kAfter : bond);
  }
  return fleet;
}

}  // namespace

void bind_routes(nb::module_& module) {
  const nb::call_guard<nb::gil_scoped_release> released;
  nb::class_<TourSearch>(module, "TourSearch")
      .def(
          "__init__",
          [](TourSearch* self, const IntMatrix& costs, uint64_t seed, const Lookout& lookout) {
            new (self) TourSearch(matrix_of(costs), seed, lookout);
          },
          nb::keep_alive<1, 2>())
      .def("run", &TourSearch::run, released)
      .def("best", &TourSearch::best)
      .def("latest", &TourSearch::latest)
      .def("moves", &TourSearch::moves)
      .def("ticks", &TourSearch::ticks);
  using Arrays = std::tuple<IntMatrix, Value, IntArray, Quantities, IntMatrix, IntMatrix, IntMatrix>;
  nb::class_<StringSearch>(module, "StringSearch")
      .def(
          "__init__",
          [](StringSearch* self, const Arrays& arrays, uint64_t seed, const nb::dict& tuning,
             const Lookout& lookout) {
            new (self) StringSearch(std::apply(fleet_of, arrays), seed, Tuning{table_of(tuning)}, lookout);
          },
          nb::keep_alive<1, 2>())
      .def("run", &StringSearch::run, released)
      .def("best", &StringSearch::best)
      .def("latest", &StringSearch::latest)
      .def("moves", &StringSearch::moves)
      .def("ticks", &StringSearch::ticks);
  nb::class_<CrowdedSets>(module, "CrowdedSets")
      .def(
          "__init__",
          [](CrowdedSets* self, const Arrays& arrays, const IntArray& demands, Value capacity,
             const Lookout& lookout) {
            new (self) CrowdedSets(std::apply(fleet_of, arrays), as_span(demands), capacity, lookout);
          },
          nb::keep_alive<1, 2>())
      .def("find",
           [](CrowdedSets& self, const IntArray& tails, const IntArray& heads, const FloatArray& values) {
             std::vector<routes::Edge> edges(values.size());
             for (size_t i = 0; i < edges.size(); ++i)
               edges[i] = {static_cast<int32_t>(tails(i)), static_cast<int32_t>(heads(i)), values(i)};
             nb::list sets;
             for (const auto& [members, routes] : self.find(edges))
               sets.append(nb::make_tuple(widened(members), routes));
             return sets;
           })
      .def("ticks", &CrowdedSets::ticks);
}

}  // namespace tauten
