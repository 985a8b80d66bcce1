#include "consistency/overlaps.hpp"

#include <iterator>
#include <map>
#include <numeric>
#include <set>

namespace tauten {
namespace {

using Scope = std::vector<Var>;
using Readers = std::map<Var, std::vector<int32_t>>;

constexpr int64_t kMostMeetings = 20'000'000;

std::vector<Scope> shared_scopes(const std::vector<Scope>& scopes, const Readers& readers) {
  std::set<Scope> found;
  std::vector<int32_t> shared_count(scopes.size());
  int64_t meetings = 0;
  for (int32_t table = 0; table < std::ssize(scopes) && meetings < kMostMeetings; ++table) {
    std::vector<int32_t> met;
    for (const Var var : scopes[table]) {
      for (const int32_t other : readers.at(var)) {
        if (other >= table) break;
        ++meetings;
        if (shared_count[other]++ == 0) met.push_back(other);
      }
    }
    for (const int32_t other : met) {
      if (std::exchange(shared_count[other], 0) < 2) continue;
      Scope shared;
      std::ranges::set_intersection(scopes[table], scopes[other], std::back_inserter(shared));
      meetings += 50;
      found.insert(std::move(shared));
    }
  }
  std::vector<Scope> ordered(found.begin(), found.end());
  std::ranges::stable_sort(ordered, std::greater{}, &Scope::size);
  return ordered;
}

// One table from each group that overlaps containing `shared` already connect.
std::vector<int32_t> representatives(const std::vector<int32_t>& tables, const Scope& shared,
                                     const std::vector<std::vector<const Overlap*>>& overlaps_of) {
  std::vector<int32_t> chosen;
  std::set<int32_t> reached;
  for (const int32_t table : tables) {
    if (!reached.insert(table).second) continue;
    chosen.push_back(table);
    for (std::vector<int32_t> open{table}; !open.empty();) {
      const int32_t next = open.back();
      open.pop_back();
      for (const Overlap* overlap : overlaps_of[next]) {
        if (!std::ranges::includes(overlap->variables, shared)) continue;
        for (const Member& member : overlap->members) {
          if (reached.insert(member.table).second) open.push_back(member.table);
        }
      }
    }
  }
  return chosen;
}

// Replaces each key by its rank among the distinct keys, and returns how many there are.
uint64_t renumber(std::vector<uint64_t>& keys, uint64_t range) {
  if (range <= 8 * keys.size()) {
    std::vector<int32_t> rank(range + 1);
    for (const uint64_t key : keys) rank[key + 1] = 1;
    std::partial_sum(rank.begin(), rank.end(), rank.begin());
    for (uint64_t& key : keys) key = rank[key];
    return rank.back();
  }
  std::vector<uint64_t> distinct = keys;
  std::ranges::sort(distinct);
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  for (uint64_t& key : keys) key = std::ranges::lower_bound(distinct, key) - distinct.begin();
  return distinct.size();
}

// Each tuple's value of `var`, for one member after another. Tables may number a large domain differently.
std::vector<uint64_t> digits_of(Var var, const Overlap& overlap, const std::vector<CompactTable*>& tables) {
  std::vector<uint64_t> digits;
  bool all_dense = true;
  for (const Member& member : overlap.members) {
    const TupleMasks& masks = tables[member.table]->masks();
    int32_t k = 0;
    while (masks.column(k).var != var) ++k;
    const Column& column = masks.column(k);
    all_dense &= column.is_dense();
    for (const int32_t number : masks.numbers(k))
      digits.push_back(column.is_dense() ? number : column.sparse_values[number]);
  }
  if (!all_dense) renumber(digits, ~uint64_t{0});
  return digits;
}

void number_tuples(Overlap& overlap, const std::vector<CompactTable*>& tables) {
  std::vector<uint64_t> keys;
  uint64_t range = 1;
  for (const Var var : overlap.variables) {
    const std::vector<uint64_t> digits = digits_of(var, overlap, tables);
    const uint64_t radix = std::ranges::max(digits) + 1;
    keys.resize(digits.size());
    if (range > (uint64_t{1} << 62) / radix) range = renumber(keys, range);
    for (size_t i = 0; i < keys.size(); ++i) keys[i] = keys[i] * radix + digits[i];
    range *= radix;
  }
  overlap.key_count = static_cast<int32_t>(renumber(keys, range));
  auto next = keys.begin();
  for (Member& member : overlap.members) {
    const int32_t count = tables[member.table]->masks().tuple_count();
    member.key_of.assign(next, next + count);
    next += count;
    member.starts.assign(overlap.key_count + 1, 0);
    for (const int32_t key : member.key_of) ++member.starts[key];
    std::partial_sum(member.starts.begin(), member.starts.end(), member.starts.begin());
    member.tuples.resize(count);
    for (int32_t tuple = count - 1; tuple >= 0; --tuple)
      member.tuples[--member.starts[member.key_of[tuple]]] = tuple;
  }
}

}  // namespace

std::deque<Overlap> find_overlaps(const std::vector<CompactTable*>& tables, bool drop_redundant,
                                  int64_t bytes, const Lookout& lookout) {
  std::vector<Scope> scopes(tables.size());
  Readers readers;
  for (int32_t table = 0; table < std::ssize(tables); ++table) {
    for (int32_t k = 0; k < tables[table]->masks().arity(); ++k) {
      scopes[table].push_back(tables[table]->masks().column(k).var);
      readers[scopes[table].back()].push_back(table);
    }
    std::ranges::sort(scopes[table]);
  }
  std::deque<Overlap> overlaps;
  std::vector<std::vector<const Overlap*>> overlaps_of(tables.size());
  for (const Scope& shared : shared_scopes(scopes, readers)) {
    std::vector<int32_t> members =
        readers[std::ranges::min(shared, {}, [&](Var var) { return readers[var].size(); })];
    std::erase_if(members, [&](int32_t table) { return !std::ranges::includes(scopes[table], shared); });
    lookout.after(100 * std::ssize(members));
    if (drop_redundant) members = representatives(members, shared, overlaps_of);
    if (members.size() < 2) continue;
    int64_t tuples = 0;
    for (const int32_t table : members) tuples += tables[table]->masks().tuple_count();
    if (8 * tuples > bytes) break;
    Overlap& overlap = overlaps.emplace_back(Overlap{shared, 0, {}});
    for (const int32_t table : members) {
      overlap.members.push_back({table, &overlap, {}, {}, {}});
      overlaps_of[table].push_back(&overlap);
    }
    number_tuples(overlap, tables);
    lookout.after(20 * tuples);
    bytes -= 8 * tuples + 8 * std::ssize(members) * (overlap.key_count + 128);
  }
  return overlaps;
}

}  // namespace tauten
