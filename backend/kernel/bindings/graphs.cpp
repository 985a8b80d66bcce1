#include "bindings/graphs.hpp"

#include "bindings/arrays.hpp"
#include "constraints/graphs/dual_ascent.hpp"
#include "core/lookout.hpp"

namespace tauten {

void bind_graphs(nanobind::module_& module) {
  module.def("light_tree", [](const IntArray& tails, const IntArray& heads, const IntArray& weights,
                              const IntArray& is_terminal, const Lookout& lookout) {
    std::vector<Value> tree;
    int64_t ticks = 0;
    {
      const nanobind::gil_scoped_release released;
      std::vector<int32_t> terminals;
      for (int32_t node = 0; node < std::ssize(as_span(is_terminal)); ++node) {
        if (is_terminal(node) != 0) terminals.push_back(node);
      }
      DualAscent ascent(is_terminal.size(), as_span(tails), as_span(heads), as_span(weights));
      ascent.ascend(terminals, [&](int32_t /*terminal*/, Value /*gain*/, int64_t spent) {
        ticks += spent;
        lookout.after(spent);
      });
      tree = ascent.tree(terminals);
    }
    return nanobind::make_tuple(to_numpy(std::move(tree)), ticks);
  });
}

}  // namespace tauten
