// The local search as Python sees it. `_kernel.pyi` documents each call.
#include "bindings/local_search.hpp"

#include "bindings/arrays.hpp"
#include "local_search/annealing.hpp"

namespace nb = nanobind;

namespace tauten {
namespace {

class LocalSearch {
 public:
  LocalSearch(const IntMatrix& nodes, const IntMatrix& operands, IntArray constants, const IntMatrix& groups,
              int64_t cost, uint64_t seed, const nb::dict& tuning, const Lookout& lookout)
      : constants_(std::move(constants)),
        operands_(operands_of(operands)),
        annealing_(nodes_of(nodes), groups_of(groups),
                   cost < 0 ? std::nullopt : std::optional(operands_[cost]), seed,
                   local::Settings{table_of(tuning)}, lookout) {}

  void run(int64_t ticks) { annealing_.run(ticks); }
  void offer(const IntArray& values, Value cost) { annealing_.offer(as_span(values), cost); }
  nb::object best() const { return to_numpy(std::vector(annealing_.best())); }
  size_t fewest_violated() const { return annealing_.fewest_violated(); }
  int64_t moves() const { return annealing_.moves(); }
  int64_t ticks() const { return annealing_.ticks(); }

 private:
  static std::vector<local::Operand> operands_of(const IntMatrix& rows) {
    std::vector<local::Operand> operands(rows.shape(0));
    for (size_t i = 0; i < operands.size(); ++i)
      operands[i] = {static_cast<int32_t>(rows(i, 0)), rows(i, 1) != 0, rows(i, 2), rows(i, 3)};
    return operands;
  }
  std::vector<local::Node> nodes_of(const IntMatrix& rows) const {
    std::vector<local::Node> nodes(rows.shape(0));
    for (size_t i = 0; i < nodes.size(); ++i) {
      nodes[i] = {.low = rows(i, 1),
                  .high = rows(i, 2),
                  .offset = rows(i, 4),
                  .sign = static_cast<int32_t>(rows(i, 3)),
                  .op = static_cast<local::Op>(rows(i, 0)),
                  .is_test = rows(i, 5) != 0,
                  .test_low = rows(i, 6),
                  .test_high = rows(i, 7),
                  .operands = std::span(operands_).subspan(rows(i, 8), rows(i, 9)),
                  .constants = as_span(constants_).subspan(rows(i, 10), rows(i, 11))};
    }
    return nodes;
  }
  std::vector<local::Moves::Group> groups_of(const IntMatrix& rows) const {
    std::vector<local::Moves::Group> groups(rows.shape(0));
    for (size_t i = 0; i < groups.size(); ++i)
      groups[i] = {std::span(operands_).subspan(rows(i, 0), rows(i, 1)), rows(i, 2) != 0};
    return groups;
  }

  IntArray constants_;
  std::vector<local::Operand> operands_;
  local::Annealing annealing_;
};

}  // namespace

void bind_local_search(nb::module_& module) {
  nb::class_<LocalSearch>(module, "LocalSearch")
      .def(nb::init<const IntMatrix&, const IntMatrix&, IntArray, const IntMatrix&, int64_t, uint64_t,
                    const nb::dict&, const Lookout&>())
      .def("run", &LocalSearch::run, nb::call_guard<nb::gil_scoped_release>())
      .def("offer", &LocalSearch::offer)
      .def("best", &LocalSearch::best)
      .def("fewest_violated", &LocalSearch::fewest_violated)
      .def("moves", &LocalSearch::moves)
      .def("ticks", &LocalSearch::ticks);
}

}  // namespace tauten
