// The searches on schedules as Python sees them. `_kernel.pyi` documents each call.
#include "bindings/schedules.hpp"

#include <nanobind/stl/optional.h>

#include "bindings/arrays.hpp"
#include "schedules/evolution.hpp"
#include "schedules/flow_shop.hpp"

namespace nb = nanobind;

namespace tauten {
namespace {

using schedules::Evolution;
using schedules::FlowShopTree;
using schedules::IteratedGreedy;

int32_t narrow(Value value) { return static_cast<int32_t>(value); }

// Each row of the table with this name, through `make`.
template <class Make>
auto rows_of(const nb::dict& tables, const char* name, const Make& make) {
  const auto table = nb::cast<IntMatrix>(tables[name]);
  std::vector<decltype(make(table.data()))> rows;
  rows.reserve(table.shape(0));
  for (size_t i = 0; i < table.shape(0); ++i) rows.push_back(make(table.data() + i * table.shape(1)));
  return rows;
}

schedules::Tables tables_of(const nb::dict& given) {
  using namespace schedules;
  const auto number = [](const Value* r) { return r[0]; };
  return {
      rows_of(given, "nodes", [](const Value* r) { return Node{r[0], r[1], r[2]}; }),
      rows_of(given, "options", [](const Value* r) { return Option{narrow(r[0]), r[1]}; }),
      rows_of(given, "arcs",
              [](const Value* r) {
                return schedules::Arc{narrow(r[0]), narrow(r[1]), narrow(r[2]), r[3], r[0] > r[1]};
              }),
      rows_of(given, "lags", number),
      rows_of(given, "uses",
              [](const Value* r) {
                return schedules::Use{narrow(r[0]), narrow(r[1]), narrow(r[2]), r[3],
                                      r[4],         r[5],         narrow(r[6])};
              }),
      rows_of(given, "resources", [](const Value* r) { return schedules::Resource{r[0], r[1], r[2]}; }),
      rows_of(given, "setups", number),
      rows_of(given, "closures",
              [](const Value* r) { return Closure{narrow(r[0]), narrow(r[1]), r[2], r[3]}; }),
      rows_of(given, "expenses", [](const Value* r) { return Expense{narrow(r[0]), narrow(r[1]), r[2]}; }),
      rows_of(given, "budgets", number),
  };
}

schedules::FlowShop shop_of(const IntMatrix& lengths) {
  return {lengths.shape(0), lengths.shape(1), {lengths.data(), lengths.data() + lengths.size()}};
}

nb::object parts_of(const std::optional<schedules::Plan>& plan) {
  if (!plan) return nb::none();
  return nb::make_tuple(widened(plan->options), widened(plan->times), plan->score.violation,
                        plan->score.cost);
}

}  // namespace

void bind_schedules(nb::module_& module) {
  const nb::call_guard<nb::gil_scoped_release> released;
  nb::class_<Evolution>(module, "Evolution")
      .def("__init__",
           [](Evolution* self, const nb::dict& tables, uint64_t seed, const nb::dict& tuning,
              const Lookout& lookout) {
             new (self) Evolution(tables_of(tables), seed, Tuning{table_of(tuning)}, lookout);
           })
      .def("run", &Evolution::run, released)
      .def("offer",
           [](Evolution& self, const IntArray& options, const IntArray& times) {
             self.offer({{options.data(), options.data() + options.size()},
                         {times.data(), times.data() + times.size()},
                         {}});
           })
      .def("best", [](const Evolution& self) { return parts_of(self.best()); })
      .def("latest", [](const Evolution& self) { return parts_of(self.latest()); })
      .def("moves", &Evolution::moves)
      .def("ticks", &Evolution::ticks);
  nb::class_<IteratedGreedy>(module, "IteratedGreedy")
      .def("__init__",
           [](IteratedGreedy* self, const IntMatrix& lengths, uint64_t seed, const nb::dict& tuning,
              const Lookout& lookout) {
             new (self) IteratedGreedy(shop_of(lengths), seed, Tuning{table_of(tuning)}, lookout);
           })
      .def("run", &IteratedGreedy::run, released)
      .def("best", [](const IteratedGreedy& self) { return widened(self.best()); })
      .def("latest", [](const IteratedGreedy& self) { return widened(self.latest()); })
      .def("moves", &IteratedGreedy::moves)
      .def("ticks", &IteratedGreedy::ticks);
  nb::class_<FlowShopTree>(module, "FlowShopTree")
      .def("__init__", [](FlowShopTree* self, const IntMatrix& lengths,
                          const Lookout& lookout) { new (self) FlowShopTree(shop_of(lengths), lookout); })
      .def("aim_at", &FlowShopTree::aim_at)
      .def("run", &FlowShopTree::run, released)
      .def("target", &FlowShopTree::target)
      .def("best", [](const FlowShopTree& self) { return widened(self.best()); })
      .def("dead_ends", &FlowShopTree::dead_ends)
      .def("ticks", &FlowShopTree::ticks);
}

}  // namespace tauten
