#include "core/audit.hpp"

#include <stdexcept>
#include <string>

#include "core/engine.hpp"

namespace tauten {
namespace {

[[noreturn]] void report(const std::string& fault, std::span<const Atom> atoms) {
  std::string message = fault + ":";
  for (const Atom& atom : atoms) {
    const char* relation = atom.relation == Relation::Equal ? " = " : " != ";
    message += (is_negated(atom.var) ? " [-v" : " [v") + std::to_string(index_of(atom.var)) +
               (atom.relation == Relation::AtLeast ? " >= " : relation) + std::to_string(atom.value) + "]";
  }
  throw std::logic_error(message);
}

bool satisfies(const Engine& engine, const Audit::Solution& solution, Atom atom) {
  if (engine.is_boolean(atom.var) && engine.is_tied(atom.var)) {
    const Lit lit = engine.find_literal(atom);
    atom = engine.meaning(lit);
  }
  if (index_of(atom.var) >= std::ssize(solution)) return false;
  const std::optional<Value>& value = solution[index_of(atom.var)];
  return value && satisfied_by(atom, *value);
}

// Enumeration and a better objective rule solutions out at the root, where explanations say nothing.
bool survives_root(const Engine& engine, const Audit::Solution& solution) {
  for (int32_t index = 0; index < std::ssize(solution); ++index) {
    const std::optional<Value>& value = solution[index];
    if (!value) continue;
    const Atom absent = differs({2 * index}, *value);
    if (engine.is_true(absent) && engine.cause(absent) == kNone) return false;
  }
  return true;
}

void check_true_before(const Engine& engine, std::span<const Atom> atoms, int32_t event) {
  for (const Atom& atom : atoms) {
    if (!engine.is_true(atom) || engine.cause(atom) >= event) report("a reason is not yet true", {&atom, 1});
  }
}

}  // namespace

void Audit::check_nogood(const Engine& engine, std::span<const Atom> atoms, const char* what) {
  ++explanations_checked;
  for (const Solution& solution : solutions_) {
    const auto is_satisfied = [&](const Atom& atom) { return satisfies(engine, solution, atom); };
    if (std::ranges::all_of(atoms, is_satisfied) && survives_root(engine, solution)) {
      report(std::string(what) + " rules out a solution", atoms);
    }
  }
}

void Audit::check_inference(Engine& engine, int32_t event, const Atom& needed) {
  std::vector<Atom> atoms;
  engine.explain(event, needed, atoms);
  check_true_before(engine, atoms, event);
  atoms.push_back(negation(needed));
  check_nogood(engine, atoms, "an explanation");
}

void Audit::check_events(Engine& engine) {
  for (int32_t event = engine.now() - 1; event >= 0; --event) {
    const Event step = engine.events()[event];
    if (step.level != engine.level()) break;
    if (step.reason.source == Reason::kDecision) continue;
    check_inference(engine, event, step.atom);
    if (step.atom.relation != Relation::AtLeast) continue;
    // Conflict analysis may ask for any weaker bound that was still news.
    const View x{step.atom.var};
    const Value weakest = engine.min_before(x, event) + 1;
    if (weakest < step.atom.value) check_inference(engine, event, at_least(x, weakest));
  }
}

void Audit::check_failure(Engine& engine) {
  if (!engine.explaining() || engine.refuted()) return;
  check_events(engine);
  std::vector<Atom> atoms;
  engine.explain_failure(atoms);
  check_true_before(engine, atoms, engine.now());
  check_nogood(engine, atoms, "a failure's explanation");
}

}  // namespace tauten
