#include "core/clauses.hpp"

#include <algorithm>

namespace tauten {

void Clauses::watch(Ref clause) {
  const std::span<const Lit> lits = literals(clause);
  watches_[flip(lits[0])].push_back({lits[1], clause});
  watches_[flip(lits[1])].push_back({lits[0], clause});
}

Reason Clauses::attach(std::span<const Lit> literals, int32_t lbd) {
  const size_t needed = (std::ranges::max(literals) | 1) + 1;
  if (watches_.size() < needed) watches_.resize(needed);
  if (literals.size() == 2) {
    watches_[flip(literals[0])].push_back({literals[1], kBinary});
    watches_[flip(literals[1])].push_back({literals[0], kBinary});
    if (scratch_) scratch_binaries_.insert(scratch_binaries_.end(), {flip(literals[0]), flip(literals[1])});
    return {Reason::kLiteral, static_cast<uint32_t>(flip(literals[1]))};
  }
  const auto clause = static_cast<Ref>(arena_.size());
  arena_.insert(arena_.end(), {static_cast<int32_t>(literals.size()), lbd, std::bit_cast<int32_t>(bump_), 2});
  arena_.insert(arena_.end(), literals.begin(), literals.end());
  watch(clause);
  if (lbd > tuning_.glue_lbd) ++removable_count_;
  return {Reason::kClause, clause};
}

bool Clauses::propagate(Store& store, int64_t& ticks) {
  for (Lit lit = store.next_literal(); lit != kNone; lit = store.next_literal()) {
    if (lit >= std::ssize(watches_)) continue;
    std::vector<Watch>& watches = watches_[lit];
    ticks += 1 + std::ssize(watches) / 4;
    Watch* kept = watches.data();
    const Watch* next = kept;
    const Watch* const end = kept + watches.size();
    bool consistent = true;
    while (next != end && consistent) {
      const Watch watch = *kept++ = *next++;
      if (store.is_true(watch.blocker)) continue;
      if (watch.clause == kBinary) {
        consistent = store.set_true(watch.blocker, Reason{Reason::kLiteral, static_cast<uint32_t>(lit)});
        continue;
      }
      ticks += 2;
      if (next != end && next->clause != kBinary) __builtin_prefetch(&arena_[next->clause]);
      int32_t* const header = &arena_[watch.clause];
      Lit* const lits = header + kHeader;
      const Lit other = lits[0] ^ lits[1] ^ flip(lit);
      kept[-1].blocker = other;
      if (store.is_true(other)) continue;
      // Resuming where the last search ended avoids quadratic scans of long clauses (Gent, 2013).
      const int32_t size = header[kSize];
      const int32_t resume = header[kResume];
      int32_t found = resume;
      while (found < size && store.is_false(lits[found])) ++found;
      if (found == size) {
        found = 2;
        while (found < resume && store.is_false(lits[found])) ++found;
        if (found == resume) found = size;
      }
      lits[0] = other;
      if (found == size) {
        lits[1] = flip(lit);
        consistent = store.set_true(other, Reason{Reason::kClause, watch.clause});
        continue;
      }
      header[kResume] = found;
      lits[1] = lits[found];
      lits[found] = flip(lit);
      watches_[flip(lits[1])].push_back({other, watch.clause});
      --kept;
    }
    while (next != end) *kept++ = *next++;
    watches.resize(kept - watches.data());
    if (!consistent) return false;
  }
  return true;
}

void Clauses::note_use(Ref clause) {
  constexpr float kCeiling = 1e20F;
  if (bump_ > kCeiling) {
    for (Ref each = 0; each < arena_.size(); each = after(each))
      set_activity(each, activity(each) / kCeiling);
    bump_ /= kCeiling;
    bump_at_reduction_ /= kCeiling;
  }
  if (arena_[clause + kLbd] > tuning_.glue_lbd) set_activity(clause, activity(clause) + bump_);
}

void Clauses::promote(Ref clause, int32_t lbd) {
  arena_[clause + kLbd] = std::max(lbd, static_cast<int32_t>(tuning_.glue_lbd) + 1);
}

void Clauses::drop_scratch() {
  const Ref first = std::exchange(scratch_, std::nullopt).value_or(arena_.size());
  for (const Lit lit : scratch_binaries_) {
    std::vector<Watch>& watches = watches_[lit];
    watches.erase(std::ranges::find(watches.rbegin(), watches.rend(), kBinary, &Watch::clause).base() - 1);
  }
  scratch_binaries_.clear();
  for (Ref clause = first; clause < arena_.size(); clause = after(clause)) {
    for (const Lit lit : literals(clause).first(2)) {
      std::vector<Watch>& watches = watches_[flip(lit)];
      watches.erase(std::ranges::find(watches.rbegin(), watches.rend(), clause, &Watch::clause).base() - 1);
    }
  }
  arena_.resize(first);
}

std::optional<Clauses::Ref> Clauses::next_to_vivify() {
  while (first_unvivified_ < arena_.size()) {
    const Ref clause = std::exchange(first_unvivified_, after(first_unvivified_));
    if (lbd(clause) > 0 && lbd(clause) <= tuning_.middle_lbd) return clause;
  }
  return std::nullopt;
}

void Clauses::mark_deletions(const Store& store) {
  std::vector<Ref> reasons;
  for (const Event& event : store.events()) {
    if (event.reason.source == Reason::kClause) reasons.push_back(event.reason.payload);
  }
  std::ranges::sort(reasons);
  const auto true_at_root = [&](Lit lit) { return store.root_min({lit}) == holds(lit).value; };
  std::vector<Ref> candidates;
  for (Ref clause = 0; clause < arena_.size(); clause = after(clause)) {
    if (std::ranges::binary_search(reasons, clause)) {
      // A discarded clause may have implied something since.
      if (lbd(clause) == kDeleted) arena_[clause + kLbd] = static_cast<int32_t>(tuning_.middle_lbd) + 1;
    } else if (std::ranges::any_of(literals(clause), true_at_root)) {
      arena_[clause + kLbd] = kDeleted;
    } else if (lbd(clause) > tuning_.middle_lbd ||
               (lbd(clause) > tuning_.glue_lbd && activity(clause) < bump_at_reduction_)) {
      candidates.push_back(clause);
    }
  }
  const auto worth = [&](Ref clause) {
    const auto lbd = static_cast<float>(arena_[clause + kLbd]);
    return std::pair{activity(clause) / (lbd * lbd), clause};
  };
  const auto middle = candidates.begin() + std::ssize(candidates) / 2;
  std::ranges::nth_element(candidates, middle, {}, worth);
  for (auto clause = candidates.begin(); clause != middle; ++clause) arena_[*clause + kLbd] = kDeleted;
}

void Clauses::compact(Store& store, const Audit& audit) {
  std::vector<int32_t> packed;
  removable_count_ = 0;
  const Ref first_unvivified = std::exchange(first_unvivified_, 0);
  for (Ref clause = 0; clause < arena_.size(); clause = after(clause)) {
    if (arena_[clause + kLbd] == kDeleted) continue;
    if (arena_[clause + kLbd] > tuning_.glue_lbd) ++removable_count_;
    const auto moved_to = static_cast<int32_t>(packed.size());
    packed.insert(packed.end(), arena_.begin() + clause, arena_.begin() + after(clause));
    arena_[clause + kResume] = moved_to;
    if (clause < first_unvivified) first_unvivified_ = static_cast<Ref>(packed.size());
  }
  for (Event& event : store.events()) {
    if (audit.is_planted(Fault::StaleReasons)) break;
    if (event.reason.source == Reason::kClause) event.reason.payload = arena_[event.reason.payload + kResume];
  }
  arena_.swap(packed);
}

void Clauses::discard_learnt() {
  for (Ref clause = 0; clause < arena_.size(); clause = after(clause)) {
    if (lbd(clause) > 0) discard(clause);
  }
}

void Clauses::reduce(Store& store, const Audit& audit) {
  if (audit.is_planted(Fault::LostModelClause) && !arena_.empty()) discard(0);
  mark_deletions(store);
  compact(store, audit);
  bump_at_reduction_ = bump_;
  std::vector<uint8_t> in_use(store.variable_count());
  for (std::vector<Watch>& watches : watches_) {
    std::erase_if(watches, [](const Watch& watch) { return watch.clause != kBinary; });
    if (watches.capacity() > 64 + 4 * watches.size()) watches.shrink_to_fit();
    for (const Watch& watch : watches) in_use[index_of(watch.blocker)] = 1;
  }
  for (Ref clause = 0; clause < arena_.size(); clause = after(clause)) {
    watch(clause);
    for (const Lit lit : literals(clause)) in_use[index_of(lit)] = 1;
  }
  if (audit.is_planted(Fault::RecycledLiveLiterals)) std::ranges::fill(in_use, 0);
  store.recycle_literals(in_use);
  removable_limit_ =
      std::max(std::min(removable_limit_ + tuning_.clause_limit_step, tuning_.most_clause_limit),
               removable_count_ + tuning_.least_clause_room);
}

std::vector<Clauses::Listed> Clauses::listed() const {
  std::vector<Listed> found;
  for (Lit lit = 0; lit < std::ssize(watches_); ++lit) {
    for (const Watch& watch : watches_[lit]) {
      if (watch.clause == kBinary) {
        found.push_back({{flip(lit), watch.blocker}, true});
      } else {
        const std::span<const Lit> lits = literals(watch.clause);
        found.push_back({{lits.begin(), lits.end()}, lbd(watch.clause) == 0});
      }
      std::ranges::sort(found.back().literals);
    }
  }
  return found;
}

}  // namespace tauten
