// Searching one part of the tree, and giving parts of it away along the guiding path (Zhang, Bonacina and
// Hsiang, 1996): the other branch of the first open decision is work that this search has not touched.
//
// A cube is imposed above the root, as decisions, so what is learnt in it holds everywhere.
#include "search/search.hpp"

namespace tauten {

void Search::enter_cube(Cube cube, bool by_outputs) {
  leave_any_solution();
  if (cube_) close_cube();
  restart();
  cube_ = std::move(cube);
  is_cube_exhausted_ = false;
  is_by_outputs_ = by_outputs;
}

void Search::open_cube() {
  space_.adaptation().enter_node(true);
  space_.push_level();
  floors_.set(Floor::Cube, 1);
  for (const Atom& atom : cube_.value_or(Cube{})) {
    space_.ticks += 10;
    if (space_.is_true(negation(atom))) {
      close_cube();
      return;
    }
    path_.push_back({atom, floors_.top(Floor::Cube), false, false});
    impose(atom);
  }
}

void Search::close_cube() {
  if (space_.level() > 0) has_failed_ = false;
  backtrack(0);
  floors_.set(Floor::Flips, 0);
  is_enumerating_ = false;
  cube_.reset();
  is_cube_exhausted_ = true;
  impose_objective_bound();
}

// The cube, less the branches at its top that are finished.
Cube Search::settled_atoms() const {
  if (!floors_.has(Floor::Cube)) return cube_.value_or(Cube{});
  Cube atoms;
  for (const Step& step : path_) {
    if (step.level <= floors_.top(Floor::Cube)) atoms.push_back(step.atom);
  }
  return atoms;
}

std::optional<Cube> Search::split_cube() {
  leave_any_solution();
  if (space_.refuted() || !floors_.has(Floor::Cube) || space_.level() == floors_.top(Floor::Cube))
    return std::nullopt;
  Cube given = settled_atoms();
  Step& decision = path_[given.size()];
  given.push_back(decision.atom);
  if (is_by_outputs_ && !decision.outputs_were_open) return std::nullopt;
  if (!std::ranges::all_of(given, [&](const Atom& atom) { return exchange_.is_common(atom); }))
    return std::nullopt;
  cube_ = given;
  floors_.set(Floor::Cube, floors_.top(Floor::Cube) + 1);
  if (floors_.has(Floor::Flips))
    floors_.set(Floor::Flips, std::max(floors_.top(Floor::Flips), floors_.top(Floor::Cube)));
  given.back() = negation(given.back());
  return given;
}

std::vector<Cube> Search::abandon_cube(size_t parts) {
  leave_any_solution();
  std::vector<Cube> cubes;
  const auto has_finished_branch = [&] {
    return std::ranges::any_of(
        path_, [&](const Step& step) { return step.is_flipped && step.level > floors_.top(Floor::Cube); });
  };
  while (cubes.size() + 1 < parts || has_finished_branch()) {
    std::optional<Cube> part = split_cube();
    if (!part) break;
    cubes.push_back(std::move(*part));
  }
  if (cube_ && !space_.refuted()) {
    // Leaving out a finished branch that held no solution only repeats some work.
    Cube& rest = cubes.emplace_back(settled_atoms());
    std::erase_if(rest, [&](const Atom& atom) { return !exchange_.is_common(atom); });
    close_cube();
  }
  return cubes;
}

double Search::share_of_values(const Cube& cube, size_t known, int64_t ticks) {
  const int64_t end = space_.ticks + ticks;
  double share = 1;
  const auto narrow = [&](const Atom& atom) {
    const auto before = static_cast<double>(space_.size({atom.var}));
    if (!space_.apply(atom, {Reason::kDecision})) return false;
    share *= static_cast<double>(space_.size({atom.var})) / before;
    return space_.propagate(end) != Propagation::Conflict;
  };
  if (known < cube.size() && space_.level() == 0 && space_.propagate(end) == Propagation::Fixpoint) {
    space_.probe(std::span(cube).first(known), end, [&] {
      if (!std::ranges::all_of(std::span(cube).subspan(known), narrow)) share = 0;
    });
  }
  return share;
}

std::vector<CubePart> Search::divide_cube(const Cube& cube, double parts, bool by_outputs, int64_t ticks) {
  leave_any_solution();
  restart();
  if (space_.refuted()) return {};
  return LookAhead(space_, brancher_, exchange_, by_outputs ? &outputs_ : nullptr).divide(cube, parts, ticks);
}

}  // namespace tauten
