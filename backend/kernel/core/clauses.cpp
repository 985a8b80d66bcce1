#include "core/clauses.hpp"

#include <algorithm>

namespace tauten {

void Clauses::watch(Ref clause) {
  const std::span<const Lit> lits = literals(clause);
  watches_.at(flip(lits[0])).push_back({lits[1], clause});
  watches_.at(flip(lits[1])).push_back({lits[0], clause});
}

Reason Clauses::attach(std::span<const Lit> literals, int32_t lbd) {
  if (lbd > 0 && !scratch_)
    (literals.size() == 2 ? binary_bytes_ : long_bytes_) += bytes_for(literals.size());
  if (literals.size() == 2) {
    const Ref sort = lbd > 0 ? kLearntBinary : kBinary;
    watches_.at(flip(literals[0])).push_back({literals[1], sort});
    watches_.at(flip(literals[1])).push_back({literals[0], sort});
    if (scratch_) scratch_binaries_.insert(scratch_binaries_.end(), {flip(literals[0]), flip(literals[1])});
    return {Reason::kLiteral, static_cast<uint32_t>(flip(literals[1]))};
  }
  // So that a watch can move to any of them.
  for (const Lit lit : literals) watches_.at(lit);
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
    ticks += 1 + std::ssize(watches_[lit]) / 4;
    if (watches_[lit].empty()) continue;
    Slim<Watch>& watches = watches_.written(lit);
    Watch* kept = watches.begin();
    const Watch* next = kept;
    const Watch* const end = kept + watches.size();
    bool consistent = true;
    while (next != end && consistent) {
      const Watch watch = *kept++ = *next++;
      if (store.is_true(watch.blocker)) continue;
      if (watch.is_binary()) {
        consistent = store.set_true(watch.blocker, Reason{Reason::kLiteral, static_cast<uint32_t>(lit)});
        continue;
      }
      ticks += 2;
      if (next != end && !next->is_binary()) __builtin_prefetch(&arena_[next->clause]);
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
      watches_.written(flip(lits[1])).push_back({other, watch.clause});
      --kept;
    }
    while (next != end) *kept++ = *next++;
    watches.cut_at(kept);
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
  if (lbd(clause) > 0) set_activity(clause, activity(clause) + bump_);
}

void Clauses::promote(Ref clause, int32_t lbd) {
  arena_[clause + kLbd] = std::max(lbd, static_cast<int32_t>(tuning_.glue_lbd) + 1);
}

void Clauses::drop_scratch() {
  const Ref first = std::exchange(scratch_, std::nullopt).value_or(arena_.size());
  const auto drop_last = [&](Lit lit, const auto& test) {
    Slim<Watch>& watches = watches_.written(lit);
    Watch* const after =
        std::find_if(std::reverse_iterator(watches.end()), std::reverse_iterator(watches.begin()), test)
            .base();
    watches.erase(after - 1, after);
  };
  for (const Lit lit : scratch_binaries_)
    drop_last(lit, [](const Watch& watch) { return watch.is_binary(); });
  scratch_binaries_.clear();
  for (Ref clause = first; clause < arena_.size(); clause = after(clause)) {
    for (const Lit lit : literals(clause).first(2))
      drop_last(flip(lit), [&](const Watch& watch) { return watch.clause == clause; });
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

std::vector<Clauses::Listed> Clauses::listed() const {
  std::vector<Listed> found;
  for (Lit lit = 0; lit < std::ssize(watches_); ++lit) {
    for (const Watch& watch : watches_[lit]) {
      if (watch.is_binary()) {
        found.push_back({{flip(lit), watch.blocker}, watch.clause == kBinary});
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
