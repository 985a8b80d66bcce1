// Variable elimination as Python sees it. `_kernel.pyi` documents each call.
#include "bindings/elimination.hpp"

#include <nanobind/stl/pair.h>
#include <nanobind/stl/unique_ptr.h>

#include "binary/search.hpp"
#include "bindings/arrays.hpp"
#include "elimination/adaptive_consistency.hpp"
#include "elimination/buckets.hpp"
#include "elimination/hybrid_search.hpp"

namespace nb = nanobind;

namespace tauten {
namespace {

using namespace elimination;
using Released = nb::call_guard<nb::gil_scoped_release>;

template <class T>
std::vector<T> copy_of(const IntArray& array) {
  return std::vector<T>(array.data(), array.data() + array.size());
}

void build_network(Network* place, const IntArray& sizes, const IntArray& is_hidden, const IntArray& scopes,
                   const IntArray& arities, const IntArray& starts, const IntArray& costs, Weight top) {
  auto* network =
      new (place) Network{copy_of<int>(sizes), copy_of<uint8_t>(is_hidden), {}, copy_of<Weight>(costs), top};
  const int64_t* scope = scopes.data();
  for (size_t i = 0; i < arities.size(); scope += arities(i++)) {
    network->tables.push_back({Scope(scope, scope + arities(i)), starts(i)});
  }
}

nb::tuple run(Method& method, int64_t ticks, int64_t most_solutions) {
  std::vector<int64_t> values;
  int64_t count = 0;
  Step step = Step::Paused;
  {
    const nb::gil_scoped_release released;
    method.lookout.postpone();
    const int64_t tick_limit = method.ticks + ticks;
    while (count < most_solutions && method.ticks <= tick_limit &&
           (step = method.step(tick_limit)) == Step::Solution) {
      ++count;
      method.ticks += 10;
      values.insert(values.end(), method.values.begin(), method.values.end());
    }
  }
  return nb::make_tuple(step == Step::Exhausted, count, to_numpy(std::move(values)));
}

nb::dict statistics(const Method& method) {
  nb::dict result;
  result["nodes"] = method.nodes;
  result["failures"] = method.failures;
  result["eliminatedVariables"] = method.eliminations;
  result["storedTuples"] = method.stored_tuples;
  result["workTicks"] = method.ticks;
  return result;
}

nb::list remainders(const MinSum& method) {
  nb::list result;
  for (Remainder& table : method.remainders()) {
    std::vector<int64_t> scope(table.scope.begin(), table.scope.end());
    result.append(nb::make_tuple(to_numpy(std::move(scope)), to_numpy(std::move(table.costs))));
  }
  return result;
}

nb::object complete(MinSum& method, const IntArray& values) {
  method.values = copy_of<int>(values);
  method.complete();
  return to_numpy(std::vector<int64_t>(method.values.begin(), method.values.end()));
}

}  // namespace

void bind_elimination(nb::module_& module) {
  const nb::exception<TooLarge> too_large(module, "TooLarge");
  nb::class_<Network>(module, "CostNetwork").def("__init__", &build_network);
  nb::class_<Method>(module, "Method")
      .def("run", &run)
      .def_rw("threads", &Method::threads)
      .def_rw("lookout", &Method::lookout)
      .def("statistics", &statistics);
  nb::class_<MinSum, Method>(module, "MinSum").def("remainders", &remainders).def("complete", &complete);
  nb::class_<Counter, Method>(module, "Counter").def("residue", &Counter::residue);
  nb::class_<HybridSearch, Method>(module, "HybridSearch")
      .def("demand_less_than", &HybridSearch::demand_less_than)
      .def("lower_bound", &HybridSearch::lower_bound);
  using binary::BitSearch;
  nb::class_<BitSearch, Method>(module, "BitSearch")
      .def("is_probing", &BitSearch::is_probing)
      .def("is_past_restarts", &BitSearch::is_past_restarts)
      .def("share_with", &BitSearch::share_with, Released())
      .def("removals", [](const BitSearch& own) { return std::pair(own.removed_values, own.removed_pairs); });
  module.def(
      "bit_search",
      [](const Network& network, double most_bytes, int64_t probing_ticks, int64_t first_run, int restarts) {
        return std::make_unique<BitSearch>(network,
                                           binary::Policy{most_bytes, probing_ticks, first_run, restarts});
      },
      Released());
  module.def(
      "min_sum",
      [](const Network& network, const IntArray& order) {
        return make_min_sum(network, copy_of<int>(order));
      },
      Released());
  module.def(
      "counter",
      [](const Network& network, const IntArray& order, uint32_t modulus) {
        return make_counter(network, copy_of<int>(order), modulus);
      },
      Released());
  module.def(
      "adaptive_consistency",
      [](const Network& network, const IntArray& order, int form, int join_order, double most_bytes) {
        return make_adaptive_consistency(network, copy_of<int>(order), static_cast<Form>(form),
                                         static_cast<JoinOrder>(join_order), most_bytes);
      },
      Released());
  module.def(
      "hybrid_search",
      [](const Network& network, int most_neighbours, double most_work, size_t most_unsplit,
         double most_bytes, int level, int order, int branching, int singletons, bool is_best_first) {
        const HybridPolicy policy{most_neighbours,
                                  most_work,
                                  most_unsplit,
                                  most_bytes,
                                  static_cast<Level>(level),
                                  static_cast<VariableOrder>(order),
                                  static_cast<Branching>(branching),
                                  static_cast<SingletonTests>(singletons),
                                  is_best_first};
        return std::make_unique<HybridSearch>(network, policy);
      },
      Released());
}

}  // namespace tauten
