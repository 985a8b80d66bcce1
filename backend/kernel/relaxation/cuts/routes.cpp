// Rounded capacity cuts (Laporte and Nobert, 1983). The chosen arcs within a set of stops form paths, and
// the rises along one path fit in the range of the set's quantities, so it takes some number of paths, and
// so many fewer arcs than stops. A set is grown from each stop, by the most tightly connected. Cubic.
#include "relaxation/cuts/separation.hpp"

namespace tauten::lp {

void separate_routes(Program& program, const Routes& routes, std::vector<Row>& found) {
  const auto count = static_cast<int32_t>(routes.stops.size());
  std::vector<std::vector<Entry>> neighbours(count);
  for (const auto [tail, head, column] : routes.arcs) {
    if (program.value(column) < kTolerance) continue;
    neighbours[tail].push_back({head, program.value(column)});
    neighbours[head].push_back({tail, program.value(column)});
  }
  program.space().ticks += std::ssize(routes.arcs) / 2;
  for (int32_t first = 0; first < count; ++first) {
    std::vector<double> connection(count);
    std::vector<int32_t> rank(count, count);
    Stop whole{0, kLargest, -kLargest};
    double inside = 0;
    double deepest = 1e-2;
    int32_t best_size = 0;
    Value best_limit = 0;
    for (int32_t size = 1, next = first; size == 1 || connection[next] > kTolerance; ++size) {
      const Stop& stop = routes.stops[next];
      whole = {whole.rise + stop.rise, std::min(whole.floor, stop.floor),
               std::max(whole.ceiling, stop.ceiling)};
      rank[next] = size - 1;
      inside += std::exchange(connection[next], -kInfinity);
      const Value paths =
          std::max<Value>(1, ceil_div(whole.rise, std::max<Value>(1, whole.ceiling - whole.floor)));
      if (const double excess = inside - static_cast<double>(size - paths); excess > deepest) {
        deepest = excess;
        best_size = size;
        best_limit = size - paths;
      }
      for (const auto [other, weight] : neighbours[next]) connection[other] += weight;
      next = static_cast<int32_t>(std::ranges::max_element(connection) - connection.begin());
      program.space().ticks += 10 + count / 2;
    }
    if (best_size == 0) continue;
    Row& cut = found.emplace_back(Row{{}, {-kLargest, best_limit}});
    for (const auto [tail, head, column] : routes.arcs) {
      if (rank[tail] < best_size && rank[head] < best_size) cut.terms.push_back({column, 1});
    }
    program.space().ticks += std::ssize(routes.arcs) / 2;
  }
}

}  // namespace tauten::lp
