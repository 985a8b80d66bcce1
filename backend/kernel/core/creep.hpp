// Round a cycle of inequalities that cannot all hold, bounds creep for as long as the domains are wide. So
// the pushes that last raised each bound are now and then followed back, and if they close a cycle (Brent,
// 1980), its inequalities are added up, as in Fourier-Motzkin elimination. Amortised constant time for each
// push.
#pragma once

#include <optional>
#include <vector>

#include "core/storage.hpp"

namespace tauten {

class Space;
class Propagator;

// target_factor * target >= source_factor * source + gap, with positive factors.
struct Push {
  Wide target_factor;
  Var target;
  Wide source_factor;
  Var source;
  Wide gap;
};

// target >= source + gap
constexpr Push push_of(View target, View source, Value gap = 0) {
  return {1, target.var, 1, source.var, Wide{source.offset} + gap - target.offset};
}

class Creep {
 public:
  // A domain this narrow is soon crossed, so its pushes need not be noted.
  static constexpr Value kNarrow = 8;

  void cover(int32_t variable_count) { records_.cover(2 * static_cast<size_t>(variable_count)); }
  // Returns false on failure.
  bool note(Space& space, Var raised, const Propagator* by, uint32_t payload) {
    records_.at(raised) = {by, payload, ++pushes_};
    return pushes_ % kPushesBetweenWalks != 0 || check_for_cycle(space, raised);
  }
  int64_t pushed_at(Var var) const { return records_[var].moment; }

 private:
  static constexpr int64_t kPushesBetweenWalks = 509;

  // Possibly stale, so each inequality is asked for afresh.
  struct Record {
    const Propagator* by = nullptr;
    uint32_t payload = 0;
    int64_t moment = 0;
  };

  std::optional<Push> push_behind(const Space& space, Var raised);
  bool check_for_cycle(Space& space, Var latest);
  bool add_up_cycle(Space& space, Var first);

  Paged<Record> records_;  // By Var.
  int64_t pushes_ = 0;
  std::vector<Atom> premises_;
};

}  // namespace tauten
