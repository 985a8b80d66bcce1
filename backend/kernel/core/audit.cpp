#include "core/audit.hpp"

#include <map>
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
  if (engine.is_boolean(atom.var) && engine.is_channelled(atom.var)) {
    const Lit lit = engine.find_literal(atom);
    atom = engine.meaning(lit);
  }
  if (index_of(atom.var) >= std::ssize(solution)) return false;
  const std::optional<Value>& value = solution[index_of(atom.var)];
  return value && satisfied_by(atom, *value);
}

std::optional<Value> value_in(const Audit::Solution& solution, View x) {
  const std::optional<Value> value =
      index_of(x.var) < std::ssize(solution) ? solution[index_of(x.var)] : std::nullopt;
  if (!value) return std::nullopt;
  return (is_negated(x.var) ? -*value : *value) + x.offset;
}

// The atom of the root that rules the solution out, if there is one.
std::optional<Atom> objection_at_root(const Engine& engine, const Audit::Solution& solution) {
  for (int32_t index = 0; index < std::ssize(solution); ++index) {
    const std::optional<Value>& value = solution[index];
    if (!value) continue;
    const Atom absent = differs({2 * index}, *value);
    if (engine.is_true(absent) && engine.cause(absent) == kNone) return absent;
  }
  return std::nullopt;
}

std::vector<Atom> nogood_of(std::span<const Lit> clause) {
  std::vector<Atom> atoms;
  atoms.reserve(clause.size());
  for (const Lit lit : clause) atoms.push_back(holds(flip(lit)));
  return atoms;
}

void check_true_before(const Engine& engine, std::span<const Atom> atoms, int32_t event) {
  for (const Atom& atom : atoms) {
    if (!engine.is_true(atom) || engine.cause(atom) >= event) report("a reason is not yet true", {&atom, 1});
  }
}

}  // namespace

void Audit::extend(Var total, std::span<const View> terms) {
  for (Solution& solution : solutions_) {
    std::optional<Value> sum = 0;
    for (const View term : terms) {
      const std::optional<Value> value = value_in(solution, term);
      sum = sum && value ? std::optional(*sum + *value) : std::nullopt;
    }
    solution.resize(index_of(total) + 1);
    solution.back() = sum;
  }
}

bool Audit::is_wanted(const Engine& engine, const Solution& solution) const {
  if (admits_ && !admits_([&](View x) { return value_in(solution, x); })) return false;
  if (best_) return value_in(solution, best_->first).value_or(kLargest) < best_->second;
  return !is_enumerating_ || !(engine.refuted() || objection_at_root(engine, solution));
}

void Audit::check_nogood(const Engine& engine, std::span<const Atom> atoms, const char* what) {
  ++explanations_checked;
  for (const Solution& solution : solutions_) {
    const auto is_satisfied = [&](const Atom& atom) { return satisfies(engine, solution, atom); };
    if (std::ranges::all_of(atoms, is_satisfied) && is_wanted(engine, solution)) {
      report(std::string(what) + " rules out a solution", atoms);
    }
  }
}

void Audit::check_wanted(const Engine& engine, const char* what,
                         const std::function<bool(const Lookup&)>& holds) {
  for (const Solution& solution : solutions_) {
    if (!holds([&](View x) { return value_in(solution, x); }) && is_wanted(engine, solution))
      report(std::string(what) + " rules out a solution", {});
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

void Audit::check_fixpoint(Engine& engine) {
  check_events(engine);
  if (engine.level() > 0 || is_enumerating_) return;
  for (const Solution& solution : solutions_) {
    const std::optional<Atom> objection = objection_at_root(engine, solution);
    if (objection && is_wanted(engine, solution)) report("the root rules out a solution", {&*objection, 1});
  }
}

void Audit::note_clauses(const Engine& engine) {
  permanent_clauses_.clear();
  for (Clauses::Listed& clause : engine.clauses().listed()) {
    if (clause.is_permanent) permanent_clauses_.push_back(std::move(clause.literals));
  }
  reason_clauses_.clear();
  for (const Event& event : engine.events()) {
    if (event.reason.source != Reason::kClause) continue;
    const std::span<const Lit> literals = engine.clauses().literals(event.reason.payload);
    reason_clauses_.emplace_back(literals.begin(), literals.end());
  }
}

void Audit::check_clauses(const Engine& engine) {
  std::map<std::vector<Lit>, int> watches;
  for (Clauses::Listed& clause : engine.clauses().listed()) ++watches[std::move(clause.literals)];
  for (const auto& [literals, count] : watches) {
    const std::vector<Atom> nogood = nogood_of(literals);
    if (count % 2 != 0) report("a kept clause has lost a watch", nogood);
    if (std::ranges::any_of(literals, [&](Lit lit) { return engine.is_recycled(lit); }))
      report("a kept clause has a recycled literal", nogood);
    check_nogood(engine, nogood, "a kept clause");
  }
  const auto holds_at_root = [&](Lit lit) { return engine.root_min({lit}) == holds(lit).value; };
  for (const std::vector<Lit>& literals : permanent_clauses_) {
    if (!watches.contains(literals) && std::ranges::none_of(literals, holds_at_root))
      report("a permanent clause was lost", nogood_of(literals));
  }
  auto before = reason_clauses_.begin();
  for (const Event& event : engine.events()) {
    if (event.reason.source != Reason::kClause) continue;
    if (!engine.clauses().is_at(event.reason.payload, *before))
      report("a reason was lost", nogood_of(*before));
    ++before;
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
