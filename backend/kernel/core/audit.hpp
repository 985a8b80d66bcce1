// The checked build's scrutiny of every explanation and every learnt nogood.
//
// An explanation's atoms must be true before the inference that they explain. They must also imply it, and
// that is tested against the constraints' meaning: the caller lists the solutions, found by other means,
// and none may satisfy the atoms while breaking the inference.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/types.hpp"

namespace tauten {

#ifdef TAUTEN_CHECKED
constexpr bool kChecked = true;
#else
constexpr bool kChecked = false;
#endif

class Engine;

class Audit {
 public:
  // A solution gives each variable's value by index, or nothing for a variable that it does not cover.
  using Solution = std::vector<std::optional<Value>>;

  void expect(Solution solution) { solutions_.push_back(std::move(solution)); }
  // Each throws std::logic_error on a fault.
  void check_events(Engine& engine);
  void check_failure(Engine& engine);
  void check_nogood(const Engine& engine, std::span<const Atom> atoms, const char* what);

  int64_t explanations_checked = 0;

 private:
  void check_inference(Engine& engine, int32_t event, const Atom& needed);

  std::vector<Solution> solutions_;
};

}  // namespace tauten
