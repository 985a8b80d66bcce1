#include "search/look_ahead.hpp"

#include <cmath>

namespace tauten {
namespace {

// The g at which e^(-g a) + e^(-g b) = 1. Newton's steps from zero never overshoot it.
double growth_of(double a, double b) {
  double growth = 0;
  for (int step = 0; step < 16; ++step) {
    const double left = std::exp(-growth * a);
    const double right = std::exp(-growth * b);
    growth += (left + right - 1) / (a * left + b * right);
  }
  return growth;
}

}  // namespace

LookAhead::LookAhead(Space& space, Brancher& brancher, const Exchange& exchange, Outputs* outputs)
    : space_(space), brancher_(brancher), exchange_(exchange), outputs_(outputs) {
  if (outputs != nullptr) return;
  space.ticks += space.variable_count();
  for (const Lit lit : brancher.activity().leaders(space.tuning.look_ahead_pool)) {
    const Atom atom = space.meaning(lit);
    if (!space.is_recycled(lit) && !space.is_real(atom.var) && exchange.is_common(atom))
      active_.push_back(atom);
  }
}

std::vector<CubePart> LookAhead::divide(const Cube& cube, double parts, int64_t ticks) {
  const int64_t end = space_.ticks + ticks;
  const Propagation root = space_.propagate(end);
  if (root == Propagation::Paused) return {{cube, 1}};
  if (root == Propagation::Conflict) return {};
  const bool was_learning = space_.learning();
  space_.set_learning(false);
  space_.adaptation().set_probing(true);
  descend(cube, 1, parts, end);
  space_.adaptation().set_probing(false);
  space_.set_learning(was_learning);
  return std::move(parts_);
}

void LookAhead::descend(std::span<const Atom> atoms, double share, double parts, int64_t end) {
  constexpr size_t kDeepest = 1000;  // It recurses.
  const size_t length = path_.size();
  path_.insert(path_.end(), atoms.begin(), atoms.end());
  space_.push_level();
  Propagation state = impose(atoms, end);
  std::optional<Split> split;
  if (state == Propagation::Fixpoint && parts >= 1.5 && space_.ticks < end && path_.size() < kDeepest) {
    // The first splits matter most, so they have more than an equal share.
    const double allowed = static_cast<double>(end - space_.ticks) / std::pow(parts, 0.75) / 4;
    split = choose(space_.ticks + static_cast<int64_t>(allowed), end, state);
  }
  if (split) {
    const double allowed = static_cast<double>(end - space_.ticks) * split->share;
    const Atom other = negation(split->atom);
    const double rest = 1 - split->share;
    descend({&split->atom, 1}, share * split->share, parts * split->share,
            space_.ticks + static_cast<int64_t>(allowed));
    descend({&other, 1}, share * rest, parts * rest, end);
  } else if (state != Propagation::Conflict) {
    parts_.push_back({path_, share});
  }
  space_.backtrack(space_.level() - 1);
  path_.resize(length);
}

Propagation LookAhead::impose(std::span<const Atom> atoms, int64_t end) {
  space_.ticks += 20 + std::ssize(atoms);
  const auto fits = [&](const Atom& atom) { return space_.apply(atom, {Reason::kDecision}); };
  return std::ranges::all_of(atoms, fits) ? space_.propagate(end) : Propagation::Conflict;
}

std::optional<LookAhead::Split> LookAhead::choose(int64_t choice_end, int64_t end, Propagation& state) {
  const auto is_open = [&](const Atom& atom) {
    return !space_.is_true(atom) && !space_.is_true(negation(atom));
  };
  std::optional<Split> best;
  auto next_active = active_.begin();
  bool has_halved = false;
  for (int64_t tried = 0; !best || (tried < space_.tuning.look_ahead_candidates && space_.ticks < choice_end);
       ++tried) {
    std::optional<Atom> atom = std::exchange(has_halved, true) ? std::nullopt : halving();
    next_active = std::find_if(next_active, active_.end(), is_open);
    if (!atom && next_active != active_.end()) atom = *next_active++;
    if (!atom || space_.ticks > end) break;
    double values = 0;
    const std::optional<double> against = reduction(negation(*atom), end, values);
    const std::optional<double> along = against ? reduction(*atom, end, values) : std::nullopt;
    if (against && along) {
      const double growth = growth_of(*along, *against);
      // Prunings overstate how much smaller a side is, so the share of the values has an equal say.
      const double share = (values + std::exp(-growth * *along)) / 2;
      if (!best || growth < best->growth) best = Split{*atom, share, growth};
      continue;
    }
    path_.push_back(against ? negation(*atom) : *atom);
    state = impose({&path_.back(), 1}, end);
    if (state != Propagation::Fixpoint) return std::nullopt;
    if (best && !is_open(best->atom)) best.reset();
    has_halved = best.has_value();
  }
  return best;
}

std::optional<Atom> LookAhead::halving() {
  if (outputs_ != nullptr && !outputs_->are_open()) return std::nullopt;
  std::optional<Atom> decision = brancher_.choose(false, false);
  if (outputs_ != nullptr && !(decision && outputs_->contains(decision->var)))
    decision = outputs_->least_of_first_open();
  if (!decision || space_.is_real(decision->var) || !exchange_.is_common(*decision)) return std::nullopt;
  const View x{decision->relation == Relation::AtLeast ? flip(decision->var) : decision->var};
  return at_most(x, member_at(space_, x, (space_.size(x) - 1) / 2));
}

std::optional<double> LookAhead::reduction(const Atom& atom, int64_t end, double& share_of_values) {
  const auto size = [&] { return static_cast<double>(space_.size({atom.var})); };
  const double before = size();
  space_.push_level();
  const bool fits = space_.apply(atom, {Reason::kDecision});
  share_of_values = std::clamp(size() / before, 0.01, 0.99);
  const int64_t prunings = space_.prunings();
  const bool fails = !fits || impose({}, end) == Propagation::Conflict;
  space_.backtrack(space_.level() - 1);
  if (fails) return std::nullopt;
  return space_.tuning.look_ahead_pruning_bits * static_cast<double>(space_.prunings() - prunings) -
         std::log2(share_of_values);
}

}  // namespace tauten
