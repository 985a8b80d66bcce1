// The checked build's scrutiny of everything that the kernel infers or keeps: explanations, nogoods learnt or
// imported, cores, cuts, the root's domains, and the clauses that survive a reduction.
//
// An explanation's atoms must be true before the inference that they explain. They must also imply it, and
// that is tested against the constraints' meaning: the caller lists the solutions, found by other means,
// and none that is still wanted may satisfy the atoms while breaking the inference.
//
// A solution that is no better than the best stays wanted until a fact rests on the ceiling, and is wanted
// again when that fact goes with its frame. So what rests on the model alone holds for every query.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "core/types.hpp"

namespace tauten {

// What a test can break in the checked build, to see that it is caught. Matches `tests/backend/faults.py`.
enum class Fault : uint8_t {
  None,
  IdlePropagators,
  LostModelClause,
  RecycledLiveLiterals,
  StaleReasons,
  ShortCores,
  AssumptionsAsFacts,
  ShortSharedNogoods,
  DeepCuts,
  ShortSurrogates,
  ShortRealReasons,
  CeilingsAsDerived,
};

class Space;

class Audit {
 public:
  // A solution gives each variable's value by index, or nothing for a variable that it does not cover.
  using Solution = std::vector<std::optional<Value>>;

  void expect(Solution solution) { solutions_.push_back(std::move(solution)); }
  // Gives each solution its value of a new variable.
  void extend(Var total, std::span<const View> terms);
  void want_better_than(View objective, Value cost) { sought_ = {objective, cost}; }
  // From now on, or within the frame, only better solutions are wanted.
  void rest_on_ceiling() { (admits_ ? frame_ceiling_ : ceiling_) = sought_; }
  // The same, also once the frame has gone.
  void rest_root_on_ceiling() { ceiling_ = frame_ceiling_ = sought_; }
  // From now on, the root may lose the solutions that have been listed.
  void note_enumeration() { is_enumerating_ = true; }

  void plant(Fault fault) { fault_ = fault; }
  bool is_planted(Fault fault) const { return kChecked && fault_ == fault; }

  // Each throws std::logic_error on a fault.
  void check_fixpoint(Space& space);
  void check_fact(const Space& space, const Atom& atom, Ground ground);
  void check_failure(Space& space);
  void check_nogood(const Space& space, std::span<const Atom> atoms, const char* what);
  // `holds` is given a function from a view to its value in a solution, if that has one.
  using Lookup = std::function<std::optional<Value>(View)>;
  void check_wanted(const Space& space, const char* what, const std::function<bool(const Lookup&)>& holds);
  // Until it is called with nothing, only the solutions that pass are wanted.
  void confine(std::function<bool(const Lookup&)> admits) {
    admits_ = std::move(admits);
    frame_ceiling_.reset();
  }
  // Before and after a reduction of the clauses.
  void note_clauses(const Space& space);
  void check_clauses(const Space& space);

  int64_t explanations_checked = 0;

 private:
  using Ceiling = std::optional<std::pair<View, Value>>;  // An objective, and a cost that is too high.

  void check_place(const Atom& atom, Ground ground, int32_t level) const;
  bool is_wanted(const Space& space, const Solution& solution) const;
  void check_events(Space& space);
  void check_inference(Space& space, int32_t event, const Atom& needed);

  std::vector<Solution> solutions_;
  Ceiling sought_;
  Ceiling ceiling_;
  Ceiling frame_ceiling_;
  std::function<bool(const Lookup&)> admits_;
  bool is_enumerating_ = false;
  Fault fault_ = Fault::None;
  std::vector<std::vector<Lit>> permanent_clauses_;
  std::vector<std::vector<Lit>> reason_clauses_;
};

}  // namespace tauten
