// The dual ratio test. The step passes each breakpoint whose variable can flip to its other bound while the
// leaving one stays violated (Fourer, 1994; Koberstein, 2005). Among those that nearly tie for the last,
// the largest pivot enters (Harris, 1973). Linear in the pivot row, plus a logarithm for each flip.
#pragma once

#include "relaxation/simplex/state.hpp"

namespace tauten::lp {

class RatioTest {
 public:
  struct Request {
    double sign;  // 1 if the leaving variable is above its upper bound, -1 if below its lower.
    double violation;
    double least_pivot;
  };

  void make_room(size_t variable_count);
  // The offset of the entering variable in the pivot row, or kAbsent if all flips together are not enough.
  int32_t choose(const State& state, std::span<const Entry> pivot_row, const Request& request, Work& work);
  std::span<const int32_t> flips() const { return flips_; }

 private:
  struct Breakpoint {
    double ratio;
    double pivot;   // Its magnitude.
    double relief;  // Of the violation, if the variable flips.
    int32_t offset;
  };

  void gather(const State& state, std::span<const Entry> pivot_row, const Request& request);
  Breakpoint* pass_breakpoints(double violation);
  const Breakpoint* steadiest(const Breakpoint* passed, double tolerance) const;

  Buffer<int32_t> eligible_;
  Buffer<Breakpoint> breakpoints_;
  Buffer<int32_t> flips_;
};

}  // namespace tauten::lp
